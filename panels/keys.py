"""How the keys are written."""

import bpy

from ..operators.base import find_armature
from .main import CharacterPanel


def _switched(
    layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup, heading: str, switch: str, name: str
) -> None:
    row = layout.row(heading=heading, align=True)
    row.prop(settings, switch, text="")
    field = row.row()
    field.active = getattr(settings, switch)
    field.prop(settings, name, text="")


class FOOTFALL_PT_keys(CharacterPanel):
    bl_label = "Keys"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        settings = armature.footfall.output
        _switched(layout, settings, "First Frame", "use_first_frame", "first_frame")
        layout.prop(settings, "blend_in", text="Blend Frames")
        layout.prop(settings, "travel")
        if "rig_id" in armature.data:
            layout.row().prop(settings, "legs", expand=True)
        _switched(layout, settings, "Thin to (m)", "thin", "tolerance")
        column = layout.column(heading="Add")
        column.prop(settings, "nla")
        column.prop(settings, "footsteps")
        layout.column(align=True).prop(settings, "leave_out")
        layout.prop_search(
            settings, "leave_collection", armature.data, "collections_all", text="And Bones", icon="GROUP_BONE"
        )


CLASSES = (FOOTFALL_PT_keys,)
