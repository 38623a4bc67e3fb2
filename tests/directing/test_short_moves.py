import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scenery import target
from staging import joints

from footfall.scene.conditions import Actor, Conditions
from footfall.scene.marks import read_tracks
from footfall.scene.touring import TourOptions, Visit, plan_visits
from footfall.solvers.body.humanoid import ADULT
from footfall.solvers.directing.short_plan import Stance, plan_steps
from footfall.solvers.stepping.detection import detect
from footfall.solvers.stepping.study import measure_trial

STANCE = Stance(ADULT, np.array([0.09j, -0.09j]), np.array([0.1, -0.1]))
ANGLES = st.floats(-np.pi, np.pi)


@given(st.floats(0.05, 0.7), ANGLES, ANGLES, st.sampled_from(["AUTO", "LINE_OF_SIGHT", "SHORTEST_PATH"]))
def test_at_most_five_alternating_steps_from_the_targets_side_end_in_its_stance(far, bearing, heading, strategy):
    place = far * np.exp(1j * bearing)
    steps = plan_steps(STANCE, place, heading, strategy)
    assert 2 <= len(steps) <= 5 and np.diff([step.side for step in steps]).all()
    assert abs(place.imag) < 0.01 or steps[0].side == (place.imag < 0)
    for step in steps[-2:]:
        assert step.place == pytest.approx(place + STANCE.places[step.side] * np.exp(1j * heading))


def test_the_detector_finds_the_planned_steps(bpy, figure):
    actor, random = Actor.of(figure, Conditions()), np.random.default_rng(3)
    for _ in range(12):
        target(*random.uniform(-0.48, 0.48, 2), random.uniform(-180, 180))
        bpy.ops.footfall.walk_to()
        steps = [step for step in plan_visits(actor, TourOptions((Visit("Empty"),)), 1)[0].move.steps if step.counts]
        tracks = read_tracks(figure)
        trial = measure_trial("", "", tracks, detect(tracks, "STEPPING"))
        assert (trial.steps, trial.starting_foot) == (len(steps), ("left", "right")[steps[0].side])


def test_the_weight_shifts_before_the_first_foot_leaves(bpy, figure):
    target(0.5, 0)
    bpy.ops.footfall.walk_to()
    at = joints(figure, ["thigh.L", "thigh.R", "toe.L", "toe.R"])
    left, right = (np.linalg.norm(at[:, 2:] - at[0, 2:], axis=2) > 0.01).argmax(axis=0)
    assert left < right and at[left, :2, 0].mean() < -0.02


def test_a_turn_on_the_spot_pivots_on_the_ball_with_the_heel_up(bpy, figure):
    target(0, 0, 120)
    bpy.ops.footfall.walk_to()
    at = joints(figure, ["foot.L", "foot.R", "toe.L", "toe.R"])
    along = at[:, 2:] - at[:, :2]
    turning = np.abs(np.diff(np.unwrap(np.arctan2(along[..., 1], along[..., 0]), axis=0), axis=0))
    on_the_spot = np.linalg.norm(np.diff(at[:, 2:], axis=0), axis=2) < 5e-4
    heel_up = at[1:, :2, 2] > at[0, :2, 2] + 0.005
    assert (turning * on_the_spot * heel_up).sum() > np.radians(25)


def test_line_of_sight_faces_the_target_and_the_shortest_path_does_not(bpy, figure):
    target(0.6, 0)
    most = {}
    for strategy in ("LINE_OF_SIGHT", "SHORTEST_PATH"):
        bpy.ops.footfall.walk_to(strategy=strategy)
        across = np.subtract(*joints(figure, ["thigh.L", "thigh.R"]).swapaxes(0, 1))
        most[strategy] = np.degrees(np.arctan2(across[:, 1], across[:, 0]).max())
    assert most["LINE_OF_SIGHT"] > 60 and most["SHORTEST_PATH"] < 10


def test_a_target_under_the_character_leaves_it_standing(bpy, figure):
    target(0, 0)
    bpy.ops.footfall.walk_to()
    assert np.ptp(joints(figure), axis=0).max() < 1e-3
