"""Places for several characters who are sent to one target."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..arrays import Array
from ..routes.obstacles import Obstacles

_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
_NEAREST = 1.6
"""The least distance between a sunflower's seeds, when seed n is at the square root of n + 1/2 from its middle."""


def gather(starts: Array, target: complex, apart: float, obstacles: Obstacles | None = None) -> Array:
    """For each of `starts` (n,), as x + iy, a place near `target`. They are `apart`, in no rows, and clear of walls.

    Least squares matches them, so that a group keeps its order and those in front go furthest.
    """
    numbers = np.arange(8 * len(starts))
    places = target + apart / _NEAREST * np.sqrt(numbers + 0.5) * np.exp(1j * _GOLDEN_ANGLE * numbers)
    if obstacles is not None:
        lines = target + np.outer(places - target, np.linspace(0, 1, 60))
        room = obstacles.clearance(np.stack([lines.real, lines.imag], axis=2), obstacles.girth.comfort)
        hidden = (room[:, -1] < obstacles.girth.width) | (room.min(axis=1) < 0.5 * obstacles.girth.depth)
        places = places[np.argsort(hidden, kind="stable")]
    places = places[: len(starts)]
    return places[linear_sum_assignment(np.abs(starts[:, None] - places) ** 2)[1]]
