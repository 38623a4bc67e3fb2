import numpy as np
import pytest
from staging import LEGS, joints, keyed_bones, mannequin, missed_bars, walk

DEFORMING = [f"DEF-{name}" for name in LEGS]


@pytest.fixture(scope="module")
def rigify_file(blender, tmp_path_factory):
    import addon_utils

    bpy, path = blender, tmp_path_factory.mktemp("rigify") / "human.blend"
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    addon_utils.enable("rigify", default_set=True)
    bpy.ops.object.armature_human_metarig_add()
    metarig = bpy.context.object
    bpy.ops.pose.rigify_generate()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.objects.remove(metarig)
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    addon_utils.disable("rigify", default_set=True)
    return path


@pytest.fixture
def rig(bpy, rigify_file):
    bpy.ops.wm.open_mainfile(filepath=str(rigify_file))
    return bpy.data.objects["rig"]


@pytest.mark.parametrize(("legs", "travel"), [("IK", "HIPS"), ("FK", "ROOT")])
def test_rigify_meets_the_feet_bars_through_its_controls(rig, referee, legs, travel):
    rig.pose.bones["thigh_tweak.L.001"].location.x = 0.1
    rig.pose.bones["thigh_parent.L"]["IK_FK"] = 0.5
    path = walk(rig, "corner", legs=legs, travel=travel)
    assert not missed_bars(referee.measure(rig, path=path))
    keyed = keyed_bones(rig.animation_data.action)
    own = {"IK": {"foot_ik.L", "foot_heel_ik.R", "thigh_ik_target.L"}, "FK": {"thigh_fk.L", "foot_fk.R"}}[legs]
    assert own | {"root", "torso", "hips", "chest", "head", "upper_arm_fk.L"} <= keyed
    assert all(name.startswith("MCH-shin_ik") for name in keyed if name.startswith(("DEF-", "ORG-", "MCH-")))


def test_rigify_ik_and_fk_legs_agree_and_the_foot_control_rests_in_stance(rig):
    walk(rig, legs="FK")
    forward = joints(rig, DEFORMING)
    walk(rig)
    at = joints(rig, [*DEFORMING, "foot_ik.L"])
    assert np.abs(at[:, :-1] - forward).max() < 1e-3
    assert np.mean(np.linalg.norm(np.diff(at[:, -1], axis=0), axis=1) < 1e-3) > 0.5


def test_rigify_chains_shots_and_leaves_the_arms_to_the_animator(rig):
    walk(rig, [(0, 0), (0, -2)])
    last = int(rig.animation_data.action.frame_range[1])
    end = joints(rig, DEFORMING, [last])
    walk(rig, [(0.1, -2), (1, -4)], first_frame=last, blend_in=10, leave_out={"ARMS"}, nla=True)
    assert np.abs(joints(rig, DEFORMING, [last]) - end).max() < 2e-3
    keyed = keyed_bones(rig.animation_data.nla_tracks[-1].strips[0].action)
    assert not keyed & {"upper_arm_fk.L", "hand_fk.R", "f_index.01.L", "upper_arm_parent.L"}


def _with_ik_legs(bpy, armature):
    """A home-made control rig: a foot control, an IK target under it, and a pole."""
    bpy.ops.object.mode_set(mode="EDIT")
    bones = armature.data.edit_bones
    for side in "LR":
        bones[f"shin.{side}"].head.y -= 0.015
        ankle, knee = bones[f"foot.{side}"], bones[f"shin.{side}"].head
        for name, head, parent in (
            (f"CTRL.{side}", ankle.head.xy.to_3d(), "root"),
            (f"target.{side}", ankle.head, f"CTRL.{side}"),
            (f"pole.{side}", knee - 0.6 * bones["root"].vector.normalized(), "root"),
        ):
            bone = bones.new(name)
            bone.head, bone.tail, bone.roll = head, head + ankle.vector, ankle.roll
            bone.parent, bone.use_deform = bones[parent], False
    bpy.ops.object.mode_set(mode="OBJECT")
    for side in "LR":
        solver = armature.pose.bones[f"shin.{side}"].constraints.new("IK")
        solver.target, solver.subtarget, solver.chain_count = armature, f"target.{side}", 2
        solver.pole_target, solver.pole_subtarget, solver.pole_angle = armature, f"pole.{side}", -np.pi / 2
        follow = armature.pose.bones[f"foot.{side}"].constraints.new("COPY_ROTATION")
        follow.target, follow.subtarget = armature, f"target.{side}"


def test_another_control_rig_is_keyed_on_its_foot_controls(bpy, referee):
    armature = mannequin()
    _with_ik_legs(bpy, armature)
    path = walk(armature, "corner")
    assert not missed_bars(referee.measure(armature, path=path))
    keyed = keyed_bones(armature.animation_data.action)
    assert {"CTRL.L", "pole.R"} <= keyed and "target.L" not in keyed
