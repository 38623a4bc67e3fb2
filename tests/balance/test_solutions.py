"""Solved presets, against MuJoCo and the papers' findings."""

from dataclasses import replace

import numpy as np
import pytest

from footfall.solvers.balance.guess import posed
from footfall.solvers.balance.playback import Playback
from footfall.solvers.balance.solve import optimise
from footfall.solvers.body.humanoid import ADULT, GRAVITY, JOINT, pair
from footfall.solvers.body.motion import in_stance
from footfall.solvers.refusal import NoSolution, Refusal

PAPERS = ["zmp-level", "zmp-slope", "zmp-steep", "push-250", "push-500", "climb", "deliver"]
WORK = ["push", "pull", "carry", "carry-one-hand", "backpack", "pick-up", "uphill", "downhill", "wind", "limp"]


@pytest.fixture(scope="module")
def replay():
    pytest.importorskip("mujoco")
    from footfall.tools.balance_replay import replay

    return replay


def times(trajectory):
    return np.linspace(0, trajectory.duration, 200)


def angle(trajectory, name):
    return trajectory.states(times(trajectory))[:, 0, trajectory.plan.chain.index[name]]


def lean(trajectory):
    """Degrees from the ground's normal, from the ankles to the neck."""
    at = posed(trajectory.plan.chain, trajectory.states(times(trajectory))[:, 0]).positions
    return np.degrees(np.arctan2(*(at[:, JOINT["neck"]] - at[:, pair("foot")].mean(axis=1)).mean(axis=0)[::2]))


def played(trajectory, body=ADULT):
    return Playback(trajectory, trajectory.duration, 90, 90 / trajectory.duration, body)


@pytest.mark.parametrize("name", PAPERS + WORK)
def test_a_preset_holds_in_mujoco_at_ten_times_the_sampling(solved, replay, name):
    trajectory = solved(name)[0]
    found = replay(trajectory)
    assert found.outside.max() <= 0.005
    assert found.friction.max() <= trajectory.plan.scenario["friction"]
    assert found.past_limits.max() <= 1e-6 and found.lowest.min() > -0.003
    own = trajectory.read(found.times)
    assert own["zmp"] == pytest.approx(found.zmp, abs=1e-6)
    assert own["ground_force"] == pytest.approx(found.force, abs=1e-3)
    assert (np.abs(own["torques"]) <= 1.01 * np.array([*trajectory.plan.strengths.values()])).all()


def test_the_replay_notices_a_motion_that_is_played_too_fast(solved, replay):
    trajectory = solved("push-250")[0]
    x = trajectory.x.copy()
    x[trajectory.problem.numbers.durations] *= 0.5
    assert replay(replace(trajectory, x=x)).outside.max() > 0.05


def test_torques_are_mujocos_in_single_support(solved, replay):
    trajectory = solved("push-500")[0]
    found = replay(trajectory, 1)
    single = ~np.array([stage.double for stage in trajectory.plan.stages])[trajectory.stages(found.times)]
    for name, own in zip(trajectory.plan.strengths, trajectory.read(found.times)["torques"].T, strict=True):
        assert own[single] == pytest.approx(found.torques[name.replace(".", " bend.")][single], abs=1e-3)


def test_the_papers_bodies(solved):
    for name, freedoms, mass in (("zmp-level", 31, 82.8), ("climb", 13, 80)):
        chain = solved(name)[0].plan.chain
        assert len(chain.freedoms) == freedoms and chain.masses.total == pytest.approx(mass)
        assert not chain.masses.inertias.any()


def test_the_body_leans_further_into_more_force_and_more_slope(solved):
    assert lean(solved("push-500")[0]) > lean(solved("push-250")[0]) + 5
    level, slope, steep = (lean(solved(name)[0]) for name in PAPERS[:3])
    assert level + 3 < slope < steep - 3


def test_cost_grows_with_slope_and_inner_double_supports_are_shortest(solved):
    assert np.all(np.diff([solved(name)[1]["cost"] for name in PAPERS[:3]]) > 0)
    assert solved("zmp-level")[0].unknowns.durations[[2, 4]] == pytest.approx(0.1, abs=0.005)


def test_the_yaw_limit_is_what_swings_the_arms(solved):
    def opposed(trajectory, joint):
        return angle(trajectory, f"{joint} bend.L") - angle(trajectory, f"{joint} bend.R")

    limited, free = solved("zmp-level")[0], solved("zmp-level", yaw=1000)[0]
    assert np.corrcoef(opposed(limited, "shoulder"), opposed(limited, "hip"))[0, 1] < -0.8
    assert np.ptp(opposed(limited, "shoulder")) > np.radians(20) > 10 * np.ptp(opposed(free, "shoulder"))


@pytest.mark.parametrize(("name", "along", "load"), [("push", 250, 0), ("pull", -220, 0), ("carry", 0, 20)])
def test_over_a_stride_the_ground_gives_the_static_force(solved, name, along, load):
    force = played(solved(name)[0]).readings["ground_force"][:-1].mean(axis=0)
    assert force == pytest.approx([along, 0, (75 + load) * GRAVITY], abs=5)


