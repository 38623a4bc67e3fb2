"""The steps of a short move: a generative model for what Boulic, Evci, Molla and Pisupati observed in "One Step from
the Locomotion to the Stepping Pattern" (CASA 2016).

The feet alternate, starting with the one on the target's side. The last two steps are the target's stance, and up to
three before them are chosen from a lattice by the Viterbi algorithm. Places are complex numbers, seen from the start.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..body.humanoid import ADULT_HEIGHT, OUTWARD, Body
from ..planting.footprints import least_gap
from ..planting.rolling import Foot
from ..routes.route import wrapped
from ..stepping.boulic import ADJUSTMENT_DISTANCE, ADJUSTMENT_TURN

RANGE = 0.4
"""In statures."""
MOST_STEPS = 5
_MOST_OPEN, _MOST_CLOSED = np.radians(85), np.radians(40)
"""Between the two feet, past their angle at rest."""
_LONGEST = 0.62
_MOST_PIVOT = np.radians(95)
_LONG_WAY_ROUND = np.radians(230)
"""The most that five steps turn in order to face the target on the way."""
_FORBIDDEN = 300.0
"""The cost of passing a limit by a metre or a radian. It is finite, so that an odd build still gets its best plan."""


@dataclass(frozen=True)
class Stance:
    """The feet of a body that stands at the origin, facing +X."""

    body: Body
    places: Array
    """(2,), complex: under each ankle."""
    toe_out: Array
    """(2,): each foot's heading."""

    def foot(self, side: int, place: Array | complex, heading: Array | float) -> Array:
        """Where one ankle is when the body stands at `place`."""
        return np.asarray(place + self.places[side] * np.exp(1j * heading))

    def along(self, side: int, heading: Array | float, length: float) -> Array:
        """From the ankle to the point `length` along the foot."""
        return np.asarray(length * np.exp(1j * (heading + self.toe_out[side])))

    def ball(self, side: int, heading: Array | float) -> Array:
        return self.along(side, heading, float(Foot.of(self.body, side).pivot[0]))


@dataclass(frozen=True)
class Step:
    side: int
    place: complex
    heading: float
    """That of a body which would stand with its foot so."""
    pivot: bool
    counts: bool
    """False for what the paper calls an adjustment."""


def _pair_cost(stance: Stance, side: int, own: tuple[Array, Array], other: tuple[Array, Array]) -> Array:
    """The strain of standing with one foot at `own`, a place and a heading, and the other at `other`."""
    body, feet = stance.body, (own, other) if side == 0 else (other, own)
    opened = feet[0][1] - feet[1][1]
    apart = (feet[0][0] - feet[1][0]) * np.exp(-0.5j * feet[0][1]) * np.exp(-0.5j * feet[1][1])
    room = apart.imag
    for foot, sole in enumerate(body.soles):
        splay = np.sin(opened / 2 + OUTWARD[foot] * stance.toe_out[foot])
        room = room + np.minimum(sole.heel * splay, sole.tip * splay)
    width = (stance.places[0] - stance.places[1]).imag
    spread = np.abs(apart - 1j * max(width - 0.19 * body.size, 0)) / body.size
    excess = np.maximum(opened - _MOST_OPEN, 0) + np.maximum(-opened - _MOST_CLOSED, 0)
    excess = (
        excess + np.maximum(spread - _LONGEST, 0) + np.maximum(min(least_gap(body), 0.8 * width) - room, 0) / body.size
    )
    strain = 0.4 * (opened / np.where(opened > 0, _MOST_OPEN, 0.8 * _MOST_CLOSED)) ** 2
    return strain + 0.9 * (np.abs(apart - 1j * width) / (0.5 * body.size)) ** 3 + _FORBIDDEN * excess


def _sizes(stance: Stance, side: int, start: tuple[Array, Array], end: tuple[Array, Array]) -> tuple[Array, Array]:
    """A step's size against the paper's least, and whether it is a pivot."""
    middle = (stance.body.soles[side].heel + Foot.of(stance.body, side).ball[0]) / 2
    centres = [place + stance.along(side, heading, middle) for place, heading in (start, end)]
    balls = [place + stance.ball(side, heading) for place, heading in (start, end)]
    turn = np.abs(end[1] - start[1])
    least = ADJUSTMENT_DISTANCE * ADULT_HEIGHT * stance.body.size
    sizes = np.maximum(np.abs(centres[1] - centres[0]) / least, turn / ADJUSTMENT_TURN)
    return sizes, (np.abs(balls[1] - balls[0]) < 1e-6) & (turn > ADJUSTMENT_TURN)


def _step_cost(stance: Stance, side: int, start: tuple[Array, Array], end: tuple[Array, Array], sight: float) -> Array:
    """`sight` is the bearing to face while travelling, or NaN to turn evenly."""
    sizes, pivots = _sizes(stance, side, start, end)
    turn, travel = np.abs(end[1] - start[1]), np.abs(end[0] - start[0]) / stance.body.size
    cost = np.where(pivots, 0.35 + _FORBIDDEN * np.maximum(turn - _MOST_PIVOT, 0), 1 + 0.1 * turn**2 + 0.5 * travel**2)
    if not np.isnan(sight):
        cost = cost + 6 * travel * (1 - np.cos((start[1] + end[1]) / 2 - sight))
    return cost + 3.0 * (sizes < 1.25)


