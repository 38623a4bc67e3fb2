"""Reading and changing a curve's keys in bulk."""

import bpy
import numpy as np

from ..solvers.arrays import Array


def key_points(curve: bpy.types.FCurve, part: str = "co") -> Array:
    """(keys, 2): the frames and values of the keys, or of their `handle_left` or `handle_right`."""
    points = np.empty(2 * len(curve.keyframe_points), np.float32)
    curve.keyframe_points.foreach_get(part, points)
    return points.reshape(-1, 2).astype(float)


def transform_keys(curve: bpy.types.FCurve, factors: Array | tuple[float, float], shift: float = 0.0) -> None:
    """Multiply frames and values by `factors`, (2,) or (keys, 2), and then add `shift` to the frames."""
    for part in ("co", "handle_left", "handle_right"):
        points = key_points(curve, part) * factors + (shift, 0)
        curve.keyframe_points.foreach_set(part, points.astype(np.float32).ravel())
    curve.update()


def drop_keys_before(curve: bpy.types.FCurve, frame: float) -> None:
    """The curve starts at `frame` instead, with the value that it has there."""
    keys = curve.keyframe_points
    early = int(np.count_nonzero(key_points(curve)[:, 0] < frame - 1e-3))
    if early and (early == len(keys) or keys[early].co.x > frame + 1e-3):
        early -= 1
        keys[early].co = frame, curve.evaluate(frame)
    for _ in range(early):
        keys.remove(keys[0], fast=True)
    curve.update()


def set_interpolation(curve: bpy.types.FCurve, kind: str) -> None:
    value = bpy.types.Keyframe.bl_rna.properties["interpolation"].enum_items[kind].value
    curve.keyframe_points.foreach_set("interpolation", np.full(len(curve.keyframe_points), value, np.int32))
