"""Baking loops for games: one at any velocity, or a whole set."""

from dataclasses import dataclass, replace
from typing import Any

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.keying.loops import Loop, standard_set, steady_loop
from ..solvers.refusal import Refusal
from ..solvers.routes.route import Stand
from .actions import is_disposable, seal
from .bake import Baked, bake
from .conditions import Actor, Conditions, out_of_edit_mode
from .destination import Destination
from .libraries import keep_copy
from .starting import start_of
from .strips import stash

_NOTICEABLE = 0.15


@dataclass(frozen=True)
class Looped:
    baked: Baked
    loop: Loop
    velocity: Array
    warnings: tuple[str, ...]

    def report(self) -> dict[str, Any]:
        """Times are seconds from the loop's start."""
        forward, turn, sideways = self.velocity.round(4).tolist()
        motion = self.loop.motion
        steps: list[dict[str, Any]] = [
            {"time": round(float(time), 4), "foot": foot, "event": event}
            for foot, spans in zip(("left", "right"), motion.stances, strict=True)
            for event, times in zip(("contact", "off"), spans.T, strict=True)
            for time in times[np.isfinite(times)]
        ]
        return {"action": self.baked.action.name, "forward": forward, "sideways": sideways, "turn": turn} | {
            "frames": len(motion.pelvis) - 1,
            "seconds": round(float(motion.times[-1]), 4),
            "footsteps": sorted(steps, key=lambda step: step["time"]),
        }


def _actor(armature: bpy.types.Object, conditions: Conditions, destination: Destination) -> tuple[Actor, Stand]:
    if destination.blend_in:
        raise Refusal("A loop that blends in would not loop: set Blend Frames to 0.")
    actor = Actor.of(armature, replace(conditions, ground="", obstacles=""))
    return actor, start_of(actor.rig, destination)


def _bake(actor: Actor, loop: Loop, velocity: Array, destination: Destination) -> Looped:
    baked = bake(actor.rig, loop.motion, destination, loop.route, cyclic=True)
    keep_copy(actor.library)
    warning = f"{baked.action.name} is {loop.beyond:.2f} m/s outside the library's range, so a cycle is stretched."
    return Looped(baked, loop, velocity, (warning,) * (loop.beyond > _NOTICEABLE) + baked.warnings)


def bake_loop(
    armature: bpy.types.Object, velocity: Array, frames: int, conditions: Conditions, destination: Destination
) -> Looped:
    """`velocity` is forward, turning and sideways."""
    with out_of_edit_mode():
        actor, stand = _actor(armature, conditions, destination)
        return _bake(actor, steady_loop(velocity, stand, actor.walker, frames), velocity, destination)


def _take_over(armature: bpy.types.Object, action: bpy.types.Action, name: str) -> None:
    """Give `action` the name of an earlier set's loop, and delete that one, if nobody has touched it."""
    tracks = armature.animation_data.nla_tracks
    for track in [track for track in tracks if track.mute and len(track.strips) == 1]:
        earlier = track.strips[0].action
        if earlier and earlier != action and earlier.name == name and is_disposable(earlier):
            tracks.remove(track)
            bpy.data.actions.remove(earlier)
            action.name = tracks[-1].name = tracks[-1].strips[0].name = name
            seal(action)


def bake_set(armature: bpy.types.Object, conditions: Conditions, destination: Destination) -> list[Looped]:
    """Each loop goes on a muted NLA track, its name after `destination.name`. The forward walk is left playing."""
    with out_of_edit_mode():
        actor, stand = _actor(armature, conditions, destination)
        velocities = {f"{destination.name} {name}".strip(): v for name, v in standard_set(actor.walker).items()}
        loops = {name: steady_loop(velocity, stand, actor.walker) for name, velocity in velocities.items()}
        looped = []
        for name, loop in loops.items():
            own = replace(destination, name=name, replace=False, nla=False, footsteps=True)
            looped.append(_bake(actor, loop, velocities[name], own))
            stash(armature)
            if destination.replace:
                _take_over(armature, looped[-1].baked.action, name)
        data, walk = armature.animation_data, looped[1].baked.action
        data.action = walk
        data.action_slot = walk.slots[0]
        armature.footfall.output.remember(destination)
    return looped
