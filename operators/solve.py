"""Solving a scenario: blocking in background mode, and modal in a window."""

import time
from dataclasses import replace
from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty, StringProperty

from ..scene.destination import BakeArguments
from ..scene.physics_settings import typed
from ..solvers.refusal import Refusal
from ..solvers.scenario import METHODS, Key, keys_of
from .base import FootfallOperator, active_armature

_ONCE = {"SKIP_SAVE"}
_KEYS = {name: key for method in reversed(METHODS) for name, key in keys_of(method).items()}
RUNNING: dict[str, str] = {}
"""By armature: the progress of its solve in a window."""


def _argument(key: Key) -> Any:
    """Without limits, so that a value out of range is refused rather than clamped."""
    kinds = {bool: BoolProperty, str: StringProperty, int: IntProperty, float: FloatProperty}
    return kinds[type(key.default)](description=f"{key.about}. The scenario's if not given", options=_ONCE | {"HIDDEN"})


class FOOTFALL_OT_solve(BakeArguments, FootfallOperator):
    """Find the motion that the scenario's physics demands, and key it into a new action"""

    bl_idname = "footfall.solve"
    bl_label = "Solve"
    # Without REGISTER: the redo panel would block the window with a solve at every touch.
    bl_options = {"UNDO"}

    __annotations__ = {name: _argument(key) for name, key in _KEYS.items()} | {
        "scenario": StringProperty(description="A preset's name or a TOML file", default="push", options=_ONCE),
        "prop": StringProperty(description="The name of the object to push, pull or carry", options=_ONCE),
        "time_limit": FloatProperty(description="Seconds after which to give up", default=120, options=_ONCE),
        "warm": BoolProperty(description="Start from this scenario's last solution", default=True, options=_ONCE),
    }

    def _start(self, context: bpy.types.Context) -> Any:
        from ..scene.solving import SolveOptions, Solving

        armature, given = active_armature(context), self.properties.is_property_set
        if armature.name in RUNNING:
            raise Refusal(f"{armature.name} is being solved already: wait, or press Esc.")
        values = {name: typed(getattr(self, name)) for name in _KEYS if given(name)}
        destination = replace(self.destination(armature, ""), name=self.action_name)
        options = SolveOptions(self.scenario, values, self.prop, destination, self.time_limit, self.warm)
        return Solving(armature, options)

    def _finish(self, solving: Any, solution: Any) -> str:
        solved = solving.finish(solution)
        self.warnings, baked, report = solved.warnings, solved.baked, solution.report
        return (
            f"Baked {baked.action.name}: frames {baked.first_frame} to {baked.last_frame}, "
            f"solved in {report['seconds']:.1f} s and {report['iterations']} iterations."
        )

    def run(self, context: bpy.types.Context) -> str:
        solving = self._start(context)
        return self._finish(solving, solving.process.wait())

    def execute(self, context: bpy.types.Context) -> set[str]:
        if bpy.app.background or context.window is None:
            return super().execute(context)
        try:
            self.solving = self._start(context)
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        RUNNING[self.solving.armature] = "starting"
        self.timer = context.window_manager.event_timer_add(0.1, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        if event.type == "ESC" and event.value == "PRESS":
            self.cancel(context)
            self.report({"INFO"}, "The solve was cancelled.")
            return {"CANCELLED"}
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        process, outcome = self.solving.process, "CANCELLED"
        try:
            if (solution := process.poll()) is None:
                RUNNING[self.solving.armature] = f"{process.progress}, {time.monotonic() - process.started:.0f} s"
                _show(context, f"Footfall: {RUNNING[self.solving.armature]}. Esc cancels.")
                outcome = "PASS_THROUGH"
            else:
                self.report({"INFO"}, self._finish(self.solving, solution))
                for warning in self.warnings:
                    self.report({"WARNING"}, warning)
                outcome = "FINISHED"
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
        finally:
            if outcome != "PASS_THROUGH":
                self.cancel(context)
        return {outcome}

    def cancel(self, context: bpy.types.Context) -> None:
        """Blender also calls this when the file or the window closes."""
        self.solving.process.close()
        RUNNING.pop(self.solving.armature, None)
        context.window_manager.event_timer_remove(self.timer)
        _show(context, None)


def _show(context: bpy.types.Context, status: str | None) -> None:
    if context.workspace:
        context.workspace.status_text_set(status)
    for area in context.screen.areas if context.screen else ():
        for region in area.regions if area.type == "VIEW_3D" else ():
            if region.type == "UI":
                region.tag_redraw()


CLASSES = (FOOTFALL_OT_solve,)
