"""Locking an action's feet, into a copy of the action."""

from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.body import rotations as rot
from ..solvers.body.humanoid import pair
from ..solvers.capture.locking import lock
from ..solvers.capture.reading import is_loop
from ..solvers.fitting.channels import moved, rotation_of
from ..solvers.refusal import Refusal
from .actions import Channel, channelbag, write_channels
from .bake import check_editable
from .bone_channels import bone_channels
from .controls import Link, find_links
from .keyed_pose import keyed_bases
from .reading import Reading, read_action
from .sampling import action_frames, action_range, active_action, sample_bones, scene_rate

_UNSTEADY = 0.15
"""Leg lengths. A foot that has to move this far was not on a floor of one steady speed."""


@dataclass(frozen=True)
class Locked:
    action: bpy.types.Action
    stances: int
    furthest: float
    """The most that an ankle was moved, in metres."""


def _frames(armature: bpy.types.Object) -> tuple[Array, float]:
    """At least as fine as the action's keys, and on every whole frame, where the feet must be exactly still."""
    fps = scene_rate(bpy.context.scene)
    between = max(int(np.ceil(action_frames(armature)[1] / fps - 0.01)), 1)
    first, last = action_range(armature)
    return first + np.arange(np.ceil((last - first) * between - 0.01) + 1) / between, fps * between


def _channels(reading: Reading, link: Link, changes: dict[int, Array]) -> list[Channel]:
    """New keys for a bone, where its segment's change differs from what its parent hands it."""
    rig = reading.rig
    bone, armature = rig.object.pose.bones[rig.names[link.bone]], rig.armature
    world = sample_bones(rig.object, [bone.name], reading.frames)[:, 0]
    old = np.broadcast_to(keyed_bases(bone, reading.frames), world.shape)
    wanted = np.linalg.inv(changes[link.parent]) @ changes[link.joint] @ world
    axes = world[:, :3, :3] @ np.linalg.inv(old[:, :3, :3])
    turn = wanted if armature.inherits_rotation[link.bone] else changes[link.joint] @ world
    new = old.copy()
    new[:, :3, :3] = np.linalg.solve(axes, turn[:, :3, :3])
    shift = wanted[:, :3, 3] - world[:, :3, 3]
    if not armature.local_location[link.bone]:
        axes = axes @ armature.offsets[link.bone, :3, :3].T
    new[:, :3, 3] += rot.turn(np.linalg.inv(axes), shift)
    shifts = np.abs(shift).max() > 2e-4 * rig.fit.body.leg and not armature.connected[link.bone]
    turns = np.abs(rotation_of(new) - rotation_of(old)).max() > 1e-4
    kinds = ("location",) * int(shifts) + ("rotation",) * int(turns)
    return [c for c in bone_channels(bone, new, set(), 0.0) if c.path.rpartition(".")[2].startswith(kinds)]


def _assign_copy(armature: bpy.types.Object) -> bpy.types.ActionChannelbag:
    data = armature.animation_data
    original, slot = data.action, data.action_slot.identifier
    copy = original.copy()
    copy.name, copy.use_fake_user = f"{original.name} Locked", False
    if not original.library:
        original.use_fake_user = True
    data.action = copy
    data.action_slot = copy.slots[slot]
    return channelbag(copy, data.action_slot)


def lock_feet(armature: bpy.types.Object) -> Locked:
    check_editable(armature)
    name = active_action(armature).name
    if armature.animation_data.use_tweak_mode:
        raise Refusal(f"{name} is being tweaked in the NLA: leave tweak mode and make it the active action.")
    reading = read_action(armature, *_frames(armature))
    before = reading.motion
    if not any(map(len, before.stances)):
        raise Refusal(f"No foot is ever on the ground in {name}: mark its contacts in the Steps panel.")
    after = lock(before)
    moves = np.linalg.norm((after.positions - before.positions)[:, pair("foot")], axis=2)
    if reading.ground_velocity.any() and moves.max() > _UNSTEADY * before.body.leg and not is_loop(before):
        raise Refusal(f"{name} stays in place while its speed or its way changes: lock a version that travels.")
    carried = np.outer(before.times, reading.ground_velocity)
    changes = {-1: np.eye(4)} | {
        joint: moved(
            after.orientations[:, joint] @ rot.inverse(before.orientations[:, joint]),
            before.positions[:, joint] + carried,
            after.positions[:, joint] + carried,
        )
        for joint in range(before.positions.shape[1])
    }
    channels = [channel for link in find_links(reading.rig) for channel in _channels(reading, link, changes)]

    bag = _assign_copy(armature)
    paths = {channel.path for channel in channels}
    old = [curve for curve in bag.fcurves if curve.data_path in paths]
    repeats = {
        (curve.data_path, curve.array_index): (modifier.mode_before, modifier.mode_after)
        for curve in old
        for modifier in curve.modifiers
        if modifier.type == "CYCLES"
    }
    for curve in old:
        bag.fcurves.remove(curve)
    write_channels(bag, reading.frames, channels)
    for (path, index), modes in repeats.items():
        modifier = bag.fcurves.find(path, index=index).modifiers.new("CYCLES")
        modifier.mode_before, modifier.mode_after = modes
    return Locked(bag.id_data, sum(map(len, before.stances)), float(moves.max()))
