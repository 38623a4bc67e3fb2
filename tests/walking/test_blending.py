import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from footfall.formats.library import BUILT_IN, read_library
from footfall.solvers.blending.blend import Mixer
from footfall.solvers.blending.cycles import delayed, fit_series, fourier_basis, steady_travel
from footfall.solvers.blending.space import METRIC, ControlSpace
from footfall.solvers.body import rotations as rot
from footfall.solvers.body.humanoid import ADULT, JOINT, pair
from footfall.solvers.body.motion import in_stance
from footfall.solvers.gait.generate import generate
from footfall.solvers.planting.footprints import foot_angles
from footfall.solvers.planting.plant import knee_angles
from footfall.solvers.routes.along import Facing, Pace
from footfall.solvers.walk import walk_curve

LIBRARY = read_library()
MIXER = Mixer(LIBRARY)


def straight(length=12.0, speed=0.0, angle=0.0, body=ADULT, mixer=MIXER, fps=60):
    points = np.array([[0, 0, 0], [length, 0, 0.0]])
    return walk_curve(points, body, mixer, Pace(mixer.library.pace, speed), Facing(angle), fps)


def steady(motion):
    return slice(len(motion.pelvis) // 3, 2 * len(motion.pelvis) // 3)


def stride_time(motion):
    return np.median(np.diff(motion.stances[0][2:-2, 0]))


def sole_speeds(motion):
    """(frames - 1, 2): the speed of the stillest of each foot's heel, ball and tip."""
    speeds = []
    for sole, foot, toe in zip(motion.body.soles, pair("foot"), pair("toe"), strict=True):
        heel = motion.positions[:, foot] + motion.orientations[:, foot] @ [sole.heel, 0, -sole.depth]
        tip = motion.orientations[:, toe] @ (np.array([sole.tip, 0, -sole.depth]) - motion.body.offsets[toe])
        points = np.stack([heel, motion.positions[:, toe], motion.positions[:, toe] + tip], axis=1)
        speeds.append(np.linalg.norm(np.diff(points, axis=0), axis=2).min(axis=1) * motion.rate)
    return np.column_stack(speeds)


def slide(motion):
    down = np.column_stack([in_stance(spans, motion.times) for spans in motion.stances])
    return sole_speeds(motion)[down[1:] & down[:-1]].mean()


def test_the_generator_reproduces_the_built_in_library():
    made = generate(json.loads(BUILT_IN.with_name("gait_norms.json").read_text()))
    assert len(made.cycles) == len(LIBRARY.cycles)
    assert made.rest == pytest.approx(LIBRARY.rest, abs=1e-5)
    for ours, shipped in zip(made.cycles, LIBRARY.cycles, strict=True):
        assert ours.period == pytest.approx(shipped.period, abs=1e-4)
        assert np.abs(ours.series - shipped.series).max() < 2e-3


def test_the_built_in_library_has_the_papers_turns():
    velocities = np.array([cycle.velocity for cycle in LIBRARY.cycles if cycle.velocity[1] and not cycle.velocity[2]])
    radii = {(round(forward / abs(turn), 2), np.sign(turn)) for forward, turn, _ in velocities}
    assert radii >= {(radius, side) for radius in (0, 1, 2, 3) for side in (1, -1)}


def test_a_series_is_fitted_and_delayed_exactly():
    phases = np.arange(40) / 40

    def signal(at):
        return (0.3 + np.sin(2 * np.pi * at) - 0.2 * np.cos(6 * np.pi * at))[:, None]

    series = fit_series(phases, signal(phases))
    assert fourier_basis(phases) @ delayed(series, 0.137) == pytest.approx(signal(phases + 0.137))


def test_mirroring_twice_changes_nothing():
    cycle = next(cycle for cycle in LIBRARY.cycles if cycle.velocity[1] and cycle.velocity[2])
    back = cycle.mirrored().mirrored()
    assert back.series == pytest.approx(cycle.series, abs=1e-9) and back.swings == pytest.approx(cycle.swings)


def test_steady_travel_is_a_circle():
    places, headings = steady_travel(np.array([1.5, 0.5, 0.0]), np.linspace(0, 9, 20))
    assert np.linalg.norm(places - [0, 3, 0], axis=1) == pytest.approx(3)
    assert headings[-1] == pytest.approx(4.5)


@given(st.tuples(st.floats(-4, 8), st.floats(-5, 5), st.floats(-3, 3)))
def test_weights_give_the_nearest_velocity_that_the_library_has(wanted):
    corners = np.random.default_rng(1).uniform((-1, -2, -1), (3, 2, 1), (12, 3))
    weights = ControlSpace(corners).weights(np.array([wanted]))[0]
    assert weights.min() >= 0 and weights.sum() == pytest.approx(1) and np.count_nonzero(weights > 1e-9) <= 4

    def miss(shares):
        return np.sum(((shares @ corners - wanted) * METRIC) ** 2)

    whole = {"type": "eq", "fun": lambda shares: shares.sum() - 1}
    best = minimize(miss, np.full(12, 1 / 12), bounds=[(0, 1)] * 12, constraints=whole, tol=1e-12)
    assert miss(weights) == pytest.approx(best.fun, abs=1e-5)


@pytest.mark.parametrize("speeds", [(0.85, 1.25, 1.5), (1.25,)])
def test_a_flat_or_tiny_library_still_turns_and_says_that_it_stretches(speeds):
    cycles = tuple(c for c in LIBRARY.cycles if not c.velocity[1:].any() and c.velocity[0] in speeds)
    assert len(cycles) == len(speeds)
    corner = np.array([[0, 0, 0], [3, 0, 0], [3, 3, 0.0]])
    walk = walk_curve(corner, ADULT, Mixer(replace(LIBRARY, cycles=cycles)), Pace(1.25), Facing(), 30)
    assert slide(walk.motion) < 0.005 and walk.motion.pelvis[-1, :2] == pytest.approx((3, 3), abs=0.03)
    assert "outside the library's range" in walk.warnings[0]


@pytest.mark.parametrize("speed", [0.5, 1.25, 1.95, 2.1, 3.0, 5.0])
def test_every_speed_is_kept_with_still_feet_and_no_limp(speed):
    motion = straight(14 * speed, speed).motion
    middle, contacts = steady(motion), np.sort(np.concatenate([spans[1:, 0] for spans in motion.stances]))
    assert np.polyfit(motion.times[middle], motion.pelvis[middle, 0], 1)[0] == pytest.approx(speed, rel=0.02)
    assert slide(motion) < 0.005
    steps = np.diff(contacts[(contacts > motion.times[middle][0]) & (contacts < motion.times[middle][-1])])
    assert np.abs(np.diff(steps)).max() < 0.02
    flies = ~np.any([in_stance(spans, motion.times) for spans in motion.stances], axis=0)
    assert flies.any() == (speed >= 3) or speed == 2.1


def test_a_walk_has_a_walkers_features():
    motion = straight().motion
    middle, knee = steady(motion), np.degrees(knee_angles(motion, 0))
    contact, off = np.round(motion.stances[0][4] * motion.rate).astype(int)
    pitch = np.degrees(foot_angles(motion.orientations[:, JOINT["foot.L"]])[:, 2])
    assert pitch[contact] < -12 and pitch[off] > 45
    loading, late = np.array_split(knee[contact : off - 8], 2)
    assert loading.max() > knee[contact] + 6 and late.min() < 13 and 55 < knee[middle].max() < 70
    at, turns = motion.positions[middle], rot.heading(motion.orientations[middle])
    ahead = at[:, [JOINT["hand.L"], JOINT["foot.L"]], 0] - at[:, :1, 0]
    assert np.corrcoef(ahead.T)[0, 1] < -0.8
    assert np.corrcoef(turns[:, 0], turns[:, JOINT["chest"]])[0, 1] < -0.3
    assert np.ptp(turns[:, JOINT["head"]]) < 0.3 * np.ptp(turns[:, 0])


def test_a_child_patters_and_a_giant_strides():
    child, giant = (straight(12 * size, body=ADULT.scaled(size)) for size in (0.5, 2.0))
    assert giant.speed / child.speed == pytest.approx(2)
    assert stride_time(giant.motion) / stride_time(child.motion) == pytest.approx(2, rel=0.02)


@pytest.mark.parametrize("angle", [np.pi / 2, -np.pi / 2, np.pi])
def test_side_steps_and_backward_steps_do_not_cross(angle):
    motion = straight(3, angle=angle).motion
    left, right = motion.positions[:, pair("foot")].swapaxes(0, 1)
    assert ((left - right) @ [-np.sin(angle), np.cos(angle), 0]).min() > 0.06
    assert slide(motion) < 0.005


def test_a_runner_leans_into_a_bend():
    angles = np.linspace(0, 2 * np.pi, 200)
    circle = 3 * np.column_stack([np.sin(angles), 1 - np.cos(angles), 0 * angles])
    motion = walk_curve(circle, ADULT, MIXER, Pace(1.25, 3.0), Facing(), 30).motion
    at = motion.positions[steady(motion)]
    radii = np.linalg.norm(at[..., :2] - [0, 3], axis=2).mean(axis=0)
    rise = at[:, JOINT["neck"], 2].mean() - at[:, pair("foot"), 2].mean()
    lean = np.arctan((radii[pair("foot")].mean() - radii[JOINT["neck"]]) / rise)
    assert lean == pytest.approx(np.arctan(3.0**2 / 3 / 9.81), rel=0.35)
