"""The feet bars on real characters, and the same walk on the mannequin however its rig is set up."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from staging import LEGS, PATHS, joints, mannequin, missed_bars, walk

from footfall.cli import main
from footfall.scene.actions import curves_of
from footfall.scene.keys import key_points

CHARACTERS = [
    "Biped_Rocketbox.fbx",
    "CesiumMan.glb",
    "CharacterCreator_Skeleton.glb",
    "Godette.vrm",
    "Godot_Mannequiny.glb",
    "KayKit_Knight.glb",
    "MakeHuman.fbx",
    "Mixamo_Xbot.fbx",
    "Quaternius_Platformer.glb",
    "ReadyPlayerMe_Brunette.glb",
    "RiggedFigure.glb",
    "Unreal_Mannequin.fbx",
    "VRoid_TestKun.fbx",
]
BODY = [*LEGS, "hand.L", "hand.R"]


@pytest.mark.parametrize("name", CHARACTERS)
def test_the_command_walks_a_real_character_within_the_bars(bpy, shared, referee, tmp_path, name):
    out, report = tmp_path / "walk.blend", tmp_path / "walk.json"
    arguments = ["walk", str(shared(f"data/rigs/{name}")), "--path", "0,0 0,-2.5 2,-2.5", "--fps", "24"]
    assert main([*arguments, "-o", str(out), "--json", str(report)]) == 0
    bpy.ops.wm.open_mainfile(filepath=str(out))
    action = bpy.data.actions[json.loads(report.read_text())["action"]]
    (armature,) = action.slots[0].users()
    figures = referee.measure(armature, path=[(0, 0), (0, -2.5), (2, -2.5)])
    stylised = name.startswith(("KayKit", "Quaternius"))
    assert not missed_bars(figures, but=("mesh_sink", "feet_gap", "knee_jolt", "end_error") * stylised)


def test_a_fox_is_told_why_it_cannot_walk(bpy, shared, tmp_path, capfd):
    assert main(["walk", str(shared("data/rigs/Fox.glb")), "--path", "0,0 0,-4", "-o", str(tmp_path / "a.blend")]) == 2
    assert "biped" in capfd.readouterr().err and not any(tmp_path.iterdir())


@pytest.mark.parametrize(("path", "fps"), [("line", 60), ("s-curve", 24), ("circle", 24)])
def test_the_mannequin_meets_the_bars(bpy, referee, path, fps):
    armature = mannequin(fps)
    figures = referee.measure(armature, path=walk(armature, path))
    assert not missed_bars(figures) and figures["path_mean"] <= 3
    if path == "line":
        assert figures["hip_rmse"] <= 4 and figures["knee_rmse"] <= 5 and 3 <= figures["bob"] <= 6


def _editing(change):
    def apply(bpy, armature):
        bpy.ops.object.mode_set(mode="EDIT")
        change(armature.data.edit_bones)
        bpy.ops.object.mode_set(mode="OBJECT")

    return apply


def _rotation_modes(bpy, armature):
    modes = ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX", "QUATERNION", "AXIS_ANGLE"]
    for index, bone in enumerate(armature.pose.bones):
        bone.rotation_mode, bone.lock_rotation, bone.lock_location = modes[index % 8], (True,) * 3, (True,) * 3


@_editing
def _rolls_and_tails(bones):
    random = np.random.default_rng(2)
    for bone in bones:
        bone.use_connect = False
    for bone in bones:
        if bone.children:
            bone.tail, bone.roll = np.array(bone.head) + 0.1 * random.normal(size=3), random.uniform(-3, 3)


@_editing
def _inheritance(bones):
    for index, bone in enumerate(bones):
        bone.use_inherit_rotation, bone.use_local_location = index % 3 > 0, False
        bone.inherit_scale = "NONE" if index % 2 else "FULL"


@_editing
def _connected_hips(bones):
    bones["root"].tail = bones["spine"].head
    bones["spine"].use_connect = True


@_editing
def _no_root(bones):
    bones.remove(bones["root"])


@_editing
def _feet_on_the_root(bones):
    for side in "LR":
        bones[f"foot.{side}"].use_connect, bones[f"foot.{side}"].parent = False, bones["root"]


@_editing
def _twist_bones(bones):
    for name in ("thigh.L", "thigh.R", "forearm.L", "forearm.R"):
        limb, twist = bones[name], bones.new(name.replace(".", "_twist."))
        twist.head, twist.tail = limb.center, limb.tail
        for child in limb.children:
            child.parent = twist
        twist.parent = limb


def _under_an_fbx_transform(bpy, armature):
    """The same figure in the world, with its data in centimetres and Y up, under a turned empty."""
    holder = bpy.data.objects.new("Holder", None)
    bpy.context.collection.objects.link(holder)
    holder.rotation_euler, holder.scale = (np.pi / 2, 0, 2.0), (0.01,) * 3
    for item in (armature, *armature.children):
        item.data.transform(holder.matrix_basis.inverted())
    armature.parent = holder


def _in_centimetres(bpy, armature):
    bpy.context.scene.unit_settings.scale_length = 0.01
    armature.scale = (100,) * 3


def _left_in_a_pose(bpy, armature):
    for bone in armature.pose.bones:
        bone.rotation_quaternion, bone.scale = Rotation.random(random_state=3).as_quat(), (1.2,) * 3


def _crouching_at_rest(bpy, armature):
    for name, angle in (("thigh", -0.7), ("shin", 1.4), ("foot", -0.7)):
        for side in "LR":
            bone = armature.pose.bones[f"{name}.{side}"]
            axis = np.array(bone.bone.matrix_local)[0, :3]
            bone.rotation_quaternion = Rotation.from_rotvec(angle * axis).as_quat(scalar_first=True)
    (body,) = armature.children
    posed = body.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices
    body.data.vertices.foreach_set("co", np.ravel([vertex.co for vertex in posed]))
    bpy.ops.object.mode_set(mode="POSE")
    bpy.ops.pose.armature_apply()


def _facing_away(bpy, armature):
    armature.rotation_euler.z, armature.location = 2.5, (4, 1, 0.5)


@pytest.fixture(scope="module")
def plain(blender):
    blender.ops.wm.read_homefile(use_empty=True)
    armature = mannequin()
    walk(armature, "circle")
    return joints(armature, BODY)


@pytest.mark.parametrize(
    "change",
    [
        _rotation_modes,
        _rolls_and_tails,
        _inheritance,
        _connected_hips,
        _no_root,
        _feet_on_the_root,
        _twist_bones,
        _under_an_fbx_transform,
        _in_centimetres,
        _left_in_a_pose,
        _facing_away,
        _crouching_at_rest,
    ],
)
def test_the_way_a_rig_is_set_up_does_not_change_the_walk(plain, bpy, change):
    armature = mannequin()
    change(bpy, armature)
    modes = [bone.rotation_mode for bone in armature.pose.bones]
    walk(armature, "circle")
    at = joints(armature, BODY) * bpy.context.scene.unit_settings.scale_length
    errors = np.linalg.norm(at - plain, axis=2).max(axis=0)
    assert errors[: len(LEGS)].max() < 0.002 and errors.max() < 0.02
    assert modes == [bone.rotation_mode for bone in armature.pose.bones]
    # A whole turn round the circle must not flip a quaternion or wrap an angle.
    for curve in curves_of(armature.animation_data.action):
        if "quaternion" in curve.data_path or "euler" in curve.data_path:
            assert np.abs(np.diff(key_points(curve)[:, 1])).max(initial=0) < 1.2, curve.data_path


@pytest.mark.parametrize("height", [0.3, 5.0])
def test_a_tiny_or_a_huge_character_meets_the_bars(bpy, referee, height):
    armature = mannequin(height=height)
    path = walk(armature, PATHS["corner"] * height / 1.75)
    assert not missed_bars(referee.measure(armature, path=path))


def test_hands_hang_clear_of_the_thighs(plain):
    for hand, hip, knee in ((8, 0, 1), (9, 4, 5)):
        thigh = np.linspace(plain[:, hip], plain[:, knee], 10)
        assert np.linalg.norm(thigh - plain[:, hand], axis=2).min() > 0.1
        assert (plain[:, hand, 2] < plain[:, hip, 2] + 0.06).all()
