"""Where an object is. Blender does not keep a hidden one's world matrix up to date, and does not save any."""

import bpy
import numpy as np

from ..solvers.arrays import Array
from .sampling import evaluating


def can_move(item: bpy.types.Object) -> bool:
    return bool(item.animation_data or item.constraints or (item.parent and can_move(item.parent)))


def matrices_on(item: bpy.types.Object, frames: list[float]) -> Array:
    """(frames, 4, 4) in Blender's units. The scene's frame is not touched."""
    with evaluating(item) as at:
        return np.array([np.array(at(frame).matrix_world) for frame in frames])


def world_matrix(item: bpy.types.Object) -> Array:
    """On the current frame, in Blender's units."""
    bpy.context.view_layer.update()
    if item.visible_get():
        return np.array(item.matrix_world)
    if item.animation_data or item.constraints or (item.parent and item.parent_type != "OBJECT"):
        return matrices_on(item, [bpy.context.scene.frame_current_final])[0]
    own = np.array(item.matrix_basis)
    return own if item.parent is None else world_matrix(item.parent) @ np.array(item.matrix_parent_inverse) @ own
