"""Solving and checking as a user does, measured through Blender's own evaluation."""

import json
import subprocess
import sys
import time
from types import MethodType, SimpleNamespace
from unittest.mock import Mock

import numpy as np
import pytest
from staging import census, joints, keys_of, mannequin, missed_bars

from footfall.operators.solve import RUNNING, FOOTFALL_OT_solve
from footfall.scene.physics_overlay import FAULT, strokes
from footfall.scene.physics_settings import slider_values
from footfall.scene.solving import LAST, SolveOptions, Solving

HANDS = ["hand.L", "hand.R"]


def in_object(bpy, armature, item, frames):
    """(frames, 2, 3): the wrists in an object's own axes."""
    seen = []
    for frame in frames:
        wrists = joints(armature, HANDS, [frame])[0]
        matrix = np.array(item.evaluated_get(bpy.context.evaluated_depsgraph_get()).matrix_world.inverted())
        seen.append(wrists @ matrix[:3, :3].T + matrix[:3, 3])
    return np.array(seen)


def markers(bpy):
    return [marker.name for marker in bpy.context.scene.timeline_markers]


def test_a_push_keeps_its_feet_planted_and_its_hands_on_the_chosen_crate(bpy, referee):
    bpy.ops.mesh.primitive_cube_add(size=1, location=(5, 5, 5))
    crate = bpy.context.object
    crate.scale = (1, 0.8, 1.3)
    armature = mannequin()
    assert bpy.ops.footfall.solve(scenario="push", prop=crate.name, steps=6, distance=2.7) == {"FINISHED"}
    assert not missed_bars(referee.measure(armature))
    last = int(armature.animation_data.action.frame_range[1])
    wrists = in_object(bpy, armature, crate, range(1, last + 1))
    assert np.ptp(wrists, axis=0).max() < 0.005 and np.abs(wrists[..., 1] - 0.54).max() < 0.02
    assert crate.matrix_world.translation.z == pytest.approx(0.65, abs=1e-3)
    assert np.ptp(joints(armature, ["thigh.L"], [1, last])[:, 0, 1]) == pytest.approx(2.7, abs=0.03)
    assert (armature.footfall_physics.preset, armature.footfall_physics.balance.steps) == ("push", 6)

    # The check knows of the crate; told that there is none, it sees a body that leans on nothing.
    bpy.ops.footfall.check_motion()
    assert not markers(bpy) and not any(stroke.colour[:3] == FAULT for stroke in strokes(armature, 20))
    bpy.ops.footfall.check_motion(force=0)
    assert markers(bpy) and all("falls" in name for name in markers(bpy))
    bpy.ops.footfall.check_motion(friction=0.2)
    assert markers(bpy) and all("slips" in name for name in markers(bpy))

    bpy.ops.footfall.solve(scenario="push", prop=crate.name, steps=6, distance=2.7, force=260, replace=True)
    assert LAST[armature.name].report["warm"] and len(bpy.data.actions) == 2 and not markers(bpy)


def test_a_loop_repeats_for_ever_with_its_object_on_a_turned_character(bpy, referee):
    armature = mannequin(30, height=1.2)
    armature.location, armature.rotation_euler.z = (2, 1, 0), 1.0
    bpy.ops.footfall.solve(scenario="pull", loop=True, mass=30, force=70)
    period = int(armature.animation_data.action.frame_range[1]) - 1
    assert not missed_bars(referee.measure(armature, frames=range(1, 3 * period)))
    frames = [3, 3 + period, 9 + 20 * period]
    assert np.ptp(in_object(bpy, armature, bpy.data.objects[f"{armature.name} Crate"], frames), axis=0).max() < 0.005
    way = np.diff(joints(armature, ["thigh.L"], frames[:2])[:, 0], axis=0)[0]
    assert way / np.linalg.norm(way) == pytest.approx([-np.sin(1), np.cos(1), 0], abs=1e-3)


def test_in_place_the_object_stays_with_the_hands(bpy):
    armature = mannequin()
    bpy.ops.footfall.solve(scenario="push-250", travel="IN_PLACE")
    crate = bpy.data.objects[f"{armature.name} Crate"]
    assert np.ptp(in_object(bpy, armature, crate, range(1, 90, 8)), axis=0).max() < 0.005
    assert np.ptp(joints(armature, ["thigh.L"])[:, 0, 1]) < 0.5


def test_a_papers_climb_is_fitted_to_a_shared_rig(bpy, shared, referee):
    bpy.ops.import_scene.fbx(filepath=str(shared("data/rigs/Mixamo_Xbot.fbx")))
    armature = bpy.context.view_layer.objects.active = next(o for o in bpy.data.objects if o.type == "ARMATURE")
    bpy.ops.footfall.solve(scenario="climb")
    assert not missed_bars(referee.measure(armature, ground=bpy.data.objects[f"{armature.name} Ramp"]))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"scenario": "push-500", "friction": 0.45}, "friction limit cannot be met"),
        ({"scenario": "push", "slope": 80}, "slope cannot be 80.0: give a number from -40 to 40"),
        ({"scenario": "push", "prop": "Nothing"}, "Nothing"),
        ({"scenario": "push", "time_limit": 0}, "time limit"),
        ({"scenario": "shove"}, "no preset"),
    ],
)
def test_a_refusal_bakes_nothing(bpy, arguments, words):
    mannequin()
    before = census()
    with pytest.raises(RuntimeError, match=words):
        bpy.ops.footfall.solve(**arguments)
    assert census() == before


