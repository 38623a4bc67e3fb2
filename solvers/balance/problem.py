"""The programme, assembled (Kim et al. 2008, section 3.1).

The variables are the control points, the stages' durations, the footprints, and a slack for each of `ELASTIC`.
"""

from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from ..arrays import Array, smoothstep
from .guess import first_guess, staged
from .instant import ELASTIC, PARAMETERS, Instant, Row, Where
from .plan import Plan
from .preferences import Unknowns, bounds, quadratic, ties
from .sampled import Link, Programme, Samples
from .terms import CONSTRAINTS, COSTS

_MARGIN, _MARGIN_AT_ENTRY, _LIFT = 0.008, -0.0005, 0.015
"""In metres for an adult. Two stages' polygons may share only an edge, so no margin can be asked where they meet."""
_FRICTION_SPARED = 0.03
"""Leaves room for what happens between samples."""


def _curl(swung: Array, tiptoe: bool) -> Array:
    """The share of its toes' bend that a foot keeps, so far through its swing. On tiptoe it lands so too."""
    return 1 - (0.6 * np.sin(np.pi * swung) ** 2 if tiptoe else smoothstep(swung / 0.6))


class Problem:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.guess = plan, first_guess(plan)
        self.start = np.concatenate(
            [self.guess.controls.ravel(), plan.durations, self.guess.prints.ravel(), np.zeros(len(ELASTIC))]
        )
        self.numbers = self.split(np.arange(len(self.start)))
        first, second, added = ties(plan, self.numbers)
        self.start[second] = self.start[first] + added
        self.states, self.parameters = ca.SX.sym("states", len(plan.chain.freedoms), 3), ca.SX.sym("p", len(PARAMETERS))
        self.measures = plan.chain.measures(self.states, self.parameters[0])
        self.symbols = {name: ca.SX.sym(name, value.numel()) for name, value in self.measures.items()}
        self.extras = ca.SX.sym("extras", 5 + 6 + len(ELASTIC))
        before = [plan.stages[-1] if plan.periodic else plan.stages[0], *plan.stages[:-1]]
        sorts = [
            (s.contacts, b.contacts, int(s.prints[1] > s.prints[0]), s.holding)
            for s, b in zip(plan.stages, before, strict=True)
        ]
        distinct = list(dict.fromkeys(sorts))
        self.kinds = np.array([distinct.index(sort) for sort in sorts])
        prints, slacks = (
            (self.extras[5:8], self.extras[8:11]),
            dict(zip(ELASTIC, ca.vertsplit(self.extras[11:]), strict=True)),
        )
        named: dict[str, Any] = dict(zip(PARAMETERS, ca.vertsplit(self.parameters), strict=True))
        self._weight = named.pop("weight") * self.extras[2]
        self.instants = [Instant(plan, self.symbols, prints, slacks, *sort, **named) for sort in distinct]
        self.rows: list[list[Row]] = [[row for term in CONSTRAINTS for row in term(now)] for now in self.instants]

    @property
    def layout(self) -> Array:
        """Equal for two problems whose variables mean the same."""
        names = " ".join([self.plan.work.kind, *(freedom.name for freedom in self.plan.chain.freedoms)])
        return np.concatenate(
            [np.frombuffer(names.encode(), np.uint8), self.plan.knots.counts, self.kinds, [self.plan.repeats > 0]]
        )

    def split(self, x: Array) -> Unknowns:
        controls, durations, prints, slacks = np.split(
            x, np.cumsum([self.guess.controls.size, len(self.plan.stages), self.guess.prints.size])
        )
        return Unknowns(controls.reshape(self.guess.controls.shape), durations, prints.reshape(-1, 3), slacks)

    @cached_property
    def links(self) -> tuple[Link, list[Link]]:
        """From states to those measures that are read, and from them to each kind of stage's cost and rows."""
        outputs = []
        for now, rows in zip(self.instants, self.rows, strict=True):
            cost = sum(weight * term(now) for term, weight in COSTS[self.plan.model].items())
            outputs.append(ca.vertcat(self._weight / self.plan.chain.body.tempo * cost, *(row.values for row in rows)))
        symbols, measures = ca.vertcat(*self.symbols.values()), ca.vertcat(*self.measures.values())
        present = {symbol.name() for symbol in ca.symvar(ca.vertcat(*outputs))}
        read = [index for index, symbol in enumerate(ca.vertsplit(symbols)) if symbol.name() in present]
        inputs = ca.vertcat(symbols[read], self.extras)
        return Link.of(ca.vec(self.states), self.parameters, measures[read]), [
            Link.of(inputs, self.parameters, o) for o in outputs
        ]

    def samples(self, segments: Array, shares: Array, weights: Array, caution: float = 1.0) -> Samples:
        """`weights` are the samples' shares of their segments in the cost's integral. `caution` scales margins."""
        plan, knots, numbers, size = self.plan, self.plan.knots, self.numbers, self.plan.chain.body.size
        stages, (points, laps), near = knots.stages[segments], knots.controls(segments), knots.neighbours(segments)
        prints, ahead = plan.footprint(np.array([stage.prints for stage in plan.stages])[stages])
        slacks = np.tile(numbers.slacks, (len(stages), 1))
        own = [numbers.controls[points], numbers.durations[near], numbers.prints[prints], slacks]
        offsets = [laps[..., None] * plan.travel, 0.0 * near, ahead[..., None] * [1, 0, 0], 0.0 * slacks]
        variables, added = (np.hstack([part.reshape(len(stages), -1) for part in parts]) for parts in (own, offsets))

        through, swung = knots.through(segments, shares), staged(plan, "swung", segments, shares)
        inward = np.clip(np.minimum(through, 1 - through) / 0.25, 0, 1)
        margin = _MARGIN_AT_ENTRY * min(size, 1) * (1 - inward) + _MARGIN * size * inward
        borne = staged(plan, "borne", segments, shares, ease=True)
        lift = _LIFT * size * np.sin(np.pi * swung) ** 2
        used = np.full(len(stages), 1 - caution * _FRICTION_SPARED)
        parameters = np.column_stack(
            [borne, weights / knots.counts[stages], caution * margin, caution * lift, _curl(swung, plan.tiptoe), used]
        )
        entry, knot = through == 0, shares % 1 == 0
        applies = {
            Where.ALWAYS: entry | ~entry,
            Where.ENTRY: entry,
            Where.INSIDE: ~entry,
            Where.KNOTS: knot,
        }
        wanted = np.zeros((len(stages), max(sum(row.values.numel() for row in rows) for rows in self.rows)), bool)
        for kind, rows in enumerate(self.rows):
            at = self.kinds[stages] == kind
            columns = np.repeat([applies[row.where][at] for row in rows], [row.values.numel() for row in rows], axis=0)
            wanted[at, : len(columns)] = columns.T
        return Samples(variables, added, 1 / knots.counts[near], shares, parameters, self.kinds[stages], wanted)

    def described(self, samples: Samples) -> list[Row]:
        """The `Row` behind each of the programme's."""
        flat = [[row for row in rows for _ in range(row.values.numel())] for rows in self.rows]
        return [
            flat[kind][k]
            for kind, wanted in zip(samples.kinds, samples.wanted, strict=True)
            for k in np.flatnonzero(wanted)
        ]

    def programme(self, samples: Samples, price: float = 0.0) -> tuple[Programme, Array, Array]:
        """With the bounds on its variables and the limits on its rows. `price` is that of a unit of slack."""
        linear = np.zeros(len(self.start))
        linear[self.numbers.slacks] = price
        programme = Programme(*self.links, samples, quadratic(self.plan, self.numbers), self.start, linear)
        limits = np.array([(row.low, row.high) for row in self.described(samples)]).T
        return programme, bounds(self.plan, self.numbers, self.split(self.start)), limits
