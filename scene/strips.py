"""Bakes in the NLA."""

import bpy

from .actions import is_disposable
from .destination import Destination


def push_down(owner: bpy.types.Object) -> bpy.types.NlaStrip | None:
    """Move the active action to a new top track, where it goes on playing as it did."""
    data = owner.animation_data
    if not (data and data.action):
        return None
    data.use_tweak_mode = False
    action, slot = data.action, data.action_slot
    track = data.nla_tracks.new()
    track.name = action.name
    strip = track.strips.new(action.name, int(action.frame_range[0]), action)
    strip.action_slot, strip.frame_start_ui = slot, action.frame_range[0]
    strip.blend_type, strip.extrapolation = data.action_blend_type, data.action_extrapolation
    if data.action_influence < 1:
        strip.use_animated_influence, strip.influence = True, data.action_influence
    data.action, data.use_nla = None, True
    return strip


def _remove_earlier_take(owner: bpy.types.Object, first_frame: int) -> None:
    """Delete the uppermost bake, active or on a track of its own, if it starts on `first_frame` and is untouched."""
    data = owner.animation_data
    if data is None or data.use_tweak_mode:
        return
    if data.action:
        if data.action.frame_range[0] == first_frame and is_disposable(data.action):
            bpy.data.actions.remove(data.action)
    elif data.nla_tracks and len(data.nla_tracks[-1].strips) == 1 and not data.nla_tracks[-1].lock:
        strip = data.nla_tracks[-1].strips[0]
        action = strip.action
        plain = strip.frame_start == first_frame and not (strip.blend_in or strip.blend_out or strip.modifiers)
        if action and plain and (strip.frame_start, strip.frame_end) == action.frame_range[:] and is_disposable(action):
            data.nla_tracks.remove(data.nla_tracks[-1])
            bpy.data.actions.remove(action)


def make_way(owner: bpy.types.Object, destination: Destination) -> bool:
    """Ready the object for a new action, and say whether its active one, if untouched, is an earlier take."""
    chains = destination.nla or destination.blend_in > 0
    if destination.replace and chains:
        _remove_earlier_take(owner, destination.first_frame)
    if destination.nla:
        push_down(owner)
    return destination.replace and not chains


def add_strip(owner: bpy.types.Object) -> None:
    """Push the active action down. It takes over on its first frame, and leaves earlier ones to the tracks below."""
    others = any(track.strips and not track.mute for track in owner.animation_data.nla_tracks)
    strip = push_down(owner)
    assert strip
    strip.extrapolation = "HOLD_FORWARD" if others else "HOLD"


def stash(owner: bpy.types.Object) -> None:
    """Keep the active action on a muted track, where Blender's exporters find it."""
    use_nla, _ = owner.animation_data.use_nla, push_down(owner)
    owner.animation_data.nla_tracks[-1].mute, owner.animation_data.use_nla = True, use_nla
