"""Who passes whom on which side, and who waits: one character at a time, through space and time.

A character keeps to its own route but for a delay and a lane. Both may change at each step of a lattice, and dynamic
programming finds the cheapest way through it past the others' plans. Waiting is always a choice and the whole future
is known, so there is no deadlock of the kind that reacting to neighbours has.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..body.humanoid import ADULT_HEIGHT
from .lanes import LANES, Way

STEP = 3
"""Ticks from one choice to the next. A step may fall behind by up to as many, which is standing still."""
COMFORT = 1.4
"""The distance that a character likes to keep, against the least that it needs."""
_BEHIND = np.array([0.0, 1.0, 2.8, 3.7])
"""The cost of a step at full pace, two thirds, a third, and none."""
_LANE_CHANGE, _OFF_ROUTE, _KEEP_RIGHT = 0.45, 0.004, 0.0005
_EARLY = 0.002
"""The cost of each step that a tick of delay is carried for, so that nobody slows down long before the need."""
_CLOSE, _CONTACT, _WALL = 4.0, 700.0, 1e6
_LATTICES = ((18, 6), (36, LANES), (120, LANES), (720, LANES))
"""The most ticks of delay and lanes to each side, tried in turn. Most meetings need only the smallest."""


@dataclass(frozen=True)
class Plan:
    """At each tick."""

    progress: Array
    """The index into the way."""
    offsets: Array
    """To the left of it, in metres."""

    @classmethod
    def alone(cls, way: Way) -> "Plan":
        return cls(np.arange(len(way.places), dtype=float), np.zeros(len(way.places)))

    def places(self, way: Way) -> tuple[Array, Array]:
        """The places, and the floor's heights."""
        at = np.round(self.progress).astype(int)
        return way.places[at] + self.offsets * way.lefts[at], way.heights[at]


@dataclass(frozen=True)
class Others:
    places: Array
    """(ticks, others); each stays where its last tick has it. NaN where one is not to be minded."""
    heights: Array
    gaps: Array
    """(others,): the least distance from each."""
    fastest: float
    """The furthest that any goes in a tick."""


def passing(apart: Array, step: Array) -> Array:
    """The share of a tick at which two who are `apart`, and change that by `step`, are closest.

    Two runners can pass through each other between one tick and the next.
    """
    return np.clip(-(apart * step.conj()).real / (np.abs(step) ** 2 + 1e-18), 0, 1)


