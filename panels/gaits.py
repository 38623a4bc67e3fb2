"""What to do with a solved gait."""

import sys
from importlib.util import resolve_name

import bpy

from ..operators.base import find_armature
from .main import SidebarPanel, unless


class FOOTFALL_PT_gait(SidebarPanel):
    bl_label = "Solved Gait"
    bl_parent_id = "FOOTFALL_PT_physics"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        armature = find_armature(context)
        return bool(armature and armature.footfall_physics.method)

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        settings = armature.footfall_physics
        # Nothing has been solved unless that module is loaded, and loading it here would stall the sidebar.
        solving = sys.modules.get(resolve_name("..scene.solving", __package__))
        column = unless(layout, "" if solving and armature.name in solving.LAST else "Press Solve first")
        column.operator("footfall.library_from_solve", icon="ASSET_MANAGER")
        if settings.method == "dynamics":
            column.operator("footfall.gait_report", icon="GRAPH").show = True
            layout.operator("footfall.export_urdf", icon="EXPORT").mass = settings.dynamics.mass


CLASSES = (FOOTFALL_PT_gait,)
