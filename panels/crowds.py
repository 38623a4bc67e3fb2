"""Several characters at once."""

import bpy

from ..operators.crowds import selected_characters
from ..scene.live_settings import CROWD_OPTIONS
from .main import SidebarPanel, big, hint, unless


class FOOTFALL_PT_crowd(SidebarPanel):
    bl_label = "Crowd"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        layout, settings, count = self.form(), context.scene.footfall_crowd, len(selected_characters(context))
        for name in ("target", *CROWD_OPTIONS):
            layout.prop(settings, name)
            if name == "spacing" and not settings.spacing:
                hint(layout, "0 suits their builds")
        row = big(unless(layout, "" if count else "Select the characters to bake"))
        bake = row.operator("footfall.walk_crowd", text=f"Bake {count} Selected", icon="COMMUNITY")
        bake.replace, bake.target = True, settings.target.name if settings.target else ""
        for name in CROWD_OPTIONS:
            setattr(bake, name, getattr(settings, name))
        layout.operator_menu_enum("footfall.add_crowd_example", "example", text="Add Example")


CLASSES = (FOOTFALL_PT_crowd,)
