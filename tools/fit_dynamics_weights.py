"""Fit the weights of `ddp-walk` to the adult norms at 1.2 m/s, by inverse optimal control.

python tools/fit_dynamics_weights.py FOLDER_OF_NORM_TABLES [ROUNDS]

It writes presets/dynamics_weights.json. The outer problem is least squares on the curves, in
the norms' standard deviations, over the weights' logarithms. The solved gait's derivative by a weight is one
Newton step of the inner problem with that weight changed. The norms hold no trunk, so its twist is
fitted to the built-in walk's. A round takes about four seconds.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from footfall.formats.library import read_library
from footfall.solvers.arrays import Array
from footfall.solvers.blending.blend import Mixer
from footfall.solvers.body.humanoid import ADULT
from footfall.solvers.dynamics import fddp
from footfall.solvers.dynamics.gait import Gait, gait_of
from footfall.solvers.dynamics.model import INDEX, to_configurations
from footfall.solvers.dynamics.norms import Norm, likeness
from footfall.solvers.dynamics.poses import steady_walk
from footfall.solvers.dynamics.riccati import backward
from footfall.solvers.dynamics.shooting import STATES, Engine
from footfall.solvers.dynamics.walk import WEIGHTS, WalkProblem
from footfall.solvers.dynamics.walker import make_walker
from footfall.solvers.refusal import NoSolution
from footfall.solvers.scenario import Scenario
from footfall.tools.norm_tables import read_norm

SPEED = 1.2
EMPHASIS = {"knee_flexion": 2.5, "hip_flexion": 1.5, "ankle_dorsiflexion": 1.5, "grf_vertical": 3.0}
EMPHASIS |= {"pelvis_obliquity": 2.0, "pelvis_rotation": 2.0}
EMPHASIS |= {"hip_rotation": 0.3, "grf_medial": 0.3, "hip_abductor_moment": 0.3, "knee_extensor_moment": 0.7}
TRUNK = {"lumbar_rotation": 4, "thoracic_rotation": 4}
"""The freedoms that are held to the built-in walk's, and the degrees that count as one deviation."""
FIXED = (
    "arm_side",
    "neck",
    "gaze",
    "ankle_side",
    "toes",
    "hip_twist",
    "force.roll",
    "force.twist",
    ".arm",
    "elbow",
    "counterswing",
    "acceleration.pelvis_side",
    "spring.up",
)
"""These keep their first values. The curves say little of most; a fit at one speed would tune the arms to
resonate at another, and would let the pendulum overrule the effort."""
PRIOR = 0.3
"""What it costs to change a weight e-fold. With 0.05 the fit is closer at its own speed, and crouches at the others."""

_JOINTS = {
    "hip": (5, 0.2, 0.005, 3e-4),
    "hip.swing": (40, 0.01, 0.005, 3e-4),
    "hip_side": (0.3, 0.2, 0.01, 1e-3),
    "hip_twist": (10, 0.5, 0.05, 3e-4),
    "knee": (5, 0.003, 0.002, 1e-3),
    "knee.swing": (20, 0.001, 5e-4, 1e-3),
    "ankle": (2, 0.2, 0.003, 1e-3),
    "ankle.swing": (1, 0.5, 0.003, 1e-3),
    "ankle_side": (10, 0.5, 0.03, 1e-4),
    "toes": (10, 0.05, 0.003, 2e-5),
    "toes.swing": (10, 0.2, 0.003, 2e-5),
    "pelvis": (0, 5, 0.1, 1e-3),
    "pelvis_side": (0, 0.7, 0.03, 3e-3),
    "pelvis_twist": (0, 0.1, 0.02, 3e-3),
    "trunk": (10, 2, 0.05, 1e-3),
    "trunk_twist": (10, 0.3, 0.01, 3e-4),
    "neck": (10, 1, 0.1, 1e-3),
    "arm": (30, 0, 0.003, 3e-4),
    "elbow": (100, 0, 0.003, 3e-4),
    "arm_side": (30, 1, 0.05, 1e-4),
}
START = {
    f"{kind}.{group}": float(value)
    for group, values in _JOINTS.items()
    for kind, value in zip(("torque", "posture", "speed", "acceleration"), values, strict=True)
    if value
}
START |= {"acceleration.level": 0.3, "acceleration.up": 0.3, "landing": 0.05, "stance_knee": 0.05}
START |= {"force.shear": 0.5, "force.vertical": 0.3, "force.handover": 0.2}
START |= {"force.roll": 10, "force.pitch": 0.01, "force.twist": 5, "counterswing": 1.0}
START |= {"spring.level": 0.1, "spring.up": 1.2, "spring.stiffness": 22, "spring.slack": 0.02}
START |= {"poise.bank": 5, "poise.pitch": 8, "poise.heading": 0.3, "poise.gaze": 2}
START |= {"timing.heel_off": 0.7, "timing.foot_flat": 0.65}


