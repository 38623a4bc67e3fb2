"""Swings over ground with edges in it, where lifting each frame by itself would make the foot jump."""

from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from ..arrays import Array, resample, unit
from .floor import Floor
from .tracks import CLEARANCE, Track

_EDGE_ROOM = 0.03
"""How far from an edge an adult's sole passes in mid-swing, in metres."""
_DELAYS = (1.0, 1.7, 2.6, -1.0, -1.7)
"""Ways to hold the foot back early in its swing, or if negative to hurry it on late."""
_ALONG_SOLE = np.array([0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.0])
"""From the heel, past the pad, to the tip."""
_SLIGHT = 0.03


def _needs(soles: Array, frames: Array, floor: Floor, size: float) -> Array:
    """The lift that each frame of one swing needs, for `soles` (frames, 3, 3), half-way to its neighbours too."""
    count = len(soles)
    shares = np.linspace(0, 1, 2 * count - 1)
    soles = resample(shares * (count - 1), np.arange(count), soles)
    arch = np.sin(np.pi * shares)
    points = resample(_ALONG_SOLE, np.arange(3), soles.swapaxes(0, 1)).swapaxes(0, 1)
    ahead = unit((soles[0, 2] - soles[0, 0] + soles[-1, 2] - soles[-1, 0]) * [1, 1, 0])
    room = _EDGE_ROOM * size * arch[:, None] * ahead
    points = np.concatenate([points, (soles[:, 0] - room)[:, None], (soles[:, 2] + room)[:, None]], axis=1)
    near = np.repeat(frames[np.arange(len(shares)) // 2], points.shape[1])
    heights = floor.under(points.reshape(-1, 3), near)[0].reshape(points.shape[:2])
    short = heights - points[..., 2]
    edged = np.ptp(heights, axis=1) > 0.05 * size
    margin = np.where(edged, 0.6 * _EDGE_ROOM, CLEARANCE) * size * arch**2
    short = short[:, : None if edged.any() else -2].max(axis=1) + margin
    needs, between = short[::2], short[1::2]
    # The ends cannot be lifted, so their neighbours do the work of both.
    between[[0, -1]] *= np.where(between[[0, -1]] > 0.01 * size, 2, 0)
    return np.maximum.reduce([needs[1:-1], between[:-1], between[1:], np.zeros(count - 2)])


def _bends(count: int) -> Array:
    """Takes `count` values, with zeros beyond them, to their curvatures and a little of themselves."""
    padded = np.pad(np.eye(count), ((2, 2), (0, 0)))
    return np.vstack([np.diff(padded, 2, axis=0), np.eye(count) * (4 / (count + 1)) ** 2])


def _over(soles: Array, frames: Array, floor: Floor, size: float) -> Array:
    """(frames, 3): the smoothest change that takes one swing clear."""
    shares = np.linspace(0, 1, len(soles))
    bends = _bends(len(soles) - 2)
    best, least = np.zeros((len(soles), 3)), np.inf
    for delay in (0.0, *_DELAYS):
        lag = delay * shares * (1 - shares) * (1 - shares if delay > 0 else shares)
        leading = soles[:, 2 if delay > 0 else 0] * [1, 1, 0]
        change = resample(shares - lag, shares, leading) - leading
        needs = _needs(soles + change[:, None], frames, floor, size)
        change[1:-1, 2] = needs + nnls(bends, -bends @ needs, maxiter=50 * len(needs))[0]
        cost = float(np.sum((bends @ change[1:-1]) ** 2))
        if cost < least:
            best, least = change, cost
        if not delay and needs.max() < _SLIGHT * size:
            break
    return best


def step_over(track: Track, floor: Floor, size: float) -> Track:
    """Lift each swing over what lies between its footprints, holding it back from a riser where that is smoother."""
    ankles, soles = track.ankles.copy(), track.underside()
    changes = np.flatnonzero(np.diff(track.swing > 0, prepend=False, append=False)).reshape(-1, 2)
    for start, end in changes:
        if start > 0 and end < len(ankles):
            frames = np.arange(start - 1, end + 1)
            ankles[frames] += _over(soles[frames], frames, floor, size)
    return replace(track, ankles=ankles)
