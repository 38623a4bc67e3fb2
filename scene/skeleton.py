"""An armature's bones as a `Skeleton`."""

import bpy
import numpy as np

from ..solvers.body.skeleton import Skeleton
from .units import metres_per_unit


def read_skeleton(armature: bpy.types.Object, posed: bool = False) -> Skeleton:
    """The rest pose or, if `posed`, the current pose after constraints; in the world's axes and in metres."""
    bones = [bone for bone in armature.data.bones if bone.parent is None]
    for bone in bones:
        bones.extend(bone.children)
    index = {bone.name: position for position, bone in enumerate(bones)}
    if posed:
        armature = armature.evaluated_get(bpy.context.evaluated_depsgraph_get())
        pose = armature.pose.bones
        ends = [(pose[name].head[:], pose[name].tail[:]) for name in index]
    else:
        ends = [(bone.head_local[:], bone.tail_local[:]) for bone in bones]
    world_from_object = np.array(armature.matrix_world, dtype=float)[:3] * metres_per_unit(bpy.context.scene)
    points = np.array(ends, dtype=float).reshape(-1, 2, 3) @ world_from_object[:, :3].T + world_from_object[:, 3]
    return Skeleton(
        names=tuple(index),
        parents=tuple(index[bone.parent.name] if bone.parent else -1 for bone in bones),
        heads=points[:, 0],
        tails=points[:, 1],
        deforms=tuple(bone.use_deform for bone in bones),
    )
