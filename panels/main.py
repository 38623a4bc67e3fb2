"""The Footfall tab's first panel: character, path, bake."""

import bpy

from ..operators.base import find_armature


class SidebarPanel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Footfall"

    def form(self) -> bpy.types.UILayout:
        """The layout, set up like Blender's own property panels."""
        self.layout.use_property_split = True
        self.layout.use_property_decorate = False
        return self.layout


def _big(layout: bpy.types.UILayout) -> bpy.types.UILayout:
    row = layout.row()
    row.scale_y = 1.5
    return row


def _bake_button(layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup) -> None:
    bake = _big(layout).operator("footfall.walk_path", text="Bake", icon="ACTION")
    bake.path, bake.library, bake.angle = settings.path.name, settings.library, settings.angle
    bake.face = settings.face.name if settings.face else ""
    if settings.timing == "FRAME":
        bake.last_frame = settings.last_frame
    else:
        bake.speed = settings.speed
    settings.output.pass_to(bake)


class FOOTFALL_PT_main(SidebarPanel):
    bl_label = "Walk"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        if armature is None:
            layout.label(text="Select a character, or:", icon="INFO")
            _big(layout).operator("footfall.add_mannequin", icon="OUTLINER_OB_ARMATURE")
            return
        settings = armature.footfall
        layout.label(text=armature.name, icon="OUTLINER_OB_ARMATURE", translate=False)
        layout.prop(settings, "path", icon="OUTLINER_OB_CURVE")
        if settings.path is None or settings.path.name not in context.scene.objects:
            layout.label(text="Pick a curve, or:", icon="INFO")
            _big(layout).operator("footfall.add_path", icon="CURVE_BEZCURVE")
            return
        layout.prop(settings, "timing")
        if settings.timing == "FRAME":
            layout.prop(settings, "last_frame")
        else:
            layout.prop(settings, "speed", text="Speed (m/s)" if settings.speed else "Natural Pace")
        _bake_button(layout, settings)


class CharacterPanel(SidebarPanel):
    """A folded part of the first panel, shown when there is a character."""

    bl_parent_id = "FOOTFALL_PT_main"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        return find_armature(context) is not None


class FOOTFALL_PT_options(CharacterPanel):
    bl_label = "Options"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        settings = armature.footfall
        layout.prop(settings, "face")
        layout.prop(settings, "angle")
        layout.prop(settings, "library", placeholder="Built-in")


CLASSES = (FOOTFALL_PT_main, FOOTFALL_PT_options)
