"""Real rigs and captures through Blender's importers, and the map that is kept with a character."""

import json
import random
import shutil
from unittest.mock import MagicMock

import numpy as np
import pytest

from footfall.solvers.body.skeleton import ROLES, Skeleton
from footfall.solvers.mapping import find_bones
from footfall.solvers.refusal import Refusal

RIGS = """Mixamo_Xbot.fbx Unreal_Mannequin.fbx VRoid_TestKun.fbx Godette.vrm CesiumMan.glb RiggedFigure.glb
KayKit_Knight.glb Quaternius_Platformer.glb ReadyPlayerMe_Brunette.glb CharacterCreator_Skeleton.glb
Biped_Rocketbox.fbx MakeHuman.fbx Godot_Mannequiny.glb"""
MOTIONBUILDER = "Hips Head LeftUpLeg LeftLeg LeftFoot LeftToeBase LeftArm LeftForeArm LeftHand"
CAPTURES = {
    "cmu/07_01.bvh": MOTIONBUILDER,
    "other/accad/Male1_A1_Stand.bvh": MOTIONBUILDER,
    "other/cmu_08_02.fbx": MOTIONBUILDER,
    "other/fair_zombie.bvh": MOTIONBUILDER,
    "other/pymo_walk.bvh": MOTIONBUILDER,
    "other/mass_walk.bvh": " ".join(f"Character1_{name}" for name in MOTIONBUILDER.split()),
    "other/bvhtoolbox_walk01.bvh": MOTIONBUILDER.replace("LeftToeBase", ""),
    "other/ozz_walk.fbx": "Pelvis Head LeftUpLeg LeftLeg LeftFoot LeftFootThumb1 LeftArm LeftForeArm Lefthand",
    "other/bandai/dataset-1_walk-back_normal_001.bvh": (
        "Hips Head UpperLeg_L LowerLeg_L Foot_L Toes_L UpperArm_L LowerArm_L Hand_L"
    ),
    "other/cmu_daz_09_01.bvh": "hip head lThigh lShin lFoot lShldr lForeArm lHand",
    "other/cmu_max_metres_131_01.bvh": "Hips Head LeftHip LeftKnee LeftAnkle LeftToe LeftShoulder LeftElbow LeftWrist",
    "other/makehuman_walk1.bvh": "Root Head UpLeg_L LoLeg_L Foot_L Toe_L UpArm_L LoArm_L Hand_L",
}
METARIG = {role: role for role in ROLES} | {"hips": "spine", "head": "spine.006"}


@pytest.fixture
def scene(bpy, tmp_path, monkeypatch):
    """Footfall's `scene` package, with presets kept in an empty folder."""
    from footfall import scene
    from footfall.scene import bone_map, bone_presets, skeleton  # noqa: F401

    monkeypatch.setattr(bone_presets, "preset_folder", lambda: tmp_path / "presets")
    return scene


@pytest.fixture
def load(bpy, scene, shared, tmp_path):
    def skeleton(relative):
        path = shared(f"data/{relative}")
        if path.suffix == ".bvh":
            rest, motion = path.read_text().split("MOTION")
            (tmp_path / "a.bvh").write_text("\n".join([rest + "MOTION", "Frames: 1", *motion.strip().split("\n")[1:3]]))
            bpy.ops.import_anim.bvh(filepath=str(tmp_path / "a.bvh"))
        elif path.suffix == ".fbx":
            bpy.ops.import_scene.fbx(filepath=str(path), use_anim=False, use_image_search=False)
        else:
            bpy.ops.import_scene.gltf(filepath=str(shutil.copyfile(path, tmp_path / "a.glb")))
        bpy.context.view_layer.update()
        return scene.skeleton.read_skeleton(next(item for item in bpy.data.objects if item.type == "ARMATURE"))

    return skeleton


@pytest.fixture
def metarig(bpy, scene):
    import addon_utils

    addon_utils.enable("rigify", default_set=True)
    bpy.ops.object.armature_basic_human_metarig_add()
    yield bpy.context.object
    addon_utils.disable("rigify", default_set=True)


def find_nameless(skeleton, seed=0):
    """The map of `skeleton`, found with its names hidden and its bones shuffled."""
    chance, order = random.Random(seed), []
    waiting = [bone for bone, parent in enumerate(skeleton.parents) if parent < 0]
    while waiting:
        order.append(waiting.pop(chance.randrange(len(waiting))))
        waiting += skeleton.children[order[-1]]
    parents = tuple(order.index(skeleton.parents[bone]) if skeleton.parents[bone] >= 0 else -1 for bone in order)
    deforms = tuple(skeleton.deforms[bone] for bone in order)
    nameless = Skeleton(tuple(map(str, order)), parents, skeleton.heads[order], skeleton.tails[order], deforms)
    return {role: skeleton.names[int(name)] for role, name in find_bones(nameless).items()}


@pytest.mark.parametrize("name", RIGS.split())
def test_real_rigs_with_and_without_names(load, shared, name):
    listed = json.loads(shared("data/rigs/expected.json").read_text())[name]
    expected = {role: bone for role, bone in listed.items() if bone}
    skeleton = load(f"rigs/{name}")
    assert find_bones(skeleton) == expected
    if name == "KayKit_Knight.glb":  # Only its name tells the hand from the wrist bone that ends the forearm.
        expected |= {"hand.L": "wrist.l", "hand.R": "wrist.r"}
    for seed in range(3):
        assert find_nameless(skeleton, seed) == expected


