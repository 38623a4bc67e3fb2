import json

import numpy as np
import pytest
from scenery import arrival, target
from staging import joints, mannequin, missed_bars

from footfall.cli import main
from footfall.scene.files import open_rig, save_result

HIPS = ["thigh.L", "thigh.R"]


def _turns(armature):
    left, right = joints(armature, HIPS).swapaxes(0, 1)
    return np.degrees(np.unwrap(np.arctan2(*(left - right)[:, 1::-1].T)))


def _arrived(armature, goal, frame=None):
    place, turn = arrival(armature, goal, frame)
    return place < 0.02 and turn < 3


@pytest.mark.parametrize("place", [(0, -0.1, 0), (0.3, 0.3, 170), (-0.9, 0, 45), (0, 2.5, 0), (5, -7, -120)])
def test_it_arrives_within_the_feet_bars(bpy, figure, feet, place):
    goal = target(*place)
    assert bpy.ops.footfall.walk_to() == {"FINISHED"}
    assert _arrived(figure, goal) and not missed_bars(feet(figure, path=[(0, 0), place[:2]]))


@pytest.mark.parametrize("rig", ["MakeHuman.fbx", "Godot_Mannequiny.glb", "Quaternius_Platformer.glb"])
def test_real_characters_step_on_the_floor_though_their_soles_are_modelled_off_it(bpy, shared, referee, rig):
    armature = open_rig(shared(f"data/rigs/{rig}"))
    goal = target(0.2, 0.1, 100)
    bpy.ops.footfall.walk_to()
    assert _arrived(armature, goal)
    assert not missed_bars(referee.measure(armature), but=["mesh_sink"] if "Quaternius" in rig else [])


def test_near_targets_are_reached_sideways_and_far_ones_by_turning(bpy, figure):
    most = {}
    for distance in (1, 5):
        target(distance, 0)
        bpy.ops.footfall.walk_to()
        most[distance] = _turns(figure).max()
    assert most[1] < 30 and most[5] > 70


def test_it_starts_where_a_moved_character_stands_in_any_unit(bpy):
    bpy.context.scene.unit_settings.scale_length = 0.01
    figure = mannequin(height=1.2)
    figure.location, figure.rotation_euler.z = (300, 100, 50), 2
    goal = target(150, 0, 30)
    bpy.ops.footfall.walk_to()
    at = joints(figure, [*HIPS, "toe.L"])
    assert at[0, :2, :2].mean(axis=0) == pytest.approx((300, 100), abs=2) and 50 < at[:, 2, 2].min() < 53
    assert np.less(arrival(figure, goal), (2, 3)).all()


def test_a_tour_waits_and_arrives_on_its_frames(bpy, figure, feet):
    first, second, last = target(0, -3, 90, "A"), target(0.3, -3.2, 180, "B"), target(2, 0, 0)
    stops = [{"name": "A", "wait": 2, "frame": 100}, {"name": "B", "wait": 0, "frame": 0}]
    bpy.ops.footfall.walk_to(stops=stops, last_frame=400)
    at = joints(figure, ["foot.L", "foot.R", *HIPS])
    assert len(at) == 400 and _arrived(figure, first, 100) and _arrived(figure, last)
    assert np.ptp(at[99:148], axis=0).max() < 2e-3 and np.ptp(at[60:99], axis=0).max() > 0.3
    assert np.linalg.norm(at[:, 2:, :2].mean(axis=1) - second.location.xy, axis=1).min() < 0.01
    assert not missed_bars(feet(figure))


def test_the_route_becomes_a_curve_that_leads_to_the_same_place(bpy, figure):
    goal = target(3, -2, 180)
    bpy.ops.footfall.walk_to()
    planned = joints(figure, HIPS).mean(axis=1)
    bpy.ops.footfall.route_to_curve()
    bpy.ops.footfall.walk_path(path=figure.footfall.path.name, facings=figure.footfall.facings)
    walked = joints(figure, HIPS).mean(axis=1)
    assert _arrived(figure, goal) and np.linalg.norm(walked[:, None] - planned, axis=2).min(axis=1).max() < 0.12


def test_a_bake_works_while_the_target_is_the_active_object(bpy, figure):
    bpy.ops.footfall.add_target()
    mannequin()
    bpy.context.view_layer.objects.active = goal = figure.footfall.target
    bpy.ops.footfall.walk_to(target=goal.name)
    assert _arrived(figure, goal)


def test_bad_targets_are_refused(bpy, figure, refuses):
    walk_to = bpy.ops.footfall.walk_to
    refuses('no object named "Empty"', walk_to)
    refuses("the character itself", walk_to, target=figure.name)
    goal = target(0, -8)
    refuses("speed must be", walk_to, speed=float("nan"))
    refuses("cannot be reached in time", walk_to, last_frame=20)
    refuses("wait at Empty", walk_to, stops=[{"name": "Empty", "wait": -1, "frame": 0}])
    goal.location.y = 1e6
    refuses("limit", walk_to)
    goal.rotation_euler.x = np.pi / 2
    refuses("no direction", walk_to)


def test_the_command_walks_a_tour(bpy, figure, tmp_path, capsys):
    rig, out, report = tmp_path / "rig.blend", tmp_path / "out.blend", tmp_path / "report.json"
    target(-1, -2, 90, "Door 1")
    save_result(rig, figure)
    walk = ["walk", str(rig), "-o", str(out), "--to"]
    assert main([*walk, "Door 1 wait=1 frame=110", "--to", "-2,1,180", "--json", str(report)]) == 0
    armature = open_rig(out)
    assert _arrived(armature, bpy.data.objects["Door 1"], 110) and _arrived(armature, target(-2, 1, 180))
    assert json.loads(report.read_text())["steps"] > 8
    for bad in (["1,x"], ["1,2 wait=soon"], ["1,2 wait=1"], ["1,2", "--angle", "9"], ["1,2", "--ground", "Hill"]):
        capsys.readouterr()
        assert main([*walk, *bad]) == 2 and len(capsys.readouterr().err.splitlines()) == 1
