"""Curves as polylines in metres, and back."""

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.refusal import Refusal
from .transforms import world_matrix
from .units import metres_per_unit

_MOST_POINTS = 400_000


def find_object(name: str, what: str) -> bpy.types.Object:
    """The scene's object of that name. `what` says what it is needed as."""
    if not name:
        raise Refusal(f"No {what} is chosen: pick one in the Footfall tab, or add one.")
    found = bpy.context.scene.objects.get(name)
    if found is None:
        raise Refusal(f'The scene has no object named "{name}": choose another {what}.')
    return found


def _splines(data: bpy.types.Curve) -> list[Array]:
    """Each spline's points as Blender evaluates them. `data` is stripped to its centre lines."""
    data.dimensions, data.bevel_mode = "3D", "ROUND"
    data.bevel_depth = data.extrude = data.offset = 0
    controls = sum(spline.point_count_u for spline in data.splines)
    for spline in data.splines:
        spline.resolution_u = max(min(64, _MOST_POINTS // max(controls, 1)), 1)
    holder = bpy.data.objects.new("Footfall", data)
    try:
        mesh = holder.to_mesh()
        if mesh is None or not mesh.edges:
            return []
        points, edges = np.empty(3 * len(mesh.vertices), np.float32), np.empty(2 * len(mesh.edges), np.int32)
        mesh.vertices.foreach_get("co", points)
        mesh.edges.foreach_get("vertices", edges)
    finally:
        bpy.data.objects.remove(holder)
    pairs = edges.reshape(-1, 2)
    runs = np.split(pairs, np.flatnonzero(pairs[1:, 0] != pairs[:-1, 1]) + 1)
    return [points.reshape(-1, 3)[np.append(run[:, 0], run[-1, 1])].astype(float) for run in runs]


def read_curve(curve: bpy.types.Object) -> tuple[Array, tuple[str, ...]]:
    """The points (n, 3) of the curve's longest spline in the world, once round if it is closed, and any warning."""
    if curve.type != "CURVE":
        raise Refusal(f"{curve.name} is not a curve: choose a Bézier, NURBS or poly curve, or convert it to one.")
    graph = bpy.context.evaluated_depsgraph_get()
    evaluated = curve.evaluated_get(graph)
    data = evaluated.to_curve(graph, apply_modifiers=True).copy()
    evaluated.to_curve_clear()
    try:
        splines = _splines(data)
    finally:
        bpy.data.curves.remove(data)
    if not splines:
        raise Refusal(f"{curve.name} has no length: give it at least two points, apart from each other.")
    world = world_matrix(curve)[:3] * metres_per_unit(bpy.context.scene)
    lines = [points @ world[:, :3].T + world[:, 3] for points in splines]
    longest = max(lines, key=lambda line: float(np.linalg.norm(np.diff(line, axis=0), axis=1).sum()))
    return longest, (f"{curve.name} has {len(lines)} splines, and the longest was walked.",) * (len(lines) > 1)


def add_curve(name: str, points: Array, smooth: bool) -> bpy.types.Object:
    """A curve through `points` (n, 3) in metres: Bézier with automatic handles if `smooth`, or else straight lines."""
    data = bpy.data.curves.new(name, "CURVE")
    data.dimensions, data.resolution_u = "3D", 24
    spline = data.splines.new("BEZIER" if smooth else "POLY")
    controls = spline.bezier_points if smooth else spline.points
    controls.add(len(points) - 1)
    for control, point in zip(controls, points / metres_per_unit(bpy.context.scene), strict=True):
        control.co = point if smooth else (*point, 1)
        if smooth:
            control.handle_left_type = control.handle_right_type = "AUTO"
    curve = bpy.data.objects.new(name, data)
    bpy.context.collection.objects.link(curve)
    return curve
