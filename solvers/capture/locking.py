"""Taking the slide out of a capture's feet, and leaving the rest as it is.

Unlike planting, this knows no floor: each footprint keeps the height and the tilt that it was captured with, so
stairs and rough ground survive, and a foot that really turns on the floor still does.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .. import banded
from ..arrays import Array, smoothstep, unit
from ..body import rotations as rot
from ..body.humanoid import pair
from ..body.motion import Motion
from ..planting.footprints import foot_angles, foot_orientations, settled, stance_frames
from ..planting.plant import knee_angles, pose_leg
from ..planting.reach import STRAIGHTEST, Give, Leg, reach
from ..planting.rolling import Foot
from ..planting.tracks import swing_clock
from .reading import is_loop, loop_length, thrice

PIVOT = np.radians(14)
"""A standing foot that turns by more than this is pivoting. Less is the wobble of markers on a shoe."""
_STEEPEST_REST = np.radians(14)
"""A foot that is stiller at a greater pitch than this is on tiptoe, not on a slope."""
_JITTER = 0.012
"""Seconds over which noise is smoothed out of the knee and the foot's roll."""
_GIVE = Give(across=(0.01, 1.5), height=(0.012, 2.0), knee=(0.08, 16.0))


def _stance(foot: Foot, ankles: Array, angles: Array, rate: float) -> Array:
    """(frames, 7) through one stance: the ankle; the flat foot's heading, bank and pitch; and the roll."""
    middle = np.hanning(len(ankles) + 2)[1:-1]
    turning = np.abs(np.gradient(angles[:, 2])) * rate if len(ankles) > 1 else np.zeros(1)
    still = middle / (turning + 0.15) ** 2
    rest = still @ angles / still.sum()
    rest[2] *= abs(rest[2]) < _STEEPEST_REST
    roll = settled(angles[:, 2] - rest[2])
    flat = np.tile(rest, (len(ankles), 1))
    grounded = angles[np.abs(roll) < np.abs(roll).min() + np.radians(25), 0]
    if np.ptp(grounded) > PIVOT:
        flat[:, 0] = gaussian_filter1d(angles[:, 0], 0.03 * rate, mode="nearest")
    base = foot_orientations(flat)
    # It turns on its heel or on its ball, whichever moved less.
    arms = [rot.turn(base, foot.ankle(roll) - [x, 0, 0]) for x in (foot.sole.heel, foot.ball[0])]
    arm = min(arms, key=lambda arm: float(np.ptp(ankles - arm, axis=0)[:2].sum()))
    spots = ankles - arm
    spot = (middle @ spots / middle.sum() + (spots.min(axis=0) + spots.max(axis=0)) / 2) / 2
    return np.column_stack([spot + arm, flat, roll])


def _track(motion: Motion, side: int) -> tuple[Array, Array]:
    """The foot's `_stance` columns for every frame, and whether it is down."""
    joint, rate = pair("foot")[side], motion.rate * motion.body.tempo
    ankles, angles = motion.positions[:, joint], foot_angles(motion.orientations[:, joint])
    smooth = gaussian_filter1d(angles, _JITTER * rate, axis=0, mode="nearest")
    given = np.column_stack([ankles, smooth * [1, 1, 0], smooth[:, 2]])
    locked, down = given.copy(), np.zeros(len(given), bool)
    for first, last in stance_frames(motion, side):
        span = slice(first, last + 1)
        locked[span], down[span] = _stance(Foot.of(motion.body, side), ankles[span], smooth[span], rate), True
    return given + banded.bridge(locked - given, down, 0.04 * rate), down


def _lock(motion: Motion) -> Motion:
    body, rate = motion.body, motion.rate * motion.body.tempo
    tracks = [_track(motion, side) for side in (0, 1)]
    legs, aloft = [], [swing_clock(down)[0] / rate for _, down in tracks]
    for side, (track, _) in enumerate(tracks):
        knees = gaussian_filter1d(np.maximum(knee_angles(motion, side), STRAIGHTEST), _JITTER * rate, mode="nearest")
        slack = 0.006 * body.size * smoothstep(aloft[side] / 0.1)
        legs.append(Leg(motion.positions[:, pair("thigh")[side]], knees, lambda _, at=track[:, :3]: at, slack))  # type: ignore[misc]
    solved = reach(body, motion.rate, legs, _GIVE)

    orientations = motion.orientations.copy()
    for side, (track, _) in enumerate(tracks):
        thigh, shin, foot, toe = (pair(part)[side] for part in ("thigh", "shin", "foot", "toe"))
        line = unit(track[:, :3] - legs[side].hips - solved.shift)
        swung = rot.between(motion.positions[:, foot] - legs[side].hips, line)
        hinge = rot.turn(swung, motion.orientations[:, thigh, :, 1])
        orientations[:, thigh], orientations[:, shin] = pose_leg(body, side, line, hinge, solved.knees[:, side])
        orientations[:, foot] = foot_orientations(track[:, 3:6]) @ rot.about(rot.Y, track[:, 6])
        captured = rot.inverse(motion.orientations[:, foot]) @ motion.orientations[:, toe]
        bent = rot.about(rot.Y, -Foot.of(body, side).toe_bend(track[:, 6]))
        orientations[:, toe] = orientations[:, foot] @ rot.mix(bent, captured, smoothstep(aloft[side] / 0.12))
    return replace(motion, pelvis=motion.pelvis + solved.shift, orientations=orientations)


def lock(motion: Motion) -> Motion:
    """`motion` with each foot still through each of its stances. A loop stays a loop."""
    if not is_loop(motion):
        return _lock(motion)
    longer = thrice(motion)
    locked, middle = _lock(longer), slice(loop_length(motion), loop_length(motion) + len(motion.pelvis))
    pelvis = motion.pelvis + (locked.pelvis - longer.pelvis)[middle]
    return replace(motion, pelvis=pelvis, orientations=locked.orientations[middle])
