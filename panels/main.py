"""The Footfall tab's first panel."""

import bpy


class SidebarPanel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Footfall"


class FOOTFALL_PT_main(SidebarPanel):
    bl_label = "Footfall"

    def draw(self, context: bpy.types.Context) -> None:
        self.layout.operator("footfall.add_mannequin")


CLASSES = (FOOTFALL_PT_main,)
