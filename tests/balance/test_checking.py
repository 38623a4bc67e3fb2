"""The physics of a motion from its frames, against closed forms and the solver's exact figures."""

from dataclasses import replace

import numpy as np
import pytest

from footfall.solvers.balance.checking import Burden, at_the_hands, check
from footfall.solvers.balance.footing import find_footing
from footfall.solvers.balance.playback import Playback
from footfall.solvers.body import rotations as rot
from footfall.solvers.body.humanoid import ADULT, GRAVITY, JOINTS
from footfall.solvers.body.motion import Motion

ALWAYS, NEVER = np.array([[-np.inf, np.inf]]), np.zeros((0, 2))
TIMES = np.arange(31) / 30


def statue(ahead=0.0, up=0.0, stances=ALWAYS):
    pelvis = np.outer(ahead + 0 * TIMES, rot.X) + np.outer(ADULT.hip_height + up + 0 * TIMES, rot.Z)
    return Motion(ADULT, 30, pelvis, np.tile(np.eye(3), (len(TIMES), len(JOINTS), 1, 1)), (stances, stances))


def test_standing_presses_its_weight_under_its_centre():
    physics = check(statue(), Burden(mass=60))
    assert physics.force[9] == pytest.approx([0, 0, 60 * GRAVITY], abs=1e-6)
    assert physics.zmp == pytest.approx(physics.com * [1, 1, 0], abs=1e-9)
    assert np.ptp(physics.polygons[9], axis=0) == pytest.approx([0.245, 0.264, 0], abs=1e-3)
    assert not len(physics.falls) and not len(physics.slips) and physics.margin.min() > 0.03


def test_acceleration_moves_the_zmp_as_for_a_cart_on_a_table():
    physics = check(statue(ahead=1.5 * TIMES**2), Burden(friction=0.3))
    assert (physics.com - physics.zmp)[:, 0] == pytest.approx(physics.com[:, 2] * 3 / GRAVITY)
    assert physics.friction == pytest.approx(3 / GRAVITY)
    assert physics.falls.tolist() == physics.slips.tolist() == [[0, 30]]
    assert not len(check(statue(ahead=1.5 * TIMES**2), Burden(friction=0.31)).slips)


def test_a_push_from_upright_falls_and_a_load_adds_its_weight():
    motion = statue()
    assert len(check(motion, Burden(outside=at_the_hands(motion, 200, 0, GRAVITY))).falls)
    loaded = check(motion, Burden(mass=60, outside=at_the_hands(motion, 0, 20, GRAVITY)))
    assert loaded.force[:, 2] == pytest.approx(80 * GRAVITY) and not len(loaded.falls)


@pytest.mark.parametrize(("gravity", "falls"), [(GRAVITY, False), (0.3 * GRAVITY, True)])
def test_a_jump_must_fall_as_gravity_does(gravity, falls):
    flight = statue(up=gravity / 2 * TIMES * (1 - TIMES), stances=NEVER)
    assert bool(len(check(flight, Burden()).falls)) == falls


@pytest.mark.parametrize("name", ["push", "uphill", "downhill", "carry-one-hand"])
def test_it_agrees_with_the_solver_from_frames_alone(solved, name):
    trajectory = solved(name)[0]
    playback = Playback(trajectory, 3.0, 180, 60, ADULT)
    readings, motion = playback.readings, playback.motion
    outside = (readings["outside"].reshape(-1, 2, 3) @ playback.tilt.T).reshape(-1, 6)
    physics = check(motion, Burden(75, outside=outside))
    assert find_footing(motion).normals == pytest.approx(np.tile(playback.tilt[:, 2], (181, 1)), abs=0.02)
    assert np.median(np.linalg.norm(physics.zmp - playback.points(readings["zmp"]), axis=1)) < 0.015
    assert not len(physics.falls) and not len(physics.slips)
    slow_motion = replace(motion, rate=12, stances=tuple(5 * stances for stances in motion.stances))
    assert len(check(slow_motion, Burden(75, outside=outside)).falls)
