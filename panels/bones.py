"""The Bones sub-panel: the map, what is wrong with it, and presets."""

import textwrap

import bpy

from ..operators.base import find_armature
from ..scene.bone_map import FIELDS, stored_map
from ..solvers.body.basics import SIDES
from ..solvers.body.skeleton import ARM_PARTS, LEG_PARTS, REQUIRED_ROLES
from ..solvers.refusal import Refusal
from .main import SidebarPanel

LETTER_PIXELS = 7


class FOOTFALL_MT_bone_presets(bpy.types.Menu):
    bl_label = "Presets"

    def draw(self, context: bpy.types.Context) -> None:
        from ..scene.bone_presets import saved_presets

        presets = saved_presets()
        for path in presets:
            self.layout.operator("footfall.load_bone_preset", text=path.stem, translate=False).name = path.stem
        if presets:
            self.layout.separator()
        self.layout.operator_context = "INVOKE_DEFAULT"
        self.layout.operator("footfall.save_bone_preset", text="Save Preset...", icon="ADD")


class FOOTFALL_PT_bones(SidebarPanel):
    bl_label = "Bones"
    bl_parent_id = "FOOTFALL_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return find_armature(context) is not None

    def draw(self, context: bpy.types.Context) -> None:
        armature = find_armature(context)
        row = self.layout.row(align=True)
        row.operator("footfall.map_bones", icon="VIEWZOOM")
        row.menu("FOOTFALL_MT_bone_presets")
        _draw_status(self.layout.column(align=True), context, armature)
        column = self.layout.column(align=True)
        for role in ("hips", "head"):
            _draw_field(_row(column, role), armature, role)
        for parts in (LEG_PARTS, ARM_PARTS):
            column = self.layout.column(align=True)
            heading = _row(column, "")
            heading.label(text="Left")
            heading.label(text="Right")
            for part in parts:
                row = _row(column, part)
                for side in SIDES:
                    _draw_field(row, armature, f"{part}.{side}")


def _row(layout: bpy.types.UILayout, part: str) -> bpy.types.UILayout:
    split = layout.split(factor=0.25, align=True)
    split.label(text=part.replace("_", " ").title())
    return split.row(align=True)


def _draw_field(layout: bpy.types.UILayout, armature: bpy.types.Object, role: str) -> None:
    bones = stored_map(armature)
    cell = layout.row(align=True)
    cell.alert = bones[role] not in armature.data.bones if role in bones else bool(bones) and role in REQUIRED_ROLES
    cell.prop_search(armature.footfall.bones, FIELDS[role], armature.data, "bones", text="")


def _draw_status(layout: bpy.types.UILayout, context: bpy.types.Context, armature: bpy.types.Object) -> None:
    from ..scene.skeleton import read_skeleton
    from ..solvers.mapping import check_map

    bones = stored_map(armature)
    if not bones:
        layout.label(text="Found at the first bake", icon="INFO")
        return
    try:
        check_map(read_skeleton(armature), bones)
    except Refusal as refusal:
        layout.alert = True
        letters = context.region.width / (LETTER_PIXELS * (context.preferences.system.ui_scale or 1)) - 10
        for number, line in enumerate(textwrap.wrap(str(refusal), max(int(letters), 20))):
            layout.label(text=line, icon="BLANK1" if number else "ERROR", translate=False)


CLASSES = (FOOTFALL_MT_bone_presets, FOOTFALL_PT_bones)
