"""All the plans smoothed together, so that both of a pair give way and neither more than it must.

The unknowns are each character's offsets from its delayed route. They cost their acceleration, speed and size, and
nearness to another or to a wall is a penalty. The quadratic part is banded; its Cholesky factor is the change of
variables under which L-BFGS needs few steps.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cholesky_banded
from scipy.linalg.lapack import dtbtrs
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.optimize import minimize
from scipy.spatial import KDTree

from .. import banded
from ..arrays import Array, resample
from ..body.humanoid import ADULT_HEIGHT
from .lanes import Way
from .search import COMFORT, Plan, passing

_PACING = 0.42
"""Seconds, on an adult's clock, over which a change of pace is spread."""
_SPEED, _SIZE, _STANDING = 0.6, 2.5, 0.02
_CLOSE, _CONTACT, _WALL = 70.0, 5000.0, 2000.0
_MARGIN = 1.06
_ALONG = 0.15
"""How far an adult may be moved along its route, where the room to its sides is not the same."""
_ROUNDS, _ITERATIONS = 8, 14


@dataclass(frozen=True)
class Eased:
    """At each tick, for all characters: (characters, ticks)."""

    progress: Array
    offsets: Array
    """From the way, as x + iy."""
    places: Array
    heights: Array


def near_pairs(places: Array, heights: Array, reach: float, stature: float) -> Array:
    """(n, 2): flat indices into `places` (characters, ticks) of those within `reach` at one tick, on one level."""
    ticks = np.broadcast_to(np.arange(places.shape[1]) * 2 * reach, places.shape)
    points = np.stack([places.real, places.imag, ticks], axis=2).reshape(-1, 3)
    pairs = KDTree(points, balanced_tree=False, compact_nodes=False).query_pairs(reach, output_type="ndarray")
    return pairs[np.abs(np.diff(heights.ravel()[pairs], axis=1)[:, 0]) < stature]


def closest(places: Array, pairs: Array) -> tuple[Array, Array]:
    """For `pairs` of indices into the flat `places`, their shortest line before the next tick, and when it is."""
    apart = places[pairs[:, 0]] - places[pairs[:, 1]]
    step = places[pairs[:, 0] + 1] - places[pairs[:, 1] + 1] - apart
    when = passing(apart, step)
    return apart + when * step, when


def meetings(places: Array, heights: Array, reach: float, stature: float) -> Array:
    """`near_pairs` that may come within `reach` before the next tick."""
    pairs = near_pairs(places, heights, reach + 2 * np.abs(np.diff(places)).max(), stature)
    pairs = pairs[(pairs[:, 0] + 1) % places.shape[1] > 0]
    return pairs[np.abs(closest(places.ravel(), pairs)[0]) < reach]


def _stiffness(speeds: Array, free: Array, tick: float) -> Array:
    """The lower bands of the quadratic cost, for all characters' ticks end to end."""
    bands = np.tile(banded.roughness(speeds.shape[1], banded.CURVATURE)[:, None] / tick**4, (1, len(speeds), 1))
    # One who stands is not nudged, since that would take steps.
    drag = (_SPEED + _STANDING / (speeds[:, 1:] ** 2 + 1e-6)) / tick**2
    bands[0, :, 1:] += drag
    bands[0, :, :-1] += drag
    bands[1, :, :-1] -= drag
    bands[0] += np.where(free, _SIZE, 1e12)
    return bands.reshape(3, -1)


