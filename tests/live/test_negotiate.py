from dataclasses import replace

import numpy as np
import pytest

from footfall.solvers.body.humanoid import ADULT
from footfall.solvers.crowd.lanes import Member
from footfall.solvers.crowd.negotiate import negotiate
from footfall.solvers.crowd.stagger import staggered
from footfall.solvers.directing.perform import perform, whole_route
from footfall.solvers.refusal import Refusal
from footfall.solvers.routes.along import Facing, Pace
from footfall.solvers.routes.obstacles import Obstacles
from footfall.solvers.walk import plan_curve


@pytest.fixture(scope="module")
def member(walker):
    def make(number, *places, speed=0.0, size=1.0, walls=(), height=0.0, **more):
        own, wait = staggered(replace(walker, body=ADULT.scaled(size)), number)
        obstacles = None
        if walls:
            outline = np.concatenate([np.linspace(a, b, int(abs(b - a) / 0.025)) for a, b in walls])
            obstacles = Obstacles(np.column_stack([outline.real, outline.imag]), own.body)
        points = np.array([(place.real, place.imag, height) for place in places])
        stage, _ = plan_curve(points, own, Pace(own.mixer.library.pace, speed), Facing(), obstacles)
        return Member(f"No. {number}", own, [replace(stage, wait=wait)], obstacles, **more)

    return make


def meet(members, **options):
    """The routes, and the least distance of each pair; everybody must end where and as it would alone."""
    routes = [whole_route(stages) for stages in negotiate(members, **options)]
    for route, own in zip(routes, members, strict=True):
        alone = whole_route(own.stages)
        assert route.positions[[0, -1]] == pytest.approx(alone.positions[[0, -1]], abs=2e-3)
        assert route.headings[-1] == pytest.approx(alone.headings[-1], abs=0.01) and route.speeds()[0] < 0.01
    times = np.arange(0, max(route.times[-1] + own.start for route, own in zip(routes, members, strict=True)), 0.01)
    places = np.array(
        [np.interp(times - m.start, r.times, r.positions @ [1, 1j, 0]) for r, m in zip(routes, members, strict=True)]
    )
    return routes, np.abs(places[:, None] - places).min(axis=2) + 99 * np.eye(len(places))


def test_two_who_meet_head_on_both_give_way_to_their_right(member):
    (east, west), distances = meet([member(0, -5, 5), member(1, 5, -5)])
    assert 0.56 < distances.min() < 0.9
    assert east.positions[:, 1].min() < -0.2 and west.positions[:, 1].max() > 0.2


def test_side_stepping_trades_turning_for_sideways_speed(member):
    pair = [member(0, -3, 3), member(1, 3, -3)]
    turning, stepping = (meet(pair, side_stepping=share)[0][0] for share in (0, 1))
    assert np.ptp(stepping.headings) < 0.01 and np.ptp(turning.headings) > 0.2
    assert np.abs(turning.velocities()[:, 2]).mean() < 0.4 * np.abs(stepping.velocities()[:, 2]).mean()


def test_spacing_is_kept(member):
    assert meet([member(0, -5, 5), member(1, 5, -5), member(2, -5j, 5j)], spacing=1.5)[1].min() > 1.5


@pytest.mark.parametrize("other", [{"places": (5 + 3j, -5 + 3j)}, {"places": (5, -5), "height": 3.0}])
def test_those_who_never_meet_go_as_they_would_alone(member, other):
    members = [member(0, -5, 5), member(1, *other["places"], height=other.get("height", 0.0))]
    for own, stages in zip(members, negotiate(members), strict=True):
        assert stages[0].route is own.stages[0].route and stages[0].wait == own.stages[0].wait


def test_fifty_who_all_aim_through_one_point_get_through(member, slide):
    rim = 7 * np.exp(2j * np.pi * np.arange(50) / 50)
    members = [member(number, place, -place) for number, place in enumerate(rim)]
    routes, distances = meet(members)
    assert distances.min() > 0.5 and max(route.times[-1] for route in routes) < 30
    assert max(np.linalg.norm(route.accelerations(), axis=1).max() for route in routes) < 3


def test_runners_walkers_children_and_late_starters_mix(member):
    rim = 8 * np.exp(2j * np.pi * np.arange(15) / 15)
    members = [
        member(n, place, -place, speed=(0, 4.5, 0.7)[n % 3], size=(1, 0.6, 1.2, 0.8)[n % 4], start=(0, 3.0)[n % 2])
        for n, place in enumerate(rim)
    ]
    radii = np.array([own.radius for own in members])
    assert (meet(members)[1] > 0.95 * (radii[:, None] + radii)).all()


def test_at_a_door_they_take_turns_with_planted_feet(member, slide):
    walls = [(-8j, -0.45j), (0.45j, 8j)]
    ends = [(-1) ** n * 3 + 1j * (n // 2 - 1) for n in range(6)]
    members = [
        member(n, end, 0.3 * end.real, -0.3 * end.real, -1.3 * end.conjugate(), walls=walls)
        for n, end in enumerate(ends)
    ]
    routes, distances = meet(members)
    assert distances.min() > 0.5
    assert (
        min(own.obstacles.clearance(route.positions).min() for own, route in zip(members, routes, strict=True)) > 0.27
    )
    for own, stages in zip(members, negotiate(members), strict=True):
        assert slide(perform(stages, own.walker).motion) < 0.5


def test_one_with_a_frame_to_arrive_on_is_not_held_up(member):
    walls = [(-8j, -0.45j), (0.45j, 8j)]
    members = [member(0, -3 + 2j, -1, 1, 2 + 2j, walls=walls), member(1, 4.5, -5, walls=walls, hurried=True)]
    routes, distances = meet(members)
    assert distances.min() > 0.5 and routes[1].times[-1] < whole_route(members[1].stages).times[-1] + 0.1


def test_what_cannot_be_done_is_refused_by_name_and_place(member):
    walls = [(-6 + 0.4j, 6 + 0.4j), (-6 - 0.4j, 6 - 0.4j)]
    with pytest.raises(Refusal, match="No. 0 and No. 1 cannot get past each other near x"):
        negotiate([member(0, -3, 3, walls=walls), member(1, 3, -3, walls=walls)])
    with pytest.raises(Refusal, match="end 0.10 m apart, near x 3.00 m"):
        negotiate([member(0, -3, 3), member(1, 3j, 3.1)])
    with pytest.raises(Refusal, match="start 0.00 m apart"):
        negotiate([member(0, 0, 3), member(1, 0, 3j)])


def test_side_by_side_they_are_out_of_step(member):
    members = [member(n, 2j * n, 8 + 2j * n, speed=1.2) for n in range(8)]
    contacts = np.array([perform(own.stages, own.walker).motion.stances[0][3:5, 0] for own in members])
    phases = contacts[:, 0] / np.diff(contacts).mean()
    assert max(abs(np.exp(2j * np.pi * beats * phases).mean()) for beats in (1, 2)) < 0.3
