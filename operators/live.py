"""Driving by the keyboard, and walking by keyed speed and facing."""

import time
from typing import TYPE_CHECKING

import bpy
from bpy.props import IntProperty, StringProperty

from ..scene.destination import ONCE, BakeArguments
from ..scene.live_settings import follow_property, run_speed_property, take_property
from ..scene.settings import speed_property
from ..solvers.refusal import Refusal
from .base import FootfallOperator, active_armature
from .walk import ConditionArguments, obstacles_property, summary

if TYPE_CHECKING:
    from ..scene.driving import DriveOptions

HELP = "W S: forward, back   A D: turn   Q E: sideways   Shift: run   Enter: keep the take   Esc: discard it"
_KEEP = {"RET", "NUMPAD_ENTER", "SPACE"}
_DISCARD = {"ESC"}
_NAVIGATION = ("MIDDLEMOUSE", "WHEEL", "TRACKPAD", "MOUSEMOVE", "MOUSEROTATE", "NDOF_MOTION", "TIMER")


class FOOTFALL_OT_drive(ConditionArguments, BakeArguments, FootfallOperator):
    """Drive the character with the keyboard, and key the take into a new action"""

    bl_idname = "footfall.drive"
    bl_label = "Drive"

    take: take_property(options=ONCE)
    speed: speed_property(options=ONCE)
    run_speed: run_speed_property(options=ONCE)
    obstacles: obstacles_property()
    follow: follow_property(options=ONCE | {"HIDDEN"})

    def _options(self) -> "DriveOptions":
        from ..scene.driving import DriveOptions

        return DriveOptions(self.speed, self.run_speed)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.driving import bake_take

        armature, conditions = active_armature(context), self.conditions(self.obstacles)
        destination = self.destination(armature, "Take")
        return summary(self, bake_take(armature, self.take, self._options(), conditions, destination))

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        from ..scene.driving import Session

        if self.take or bpy.app.background:
            return self.execute(context)
        try:
            armature = active_armature(context)
            first_frame = self.destination(armature, "Take").first_frame
            if context.screen.is_animation_playing:
                bpy.ops.screen.animation_cancel(restore_frame=False)
            self._session = Session(armature, self._options(), self.conditions(self.obstacles), first_frame)
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        self._area = context.area if context.area and context.area.type == "VIEW_3D" else None
        view = self._area.spaces.active.region_3d if self._area and self.follow else None
        self._view = view if view and view.view_perspective != "CAMERA" else None
        self._view_was = self._view.view_location.copy() if self._view else None
        self._timer = context.window_manager.event_timer_add(1 / self._session.keyboard.fps, window=context.window)
        context.window_manager.modal_handler_add(self)
        context.workspace.status_text_set(HELP)
        self._tick()
        return {"RUNNING_MODAL"}

    def _tick(self) -> None:
        session, before = self._session, self._session.place
        session.tick(time.monotonic())
        if self._view:
            self._view.view_location += session.place - before
        if self._area:
            state = f"Recording frame {session.frame}" if session.driver.take else "Ready"
            self._area.header_text_set(f"{state}   |   {HELP}")

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        session, pressed = self._session, event.value == "PRESS"
        if pressed and event.type in _DISCARD:
            self.cancel(context)
            return {"CANCELLED"}
        if session.full or (pressed and event.type in _KEEP):
            self.take = session.take
            self.cancel(context)
            return self.execute(context)
        if event.type == "TIMER":
            try:
                self._tick()
            except BaseException:
                self.cancel(context)
                raise
        elif event.type == "WINDOW_DEACTIVATE":
            session.keyboard.release_all()
        elif event.value in ("PRESS", "RELEASE"):
            session.keyboard.key(event.type, pressed, time.monotonic())
        # Anything else could change the scene under the preview.
        return {"PASS_THROUGH" if event.type.startswith(_NAVIGATION) else "RUNNING_MODAL"}

    def cancel(self, context: bpy.types.Context) -> None:
        context.window_manager.event_timer_remove(self._timer)
        self._session.close()
        if self._view:
            self._view.view_location = self._view_was
        if self._area:
            self._area.header_text_set(None)
        if context.workspace:
            context.workspace.status_text_set(None)


class FOOTFALL_OT_walk_keys(ConditionArguments, BakeArguments, FootfallOperator):
    """Key the character following a speed and a facing that are keyed on the timeline, into a new action"""

    bl_idname = "footfall.walk_keys"
    bl_label = "Walk by Keys"

    controls: StringProperty(name="Controls", description="The name of the object that holds the keys", options=ONCE)
    path: StringProperty(name="Path", description="The name of a curve to keep to, if any", options=ONCE)
    obstacles: obstacles_property()
    last_frame: IntProperty(name="Last Frame", description="If not 0, the last frame of keys to follow", options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.keyed_walk import KeyedOptions, walk_keys

        armature, conditions = active_armature(context), self.conditions(self.obstacles)
        stored = armature.footfall.controls
        options = KeyedOptions(self.controls or (stored.name if stored else ""), self.path, self.last_frame or None)
        return summary(self, walk_keys(armature, options, conditions, self.destination(armature, "Walk")))


class FOOTFALL_OT_add_controls(FootfallOperator):
    """Add an empty that holds keys of the character's speed and facing"""

    bl_idname = "footfall.add_controls"
    bl_label = "Add Controls"

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.keyed_walk import add_controls

        return f"Added {add_controls(active_armature(context)).name}."


CLASSES = (FOOTFALL_OT_drive, FOOTFALL_OT_walk_keys, FOOTFALL_OT_add_controls)
