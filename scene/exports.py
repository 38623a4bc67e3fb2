"""One character and its active action, through Blender's own exporters."""

import math
import re
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import bpy
from mathutils import Matrix

from ..formats.glb import stretch_time
from .props import stand_ins
from .scratch import keeping_frame, keeping_selection, overridden, select_only, temporary_data


def character_meshes(armature: bpy.types.Object) -> list[bpy.types.Object]:
    """The meshes in the scene that are skinned to the armature or hang from it, less bone shapes and hidden ones."""
    shapes = {bone.custom_shape for bone in armature.pose.bones}
    below = set(armature.children_recursive)
    return [
        item
        for item in bpy.context.view_layer.objects
        if item.type == "MESH"
        and (item in below or item.find_armature() == armature)
        and not item.hide_render
        and item not in shapes
    ]


def _action(armature: bpy.types.Object) -> bpy.types.Action | None:
    return armature.animation_data.action if armature.animation_data else None


@contextmanager
def _staged(armature: bpy.types.Object) -> Iterator[None]:
    """The character selected, with its props and whatever it hangs from, and the scene's range that of its action."""
    scene, action = bpy.context.scene, _action(armature)
    start, end = action.frame_range if action else (scene.frame_current,) * 2
    parts = set()
    for item in [armature, *character_meshes(armature), *stand_ins(armature), armature.footfall_physics.prop]:
        while item is not None and item.name in bpy.context.view_layer.objects:
            parts.add(item)
            item = item.parent
    with ExitStack() as stack:
        stack.enter_context(keeping_frame(scene))
        stack.enter_context(keeping_selection())
        stack.enter_context(overridden(scene, frame_start=math.floor(start), frame_end=math.ceil(end)))
        for item in parts:
            stack.enter_context(overridden(item, hide_select=False, hide_viewport=False))
            stack.callback(item.hide_set, item.hide_get())
            item.hide_set(False)
        select_only(parts, armature)
        yield


def write_blend(path: Path, armature: bpy.types.Object) -> None:
    """The whole file. The open one keeps its name."""
    bpy.ops.wm.save_as_mainfile(filepath=str(path), copy=True, compress=True)


def write_glb(path: Path, armature: bpy.types.Object, all_actions: bool = False) -> None:
    action, render = _action(armature), bpy.context.scene.render
    # The exporter multiplies the rate by `fps_base` where it should divide, so the base is applied afterwards.
    with _staged(armature), overridden(render, fps_base=1.0):
        bpy.ops.export_scene.gltf(
            filepath=str(path),
            export_format="GLB",
            use_selection=True,
            use_active_scene=True,
            export_animations=action is not None,
            export_animation_mode="ACTIONS" if all_actions else "ACTIVE_ACTIONS",
            export_nla_strips_merged_animation_name=action.name if action else "Animation",
            export_anim_single_armature=False,
            export_reset_pose_bones=False,
            export_frame_range=not all_actions,
            export_anim_slide_to_zero=True,
        )
    if render.fps_base != 1:
        stretch_time(path, render.fps_base)


def write_fbx(path: Path, armature: bpy.types.Object, all_actions: bool = False) -> None:
    with _staged(armature):
        bpy.ops.export_scene.fbx(
            filepath=str(path),
            use_selection=True,
            object_types={"ARMATURE", "MESH", "EMPTY"},
            add_leaf_bones=False,
            bake_anim=_action(armature) is not None,
            bake_anim_use_all_actions=all_actions,
            bake_anim_use_nla_strips=False,
            # Thinning out the keys makes planted feet creep.
            bake_anim_simplify_factor=0.0,
            path_mode="COPY",
            embed_textures=True,
        )


def _upright_copy(armature: bpy.types.Object) -> bpy.types.Object:
    """A skeleton that follows `armature` in the world, and whose own space has Y up and its origin at the world's."""
    y_up = Matrix.Rotation(math.pi / 2, 4, "X")
    copy = bpy.data.objects.new("BVH", armature.data.copy())
    copy.data.animation_data_clear()
    copy.data.transform(y_up.inverted() @ armature.matrix_world)
    copy.matrix_world = y_up
    bpy.context.scene.collection.objects.link(copy)
    select_only([copy], copy)
    for bone in copy.pose.bones:
        for kind in ("COPY_LOCATION", "COPY_ROTATION"):
            follow = bone.constraints.new(kind)
            follow.target, follow.subtarget = armature, bone.name
    for bone in list(copy.data.bones):
        bone.name = re.sub(r"\s", "_", bone.name)
    return copy


def write_bvh(path: Path, armature: bpy.types.Object) -> None:
    """In metres with Y up. Blender's exporter ignores the object's transform, so it is given a copy that has none."""
    scene = bpy.context.scene
    with _staged(armature), temporary_data():
        _upright_copy(armature)
        bpy.ops.export_anim.bvh(
            filepath=str(path),
            frame_start=scene.frame_start,
            frame_end=scene.frame_end,
            global_scale=scene.unit_settings.scale_length,
            rotate_mode="ZXY",
        )


WRITERS = {".blend": write_blend, ".glb": write_glb, ".fbx": write_fbx, ".bvh": write_bvh}
