"""Loops for games."""

import bpy

from ..operators.base import find_armature
from ..scene.loop_settings import NAMES
from .main import CharacterPanel


class FOOTFALL_PT_loops(CharacterPanel):
    bl_label = "Loops"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        settings, column = armature.footfall, layout.column(align=True)
        for name in NAMES:
            column.prop(armature.footfall_loop, name)
        layout.prop(settings.output, "travel")
        column = layout.column(align=True)
        one, whole = (
            column.operator("footfall.bake_loop", icon="FILE_REFRESH"),
            column.operator("footfall.bake_set", icon="NLA"),
        )
        for name in NAMES:
            setattr(one, name, getattr(armature.footfall_loop, name))
        for button in (one, whole):
            button.library = settings.library
            settings.style.pass_on(settings.style, button)
            settings.output.pass_to(button)
            button.blend_in = 0


CLASSES = (FOOTFALL_PT_loops,)