class _Problem:
    """Lengths are in units of the crowd's usual size."""

    def __init__(self, centres: Array, lefts: Array, room: Array, bands: Array) -> None:
        self.centres, self.lefts, self.room = centres.ravel(), lefts.ravel(), room.reshape(-1, 2)
        self.factor = cholesky_banded(bands, lower=True)

    def _solve(self, values: Array, how: str) -> Array:
        return np.asarray(dtbtrs(self.factor, values, uplo="L", trans=how)[0])

    def whitened(self, offsets: Array) -> Array:
        own = self.factor[0] * offsets
        for below in (1, 2):
            own[:-below] += self.factor[below, :-below] * offsets[below:]
        return np.concatenate([own.real, own.imag])

    def offsets(self, unknowns: Array) -> Array:
        return self._solve(unknowns.reshape(2, -1).T, "T") @ np.array([1, 1j])

    def cost(self, unknowns: Array, pairs: Array, gaps: Array) -> tuple[float, Array]:
        offsets = self.offsets(unknowns)
        places = self.centres + offsets
        apart, when = closest(places, pairs)
        distances = np.abs(apart) + 1e-9
        close, touching = np.maximum(COMFORT * gaps - distances, 0), np.maximum(_MARGIN * gaps - distances, 0)
        pushes = -(_CLOSE * close + _CONTACT * touching) * apart / distances
        seen = offsets * self.lefts.conj()
        beyond = seen - np.clip(seen.real, *self.room.T) - 1j * np.clip(seen.imag, -_ALONG, _ALONG)
        slopes = _WALL * beyond * self.lefts
        for later, share in enumerate((1 - when, when)):
            np.add.at(slopes, pairs[:, 0] + later, share * pushes)
            np.add.at(slopes, pairs[:, 1] + later, -share * pushes)
        total = (
            unknowns @ unknowns
            + _CLOSE * close @ close
            + _CONTACT * touching @ touching
            + _WALL * np.vdot(beyond, beyond).real
        )
        return total / 2, unknowns + self._solve(np.array([slopes.real, slopes.imag]).T, "N").T.ravel()


def _held(values: Array, count: int) -> Array:
    return np.pad(values, (0, count - len(values)), "edge")


def ease(ways: Sequence[Way], plans: Sequence[Plan], gaps: Array, tick: float, size: float) -> Eased:
    """`gaps` (characters, characters) are the least distances, and `size` is the characters' usual one."""
    beat = tick / np.sqrt(size)
    width = _PACING / beat
    count = max(len(plan.progress) for plan in plans) + round(4 * width)
    rows = []
    for way, plan in zip(ways, plans, strict=True):
        ticks, last = np.arange(count), len(way.places) - 1
        delays = _held(np.arange(len(plan.progress)) - plan.progress, count)
        arrived = int(np.argmax(plan.progress >= last))
        delays[arrived:] = delays[arrived]
        progress = np.minimum(ticks - gaussian_filter1d(delays, width, mode="nearest"), last)
        progress = np.maximum.accumulate(np.maximum(progress, 0))
        columns = np.column_stack([way.places, way.lefts, way.heights, way.room])
        lanes = gaussian_filter1d(_held(plan.offsets, count), width, mode="nearest")
        rows.append(np.column_stack([resample(progress, np.arange(last + 1), columns), progress, lanes]))
    table = np.array(rows)
    centres, lefts, (heights, right, left, progress, lanes) = (
        table[..., 0],
        table[..., 1],
        table[..., 2:].real.transpose(2, 0, 1),
    )
    offsets = lanes * lefts / size
    speeds = np.abs(np.diff(centres / size + offsets, axis=1, prepend=centres[:, :1] / size)) / beat
    free = maximum_filter1d(left - right, 3, axis=1) > 1e-3 * size
    free[:, [0, -1]] = False
    offsets *= free
    problem = _Problem(centres / size, lefts, np.stack([right, left], axis=2) / size, _stiffness(speeds, free, beat))
    stature = ADULT_HEIGHT * size
    unknowns = problem.whitened(offsets.ravel())
    for done in range(_ROUNDS):
        places = centres + size * offsets
        pairs = meetings(places, heights, 1.3 * COMFORT * gaps.max(), stature)
        pairs = pairs[free.ravel()[pairs].any(axis=1)]
        least = gaps[pairs[:, 0] // count, pairs[:, 1] // count]
        if done > 1 and (np.abs(closest(places.ravel(), pairs)[0]) >= least).all():
            break
        options = {"maxiter": _ITERATIONS, "maxcor": 4}
        unknowns = minimize(problem.cost, unknowns, (pairs, least / size), "L-BFGS-B", jac=True, options=options).x
        offsets = problem.offsets(unknowns).reshape(centres.shape)
    return Eased(progress, size * offsets, centres + size * offsets, heights)
