"""The Physics panel: a scenario, its sliders, Solve, and Check Motion."""

import bpy

from ..operators.base import find_armature
from ..operators.solve import RUNNING
from ..scene.physics_record import PHYSICS, faults, read_record
from ..scene.physics_settings import CHECKED, FILE, slider_values, source_of
from ..solvers.scenario import METHODS, keys_of
from .main import SidebarPanel, draw_fault, hint, unless

_LISTED = 6


class FOOTFALL_PT_physics(SidebarPanel):
    bl_label = "Physics"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return find_armature(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        settings = armature.footfall_physics
        layout.prop(settings, "preset")
        if settings.preset == FILE:
            layout.prop(settings, "file")
        if settings.fault:
            draw_fault(layout, settings.fault)
        if not source_of(settings):
            return
        values, column = slider_values(settings), layout.column(align=True)
        keys = keys_of(settings.method) if settings.method in METHODS else {}
        for name in (name for name, key in keys.items() if name in values or (settings.more and key.slider)):
            column.prop(getattr(settings, settings.method), name)
        layout.prop(settings, "more")
        handles = bool(values.keys() & {"force", "load"})
        if handles:
            layout.prop(settings, "prop")
        if armature.name in RUNNING:
            layout.label(text=f"{RUNNING[armature.name].capitalize()}. Esc cancels", icon="TIME")
            return
        row = layout.row()
        row.scale_y = 1.5
        solve = row.operator("footfall.solve", icon="PHYSICS")
        armature.footfall.output.pass_to(solve)
        solve.scenario = source_of(settings)
        solve.prop = settings.prop.name if settings.prop and handles else ""
        for name, value in values.items():
            setattr(solve, name, value)


class FOOTFALL_PT_check(SidebarPanel):
    bl_label = "Check"
    bl_parent_id = "FOOTFALL_PT_physics"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        settings, column = armature.footfall_physics, layout.column(align=True)
        for name in CHECKED:
            column.prop(settings.check, name)
        if not all(getattr(settings.check, name) for name in CHECKED):
            hint(layout, "0 is the solve's value, or the usual")
        playing = armature.animation_data and armature.animation_data.action
        check = unless(layout, "" if playing else "There is no action to check").operator(
            "footfall.check_motion", icon="VIEWZOOM"
        )
        for name in CHECKED:
            if value := getattr(settings.check, name):
                setattr(check, name, value)
        if (record := read_record(armature, PHYSICS)) is None:
            return
        layout.prop(settings, "show")
        found = list(faults(record))
        for kind, first, last in found[:_LISTED]:
            layout.label(text=f"{kind.title()} at frames {first} to {last}", icon="ERROR")
        if not 0 < len(found) <= _LISTED:
            layout.label(text=f"And {len(found) - _LISTED} more" if found else "Neither falls nor slips")


CLASSES = (FOOTFALL_PT_physics, FOOTFALL_PT_check)
