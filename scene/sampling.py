"""A rig's motion as arrays."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager

import bpy
import numpy as np

from ..formats.capture_files import MAX_FRAMES
from ..solvers.arrays import Array
from ..solvers.refusal import Refusal
from .actions import curves_of
from .keyed_pose import keyed_matrices
from .scratch import keeping_selection, overridden
from .units import metres_per_unit

RATE = "footfall_rate"
"""On an imported action: its source's frames a second."""
SKIPPED = "footfall_skipped"
"""On an imported action: the seconds of calibration pose that were left out before its first frame."""
MARKS_PATH = '["footfall_'


def scene_rate(scene: bpy.types.Scene) -> float:
    return float(scene.render.fps / scene.render.fps_base)


def active_action(armature: bpy.types.Object) -> bpy.types.Action:
    data = armature.animation_data
    if not (data and data.action):
        way = "assign the action of one of its NLA strips" if data and data.nla_tracks else "bake, or import a capture"
        raise Refusal(f"{armature.name} has no active action: {way}.")
    if data.action_slot is None:
        raise Refusal(f"{data.action.name} does not play on {armature.name}: assign one of its slots.")
    return data.action


def action_range(armature: bpy.types.Object) -> tuple[float, float]:
    """The first and last frame of the active action's motion. Contact marks do not count."""
    action = active_action(armature)
    if action.use_frame_range:
        return action.frame_start, action.frame_end
    curves = curves_of(action, armature.animation_data.action_slot)
    ranges = [curve.range()[:] for curve in curves if not (curve.is_empty or curve.data_path.startswith(MARKS_PATH))]
    if not ranges:
        raise Refusal(f"{action.name} has no keys for {armature.name}: assign an action that moves it.")
    return min(first for first, _ in ranges), max(last for _, last in ranges)


def action_frames(armature: bpy.types.Object) -> tuple[Array, float]:
    """Evenly spaced frames over the active action, and how many there are a second: the source's or the scene's."""
    first, last = action_range(armature)
    action, fps = active_action(armature), scene_rate(bpy.context.scene)
    rate = float(action.get(RATE, fps))
    count = int((last - first) * rate / fps + 0.05) + 1
    if count > MAX_FRAMES:
        raise Refusal(
            f"{action.name} has {count:,} frames, past the limit of {MAX_FRAMES:,}: set a manual frame range."
        )
    return first + np.arange(count) * fps / rate, rate


@contextmanager
def evaluating(item: bpy.types.Object) -> Iterator[Callable[[float], bpy.types.Object]]:
    """A way to get an object as it is on any frame.

    In a scene of its own Blender evaluates only what the object depends on, and the user's frame and unkeyed
    pose are not touched.
    """
    with ExitStack() as stack:
        if item.mode == "EDIT":
            stack.enter_context(keeping_selection())
        if item.hide_viewport:
            stack.enter_context(overridden(item, hide_viewport=False))
        scene = bpy.data.scenes.new("Footfall sampling")
        stack.callback(bpy.data.scenes.remove, scene)
        scene.render.fps, scene.render.fps_base = bpy.context.scene.render.fps, bpy.context.scene.render.fps_base
        scene.collection.objects.link(item)

        def at(frame: float) -> bpy.types.Object:
            scene.frame_set(int(frame // 1), subframe=frame % 1)
            return item.evaluated_get(scene.view_layers[0].depsgraph)

        yield at


def evaluated_bases(armature: bpy.types.Object, names: list[str], frame: float) -> Array:
    """(bones, 4, 4): each bone's `matrix_basis` on one frame."""
    with evaluating(armature) as at:
        bones = at(frame).pose.bones
        return np.array([bones[name].matrix_basis for name in names])


def evaluated_matrices(armature: bpy.types.Object, names: list[str], frames: Array) -> Array:
    """(frames, bones, 4, 4) world matrices in Blender's units, frame by frame."""
    matrices = np.empty((len(frames), len(names), 4, 4))
    with evaluating(armature) as at:
        for row, frame in zip(matrices, frames.tolist(), strict=True):
            posed = at(frame)
            world, bones = posed.matrix_world, posed.pose.bones
            row[:] = [world @ bones[name].matrix for name in names]
    return matrices


def sample_bones(armature: bpy.types.Object, names: Sequence[str], frames: Sequence[float] | Array) -> Array:
    """(frames, bones, 4, 4): world matrices as Blender evaluates them, in metres. Frames may be fractions."""
    if missing := [name for name in names if name not in armature.pose.bones]:
        raise Refusal(f"{armature.name} has no bone called {missing[0]!r}: map the rig again.")
    at = np.asarray(frames, dtype=float)
    matrices = keyed_matrices(armature, list(names), at)
    if matrices is None:
        matrices = evaluated_matrices(armature, list(names), at)
    matrices[..., :3, :] *= metres_per_unit(bpy.context.scene)
    return matrices
