"""Contact sheets: one tile for each frame and view.

Each pose is turned toward one orthographic camera and set in its tile, so a whole sheet is one render.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import bpy
import numpy as np
from scipy.spatial import KDTree

from ...solvers.arrays import Array, unit
from ...solvers.refusal import Refusal
from .poses import Pose, freeze, stature
from .shapes import Shape, chequers, joined
from .studio import add_shape, check_picture, studio

VIEWS = {
    # Degrees: the camera's bearing from the character's front toward its left, and its elevation.
    "side": (-90, 7),
    "left": (90, 7),
    "front": (0, 7),
    "back": (180, 7),
    "quarter": (-62, 14),
    "top": (-90, 90),
}
FLOOR = ((0.80, 0.80, 0.80), (0.42, 0.44, 0.48))
SUNK = (1.0, 0.0, 0.0)
SINK = 0.003
"""The depth below the floor, as a share of the character's height, that counts as sinking."""


def _facings(poses: list[Pose]) -> Array:
    """One facing for all where they hardly differ, so that the floor holds still from tile to tile."""
    facings = np.array([pose.facing for pose in poses])
    if not facings.any():
        centres = np.array([pose.centre[:2] for pose in poses])
        travels = np.ptp(centres, axis=0).max() > 0.2 * stature(poses)
        facings = unit(np.gradient(centres, axis=0)) if travels else facings
    facings[~facings.any(axis=1)] = (0, -1)
    mean = unit(facings.mean(axis=0))
    return np.tile(mean, (len(poses), 1)) if (facings @ mean).min() > np.cos(np.radians(15)) else facings


def _camera_from_world(facing: Array, view: str) -> Array:
    bearing, elevation = np.radians(VIEWS[view])
    bearing += np.arctan2(facing[1], facing[0])
    back = np.array([np.cos(bearing) * np.cos(elevation), np.sin(bearing) * np.cos(elevation), np.sin(elevation)])
    right = np.array([-np.sin(bearing), np.cos(bearing), 0])
    return np.array([right, np.cross(back, right), back])


def _cropped(shape: Shape, half: Array) -> Shape:
    """A flat shape with whatever lies outside its tile pressed onto the tile's edge, within its own plane."""
    a, b, c = shape.points[shape.triangles[0]]
    normal = np.cross(b - a, c - a)
    flat = np.clip(shape.points[:, :2], -half, half)
    return replace(shape, points=np.column_stack([flat, a[2] - (flat - a[:2]) @ normal[:2] / normal[2]]))


def _marked(shape: Shape, floor: float, size: float) -> Shape:
    """Red around whatever has sunk, since the floor hides that part itself."""
    sunk = shape.points[shape.points[:, 2] < floor - SINK * size]
    sunk[:, 2] = floor
    near = np.isfinite(KDTree(sunk).query(shape.points, distance_upper_bound=0.015 * size)[0])
    return replace(shape, colours=np.where(near[shape.triangles].any(axis=1)[:, None], SUNK, shape.colours))


def _tile(pose: Pose, turn: Array, floor: float, size: float, square: float, half: Array) -> Shape:
    """The pose on its floor as the camera sees it, in units of `size`, about the tile's middle."""
    shape = _marked(pose.shape, floor, size)
    middle = np.array([*pose.centre[:2], floor + size / 2])
    ground = chequers(middle - 1.2 * size, middle + 1.2 * size, square, floor, FLOOR)
    placing = (turn / size, -turn @ middle / size)
    return joined([shape.moved(*placing), _cropped(ground.moved(*placing), half * 0.985)])


def _add_label(scene: bpy.types.Scene, text: str, corner: Array, height: float) -> None:
    label = bpy.data.objects.new("Picture", bpy.data.curves.new("Picture", "FONT"))
    label.data.body, label.data.size, label.data.align_y = text, height, "TOP"
    label.location, label.color = (corner[0] + height / 2, corner[1] - height / 4, 4), (0.02, 0.02, 0.02, 1)
    scene.collection.objects.link(label)


def contact_sheet(
    armature: bpy.types.Object,
    path: str | Path,
    frames: Iterable[float],
    views: Sequence[str] = ("side", "front"),
    tile: tuple[int, int] = (220, 340),
    floor: float | None = 0.0,
) -> None:
    """Write a PNG with a column for each frame and a row for each view, of `tile` pixels each.

    The views follow the character and its facing. The chequered floor is fixed in the world at the height
    `floor`, or at the lowest point of the poses for None, and whatever sinks into it is red.
    """
    frames = list(frames)
    if not views or not set(views) <= set(VIEWS):
        raise Refusal(f"Choose views from {', '.join(VIEWS)}, not {' '.join(views)!r}.")
    poses_wide = max(len(frames), 1)
    path = check_picture(path, tile[0] * poses_wide, tile[1] * len(views))
    poses = freeze(armature, frames)
    points = np.concatenate([pose.shape.points[:, 2] for pose in poses])
    level = float(points.min()) if floor is None else floor
    size = max(stature(poses), float(points.max()) - level)
    square = 2.0 ** round(float(np.log2(size / 7)))
    half = np.array(tile) / 2 * max(1.24 / tile[1], 0.75 / tile[0])
    counts = np.array([len(poses), len(views)])
    with studio(path, tile[0] * len(poses), tile[1] * len(views)) as scene:
        for column, (frame, pose, facing) in enumerate(zip(frames, poses, _facings(poses), strict=True)):
            for row, view in enumerate(views):
                middle = (2 * np.array([column, len(views) - 1 - row]) + 1 - counts) * half
                shape = _tile(pose, _camera_from_world(facing, view), level, size, square, half)
                add_shape(scene, shape).location = (*middle, 0)
                if row == 0:
                    _add_label(scene, f"{frame:g}", middle + half * (-1, 1), 0.1 * half[1])
        scene.camera.location = (0, 0, 5)
        scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", 2 * (half * counts).max()
        scene.camera.data.clip_end = 15
        scene.view_settings.exposure = 0.4
