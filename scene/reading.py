"""The active action of any mapped rig, as a `Motion`."""

from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.body.motion import Motion
from ..solvers.capture.reading import motion_from_bones, over_ground
from ..solvers.refusal import Refusal
from .marker_cloud import is_marker_cloud
from .marks import find_marks, read_marks
from .rigs import Rig, read_rig
from .sampling import action_frames, active_action, sample_bones

_STILL_GROUND = 0.05
"""Leg lengths a second."""


@dataclass(frozen=True)
class Reading:
    rig: Rig
    frames: Array
    motion: Motion
    """As it would travel, if the action stays in place."""
    ground_velocity: Array


def read_action(armature: bpy.types.Object, frames: Array, rate: float) -> Reading:
    """The stances are the action's marks, or are detected if it has none. Nothing is changed."""
    if is_marker_cloud(armature):
        raise Refusal(f"{armature.name} has markers but no skeleton: solve it onto a rig first, or use a BVH or FBX.")
    if len(frames) < 3:
        raise Refusal(f"{active_action(armature).name} is only a pose: assign an action that moves.")
    marks = read_marks(armature) or find_marks(armature)
    rig = read_rig(armature, from_motion=True)
    drivers = rig.fit.drivers
    matrices = sample_bones(armature, [rig.names[bone] for bone in drivers.values()], frames)
    bones = dict(zip(drivers, matrices.swapaxes(0, 1), strict=True))
    motion = motion_from_bones(rig.fit, rig.reference, bones, rate, marks.stances)
    ground = marks.ground_velocity * [1, 1, 0]
    ground = ground * (np.linalg.norm(ground) > _STILL_GROUND * motion.body.leg)
    return Reading(rig, frames, over_ground(motion, ground), ground)


def read_motion(armature: bpy.types.Object) -> Motion:
    return read_action(armature, *action_frames(armature)).motion
