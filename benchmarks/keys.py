"""Thinning, Rigify, and export, on the mannequin and a generated Rigify human.

python benchmarks/keys.py
"""

import tempfile
from pathlib import Path

import bpy
import numpy as np
from walk_quality import PATHS, WORST, open_character, walked

import footfall
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet
from footfall.scene.actions import curves_of
from footfall.scene.files import open_rig, save_result
from footfall.scene.sampling import evaluated_matrices
from footfall.solvers.arrays import Array


def rigify_human() -> bpy.types.Object:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.preferences.addon_enable(module="rigify")
    bpy.ops.object.armature_human_metarig_add()
    metarig = bpy.context.object
    bpy.ops.pose.rigify_generate()
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.data.objects.remove(metarig)
    return bpy.context.object


def key_count(armature: bpy.types.Object) -> int:
    return sum(len(curve.keyframe_points) for curve in curves_of(armature.animation_data.action))


def joints(armature: bpy.types.Object, names: list[str]) -> Array:
    first, last = armature.animation_data.action.frame_range
    return evaluated_matrices(armature, names, np.arange(first, last + 0.5))[..., :3, 3]


def thinning(armature: bpy.types.Object) -> str:
    walked(armature, PATHS["s-curve"], 60)
    every = key_count(armature)
    slide = walked(armature, PATHS["s-curve"], 60, thin=True)["slide"]
    return f"thinning removes {1 - key_count(armature) / every:.0%} of the keys, with slide {slide}"


def round_trip(armature: bpy.types.Object, folder: Path) -> str:
    walked(armature, PATHS["corner"], 24, travel="ROOT")
    names = [bone.name for bone in armature.data.bones if bone.use_deform]
    baked, files = joints(armature, names), [folder / f"{armature.name}.{suffix}" for suffix in ("glb", "fbx")]
    for file in files:
        save_result(file, armature)
    errors = [np.linalg.norm(joints(open_rig(file), names) - baked, axis=2).max() for file in files]
    return f"glTF moves a joint by {1000 * errors[0]:.3f} mm, and FBX by {1000 * errors[1]:.3f} mm"


def main() -> int:
    footfall.register()
    with quiet(), tempfile.TemporaryDirectory() as folder:
        armature = open_character("mannequin")
        lines = [f"mannequin: {thinning(armature)}; {round_trip(armature, Path(folder))}"]
        armature = rigify_human()
        for legs in ("IK", "FK"):
            rows = [walked(armature, points, fps, legs=legs) for points in PATHS.values() for fps in (24, 60)]
            worst = {figure: pick(row[figure] for row in rows) for figure, pick in WORST.items() if figure in rows[0]}
            lines.append(f"Rigify {legs}, at worst: {worst}")
        lines.append(f"Rigify: {thinning(armature)}; {round_trip(armature, Path(folder))}")
    print(*lines, sep="\n")
    return 0


if __name__ == "__main__":
    leave(main())
