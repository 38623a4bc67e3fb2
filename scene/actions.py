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
_HANDLES = (("handle_left", 2, "f"), ("handle_right", 2, "f"))
_HANDLE_TYPES = bpy.types.Keyframe.bl_rna.properties["handle_left_type"].enum_items


@dataclass(frozen=True)
class Channel:
    path: str
    values: Array
    """(frames, components), or (1, components) for what never changes."""
    group: str
    keys: Array | None = None
    """The rows of `values` to key, if not all."""
    slopes: Array | None = None
    """As `values`: the change a frame, which sets the handles of `keys`."""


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


def _aim_handles(curve: bpy.types.FCurve, points: Array, slopes: Array) -> None:
    """A third of the way to each neighbour, which makes the Bézier curve a cubic in time."""
    thirds = np.diff(points[:, 0]) / 3
    for name, reach in (
        ("handle_left", -np.append(thirds[0], thirds)),
        ("handle_right", np.append(thirds, thirds[-1])),
    ):
        curve.keyframe_points.foreach_set(
            f"{name}_type", np.full(len(points), _HANDLE_TYPES["ALIGNED"].value, np.int32)
        )
        handles = points + np.column_stack([reach, reach * slopes])
        curve.keyframe_points.foreach_set(name, handles.astype(np.float32).ravel())


def write_channels(bag: bpy.types.ActionChannelbag, frames: Array, channels: list[Channel]) -> None:
    for channel in channels:
        group = bag.groups.get(channel.group) or bag.groups.new(channel.group)
        rows = np.arange(len(channel.values)) if channel.keys is None else channel.keys
        points = np.empty((len(rows), 2), np.float32)
        points[:, 0] = frames[rows]
        for index, values in enumerate(channel.values[rows].T):
            curve = bag.fcurves.new(channel.path, index=index)
            curve.group = group
            points[:, 1] = values
            curve.keyframe_points.add(len(points))
            curve.keyframe_points.foreach_set("co", points.ravel())
            if channel.slopes is not None:
                _aim_handles(curve, points, channel.slopes[rows, index])
            curve.update()


def make_cyclic(action: bpy.types.Action, first: float, last: float, repeats: bool) -> None:
    """If it `repeats`, each lap carries on from where the last ended."""
    action.use_frame_range, action.use_cyclic = True, True
    action.frame_start, action.frame_end = first, last
    for curve in curves_of(action) if repeats else ():
        if len(curve.keyframe_points) > 1:
            cycles = curve.modifiers.new("CYCLES")
            cycles.mode_before = cycles.mode_after = "REPEAT_OFFSET"
            curve.update()


def fingerprint(action: bpy.types.Action) -> str:
    """A checksum of all that a user might edit in an action."""
    described = [action.name, action.use_frame_range, [(m.name, m.frame) for m in action.pose_markers]]
    checksum = 0
    for curve in curves_of(action):
        described.append((curve.data_path, curve.array_index, curve.mute, curve.extrapolation, len(curve.modifiers)))
        keys = curve.keyframe_points
        # An automatic handle changes its type when it is moved, so the type stands for it.
        aimed = len(keys) and keys[0].handle_right_type != "AUTO_CLAMPED"
        for name, width, kind in _KEY_PARTS + _HANDLES * bool(aimed):
            values = np.empty(len(keys) * width, kind)
            keys.foreach_get(name, values)
            checksum = zlib.crc32(values.tobytes(), checksum)
    return f"{zlib.crc32(repr(described).encode(), checksum):08x}"


def seal(action: bpy.types.Action) -> None:
    """Remember the action as Footfall made it, so that a later bake can tell whether it may replace it."""
    action[_FINGERPRINT] = fingerprint(action)


def is_disposable(action: bpy.types.Action) -> bool:
    """Made by Footfall, in use nowhere else, and not edited, renamed or protected since."""
    if _FINGERPRINT not in action or action.library or action.use_fake_user or action.asset_data or action.users > 1:
        return False
    return action[_FINGERPRINT] == fingerprint(action)


def _has_strip(data: bpy.types.AnimData, action: bpy.types.Action) -> bool:
    return any(strip.action == action for track in data.nla_tracks for strip in track.strips)


def start_action(owner: bpy.types.Object, name: str, replace: bool = False) -> bpy.types.ActionChannelbag:
    """Assign a new action that plays as keyed. The one before is kept, unless `replace` and it is an untouched bake."""
    data = owner.animation_data or owner.animation_data_create()
    data.use_tweak_mode = False
    before = data.action
    if before and replace and is_disposable(before):
        bpy.data.actions.remove(before)
    elif before and not (before.library or _has_strip(data, before)):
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
