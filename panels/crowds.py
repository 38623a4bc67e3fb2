"""Several characters at once."""

import bpy

from ..operators.crowds import selected_characters
from ..scene.live_settings import CROWD_OPTIONS
from .main import SidebarPanel, big


class FOOTFALL_PT_crowd(SidebarPanel):
    bl_label = "Crowd"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, count = self.form(), context.scene.footfall_crowd, len(selected_characters(context))
        for name in CROWD_OPTIONS:
            layout.prop(settings, name)
        row = big(layout)
        row.enabled = count > 0
        bake = row.operator("footfall.walk_crowd", text=f"Bake {count} Selected", icon="COMMUNITY")
        bake.replace = True
        for name in CROWD_OPTIONS:
            setattr(bake, name, getattr(settings, name))
        layout.operator_menu_enum("footfall.add_crowd_example", "example", text="Add Example")


CLASSES = (FOOTFALL_PT_crowd,)
