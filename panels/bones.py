"""The Bones sub-panel: the map, what is wrong with it, and presets."""

import bpy

from ..operators.base import find_armature
from ..scene.bone_map import FIELDS, stored_map
from ..solvers.body.basics import SIDES
from ..solvers.body.skeleton import ARM_PARTS, LEG_PARTS, REQUIRED_ROLES
from ..solvers.refusal import Refusal
from .main import SidebarPanel, draw_fault


class FOOTFALL_MT_bone_presets(bpy.types.Menu):
    """Load a saved bone map, or save this one"""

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
        _draw_status(self.layout.column(align=True), armature)
        limbs = ([f"{part}.{side}" for part in parts] for parts in (LEG_PARTS, ARM_PARTS) for side in SIDES)
        for roles in (["hips", "head"], *limbs):
            column = self.form().column(align=True)
            for role in roles:
                _draw_field(column, armature, role)


def _draw_field(layout: bpy.types.UILayout, armature: bpy.types.Object, role: str) -> None:
    bones = stored_map(armature)
    cell = layout.row(align=True)
    cell.alert = bones[role] not in armature.data.bones if role in bones else bool(bones) and role in REQUIRED_ROLES
    cell.prop_search(
        armature.footfall.bones,
        FIELDS[role],
        armature.data,
        "bones",
        text=role.replace("_", " ").title().replace(".", " "),
    )


def _draw_status(layout: bpy.types.UILayout, armature: bpy.types.Object) -> None:
    from ..scene.skeleton import read_skeleton
    from ..solvers.mapping import check_map

    bones = stored_map(armature)
    if not bones:
        layout.label(text="Found at the first bake", icon="INFO")
        return
    try:
        check_map(read_skeleton(armature), bones)
    except Refusal as refusal:
        draw_fault(layout, str(refusal))


CLASSES = (FOOTFALL_MT_bone_presets, FOOTFALL_PT_bones)
