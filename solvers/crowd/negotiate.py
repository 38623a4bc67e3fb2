"""From what each of a crowd would do alone to what they do together."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array, smoothstep
from ..body.humanoid import ADULT_HEIGHT
from ..directing.perform import Stage, whole_route
from ..live.stages import stages_along
from ..refusal import Refusal
from ..routes.route import near
from .easing import Eased, closest, ease, meetings
from .lanes import Member, Way, way_of
from .search import Others, Plan, find_plan, nearest

_TICK = 1 / 12
"""Seconds, on an adult's clock."""
_OVERLAP = 0.72
"""The share of the least distance at which two bodies touch."""
_GETTING_AWAY = 30
"""Ticks for which one that has no plan yet is left room at its start."""
_REPAIRS = 4
_HASTE = 30.0


def _gaps(members: Sequence[Member], ways: Sequence[Way], spacing: float) -> Array:
    """The least distance for each pair, which is never more than the two start or end at."""
    radii, sizes = np.array([(member.radius, member.walker.body.size) for member in members]).T
    bodies = radii[:, None] + radii
    # The hips sway about the route.
    gaps = np.maximum(spacing + 0.05 * (sizes[:, None] + sizes), _OVERLAP * bodies) if spacing else bodies
    yields = np.array([member.yields for member in members])
    for end, verb in ((0, "start"), (-1, "end")):
        places, heights = np.array([(way.places[end], way.heights[end]) for way in ways]).T
        apart = np.abs(places[:, None] - places)
        apart[np.abs(heights[:, None] - heights) > ADULT_HEIGHT * sizes] = np.inf
        apart[np.eye(len(ways), dtype=bool) | ~(yields[:, None] | yields)] = np.inf
        for one, other in np.argwhere(apart < np.maximum(_OVERLAP * bodies, spacing - 1e-6))[:1]:
            raise Refusal(
                f"{members[one].name} and {members[other].name} {verb} {apart[one, other]:.2f} m apart, "
                f"{near(np.array([places[one].real, places[one].imag]))}: "
                f"give them {verb}s at least {max(_OVERLAP * bodies[one, other], spacing) + 0.005:.2f} m apart."
            )
        gaps = np.minimum(gaps, apart)
    return gaps


class _Timetable:
    """Where everybody is at each tick."""

    def __init__(self, ways: Sequence[Way], gaps: Array) -> None:
        self.ways, self.gaps = ways, gaps
        self.fastest = 1.1 * max(np.abs(np.diff(way.places)).max() for way in ways)
        self.plans = [Plan.alone(way) for way in ways]
        self.places, self.heights = np.zeros((1, len(ways)), complex), np.zeros((1, len(ways)))
        for index, plan in enumerate(self.plans):
            self.enter(index, plan)

    def enter(self, index: int, plan: Plan) -> None:
        self.plans[index] = plan
        if (more := len(plan.progress) - len(self.places)) > 0:
            self.places, self.heights = (np.pad(t, ((0, more), (0, 0)), "edge") for t in (self.places, self.heights))
        rows = np.minimum(np.arange(len(self.places)), len(plan.progress) - 1)
        self.places[:, index], self.heights[:, index] = (values[rows] for values in plan.places(self.ways[index]))

    def pencil_in(self, index: int) -> None:
        """Keep only the start and the end for one that will find its way later."""
        way = self.ways[index]
        self.places[:_GETTING_AWAY, index], self.heights[:_GETTING_AWAY, index] = way.places[0], way.heights[0]
        self.places[_GETTING_AWAY : len(way.places) - 1, index] = np.nan

    def others(self, index: int) -> Others:
        rest = np.arange(len(self.ways)) != index
        return Others(self.places[:, rest], self.heights[:, rest], self.gaps[index, rest], self.fastest)


