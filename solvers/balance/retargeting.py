"""From a paper's body onto the character's: the same angles at the character's size, with feet and hands in place."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, unit
from ..body import rotations as rot
from ..body.humanoid import OUTWARD, Body, pair
from ..body.motion import Motion
from ..planting.floor import LevelFloor
from ..planting.plant import plant

_LONGEST = 0.995
"""Of an arm's length."""


def onto(motion: Motion, body: Body) -> Motion:
    """For a motion over level ground at Z = 0."""
    scale = body.leg / motion.body.leg
    pelvis = motion.pelvis * scale + rot.Z * (body.hip_height - scale * motion.body.hip_height)
    orientations = motion.orientations.copy()
    for side, outward in enumerate(OUTWARD):
        arm = [pair(part)[side] for part in ("upper_arm", "forearm", "hand")]
        spread = rot.about(rot.X, outward * max(body.arm_spread - motion.body.arm_spread, 0))
        orientations[:, arm] = spread @ orientations[:, arm]
    return plant(replace(motion, body=body, pelvis=pelvis, orientations=orientations), LevelFloor())


def reach_for(motion: Motion, side: int, wrists: Array) -> Motion:
    """One arm turned and bent so that its wrist is at `wrists`, or as near as it reaches."""
    upper, fore, hand = (pair(part)[side] for part in ("upper_arm", "forearm", "hand"))
    shoulders, orientations = motion.positions[:, upper], motion.orientations.copy()
    first, second = np.linalg.norm(motion.body.offsets[[fore, hand]], axis=1)
    line = wrists - shoulders
    span = np.clip(np.linalg.norm(line, axis=1), 1.01 * abs(first - second) + 1e-9, _LONGEST * (first + second))
    along = rot.frame(-unit(line), orientations[:, upper, :, 1])
    for joint, near, far, sign in ((upper, first, second, 1), (fore, second, first, -1)):
        angle = np.arccos((near**2 + span**2 - far**2) / (2 * near * span))
        orientations[:, joint] = along @ rot.about(rot.Y, sign * angle)
    return replace(motion, orientations=orientations)