def test_a_hard_push_goes_on_tiptoe(solved, replay):
    trajectory = solved("push", force=500)[0]
    assert trajectory.plan.tiptoe and replay(trajectory).outside.max() <= 0.005
    assert lean(trajectory) > lean(solved("push")[0]) + 10


def test_a_long_walk_from_rest_to_rest_repeats_a_stride_without_a_seam(solved, replay):
    trajectory = solved("backpack", ends="standing", steps=21, distance=10)[0]
    assert replay(trajectory).outside.max() <= 0.005 and len(trajectory.plan.stages) < 25
    states = trajectory.states(np.arange(0, trajectory.seconds, 1e-3))
    assert np.abs(np.diff(states[:, 0], 2, axis=0) / 1e-6 - states[1:-1, 2]).max() < 3
    motion = Playback(trajectory, trajectory.seconds, 400, 400 / trajectory.seconds, ADULT).motion
    assert motion.positions[-1, pair("foot"), 0] == pytest.approx(10, abs=0.005)
    assert sum(np.isfinite(stances[:, 1]).sum() for stances in motion.stances) == 21


def test_a_pull_walks_backward_with_its_stances_in_step(solved):
    motion = played(solved("pull")[0]).motion
    assert motion.pelvis[-1, 0] < motion.pelvis[0, 0] - 0.5
    for stances, toe in zip(motion.stances, pair("toe"), strict=True):
        speeds = np.abs(np.gradient(motion.positions[:, toe, 0])) * motion.rate
        down = in_stance(stances, motion.times)
        assert np.median(speeds[down]) < 0.01 and np.median(speeds[~down]) > 0.5


def test_a_lift_keeps_the_back_forward_and_the_box_outside_the_trunk(solved):
    trajectory = solved("pick-up")[0]
    motion, box = played(trajectory).motion, played(trajectory).prop
    assert angle(trajectory, "back bend").min() > -0.05 and angle(trajectory, "pelvis bend").max() > 0.5
    assert box.centres[0, 2] == pytest.approx(box.size[2] / 2) and box.centres[-1, 2] > 0.7
    for joint in ("pelvis", "spine", "chest"):
        beyond = np.abs(motion.positions[:, JOINT[joint]] - box.centres) - box.size / 2
        assert np.linalg.norm(np.maximum(beyond, 0), axis=1).min() > 0.09


def test_a_limp_spares_its_bad_leg(solved):
    trajectory = solved("limp")[0]
    assert angle(trajectory, "knee bend.R").max() <= 0.45 < 0.8 < angle(trajectory, "knee bend.L").max()
    durations = trajectory.unknowns.durations
    assert durations[:2].sum() < 0.9 * durations[4:6].sum()


@pytest.mark.parametrize("name", ["push-250", "deliver"])
def test_a_papers_hands_stay_on_the_object_on_other_arms(solved, name):
    offsets = ADULT.offsets.copy()
    offsets[pair("forearm")] *= 1.15
    playback = played(solved(name)[0], replace(ADULT, offsets=offsets).scaled(0.6))
    grips = playback.motion.positions[:, pair("hand")] - playback.prop.centres[:, None]
    assert np.ptp(grips, axis=0).max() < 0.003


def test_a_small_move_of_a_slider_starts_from_the_last_solution(solved, task):
    _, cold, warm = solved("push")
    again = optimise(replace(task("push", force=260), warm=warm))[1]
    assert again["warm"] and again["iterations"] < cold["iterations"] and again["cost"] > cold["cost"]
    assert not optimise(replace(task("climb"), warm=warm))[1]["warm"]


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("push-500", {"friction": 0.45}, "friction limit cannot be met"),
        ("push-500", {"friction": 0.65}, "friction limit"),
        ("deliver", {"strength": 0.2}, "torque limit"),
    ],
)
def test_the_impossible_names_its_constraint(task, name, values, words):
    with pytest.raises(NoSolution, match=words):
        optimise(task(name, **values))


def test_it_gives_up_in_time_to_say_why(task):
    with pytest.raises(NoSolution, match="Time ran out with the .* furthest from being met"):
        optimise(replace(task("climb"), seconds=1))


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("push", {"distance": 100}, "distance cannot be 100 m in 8 steps.*give 1.20 to 7.20"),
        ("push", {"speed": 5}, "speed cannot be 5"),
        ("push", {"load": 5}, "load has no effect"),
        ("climb", {"steps": 30}, "give 2 to 6"),
        ("push", {"ends": "standing", "steps": 1}, "give 2 or more"),
        ("pick-up", {"loop": True}, "Only a steady stride can loop"),
        ("zmp-level", {"work": "push"}, "spatial model cannot"),
        ("carry", {"width": 2}, "too large to hold"),
    ],
)
def test_values_that_do_not_go_together(task, name, values, words):
    with pytest.raises(Refusal, match=words):
        optimise(task(name, **values))
