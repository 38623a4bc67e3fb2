from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from footfall.solvers.blending.blend import Mixer
from footfall.solvers.body import rotations as rot
from footfall.solvers.body.humanoid import ADULT
from footfall.solvers.body.motion import in_stance
from footfall.solvers.live.driver import Driver
from footfall.solvers.live.keyboard import Keyboard
from footfall.solvers.live.takes import MOVES, read_take, write_take
from footfall.solvers.refusal import Refusal
from footfall.solvers.routes.obstacles import Obstacles
from footfall.solvers.routes.route import Stand

START = Stand(np.zeros(3), 0.0)
WANDER = "forward 2, forward+left 1.5, wait 3, step_right 1.5, back 1.5, right 1, forward 0.2"


@given(
    st.lists(st.tuples(st.frozensets(st.sampled_from(MOVES)), st.integers(1, 90)), max_size=60),
    st.sampled_from([12, 23.976, 24, 59.94, 240]),
)
def test_a_take_survives_being_text(runs, fps):
    frames = [held for held, count in runs for _ in range(count)]
    assert read_take(write_take(frames, fps), fps) == frames


@pytest.mark.parametrize("text", ["forward", "3", "fly 2", "forward -1", "forward nan", "forward inf", "forward 1e9"])
def test_a_bad_take_is_refused(text):
    with pytest.raises(Refusal, match="take"):
        read_take(text, 24)


def test_the_keyboard_keeps_time_from_the_first_move():
    keyboard = Keyboard(24)
    keyboard.key("LEFT_SHIFT", True, 0)
    assert keyboard.frames(5) == []
    keyboard.key("W", True, 10)
    assert [held for n in range(1, 101) for held in keyboard.frames(10 + n / 100)] == [{"forward", "run"}] * 24
    keyboard.release_all()
    keyboard.key("A", True, 11)
    keyboard.key("A", False, 11.001)
    assert keyboard.frames(11 + 2 / 24) == [{"left"}, set()]
    assert len(keyboard.frames(60)) == 6


@pytest.mark.parametrize(
    ("moves", "signs"),
    [("forward", (1, 0, 0)), ("back", (-1, 0, 0)), ("left", (0, 1, 0)), ("step_right", (0, 0, -1))]
    + [("forward+right", (1, -1, 0)), ("forward+back+step_left", (0, 0, 1))],
)
def test_each_key_moves_the_body_its_way(walker, moves, signs):
    velocity = Driver(walker, START).route(read_take(f"{moves} 3", 24)).velocities()[70]
    assert tuple(np.sign(np.round(velocity, 1))) == signs


def test_speeds_are_the_settings(walker):
    speeds = Driver(walker, START, 1.0, 4.0).route(read_take("forward 3, forward+run 4", 24)).speeds()
    assert speeds[[70, 165]] == pytest.approx([1.0, 4.0], rel=0.02)
    assert speeds[0] == speeds[-1] == 0


@pytest.mark.parametrize(("size", "fps"), [(1, 24), (0.4, 24), (2, 60)])
def test_feet_are_planted_while_driving_and_in_the_keys(walker, soles, slide, size, fps):
    driver, take = Driver(replace(walker, body=ADULT.scaled(size), fps=fps), START), read_take(WANDER, fps)
    shown, keyed = driver.as_shown(take).motion, driver.walk(take).motion
    for motion in (shown, keyed):
        lowest = soles(motion)[..., 2].min(axis=(1, 2))
        assert slide(motion) < 0.5 * size**0.5 and np.abs(lowest).max() < 0.005 * size
    count = min(len(shown.pelvis), len(keyed.pelvis))
    assert np.linalg.norm(shown.pelvis[:count] - keyed.pelvis[:count], axis=1).max() < 0.12 * size
    assert np.linalg.norm((shown.pelvis[-1] - keyed.pelvis[-1])[:2]) < 0.02 * size


def test_mashing_the_keys_never_moves_a_standing_foot_or_breaks_the_pose(walker, soles):
    random = np.random.default_rng(3)
    take = [frozenset(m for m in MOVES if random.random() < 0.3) for _ in range(60)]
    take = [held for held in take for _ in range(random.integers(1, 16))]
    driver = Driver(walker, START)
    for motion in (driver.as_shown(take).motion, driver.walk(take).motion):
        speeds = np.linalg.norm(np.diff(soles(motion), axis=0), axis=3).min(axis=2) * 24
        for side, stances in enumerate(motion.stances):
            down = in_stance(stances, motion.times)
            assert speeds[down[1:] & down[:-1], side].mean() < 0.005
        assert soles(motion)[..., 2].min() > -0.005 and motion.pelvis[:, 2].min() > 0.78
        assert np.allclose(motion.orientations @ rot.inverse(motion.orientations), np.eye(3))


def test_a_pause_is_stood_through_with_the_feet_side_by_side(walker, soles):
    driver, take = Driver(walker, START), read_take("forward 2, wait 5, forward 1", 24)
    for walk in (driver.as_shown(take), driver.walk(take)):
        heels = soles(walk.motion)[135:165, :, 0]
        assert np.ptp(heels, axis=0).max() < 1e-3 and abs(heels[0, 0, 0] - heels[0, 1, 0]) < 0.08


def test_a_library_of_three_straight_walks_can_be_driven(walker, slide):
    library = walker.mixer.library
    cycles = tuple(c for c in library.cycles if not c.velocity[1:].any() and 0.8 < c.velocity[0] < 1.6)
    driver = Driver(replace(walker, mixer=Mixer(replace(library, cycles=cycles))), START)
    assert slide(driver.as_shown(read_take(WANDER, 24)).motion) < 0.5


def test_the_character_stops_before_an_obstacle_and_can_back_away(walker):
    wall = Obstacles(np.column_stack([np.full(200, 5.0), np.linspace(-2, 2, 200)]), ADULT)
    route = Driver(walker, START, obstacles=wall).route(read_take("forward+run 6, back 2", 24))
    assert 4.1 < route.positions[:, 0].max() < 4.8 and route.positions[-1, 0] < 3.6
