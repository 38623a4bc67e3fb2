"""The model and its contact dynamics, against other engines and finite differences."""

import numpy as np
import pytest

from footfall.formats.urdf import urdf_text
from footfall.solvers.body.humanoid import ADULT, MIRRORED
from footfall.solvers.dynamics import fddp
from footfall.solvers.dynamics.contacts import Node
from footfall.solvers.dynamics.guess import first_guess
from footfall.solvers.dynamics.model import DOF, MIRROR, NAMES, build_model, to_configurations, to_orientations
from footfall.solvers.dynamics.paper import paper_costs, paper_schedule
from footfall.solvers.dynamics.phases import PAPER, ROLLING, Schedule
from footfall.solvers.dynamics.shooting import Shooting, integrate
from footfall.solvers.dynamics.signals import Ground


def shaken(engine, ends, pattern):
    """A coarse cycle with impacts, and states and torques that are near a walk's but obey nothing."""
    schedule, random = Schedule(pattern, ends.durations, ends.footholds, 9.81, 0.1, True), np.random.default_rng(1)
    states, controls = first_guess(engine, schedule, ends.at)
    states, controls = states + random.normal(0, 0.05, states.shape), controls + random.normal(0, 1, controls.shape)
    return Shooting(engine, schedule.nodes, [], Ground()), states, controls


def test_it_has_the_papers_size():
    model = build_model(ADULT, 71)
    assert (DOF, np.count_nonzero(model.masses)) == (42, 19) and model.mass == pytest.approx(71)


def test_configurations_survive_the_humanoid_and_mirror_as_it_does():
    poses, flip = np.random.default_rng(0).uniform(-0.7, 0.7, (5, DOF)), np.diag([1, -1, 1])
    assert to_configurations(poses[:, :3], to_orientations(poses)) == pytest.approx(poses)
    assert to_orientations(poses @ MIRROR) == pytest.approx(flip @ to_orientations(poses)[:, list(MIRRORED)] @ flip)


@pytest.mark.parametrize("pattern", [PAPER, ROLLING], ids=["paper", "rolling"])
def test_pinocchio_agrees_given_our_urdf(ask, engine, ends, pattern):
    problem, states, controls = shaken(engine, ends, pattern)
    answer = ask("dynamics", problem, states, controls)
    ours = [engine.dynamics.forward(*at) for at in zip(problem.nodes, states[:-1], controls, strict=True)]
    assert answer["freedoms"] == 42 and answer["mass"] == pytest.approx(75)
    assert np.abs(answer["outcomes"] - ours).max() < 1e-8


def test_mujoco_agrees_given_our_urdf(engine):
    mujoco = pytest.importorskip("mujoco")
    model = mujoco.MjModel.from_xml_string(urdf_text(engine.model))
    model.opt.disableflags |= mujoco.mjtDisableBit.mjDSBL_CONSTRAINT
    data, order = mujoco.MjData(model), [model.joint(name).dofadr[0] for name in NAMES]
    data.qpos[order], data.qvel[order], data.qacc[order] = q, v, a = np.random.default_rng(2).normal(0, 0.5, (3, DOF))
    mujoco.mj_inverse(model, data)
    matrix, bias = engine.dynamics.system(Node(0.01, np.zeros(0, int), np.zeros((2, 3)), 9.81), np.append(q, v))
    assert matrix @ a + bias == pytest.approx(data.qfrc_inverse[order], abs=1e-4)


def test_derivatives_agree_with_finite_differences(engine, ends):
    problem, states, controls = shaken(engine, ends, ROLLING)
    schedule = Schedule(PAPER, ends.durations, ends.footholds, 9.81, 0.1, True)
    problem.costs, random = paper_costs(engine, schedule, ends), np.random.default_rng(3)
    along = 1e-6 * random.normal(size=(len(states), 120))
    moved = []
    for sign in (1, -1):
        at = states + sign * along[:, :84], controls + sign * along[:-1, 84:]
        moved.append((problem.expand(*at).following, problem.cost(*at)))
    model = problem.expand(states, controls)
    expected = (model.transitions @ along[:-1, :, None])[..., 0]
    assert (moved[0][0] - moved[1][0]) / 2 == pytest.approx(expected, rel=1e-4, abs=1e-10)
    assert (moved[0][1] - moved[1][1]) / 2 == pytest.approx(np.vdot(model.gradients, along), rel=1e-5)


def test_an_impact_stops_the_foot_and_adds_no_energy(engine, ends):
    problem, states, controls = shaken(engine, ends, ROLLING)
    impacts = [index for index, node in enumerate(problem.nodes) if not node.duration]
    assert len(impacts) == 4
    for index in impacts:
        node, state = problem.nodes[index], states[index]
        after = integrate(node, state, engine.dynamics.forward(node, state, controls[index]))[DOF:]
        matrix, _ = engine.dynamics.system(node, state)
        assert np.abs(matrix[DOF:, :DOF] @ after).max() < 1e-9
        assert after @ matrix[:DOF, :DOF] @ after < state[DOF:] @ matrix[:DOF, :DOF] @ state[DOF:]


def test_baumgarte_draws_a_stray_foot_back(engine, ends):
    schedule = paper_schedule(ends, 9.81, 0.002)
    states, controls = first_guess(engine, schedule, ends.at)
    first = np.flatnonzero(schedule.phases == 1)[0]
    node, state = schedule.nodes[first], states[first] + 0.01 * np.eye(84)[2]
    for _ in range(12):
        state = integrate(node, state, engine.dynamics.forward(node, state, controls[first]))
    assert np.abs(engine.signals.of_pose("misplacement", state[:DOF], node.prints)[0][node.rows]).max() < 2e-4


def test_crocoddyl_reaches_the_same_cost(ask, engine, ends):
    schedule = Schedule(PAPER, ends.durations[:4], ends.footholds, 9.81, 0.02)
    problem = Shooting(engine, schedule.nodes, paper_costs(engine, schedule, ends), Ground())
    guess = first_guess(engine, schedule, ends.at)
    ours = fddp.solve(problem, fddp.Iterate(*guess), fddp.Settings(100, 1e-6))
    theirs = ask("solve", problem, *guess, iterations=200, tolerance=1e-6 * ours.cost)
    assert ours.converged and theirs["converged"] and ours.cost == pytest.approx(theirs["cost"], rel=0.01)
    assert problem.cost(theirs["states"], theirs["controls"]) == pytest.approx(theirs["cost"], rel=1e-3)
