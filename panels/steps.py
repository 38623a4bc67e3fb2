"""The Steps panel: import a capture, mark its steps, read its figures."""

from typing import Any

import bpy

from ..operators.base import find_armature
from ..solvers.refusal import Refusal
from .main import SidebarPanel, draw_fault

FIGURES = (
    ("steps", "Steps", "{}"),
    ("starting_foot", "Starting Foot", "{}"),
    ("cadence", "Cadence", "{:.0f} a minute"),
    ("step_length", "Step Length", "{:.2f} m"),
    ("step_width", "Step Width", "{:.2f} m"),
    ("stance_share", "Stance", "{:.0%}"),
    ("symmetry", "Symmetry, Time", "{:.0%}"),
    ("length_symmetry", "Symmetry, Length", "{:.0%}"),
)


def _detect_button(layout: bpy.types.UILayout, settings: Any, text: str, icon: str, replace: bool = False) -> None:
    button = layout.operator("footfall.detect_steps", text=text, icon=icon)
    button.method, button.threshold, button.footprints = settings.method, settings.threshold, settings.footprints
    button.replace = replace


def _draw_figures(layout: bpy.types.UILayout, figures: dict[str, Any], current: bool) -> None:
    column = layout.box().column(align=True)
    column.active = current
    for name, label, pattern in FIGURES:
        row = column.row()
        row.label(text=label)
        row.label(text="–" if figures[name] is None else pattern.format(figures[name]).capitalize())


def _draw_marks(layout: bpy.types.UILayout, item: bpy.types.Object) -> None:
    from ..scene import marks_record

    action = item.animation_data.action
    if figures := marks_record.read_record(action).get("figures"):
        _draw_figures(layout, figures, not marks_record.edited(item))
    column = layout.column(align=True)
    column.use_property_decorate = True
    for side, label in enumerate(("Left Foot Down", "Right Foot Down")):
        if (name := marks_record.CHANNELS["contact", side]) in item:
            column.prop(item, f'["{name}"]', text=label)
    row = layout.row(align=True)
    for suffix in ("csv", "json"):
        button = row.operator("footfall.export_steps", text=suffix.upper(), icon="EXPORT")
        button.filepath = f"{bpy.path.clean_name(action.name)}.{suffix}"


class FOOTFALL_PT_steps(SidebarPanel):
    bl_label = "Steps"
    bl_options = {"DEFAULT_CLOSED"}

    def draw(self, context: bpy.types.Context) -> None:
        from ..scene import marks_record

        layout, item, settings = self.form(), find_armature(context), context.scene.footfall_steps
        layout.operator("footfall.import_mocap", text="Import Capture...", icon="IMPORT")
        if item is None or not (item.animation_data and item.animation_data.action):
            layout.label(text="Or select an animated character", icon="INFO")
        else:
            layout.prop(settings, "method")
            if settings.method == "STEPPING":
                layout.prop(settings, "threshold")
            layout.prop(settings, "footprints")
            try:
                if marks_record.corrected(item):
                    _detect_button(layout, settings, "Update from Corrections", "FILE_REFRESH")
                    _detect_button(layout, settings, "Discard and Detect Again", "TRASH", replace=True)
                else:
                    _detect_button(layout, settings, "Detect Steps", "VIEWZOOM")
                if marks_record.channel_keys(item):
                    _draw_marks(layout, item)
            except Refusal as refusal:
                draw_fault(layout, str(refusal))
            layout.operator("footfall.lock_feet", icon="LOCKED")
        layout.separator()
        layout.operator("footfall.study", text="Study Stepping Trials...", icon="FILE_FOLDER")


CLASSES = (FOOTFALL_PT_steps,)
