"""The meshes that a character walks on and walks round."""

from collections.abc import Iterator
from functools import cached_property

import bpy
import numpy as np
from mathutils.bvhtree import BVHTree

from ..solvers.arrays import Array, unit
from ..solvers.body.humanoid import Body
from ..solvers.body.rotations import Z
from ..solvers.refusal import Refusal
from ..solvers.routes.obstacles import Obstacles, outline
from .transforms import world_matrix
from .units import metres_per_unit

_LEVELS = 12.0
"""Over a ground, obstacles are looked for this far above and below the route's ends, in an adult's metres."""


def find_objects(name: str, what: str) -> set[bpy.types.Object]:
    """The scene's object of that name, or else all in the collection of that name."""
    item, collection = bpy.context.scene.objects.get(name), bpy.data.collections.get(name)
    if item is not None and (item.type == "MESH" or collection is None):
        return {item}
    if collection is None:
        raise Refusal(f'There is no object or collection named "{name}": choose another as the {what}.')
    return set(collection.all_objects)


def _meshes(objects: set[bpy.types.Object]) -> Iterator[tuple[bpy.types.Object, Array, bool]]:
    """Each evaluated mesh among `objects` and their instances, its matrix in metres, and whether it is an instance.

    A hidden object counts, since a proxy for collisions usually is one.
    """
    graph, metres = bpy.context.evaluated_depsgraph_get(), metres_per_unit(bpy.context.scene)
    scale = np.diag([metres, metres, metres, 1])
    for item in objects:
        if item.type == "MESH":
            world = scale @ world_matrix(item)
            yield item.evaluated_get(graph), world, False
    for instance in graph.object_instances:
        owner = instance.parent if instance.is_instance else instance.object
        generated = instance.is_instance or owner.original.type != "MESH"
        if generated and instance.object.type == "MESH" and owner.original in objects:
            yield instance.object, scale @ np.array(instance.matrix_world), True


def _geometry(mesh: bpy.types.Mesh) -> tuple[Array, Array]:
    points, corners = np.empty(3 * len(mesh.vertices), np.float32), np.empty(3 * len(mesh.loop_triangles), np.int32)
    mesh.vertices.foreach_get("co", points)
    mesh.loop_triangles.foreach_get("vertices", corners)
    return points.reshape(-1, 3), corners.reshape(-1, 3)


def _triangles(item: bpy.types.Object, world: Array) -> Array:
    points, corners = _geometry(item.data)
    return (points @ world[:3, :3].T + world[:3, 3])[corners]


class MeshSurface:
    """A `Surface`. A large mesh has a tree in its own space, so that it is never copied; the small ones share one."""

    _LARGE = 5000

    def __init__(self, objects: set[bpy.types.Object]) -> None:
        graph, small = bpy.context.evaluated_depsgraph_get(), [np.empty((0, 3, 3))]
        self.trees: list[tuple[BVHTree, Array]] = []
        for item, world, instanced in _meshes(objects):
            whole = item.is_evaluated and not instanced and np.linalg.cond(world[:3, :3]) < 1e6
            if whole and len(item.data.polygons) > self._LARGE:
                self.trees.append((BVHTree.FromObject(item.original, graph), np.linalg.inv(world)))
            else:
                small.append(_triangles(item, world))
        points = np.concatenate(small).reshape(-1, 3)
        if len(points):
            into = np.eye(4)
            into[:3, 3] = -points.mean(axis=0)
            corners = np.arange(len(points)).reshape(-1, 3).tolist()
            self.trees.append(
                (BVHTree.FromPolygons((points + into[:3, 3]).tolist(), corners, all_triangles=True), into)
            )

    def cast(self, origins: Array, directions: Array, reach: Array | float) -> tuple[Array, Array]:
        distances, normals = np.full(len(origins), np.inf), np.zeros((len(origins), 3))
        normals[:, 2] = 1
        for tree, into in self.trees:
            rays = np.zeros(origins.shape) + directions @ into[:3, :3].T
            stretch = np.sqrt((rays * rays).sum(axis=1))
            starts = origins @ into[:3, :3].T + into[:3, 3]
            hits = list(map(tree.ray_cast, starts.tolist(), rays.tolist(), (reach * stretch).tolist()))
            found = np.array([np.inf if hit[3] is None else hit[3] for hit in hits]) / stretch
            nearer = np.flatnonzero(found < distances)
            if len(nearer):
                distances[nearer] = found[nearer]
                normals[nearer] = unit(np.array([hits[row][1][:] for row in nearer]) @ into[:3, :3])
        return distances, normals


class Surroundings:
    """The named ground and obstacles, each read once however many characters use them."""

    def __init__(self, ground: str, obstacles: str, characters: list[bpy.types.Object]) -> None:
        def scenery(name: str, what: str) -> set[bpy.types.Object]:
            objects = find_objects(name, what) if name else set()
            return {o for o in objects if o.parent not in characters and o.find_armature() not in characters}

        self._name, self._floors = ground, scenery(ground, "ground")
        self._walls = scenery(obstacles, "obstacles") - self._floors

    @cached_property
    def ground(self) -> MeshSurface | None:
        if not self._name:
            return None
        surface = MeshSurface(self._floors)
        if not surface.trees:
            raise Refusal(f"{self._name} has no faces to walk on: choose a mesh, or a collection of meshes.")
        return surface

    @cached_property
    def _solids(self) -> Array:
        return np.concatenate([np.empty((0, 3, 3)), *(_triangles(o, world) for o, world, _ in _meshes(self._walls))])

    def obstacles(self, body: Body, heights: Array) -> Obstacles | None:
        """What is in the way of `body` on a route whose floor passes through `heights`."""
        if not self._walls:
            return None
        low, high, ground = float(heights.min()), float(heights.max()), self.ground
        if ground is None:
            points = outline(self._solids, low, high, body.size)
        else:
            reach = _LEVELS * body.size
            points = outline(self._solids, low - reach, high + reach, body.size, lambda p: ground.cast(p, -Z, reach)[0])
        return Obstacles(points, body) if len(points) else None
