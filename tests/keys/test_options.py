import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from staging import LEGS, census, joints, key_count, keyed_bones, keys_of, mannequin, walk

from footfall.scene.actions import curves_of
from footfall.scene.keys import key_points
from footfall.scene.marks import find_marks, read_marks

BODY = [*LEGS, "hand.L", "hand.R"]


def _quaternion(vector):
    return Rotation.from_rotvec(vector).as_quat(scalar_first=True)


@pytest.mark.parametrize("travel", ["ROOT", "OBJECT"])
def test_the_carrier_of_the_travel_does_not_change_the_motion(bpy, travel):
    holder = bpy.data.objects.new("Holder", None)
    bpy.context.collection.objects.link(holder)
    holder.rotation_euler.z, holder.location, holder.scale = 0.7, (1, 2, 0), (1.1,) * 3
    armature = mannequin()
    armature.parent, armature.delta_location, armature.delta_rotation_euler = holder, (0.3, 0, 0), (0, 0, 0.4)
    walk(armature, "corner")
    plain = joints(armature, [*BODY, "root"])
    walk(armature, "corner", travel=travel)
    carried = joints(armature, [*BODY, "root"])
    assert np.abs(carried - plain)[:, :-1].max() < 1e-4
    assert np.ptp(plain[:, -1], axis=0).max() < 1e-6
    assert carried[-1, -1] == pytest.approx((3, -3, 0), abs=0.04)
    assert np.abs(carried[:, -1, 2]).max() < 2e-3
    assert any(c.data_path == "location" for c in curves_of(armature.animation_data.action)) == (travel == "OBJECT")


def test_in_place_keeps_the_poses_and_stays_put(bpy):
    armature = mannequin()
    walk(armature, "corner")
    travelling = joints(armature)
    walk(armature, "corner", travel="IN_PLACE")
    staying = joints(armature)
    assert np.abs(staying[:, [0, 4], :2].mean(axis=1)).max() < 0.1
    spans = [np.linalg.norm(at[:, :, None] - at[:, None], axis=3) for at in (travelling, staying)]
    assert np.abs(spans[0] - spans[1]).max() < 1e-4


def test_root_travel_needs_a_root(bpy):
    armature = mannequin()
    bpy.ops.object.mode_set(mode="EDIT")
    armature.data.edit_bones.remove(armature.data.edit_bones["root"])
    bpy.ops.object.mode_set(mode="OBJECT")
    with pytest.raises(RuntimeError, match="no free root bone"):
        walk(armature, travel="ROOT")
    assert not bpy.data.actions


def test_thinning_keeps_the_contact_poses_and_the_feet(bpy, referee):
    armature = mannequin(fps=60)
    walk(armature, "corner", footsteps=True)
    full, dense = armature.animation_data.action, joints(armature, BODY)
    walk(armature, "corner", thin=True)
    thinned = armature.animation_data.action
    assert key_count(thinned) <= 0.3 * key_count(full)
    assert referee.measure(armature)["slide"] <= 1
    errors = np.linalg.norm(joints(armature, BODY) - dense, axis=2).max(axis=1)
    contacts = np.array([marker.frame for marker in full.pose_markers if "contact" in marker.name])
    assert len(contacts) > 6 and errors[contacts - 1].max() < 1e-5 and errors.max() < 0.01
    for curve in curves_of(thinned):
        assert len(curve.keyframe_points) == 1 or set(contacts) <= set(key_points(curve)[:, 0])


def test_a_moved_handle_protects_a_thinned_bake(bpy):
    armature = mannequin()
    walk(armature, thin=True, action_name="Mine")
    curve = max(curves_of(armature.animation_data.action), key=lambda curve: len(curve.keyframe_points))
    curve.keyframe_points[2].handle_right.x += 0.2
    walk(armature, replace=True)
    assert bpy.data.actions["Mine"].use_fake_user


