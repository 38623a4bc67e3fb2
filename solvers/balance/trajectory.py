"""A solved problem at any times, in the ground's frame."""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np

from ..arrays import Array
from .guess import staged
from .instant import Instant
from .pattern import AIR
from .plan import Plan
from .preferences import Unknowns
from .problem import Problem
from .sampled import Batch


def _readings(now: Instant) -> dict[str, ca.SX]:
    at, weight = now.measures, now.plan.chain.weight
    applied = at["applied"]
    return {
        "com": at["com"],
        "zmp": now.zmp,
        "ground_force": at["ground"][:3],
        "yaw": now.yaw * weight,
        "margin": ca.mmin(ca.vertcat(*now.edges(now.contacts))) / now.safely_pressing,
        "outside": ca.vertcat(applied[:3], applied[3:] - ca.cross(at["pelvis"], applied[:3])),
        "torques": ca.vertcat(*(now.torques[name] for name in now.plan.strengths)),
        "toes": ca.vertcat(now.toe_bend(0), now.toe_bend(1)),
        "slips": ca.vertcat(*(ca.SX.zeros(3) if c == AIR else now.slip(s, c)[:3] for s, c in enumerate(now.contacts))),
    }


@dataclass(frozen=True)
class Trajectory:
    """A periodic one goes on for ever."""

    problem: Problem
    x: Array

    @property
    def plan(self) -> Plan:
        return self.problem.plan

    @cached_property
    def unknowns(self) -> Unknowns:
        return self.problem.split(self.x)

    @property
    def duration(self) -> float:
        return float(self.unknowns.durations.sum())

    @cached_property
    def _stride(self) -> tuple[int, int, float, float]:
        """What repeats: its first stage, the one after its last, when it starts and how long it takes."""
        (first, end), durations = (
            self.plan.splice if self.plan.repeats else (0, len(self.plan.stages)),
            self.unknowns.durations,
        )
        return first, end, float(durations[:first].sum()), float(durations[first:end].sum())

    @property
    def seconds(self) -> float:
        """Of the whole walk, where `duration` is that of the stages that were solved."""
        return (
            self._stride[3] * self.plan.scenario["steps"] / 2
            if self.plan.periodic
            else self.duration + self.plan.repeats * self._stride[3]
        )

    def _places(self, times: Array) -> tuple[Array, Array, Array]:
        """Segments, shares of them, and how many times the stride has been repeated."""
        start, length = self._stride[2:]
        laps = np.clip(np.floor((times - start) / length), 0, np.inf if self.plan.periodic else self.plan.repeats)
        return *self.plan.knots.locate(self.unknowns.durations, times - laps * length), laps

    def stages(self, times: Array) -> Array:
        return self.plan.knots.stages[self._places(times)[0]]

    def staged(self, name: str, times: Array) -> Array:
        return staged(self.plan, name, *self._places(times)[:2], ease=True)

    def states(self, times: Array) -> Array:
        """(times, 3, freedoms): values, speeds and accelerations."""
        (segments, shares, laps), knots = self._places(times), self.plan.knots
        points, ahead = knots.controls(segments)
        controls = self.unknowns.controls[points] + (ahead + laps[:, None])[..., None] * self.plan.travel
        return knots.weights(self.unknowns.durations, segments, shares) @ controls

    def footprints(self, times: Array) -> Array:
        """(times, 2, 3): X, Y and heading of the print that each foot is on, or has left."""
        numbers = np.array([stage.prints for stage in self.plan.stages])[self.stages(times)]
        prints, ahead = self.plan.footprint(numbers)
        ahead = ahead + 2 * self.plan.step * self._places(times)[2][:, None]
        return self.unknowns.prints[prints] + ahead[..., None] * [1, 0, 0]

    def read(self, times: Array) -> dict[str, Array]:
        """What `_readings` names, each (times, size). `outside` is a force and its moment about the pelvis."""
        problem, (segments, shares, _) = self.problem, self._places(times)
        samples = problem.samples(segments, shares, np.zeros(len(times)))
        inner = ca.Function(
            "measures", [ca.vec(problem.states), problem.parameters], [ca.vertcat(*problem.measures.values())]
        )
        measures = Batch(inner, len(times))(self.states(times).reshape(len(times), -1), samples.parameters)[0][..., 0]
        extras = np.zeros((len(times), problem.extras.numel()))
        extras[:, 5:11] = self.footprints(times).reshape(-1, 6)
        inputs = [ca.vertcat(*problem.symbols.values()), problem.extras, problem.parameters]
        found: dict[str, Array] = {}
        for kind in np.unique(samples.kinds):
            at, readings = samples.kinds == kind, _readings(problem.instants[kind])
            batch = Batch(ca.Function("read", inputs, list(readings.values())), int(at.sum()))
            for name, values in zip(readings, batch(measures[at], extras[at], samples.parameters[at]), strict=True):
                found.setdefault(name, np.zeros((len(times), values.shape[1])))[at] = values[..., 0]
        return found

    def stances(self, seconds: float) -> tuple[Array, Array]:
        """As `Motion.stances`, over the first `seconds`."""
        first, end, _, length = self._stride
        # A stride ends on an event, which rounding must not leave out.
        seconds += 1e-9
        more = int(seconds / length) if self.plan.periodic else self.plan.repeats
        order = [*range(end), *[*range(first, end)] * more, *range(end, len(self.plan.stages))]
        edges, found = np.concatenate([[-np.inf], np.cumsum(self.unknowns.durations[order])[:-1], [np.inf]]), []
        for side in (0, 1):
            down = np.array([stage.contacts[side] != AIR for stage in self.plan.stages])[order]
            spans = edges[np.flatnonzero(np.diff(down, prepend=False, append=False))].reshape(-1, 2)
            found.append(np.where(spans > seconds, np.inf, spans)[spans[:, 0] <= seconds])
        return found[0], found[1]
