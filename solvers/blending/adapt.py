"""Suiting the adult's joint angles to another build, and to the route's acceleration."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ..arrays import Array, dot, unit
from ..body import rotations as rot
from ..body.humanoid import ADULT, JOINT, OUTWARD, pair
from ..body.motion import Motion
from ..planting.footprints import foot_angles, foot_orientations, least_gap
from ..planting.rolling import pitch_share

_STEP_WIDTH = 0.10
"""Between the adult's ankles in a plain walk."""
_LEAN = {"pelvis": 0.6, "spine": 0.7, "chest": 0.7, "neck": 0.5, "head": 0.25}
_LEAN |= {f"{part}.{side}": 0.55 for side in "LR" for part in ("thigh", "shin")}
_LEAN |= {f"{part}.{side}": 0.7 for side in "LR" for part in ("clavicle", "upper_arm", "forearm", "hand")}


def _arm(side: int) -> list[int]:
    return [pair(part)[side] for part in ("upper_arm", "forearm", "hand")]


def adapt(motion: Motion, headings: Array) -> Motion:
    """Less pelvic swing for very wide hips, less pitch for long feet, and room for broad feet and trunks."""
    body, orientations = motion.body, motion.orientations.copy()
    facing = rot.about(rot.Z, headings)
    broadness = body.hip_width / (ADULT.hip_width * body.size)
    if broadness > 1.5:
        orientations[:, 0] = rot.mix(facing, orientations[:, 0], 1.5 / broadness)
    width = body.hip_width - (ADULT.hip_width - _STEP_WIDTH) * body.size
    widen = np.clip(1.1 * least_gap(body) - width, 0, None) / (2 * body.leg)
    for side, outward in enumerate(OUTWARD):
        leg, foot = [pair("thigh")[side], pair("shin")[side]], [pair("foot")[side], pair("toe")[side]]
        orientations[:, leg] = rot.from_vector(outward * widen * facing[:, None, :, 0]) @ orientations[:, leg]
        pitch = pitch_share(body, side)
        orientations[:, foot] = foot_orientations(foot_angles(orientations[:, foot[0]]) * [1, 1, pitch])[:, None]
        spread = outward * max(body.arm_spread - ADULT.arm_spread, 0.0)
        # The elbow bends in the arm's own plane, so a spread arm swings about its own tilted axis.
        apart = rot.from_vector(spread * orientations[:, JOINT["chest"], None, :, 0])
        orientations[:, _arm(side)] = apart @ orientations[:, _arm(side)]
    return replace(motion, orientations=orientations)


def lean(motion: Motion, headings: Array, tilt: Array) -> Motion:
    """Tip the body about its pelvis toward `tilt` (frames, 2): forward and leftward acceleration over gravity."""
    toward = rot.turn(rot.about(rot.Z, headings), np.column_stack([np.arctan(tilt), np.zeros(len(tilt))]))
    orientations = motion.orientations.copy()
    for share in set(_LEAN.values()):
        joints = [JOINT[name] for name, value in _LEAN.items() if value == share]
        orientations[:, joints] = rot.from_vector(share * np.cross(rot.Z, toward))[:, None] @ orientations[:, joints]
    return replace(motion, orientations=orientations)


def bow(motion: Motion, headings: Array, trunk: Array, head: Array) -> Motion:
    """Tip the trunk and the head forward by angles (frames,), over legs and arms that hang as they did."""
    left, orientations = rot.about(rot.Z, headings)[:, :, 1], motion.orientations.copy()
    angles = {"pelvis": 0.6 * trunk, "spine": 0.9 * trunk, "neck": (trunk + head) / 2, "head": head}
    for name, angle in (angles | dict.fromkeys(("chest", "clavicle.L", "clavicle.R"), trunk)).items():
        orientations[:, JOINT[name]] = rot.from_vector(angle[:, None] * left) @ orientations[:, JOINT[name]]
    return replace(motion, orientations=orientations)


def keep_hands_clear(motion: Motion) -> Motion:
    """Swing each arm out by as much as its hand needs to pass the thigh."""
    body, at, orientations = motion.body, motion.positions, motion.orientations.copy()
    window = max(round(0.5 * motion.rate * body.tempo), 1)
    for side, outward in enumerate(OUTWARD):
        shoulder, elbow, wrist = (at[:, joint] for joint in _arm(side))
        hip, knee = at[:, pair("thigh")[side]], at[:, pair("shin")[side]]
        out = outward * orientations[:, 0, :, 1]
        hand = wrist[:, None] + np.array([0.0, 0.3, 0.6])[:, None] * (wrist - elbow)[:, None]
        down = unit(knee - hip)[:, None]
        along = np.clip(dot(hand - hip[:, None], down), 0, body.thighs[side])
        apart = hand - hip[:, None] - along[..., None] * down
        across = dot(apart, out[:, None])
        room = (body.thigh_radius + body.hand_radius + 0.01 * body.size) ** 2 - (dot(apart, apart) - across**2) / 2
        short = np.where(room > 0, np.sqrt(np.maximum(room, 0)) - across, 0)
        reaches = np.maximum(np.linalg.norm(hand - shoulder[:, None], axis=2), 1e-9)
        angles = np.clip(short / reaches, 0, 0.6).max(axis=1)
        angles = gaussian_filter1d(maximum_filter1d(angles, 2 * window + 1), window / 2, mode="nearest")
        away = rot.from_vector((outward * angles)[:, None, None] * orientations[:, :1, :, 0])
        orientations[:, _arm(side)] = away @ orientations[:, _arm(side)]
    return replace(motion, orientations=orientations)
