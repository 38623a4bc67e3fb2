"""The Physics panel: a scenario, its sliders, and Solve."""

import textwrap

import bpy

from ..operators.base import find_armature
from ..operators.solve import RUNNING
from ..scene.physics_settings import FILE, slider_values, source_of
from .main import SidebarPanel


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
        for line in textwrap.wrap(settings.fault, 40):
            layout.label(text=line, translate=False)
        if not source_of(settings):
            return
        values, column = slider_values(settings), layout.column(align=True)
        for name in values:
            column.prop(getattr(settings, settings.method), name)
        handles = bool(values.keys() & {"force", "load"})
        if handles:
            layout.prop(settings, "prop")
        if armature.name in RUNNING:
            layout.label(text=f"{RUNNING[armature.name]}. Esc cancels", icon="TIME")
            return
        row = layout.row()
        row.scale_y = 1.5
        solve = row.operator("footfall.solve", icon="PHYSICS")
        solve.scenario, solve.replace = source_of(settings), True
        solve.prop = settings.prop.name if settings.prop and handles else ""
        for name, value in values.items():
            setattr(solve, name, value)


CLASSES = (FOOTFALL_PT_physics,)