def _crowding(way: Way, others: Others, ticks: Array, delays: Array, offsets: Array) -> Array:
    """(steps, delays, lanes): the cost of being near the others during the steps that end on `ticks`.

    Each of them counts as the box that it sweeps through, as seen from the walker. Few are within reach.
    """
    ends = np.stack([ticks - STEP, ticks])
    at = np.clip(ends[..., None] - delays, 0, len(way.places) - 1)
    rows = np.minimum(ends, len(others.places) - 1)
    centres, strides = (way.places[at[1]] + way.places[at[0]]) / 2, (way.places[at[1]] - way.places[at[0]]) / 2
    places, steps = ((others.places[rows[1]] + sign * others.places[rows[0]]) / 2 for sign in (1, -1))
    across, reach, middle = way.lefts[at[1]].conj(), COMFORT * others.gaps, centres[:, len(delays) // 2, None]
    spread = (np.abs(centres - middle) + np.abs(strides)).max(axis=1, keepdims=True) + offsets[-1]
    step, other = np.nonzero(np.abs(places - middle) < spread + reach + np.abs(steps))
    seen = (places[step, other, None] - centres[step]) * across[step]
    swept = (steps[step, other, None] - strides[step]) * across[step]
    along = np.maximum(np.abs(seen.imag) - np.abs(swept.imag), 0)
    close = (along < reach[other, None]) & (np.abs(seen.real) < offsets[-1] + reach[other, None])
    close &= np.abs(others.heights[rows[1, step], other, None] - way.heights[at[1]][step]) < ADULT_HEIGHT * way.size
    delay, pair = np.nonzero(close.T)
    costs = np.zeros((len(delays) * len(ticks), len(offsets)), np.float32)
    if len(pair):
        columns = (
            seen[pair, delay].real,
            np.abs(swept[pair, delay].real),
            along[pair, delay],
            others.gaps[other[pair]],
        )
        aside, breadth, ahead, gaps = np.array(columns, np.float32)[..., None]
        squares = (np.maximum(np.abs(aside - offsets.astype(np.float32)) - breadth, 0) ** 2 + ahead**2) / gaps**2
        each = _CLOSE * np.maximum(COMFORT**2 - squares, 0) ** 2 + _CONTACT * np.maximum(1 - squares, 0)
        cells = delay * len(ticks) + step[pair]
        firsts = np.flatnonzero(np.diff(cells, prepend=-1))
        costs[cells[firsts]] = np.add.reduceat(each, firsts)
    return costs.reshape(len(delays), len(ticks), -1).swapaxes(0, 1)


def _search(way: Way, others: Others, most: int, aside: int, haste: float) -> Plan:
    last, delays, lanes = len(way.places) - 1, np.arange(most + 1), np.arange(-aside, aside + 1)
    offsets = way.offsets[LANES + lanes]
    off_route = _OFF_ROUTE * lanes**2 + _KEEP_RIGHT * lanes * (lanes > 0)
    outside = (offsets < way.room[:, :1] - 1e-9) | (offsets > way.room[:, 1:] + 1e-9)
    astray, behind = (off_route + _WALL * outside).astype(np.float32), (haste * _BEHIND).tolist()
    totals = [np.full((most + 1, len(lanes)), np.inf, np.float32)]
    totals[0][0, aside] = 0
    steps, batch = -(-(last + most) // STEP), max(3000 // most, 1)
    for first in range(0, steps, batch):
        ticks = STEP * (np.arange(first, min(first + batch, steps)) + 1)
        progress = ticks[:, None] - delays
        early = (_EARLY * delays * (progress < last)).astype(np.float32)
        for cost in (
            _crowding(way, others, ticks, delays, offsets) + astray[np.clip(progress, 0, last)] + early[..., None]
        ):
            moved = totals[-1].copy()
            changed = moved + _LANE_CHANGE
            np.minimum(moved[:, 1:], changed[:, :-1], out=moved[:, 1:])
            np.minimum(moved[:, :-1], changed[:, 1:], out=moved[:, :-1])
            total = moved.copy()
            for more in range(1, STEP + 1):
                np.minimum(total[more:], moved[:-more] + behind[more], out=total[more:])
            totals.append(total + cost)

    delay, lane = int(totals[-1][:, aside].argmin()), aside
    chosen = [(delay, lane)]
    for total in totals[-2::-1]:
        options = [
            (total.item(delay - more, lane + side) + behind[more] + _LANE_CHANGE * abs(side), delay - more, lane + side)
            for more in range(min(STEP, delay) + 1)
            for side in (0, -1, 1)
            if 0 <= lane + side < len(lanes)
        ]
        _, delay, lane = min(options, key=lambda option: option[0])
        chosen.append((delay, lane))
    late, taken = np.array(chosen[::-1]).T
    ticks, knots = np.arange(last + late[-1] + STEP + 1), STEP * np.arange(len(chosen))
    return Plan(np.minimum(ticks - np.interp(ticks, knots, late), last), np.interp(ticks, knots, offsets[taken]))


def nearest(way: Way, plan: Plan, others: Others) -> float:
    """The closest that `plan` comes to any of the others, as a share of the least distance from it, up to 1."""
    places, heights = plan.places(way)
    ticks = np.arange(max(len(places), len(others.places)))
    own, rows = np.minimum(ticks, len(places) - 1), np.minimum(ticks, len(others.places) - 1)
    apart = others.places[rows] - places[own, None]
    reach = others.gaps + others.fastest + np.abs(np.diff(places)).max()
    tick, other = np.nonzero(apart.real**2 + apart.imag**2 < reach**2)
    apart, step = apart[tick, other], np.nan_to_num(apart[np.minimum(tick + 1, ticks[-1]), other] - apart[tick, other])
    shares = np.abs(apart + passing(apart, step) * step) / others.gaps[other]
    level = np.abs(others.heights[rows[tick], other] - heights[own[tick]]) < ADULT_HEIGHT * way.size
    return float(np.min(shares, initial=1, where=level))


def find_plan(way: Way, others: Others, haste: float, patience: int) -> Plan:
    """`haste` scales the cost of delay. Longer delays are tried for each degree of `patience`."""
    plan = Plan.alone(way)
    if nearest(way, plan, others) < 1:
        for most, aside in _LATTICES[: patience + 2]:
            plan = _search(way, others, most, aside, haste)
            if nearest(way, plan, others) > 0.9:
                break
    return plan
