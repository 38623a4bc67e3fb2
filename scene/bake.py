"""The one way onto a rig: a motion becomes a new action."""

from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.body.motion import Motion
from ..solvers.keying.contacts import marks_of
from ..solvers.refusal import Refusal
from ..solvers.routes.route import Route
from .actions import Channel, make_cyclic, playing_paths, seal, start_action, write_channels
from .bone_channels import bone_channels, held_object_channels, object_channels
from .destination import Destination
from .marks import write_marks
from .posing import Posed, pose_bones
from .rigs import Rig, remember
from .strips import add_strip, make_way
from .thinning import Thinner
from .units import metres_per_unit

LAST_FRAME = 1_048_574
"""Blender's."""
_HELD = ("COPY_TRANSFORMS", "COPY_ROTATION", "COPY_LOCATION", "IK")


@dataclass(frozen=True)
class Baked:
    action: bpy.types.Action
    first_frame: int
    last_frame: int
    warnings: tuple[str, ...]


def check_editable(owner: bpy.types.Object) -> None:
    if not owner.is_editable:
        raise Refusal(f"{owner.name} is linked from another file: make a library override of it first.")
    if owner.override_library and owner.override_library.is_system_override:
        raise Refusal(f"The override of {owner.name} is not editable: choose Object > Library Override > Make on it.")


def _channels(rig: Rig, posed: Posed, thinner: Thinner | None) -> list[Channel]:
    animated = playing_paths(rig.object)
    animated_bones = {path.rpartition(".")[0] for path in animated}
    metres = float(np.linalg.norm(rig.armature.world[:3, 0]))
    tolerance = 1e-5 * rig.fit.body.leg / metres

    def thinned(channels: list[Channel], joint: int, unit: float) -> list[Channel]:
        return [thinner.thinned(channel, joint, unit) for channel in channels] if thinner else channels

    if posed.object_moves is None:
        channels = held_object_channels(rig.object, animated)
    else:
        unit = metres_per_unit(bpy.context.scene)
        above = unit * np.mean(rig.object.parent.matrix_world.to_scale()) if rig.object.parent else unit
        channels = thinned(object_channels(rig.object, posed.object_moves, unit), -1, abs(above))
    for index, name in enumerate(rig.names):
        bone, standing = rig.object.pose.bones[name], rig.standing[index : index + 1]
        # A bone that the motion leaves alone must not stay wherever the last action happened to leave it.
        stray = bone.path_from_id() in animated_bones or not np.allclose(standing, np.eye(4), atol=1e-6)
        if index not in posed.left_out and (index in posed.bases or stray):
            own = bone_channels(bone, posed.bases.get(index, standing), animated, tolerance)
            channels += thinned(own, int(posed.joints[index]), metres)
    return channels + posed.switches


def _overruled(rig: Rig, posed: Posed) -> tuple[str, ...]:
    """A constraint that follows a keyed bone of the same rig is part of its mechanism, and does no harm."""
    keyed = {rig.names[index] for index in posed.bases if index not in posed.left_out}

    def harms(constraint: bpy.types.Constraint) -> bool:
        if not (constraint.enabled and constraint.influence > 0 and constraint.is_valid):
            return False
        return not (constraint.type in _HELD and constraint.target == rig.object)

    names = [name for name in rig.names if name in keyed and any(map(harms, rig.object.pose.bones[name].constraints))]
    if not names or posed.switches:
        return ()
    return (f"Constraints on {len(names)} keyed bones, such as {names[0]}, may overrule the keys: turn them off.",)


def bake(rig: Rig, motion: Motion, destination: Destination, route: Route | None = None, cyclic: bool = False) -> Baked:
    """Key `motion`, a pose a frame, into a new action, and lengthen the scene to fit.

    `route` is the motion's, where it is known. A `cyclic` motion's last frame is its first again.
    """
    owner, frames = rig.object, destination.first_frame + np.arange(len(motion.pelvis))
    if frames[-1] > LAST_FRAME:
        raise Refusal(f"The bake would end after frame {LAST_FRAME:,}, Blender's last: start it earlier.")
    posed = pose_bones(rig, motion, destination, route)
    channels = _channels(rig, posed, Thinner(motion, destination.tolerance, cyclic) if destination.thin else None)

    remember(rig)
    owner.footfall.output.remember(destination)
    bag = start_action(owner, destination.name, make_way(owner, destination))
    action = bag.id_data
    write_channels(bag, frames, channels)
    if cyclic:
        # Blender repeats each curve on its own, which cannot carry a turn on.
        turns = route is not None and np.ptp(route.headings) > 1e-6 and destination.travel != "IN_PLACE"
        make_cyclic(action, frames[0], frames[-1], repeats=not turns)
    if destination.footsteps:
        write_marks(owner, marks_of(motion, posed.ground_velocity))
    seal(action)
    if destination.nla:
        add_strip(owner)
    if owner.data.pose_position != "POSE":
        owner.data.pose_position = "POSE"
    scene = bpy.context.scene
    scene.frame_start, scene.frame_end = min(scene.frame_start, frames[0]), max(scene.frame_end, frames[-1])
    return Baked(action, int(frames[0]), int(frames[-1]), _overruled(rig, posed))
