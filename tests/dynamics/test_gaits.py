"""Solved gaits, against physics and the adult norms."""

from dataclasses import replace

import numpy as np
import pytest

from footfall.solvers.body.humanoid import ADULT, ADULT_HEIGHT, JOINT
from footfall.solvers.dynamics import fddp
from footfall.solvers.dynamics.model import FREEDOMS, NAMES, strengths
from footfall.solvers.dynamics.norms import humps, likeness, nearest_norm
from footfall.solvers.dynamics.shooting import Engine
from footfall.solvers.dynamics.walk import WalkProblem, fitted_weights
from footfall.solvers.dynamics.walk_costs import standing_posture
from footfall.solvers.dynamics.walker import make_walker
from footfall.solvers.refusal import NoSolution, Refusal
from footfall.solvers.solution import solve
from footfall.tools.norm_tables import read_norm

WALKS = ("ddp-walk", "ddp-heavy", "ddp-moon", "ddp-limp")


def stance_knee(report):
    return report["curves"]["left"]["knee_flexion"][5:45].mean()


def assert_possible(report, friction=0.8):
    assert report["converged"] and report["violation"] < 1e-6
    for force in report["foot_force"].values():
        assert (np.linalg.norm(force[:, :2], axis=1) <= friction * force[:, 2]).all()


@pytest.mark.parametrize("preset", WALKS)
def test_feet_only_push_and_joints_keep_their_limits(solved, preset):
    report = solved(preset).report
    assert_possible(report)
    for freedom, limit in zip(FREEDOMS[6:], strengths(73, ADULT) * (1.35 if "heavy" in preset else 1), strict=True):
        assert freedom.low <= report["angle"][freedom.name].min() <= report["angle"][freedom.name].max() <= freedom.high
        assert np.abs(report["torque"][freedom.name]).max() <= limit


@pytest.mark.parametrize(("preset", "values"), [*((preset, {}) for preset in WALKS), ("ddp-walk", {"impacts": True})])
def test_the_ground_bears_the_weight_over_a_cycle(solved, preset, values):
    report = solved(preset, **values).report
    shares = np.diff(report["time"], append=report["stride_time"]) / report["stride_time"]
    mean = shares @ report["ground_force"] / (report["mass"] * report["gravity"])
    assert mean == pytest.approx([0, 0, 1], abs=0.025)


@pytest.mark.parametrize(("speed", "name"), [(0.85, "very_slow"), (1.2, "natural"), (1.5, "medium")])
def test_it_walks_like_the_norms_at_three_speeds(solved, shared, speed, name):
    report, norm = solved("ddp-walk", speed=speed).report, read_norm(shared("data/norms"), name)
    figures = likeness(report["curves"]["left"], norm)
    assert report["speed"] == pytest.approx(speed)
    assert figures["hip_r"] >= 0.95 and figures["knee_r"] >= 0.9 and figures["ankle_r"] >= 0.75
    assert abs(figures["knee_range_error"]) <= 8 and abs(figures["peak_force_error"]) <= 0.2 and figures["humps"] == 2
    assert nearest_norm(speed).means["knee_flexion"] == pytest.approx(norm.means["knee_flexion"], abs=1.5)


def test_humps_are_counted_past_ripples():
    t = np.linspace(0, np.pi, 60)
    assert [humps(np.sin(t) + 0.01 * np.sin(20 * t)), humps(np.sin(t) + 0.35 * np.sin(3 * t))] == [1, 2]


@pytest.mark.parametrize(("height", "mass"), [(1.55, 100), (1.95, 50)])
def test_the_most_unlike_bodies_walk(task, height, mass):
    report = solve(task("ddp-walk", ADULT.scaled(height / ADULT_HEIGHT), mass=mass)).report
    assert_possible(report)
    assert report["mass"] == pytest.approx(mass) and stance_knee(report) < 22