@pytest.mark.parametrize("escape", [True, False])
def test_in_a_window_events_pass_until_esc_or_the_answer(bpy, escape):
    armature, context = mannequin(), Mock(screen=None)
    operator = SimpleNamespace(solving=Solving(armature, SolveOptions("climb")), timer=None, report=Mock())
    for name in ("modal", "cancel", "_finish"):
        setattr(operator, name, MethodType(getattr(FOOTFALL_OT_solve, name), operator))

    def send(kind):
        return operator.modal(context, SimpleNamespace(type=kind, value="PRESS"))

    assert send("MIDDLEMOUSE") == send("TIMER") == {"PASS_THROUGH"} and armature.name in RUNNING
    assert "Esc cancels" in context.workspace.status_text_set.call_args.args[0]
    while (outcome := send("ESC" if escape else "TIMER")) == {"PASS_THROUGH"}:
        time.sleep(0.02)
    assert (outcome, len(bpy.data.actions)) == (({"CANCELLED"}, 0) if escape else ({"FINISHED"}, 1))
    assert operator.solving.process.process.returncode is not None and not RUNNING


def test_a_hand_keyed_bow_falls_only_once_it_is_deep(bpy):
    armature = mannequin()
    own = bpy.context.scene.timeline_markers.new("Beat", frame=3).name
    hips = armature.pose.bones["thigh.L"].parent
    back = next(bone for bone in hips.children if "thigh" not in bone.name)
    back.rotation_mode = "XYZ"
    for frame, bend in ((1, 0), (20, 0), (70, -1.2), (90, -1.2)):
        back.rotation_euler.x = bend
        back.keyframe_insert("rotation_euler", frame=frame)
    before = keys_of(armature.animation_data.action)
    assert bpy.ops.footfall.check_motion() == {"FINISHED"}
    (fall,) = (marker for marker in bpy.context.scene.timeline_markers if marker.name != own)
    assert 25 < fall.frame < 65 and fall.name.endswith("falls to 90")
    assert keys_of(armature.animation_data.action) == before and armature.footfall_physics.show
    faulty = [any(stroke.colour[:3] == FAULT for stroke in strokes(armature, frame)) for frame in (10, 80)]
    assert faulty == [False, True] and not strokes(armature, 200)
    (support,) = (stroke for stroke in strokes(armature, 10) if stroke.shape == "TRI_FAN")
    assert np.abs(np.array(support.points)[:, 2]).max() < 0.005
    armature.location.x += 3
    bpy.context.view_layer.update()
    assert min(point.x for stroke in strokes(armature, 10) for point in stroke.points) > 2.5


def test_the_sidebar_passes_a_presets_sliders_and_any_other_that_was_moved(bpy):
    settings = mannequin().footfall_physics
    settings.preset = "carry"
    assert slider_values(settings)["load"] == 20 and "strength" not in slider_values(settings)
    settings.balance.strength, settings.balance.friction = 0.7, 0.45
    assert (slider_values(settings)["strength"], slider_values(settings)["friction"]) == (0.7, 0.45)


def test_checking_refuses_no_action_and_values_out_of_range(bpy):
    mannequin()
    with pytest.raises(RuntimeError, match="action"):
        bpy.ops.footfall.check_motion()
    with pytest.raises(RuntimeError, match="friction cannot be -1"):
        bpy.ops.footfall.check_motion(friction=-1)


def test_the_command_reports_in_the_scenes_world_and_fails_with_a_status(tmp_path):
    def command(*arguments):
        words = [sys.executable, "-m", "footfall.cli", "solve", *arguments, "-o", tmp_path / "out.glb"]
        return subprocess.run([*words, "--json", tmp_path / "out.json"], capture_output=True, text=True, timeout=300)

    for setting, status in (("friction=0.45", 1), ("froce=3", 2)):
        done = command("push-500", "--set", setting)
        assert (done.returncode, len(done.stderr.splitlines())) == (status, 1) and not (tmp_path / "out.glb").exists()
    assert command("push-250").returncode == 0 and (tmp_path / "out.glb").exists()
    report = json.loads((tmp_path / "out.json").read_text())
    assert report["converged"] and report["iterations"] and report["violation"] < 1e-3
    assert np.shape(report["com"]) == np.shape(report["zmp"]) == (len(report["time"]), 3)
    assert np.mean(report["ground_force"], axis=0) == pytest.approx([0, -250, 80 * 9.81], abs=5)
