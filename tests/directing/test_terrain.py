import numpy as np
import pytest
from scenery import box, deepest_inside, hills, ramp, stairs, strip, target
from staging import joints, mannequin, missed_bars, walk

from footfall.scene.files import open_rig
from footfall.scene.trail_objects import footprints_in

LINE = [(0, 0), (0, -5)]
PROFILES = {"uphill": ramp(25), "downhill": ramp(-25), "upstairs": stairs(0.17), "downstairs": stairs(-0.17)}


@pytest.mark.parametrize("name", PROFILES)
def test_no_part_of_a_foot_enters_a_ramp_or_a_riser(figure, feet, name):
    ground = strip(PROFILES[name])
    walk(figure, LINE, ground="Ground")
    assert not missed_bars(feet(figure, ground=ground))
    assert deepest_inside(figure, PROFILES[name], 1) < (0.001 if "stairs" in name else 0.005)


def test_rolling_ground_under_any_transform(figure, feet):
    ground = hills()
    ground.scale, ground.rotation_euler.z, ground.location.z = (1.5, 1, -1), 1, 3
    walk(figure, LINE, ground="Ground")
    figures = feet(figure, ground=ground)
    assert figures["slide"] <= 0.5 and figures["sink"] <= 1 and figures["hover"] <= 1


def test_knees_do_not_pop_going_down_stairs_at_a_high_frame_rate(bpy, shared, feet):
    armature = open_rig(shared("data/rigs/VRoid_TestKun.fbx"))
    bpy.context.scene.render.fps = 60
    ground = strip(stairs(-0.17, count=4))
    walk(armature, [(0, 0), (0, -3.5)], ground="Ground")
    assert not missed_bars(feet(armature, ground=ground))


@pytest.mark.parametrize(("rig", "rise"), [("ReadyPlayerMe_Brunette.glb", 0.17), ("MakeHuman.fbx", -0.17)])
def test_a_shoe_that_reaches_past_its_sole_keeps_out_of_the_risers(shared, bpy, rig, rise):
    armature, profile = open_rig(shared(f"data/rigs/{rig}")), stairs(rise, count=4)
    strip(profile)
    walk(armature, [(0, 0), (0, -3.3)], ground="Ground")
    assert deepest_inside(armature, profile, 2) < 0.005


@pytest.mark.parametrize("rise", [0.17, -0.17])
def test_each_tread_takes_one_whole_foot(bpy, figure, rise):
    strip(stairs(rise))
    walk(figure, LINE, ground="Ground")
    bpy.ops.footfall.show_footprints()
    treads = []
    for item in footprints_in(figure.footfall.footprints):
        along = np.array([-(item.matrix_world @ vertex.co).y for vertex in item.data.vertices])
        (tread,) = set(np.clip(np.floor((along - 1.5) / 0.28) + 1, 0, 8))
        assert item.location.z == pytest.approx(tread * rise, abs=1e-3)
        treads.append(tread)
    assert [tread for tread in treads if 0 < tread < 8] == [1, 2, 3, 4, 5, 6, 7]


def test_a_climb_shortens_the_stride_leans_the_trunk_and_tilts_the_feet(bpy):
    seen = []
    for degrees in (0, 25):
        figure, ground = mannequin(), strip(np.array([(-3, -3), (9, 9)]) * (1, np.tan(np.radians(degrees))))
        walk(figure, LINE, ground=ground.name)
        at = joints(figure, ["foot.L", "foot.R", "toe.L", "thigh.L", "upper_arm.L"])
        trunk, foot = (at[:, 4] - at[:, 3])[len(at) // 3 : -len(at) // 3].mean(axis=0), at[40:-40, 2] - at[40:-40, 0]
        angles = np.degrees([np.arctan2(-trunk[1], trunk[2]), np.percentile(np.arctan2(foot[:, 2], -foot[:, 1]), 75)])
        seen.append((np.abs(at[:, 0, 1] - at[:, 1, 1]).max(), *angles))
    step, lean, tilt = np.subtract(*seen[::-1])
    assert step < -0.1 and 10 < lean < 25 and tilt == pytest.approx(25, abs=6)


def test_under_a_bridge_and_on_it_the_character_keeps_its_level(bpy, figure, capfd):
    box((-4, 4), (-8, 2), (-1, 0), "Land")
    deck = box((-4, 4), (-4, -2), (2.2, 2.4), "Land")
    target(0, -6)
    bpy.ops.footfall.walk_to(ground="Land")
    assert joints(figure, ["toe.L"])[..., 2].max() < 0.2 and "headroom" not in capfd.readouterr().out
    deck.location.z = -1
    bpy.ops.footfall.walk_to(ground="Land")
    assert "1.20 m of headroom" in capfd.readouterr().out
    deck.location.z, figure.location = 0, (-3, -3, 2.4)
    target(3, -3)
    bpy.ops.footfall.walk_to(ground="Land")
    assert joints(figure, ["toe.L"])[..., 2].min() == pytest.approx(2.425, abs=0.015)


def test_a_side_step_along_a_tread_keeps_the_feet_apart(bpy, figure, feet):
    ground = strip(stairs(0.17, start=-0.7))
    target(0.4, 0)
    bpy.ops.footfall.walk_to(ground="Ground")
    assert not missed_bars(feet(figure, ground=ground))


def test_a_narrow_ground_is_crossed_straight(bpy, figure):
    strip(ramp(0), half_width=0.35)
    target(0, -4, 180)
    bpy.ops.footfall.walk_to(ground="Ground")
    assert np.abs(joints(figure)[..., 0]).max() < 0.35


def test_bad_ground_is_refused_with_the_place(bpy, figure, refuses):
    walk_to = bpy.ops.footfall.walk_to
    strip(stairs(0.6, count=1, start=2))
    target(0, -4)
    refuses(r"steps up by more than .* near x -?0.00 m, y -(1.9|2.0)\d m", walk_to, ground="Ground")
    target(0, 6)
    refuses(r"leaves the ground mesh near x .* y 3.0\d m", walk_to, ground="Ground")
    refuses("no faces to walk on", walk_to, ground="Empty")
    refuses('named "Hill"', walk_to, ground="Hill")
    figure.location.x = 9
    refuses("starts off the ground mesh, near x 9.00 m", walk_to, ground="Ground")
