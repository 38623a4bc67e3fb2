"""Tours, surroundings and footprints."""

import bpy

from ..operators.base import find_armature
from .main import GOALS, CharacterPanel, bake_button, big, draw_fault, draw_speed, in_scene, pass_conditions, pass_tour

_LEAST_PRINTS = 3


def _has_action(armature: bpy.types.Object) -> bool:
    data = armature.animation_data
    return bool(data and (data.action or data.nla_tracks))


def _show_button(layout: bpy.types.UILayout, armature: bpy.types.Object, text: str) -> None:
    row = layout.row()
    row.enabled = _has_action(armature)
    row.operator("footfall.show_footprints", text=text, icon="MOD_DYNAMICPAINT")
    if not row.enabled:
        layout.label(text="Nothing is baked yet", icon="INFO")


def _draw_print(layout: bpy.types.UILayout, item: bpy.types.Object) -> None:
    settings = item.footfall_print
    layout.label(text=item.name, icon="MOD_DYNAMICPAINT", translate=False)
    layout.prop(settings, "foot")
    row = layout.row(heading="Lands", align=True)
    row.prop(settings, "timed", text="")
    field = row.row()
    field.active = settings.timed
    field.prop(settings, "frame", text="")
    layout.prop(settings, "swing")
    if not settings.timed:
        layout.prop(settings, "number")
    if settings.fault:
        draw_fault(layout, f"It {settings.fault}.")


def _draw_footprints(layout: bpy.types.UILayout, armature: bpy.types.Object) -> None:
    settings, active = armature.footfall, bpy.context.view_layer.objects.active
    collection = settings.footprints
    row = layout.row(align=True)
    row.prop(settings, "footprints")
    items = list(collection.all_objects) if collection else []
    if collection:
        row.prop(collection, "hide_viewport", text="")
    _show_button(layout, armature, "Footprints from Bake")
    (layout if items else big(layout)).operator("footfall.add_footprint", icon="ADD")
    if not items:
        return
    if any(not item.footfall_print.timed for item in items if item.footfall_print.number not in (1, 2)):
        draw_speed(layout, settings)
    hindrance = f"It takes {_LEAST_PRINTS} footprints" if len(items) < _LEAST_PRINTS else ""
    bake = bake_button(layout, settings, "footfall.walk_footprints", hindrance)
    bake.speed = settings.speed
    for item in [item for item in items if item.footfall_print.fault and item != active][:4]:
        layout.label(text=f"Cannot step on {item.name}", icon="ERROR", translate=False)
    if active in items:
        _draw_print(layout.box(), active)


GOALS["FOOTPRINTS"] = _draw_footprints


class FOOTFALL_PT_stops(CharacterPanel):
    bl_label = "Stops on the Way"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        armature = find_armature(context)
        return armature is not None and armature.footfall.goal == "TARGET"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        for index, stop in enumerate(armature.footfall.stops):
            box = layout.box().column(align=True)
            row = box.row(align=True)
            row.prop(stop, "target", text=f"Stop {index + 1}")
            row.operator("footfall.remove_stop", text="", icon="X").index = index
            box.prop(stop, "wait")
            box.prop(stop, "frame", text="Arrive on" if stop.frame else "Any Frame")
        layout.operator("footfall.add_target", text="Add Stop", icon="ADD").as_stop = True


class FOOTFALL_PT_surroundings(CharacterPanel):
    bl_label = "Ground and Obstacles"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        settings = armature.footfall
        layout.prop(settings, "ground", icon="MESH_GRID")
        if settings.ground is None:
            layout.prop(settings, "ground_collection", text="or Collection")
        if settings.goal != "FOOTPRINTS":
            layout.prop(settings, "obstacles")


class FOOTFALL_PT_refine(CharacterPanel):
    bl_label = "Refine"

    @classmethod
    def poll(cls, context: bpy.types.Context) -> bool:
        armature = find_armature(context)
        return armature is not None and armature.footfall.goal != "FOOTPRINTS"

    def draw(self, context: bpy.types.Context) -> None:
        layout, armature = self.form(), find_armature(context)
        assert armature
        settings = armature.footfall
        if settings.goal == "TARGET" and in_scene(settings.target):
            button = layout.operator("footfall.route_to_curve", icon="CURVE_BEZCURVE")
            pass_conditions(settings, button)
            pass_tour(settings, button)
            if settings.output.use_first_frame:
                button.first_frame = settings.output.first_frame
        _show_button(layout, armature, "Edit Footprints")


CLASSES = (FOOTFALL_PT_stops, FOOTFALL_PT_surroundings, FOOTFALL_PT_refine)
