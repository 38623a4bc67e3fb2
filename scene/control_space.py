"""A library's control space as objects in the viewport."""

import itertools

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.blending.blend import Mixer
from ..solvers.body.motion import Motion
from ..solvers.capture.travel import smooth_route
from .units import metres_per_unit

_TAG = "footfall_control_space"
_AXES = {"forward, m/s": (5.5, 0, 0), "sideways, m/s": (0, 0, 1.5), "turning, rad/s": (0, 2.5, 0)}
_DOT = np.concatenate([np.eye(3), -np.eye(3)])
_DOT_FACES = np.array(list(itertools.product((0, 3), (1, 4), (2, 5))))
_COLOURS = {"Captured": (1.0, 0.35, 0.05, 1), "Built-in": (0.15, 0.45, 1.0, 1), "Route": (0.1, 0.9, 0.2, 1)}


def _placed(velocities: Array) -> Array:
    """Forward is X, sideways Y and turning Z."""
    return np.asarray(velocities, float)[..., [0, 2, 1]]


def _mesh(name: str, points: Array, edges: Array | list[int], faces: Array | list[int]) -> bpy.types.Mesh:
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(points.tolist(), np.asarray(edges).tolist(), np.asarray(faces).tolist())
    return mesh


def _dots(name: str, points: Array) -> bpy.types.Mesh:
    faces = _DOT_FACES + len(_DOT) * np.arange(len(points))[:, None, None]
    return _mesh(name, (points[:, None] + 0.035 * _DOT).reshape(-1, 3), [], faces.reshape(-1, 3))


def _trace(motion: Motion) -> bpy.types.Curve:
    tempo = motion.body.tempo
    points = _placed(smooth_route(motion).velocities() * [1 / tempo, tempo, 1 / tempo])
    curve = bpy.data.curves.new("Route", "CURVE")
    curve.dimensions, curve.bevel_depth = "3D", 0.012
    spline = curve.splines.new("POLY")
    spline.points.add(len(points) - 1)
    spline.points.foreach_set("co", np.column_stack([points, np.ones(len(points))]).ravel())
    return curve


def hide_control_space() -> bool:
    """Remove what `show_control_space` made, and say whether there was anything."""
    blocks = [block for kind in ("objects", "meshes", "curves", "materials") for block in getattr(bpy.data, kind)]
    blocks = [block for block in blocks if _TAG in block]
    bpy.data.batch_remove(blocks)
    bpy.data.batch_remove([c for c in bpy.data.collections if _TAG in c and not (c.objects or c.children)])
    return bool(blocks)


def show_control_space(mixer: Mixer, motion: Motion | None, at: Array) -> None:
    """Points, tetrahedra, axes and `motion`'s trace, with the origin `at` a place in metres."""
    hide_control_space()
    parts: dict[str, bpy.types.ID] = {}
    for name, own in (("Built-in", True), ("Captured", False)):
        points = [cycle.velocity for cycle in mixer.library.cycles if (cycle.source == "built-in") == own]
        if points:
            parts[name] = _dots(name, _placed(np.array(points)))
    edges = {pair for simplex in mixer.space.simplices.tolist() for pair in itertools.combinations(sorted(simplex), 2)}
    parts["Tetrahedra"] = _mesh("Tetrahedra", _placed(mixer.space.nodes), np.array(sorted(edges)), [])
    parts["Axes"] = _mesh(
        "Axes", _placed(np.array([(0, 0, 0), *_AXES.values()])), np.array([(0, 1), (0, 2), (0, 3)]), []
    )
    if motion:
        parts["Route"] = _trace(motion)
    for label in _AXES:
        parts[label] = bpy.data.curves.new(label, "FONT")
        parts[label].body, parts[label].size = label, 0.2

    collection, metres = bpy.data.collections.new("Control Space"), metres_per_unit(bpy.context.scene)
    collection[_TAG], collection.hide_render = True, True
    bpy.context.scene.collection.children.link(collection)
    for name, data in parts.items():
        item = bpy.data.objects.new(name, data)
        item[_TAG] = data[_TAG] = True
        item.location, item.scale = (at + _placed(np.array(_AXES.get(name, (0, 0, 0))))) / metres, (1 / metres,) * 3
        item.rotation_euler.x = np.pi / 2 * (name in _AXES)
        if name in _COLOURS:
            material = bpy.data.materials.new(name)
            material[_TAG], material.diffuse_color = True, _COLOURS[name]
            data.materials.append(material)
        collection.objects.link(item)
