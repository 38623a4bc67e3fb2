"""Feasibility-driven differential dynamic programming (Mastalli et al. 2020), for any discrete-time system.

A first guess need not obey the dynamics: a step of length `a` leaves `1 - a` of each gap between nodes open.
A cycle's seam is closed by an augmented Lagrangian.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..arrays import Array
from .riccati import Expansion, Policy, Seam, backward

_LENGTHS = 0.5 ** np.arange(8)
_LEAST_DAMPING, _MOST_DAMPING = 1e-7, 1e7


class Problem(Protocol):
    damping: Array
    """(states + controls,): the metric in which steps are kept short."""

    def expand(self, states: Array, controls: Array) -> Expansion:
        """The derivatives along a trajectory: (nodes + 1, states) and (nodes, controls)."""

    def advance(self, node: int, state: Array, control: Array) -> tuple[Array, Array]:
        """The control applied and the next state, in a rollout near the trajectory last expanded.

        The problem may amend the control by terms of second order, to stay nearer to its expansion.
        """

    def cost(self, states: Array, controls: Array) -> float:
        """The cost of the trajectory that was last expanded or rolled out."""


@dataclass(frozen=True)
class Settings:
    iterations: int = 200
    tolerance: float = 1e-4
    """The share of the cost that a further step must promise."""
    gap: float = 1e-7
    damping: float = 1e-2
    """At the start."""


@dataclass(frozen=True)
class Iterate:
    states: Array
    controls: Array
    seam: Seam | None = None
    """Without one, the first state is fixed."""
    cost: float = np.inf
    gap: float = np.inf
    """The largest, the seam's included."""
    iterations: int = 0
    converged: bool = False


def _roll_out(problem: Problem, at: Iterate, gaps: Array, policy: Policy, length: float) -> Iterate | None:
    n = at.states.shape[1]
    states, controls = at.states + length * policy.steps[:, :n], at.controls + length * policy.steps[:-1, n:]
    stray = np.zeros(n)
    for node, gain in enumerate(policy.gains):
        controls[node], following = problem.advance(node, states[node], controls[node] + gain @ stray)
        following = following - (1 - length) * gaps[node]
        stray = following - states[node + 1]
        if not stray @ stray < 1e8:
            return None
        states[node + 1] = following
    return replace(at, states=states, controls=controls, cost=problem.cost(states, controls))


def _merit(at: Iterate) -> float:
    return at.cost + (at.seam.cost(at.seam.gap(at.states)) if at.seam else 0.0)


def _search(problem: Problem, at: Iterate, gaps: Array, policy: Policy) -> tuple[Iterate, float]:
    """The longest step that does about as well as promised, and its length; 0 if there is none."""
    for length in _LENGTHS:
        trial = _roll_out(problem, at, gaps, policy, length)
        if trial is None:
            continue
        change, expected = _merit(trial) - _merit(at), policy.expected(length)
        # Closing gaps may cost something.
        if change <= (0.1 if expected < 0 else 2.0) * expected + 1e-11 * abs(at.cost):
            return trial, float(length)
    return at, 0.0


def _tightened(seam: Seam, states: Array, settled: bool) -> Seam:
    pull = seam.pull + seam.stiffness * seam.gap(states)
    return replace(seam, pull=pull, stiffness=seam.stiffness * (4.0 if settled else 1.0))


def solve(
    problem: Problem, guess: Iterate, settings: Settings, watch: Callable[[Iterate], None] = lambda _: None
) -> Iterate:
    """Improve on `guess` until it is optimal and has no gaps, or until it cannot be improved."""
    at, damping, model = replace(guess, converged=False), settings.damping, None
    settled, stiffenings, length = False, 0, 1.0
    for _ in range(settings.iterations):
        if model is None:
            model = problem.expand(at.states, at.controls)
            at = replace(at, cost=problem.cost(at.states, at.controls))
        gaps = model.following - at.states[1:]
        if not (np.isfinite(at.cost) and np.isfinite(gaps).all()) or damping > _MOST_DAMPING:
            break
        at = replace(at, iterations=at.iterations + 1)
        try:
            policy = backward(model, at.states, damping * problem.damping, at.seam)
        except np.linalg.LinAlgError:
            damping = max(damping * 10, 1e-3)
            continue
        with np.errstate(all="ignore"):
            at, length = _search(problem, at, gaps, policy)
        inner = (1 - length) * float(np.abs(gaps).max())
        at = replace(at, gap=max(inner, float(np.abs(at.seam.gap(at.states)).max()) if at.seam else 0.0))
        watch(at)
        small = abs(policy.expected(1.0)) <= settings.tolerance * abs(at.cost)
        # Under heavy damping every step is small, so only a lightly damped one shows that the optimum is near.
        settled = settled or (small and inner <= settings.gap and damping <= 1.0)
        if settled and at.gap <= settings.gap:
            at = replace(at, converged=True)
            break
        if settled and at.seam:
            # What is left is to close the seam, by the shortest of steps.
            damping = min(max(damping * 10, 1e-2), 1e3)
        elif length == 1:
            damping = max(damping / 4, _LEAST_DAMPING)
        elif length < 0.3:
            damping = max(damping * (4 if length else 30), 1e-4)
        if length:
            model = None
        if at.seam and length == 1:
            at = replace(at, seam=_tightened(at.seam, at.states, settled and stiffenings < 7))
            stiffenings += settled
    if not length:
        # Leave the problem at the answer, and not at a rejected trial.
        problem.expand(at.states, at.controls)
    return at
