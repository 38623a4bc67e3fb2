"""Building a library, and looking at it."""

import bpy

from ..operators.base import find_armature
from .main import SidebarPanel


class FOOTFALL_PT_library(SidebarPanel):
    bl_label = "Library"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature, settings = self.form(), find_armature(context), context.scene.footfall_steps
        layout.prop(settings, "fill")
        column = layout.column(align=True)
        folder = column.operator("footfall.library_from_folder", text="Library from Folder...", icon="FILE_FOLDER")
        folder.fill = settings.fill
        column.operator("footfall.library_from_actions", icon="ACTION").fill = settings.fill
        if armature:
            layout.prop(armature.footfall, "library", text="In Use", placeholder="Built-in")
            row = layout.row(align=True)
            row.operator("footfall.show_control_space", icon="MESH_ICOSPHERE")
            row.operator("footfall.show_control_space", text="", icon="X").hide = True


CLASSES = (FOOTFALL_PT_library,)
