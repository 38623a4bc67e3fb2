import casadi
import numpy as np
import pytest

from footfall.solvers.routes.optimal import WITHIN_REACH, Goal, optimal_trajectory

UNLIMITED = np.full(3, 50.0)


def _by_shooting(goal, heading, count=60):
    """The model as the paper states it, with velocities as states and accelerations as controls, solved by IPOPT."""
    problem = casadi.Opti()
    states, controls, duration = problem.variable(6, count + 1), problem.variable(3, count), problem.variable()
    step, cost = duration / count, duration
    for k in range(count):
        x, y, angle, forward, turn, sideways = casadi.vertsplit((states[:, k] + states[:, k + 1]) / 2)
        cos, sin = casadi.cos(angle), casadi.sin(angle)
        rates = casadi.vertcat(cos * forward - sin * sideways, sin * forward + cos * sideways, turn, controls[:, k])
        problem.subject_to(states[:, k + 1] == states[:, k] + step * rates)
        dx, dy = goal.real - x, goal.imag - y
        cubed = (dx**2 + dy**2 + 1e-9) ** 1.5
        bearing = casadi.atan2(cos * dy - sin * dx, cos * dx + sin * dy + 1e-6) * cubed / (cubed + WITHIN_REACH**3)
        cost += step * (casadi.dot(casadi.DM([1.2, 1.7, 0.7]), controls[:, k] ** 2) + 5.2 * bearing**2)
    problem.subject_to(states[:, 0] == 0)
    problem.subject_to(states[:, -1] == [goal.real, goal.imag, heading, 0, 0, 0])
    problem.subject_to(duration >= 1)
    problem.minimize(cost)
    problem.set_initial(duration, 6)
    problem.set_initial(states[:3, :], np.outer([goal.real, goal.imag, heading], np.linspace(0, 1, count + 1)))
    problem.solver("ipopt", {"print_time": False, "expand": True}, {"print_level": 0, "sb": "yes"})
    solved = problem.solve()
    return solved.value(cost), solved.value(duration), solved.value(states)[:3].T


def test_straight_ahead_takes_the_time_that_the_calculus_gives():
    # The least squared acceleration over d in T is 12 d² / T³.
    assert optimal_trajectory(Goal(4 + 0j, 0.0, UNLIMITED)).duration == pytest.approx((36 * 1.2 * 16) ** 0.25, rel=0.01)


@pytest.mark.parametrize(("goal", "heading"), [(3 + 2j, 1.5), (2 - 1.5j, 0.0)])
def test_it_agrees_with_a_general_solver(goal, heading):
    cost, duration, states = _by_shooting(goal, heading)
    found = optimal_trajectory(Goal(goal, heading, UNLIMITED))
    assert (found.cost, found.duration) == pytest.approx((cost, duration), rel=0.01)
    assert np.abs(found.spline(np.linspace(0, 1, len(states))) - states).max() < 0.03