def _lattice(stance: Stance, side: int, target: complex, turn: float, sight: float) -> tuple[Array, Array]:
    """Places and headings for one foot on its way: about the straight line, and pivoted from its first and last."""
    low, high = min(0, turn, np.nan_to_num(sight)), max(0, turn, np.nan_to_num(sight))
    headings = np.linspace(low, high, int(np.ceil((high - low) / np.radians(17))) + 1)
    aside = 0.09 * stance.body.size * np.array([0, 1, -1, 1j, -1j])
    bodies = (
        np.linspace(0, 1, 1 + int(np.ceil(abs(target) / (0.14 * stance.body.size))))[:, None] * target + aside
    ).ravel()
    places = [stance.foot(side, bodies[:, None], headings)]
    for place, heading in ((0j, 0.0), (target, turn)):
        places.append(
            (stance.foot(side, place, heading) + stance.ball(side, heading) - stance.ball(side, headings))[None]
        )
    grid = np.concatenate(places)
    return grid.ravel(), np.tile(headings, len(grid))


def _intent(target: complex, heading: float, strategy: str, body: Body) -> tuple[int, float, float]:
    """The starting foot, the signed turn, and the bearing to face on the way or NaN."""
    turn, bearing = wrapped(heading), float(np.angle(target))
    lead = int(target.imag < 0 if abs(target.imag) > 0.002 * body.size else -np.pi + 1e-3 < turn < -1e-3)
    if abs(turn) > np.radians(177) and turn * OUTWARD[lead] < 0:
        turn += 2 * np.pi * OUTWARD[lead]
    if abs(bearing) > np.radians(177) and turn:
        bearing = float(np.copysign(bearing, turn))
    through = bearing + wrapped(turn - bearing)
    if strategy == "LINE_OF_SIGHT" and abs(target) > 0.1 * body.size and abs(through) < _LONG_WAY_ROUND:
        turn = through
    on_the_way = abs(target) > 0.4 * body.size and abs(turn) > np.radians(60) and 0 <= bearing / turn <= 1
    sighted = strategy == "LINE_OF_SIGHT" or (strategy == "AUTO" and on_the_way)
    return lead, turn, bearing if sighted and abs(target) > 0.1 * body.size else np.nan


def _search(stance: Stance, target: complex, lead: int, turn: float, sight: float) -> list[tuple[complex, float]]:
    goals = [(stance.foot(side, target, turn), np.array(turn)) for side in (0, 1)]
    # Each row is a way of stepping so far: the foot that moves next is in the last column but one.
    places, headings, costs = stance.places[None, [lead, 1 - lead]], np.zeros((1, 2)), np.zeros(1)
    best, least = [], np.inf
    for taken in range(MOST_STEPS - 1):
        side = (lead + taken) % 2
        moving, standing = (places[:, -2], headings[:, -2]), (places[:, -1], headings[:, -1])
        totals = costs + _pair_cost(stance, side, goals[side], standing)
        totals += _step_cost(stance, side, moving, goals[side], sight)
        totals += _step_cost(stance, 1 - side, standing, goals[1 - side], sight)
        if totals.min() < least:
            row, least = totals.argmin(), totals.min()
            ending = [(complex(goals[foot][0]), turn) for foot in (side, 1 - side)]
            best = [*zip(places[row, 2:], headings[row, 2:], strict=True), *ending]
        if taken == MOST_STEPS - 2:
            break
        options = _lattice(stance, side, target, turn, sight)
        totals = costs[:, None] + _pair_cost(stance, side, options, (standing[0][:, None], standing[1][:, None]))
        totals += _step_cost(stance, side, (moving[0][:, None], moving[1][:, None]), options, sight)
        if np.isnan(sight) and abs(target) > 0.1 * stance.body.size:
            # By the shortest path, the turn keeps up with the travel.
            progress = np.clip(((options[0] - stance.foot(side, 0j, options[1])) / target).real, 0, 1)
            totals += 0.5 * (options[1] - progress * turn) ** 2
        rows, costs = totals.argmin(axis=0), totals.min(axis=0)
        kept = np.flatnonzero(costs < min(least - 0.7, costs.min() + 8))
        if not len(kept):
            break
        places = np.column_stack([places[rows[kept]], options[0][kept]])
        headings, costs = np.column_stack([headings[rows[kept]], options[1][kept]]), costs[kept]
    return best


def plan_steps(stance: Stance, target: complex, heading: float, strategy: str = "AUTO") -> list[Step]:
    """The steps from the origin to `target`. `strategy` is LINE_OF_SIGHT, SHORTEST_PATH, or AUTO to choose."""
    if abs(target) < 0.003 * stance.body.size and abs(wrapped(heading)) < 0.005:
        return []
    lead, turn, sight = _intent(target, heading, strategy, stance.body)
    feet = [(np.array(place), np.array(0.0)) for place in stance.places]
    counted, steps = feet.copy(), []
    for index, (place, angle) in enumerate(_search(stance, target, lead, turn, sight)):
        side, landed = (lead + index) % 2, (np.array(place), np.array(angle))
        counts = bool(_sizes(stance, side, counted[side], landed)[0] >= 1)
        steps.append(
            Step(side, complex(place), float(angle), bool(_sizes(stance, side, feet[side], landed)[1]), counts)
        )
        feet[side], counted[side] = landed, landed if counts else counted[side]
    return steps
