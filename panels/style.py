"""The style's presets and sliders."""

import bpy

from ..operators.base import find_armature
from .main import CharacterPanel

_GROUPS = (
    ("pace", "stride", "step_width", "toe_out"),
    ("bounce", "sway", "crouch", "lean", "head"),
    ("arm_swing", "arm_spread", "elbows"),
    ("variation", "seed"),
)


class FOOTFALL_PT_style(CharacterPanel):
    bl_label = "Style"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        style = armature.footfall.style
        layout.prop(style, "preset")
        for names in _GROUPS:
            column = layout.column(align=True)
            for name in names:
                column.prop(style, name, slider=name != "seed")


CLASSES = (FOOTFALL_PT_style,)
