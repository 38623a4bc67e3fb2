"""Swings over ground with edges in it, where lifting each frame by itself would make the foot jump."""

from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from ..arrays import Array, resample, smoothstep, unit
from .floor import Floor
from .tracks import CLEARANCE, Track

_EDGE_ROOM = 0.045
"""How far from an edge an adult's sole passes in mid-swing, in metres."""
_HOLDS = (0.12, 0.24, 0.36)
"""Shares of a swing to try: for which a rising foot stays behind its riser, or a falling one is past its edge."""
_ALONG_SOLE = np.array([0.0, 0.25, 0.5, 0.75, 1.0, 1.33, 1.67, 2.0])
"""From the heel, past the pad, to the tip."""
_SLIGHT = 0.03


def _guards(soles: Array, way: Array, room: Array, width: float) -> Array:
    """(frames, 2, 3): points `room` beyond each sole along `way`, but not past where it stands at either end."""
    progress, frames = soles @ way, np.arange(len(soles))
    # The sole's width counts once it is well across the way.
    side = width * smoothstep(2 * np.abs(np.cross(unit(soles[:, 2] - soles[:, 0]), way)[:, 2]) - 0.6)
    guards = []
    for sign, ends in ((1, (0, -1)), (-1, (-1, 0))):
        foremost = (sign * progress).argmax(axis=1)
        reached = sign * progress[frames, foremost] + side
        stops = np.where(reached <= reached[ends[0]] + 1e-4, *reached[list(ends)])
        guards.append(soles[frames, foremost] + np.outer(sign * (side + np.clip(stops - reached, 0, room)), way))
    return np.stack(guards, axis=1)


def _needs(soles: Array, way: Array, frames: Array, floor: Floor, size: float, width: float) -> Array:
    """The lift that each frame of one swing needs, for `soles` (frames, 3, 3), half-way to its neighbours too."""
    count = len(soles)
    shares = np.linspace(0, 1, 2 * count - 1)
    soles = resample(shares * (count - 1), np.arange(count), soles)
    arch = np.sin(np.pi * shares) ** 2
    points = resample(_ALONG_SOLE, np.arange(3), soles.swapaxes(0, 1)).swapaxes(0, 1)
    points = np.concatenate([points, _guards(soles, way, _EDGE_ROOM * size * arch, width)], axis=1)
    near = np.repeat(frames[np.arange(len(shares)) // 2], points.shape[1])
    heights = floor.under(points.reshape(-1, 3), near)[0].reshape(points.shape[:2])
    short = heights - points[..., 2]
    edged = np.ptp(heights, axis=1) > 0.05 * size
    margin = np.where(edged, 0.45 * _EDGE_ROOM * arch**0.7, CLEARANCE * arch) * size
    short = short[:, : None if edged.any() else -2].max(axis=1)
    # What the foot stands in at either end cannot be stepped over.
    if max(short[0], short[-1]) > _SLIGHT * size:
        margin -= short[0] * (short[0] > 0) * (1 - smoothstep(2 * shares))
        margin -= short[-1] * (short[-1] > 0) * smoothstep(2 * shares - 1)
    needs, between = (short + margin)[::2], (short + margin)[1::2]
    # The ends cannot be lifted, so their neighbours do the work of both.
    between[[0, -1]] *= np.where(short[[1, -2]] > 0, 2, 0)
    return np.maximum.reduce([needs[1:-1], between[:-1], between[1:], np.zeros(count - 2)])


def _bends(count: int) -> Array:
    """Takes `count` values, with zeros beyond them, to their curvatures and a little of themselves."""
    padded = np.pad(np.eye(count), ((2, 2), (0, 0)))
    return np.vstack([np.diff(padded, 2, axis=0), np.eye(count) * (4 / (count + 1)) ** 2])


def _smoothest_above(least: Array, bends: Array) -> Array:
    return least + nnls(bends, -bends @ least, maxiter=50 * len(least))[0]


def _held_back(progress: Array, hold: float, bends: Array) -> Array:
    """How far to stay behind `progress`, so as not to pass its first value for the share `hold`, nor ever its last."""
    limits = np.where(np.linspace(0, 1, len(progress)) <= hold, progress[0], progress[-1])
    return _smoothest_above((progress - limits)[1:-1], bends)


def _over(soles: Array, frames: Array, floor: Floor, size: float, width: float) -> Array:
    """(frames, 3): the smoothest change that takes one swing clear."""
    travel = (soles[-1] - soles[0]).mean(axis=0)
    way, bends = unit(travel * [1, 1, 0] + 0.1 * (soles[0, 2] - soles[0, 0]) * [1, 1, 0]), _bends(len(soles) - 2)
    progress = soles @ way
    options: list[Array] = [np.zeros(len(soles) - 2)]
    best, least = np.zeros((len(soles), 3)), np.inf
    for advance in options:
        change = np.outer(np.pad(advance, 1), way)
        needs = _needs(soles + change[:, None], way, frames, floor, size, width)
        change[1:-1, 2] = _smoothest_above(needs, bends)
        cost = float(np.sum((bends @ change[1:-1] * [0.6, 0.6, 1]) ** 2))
        if cost < least:
            best, least = change, cost
        if len(options) == 1 and needs.max() > _SLIGHT * size:
            if travel[2] > -0.1 * size:
                options += [-_held_back(progress.max(axis=1), hold, bends) for hold in _HOLDS]
            if travel[2] < 0.1 * size:
                options += [_held_back(-progress.min(axis=1)[::-1], hold, bends)[::-1] for hold in _HOLDS]
    return best


def step_over(track: Track, floor: Floor, size: float) -> Track:
    """Lift each swing over what lies between its footprints, holding it back from a riser where that is smoother."""
    ankles, soles = track.ankles.copy(), track.underside()
    changes = np.flatnonzero(np.diff(track.swing > 0, prepend=False, append=False)).reshape(-1, 2)
    for start, end in changes:
        if start > 0 and end < len(ankles):
            frames = np.arange(start - 1, end + 1)
            ankles[frames] += _over(soles[frames], frames, floor, size, 0.8 * track.foot.sole.half_width)
    return replace(track, ankles=ankles)
