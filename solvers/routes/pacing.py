"""How fast an adult takes each part of a path."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, minimum_filter1d

from ..arrays import Array
from .path import Path

FASTEST = np.array([8.0, 2.2, 1.3])
"""The most that an adult is asked for forward, backward and sideways, in m/s."""
NATURAL = np.array([1.0, 0.72, 0.38])
"""The natural pace in those directions, as a share of the forward one."""
TURNING = 1.7
"""Radians a second."""
_SPEEDS = np.linspace(0, 1.5 * FASTEST[0], 1200)


def in_direction(limits: Array, angles: Array) -> Array:
    """An egg through the forward, backward and sideways `limits`, at `angles` from the facing."""
    along = np.where(np.cos(angles) > 0, limits[0], limits[1])
    return 1 / np.hypot(np.cos(angles) / along, np.sin(angles) / limits[2])


def grip(speeds: Array | float) -> Array:
    """The sideways acceleration that an adult accepts in a bend, at each cruising speed."""
    return np.asarray(np.interp(speeds, [1.0, 2.0, 4.0], [1.4, 2.2, 4.5]))


def cruising(path: Path, headings: Array, speed: float, natural: bool) -> Array:
    """The speed to hold at each point: `speed`, or what is as easy in that direction if it is the `natural` pace."""
    angles = path.directions - headings
    wanted = in_direction(NATURAL * speed, angles) if natural else speed
    return np.minimum(wanted, in_direction(FASTEST, angles))


def _reachable(limits: Array, lengths: Array, from_rest: float) -> Array:
    """The speeds below `limits` that can be reached in turn, when a faster body also accelerates harder."""
    run_up = np.cumsum(_SPEEDS / (from_rest + 0.4 * _SPEEDS)) * _SPEEDS[1]
    needed = np.interp(limits, _SPEEDS, np.sqrt(run_up)) ** 2
    return np.interp(
        np.sqrt(np.maximum(np.minimum.accumulate(needed - lengths) + lengths, 0)), np.sqrt(run_up), _SPEEDS
    )


def arrival_times(path: Path, headings: Array, cruise: Array) -> Array:
    """When each point of `path` is passed, from rest to rest, slowing for bends and for turns of the facing."""
    steps = np.maximum(np.linalg.norm(np.diff(path.points, axis=0), axis=1), 0.2 * path.spacing)
    lengths = np.concatenate([[0], np.cumsum(steps)])
    bends, turns = (np.abs(np.gradient(angles, lengths)) + 1e-9 for angles in (path.directions, headings))
    limits = np.minimum.reduce([cruise, np.sqrt(grip(cruise) / bends), TURNING / turns])
    # A person slows for the whole bend, not for its tightest point alone.
    reach = max(round(0.04 / path.spacing), 1)
    limits = gaussian_filter1d(minimum_filter1d(limits, 2 * reach + 1), reach / 2, mode="nearest")
    limits[[0, -1]] = 0
    vigour = float(np.interp(cruise.max(), (1.3, 6.0), (1.0, 2.4)))
    speeds = _reachable(limits, lengths, 1.05 * vigour)
    speeds = _reachable(speeds[::-1], lengths[-1] - lengths[::-1], 0.8 * vigour)[::-1]
    return np.concatenate([[0], np.cumsum(2 * steps / (speeds[1:] + speeds[:-1]))])
