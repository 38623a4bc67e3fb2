import numpy as np
import pytest
from staging import joints, mannequin, walk

from footfall.scene.files import open_rig, save_result


def _hips(armature, frame):
    return joints(armature, ["thigh.L", "thigh.R"], [frame])[0].mean(axis=0)


def test_solves_follow_a_walk_and_each_shot_keeps_its_prop(bpy):
    armature, scene = mannequin(), bpy.context.scene
    bpy.ops.mesh.primitive_cube_add(size=0.3)
    cube = bpy.context.object
    walk(armature, [(0, 0), (3, 0)], last_frame=110)
    shot = {"nla": True, "replace": True, "steps": 4}
    for _ in range(2):
        bpy.ops.footfall.solve(scenario="carry", first_frame=110, blend_in=10, prop="Cube", **shot)
    assert np.linalg.norm(_hips(armature, 110) - _hips(armature, 109)) < 1e-3
    end = _hips(armature, 200)
    assert end[0] > 4 and abs(end[1]) < 0.15
    held = np.array(cube.matrix_world.translation)

    bpy.ops.footfall.solve(scenario="carry", first_frame=220, prop="Cube", **shot)
    bpy.ops.footfall.solve(scenario="carry", first_frame=330, **shot)
    bpy.ops.footfall.solve(scenario="carry", first_frame=440, **shot)
    assert _hips(armature, 220)[:2] == pytest.approx(end[:2], abs=0.06)
    scene.frame_set(200)
    assert np.array(cube.matrix_world.translation) == pytest.approx(held, abs=1e-4)
    assert len(armature.animation_data.nla_tracks) == 5 and len(bpy.data.meshes) == 4


@pytest.mark.parametrize(("operator", "arguments"), [("bake_loop", {}), ("solve", {"scenario": "carry", "steps": 4})])
def test_travel_on_the_object_starts_from_the_same_place_wherever_the_playhead_is(bpy, operator, arguments):
    armature, starts = mannequin(), []
    for _ in range(2):
        getattr(bpy.ops.footfall, operator)(travel="OBJECT", replace=True, **arguments)
        starts.append(joints(armature, frames=[1, 60])[0])
    assert np.abs(starts[1] - starts[0]).max() < 0.005


def test_an_export_takes_the_prop_along(bpy, tmp_path):
    armature = mannequin()
    bpy.ops.footfall.solve(scenario="carry", steps=4)
    (name,) = [item.name for item in bpy.data.objects if item.type == "MESH" and not item.parent]
    bpy.context.scene.frame_set(31)
    place = bpy.data.objects[name].matrix_world.translation[:]
    save_result(tmp_path / "carry.glb", armature)
    open_rig(tmp_path / "carry.glb")
    bpy.context.scene.frame_set(30)
    assert bpy.data.objects[name].matrix_world.translation[:] == pytest.approx(place, abs=1e-3)