@pytest.mark.parametrize(
    ("arguments", "gone", "kept"),
    [
        ({"leave_out": {"ARMS"}}, {"shoulder.L", "upper_arm.L", "hand.R"}, {"thigh.L", "spine"}),
        ({"leave_collection": "Mine"}, {"forearm.R"}, {"forearm.L", "hand.R"}),
    ],
)
def test_bones_can_be_left_out(bpy, arguments, gone, kept):
    armature = mannequin()
    armature.data.collections.new("Mine").assign(armature.data.bones["forearm.R"])
    walk(armature)
    assert gone <= keyed_bones(armature.animation_data.action)
    walk(armature, **arguments)
    keyed = keyed_bones(armature.animation_data.action)
    assert not keyed & gone and kept <= keyed


def test_an_unknown_collection_is_refused(bpy):
    with pytest.raises(RuntimeError, match='no bone collection called "Tail"'):
        walk(mannequin(), leave_collection="Tail")


def test_footsteps_agree_with_detection(bpy):
    armature = mannequin(fps=60)
    walk(armature, "line", footsteps=True)
    written, found = read_marks(armature), find_marks(armature)
    for side in (0, 1):
        assert written.stances[side][1:-1] == pytest.approx(found.stances[side][1:-1], abs=0.07)
        heel, toe = written.heel[side][2:-2], written.toe[side][2:-2]
        assert (heel < toe).all()


def test_shots_chain_in_the_nla(bpy):
    armature = mannequin()
    walk(armature, [(0, 0), (0, -2.5)], nla=True)
    data = armature.animation_data
    last = int(data.nla_tracks[0].strips[0].frame_end)
    first_shot = joints(armature, BODY, range(1, last + 1))
    assert data.action is None and first_shot[-1, 0, 1] < -2.4

    for _ in range(2):
        walk(armature, [(0.1, -2.45), (1, -4.5)], nla=True, first_frame=last, blend_in=12, replace=True)
    assert len(data.nla_tracks) == len(bpy.data.actions) == 2
    both = joints(armature, BODY, range(1, int(data.nla_tracks[1].strips[0].frame_end) + 1))
    assert np.abs(both[:last] - first_shot).max() < 2e-4
    assert np.abs(np.diff(both[last - 3 : last + 2], 2, axis=0)).max() < 0.004
    assert both[-1, [2, 6], :2].mean(axis=0) == pytest.approx((1, -4.5), abs=0.08)


def test_blending_in_holds_the_feet_and_starts_in_the_pose(bpy, referee):
    armature = mannequin()
    for name, turn in (("upper_arm.L", (1, 0, 0)), ("spine.002", (0.2, 0, 0)), ("thigh.R", (0, 0.3, 0))):
        bone = armature.pose.bones[name]
        bone.rotation_quaternion = _quaternion(turn)
        bone.keyframe_insert("rotation_quaternion", frame=1)
    names = armature.pose.bones.keys()
    pose = joints(armature, names, [1])
    walk(armature, [(0.1, 0.1), (0.6, -3)], blend_in=15)
    assert np.abs(joints(armature, names, [1]) - pose).max() < 1e-3
    figures = referee.measure(armature)
    assert figures["slide"] <= 0.5 and figures["sink"] <= 0.5 and figures["knee_jolt"] <= 200


def test_a_far_pose_is_not_blended_from(bpy):
    armature = mannequin()
    with pytest.raises(RuntimeError, match=r"pose to blend from is 5\.\d\d m"):
        walk(armature, [(5, 0), (5, -3)], blend_in=10)
    assert not bpy.data.actions


def test_the_users_action_plays_on_under_a_strip(bpy):
    armature = mannequin()
    arm = armature.pose.bones["upper_arm.L"]
    arm.rotation_quaternion = _quaternion((1, 0, 0))
    arm.keyframe_insert("rotation_quaternion", frame=1)
    walk(armature, nla=True, leave_out={"ARMS"}, replace=True)
    arm.rotation_quaternion.identity()
    bpy.context.scene.frame_set(30)
    assert arm.rotation_quaternion.angle == pytest.approx(1, abs=1e-4)
    assert joints(armature, ["thigh.L"], [200])[0, 0, 1] < -2.4


