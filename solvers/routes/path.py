"""The line that a person takes along a drawn one: the same, with its corners just rounded."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from .. import banded
from ..arrays import Array, resample

_SPACING = 0.02
_CUT = 0.03
"""How far an adult at 1 m/s strays from the drawn line to round a corner, in metres."""
_PIVOT = 0.06
"""The distance over which an adult's facing swings round at the sharpest corner."""


def plan_lengths(points: Array) -> Array:
    """The distance along `points` (n, 3) to each, seen from above."""
    return np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(points[:, :2], axis=0), axis=1))])


@dataclass(frozen=True)
class Path:
    """An adult's path, sampled closely."""

    points: Array
    """(n, 3)"""
    directions: Array
    """(n,): the angle of travel, unwrapped and smooth even where the path doubles back."""
    gradients: Array
    """(n, 2): the floor's rise per metre along X and Y."""
    spacing: float


def soften(angles: Array, spacing: float) -> Array:
    """Angles along a path, unwrapped, with each jump spread over a pivot."""
    return gaussian_filter1d(np.unwrap(angles), min(_PIVOT / spacing, len(angles) / 8), mode="nearest")


def _rounded(points: Array, stiffness: float, cut: float) -> Array:
    """A smoothing spline that is pulled back wherever it strays further than `cut`."""
    bends = banded.roughness(len(points), banded.CURVATURE) * stiffness**4
    pull, straightening = np.ones(len(points)), -banded.multiply(bends, points)
    pull[[0, -1]] = 1e14
    for _ in range(24):
        bands = bends.copy()
        bands[0] += pull
        moves = banded.solve(bands, straightening)
        excess = maximum_filter1d(np.linalg.norm(moves, axis=1) / cut, 5)
        if excess.max() < 1.1:
            break
        pull[1:-1] *= np.clip(excess[1:-1], 1, 3) ** 2
    return points + moves


def smooth_path(points: Array, speed: float) -> Path:
    """The path along the polyline `points` (n, 3), for an adult who means to go at `speed`."""
    lengths = plan_lengths(points)
    count = max(round(lengths[-1] / (_SPACING * max(speed / 1.5, 1))), 40)
    spacing = lengths[-1] / count
    even = resample(np.linspace(0, lengths[-1], count + 1), lengths, points)
    stiffness = min(0.16 * max(speed, 1) / spacing, count / 4)
    even[:, :2] = _rounded(even[:, :2], stiffness, _CUT * max(speed, 1))
    even[:, 2:] = _rounded(even[:, 2:], stiffness, _CUT)
    steps = np.gradient(even, axis=0)
    directions = soften(np.arctan2(steps[:, 1], steps[:, 0]), spacing)
    gradients = steps[:, 2:] / spacing * np.column_stack([np.cos(directions), np.sin(directions)])
    return Path(even, directions, gradients, spacing)
