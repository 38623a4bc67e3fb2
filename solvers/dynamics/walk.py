"""`ddp-walk`: a periodic gait from effort and limits alone."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..blending.blend import Mixer
from ..refusal import NoSolution
from . import fddp
from .gait import Gait, gait_of
from .guess import first_guess
from .model import DOF, FLOATING, MIRROR, NAMES
from .phase_ends import chain
from .phases import Schedule
from .poses import cycle_poses, speed_for_stride, steady_walk
from .riccati import Seam
from .shooting import STATES, Engine, Shooting
from .signals import MARGINS, SIGNAL
from .walk_costs import Condition, cone_rows, gait_costs, ground_for, limit_costs
from .walker import INTERVAL, Walker, condition_of, schedule_of

WEIGHTS = Path(__file__).resolve().parents[2] / "presets" / "dynamics_weights.json"
_SEAM_STIFFNESS = 1e3
_FIRMNESS = (1.0, 10.0, 100.0)
_FOOT_SLACK = 0.005
"""In leg lengths."""
_CONE = [fault for fault, rows in MARGINS.items() for _ in rows]


def fitted_weights() -> dict[str, float]:
    return json.loads(WEIGHTS.read_text(encoding="utf-8"))["weights"]


@dataclass(frozen=True)
class WalkProblem:
    engine: Engine
    schedule: Schedule
    condition: Condition
    weights: Mapping[str, float]

    @classmethod
    def of(
        cls, engine: Engine, walker: Walker, mixer: Mixer, weights: Mapping[str, float], interval: float = INTERVAL
    ) -> "WalkProblem":
        return cls(engine, schedule_of(walker, mixer, weights, interval), condition_of(walker), weights)

    def shooting(self, firmness: float = 1.0) -> Shooting:
        model, schedule, condition = self.engine.model, self.schedule, self.condition
        costs = gait_costs(model, schedule, condition, self.weights) + limit_costs(model, schedule, condition, firmness)
        ground = ground_for(model, schedule.gravity, condition.friction, self.weights)
        return Shooting(self.engine, schedule.nodes, costs, ground)

    def seam(self) -> Seam:
        """A step ends as the mirror image of its start, and a cycle as its start, further on."""
        steps = len(self.schedule.durations) // 4
        wrap = np.kron(np.eye(2), MIRROR if steps == 1 else np.eye(DOF))
        stiffness = _SEAM_STIFFNESS * len(self.schedule.nodes) * self.shooting().damping[:STATES]
        return Seam(wrap, np.eye(STATES)[0] * steps * self.schedule.footholds.stride / 2, stiffness, np.zeros(STATES))

    def guess(self, curve: Callable[[Array], Array]) -> fddp.Iterate:
        return fddp.Iterate(*first_guess(self.engine, self.schedule, curve), self.seam())

    def walking_guess(self, mixer: Mixer) -> fddp.Iterate:
        """From the library's walk that has the same stride."""
        body, stride = self.engine.model.body, self.schedule.footholds.stride
        walk = steady_walk(mixer, body, speed_for_stride(mixer, stride / body.size) * body.tempo)
        ends = chain(self.engine, cycle_poses(walk))
        return self.guess(lambda progress: ends.at(progress) * [stride / ends.footholds.stride, *np.ones(DOF - 1)])

    def breach(self, readings: Array) -> str:
        """The limit that a solution breaks, in words, or nothing."""
        schedule, condition, leg = self.schedule, self.condition, self.engine.model.body.leg
        cones = np.where(cone_rows(schedule), readings[:, SIGNAL["cone"]], 0).reshape(-1, len(_CONE)).min(axis=0)
        effort = np.abs(readings[:, SIGNAL["torque"]]).max(axis=0) / condition.limits
        poses = readings[:, SIGNAL["configuration"]]
        beyond = np.maximum(condition.ranges[0] - poses, poses - condition.ranges[1]).max(axis=0)
        missed = (readings[:, SIGNAL["misplacement"]] * schedule.landing).reshape(-1, 6)[:, :3]
        if effort.max() > 1:
            return f"{NAMES[FLOATING + effort.argmax()]} would need {effort.max():.0%} of its strength"
        if cones.min() < 0:
            return f"a foot would {_CONE[cones.argmin() if cones[0] >= 0 else 0]}"
        if beyond.max() > 0:
            return f"{NAMES[beyond.argmax()]} would pass its range by {np.degrees(beyond.max()):.1f}°"
        if np.abs(missed).max() > _FOOT_SLACK * leg:
            return "a foot would not reach its foothold"
        if readings[:, SIGNAL["soles"]][:, 2::3].min() < -_FOOT_SLACK * leg:
            return "a foot would not clear the ground"
        return ""

    def solve(
        self,
        guess: fddp.Iterate,
        settings: fddp.Settings,
        watch: Callable[[fddp.Iterate], None] = lambda _: None,
    ) -> Gait:
        """Solve with ever firmer barriers until every limit holds."""
        at = guess
        for firmness in _FIRMNESS:
            problem = self.shooting(firmness)
            at = fddp.solve(problem, at, settings, watch)
            readings = problem.read(at.states, at.controls)
            breach = self.breach(readings) if np.isfinite(readings).all() else ""
            if at.converged and not breach:
                return gait_of(self.engine.model, self.schedule, at, readings)
            if not at.converged:
                break
            assert at.seam
            at = replace(at, seam=replace(self.seam(), pull=at.seam.pull))
        if breach and at.gap < 0.1:
            cause = f"No such walk was found, since {breach}"
        else:
            cause = f"The solve diverged after {at.iterations} iterations" + (breach and f", where {breach}")
        raise NoSolution(f"{cause}: ease the speed, step, load or impairment.")