class Fit:
    def __init__(self, norm: Norm) -> None:
        self.norm, self.mixer, self.start = norm, Mixer(read_library()), START
        self.walker = make_walker(Scenario("fit", "dynamics", {"speed": SPEED}), ADULT, SPEED)
        self.engine = Engine(self.walker.model)
        self.names = [name for name in self.start if not any(word in name for word in FIXED)]
        self.scales = np.array([0.06 if name.startswith("timing") else 1.0 for name in self.names])
        walk = steady_walk(self.mixer, ADULT, SPEED)
        strike = round(walk.stances[0][1, 0] * walk.rate)
        self.trunk = to_configurations(walk.pelvis, walk.orientations)[strike : strike + 100]

    def problem(self, changes: Array) -> WalkProblem:
        factors = zip(self.names, np.exp(changes * self.scales), strict=True)
        weights = self.start | {name: self.start[name] * factor for name, factor in factors}
        return WalkProblem.of(self.engine, self.walker, self.mixer, weights)

    def misfit(self, gait: Gait) -> Array:
        curves, norm, poses = gait.curves(0), self.norm, gait.over_cycle(gait.configurations[:-1], 0)
        rows = [
            EMPHASIS.get(name, 1) * (curves[name] - mean) / (norm.deviations[name] + norm.deviations[name].mean()) * 2
            for name, mean in norm.means.items()
        ]
        rows += [np.degrees(poses - self.trunk)[:, INDEX[name]] / scale for name, scale in TRUNK.items()]
        return np.concatenate(rows) / 10

    def _after_a_step(self, problem: WalkProblem, at: fddp.Iterate) -> Array:
        shooting = problem.shooting()
        model = shooting.expand(at.states, at.controls)
        steps = backward(model, at.states, 1e-6 * shooting.damping, at.seam).steps
        states, controls = at.states + steps[:, :STATES], at.controls + steps[:-1, STATES:]
        for node, control in enumerate(controls):
            controls[node], _ = shooting.advance(node, states[node], control)
        return self.misfit(gait_of(self.engine.model, problem.schedule, at, shooting.read(states, controls)))

    def jacobian(self, changes: Array, gait: Gait) -> Array:
        problem = self.problem(changes)
        assert gait.solved.seam
        at = replace(gait.solved, seam=replace(problem.seam(), pull=gait.solved.seam.pull))
        base, columns = self._after_a_step(problem, at), []
        for direction in np.eye(len(changes)):
            # A change of timing must not change the number of nodes.
            tries = ((size, self.problem(changes + size * direction)) for size in (0.02, -0.02))
            size, near = next(t for t in tries if np.array_equal(t[1].schedule.phases, problem.schedule.phases))
            columns.append((self._after_a_step(near, at) - base) / size)
        return np.array(columns).T

    def solve(self, changes: Array, near: Gait | None) -> tuple[float, Gait]:
        problem = self.problem(changes)
        guess = problem.guess(near.at) if near else problem.walking_guess(self.mixer)
        gait = problem.solve(guess, fddp.Settings(60, gap=1e-4))
        return float(np.sum(self.misfit(gait) ** 2) + PRIOR**2 * changes @ changes), gait

    def save(self, changes: Array) -> None:
        weights = {name: float(f"{value:.3g}") for name, value in self.problem(changes).weights.items()}
        WEIGHTS.write_text(json.dumps({"version": 1, "weights": weights}, indent=1) + "\n")


def main(folder: Path, rounds: int) -> None:
    fit = Fit(read_norm(folder, "natural"))
    changes, damping = np.zeros(len(fit.names)), 0.1
    score, gait = fit.solve(changes, None)
    for _ in range(rounds):
        jacobian = fit.jacobian(changes, gait)
        gradient = jacobian.T @ fit.misfit(gait) + PRIOR**2 * changes
        for _ in range(4):
            step = -np.linalg.solve(jacobian.T @ jacobian + (PRIOR**2 + damping) * np.eye(len(changes)), gradient)
            step /= max(np.abs(step).max() / 1.5, 1)
            try:
                trial_score, trial = fit.solve(changes + step, gait)
            except NoSolution:
                trial_score = np.inf
            if trial_score < score:
                changes, score, gait, damping = changes + step, trial_score, trial, damping / 3
                break
            damping *= 6
        else:
            return
        fit.save(changes)
        figures = {name: round(value, 3) for name, value in likeness(gait.curves(0), fit.norm).items()}
        print(f"{score:.3f} after {gait.solved.iterations} iterations", figures, flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 6)
