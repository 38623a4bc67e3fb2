"""The Footfall tab's first panel: character, where to go, bake."""

import textwrap
from collections.abc import Callable

import bpy

from ..operators.base import find_armature

_LETTER_PIXELS = 6.5


class SidebarPanel(bpy.types.Panel):
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Footfall"

    def form(self) -> bpy.types.UILayout:
        """The layout, set up like Blender's own property panels."""
        self.layout.use_property_split = True
        self.layout.use_property_decorate = False
        return self.layout


def big(layout: bpy.types.UILayout) -> bpy.types.UILayout:
    row = layout.row()
    row.scale_y = 1.5
    return row


def hint(layout: bpy.types.UILayout, text: str) -> None:
    """A muted line under a field."""
    row = layout.row()
    row.active, row.alignment, row.scale_y = False, "RIGHT", 0.7
    row.label(text=text)


def draw_speed(
    layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup, name: str = "speed", zero: str = "the natural pace"
) -> None:
    layout.prop(settings, name, text=f"{name.partition('_')[0].title()} (m/s)")
    if not getattr(settings, name):
        hint(layout, f"0 is {zero}")


def unless(layout: bpy.types.UILayout, hindrance: str) -> bpy.types.UILayout:
    """A place for buttons. A `hindrance` disables them, and is shown under them."""
    column = layout.column(align=True)
    column.enabled = not hindrance
    if hindrance:
        layout.label(text=hindrance, icon="INFO")
    return column


def draw_fault(layout: bpy.types.UILayout, text: str) -> None:
    """In red, and wrapped to the sidebar's width."""
    column, context = layout.column(align=True), bpy.context
    column.alert = True
    pixels = context.region.width / (context.preferences.system.ui_scale or 1) if context.region else 280
    for number, line in enumerate(textwrap.wrap(text, max(int(pixels / _LETTER_PIXELS) - 12, 20))):
        column.label(text=line, icon="BLANK1" if number else "ERROR", translate=False)


def in_scene(item: bpy.types.Object | None) -> bool:
    return item is not None and item.name in bpy.context.scene.objects


def pass_conditions(settings: bpy.types.PropertyGroup, button: bpy.types.OperatorProperties) -> None:
    """Fill in a button's library, ground and style."""
    button.library, button.ground = settings.library, settings.ground_name()
    settings.style.pass_on(settings.style, button)


def bake_button(
    layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup, operator: str, hindrance: str = ""
) -> bpy.types.OperatorProperties:
    """The Bake button with what all bakes share. A `hindrance` disables it, and is shown under it."""
    button = big(unless(layout, hindrance)).operator(operator, text="Bake", icon="ACTION")
    pass_conditions(settings, button)
    settings.output.pass_to(button)
    return button


def _draw_timing(layout: bpy.types.UILayout, settings: bpy.types.PropertyGroup) -> None:
    layout.prop(settings, "timing")
    if settings.timing == "FRAME":
        layout.prop(settings, "last_frame")
    else:
        draw_speed(layout, settings)


def _pass_route(settings: bpy.types.PropertyGroup, button: bpy.types.OperatorProperties) -> None:
    button.obstacles = settings.obstacles_name()
    if settings.timing == "FRAME":
        button.last_frame = settings.last_frame
    else:
        button.speed = settings.speed


def pass_tour(settings: bpy.types.PropertyGroup, button: bpy.types.OperatorProperties) -> None:
    _pass_route(settings, button)
    button.target, button.strategy = settings.target.name, settings.strategy
    for stop in settings.stops:
        if in_scene(stop.target):
            passed = button.stops.add()
            passed.name, passed.wait, passed.frame = stop.target.name, stop.wait, stop.frame


def _draw_path(layout: bpy.types.UILayout, armature: bpy.types.Object) -> None:
    settings = armature.footfall
    layout.prop(settings, "path", icon="OUTLINER_OB_CURVE")
    if not in_scene(settings.path):
        layout.label(text="Pick a curve, or:", icon="INFO")
        big(layout).operator("footfall.add_path", icon="CURVE_BEZCURVE")
        return
    _draw_timing(layout, settings)
    bake = bake_button(layout, settings, "footfall.walk_path")
    _pass_route(settings, bake)
    bake.path, bake.angle, bake.face = settings.path.name, settings.angle, settings.face.name if settings.face else ""
    if settings.use_facings:
        bake.facings = settings.facings


def _draw_target(layout: bpy.types.UILayout, armature: bpy.types.Object) -> None:
    settings = armature.footfall
    layout.prop(settings, "target", icon="EMPTY_SINGLE_ARROW")
    if not in_scene(settings.target):
        layout.label(text="Pick an object, or:", icon="INFO")
        big(layout).operator("footfall.add_target", icon="EMPTY_SINGLE_ARROW")
        return
    _draw_timing(layout, settings)
    hindrance = "The target is the character itself" if settings.target == armature else ""
    pass_tour(settings, bake_button(layout, settings, "footfall.walk_to", hindrance))


GOALS: dict[str, Callable[[bpy.types.UILayout, bpy.types.Object], None]] = {"PATH": _draw_path, "TARGET": _draw_target}
"""What the first panel shows for each way of directing. The other panels' modules add theirs."""


class FOOTFALL_PT_main(SidebarPanel):
    bl_label = "Walk"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        if armature is None:
            layout.label(text="Select a character, or:", icon="INFO")
            big(layout).operator("footfall.add_mannequin", icon="OUTLINER_OB_ARMATURE")
            return
        layout.label(text=armature.name, icon="OUTLINER_OB_ARMATURE", translate=False)
        layout.prop(armature.footfall, "goal")
        if armature.footfall.goal in GOALS:
            GOALS[armature.footfall.goal](layout, armature)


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
        if settings.goal == "PATH":
            layout.prop(settings, "face")
            layout.prop(settings, "angle")
            layout.prop(settings, "use_facings")
            if settings.use_facings:
                column = layout.column(align=True)
                column.prop(settings, "facings", index=0, text="First")
                column.prop(settings, "facings", index=1, text="Last")
        if settings.goal == "TARGET":
            layout.prop(settings, "strategy")
        layout.prop(settings, "library", placeholder="Built-in")


CLASSES = (FOOTFALL_PT_main, FOOTFALL_PT_options)
