import numpy as np
import pytest
from staging import census, joints, keys_of, mannequin, walk

from footfall.cli import main
from footfall.scene.actions import curves_of
from footfall.scene.files import save_result

ANKLES = ["foot.L", "foot.R"]


def _bake(bpy, armature, curve, **arguments):
    bpy.context.view_layer.objects.active = armature
    bpy.ops.footfall.walk_path(path=curve.name, **arguments)
    return joints(armature, ["thigh.L", "thigh.R"]).mean(axis=1)


def _facings(armature):
    left, right = joints(armature, ["upper_arm.L", "upper_arm.R"]).swapaxes(0, 1)
    return np.cross(left - right, (0, 0, 1))[:, :2] / np.linalg.norm(left - right, axis=1, keepdims=True)


def test_three_clicks_lead_from_an_empty_scene_to_a_walk(bpy):
    bpy.ops.footfall.add_mannequin()
    armature = bpy.context.object
    bpy.ops.footfall.add_path()
    bpy.ops.footfall.walk_path(path=armature.footfall.path.name)
    at = joints(armature, ANKLES)
    assert at[-1, :, 1].max() < -7.5 and bpy.context.scene.frame_end >= len(at)
    assert np.abs(np.diff(at[:4], axis=0)).max() < 1e-4 and np.abs(np.diff(at[-4:], axis=0)).max() < 1e-4


@pytest.mark.parametrize(("kind", "radius"), [("bezier_circle", 1.0), ("nurbs_circle", 0.92)])
def test_a_closed_curve_is_walked_once_round_under_any_transform(bpy, kind, radius):
    armature = mannequin()
    getattr(bpy.ops.curve, f"primitive_{kind}_add")(location=(5, 2, 0.7), rotation=(0, 0, 1))
    curve = bpy.context.object
    curve.scale, curve.data.bevel_depth = (2, -2, 2), 0.2
    hips = _bake(bpy, armature, curve) - (5, 2, 0.7)
    assert np.linalg.norm(hips[:, :2], axis=1).mean() == pytest.approx(2 * radius, rel=0.1)
    assert np.ptp(np.unwrap(np.arctan2(hips[:, 1], hips[:, 0]))) == pytest.approx(2 * np.pi, abs=0.05)
    assert joints(armature, ["toe.L"])[..., 2].min() == pytest.approx(0.725, abs=0.015)


def test_it_slows_for_a_corner(bpy):
    armature = mannequin()
    walk(armature, [(0, 0), (0, -5), (5, -5)])
    hips = joints(armature, ["thigh.L", "thigh.R"]).mean(axis=1)[:, :2]
    speeds = np.linalg.norm(hips[12:] - hips[:-12], axis=1) * 2
    assert speeds[np.linalg.norm(hips[6:-6] - (0, -5), axis=1).argmin()] < 0.5 * speeds.max()


def test_the_last_frame_sets_the_speed_at_any_frame_rate(bpy):
    armature, scene = mannequin(fps=30), bpy.context.scene
    scene.render.fps_base, scene.frame_start = 1.001, 101
    walk(armature, "line", last_frame=400)
    assert armature.animation_data.action.frame_range[:] == (101, 400) and scene.frame_end == 400


def test_it_faces_an_object_or_at_an_angle(bpy):
    armature = mannequin()
    bpy.context.collection.objects.link(lamp := bpy.data.objects.new("Lamp", None))
    lamp.location = 2, -1.2, 0
    walk(armature, face="Lamp")
    toward = (2, -1.2) - joints(armature, ["spine"])[:, 0, :2]
    assert np.einsum("fi,fi->f", _facings(armature), toward / np.linalg.norm(toward, axis=1)[:, None]).min() > 0.93
    walk(armature, angle=np.pi)
    assert _facings(armature)[:, 1].min() > 0.97


def test_baking_again_replaces_only_an_untouched_bake(bpy):
    armature = mannequin()
    walk(armature)
    walk(armature, "corner", replace=True)
    assert len(bpy.data.actions) == 1
    edited = armature.animation_data.action
    next(curves_of(edited)).keyframe_points[0].co.y += 0.1
    keys = keys_of(edited)
    walk(armature, replace=True)
    assert len(bpy.data.actions) == 2 and edited.use_fake_user and keys_of(edited) == keys


