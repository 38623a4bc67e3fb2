"""From a rig's bones over time to the standard humanoid's motion."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, dot, unit
from ..body import rotations as rot
from ..body.humanoid import JOINTS, PARENTS, pair
from ..body.motion import Motion, Stances
from ..fitting.channels import rotation_of
from ..fitting.fit import Fit
from ..planting.plant import pose_leg

_HINGE_DOUBT = 0.15
"""Below this sine of the knee's angle, the thigh's bone tells the knee's axis better than the leg's plane does."""


def motion_from_bones(fit: Fit, reference: Array, bones: dict[int, Array], rate: float, stances: Stances) -> Motion:
    """`bones` holds each joint's bone in the world, (frames, 4, 4), and `reference` all bones as they were fitted."""
    orientations = np.empty((len(bones[0]), len(JOINTS), 3, 3))
    for joint, parent in enumerate(PARENTS):
        if joint in bones:
            fitted = rotation_of(reference[fit.drivers[joint]])
            orientations[:, joint] = rotation_of(bones[joint]) @ fitted.T @ fit.turns[joint].T
        else:
            orientations[:, joint] = orientations[:, parent]
    hips, knees, ankles = ([bones[joint][:, :3, 3] for joint in pair(part)] for part in ("thigh", "shin", "foot"))
    across = rot.turn(orientations[:, 0], np.subtract(*fit.body.offsets[pair("thigh")]))
    orientations[:, 0] = rot.between(across, hips[0] - hips[1]) @ orientations[:, 0]
    for side, (thigh, shin) in enumerate(zip(pair("thigh"), pair("shin"), strict=True)):
        upper, lower = unit(knees[side] - hips[side]), unit(ankles[side] - knees[side])
        bend, axis = np.cross(upper, lower), orientations[:, thigh, :, 1]
        angle = np.arctan2(np.linalg.norm(bend, axis=1), dot(upper, lower))
        hinge = _HINGE_DOUBT * axis + bend * np.sign(dot(bend, axis))[:, None]
        orientations[:, thigh], orientations[:, shin] = pose_leg(
            fit.body, side, ankles[side] - hips[side], hinge, angle
        )
    return Motion(fit.body, rate, (hips[0] + hips[1]) / 2, orientations, stances)


def over_ground(motion: Motion, ground_velocity: Array) -> Motion:
    """A treadmill's or an in-place motion as it would travel."""
    return replace(motion, pelvis=motion.pelvis - np.outer(motion.times, ground_velocity))


def is_loop(motion: Motion) -> bool:
    """Whether the motion runs on from its last frame into its first or second, as a game's cycle does."""
    if len(motion.pelvis) < 8:
        return False
    shape = motion.positions - motion.pelvis[:, None] * [1, 1, 0]
    steps = np.linalg.norm(np.diff(shape, axis=0), axis=2).max(axis=1)
    # Keys that were set by hand may ease into the loop's ends.
    near, gap = max(round(0.1 * motion.rate), 1), np.linalg.norm(shape[-1] - shape[0], axis=1).max()
    moving = min(steps[:near].max(), steps[-near:].max()) > 0.2 * np.median(steps)
    return bool(moving and gap < 1.5 * max(steps[0], steps[-1]) + 0.004 * motion.body.leg)


def loop_length(motion: Motion) -> int:
    """How many frames a loop has before it repeats: its last frame may be its first again."""
    shape = motion.positions - motion.pelvis[:, None] * [1, 1, 0]
    steps = np.linalg.norm(np.diff(shape[: max(round(0.1 * motion.rate), 1) + 1], axis=0), axis=2)
    return len(motion.pelvis) - int(np.linalg.norm(shape[-1] - shape[0], axis=1).max() < 0.5 * steps.max())


def thrice(motion: Motion) -> Motion:
    """A loop played three times and a frame, with the stances that span its seam joined."""
    count = loop_length(motion)
    stride = (motion.pelvis[-1] - motion.pelvis[0]) * [1, 1, 0] * count / (len(motion.pelvis) - 1)
    laps, frames = np.divmod(np.arange(3 * count + 1), count)
    period, stances = count / motion.rate, []
    for spans in motion.stances:
        spans = np.concatenate([np.clip(spans, 0, period) + lap * period for lap in range(-1, 4)])
        apart = np.flatnonzero(spans[1:, 0] > spans[:-1, 1] + 1.5 / motion.rate)
        spans = np.column_stack([spans[[0, *(apart + 1)], 0], spans[[*apart, -1], 1]]) if len(spans) else spans
        stances.append(spans[(spans[:, 1] > 0) & (spans[:, 0] < 3 * period)])
    pelvis = motion.pelvis[frames] + np.outer(laps, stride)
    return Motion(motion.body, motion.rate, pelvis, motion.orientations[frames], (stances[0], stances[1]))
