import numpy as np
import pytest

from footfall.solvers.directing.perform import perform, whole_route
from footfall.solvers.live.keyed import Keyed, plan_keyed, plan_keyed_path
from footfall.solvers.refusal import Refusal
from footfall.solvers.routes.obstacles import Obstacles
from footfall.solvers.routes.route import Stand

START = Stand(np.array([1.0, 2.0, 0.5]), np.pi / 2)
CORNER = np.array([(0, 0, 0), (5, 0, 0), (5, 4, 0)], float)


def keys(seconds, speed, sideways=((0, 0),), facing=((0, 0),)):
    times = np.arange(round(24 * seconds) + 1) / 24
    return Keyed(*(np.interp(times, *np.transpose(points)) for points in (speed, sideways, facing)))


def test_gentle_keys_are_followed_and_lead_where_they_integrate_to(walker, slide):
    keyed = keys(10, [(0.3, 0), (2, 1.2), (8, 1.2), (10, 0)], [(3, 0), (5, 0.3), (7, 0)], [(3, 0), (6, -2)])
    stages, warnings = plan_keyed(keyed, START, walker, 1)
    route = whole_route(stages)
    end = np.sum((keyed.speed + 1j * keyed.sideways) * np.exp(1j * (START.heading + keyed.facing))) / 24
    assert route.positions[-1] == pytest.approx(START.place + (end.real, end.imag, 0), abs=0.05)
    assert np.abs(route.velocities()[:241, 0] - keyed.speed).max() < 0.05
    assert np.abs(route.headings[:241] - START.heading - keyed.facing).max() < 0.05
    assert not warnings and slide(perform(stages, walker).motion) < 0.5


def test_jumps_in_the_keys_are_taken_at_a_persons_acceleration_from_rest_to_rest(walker):
    stages, warnings = plan_keyed(keys(6, [(3, 3), (3.01, 0.5)], facing=[(4, 0), (4.01, 1)]), START, walker, 1)
    route = whole_route(stages)
    assert route.speeds()[[0, -1]].max() < 0.01 and np.linalg.norm(route.accelerations(), axis=1).max() < 3.5
    assert route.headings[-1] == pytest.approx(START.heading + 1, abs=0.01) and not warnings


def test_a_speed_of_zero_is_stood_through(walker, soles):
    stages, _ = plan_keyed(keys(9, [(2, 1), (3, 0), (7, 0), (8, 1)]), START, walker, 1)
    assert np.ptp(soles(perform(stages, walker).motion)[96:156], axis=0).max() < 1e-4


def test_keys_that_nobody_could_follow_are_reported(walker):
    assert "speed" in plan_keyed(keys(8, [(0, 30)]), START, walker, 1)[1][0]
    assert "turn" in plan_keyed(keys(3, [(0, 0)], facing=[(0, 0), (3, 20)]), START, walker, 1)[1][0]


def test_on_a_path_the_keys_set_the_pace_and_the_curve_the_way(walker, slide):
    keyed = keys(20, [(0, 0.6), (4, 0.6), (5, 1.5)], facing=[(1, 0), (2, 0.6), (3, 0.6), (4, 0)])
    stages, warnings = plan_keyed_path(keyed, CORNER, walker, 1)
    route = whole_route(stages)
    assert route.speeds()[60] == pytest.approx(0.6, rel=0.02) and route.headings[60] == pytest.approx(0.6, abs=0.02)
    assert route.speeds().max() == pytest.approx(1.5, rel=0.03)
    assert np.minimum(np.abs(route.positions[:, 1]), np.abs(route.positions[:, 0] - 5)).max() < 0.1
    assert route.positions[[0, -1]] == pytest.approx(CORNER[[0, -1]], abs=0.01)
    assert not warnings and slide(perform(stages, walker).motion) < 0.5
    assert "before the path does" in plan_keyed_path(keys(3, [(0, 1)]), CORNER, walker, 1)[1][0]


def test_bad_keys_are_refused(walker):
    wall = Obstacles(np.column_stack([np.linspace(0, 2, 90), np.full(90, 4.0)]), walker.body)
    with pytest.raises(Refusal, match=r"obstacle on frame \d+, near x 1.00 m, y 3.8"):
        plan_keyed(keys(5, [(0, 1)]), START, walker, 1, wall)
    with pytest.raises(Refusal, match="never move"):
        plan_keyed(keys(5, [(0, 0)]), START, walker, 1)
    with pytest.raises(Refusal, match="not a number"):
        plan_keyed(keys(5, [(0, np.nan)]), START, walker, 1)
    with pytest.raises(Refusal, match="negative on frame"):
        plan_keyed_path(keys(5, [(0, -1)]), CORNER, walker, 1)


def test_the_starter_controls_bake_a_walk(bpy, mannequin, hips, feet_bars):
    bpy.ops.footfall.add_controls()
    bpy.ops.footfall.walk_keys()
    track = hips(mannequin)
    assert np.linalg.norm(track[-1] - track[0]) == pytest.approx(5.8, abs=0.3) and track[-1, 0] > 1
    feet_bars(mannequin)


def test_a_driver_on_the_controls_is_followed_to_the_scenes_end(bpy, mannequin, hips):
    controls = bpy.data.objects.new("Controls", None)
    bpy.context.collection.objects.link(controls)
    controls.driver_add("footfall.keyed.speed").driver.expression = "frame / 100"
    bpy.context.scene.frame_end = 100
    bpy.ops.footfall.walk_keys(controls="Controls")
    assert -hips(mannequin)[99, 1] == pytest.approx(100**2 / 200 / 24, abs=0.1)


@pytest.mark.parametrize(("controls", "cause"), [("", "is chosen"), ("Nobody", "no object"), ("Mannequin", "itself")])
def test_bad_controls_change_nothing(bpy, mannequin, state, controls, cause):
    before = state()
    with pytest.raises(RuntimeError, match=cause):
        bpy.ops.footfall.walk_keys(controls=controls)
    assert state() == before
