"""A stroboscopic picture: several moments of a motion, standing together on one floor."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ...solvers.arrays import Array, smoothstep, unit
from ...solvers.refusal import Refusal
from .poses import freeze, stature
from .shapes import Shape, chequers, joined, quads
from .studio import add_shape, check_picture, studio

# Above one, because the studio light falls on the floor at a slant.
FLOOR = np.array([(1.72, 1.72, 1.74), (1.56, 1.57, 1.62)])
SHADOW = (0.92, 0.95, 1.06)
LIGHT = (-0.5, -0.35, 0.8)
"""Toward the light, for a camera that looks along +Y."""
LINE = (0.02, 0.30, 0.55)
LENS = 60.0


def _ribbon(curve: bpy.types.Object, width: float, height: float) -> Shape:
    """A curve as a level band."""
    bare = bpy.data.objects.new("Picture", curve.data.copy())
    bare.data.bevel_depth = bare.data.extrude = 0
    bare.data.bevel_object, bare.data.dimensions, bare.data.resolution_u = None, "3D", 32
    mesh = bare.to_mesh()
    points = np.array([curve.matrix_world @ vertex.co for vertex in mesh.vertices]).reshape(-1, 3)
    ends = points[np.array([edge.vertices[:] for edge in mesh.edges], int).reshape(-1, 2)]
    ends[..., 2] = height
    along = unit(ends[:, 1] - ends[:, 0])[:, None] * width / 2
    corners = ends[:, [0, 1, 1, 0]] + np.cross((0, 0, 1), along) * [[-1], [-1], [1], [1]]
    corners += along * [[-0.3], [0.3], [0.3], [-0.3]]
    return quads(corners.reshape(-1, 3), np.arange(4 * len(ends)).reshape(-1, 4), LINE)


def _floor(points: Array, height: float) -> Shape:
    """Chequers under `points`, which fade into a plain floor that runs out of the picture."""
    middle, reach = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points[:, :2], axis=0).max() / 2 + 3
    board = chequers(middle - 1.5 * reach, middle + 1.5 * reach, max(0.25, reach / 50), height, FLOOR)
    away = np.linalg.norm(board.points[board.triangles[:, [0, 2]], :2][::2].mean(axis=1) - middle[:2], axis=1)
    fade = np.repeat(smoothstep((away / reach - 0.5) / 0.9), 2)[:, None]
    plain = chequers(middle - 40 * reach, middle + 40 * reach, 10 * reach, height - 0.002, [FLOOR.mean(axis=0)] * 2)
    return joined([replace(board, colours=board.colours * (1 - fade) + FLOOR.mean(axis=0) * fade), plain])


def _shadow(shape: Shape, light: Array, height: float) -> Shape:
    """The shape cast onto the floor. Workbench's own shadows take several times as long in software."""
    flat = shape.points - np.outer(shape.points[:, 2] - height, light / light[2])
    a, b, c = flat[shape.triangles].transpose(1, 0, 2)
    lit = shape.triangles[np.cross(b - a, c - a)[:, 2] > 0]
    return Shape(flat, lit, np.tile(SHADOW, (len(lit), 1)), np.zeros(len(lit), bool))


def _aim(camera: bpy.types.Object, points: Array, bearing: float, elevation: float, aspect: float) -> None:
    """Stand as close as shows all `points` with a margin, and centre them."""
    turn = Matrix.Rotation(np.radians(bearing), 3, "Z") @ Matrix.Rotation(np.radians(90 - elevation), 3, "X")
    seen = points @ np.array(turn)
    slopes = 0.92 * camera.data.sensor_width / 2 / LENS * np.array([1, 1 / aspect])
    # Each pair of opposite sides of the view, pushed in until they touch, meets in a line.
    high, low = (seen[:, :2] + seen[:, 2:] * slopes).max(axis=0), (seen[:, :2] - seen[:, 2:] * slopes).min(axis=0)
    distance = ((high - low) / 2 / slopes).max()
    camera.location, camera.rotation_euler = turn @ Vector((*(high + low) / 2, distance)), turn.to_euler()
    depth = distance - seen[:, 2].min()
    camera.data.lens, camera.data.sensor_fit = LENS, "HORIZONTAL"
    camera.data.clip_start, camera.data.clip_end = depth / 30, depth * 30


def strobe(
    figures: Iterable[tuple[bpy.types.Object, Iterable[float]]],
    path: str | Path,
    curves: Iterable[bpy.types.Object] = (),
    size: tuple[int, int] = (1600, 800),
    floor: float = 0.0,
    bearing: float = 25.0,
    elevation: float = 20.0,
) -> None:
    """Write a PNG of each armature in `figures` at each of its frames, with `curves` drawn on the floor.

    The camera frames them all. It looks down by `elevation` degrees, from `bearing` degrees round from -Y toward +X.
    """
    path = check_picture(path, *size)
    poses = [pose for armature, frames in figures for pose in freeze(armature, frames)]
    if not poses:
        raise Refusal("A picture needs at least one character.")
    # The floor and the shadows are laid out for figures one unit tall near the origin.
    height = stature(poses)
    placing = (np.eye(3) / height, -np.array([*poses[0].centre[:2], floor]) / height)
    with studio(path, *size) as scene:
        lines = [_ribbon(curve, 0.022 * height, floor + 0.002 * height) for curve in curves]
        shapes = [shape.moved(*placing) for shape in (*(pose.shape for pose in poses), *lines)]
        points = np.concatenate([shape.points for shape in shapes])
        light = np.array(Matrix.Rotation(np.radians(bearing), 3, "Z") @ Vector(LIGHT))
        shadows = [_shadow(shape, light, 0.001) for shape in shapes[: len(poses)]]
        add_shape(scene, joined([_floor(points, 0.0), *shadows, *shapes]))
        _aim(scene.camera, points, bearing, elevation, size[0] / size[1])
        scene.display.render_aa = "8"
        scene.view_settings.exposure = 0.8