@pytest.mark.parametrize("name", CAPTURES)
def test_captures(load, name):
    bones = find_bones(load(f"mocap/{name}"))
    assert [bone for role, bone in bones.items() if not role.endswith(".R")] == CAPTURES[name].split()
    assert all(role.replace(".L", ".R") in bones for role in bones)


def test_the_fox_is_refused(load):
    skeleton = load("rigs/Fox.glb")
    for find in (find_bones, find_nameless):
        with pytest.raises(Refusal, match="not a biped.*four"):
            find(skeleton)


def test_rigify_before_and_after_generating(bpy, scene, metarig):
    assert scene.bone_map.ensure_map(metarig) == METARIG
    bpy.ops.pose.rigify_generate()
    assert scene.bone_map.ensure_map(bpy.context.object) == {role: f"DEF-{name}" for role, name in METARIG.items()}


def test_skeleton_is_in_world_metres(bpy, scene, metarig):
    x, y, z = metarig.data.bones["foot.L"].head_local
    metarig.location, metarig.rotation_euler, metarig.scale = (5, 0, 0), (0, 0, np.pi / 2), (2, 2, 2)
    metarig.pose.bones["spine"].location = (0, 0.1, 0)
    bpy.context.scene.unit_settings.scale_length = 0.1
    bpy.context.view_layer.update()
    rest, posed = (scene.skeleton.read_skeleton(metarig, posed) for posed in (False, True))
    assert rest.heads[rest.index["foot.L"]] == pytest.approx((0.5 - 0.2 * y, 0.2 * x, 0.2 * z), abs=1e-6)
    assert np.linalg.norm(posed.heads - rest.heads, axis=1) == pytest.approx(0.02, abs=1e-5)
    bpy.context.scene.unit_settings.system = "NONE"
    assert scene.skeleton.read_skeleton(metarig).heads == pytest.approx(10 * rest.heads, abs=1e-5)


def test_ensuring_stores_nothing(scene, metarig):
    scene.bone_map.ensure_map(metarig)
    assert scene.bone_map.stored_map(metarig) == {}


def test_a_stale_automatic_map_is_found_anew(bpy, scene, metarig):
    bpy.ops.footfall.map_bones()
    metarig.data.bones["shin.L"].name = "lower"
    assert scene.bone_map.ensure_map(metarig) == METARIG | {"shin.L": "lower"}


def test_a_corrected_map_is_never_replaced(bpy, scene, metarig):
    bpy.ops.footfall.map_bones()
    metarig.footfall.bones.head = "spine.005"
    scene.bone_map.store_map(metarig, scene.bone_map.ensure_map(metarig))
    assert metarig.footfall.bones.head == "spine.005"
    metarig.data.bones["shin.L"].name = "lower"
    with pytest.raises(Refusal, match="no bone 'shin.L'"):
        scene.bone_map.ensure_map(metarig)


def test_presets_are_saved_tried_first_and_loaded(bpy, scene, metarig, tmp_path):
    ops = bpy.ops.footfall
    ops.save_bone_preset(name="my/rig")
    ops.map_bones()
    metarig.footfall.bones.head = "spine.005"
    with pytest.raises(RuntimeError, match="already a preset"):
        ops.save_bone_preset(name="my/rig")
    ops.save_bone_preset(name="my/rig", overwrite=True)
    (tmp_path / "presets" / "damaged.json").write_text("{")
    for change, head in (
        (lambda: ops.map_bones(use_presets=False), "spine.006"),
        (lambda: ops.load_bone_preset(name="my/rig"), "spine.005"),
        (lambda: ops.map_bones(use_presets=False), "spine.006"),
        (ops.map_bones, "spine.005"),
    ):
        change()
        assert metarig.footfall.bones.head == head
    metarig.data.bones["spine.005"].name = "neck"
    ops.map_bones()
    for name, reason in (("my/rig", "no bone 'spine.005'"), ("absent", "no preset file"), (" . ", "no name")):
        with pytest.raises(RuntimeError, match=reason):
            ops.load_bone_preset(name=name)
    assert scene.bone_map.stored_map(metarig) == METARIG


def test_the_panel_shows_every_role_and_the_fault(bpy, metarig):
    from footfall.panels.bones import FOOTFALL_PT_bones

    bpy.ops.footfall.map_bones()
    metarig.footfall.bones.shin_r = ""
    panel, context = MagicMock(), MagicMock(view_layer=bpy.context.view_layer, preferences=bpy.context.preferences)
    FOOTFALL_PT_bones.draw(panel, context)
    fields = {call.args[1] for call in panel.mock_calls if call[0].endswith("prop_search")}
    assert len(fields) == len(ROLES)
    assert fields <= set(metarig.footfall.bones.bl_rna.properties.keys())
    lines = [call.kwargs["text"] for call in panel.mock_calls if call[0].endswith("label")]
    assert "No bone is set for the right shin" in " ".join(lines)
