"""Showing a bake's footprints for editing, and baking a walk on footprints."""

from dataclasses import replace

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.body import rotations as rot
from ..solvers.body.humanoid import OUTWARD
from ..solvers.capture.reading import motion_from_bones
from ..solvers.directing.short_move import rest_stance
from ..solvers.directing.tracing import from_table, on_ground, trace_prints
from ..solvers.directing.trail import Print, Trail, Unreachable, schedule
from ..solvers.directing.treading import tread
from ..solvers.refusal import Refusal
from .conditions import STANCES, Actor, Conditions, Walked, check_speed, out_of_edit_mode, stored_conditions
from .destination import Destination
from .reading import read_action
from .sampling import action_frames, active_action, sample_bones, scene_rate
from .trail_objects import FEET, add_print, footprints_in, is_edited, mark, new_trail, put, read_prints

_SHOWN = "footfall_shown"
"""On a collection: how many footprints it was made with."""


def _playing(armature: bpy.types.Object) -> tuple[bpy.types.Action, Array, float]:
    """The active action, or else the topmost walk in the NLA, with its frames and their rate."""
    data = armature.animation_data
    tracks = data.nla_tracks if data and not data.action else ()
    strips = [s for track in tracks if not track.mute for s in track.strips if s.action and STANCES in s.action]
    if not strips:
        return active_action(armature), *action_frames(armature)
    strip = strips[-1]
    return strip.action, np.arange(strip.frame_start, strip.frame_end + 0.5), scene_rate(bpy.context.scene)


def _baked_prints(actor: Actor) -> tuple[list[Print], float]:
    """The footprints of what plays, and its first frame. A walk's stances are those that it was made with."""
    rig = actor.rig
    action, frames, rate = _playing(rig.object)
    stored = action.get(STANCES)
    if stored and "prints" in stored:
        return from_table(np.array(stored["prints"])), frames[0]
    spans = [np.reshape(stored[side], (-1, 2)) for side in ("left", "right")] if stored else []
    if not spans or spans[0][-1, 1] != len(frames):
        return trace_prints(read_action(rig.object, frames, rate).motion), frames[0]
    left, right = (np.where(s < 0, -np.inf, np.where(s >= len(frames), np.inf, s / rate)) for s in spans)
    matrices = sample_bones(rig.object, [rig.names[bone] for bone in rig.fit.drivers.values()], frames)
    bones = dict(zip(rig.fit.drivers, matrices.swapaxes(0, 1), strict=True))
    return trace_prints(motion_from_bones(rig.fit, rig.reference, bones, rate, (left, right))), frames[0]


def _is_untouched(armature: bpy.types.Object, collection: bpy.types.Collection) -> bool:
    items = list(collection.all_objects)
    shared = any(o != armature and o.footfall.footprints == collection for o in bpy.data.objects)
    in_use = shared or any(item.children or len(item.users_collection) > 1 for item in items)
    return (
        collection.is_editable
        and collection.get(_SHOWN) == len(items)
        and not in_use
        and not any(map(is_edited, items))
    )


def show_prints(armature: bpy.types.Object) -> tuple[bpy.types.Collection, tuple[str, ...]]:
    """The active action's footprints in a new collection, and any warning. Edited earlier ones are hidden and kept."""
    with out_of_edit_mode():
        actor = Actor.of(armature, stored_conditions(armature))
        prints, first = _baked_prints(actor)
    body, warnings, earlier = actor.walker.body, [], armature.footfall.footprints
    if actor.walker.ground is not None:
        prints = on_ground(prints, actor.walker.ground, body, strict=False)
    if earlier is not None and _is_untouched(armature, earlier):
        bpy.data.batch_remove([*earlier.all_objects, earlier])
    elif earlier is not None and earlier.is_editable:
        earlier.hide_viewport = True
        warnings.append(f"The earlier footprints are hidden, and kept in {earlier.name}.")
    collection = new_trail(armature)
    for number, print_ in enumerate(prints, 1):
        add_print(collection, print_, number, body, round(first))
    collection[_SHOWN] = len(prints)
    armature.footfall.footprints, armature.footfall.goal = collection, "FOOTPRINTS"
    return collection, tuple(warnings)


def _standing_prints(actor: Actor) -> list[Print]:
    stand, stance = actor.stand(bpy.context.scene.frame_start), rest_stance(actor.walker.mixer, actor.walker.body)
    places = stance.places * np.exp(1j * stand.heading)
    return [
        Print("", side, stand.place + (place.real, place.imag, 0), np.array([stand.heading + toe_out, 0, 0]))
        for side, (place, toe_out) in enumerate(zip(places, stance.toe_out, strict=True))
    ]


