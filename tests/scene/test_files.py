import json
import struct

import numpy as np
import pytest

from footfall.scene import files
from footfall.scene.mannequin import add_mannequin
from footfall.scene.scratch import datablocks
from footfall.solvers.refusal import Refusal


@pytest.fixture
def mover(bpy):
    """A turned and scaled mannequin with a spare action, and an active one of 30 frames at 29.97 a second."""
    bpy.context.scene.render.fps, bpy.context.scene.render.fps_base = 30, 1.001
    armature = add_mannequin(bpy.context)
    armature.rotation_euler.z, armature.scale, armature.location.x = 1.0, (2, 2, 2), 3
    hips, thigh = armature.pose.bones["spine"], armature.pose.bones["thigh.L"]
    hips.keyframe_insert("location", frame=100)
    armature.animation_data.action.use_fake_user = True
    armature.animation_data.action = None
    for frame, amount in ((1, 0.0), (31, 0.5)):
        hips.location.z = thigh.rotation_quaternion.x = amount
        hips.keyframe_insert("location", frame=frame)
        thigh.keyframe_insert("rotation_quaternion", frame=frame)
    return armature


def ankle_at_the_end(bpy, armature):
    bpy.context.scene.frame_set(round(armature.animation_data.action.frame_range[1]))
    return np.array(armature.matrix_world @ armature.pose.bones["foot.L"].head)


@pytest.mark.parametrize("suffix", [".blend", ".GLB", ".fbx", ".bvh"])
def test_the_motion_survives_saving(bpy, mover, tmp_path, suffix):
    expected, before, path = ankle_at_the_end(bpy, mover), datablocks(), tmp_path / f"out{suffix}"
    files.save_result(path, mover)
    assert list(tmp_path.iterdir()) == [path]
    assert datablocks() == before and bpy.context.scene.frame_end == 250 and bpy.context.object == mover
    if suffix == ".bvh":
        assert "Frames: 31\nFrame Time: 0.033367" in path.read_text()
        bpy.ops.import_anim.bvh(filepath=str(path))
        again = bpy.context.object
    else:
        again = files.open_rig(path)
        assert len(bpy.data.actions) == (2 if suffix == ".blend" else 1)
        assert sorted(item.type for item in bpy.data.objects) == ["ARMATURE", "MESH"]
    assert ankle_at_the_end(bpy, again) == pytest.approx(expected, abs=2e-3)


def test_a_glb_lasts_as_long_as_the_action(mover, tmp_path):
    files.save_result(tmp_path / "out.glb", mover)
    data = (tmp_path / "out.glb").read_bytes()
    document = json.loads(data[20 : 20 + struct.unpack_from("<I", data, 12)[0]])
    (clip,) = document["animations"]
    assert max(document["accessors"][s["input"]]["max"][0] for s in clip["samplers"]) == pytest.approx(1.001)


@pytest.mark.parametrize("name", ["Godette.vrm", "Unreal_Mannequin.fbx", "Quaternius_Platformer.glb"])
@pytest.mark.parametrize("suffix", [".glb", ".fbx", ".bvh"])
def test_real_characters_keep_their_place(bpy, shared, tmp_path, name, suffix):
    def extent(armature):
        heads = np.array([armature.matrix_world @ bone.head for bone in armature.pose.bones])
        return np.array([heads.min(axis=0), heads.max(axis=0)])

    armature = files.open_rig(shared(f"data/rigs/{name}"))
    assert not any(bone.custom_shape for bone in armature.pose.bones) and "Icosphere" not in bpy.data.objects
    bpy.context.scene.frame_set(0)
    expected = extent(armature)
    files.save_result(tmp_path / f"out{suffix}", armature)
    if suffix == ".bvh":
        bpy.ops.import_anim.bvh(filepath=str(tmp_path / "out.bvh"))
    else:
        files.open_rig(tmp_path / f"out{suffix}")
    bpy.context.scene.frame_set(0)
    assert extent(bpy.context.object) == pytest.approx(expected, abs=0.02)


def test_the_skinned_armature_is_picked_unless_another_is_named(bpy, mover, tmp_path):
    bpy.context.collection.objects.link(bpy.data.objects.new("A metarig", mover.data.copy()))
    path = tmp_path / "two.blend"
    files.save_result(path, mover)
    assert files.open_rig(path).name == "Mannequin"
    assert files.open_rig(path, "A metarig").name == "A metarig"
    with pytest.raises(Refusal, match="no armature called 'Bob'.*'Mannequin'"):
        files.open_rig(path, "Bob")
    with pytest.raises(Refusal, match="is the open file"):
        files.import_file(path)
    files.save_result(tmp_path / "copy.blend", bpy.context.object)
    assert len(files.import_file(tmp_path / "copy.blend")) == 3 and len(bpy.context.scene.objects) == 6


def test_a_file_without_an_armature_is_refused(bpy, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "bare.blend"), copy=True)
    with pytest.raises(Refusal, match="holds no armature"):
        files.open_rig(tmp_path / "bare.blend")


@pytest.mark.parametrize("suffix", [".blend", ".glb", ".fbx"])
def test_a_file_cut_short_is_refused_and_leaves_nothing(bpy, mover, tmp_path, suffix):
    path = tmp_path / f"cut{suffix}"
    files.save_result(path, mover)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    bpy.ops.object.mode_set(mode="POSE")
    before = datablocks()
    with pytest.raises(Refusal, match="is damaged"):
        files.import_file(path)
    assert datablocks() == before and mover.mode == "POSE"
    with pytest.raises(Refusal, match="is damaged"):
        files.open_rig(path)


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.glb", None, "no file"),
        ("a.glb", b"", "is empty"),
        ("a.obj", b"v", "give a .blend"),
        ("a.gltf", b"{}", "is damaged"),
        ("a.fbx", b"; FBX 6.1.0", "text FBX"),
        ("a.vrm", bytes(101), "larger than"),
    ],
    ids=["missing", "empty", "kind", "damaged", "text", "large"],
)
def test_bad_input_is_refused(bpy, tmp_path, monkeypatch, name, content, words):
    monkeypatch.setattr(files, "MAX_BYTES", 100)
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(Refusal, match=words):
        files.open_rig(tmp_path / name)


@pytest.mark.parametrize(("name", "words"), [("a.obj", "must end"), ("no/a.glb", "no folder"), ("d.glb", "a folder")])
def test_bad_output_is_refused(bpy, tmp_path, name, words):
    (tmp_path / "d.glb").mkdir()
    with pytest.raises(Refusal, match=words):
        files.check_output(tmp_path / name)


@pytest.mark.parametrize("name", ["rig.blend", "rig.glb"])
def test_the_input_is_never_written_over(mover, tmp_path, name):
    files.save_result(tmp_path / name, mover)
    armature = files.open_rig(tmp_path / name)
    with pytest.raises(Refusal, match="it is the input"):
        files.save_result(tmp_path / ".." / tmp_path.name / name, armature)


def test_a_failed_export_keeps_the_earlier_result(mover, tmp_path, monkeypatch):
    def fill_the_disk(path, armature):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    path = tmp_path / "out.glb"
    path.write_text("earlier")
    monkeypatch.setitem(files.WRITERS, ".glb", fill_the_disk)
    with pytest.raises(Refusal, match="No space left"):
        files.save_result(path, mover)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"
