"""Driving a character by the keyboard, and keying the take."""

from contextlib import ExitStack
from dataclasses import dataclass

import bpy
import numpy as np
from mathutils import Vector

from ..solvers.live.driver import Driver
from ..solvers.live.keyboard import Keyboard
from ..solvers.live.takes import read_take, write_take
from ..solvers.refusal import Refusal
from ..solvers.routes.route import MOST_FRAMES
from .bake import LAST_FRAME
from .conditions import Actor, Conditions, Walked, check_speed, out_of_edit_mode
from .destination import Destination
from .live_preview import Preview
from .live_settings import VERSION
from .units import metres_per_unit

_SPARE_FRAMES = 2000
"""Left free under the limits, for braking and standing at the end of a take."""


@dataclass(frozen=True)
class DriveOptions:
    speed: float = 0.0
    run_speed: float = 0.0


def _driver(actor: Actor, options: DriveOptions, first_frame: int) -> Driver:
    check_speed(options.speed)
    check_speed(options.run_speed)
    if actor.rig.object.footfall_live.version > VERSION:
        raise Refusal(f"{actor.rig.object.name} was driven with a newer Footfall: update the add-on.")
    start = actor.stand(first_frame)
    obstacles = actor.surroundings.obstacles(actor.walker.body, start.place[2:])
    return Driver(actor.walker, start, options.speed, options.run_speed, obstacles)


def bake_take(
    armature: bpy.types.Object, take: str, options: DriveOptions, conditions: Conditions, destination: Destination
) -> Walked:
    """Key a take that is given as text, and keep it with the character."""
    with out_of_edit_mode():
        actor = Actor.of(armature, conditions)
        frames = read_take(take, actor.walker.fps)
        walked = actor.bake(_driver(actor, options, destination.first_frame).walk(frames), destination)
    live = armature.footfall_live
    live.version, live.take, live.run_speed = VERSION, take, options.run_speed
    armature.footfall.goal, armature.footfall.speed = "LIVE", options.speed
    return walked


class Session:
    """Live control without its window: key events and the time go in, and the scene shows the character moving.

    It writes no key. After `close` the scene is as it was, and `take` is what `bake_take` needs.
    """

    def __init__(
        self, armature: bpy.types.Object, options: DriveOptions, conditions: Conditions, first_frame: int
    ) -> None:
        self.scene, self.first_frame = bpy.context.scene, first_frame
        with ExitStack() as stack:
            stack.enter_context(out_of_edit_mode())
            actor = Actor.of(armature, conditions)
            self.driver, self.keyboard = _driver(actor, options, first_frame), Keyboard(actor.walker.fps)
            self.preview = Preview(actor.rig, self.driver.stride)
            stack.callback(self.preview.close)
            self._show()
            self._undo = stack.pop_all()

    @property
    def frame(self) -> int:
        return min(self.first_frame + self.driver.lead_in + len(self.driver.take), LAST_FRAME)

    @property
    def take(self) -> str:
        """Without the standing still at its end."""
        frames = self.driver.take
        moves = np.flatnonzero([bool(held - {"run"}) for held in frames])
        return write_take(frames[: moves[-1] + 1], self.keyboard.fps) if len(moves) else ""

    @property
    def full(self) -> bool:
        """Whether the take has reached the longest that can be baked."""
        return max(len(self.driver.take) - MOST_FRAMES, self.frame - LAST_FRAME) > -_SPARE_FRAMES

    @property
    def place(self) -> Vector:
        """The floor under the character, in the scene's units."""
        steering = self.driver.steering
        return Vector((steering.place.real, steering.place.imag, steering.height)) / metres_per_unit(self.scene)

    def _show(self) -> None:
        self.scene.frame_set(self.frame)
        self.preview.show()

    def tick(self, now: float) -> None:
        """Catch up with the clock, at `now` seconds."""
        frames = self.keyboard.frames(now)
        for held in frames:
            self.driver.advance(held)
        if frames:
            self._show()

    def close(self) -> None:
        self._undo.close()
