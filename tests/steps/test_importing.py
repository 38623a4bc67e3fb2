import numpy as np
import pytest

FEET = ["LeftFoot", "RightFoot"]


@pytest.fixture
def scene(bpy):
    from footfall.scene import marks, sampling

    class Scene:
        find_marks, read_tracks = staticmethod(marks.find_marks), staticmethod(marks.read_tracks)

        @staticmethod
        def load(path, **options):
            assert bpy.ops.footfall.import_mocap(filepath=str(path), **options) == {"FINISHED"}
            return bpy.context.object

        @staticmethod
        def stepped(armature, names, frames):
            """World matrices the plain way."""
            matrices = []
            for frame in frames:
                bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
                posed = armature.evaluated_get(bpy.context.evaluated_depsgraph_get())
                matrices.append([posed.matrix_world @ posed.pose.bones[name].matrix for name in names])
            return np.array(matrices)

        sample, frames = staticmethod(sampling.sample_bones), staticmethod(sampling.action_frames)

    return Scene


@pytest.mark.parametrize(
    ("unit", "y_up"), [(0.01, True), (1.0, False), (0.0254, True), (0.056444, True), (0.037, False)]
)
def test_a_bvh_has_true_size_and_speed(bpy, scene, walk, tmp_path, unit, y_up):
    settings = bpy.context.scene
    settings.render.fps, settings.render.fps_base, settings.frame_start, settings.frame_end = 30, 1.001, 10, 20
    settings.unit_settings.scale_length = 0.5
    armature = scene.load(walk.bvh(tmp_path / "walk.bvh", unit_length=unit, y_up=y_up))
    ankles = walk.pose(60)[0][::20]
    played = scene.stepped(armature, FEET, 10 + np.arange(len(ankles)) / 3 * 30 / 1.001)
    np.testing.assert_allclose(played[..., :3, 3] * 0.5, ankles, atol=0.002)
    assert (settings.render.fps, settings.render.fps_base, settings.frame_end) == (30, pytest.approx(1.001), 136)
    assert armature.scale[:] == (1, 1, 1) and "footfall_reference_pose" not in armature
    assert len(scene.frames(armature)[0]) == 253 and scene.frames(armature)[1] == 60


def test_a_stated_scale_is_obeyed(scene, walk, tmp_path):
    assert scene.read_tracks(scene.load(walk.bvh(tmp_path / "a.bvh"), scale=0.005)).height == pytest.approx(0.875, 1e-3)


def test_a_calibration_pose_is_kept_apart(scene, walk, agrees, tmp_path):
    armature = scene.load(walk.bvh(tmp_path / "walk.bvh", calibration=True))
    np.testing.assert_allclose(scene.stepped(armature, FEET, [1])[0, :, :3, 3], walk.pose(60)[0][0], atol=0.002)
    assert list(armature["footfall_reference_pose"]["LeftLeg"]) == pytest.approx(np.eye(4).ravel(), abs=1e-5)
    assert armature.animation_data.action["footfall_skipped"] == pytest.approx(1 / 60)
    agrees(scene.find_marks(armature), walk)


def test_a_full_turn_has_no_flips_between_keys(scene, perform, tmp_path):
    spin = perform(2).swing(0, 0.2, 1.8, turn=400).swing(1, 0.2, 1.8, turn=400)
    armature = scene.load(spin.bvh(tmp_path / "spin.bvh", rate=24))
    ahead = scene.sample(armature, ["Hips"], np.arange(1, 49, 0.25))[:, 0, :3, 0]
    assert np.linalg.norm(np.diff(ahead, axis=0), axis=1).max() < 0.1


@pytest.mark.parametrize("suffix", [".fbx", ".glb"])
def test_fbx_and_gltf_come_to_true_size_and_speed(bpy, scene, walk, agrees, tmp_path, suffix):
    bpy.context.scene.render.fps, bpy.context.scene.frame_end = 60, 2
    scene.load(walk.bvh(tmp_path / "walk.bvh"), scale=1.0)
    path = str(tmp_path / f"walk{suffix}")
    bpy.ops.export_scene.gltf(filepath=path) if suffix == ".glb" else bpy.ops.export_scene.fbx(filepath=path)
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.render.fps_base = 1.2
    armature = scene.load(path)
    assert bpy.context.scene.render.fps == 24 and scene.frames(armature)[1] == 60
    np.testing.assert_allclose(scene.stepped(armature, FEET, [41])[0, :, :3, 3], walk.pose(60)[0][120], atol=0.01)
    agrees(scene.find_marks(armature), walk)


