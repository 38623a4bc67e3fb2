"""How the keys are written."""

import bpy

from ..operators.base import find_armature
from .main import CharacterPanel


class FOOTFALL_PT_keys(CharacterPanel):
    bl_label = "Keys"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        settings = armature.footfall.output
        row = layout.row(heading="First Frame", align=True)
        row.prop(settings, "use_first_frame", text="")
        field = row.row()
        field.active = settings.use_first_frame
        field.prop(settings, "first_frame", text="")


CLASSES = (FOOTFALL_PT_keys,)