def _plans(members: Sequence[Member], ways: Sequence[Way], gaps: Array) -> list[Plan]:
    """In order of haste, and then of who arrives first. Whoever still meets another then plans again."""
    table = _Timetable(ways, gaps)
    order = [index for index, member in enumerate(members) if member.yields]
    order.sort(key=lambda index: (not members[index].hurried, len(ways[index].places)))
    for index in order:
        table.pencil_in(index)
    for attempt in range(_REPAIRS + 1):
        settled = True
        for index in order if attempt % 2 == 0 else order[::-1]:
            way, others = ways[index], table.others(index)
            if attempt == 0 or nearest(way, table.plans[index], others) < 0.9:
                settled = False
                haste = _HASTE if members[index].hurried else 1.0
                table.enter(index, find_plan(way, others, haste, patience=min(attempt + 1, 2)))
        if settled:
            break
    return table.plans


def _check(members: Sequence[Member], eased: Eased, gaps: Array, size: float) -> None:
    count, yields = eased.places.shape[1], np.array([member.yields for member in members])
    pairs = meetings(eased.places, eased.heights, gaps.max(), ADULT_HEIGHT * size)
    pairs = pairs[yields[pairs // count].any(axis=1)]
    places = eased.places.ravel()[pairs]
    shares = np.abs(closest(eased.places.ravel(), pairs)[0]) / gaps[pairs[:, 0] // count, pairs[:, 1] // count]
    if shares.min(initial=1) < _OVERLAP:
        (one, other), place = pairs[shares.argmin()] // count, places[shares.argmin(), 0]
        raise Refusal(
            f"{members[one].name} and {members[other].name} cannot get past each other "
            f"{near(np.array([place.real, place.imag]))}: make more room there, or start one of them later."
        )


def _restaged(member: Member, progress: Array, offsets: Array, tick: float, side_stepping: float) -> Sequence[Stage]:
    """The member's stages, `progress` ticks along its route at each tick and `offsets` away from it."""
    walker, alone = member.walker, whole_route(member.stages)
    ticks = np.arange(len(progress)) * tick - member.start
    own = progress * tick - member.start
    under_way = (own > alone.moving[0]) & (own < alone.times[-1])
    delays = (ticks - own)[under_way]
    if not len(delays) or (np.abs(offsets).max() < 0.005 * walker.body.size and np.ptp(delays) < 0.02):
        first, *rest = member.stages
        return [replace(first, wait=first.wait + round(delays.max(initial=0) * walker.rate)), *rest]
    times = np.arange(int(ticks[-1] * walker.rate) + 1) / walker.rate
    clock = np.clip(PchipInterpolator(ticks, own)(times), 0, alone.times[-1])
    track = CubicSpline(alone.times, np.column_stack([alone.positions, alone.headings]))(clock)
    aside = CubicSpline(ticks, offsets)(times)
    ahead, swerve = (np.gradient(v) * walker.rate / walker.body.tempo for v in (track[:, :2] @ [1, 1j], aside))
    # A slow walker steps aside, and a brisk one turns.
    turn = np.angle((ahead + swerve) * ahead.conj() + 0.04) * smoothstep(np.abs(ahead) / 0.7)
    rate = walker.rate * walker.body.tempo
    track[:, 3] += (1 - side_stepping) * gaussian_filter1d(turn, 0.15 * rate, mode="nearest")
    track[:, :2] += np.column_stack([aside.real, aside.imag])
    return stages_along(track, walker) or member.stages


def negotiate(members: Sequence[Member], spacing: float = 0.0, side_stepping: float = 0.4) -> list[Sequence[Stage]]:
    """Each member's stages, changed as little as keeps their hips `spacing` apart, or else their bodies clear."""
    if len(members) < 2:
        return [member.stages for member in members]
    size = float(np.median([member.walker.body.size for member in members]))
    tick = _TICK * np.sqrt(size)
    ways = [way_of(member, tick) for member in members]
    gaps = _gaps(members, ways, spacing)
    eased = ease(ways, _plans(members, ways, gaps), gaps, tick, size)
    _check(members, eased, gaps, size)
    return [
        _restaged(member, progress, offsets, tick, side_stepping) if member.yields else member.stages
        for member, progress, offsets in zip(members, eased.progress, eased.offsets, strict=True)
    ]
