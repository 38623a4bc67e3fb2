"""Actions: writing keys in bulk, and putting a new action on an object without losing the old one."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.arrays import Array

_FINGERPRINT = "footfall_keys"
_KEY_PARTS = (
    ("co", 2, "f"),
    *((name, 1, "B") for name in ("interpolation", "handle_left_type", "handle_right_type", "type")),
)
"""Handles are automatic until they are moved, so their types stand for them."""


@dataclass(frozen=True)
class Channel:
    path: str
    values: Array
    """(frames, components), or (1, components) for what never changes."""
    group: str


def channelbag(action: bpy.types.Action, slot: bpy.types.ActionSlot) -> bpy.types.ActionChannelbag:
    """The slot's curves, made if need be."""
    layer = action.layers[0] if action.layers else action.layers.new("Layer")
    strip = layer.strips[0] if layer.strips else layer.strips.new(type="KEYFRAME")
    return strip.channelbag(slot, ensure=True)


def curves_of(action: bpy.types.Action, slot: bpy.types.ActionSlot | None = None) -> Iterator[bpy.types.FCurve]:
    """The curves of one slot, or of all."""
    for layer in action.layers:
        for strip in layer.strips:
            for bag in strip.channelbags:
                if slot is None or bag.slot_handle == slot.handle:
                    yield from bag.fcurves


def playing_paths(owner: bpy.types.Object, with_active: bool = True) -> set[str]:
    """The data paths that the object's NLA strips animate, and its active action."""
    data = owner.animation_data
    if data is None:
        return set()
    playing = [strip for track in data.nla_tracks if data.use_nla and not track.mute for strip in track.strips]
    playing += [data] if with_active else []
    return {curve.data_path for user in playing if user.action for curve in curves_of(user.action, user.action_slot)}


def write_channels(bag: bpy.types.ActionChannelbag, frames: Array, channels: list[Channel]) -> None:
    for channel in channels:
        group = bag.groups.get(channel.group) or bag.groups.new(channel.group)
        points = np.empty((len(channel.values), 2), np.float32)
        points[:, 0] = frames[: len(points)]
        for index, values in enumerate(channel.values.T):
            curve = bag.fcurves.new(channel.path, index=index)
            curve.group = group
            points[:, 1] = values
            curve.keyframe_points.add(len(points))
            curve.keyframe_points.foreach_set("co", points.ravel())
            curve.update()


def fingerprint(action: bpy.types.Action) -> str:
    """A checksum of all that a user might edit in an action."""
    described = [action.name, action.use_frame_range, [(m.name, m.frame) for m in action.pose_markers]]
    checksum = 0
    for curve in curves_of(action):
        described.append((curve.data_path, curve.array_index, curve.mute, curve.extrapolation, len(curve.modifiers)))
        keys = curve.keyframe_points
        for name, width, kind in _KEY_PARTS:
            values = np.empty(len(keys) * width, kind)
            keys.foreach_get(name, values)
            checksum = zlib.crc32(values.tobytes(), checksum)
    return f"{zlib.crc32(repr(described).encode(), checksum):08x}"


def seal(action: bpy.types.Action) -> None:
    """Remember the action as Footfall made it, so that a later bake can tell whether it may replace it."""
    action[_FINGERPRINT] = fingerprint(action)


def _is_disposable(action: bpy.types.Action) -> bool:
    """Made by Footfall, in use nowhere else, and not edited, renamed or protected since."""
    if _FINGERPRINT not in action or action.library or action.use_fake_user or action.asset_data or action.users > 1:
        return False
    return action[_FINGERPRINT] == fingerprint(action)


def start_action(owner: bpy.types.Object, name: str, replace: bool = False) -> bpy.types.ActionChannelbag:
    """Assign a new action that plays as keyed. The one before is kept, unless `replace` and it is an untouched bake."""
    data = owner.animation_data or owner.animation_data_create()
    data.use_tweak_mode = False
    before = data.action
    if before and replace and _is_disposable(before):
        bpy.data.actions.remove(before)
    elif before and not before.library:
        before.use_fake_user = True
    action = bpy.data.actions.new(name)
    slot = action.slots.new("OBJECT", owner.name)
    bag = channelbag(action, slot)
    data.action = action
    data.action_slot = slot
    data.action_blend_type, data.action_influence, data.action_extrapolation = "REPLACE", 1.0, "HOLD"
    for track in data.nla_tracks:
        if track.is_solo:
            track.is_solo = False
    return bag
