"""What to do with a solved gait."""

import bpy

from ..operators.base import find_armature
from .main import SidebarPanel


class FOOTFALL_PT_gait(SidebarPanel):
    bl_label = "Solved Gait"
    bl_parent_id = "FOOTFALL_PT_physics"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        armature = find_armature(context)
        return bool(armature and armature.footfall_physics.method)

    def draw(self, context: bpy.types.Context) -> None:
        column, armature = self.form().column(align=True), find_armature(context)
        assert armature
        settings = armature.footfall_physics
        column.operator("footfall.library_from_solve", icon="ASSET_MANAGER")
        if settings.method == "dynamics":
            column.operator("footfall.gait_report", icon="GRAPH").show = True
            column.operator("footfall.export_urdf", icon="EXPORT").mass = settings.dynamics.mass


CLASSES = (FOOTFALL_PT_gait,)