def test_the_walk_comes_from_the_costs_and_not_from_the_first_guess(task, solved, mixer):
    walker = make_walker(task("ddp-walk").scenario, ADULT, mixer.library.pace)
    problem = WalkProblem.of(Engine(walker.model), walker, mixer, fitted_weights())
    step, legs = problem.schedule.footholds.stride / 2, [NAMES.index(f"hip_extension.{side}") for side in "LR"]

    def compass(progress):
        """Stiff legs that scissor, with the knees a little bent."""
        steps = np.interp(progress, [-1, 0, 1, 2, 3, 4], [-0.15, 0, 0.07, 0.6, 0.85, 1])
        poses = np.tile(standing_posture(walker.model, 0), (len(progress), 1))
        poses[:, 0], poses[:, 2] = (steps - 0.35) * step, 0.96 * ADULT.hip_height
        poses[:, legs] = np.outer(np.cos(np.pi * (steps + 0.15)), [0.35, -0.35]) - 0.15
        poses[:, [NAMES.index(f"knee_flexion.{side}") for side in "LR"]] = 0.3
        return poses

    curves = problem.solve(problem.guess(compass), fddp.Settings(150)).curves(0)
    assert curves["knee_flexion"] == pytest.approx(solved("ddp-walk").report["curves"]["left"]["knee_flexion"], abs=2)


def test_the_moon_keeps_the_froude_number(solved):
    earth, moon = solved("ddp-walk").report, solved("ddp-moon").report
    assert moon["speed"] ** 2 / 1.62 == pytest.approx(earth["speed"] ** 2 / 9.81) and 0.45 < moon["speed"] < 0.55


def test_a_limp_spares_its_knee_and_hurries_off_it(solved):
    report = solved("ddp-limp").report
    left, right = report["curves"].values()
    assert np.ptp(right["knee_flexion"]) < 0.4 * np.ptp(left["knee_flexion"])
    assert np.sum(right["grf_vertical"] > 0.05) < np.sum(left["grf_vertical"] > 0.05) - 5


def test_a_weak_ankle_pushes_less(solved):
    left, right = solved("ddp-limp", joint="ankle", side="left", stiffness=0).report["curves"].values()
    assert left["ankle_plantarflexor_moment"].max() < 0.7 * right["ankle_plantarflexor_moment"].max()


def test_a_load_is_leant_under_and_not_crouched_under(solved):
    solution = solved("ddp-walk", load=25)
    lean = np.degrees(np.arcsin(solution.motion.orientations[:, JOINT["chest"], 0, 2].mean()))
    assert 8 < lean < 20 and stance_knee(solution.report) < 20
    assert solution.report["mass"] == pytest.approx(98) and solution.prop.name == "Backpack"


def test_a_long_trunk_does_not_crouch(task):
    offsets = ADULT.offsets.copy()
    offsets[[JOINT[name] for name in ("spine", "chest", "neck")]] *= 1.6
    assert stance_knee(solve(task("ddp-walk", replace(ADULT, offsets=offsets))).report) < 20


def test_step_length_and_ice_are_obeyed(solved):
    report = solved("ddp-walk", step_length=0.55, friction=0.15).report
    assert_possible(report, 0.15)
    assert report["stride_length"] == pytest.approx(1.1)


def test_a_small_change_starts_from_the_last_solution(task, solved):
    last = solved("ddp-walk", speed=1.2)
    warm, cold = solve(task("ddp-walk", warm=last.warm, speed=1.25)).report, solved("ddp-walk").report
    assert warm["cost"] == pytest.approx(cold["cost"], rel=0.01) and warm["iterations"] <= cold["iterations"]


def test_the_papers_preset_has_its_subject_and_its_stiff_knee(solved):
    report = solved("ddp-paper").report
    assert report["violation"] < 1e-6 and report["mass"] == pytest.approx(71)
    assert 35 < np.ptp(report["curves"]["left"]["knee_flexion"]) < 55
    assert np.abs(list(report["torque"].values())).max() < 4 * 71


def test_an_impossible_walk_names_its_limit(task):
    with pytest.raises(NoSolution, match=r"diverged .* would need \d+% of its strength"):
        solve(task("ddp-walk", load=600))


@pytest.mark.parametrize(
    ("preset", "values", "words"),
    [
        ("ddp-moon", {"speed": 1.2}, r"speed cannot be 1.2 .* 0.16 to 0.81"),
        ("ddp-walk", {"step_length": 2}, "step_length cannot be 2"),
        ("ddp-walk", {"step_width": 0.01}, "step_width cannot be 0.01"),
        ("ddp-walk", {"mass": 0.5}, "mass cannot be 0.5"),
        ("ddp-walk", {"gravty": 1}, "did you mean gravity"),
        ("ddp-paper", {"weakness": 0.5}, "take no weakness"),
        ("ddp-walk", {"source": "action"}, "ddp-capture"),
    ],
)
def test_bad_values_are_refused_by_name(task, preset, values, words):
    with pytest.raises(Refusal, match=words):
        solve(task(preset, **values))
