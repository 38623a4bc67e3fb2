"""Grounds, walls and targets to direct a character among, and plain measurements of the baked rig.

The benchmark and the tests of directing share them. A profile is (n, 2): distances along -Y, and heights.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import bpy
import numpy as np

from footfall.scene.bone_map import ensure_map
from footfall.solvers.arrays import Array


def mesh(name: str, points: Any, faces: Any, collection: str = "") -> bpy.types.Object:
    data = bpy.data.meshes.new(name)
    data.from_pydata(points, [], faces)
    if collection and collection not in bpy.data.collections:
        bpy.context.scene.collection.children.link(bpy.data.collections.new(collection))
    item = bpy.data.objects.new(name, data)
    (bpy.data.collections[collection] if collection else bpy.context.scene.collection).objects.link(item)
    return item


def box(x: Sequence[float], y: Sequence[float], z: Sequence[float] = (0, 2), collection: str = "Walls") -> Any:
    faces = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
    return mesh("Box", [(a, b, c) for a in x for b in y for c in z], faces, collection)


def stairs(rise: float, count: int = 8, start: float = 1.5, tread: float = 0.28) -> Array:
    corners = [(start + step * tread, (step + top) * rise) for step in range(count) for top in (0, 1)]
    return np.array([(-3, 0), *corners, (12, count * rise)])


def ramp(degrees: float) -> Array:
    height = 3 * np.tan(np.radians(degrees))
    return np.array([(-3, 0), (1, 0), (4, height), (12, height)])


def strip(profile: Array, half_width: float = 4.0) -> bpy.types.Object:
    points = [(x, -along, z) for along, z in profile for x in (half_width, -half_width)]
    return mesh("Ground", points, [(i, i + 1, i + 3, i + 2) for i in range(0, len(points) - 2, 2)])


def hills(count: int = 81) -> bpy.types.Object:
    """Rolling ground of 2 (count - 1)² triangles, 16 m square, and level where the character starts."""
    x, y = (axis.ravel() for axis in np.meshgrid(*[np.linspace(-8, 8, count)] * 2, indexing="ij"))
    z = (0.2 * np.sin(1.3 * y) * np.cos(0.9 * x) + 0.04 * np.sin(4 * x + 3 * y)) * np.clip(np.hypot(x, y) - 0.5, 0, 1)
    corners = np.arange(count * count).reshape(count, count)[:-1, :-1].reshape(-1, 1)
    faces = (corners + [0, count, count + 1, 0, count + 1, 1]).reshape(-1, 3)
    return mesh("Ground", np.column_stack([x, y, z]).tolist(), faces.tolist())


def target(x: float, y: float, degrees: float = 0.0, name: str = "Empty", z: float = 0.0) -> bpy.types.Object:
    item = bpy.data.objects.get(name)
    if item is None:
        item = bpy.data.objects.new(name, None)
        bpy.context.scene.collection.objects.link(item)
    item.location, item.rotation_euler.z = (x, y, z), np.radians(degrees)
    return item


def each_frame(armature: bpy.types.Object, step: float = 1.0) -> Iterator[bpy.types.Depsgraph]:
    first, last = armature.animation_data.action.frame_range
    for frame in np.arange(first, last + step / 2, step):
        bpy.context.scene.frame_set(int(frame), subframe=frame % 1)
        yield bpy.context.evaluated_depsgraph_get()


def skin_points(armature: bpy.types.Object, step: float = 1.0) -> Iterator[Array]:
    """The skinned vertices in the world, at every `step` frames."""
    skins = [item for item in bpy.context.scene.objects if item.type == "MESH" and item.find_armature() == armature]
    for graph in each_frame(armature, step):
        for skin in (item.evaluated_get(graph) for item in skins):
            points, world = np.empty(3 * len(skin.data.vertices), np.float32), np.array(skin.matrix_world)
            skin.data.vertices.foreach_get("co", points)
            yield points.reshape(-1, 3) @ world[:3, :3].T + world[:3, 3]


def deepest_inside(armature: bpy.types.Object, profile: Array, step: float = 0.5) -> float:
    """How far any skinned vertex gets inside the solid under `profile`, by the shortest way out."""
    deepest, spans = 0.0, np.diff(profile, axis=0)
    for skin in skin_points(armature, step):
        points = skin[:, 1:] * [-1, 1]
        inside = points[points[:, 1] < np.interp(points[:, 0], *profile.T), None] - profile[:-1]
        shares = np.clip((inside * spans).sum(axis=2) / (spans**2).sum(axis=1), 0, 1)
        deepest = max(deepest, np.linalg.norm(inside - shares[..., None] * spans, axis=2).min(axis=1).max(initial=0))
    return deepest


def least_room(armature: bpy.types.Object, boxes: Sequence[bpy.types.Object], step: float = 2.0) -> float:
    """How near the skin comes to any of `boxes`; negative inside one."""
    bounds = [np.array([vertex.co for vertex in item.data.vertices]) for item in boxes]
    return min(
        float(np.maximum(corners.min(axis=0) - points, points - corners.max(axis=0)).max(axis=1).min())
        for points in skin_points(armature, step)
        for corners in bounds
    )


def arrival(armature: bpy.types.Object, goal: bpy.types.Object, frame: float | None = None) -> tuple[float, float]:
    """Metres from between the hips to `goal`, and degrees from their facing to its -Y, on the last frame."""
    bpy.context.scene.frame_set(round(frame or armature.animation_data.action.frame_range[1]))
    bones = ensure_map(armature)
    left, right = (np.array(armature.matrix_world @ armature.pose.bones[bones[f"thigh.{s}"]].head) for s in "LR")
    turn = np.angle(complex(*(left - right)[:2]) / complex(*goal.matrix_world.col[0][:2]), deg=True)
    return float(np.linalg.norm(((left + right) / 2 - goal.matrix_world.translation)[:2])), abs(float(turn))


def landing(armature: bpy.types.Object, footprint: bpy.types.Object) -> tuple[float, float]:
    """Metres and degrees by which the mannequin's foot misses `footprint`, on the frame when it lies best on it."""
    bone = armature.pose.bones["foot.L" if footprint.footfall_print.foot == "LEFT" else "foot.R"]
    rest = bone.bone.matrix_local
    ankle, toes = rest.translation, (bone.children[0].bone.head_local - rest.translation)
    misses = []
    for _ in each_frame(armature):
        moved = armature.matrix_world @ bone.matrix @ rest.inverted()
        sole, ahead = moved @ ankle.xy.to_3d(), moved.to_3x3() @ toes.xy.to_3d()
        turn = ahead.angle(-footprint.matrix_world.col[1].xyz)
        misses.append(((sole - footprint.matrix_world.translation).length, float(np.degrees(turn))))
    return min(misses)