def test_a_linked_character_bakes_through_its_override_and_keeps_its_settings(bpy, tmp_path):
    armature = mannequin()
    walk(armature)
    expected = joints(armature)
    bpy.ops.wm.read_homefile(use_empty=True)
    cast = bpy.data.collections.new("Cast")
    bpy.context.scene.collection.children.link(cast)
    bpy.context.view_layer.active_layer_collection = bpy.context.view_layer.layer_collection.children[0]
    mannequin()
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "cast.blend"))

    bpy.ops.wm.read_homefile(use_empty=True)
    with bpy.data.libraries.load(str(tmp_path / "cast.blend"), link=True) as (_, wanted):
        wanted.collections = ["Cast"]
    bpy.context.scene.collection.children.link(wanted.collections[0])
    with pytest.raises(RuntimeError, match="make a library override"):
        walk(bpy.data.objects["Mannequin"])
    cast = wanted.collections[0].override_hierarchy_create(
        bpy.context.scene, bpy.context.view_layer, do_fully_editable=True
    )
    walk(cast.objects["Mannequin"], travel="ROOT", speed=0)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    armature = next(item for item in bpy.context.scene.objects if item.type == "ARMATURE" and item.override_library)
    assert np.abs(joints(armature) - expected).max() < 1e-4
    assert armature.footfall.output.travel == "ROOT" and armature.footfall.path.type == "CURVE"
    assert not armature.footfall.is_property_readonly("speed")


FIRST = {"walk_keys": "add_controls", "walk_footprints": "show_footprints", "add_footprint": "show_footprints"}
ARGUMENTS = {"drive": {"take": "forward 1"}, "solve": {"scenario": "carry", "steps": 2, "warm": False}}
ARGUMENTS |= {"route_to_curve": {"target": "Empty"}}
OPERATORS = (
    *("walk_path", "walk_to", "walk_crowd", "bake_loop", "bake_set", "detect_steps", "lock_feet", "check_motion"),
    *("show_footprints", "show_control_space", "map_bones", "add_path", "add_target", "add_controls", "add_mannequin"),
    *FIRST,
    *ARGUMENTS,
)


def _prepare(bpy, operator):
    armature = mannequin()
    walk(armature)
    bpy.context.collection.objects.link(bpy.data.objects.new("Empty", None))
    bpy.data.objects["Empty"].location = 1, -2, 0
    if operator in FIRST:
        getattr(bpy.ops.footfall, FIRST[operator])()
    bpy.context.view_layer.objects.active = armature
    armature.select_set(True)
    return armature


@pytest.mark.parametrize("operator", OPERATORS)
def test_the_mode_and_auto_keying_change_nothing_and_one_undo_restores(bpy, operator):
    results = []
    for mode, auto_key, frame in (("OBJECT", False, 1), ("POSE", True, 30), ("EDIT", True, 55)):
        bpy.ops.wm.read_homefile(use_empty=True)
        armature = _prepare(bpy, operator)
        bpy.context.scene.tool_settings.use_keyframe_insert_auto = auto_key
        bpy.context.scene.frame_set(frame)
        bpy.ops.object.mode_set(mode=mode)
        before, keys = census(), keys_of(armature.animation_data.action)
        bpy.ops.ed.undo_push()
        assert getattr(bpy.ops.footfall, operator)("EXEC_DEFAULT", True, **ARGUMENTS.get(operator, {})) == {"FINISHED"}
        # Like Blender's own, an operator that adds and activates an object ends in Object mode.
        assert armature.mode == (mode if bpy.context.object == armature else "OBJECT")
        assert bpy.context.scene.frame_current == frame
        results.append(keys_of(armature.animation_data.action))
        bpy.ops.ed.undo()
        assert census() == before, mode
        assert keys_of(bpy.data.objects["Mannequin"].animation_data.action) == keys, mode
    for other in results[1:]:
        assert other.keys() == results[0].keys()
        assert all(np.allclose(other[curve], results[0][curve], atol=1e-5) for curve in other)
