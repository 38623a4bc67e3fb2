"""A capture's units, its up axis and its calibration pose, told from the figure itself."""

import numpy as np

from ..arrays import Array
from ..body.humanoid import ADULT_HEIGHT

STATED_HEIGHTS = (0.6, 2.6)
UNITS = {
    1.0: (0.9, 2.6),
    0.01: (0.9, 2.6),
    0.001: (0.9, 2.6),
    0.0254: (1.3, 2.2),
    0.0254 / 0.45: (1.3, 2.2),  # Acclaim's, in the CMU database
    0.1: (1.3, 2.2),
    0.3048: (1.3, 2.2),
}
"""Metres per unit, and the statures for which each is believed. No figure fits two."""
SMALLEST_LEAP, LEAP_RATIO = 0.04, 5.0
"""A frame is no part of the motion if the joints are this many statures off their course on average, and this many
times as far off as in the frames that follow."""


def true_scale(height: float, stated: float | None = None) -> float:
    """Metres per unit for a figure `height` units tall: `stated` if that makes a person, or else the unit that does.

    A figure that no unit fits is given an adult's size.
    """
    if stated is not None and STATED_HEIGHTS[0] <= height * stated <= STATED_HEIGHTS[1]:
        return stated
    return next((unit for unit, (low, high) in UNITS.items() if low <= height * unit <= high), ADULT_HEIGHT / height)


def upright_rotation(up: Array) -> Array:
    """The quarter or half turn (3, 3) that takes the axis nearest to `up` to +Z."""
    axis = int(np.argmax(np.abs(up)))
    z = np.eye(3)[axis] * (1 if up[axis] >= 0 else -1)
    x = np.eye(3)[1 if axis == 0 else 0]
    return np.array([x, np.cross(z, x), z])


def leading_frames(joints: Array, height: float) -> int:
    """How many of the first frames of `joints` (frames, joints, 3) come before the motion: 0, 1 or 2."""
    off_course = np.linalg.norm(np.diff(joints[:14], 2, axis=0), axis=-1).mean(axis=1)
    if len(off_course) < 4:
        return 0
    limit = max(SMALLEST_LEAP * height, LEAP_RATIO * float(np.median(off_course[2:])))
    if off_course[0] <= limit:
        return 0
    return 2 if off_course[1] > max(limit, LEAP_RATIO * off_course[2]) else 1
