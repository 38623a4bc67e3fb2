import json

import numpy as np
import pytest
from staging import LEGS, census, joints, mannequin, missed_bars, walk

from footfall.cli import main
from footfall.scene.files import open_rig, save_result

BODY = [*LEGS, "hand.L", "hand.R"]


@pytest.mark.parametrize(
    "arguments",
    [
        {},
        {"forward": 0},
        {"forward": 3.5, "travel": "ROOT"},
        {"forward": -0.4, "sideways": 0.3, "travel": "OBJECT"},
        {"turn": 0.7, "travel": "IN_PLACE"},
        {"thin": True, "frames": 30},
    ],
)
def test_a_loops_seam_is_no_rougher_than_its_other_frames(bpy, arguments):
    armature = mannequin(fps=30)
    bpy.ops.footfall.bake_loop(**arguments)
    length = int(armature.animation_data.action.frame_range[1]) - 1
    assert length == arguments.get("frames", length)
    at = joints(armature, BODY, range(1, 2 * length + 2))
    roughness = np.linalg.norm(np.diff(at, 2, axis=0), axis=2).max(axis=1)
    assert 0 < roughness[length - 1] <= np.delete(roughness, length - 1).max()
    velocity = [arguments.get("sideways", 0), -arguments.get("forward", 1.25), 0]
    lap = np.multiply(velocity, length / 30) * (arguments.get("travel") != "IN_PLACE")
    assert np.abs(at[length:] - at[: length + 1] - lap).max() < 1e-4


def test_a_set_has_every_direction_with_planted_feet_and_replaces_itself(bpy, referee):
    armature = mannequin(fps=30)
    bpy.ops.footfall.bake_set(travel="ROOT", action_name="Hero")
    bpy.ops.footfall.bake_set(travel="ROOT", action_name="Hero", replace=True)
    data, bearings = armature.animation_data, set()
    assert len(bpy.data.actions) == len(data.nla_tracks) == 16 and data.action.name == "Hero Walk Forward"
    for action in bpy.data.actions:
        data.action = action
        data.action_slot = action.slots[0]
        figures = referee.measure(armature)
        runs = "Run" in action.name
        assert figures["run_slide"] <= 0.5
        assert not missed_bars(figures, but=("slide", "planted", "hover", "knee_jolt") * runs), action.name
        assert sum("contact" in marker.name for marker in action.pose_markers) == 2 * ("Idle" not in action.name)
        if "Walk" in action.name and "Turn" not in action.name:
            x, y, _ = np.diff(joints(armature, ["root"])[[0, -1], 0], axis=0)[0]
            bearings.add(round(np.degrees(np.arctan2(x, -y))) % 360)
    assert bearings == set(range(0, 360, 45))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"forward": float("nan")}, "not a number"),
        ({"sideways": 9}, "at most"),
        ({"turn": 50}, "turn more slowly"),
        ({"frames": 300}, "too far from that"),
        ({"blend_in": 4}, "would not loop"),
    ],
)
def test_an_impossible_loop_is_refused(bpy, arguments, cause):
    mannequin()
    before = census()
    with pytest.raises(RuntimeError, match=cause):
        bpy.ops.footfall.bake_loop(**arguments)
    assert census() == before


@pytest.mark.parametrize("suffix", ["glb", "fbx"])
@pytest.mark.parametrize("arguments", [{"travel": "ROOT"}, {"travel": "OBJECT", "thin": True}])
def test_export_and_import_keep_every_joint_within_a_millimetre(bpy, tmp_path, suffix, arguments):
    armature = mannequin()
    walk(armature, [(0, 0), (0, -1), (1, -1.5)], **arguments)
    names = armature.pose.bones.keys()
    baked = joints(armature, names)
    save_result(tmp_path / f"walk.{suffix}", armature)
    assert np.linalg.norm(joints(open_rig(tmp_path / f"walk.{suffix}"), names) - baked, axis=2).max() < 1e-3


@pytest.mark.parametrize("suffix", ["glb", "fbx"])
def test_the_command_exports_a_set_with_its_footsteps(bpy, tmp_path, suffix):
    save_result(tmp_path / "hero.blend", mannequin())
    out, report = tmp_path / f"set.{suffix}", tmp_path / "set.json"
    assert main(["loops", str(tmp_path / "hero.blend"), "--travel", "root", "-o", str(out), "--json", str(report)]) == 0
    loops = json.loads(report.read_text())["loops"]
    baked = {}
    for loop in loops[1], loops[9]:
        armature = bpy.data.objects["Mannequin"]
        armature.animation_data.action = bpy.data.actions[loop["action"]]
        baked[loop["action"]] = joints(armature, BODY)
    assert [step["event"] for step in loops[1]["footsteps"]] == ["off", "contact"] * 2

    armature = open_rig(out)
    for loop in loops:
        (action,) = [action for action in bpy.data.actions if action.name.split("|")[-1] == loop["action"]]
        assert np.ptp(action.frame_range) == pytest.approx(loop["frames"], abs=0.01)
        if loop["action"] in baked:
            armature.animation_data.action = action
            armature.animation_data.action_slot = action.slots[0]
            assert np.linalg.norm(joints(armature, BODY) - baked[loop["action"]], axis=2).max() < 1e-3
