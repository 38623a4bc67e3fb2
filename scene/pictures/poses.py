"""A character frozen at a frame, in world space."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import bpy
import numpy as np

from ...solvers.arrays import Array, unit
from ...solvers.refusal import Refusal
from ..exports import character_meshes
from ..scratch import keeping_frame
from .shapes import Shape, joined, stick

CLAY = (0.62, 0.58, 0.52)
STICKS = {"left": (0.08, 0.30, 0.75), "right": (0.85, 0.33, 0.06), "": (0.35, 0.35, 0.37)}

_SIDE = re.compile(r"(?i:left|right)|(?<![A-Za-z])(?:[LlRr](?![a-z])|[LR](?=[A-Z]))")
_GIRDLE = re.compile(r"thigh|up(per)?_?leg|hip|femur|upper_?arm|(left|right)_?arm$|shoulder|shldr|humerus", re.I)


@dataclass(frozen=True)
class Pose:
    shape: Shape
    centre: Array
    """(3,): a point in the trunk."""
    facing: Array
    """(2,): a level unit vector, or zero where the bones' names do not tell left from right."""


def _side(name: str) -> str:
    marks = _SIDE.findall(name)
    return {"l": "left", "r": "right"}[marks[-1][0].lower()] if marks else ""


def _read(items: bpy.types.bpy_prop_collection, name: str, kind: type, width: int = 1) -> Array:
    values: Array = np.empty(len(items) * width, kind)
    items.foreach_get(name, values)
    return values.reshape(-1, width) if width > 1 else values


def _colour(material: bpy.types.Material | None) -> tuple[float, ...]:
    """The viewport colour. Textured materials leave that white or black, which would hide the form."""
    colour = tuple(material.diffuse_color[:3]) if material else CLAY
    return CLAY if min(colour) > 0.75 or max(colour) < 0.01 else colour


def _skin(item: bpy.types.Object) -> Shape:
    evaluated = item.evaluated_get(bpy.context.evaluated_depsgraph_get())
    mesh, world = evaluated.to_mesh(), np.array(evaluated.matrix_world)
    palette = np.array([_colour(slot.material) for slot in item.material_slots] or [CLAY])
    faces = _read(mesh.loop_triangle_polygons, "value", np.int32)
    shape = Shape(
        _read(mesh.vertices, "co", np.float32, 3),
        _read(mesh.loop_triangles, "vertices", np.int32, 3),
        palette.take(_read(mesh.polygons, "material_index", np.int32)[faces], axis=0, mode="clip"),
        _read(mesh.polygons, "use_smooth", bool)[faces],
    )
    evaluated.to_mesh_clear()
    return shape.moved(world[:3, :3], world[:3, 3])


def rods(armature: bpy.types.Object, heads: dict[str, Array], tails: dict[str, Array]) -> list[tuple[str, Shape]]:
    """Rods between the joints, each with the bone that moves it.

    A tail counts only at the end of a chain, and only if its length is likely.
    """
    size = float(np.linalg.norm(np.ptp(list(heads.values()), axis=0)))
    spans = []
    for bone in armature.pose.bones:
        head, tail = heads[bone.name], tails[bone.name]
        # A root that stays on the floor or at the origin is no limb.
        if bone.parent and (bone.parent.parent or np.linalg.norm(head - heads[bone.parent.name]) < 0.3 * size):
            spans.append((heads[bone.parent.name], head, bone.name, bone.parent.name))
        if not bone.children and (np.linalg.norm(tail - head) < 0.2 * size or size == 0):
            spans.append((head, tail, bone.name, bone.name))
    spans = [span for span in spans if np.linalg.norm(span[1] - span[0]) > 1e-6 * size]
    if not spans:
        raise Refusal(f"{armature.name} has neither a mesh nor limbs to draw.")
    radius = 0.012 * float(np.linalg.norm(np.ptp([end for span in spans for end in span[:2]], axis=0)))
    return [
        (owner, stick(a, b, min(radius, float(np.linalg.norm(b - a)) / 4), STICKS[_side(name)]))
        for a, b, name, owner in spans
    ]


def _sticks(armature: bpy.types.Object, heads: dict[str, Array]) -> Shape:
    tails = {bone.name: np.array(armature.matrix_world @ bone.tail) for bone in armature.pose.bones}
    return joined(shape for _, shape in rods(armature, heads, tails))


def pose_now(armature: bpy.types.Object, meshes: list[bpy.types.Object]) -> Pose:
    heads = {bone.name: np.array(armature.matrix_world @ bone.head) for bone in armature.pose.bones}
    shape = joined(map(_skin, meshes)) if meshes else _sticks(armature, heads)
    girdles = [name for name in heads if _GIRDLE.search(name) and not re.search("ik|twist|pole", name, re.I)]
    left, right = ([heads[name] for name in girdles if _side(name) == side] for side in ("left", "right"))
    if not left or not right:
        return Pose(shape, np.median(shape.points, axis=0), np.zeros(2))
    # Hips and shoulders swing against each other, so together they give a steady facing.
    across = np.mean(left, axis=0) - np.mean(right, axis=0)
    return Pose(shape, np.mean(left + right, axis=0), unit(np.array([across[1], -across[0]])))


def drawn_meshes(armature: bpy.types.Object) -> list[bpy.types.Object]:
    return [item for item in character_meshes(armature) if item.data.polygons]


def freeze(armature: bpy.types.Object, frames: Iterable[float]) -> list[Pose]:
    """The character as Blender evaluates it at each frame. A skeleton with no mesh is given stick limbs."""
    scene, poses = bpy.context.scene, []
    bpy.context.view_layer.update()
    if not armature.data.bones:
        raise Refusal(f"{armature.name} has no bones to draw.")
    meshes = drawn_meshes(armature)
    with keeping_frame(scene):
        for frame in frames:
            scene.frame_set(math.floor(frame), subframe=frame % 1)
            poses.append(pose_now(armature, meshes))
    if not poses:
        raise Refusal("A picture needs at least one frame.")
    return poses


def stature(poses: Iterable[Pose]) -> float:
    """The height of the tallest pose."""
    return max(float(np.ptp(pose.shape.points[:, 2])) for pose in poses)
