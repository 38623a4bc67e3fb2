"""The one way onto a rig: a motion becomes a new action."""

from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.body.motion import Motion
from ..solvers.fitting.channels import to_bases
from ..solvers.refusal import Refusal
from .actions import Channel, playing_paths, seal, start_action, write_channels
from .bone_channels import bone_channels, held_object_channels
from .destination import Destination
from .rigs import Rig, remember

LAST_FRAME = 1_048_574
"""Blender's."""


@dataclass(frozen=True)
class Baked:
    action: bpy.types.Action
    first_frame: int
    last_frame: int
    warnings: tuple[str, ...]


def check_editable(owner: bpy.types.Object) -> None:
    if not owner.is_editable:
        raise Refusal(f"{owner.name} is linked from another file: make a library override of it first.")


def _channels(rig: Rig, bases: dict[int, Array]) -> list[Channel]:
    animated = playing_paths(rig.object)
    animated_bones = {path.rpartition(".")[0] for path in animated}
    tolerance = 1e-5 * rig.fit.body.leg / np.linalg.norm(rig.armature.world[:3, 0])
    channels = held_object_channels(rig.object, animated)
    for index, name in enumerate(rig.names):
        bone, standing = rig.object.pose.bones[name], rig.standing[index : index + 1]
        # A bone that the motion leaves alone must not stay wherever the last action happened to leave it.
        if index in bases or bone.path_from_id() in animated_bones or not np.allclose(standing, np.eye(4), atol=1e-6):
            channels += bone_channels(bone, bases.get(index, standing), animated, tolerance)
    return channels


def _overruled(rig: Rig, bases: dict[int, Array]) -> tuple[str, ...]:
    bones = [rig.object.pose.bones[rig.names[index]] for index in bases]
    names = [bone.name for bone in bones if any(c.enabled and c.influence > 0 and c.is_valid for c in bone.constraints)]
    if not names:
        return ()
    return (f"Constraints on {len(names)} keyed bones, such as {names[0]}, may overrule the keys: turn them off.",)


def bake(rig: Rig, motion: Motion, destination: Destination) -> Baked:
    """Key `motion`, a pose a frame, into a new action, and lengthen the scene to fit."""
    frames = destination.first_frame + np.arange(len(motion.pelvis))
    if frames[-1] > LAST_FRAME:
        raise Refusal(f"The bake would end after frame {LAST_FRAME:,}, Blender's last: start it earlier.")
    bases = to_bases(motion, rig.fit, rig.armature, rig.standing, {})
    channels = _channels(rig, bases)

    remember(rig)
    rig.object.footfall.output.remember(destination)
    bag = start_action(rig.object, destination.name, destination.replace)
    write_channels(bag, frames, channels)
    seal(bag.id_data)
    if rig.object.data.pose_position != "POSE":
        rig.object.data.pose_position = "POSE"
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end = min(scene.frame_start, frames[0]), max(scene.frame_end, frames[-1])
    return Baked(bag.id_data, int(frames[0]), int(frames[-1]), _overruled(rig, bases))
