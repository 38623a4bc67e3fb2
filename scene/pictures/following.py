"""A camera that follows characters: where they go, and a smooth course that keeps them in view."""

from collections.abc import Sequence
from dataclasses import dataclass

import bpy
import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...solvers.arrays import Array, resample, unit
from ..actions import Channel, channelbag, write_channels
from ..sampling import scene_rate
from ..scratch import keeping_frame
from .poses import drawn_meshes, pose_now
from .sheet import VIEWS

LENS, SENSOR = 60.0, 36.0
MARGIN = 1.12
SAMPLES_A_SECOND, MOST_SAMPLES = 8, 600
FOLLOW_SECONDS, TURN_SECONDS = 0.6, 1.6
"""The widths over which the camera's place and its bearing are smoothed."""
_OUTWARD = unit(np.array([way for way in np.ndindex(3, 3, 3) if way != (1, 1, 1)]) - 1.0)


@dataclass(frozen=True)
class Course:
    """Where the characters are, at evenly spaced frames."""

    frames: Array
    outlines: Array
    """(samples, points, 3): the outermost points of the characters, and of the moving things beside them."""
    centres: Array
    """(samples, 3): at the trunk, and halfway up."""
    facings: Array
    """(samples,): radians from +X, unwrapped."""
    stature: float
    lowest: float


def _props(scene: bpy.types.Scene, own: set[bpy.types.Object]) -> list[bpy.types.Object]:
    meshes = (item for item in scene.objects if item.type == "MESH" and not item.hide_render and item not in own)
    return [item for item in meshes if item.constraints or (item.animation_data and item.animation_data.action)]


def _corners(item: bpy.types.Object) -> Array:
    world = np.array(item.matrix_world)
    return np.array(item.bound_box) @ world[:3, :3].T + world[:3, 3]


def _facings(facings: Array, centres: Array, stature: float) -> Array:
    if not facings.any() and np.ptp(centres[:, :2], axis=0).max() > 0.2 * stature:
        facings = np.gradient(centres[:, :2], axis=0)
    facings[~facings.any(axis=1)] = (0, -1)
    return np.unwrap(np.arctan2(facings[:, 1], facings[:, 0]))


def read_course(armatures: Sequence[bpy.types.Object], first: int, last: int) -> Course:
    scene = bpy.context.scene
    count = int(np.clip((last - first) / scene_rate(scene) * SAMPLES_A_SECOND, 8, MOST_SAMPLES))
    frames, meshes = np.linspace(first, last, count), [drawn_meshes(armature) for armature in armatures]
    props = _props(scene, {item for some in meshes for item in some})
    outlines, trunks, facings, boxes = [], [], [], []
    with keeping_frame(scene):
        for frame in frames:
            scene.frame_set(int(frame // 1), subframe=frame % 1)
            poses = list(map(pose_now, armatures, meshes))
            outlines.append([pose.shape.points[(pose.shape.points @ _OUTWARD.T).argmax(axis=0)] for pose in poses])
            trunks.append(np.mean([pose.centre for pose in poses], axis=0))
            facings.append(poses[0].facing)
            boxes.append(np.reshape([_corners(item) for item in props], (-1, 8, 3)))
    figures, things, centres = np.array(outlines), np.array(boxes), np.array(trunks)
    stature, heights = float(np.ptp(figures[..., 2], axis=2).max()), figures[..., 2].reshape(count, -1)
    centres[:, 2] = (heights.min(axis=1) + heights.max(axis=1)) / 2
    near = np.linalg.norm(things - centres[:, None, None], axis=-1).max(axis=(0, 2)) < 2 * stature
    points = np.concatenate([figures.reshape(count, -1, 3), things[:, near].reshape(count, 8 * near.sum(), 3)], axis=1)
    turning = _facings(np.array(facings), centres, stature)
    # Turning with one of a group would swing the others about.
    turning = turning if len(armatures) == 1 else np.full(count, turning[0])
    return Course(frames, points, centres, turning, stature, float(heights.min()))


def _smoothed(values: Array, width: float) -> Array:
    """Steady travel is carried on past both ends, so that the camera does not lag there."""
    width = min(width, len(values))
    pad = int(4 * width) + 1
    padded = np.pad(values, [(pad, pad)] + [(0, 0)] * (values.ndim - 1), mode="reflect", reflect_type="odd")
    return gaussian_filter1d(padded, width, axis=0)[pad:-pad]


def add_camera(course: Course, view: str, size: tuple[int, int]) -> bpy.types.Object:
    """A camera keyed on every frame, as near as shows the whole of the characters throughout."""
    scene, (first, last) = bpy.context.scene, course.frames[[0, -1]]
    frames, fps = np.arange(first, last + 1), scene_rate(scene)
    bearing, elevation = np.radians(VIEWS[view])
    aim = _smoothed(resample(frames, course.frames, course.centres), FOLLOW_SECONDS * fps)
    bearings = bearing + _smoothed(np.interp(frames, course.frames, course.facings), TURN_SECONDS * fps)
    level = np.column_stack([np.cos(bearings), np.sin(bearings), np.zeros(len(frames))])
    back, right = level * np.cos(elevation) + (0, 0, np.sin(elevation)), np.cross((0, 0, 1), level)
    axes = resample(course.frames, frames, np.stack([right, np.cross(back, right), back], axis=1))
    seen = np.einsum("sij,spj->spi", axes, course.outlines - resample(course.frames, frames, aim)[:, None])
    slopes = SENSOR / 2 / LENS * np.array(size) / max(size) / MARGIN
    distance = float((np.abs(seen[..., :2]) / slopes + seen[..., 2:]).max())

    camera = bpy.data.objects.new(f"Following Camera ({view})", bpy.data.cameras.new("Following Camera"))
    camera.data.lens, camera.data.sensor_width = LENS, SENSOR
    camera.data.clip_start, camera.data.clip_end = distance / 8, distance * 200
    scene.collection.objects.link(camera)
    turns = np.column_stack([np.full(len(frames), np.pi / 2 - elevation), np.zeros(len(frames)), bearings + np.pi / 2])
    action, data = bpy.data.actions.new(camera.name), camera.animation_data_create()
    slot = action.slots.new("OBJECT", camera.name)
    channels = [Channel("location", aim + distance * back, "Camera"), Channel("rotation_euler", turns, "Camera")]
    write_channels(channelbag(action, slot), frames, channels)
    data.action = action
    data.action_slot = slot
    return camera