def test_an_earlier_action_and_the_nla_do_not_show_through(bpy):
    armature = mannequin()
    walk(armature)
    clean = joints(armature)
    armature.animation_data.action = None
    for name in ("root", "spine.002"):
        armature.pose.bones[name].location.x = 0.5
        armature.pose.bones[name].keyframe_insert("location", frame=1)
    mine = armature.animation_data.action
    armature.animation_data.nla_tracks.new().strips.new("Mine", 1, mine)
    armature.animation_data.action_blend_type = "ADD"
    walk(armature)
    assert np.abs(joints(armature) - clean).max() < 1e-5 and mine.users


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"path": "Road"}, 'no object named "Road"'),
        ({"path": "Mannequin"}, "is not a curve"),
        ({"path": "Dot"}, "no length"),
        ({"speed": -1}, "speed must be a number, zero or more"),
        ({"speed": float("nan")}, "speed must be a number"),
        ({"speed": 1e-5}, "limit is 100,000"),
        ({"last_frame": 3}, "frame"),
        ({"library": "absent.fflib"}, "no library file"),
        ({"library": __file__}, "damaged"),
    ],
)
def test_bad_input_is_refused_and_the_scene_is_untouched(bpy, arguments, cause):
    from footfall.scene.curves import add_curve

    mannequin()
    add_curve("Curve", np.array([[0, 0, 0], [0, -4, 0.0]]), smooth=True)
    add_curve("Dot", np.ones((3, 3)), smooth=False)
    before = census()
    with pytest.raises(RuntimeError, match=cause):
        bpy.ops.footfall.walk_path(**arguments)
    assert census() == before


def test_the_command_takes_a_style(bpy, tmp_path):
    save_result(tmp_path / "hero.blend", mannequin())
    heights = []
    for style in ("neutral", "Sneaking"):
        words = ["--path", "0,0 0,-2", "--style", style, "-o", str(tmp_path / "out.blend")]
        assert main(["walk", str(tmp_path / "hero.blend"), *words]) == 0
        heights.append(joints(bpy.data.objects["Mannequin"], ["thigh.L"])[..., 2].mean())
    assert heights[1] < heights[0] - 0.05


def test_no_armature_is_refused(bpy):
    with pytest.raises(RuntimeError, match="No armature is active"):
        bpy.ops.footfall.walk_path()


@pytest.mark.parametrize(
    ("rig", "words", "cause"),
    [
        ("absent.glb", ["--path", "0,0 1,1"], "absent.glb"),
        ("junk.fbx", ["--path", "0,0 1,1"], "junk.fbx"),
        ("hero.blend", ["--path", "0,0"], "at least two points"),
        ("hero.blend", ["--path", "0,0 a,b"], "is not a point"),
        ("hero.blend", ["--path", "1,1 1,1"], "no length"),
        ("hero.blend", ["--path", "0,0 1,1", "--speed", "-2"], "speed"),
        ("hero.blend", ["--path", "0,0 1,1", "--thin", "9"], "--thin"),
    ],
)
def test_the_command_refuses_bad_input_in_one_line(bpy, tmp_path, capfd, rig, words, cause):
    save_result(tmp_path / "hero.blend", mannequin())
    (tmp_path / "junk.fbx").write_bytes(b"Kaydara FBX Binary  \0" + bytes(40))
    capfd.readouterr()
    assert main(["walk", str(tmp_path / rig), *words, "-o", str(tmp_path / "out.glb")]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert cause in line and not (tmp_path / "out.glb").exists()


@pytest.mark.parametrize("hiding", ["object", "collection"])
def test_hidden_objects_are_where_they_were_after_the_file_is_opened_again(bpy, tmp_path, hiding):
    armature, guides = mannequin(), bpy.data.collections.new("Guides")
    bpy.context.scene.collection.children.link(guides)
    armature.location.x = 3
    bpy.ops.curve.primitive_bezier_curve_add(location=(0, 5, 0))
    curve = bpy.context.object
    bpy.ops.object.empty_add(location=(2, 8, 0))
    bpy.context.object.keyframe_insert("location")
    for item in (curve, bpy.context.object, *armature.children):
        item.users_collection[0].objects.unlink(item)
        guides.objects.link(item)
    walks = []
    for _ in range(2):
        armature = bpy.context.view_layer.objects.active = bpy.data.objects["Mannequin"]
        bpy.ops.footfall.walk_path(path="BézierCurve", face="Empty")
        walks.append(joints(armature))
        for hidden in (
            [bpy.data.collections["Guides"]] if hiding == "collection" else bpy.data.collections["Guides"].objects
        ):
            hidden.hide_viewport = True
        bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
        bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    assert np.abs(walks[1] - walks[0]).max() < 1e-4 and walks[0][..., 1].min() > 4