def _next_print(actor: Actor, prints: list[Print], after: int, side: int) -> Print:
    """A step on from `prints[after]`, or half-way to the one that follows."""
    body, last = actor.walker.body, prints[after]
    stance = rest_stance(actor.walker.mixer, body)
    heading = last.angles[0] - stance.toe_out[last.side]
    axes, width = rot.about(rot.Z, heading), abs(stance.places[0] - stance.places[1]) - 0.05 * body.size
    ahead = (0.45 if len(prints) < 3 else 0.6) * body.size
    if after + 1 < len(prints):
        ahead = float((prints[after + 1].place - last.place) @ axes[:, 0]) / 2
    place = last.place + axes @ np.array([ahead, OUTWARD[side] * width * (side != last.side), 0])
    return Print("", side, place, np.array([heading + stance.toe_out[side], 0, 0]))


def add_footprint(armature: bpy.types.Object, foot: str, after: bpy.types.Object | None) -> bpy.types.Object:
    """A footprint with no set frame, next in order to `after` or else last. The first comes with two to start on."""
    with out_of_edit_mode():
        actor = Actor.of(armature, stored_conditions(armature))
        collection, body, first = armature.footfall.footprints, actor.walker.body, bpy.context.scene.frame_start
        if collection is not None and not collection.is_editable:
            raise Refusal(f"{collection.name} is linked from another file: make it local, or choose another.")
        known = read_prints(collection, first) if collection else []
        prints = known or _standing_prints(actor)[:: -1 if foot == "RIGHT" else 1]
    names = [print_.name for print_ in prints]
    index = max(names.index(after.name), min(len(names) - 1, 1)) if after and after.name in names else len(names) - 1
    new = _next_print(actor, prints, index, FEET.index(foot) if foot in FEET else 1 - prints[index].side)
    prints.insert(index + 1, new)
    if actor.walker.ground is not None:
        prints = on_ground(prints, actor.walker.ground, body, strict=False)
    collection = collection or new_trail(armature)
    if collection not in bpy.context.scene.collection.children_recursive:
        bpy.context.scene.collection.children.link(collection)
    items = []
    for number, print_ in enumerate(prints, 1):
        item = collection.all_objects.get(print_.name) or add_print(collection, print_, number, body, first)
        item.footfall_print.number, item.footfall_print.foot = number, FEET[print_.side]
        item.footfall_print.timed = print_.lands is not None
        items.append(item)
    armature.footfall.footprints, armature.footfall.goal, collection.hide_viewport = collection, "FOOTPRINTS", False
    return items[index + 1]


def _find_trail(armature: bpy.types.Object, name: str) -> bpy.types.Collection:
    collection = bpy.data.collections.get(name) if name else armature.footfall.footprints
    if collection is None and name:
        raise Refusal(f'There is no collection named "{name}": choose another as the footprints.')
    if collection is None:
        raise Refusal(f"{armature.name} has no footprints: show those of a bake, or add some.")
    return collection


def _write_back(collection: bpy.types.Collection, trail: Trail, first_frame: int, grounded: bool) -> None:
    """Leave each object with the number and the frame that it got, lying on the ground if there is one."""
    items = {item.name: item for item in footprints_in(collection) if item.is_editable}
    for number, (print_, lands) in enumerate(zip(trail.prints, trail.lands, strict=True), 1):
        if item := items.get(print_.name):
            settings = item.footfall_print
            settings.number, settings.foot = number, FEET[print_.side]
            settings.frame = first_frame + lands * scene_rate(bpy.context.scene)
            settings.timed = print_.lands is not None
            if grounded and print_.edited:
                put(item, print_)


def _remarks(trail: Trail) -> tuple[str, ...]:
    remarks = [
        f"{trail.prints[index].name} is reached by a hop, since the other foot has no footprint on the way."
        for index in trail.hops
    ]
    if trail.delay:
        frames = trail.delay * scene_rate(bpy.context.scene)
        remarks.append(f"Later footprints land up to {frames:.0f} frames later, to make time for the added ones.")
    return tuple(remarks)


def walk_footprints(
    armature: bpy.types.Object, name: str, speed: float, conditions: Conditions, destination: Destination
) -> Walked:
    """A refusal changes nothing but the marks on the footprints that it names."""
    check_speed(speed)
    collection = _find_trail(armature, name)
    with out_of_edit_mode():
        actor = Actor.of(armature, conditions)
        walker, prints = actor.walker, read_prints(collection, destination.first_frame)
        try:
            prints = prints if walker.ground is None else on_ground(prints, walker.ground, walker.body)
            trail = schedule(prints, walker.body, speed, walker.rate)
        except Unreachable as refusal:
            mark(collection, refusal.faults)
            raise
        walk = tread(trail, walker)
        walked = actor.bake(replace(walk, speed=speed or walk.speed), destination, _remarks(trail))
    mark(collection, {})
    _write_back(collection, trail, destination.first_frame, walker.ground is not None)
    settings = armature.footfall
    settings.footprints, settings.goal, settings.speed = collection, "FOOTPRINTS", speed
    return walked