def test_markers_are_shown_and_hidden_in_their_gaps(scene, walk, agrees, tmp_path):
    cloud = scene.load(walk.c3d(tmp_path / "walk.c3d", hide=[(4, 100, 200)]))
    shown = scene.stepped(cloud, ["LHEE", "SACR"], [1 + 1.5 * 24])[0]
    assert shown[0, :3, 3] == pytest.approx(walk.tracks(100).heel[150, 0], abs=1e-4)
    assert not shown[1, :3, :3].any()
    assert np.flatnonzero(np.isnan(scene.read_tracks(cloud).pelvis[:, 0])).tolist() == list(range(100, 200))
    agrees(scene.find_marks(cloud), walk)


@pytest.mark.parametrize("change", ["keys", "constraint", "inheritance", "driver", "hidden"])
def test_sampling_equals_blenders_evaluation(bpy, scene, walk, tmp_path, change):
    from footfall.scene.keyed_pose import keyed_matrices

    armature = scene.load(walk.bvh(tmp_path / "walk.bvh"))
    armature.parent = parent = bpy.data.objects.new("Parent", None)
    bpy.context.collection.objects.link(parent)
    spine = armature.pose.bones["Spine"]
    spine.rotation_mode, parent.scale = "YZX", (1, 2, 3)
    for frame, angles in ((1, (0.1, 0.2, 0.3)), (90, (1, -2, 0.5))):
        for owner in (spine, parent):
            owner.rotation_euler = angles
            owner.keyframe_insert("rotation_euler", frame=frame)
    if change in ("constraint", "hidden"):
        target = bpy.data.objects.new("Target", None)
        bpy.context.collection.objects.link(target)
        armature.pose.bones["LeftLeg"].constraints.new("IK").target = target
    elif change == "inheritance":
        armature.data.bones["LeftFoot"].use_inherit_rotation = False
    elif change == "driver":
        armature.driver_add("location", 0).driver.expression = "frame / 10"
    names, frames = [*FEET, "Head"], np.array([1, 17.3, 40.75, 200])
    expected = scene.stepped(armature, names, frames)
    bpy.context.scene.frame_set(7)
    armature.hide_viewport = change == "hidden"
    np.testing.assert_allclose(scene.sample(armature, names, frames), expected, atol=1e-4)
    assert (keyed_matrices(armature, names, frames) is not None) == (change == "keys")
    assert (bpy.context.scene.frame_current, len(bpy.data.scenes)) == (7, 1)


def test_detection_sees_a_constraint_from_edit_mode(bpy, scene, walk, tmp_path):
    armature = scene.load(walk.bvh(tmp_path / "walk.bvh"))
    foot = armature.pose.bones["RightFoot"]
    for kind in ("COPY_LOCATION", "COPY_ROTATION"):
        foot.constraints.new(kind).target = bpy.data.objects.new("Anchor", None)
    bpy.ops.object.mode_set(mode="EDIT")
    armature.data.edit_bones["RightFoot"].use_connect = False
    marks = scene.find_marks(armature)
    assert [len(stances) for stances in marks.stances] == [4, 1] and armature.mode == "EDIT"


@pytest.mark.parametrize(
    ("name", "speed", "reference"),
    [
        ("cmu/07_12.bvh", 1.89, True),
        ("cmu/09_01.bvh", 3.55, True),
        ("other/cmu_daz_09_01.bvh", 3.55, True),
        ("other/accad/Male1_B6_WalkBackwards.bvh", 0.9, False),
        ("other/bandai/dataset-1_walk_normal_001.bvh", 1.23, False),
        ("other/cmu_08_02.fbx", None, True),
        ("other/ozz_walk.fbx", None, False),
    ],
)
def test_real_captures_stand_on_the_floor_at_their_speed(scene, shared, name, speed, reference):
    armature = scene.load(shared(f"data/mocap/{name}"))
    tracks, marks = scene.read_tracks(armature), scene.find_marks(armature)
    assert 1.5 < tracks.height < 1.95 and -0.02 < np.percentile(tracks.toe[..., 2], 5) < 0.06
    assert ("footfall_reference_pose" in armature) == reference
    if speed:
        assert np.linalg.norm(tracks.pelvis[-1] - tracks.pelvis[0]) / tracks.duration == pytest.approx(speed, rel=0.06)
    # A foot passes the other once in each step, and the feet take turns.
    passes = np.count_nonzero(
        np.diff((tracks.toe[:, 0] - tracks.toe[:, 1]) @ (tracks.pelvis[-1] - tracks.pelvis[0]) > 0)
    )
    sides = [side for _, side in sorted((t, side) for side in range(2) for t in marks.stances[side][:, 0] if t > 0)]
    assert abs(len(sides) - passes) <= 1 and np.diff(sides).all()
