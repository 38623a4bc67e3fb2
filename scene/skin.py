"""Points on a character's meshes, with the bone that moves each."""

import bpy
import numpy as np

from ..solvers.arrays import Array
from .scratch import overridden
from .transforms import world_matrix

_SAMPLE = 2500
"""Weights are read one vertex at a time, so only about this many are read on the body, and as many on the feet."""


def _skins(armature: bpy.types.Object) -> list[bpy.types.Object]:
    return [
        item
        for item in bpy.context.scene.objects
        if item.type == "MESH"
        and (item.find_armature() == armature or (item.parent == armature and item.parent_type == "BONE"))
    ]


def _points(mesh: bpy.types.Object, matrix: Array) -> Array:
    points = np.empty(3 * len(mesh.data.vertices), np.float32)
    mesh.data.vertices.foreach_get("co", points)
    return points.reshape(-1, 3) @ matrix[:3, :3].T + matrix[:3, 3]


def _owners(mesh: bpy.types.Object, chosen: Array, bones: dict[str, int]) -> list[int]:
    if mesh.parent_type == "BONE" and mesh.parent_bone in bones:
        return [bones[mesh.parent_bone]] * len(chosen)
    of_group = {group.index: bones[group.name] for group in mesh.vertex_groups if group.name in bones}
    vertices = mesh.data.vertices
    return [
        max(((g.weight, of_group[g.group]) for g in vertices[index].groups if g.group in of_group), default=(0, -1))[1]
        for index in chosen.tolist()
    ]


def _choose(points: Array, ankles: Array, reach: float, up: Array) -> Array:
    """A sample of the whole body, a closer one of the feet, and each foot's lowest points."""
    distances = np.linalg.norm(points[:, None] - ankles, axis=2)
    chosen = [np.arange(0, len(points), len(points) // _SAMPLE + 1)]
    for side in (0, 1):
        near = np.flatnonzero((distances.argmin(axis=1) == side) & (distances[:, side] < reach))
        chosen += [near[:: 2 * len(near) // _SAMPLE + 1], near[np.argsort(points[near] @ up)[:50]]]
    return np.unique(np.concatenate(chosen))


def read_skin(armature: bpy.types.Object, bones: dict[str, int], hips: Array, ankles: Array) -> tuple[Array, Array]:
    """Points (n, 3) at rest, after modifiers, and their bones' indices. All places are in the armature's space."""
    skins = _skins(armature)
    if not skins:
        return np.zeros((0, 3)), np.zeros(0, int)
    with overridden(armature.data, pose_position="REST"):
        matrices = [np.linalg.inv(armature.matrix_world) @ world_matrix(item) for item in skins]
        graph = bpy.context.evaluated_depsgraph_get()
        meshes = [item.evaluated_get(graph) for item in skins]
        parts = list(map(_points, meshes, matrices))
        points, starts = np.concatenate(parts), np.cumsum([0, *map(len, parts)])
        up = (hips - ankles).mean(axis=0)
        chosen = _choose(points, ankles, 0.4 * float(np.linalg.norm(up)), up)
        owners = np.array(
            [
                owner
                for mesh, start, end in zip(meshes, starts, starts[1:], strict=False)
                for owner in _owners(mesh, chosen[(chosen >= start) & (chosen < end)] - start, bones)
            ],
            int,
        )
    return points[chosen][owners >= 0], owners[owners >= 0]
