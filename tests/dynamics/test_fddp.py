"""The solver, on systems that are no bodies."""

import numpy as np
import pytest
from scipy.optimize import minimize

from footfall.solvers.dynamics import fddp
from footfall.solvers.dynamics.riccati import Expansion, Seam

NODES, STEP = 12, 0.15
AIMS = np.column_stack([np.sin(np.linspace(0, 6, NODES + 1)) + 1, np.zeros(NODES + 1)])


class Pendulum:
    """It follows `AIMS` with little torque. Without gravity it is linear."""

    damping = np.ones(3)

    def __init__(self, gravity, effort=0.05):
        self.gravity, self.weights = gravity, np.array([1, 0.1, effort])

    def advance(self, node, state, control):
        return control, state + STEP * np.array([state[1], control[0] - self.gravity * np.sin(state[0])])

    def _errors(self, states, controls):
        return np.column_stack([states - AIMS, np.append(controls, 0)])

    def cost(self, states, controls):
        return float(np.sum(self.weights * self._errors(states, controls) ** 2))

    def following(self, states, controls):
        return np.array([self.advance(0, *pair)[1] for pair in zip(states[:-1], controls, strict=True)])

    def expand(self, states, controls):
        transitions = np.array([[[1, STEP, 0], [-STEP * self.gravity * np.cos(x), 1, STEP]] for x in states[:-1, 0]])
        gradients = 2 * self.weights * self._errors(states, controls)
        hessians = np.tile(np.diag(2 * self.weights), (NODES + 1, 1, 1))
        return Expansion(self.following(states, controls), transitions, gradients, hessians)


def broken_guess(seam=None):
    return fddp.Iterate(np.random.default_rng(0).normal(size=(NODES + 1, 2)), np.zeros((NODES, 1)), seam)


def by_slsqp(problem, boundary):
    def parts(x):
        return x[:-NODES].reshape(-1, 2), x[-NODES:, None]

    def equalities(x):
        states, controls = parts(x)
        return np.append(problem.following(states, controls) - states[1:], boundary(states))

    constraints = {"type": "eq", "fun": equalities}
    found = minimize(lambda x: problem.cost(*parts(x)), np.zeros(3 * NODES + 2), constraints=constraints, tol=1e-12)
    return found.fun, parts(found.x)[0]


@pytest.mark.parametrize("gravity", [0, 4])
def test_it_finds_the_optimum_from_a_guess_full_of_gaps(gravity):
    problem, guess = Pendulum(gravity), broken_guess()
    found = fddp.solve(problem, guess, fddp.Settings(tolerance=1e-10))
    cost, states = by_slsqp(problem, lambda states: states[0] - guess.states[0])
    assert found.converged and found.cost == pytest.approx(cost, rel=1e-6)
    assert found.states == pytest.approx(states, abs=1e-3)
    assert problem.following(found.states, found.controls) == pytest.approx(found.states[1:], abs=1e-9)


def test_a_linear_problem_takes_one_step():
    problem, costs = Pendulum(0), []
    found = fddp.solve(problem, broken_guess(), fddp.Settings(damping=1e-12), lambda at: costs.append(at.cost))
    assert costs[0] == pytest.approx(found.cost, rel=1e-9)


def test_a_cycle_chooses_its_first_state_and_closes():
    problem, shift = Pendulum(4), np.array([0.3, 0])
    seam = Seam(np.eye(2), shift, np.full(2, 100.0), np.zeros(2))
    found = fddp.solve(problem, broken_guess(seam), fddp.Settings(tolerance=1e-10))
    cost, _ = by_slsqp(problem, lambda states: states[-1] - states[0] - shift)
    assert found.converged and found.cost == pytest.approx(cost, rel=1e-5)
    assert found.states[-1] - found.states[0] == pytest.approx(shift, abs=1e-7)


@pytest.mark.parametrize("problem", [Pendulum(np.nan), Pendulum(4, effort=-1)], ids=["undefined", "unbounded"])
def test_a_problem_without_an_optimum_is_not_called_converged(problem):
    assert not fddp.solve(problem, broken_guess(), fddp.Settings(60)).converged
