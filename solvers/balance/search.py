"""From a first guess, or the last solution, to a motion whose constraints hold between the samples too."""

import time
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..refusal import NoSolution
from ..solution import Progress
from .approach import approach
from .diagnosis import stalled, unmet
from .instant import ELASTIC
from .ipopt import Outcome, Point, minimise
from .problem import Problem
from .sampled import Programme, Samples

SAMPLES = 2
"""In each segment, before any are added."""
_CHECKS = 24
"""In each segment."""
_LAST = 0.998
_TOLERANCES = {"balance": 0.02, "friction": 0.0, "yaw": 0.05, "clearance": 0.02, "feet": 0.05, "load": 0.05}
_TOLERANCES |= {"strength": 0.02}
"""What a row with no margin may lack between samples, in its own units: 2 mm of balance, 1% of strength."""
_GIVEN = 2e-3
"""A greater slack means that its constraint has given way."""
_PRICES = (300.0, 10000.0)
"""Of a unit of slack. The first is quicker; under the second, what gives way cannot be met."""
_ROUNDS = 8
_WARM_ITERATIONS = 25
_NEAR = 0.15
"""The last solution's multipliers are of use if no variable's first guess has moved further."""


@dataclass
class Search:
    problem: Problem
    deadline: float
    """On the monotonic clock."""
    progress: Progress
    added: Array = field(default_factory=lambda: np.zeros((0, 2)))
    """The segment and the share of each sample that checking has called for."""
    iterations: int = 0
    evaluating: float = 0.0
    """Seconds in the programme's functions; and so for IPOPT's own work, and for the approach."""
    optimising: float = 0.0
    approaching: float = 0.0
    warmed: bool = False
    price: float = _PRICES[0]

    def _step(self) -> None:
        self.iterations += 1
        self.progress(f"iteration {self.iterations}")

    def samples(self) -> Samples:
        grid = np.column_stack(self.problem.plan.knots.grid(SAMPLES))
        segments, shares = np.vstack([grid, self.added]).T
        return self.problem.samples(segments.astype(int), shares, (np.arange(len(shares)) < len(grid)) / SAMPLES)

    def _minimise(self, start: Point, iterations: int = 150) -> Outcome:
        """A start without multipliers is first brought near to the constraints."""
        programme, bounds, limits = self.problem.programme(self.samples(), self.price)
        started, numbers = time.perf_counter(), self.problem.numbers
        if start.row_multipliers is None:
            self.progress("approaching")
            start = Point(approach(programme, start.x, bounds, limits, np.append(numbers.slacks, numbers.durations)))
        else:
            padded = np.pad(start.row_multipliers, (0, programme.rows - len(start.row_multipliers)))
            start = replace(start, row_multipliers=padded)
        approached = time.perf_counter()
        outcome = minimise(programme, start, bounds, limits, self.deadline - time.monotonic(), iterations, self._step)
        self.approaching += approached - started
        self.evaluating += outcome.evaluating
        self.optimising += time.perf_counter() - approached - outcome.evaluating
        return outcome

    def shortfalls(self, programme: Programme, x: Array) -> tuple[Array, Array]:
        """How far each row is from its limits with no slack, and its group."""
        rows, bare = self.problem.described(programme.samples), x.copy()
        bare[self.problem.numbers.slacks] = 0
        values, (low, high) = programme.constraints(bare), np.array([(row.low, row.high) for row in rows]).T
        return np.maximum(low - values, values - high), np.array([row.group for row in rows])

    def _missed(self, x: Array) -> tuple[Array, str]:
        """The worst place in each half of a segment where a constraint fails, and the group that fails most."""
        segments, shares = self.problem.plan.knots.grid(_CHECKS)
        # A torque jumps where a foot lands, and peaks just before: a stage's last check is moved up to its end.
        shares[:-1][np.diff(self.problem.plan.knots.stages[segments]) > 0] = _LAST
        samples = self.problem.samples(segments, shares, np.zeros(len(shares)), caution=0.0)
        lacks, groups = self.shortfalls(self.problem.programme(samples)[0], x)
        lacks -= [_TOLERANCES.get(group, np.inf) for group in groups]
        worst = np.full(len(shares), -np.inf)
        np.maximum.at(worst, np.nonzero(samples.wanted)[0], lacks)
        order = np.argsort(-worst)[: np.sum(worst > 0)]
        chosen = order[np.unique(order // (_CHECKS // SAMPLES), return_index=True)[1]]
        return np.column_stack([segments, shares])[chosen], str(groups[np.argmax(lacks)])

    def _given(self, outcome: Outcome) -> dict[str, float]:
        slacks = self.problem.split(outcome.point.x).slacks
        return {group: float(slack) for group, slack in zip(ELASTIC, slacks, strict=True) if slack > _GIVEN}

    def _resume(self, warm: dict[str, Array]) -> Outcome | None:
        """What the last solution added to its first guess is added to this one's."""
        start = self.problem.start
        if not np.array_equal(warm.get("layout", ()), self.problem.layout):
            return None
        if np.abs(warm["start"] - start).max() < _NEAR:
            self.added, self.price = warm["added"], float(warm["price"])
            if self.samples().wanted.sum() == len(warm["rows"]):
                point = Point(start + warm["x"] - warm["start"], warm["bounds"], warm["rows"])
                outcome = self._minimise(point, _WARM_ITERATIONS)
                if outcome.converged and not self._given(outcome):
                    self.warmed = True
                    return outcome
        self.added, self.price = np.zeros((0, 2)), _PRICES[0]
        return None

    def remembered(self, point: Point) -> dict[str, Array]:
        assert point.bound_multipliers is not None and point.row_multipliers is not None
        known = {"layout": self.problem.layout, "start": self.problem.start, "added": self.added}
        known["price"] = np.array(self.price)
        return known | {"x": point.x, "bounds": point.bound_multipliers, "rows": point.row_multipliers}

    def run(self, warm: dict[str, Array]) -> Point:
        """Raises `NoSolution`, naming what could not be met."""
        outcome = self._resume(warm) or self._minimise(Point(self.problem.start))
        for _ in range(_ROUNDS):
            if not outcome.converged:
                lacks, groups = self.shortfalls(self.problem.programme(self.samples())[0], outcome.point.x)
                raise NoSolution(stalled(str(groups[np.argmax(lacks)]), time.monotonic() >= self.deadline))
            if (given := self._given(outcome)) and self.price < _PRICES[-1]:
                self.price = _PRICES[-1]
                outcome = self._minimise(outcome.point)
                continue
            if given:
                raise NoSolution(unmet(max(given, key=lambda group: given[group])))
            missed, group = self._missed(outcome.point.x)
            if not len(missed):
                return outcome.point
            self.added = np.vstack([self.added, missed])
            outcome = self._minimise(outcome.point)
        raise NoSolution(unmet(group))
