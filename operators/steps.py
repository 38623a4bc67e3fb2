"""Importing captures, marking their steps, and exporting and studying them."""

import json
from pathlib import Path

import bpy
from bpy.props import BoolProperty, FloatProperty, StringProperty

from ..formats.capture_files import SUFFIXES
from ..scene.step_settings import footprints_property, method_property, threshold_property
from ..solvers.refusal import Refusal
from .base import FootfallOperator, active_armature


def _path(text: str, what: str) -> Path:
    if not text:
        raise Refusal(f"No {what} was given: choose one.")
    return Path(bpy.path.abspath(text))


class _FileOperator(FootfallOperator):
    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class FOOTFALL_OT_import_mocap(_FileOperator):
    """Import a BVH, FBX, glTF or C3D capture at true size, upright and at true speed"""

    bl_idname = "footfall.import_mocap"
    bl_label = "Import Capture"

    filepath: StringProperty(name="File", subtype="FILE_PATH")
    filter_glob: StringProperty(default=";".join(f"*{suffix}" for suffix in SUFFIXES), options={"HIDDEN"})
    scale: FloatProperty(
        name="Metres per Unit",
        description="The length of the file's unit. 0 tells it from the size of the figure",
        min=0,
        precision=4,
        options={"SKIP_SAVE"},
    )

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.captures import import_capture
        from ..scene.sampling import SKIPPED, action_frames

        item = import_capture(context, _path(self.filepath, "file"), self.scale)
        frames, rate = action_frames(item)
        note = ", without its calibration pose" if SKIPPED in item.animation_data.action else ""
        return f"Imported {item.name}: {(len(frames) - 1) / rate:.1f} s at {rate:g} Hz{note}"


class FOOTFALL_OT_detect_steps(FootfallOperator):
    """Mark when each foot is on the ground in the active action. Marks that you have corrected are kept"""

    bl_idname = "footfall.detect_steps"
    bl_label = "Detect Steps"

    method: method_property()
    threshold: threshold_property()
    footprints: footprints_property()
    replace: BoolProperty(
        name="Discard Corrections", description="Detect anew even where the marks were corrected", options={"SKIP_SAVE"}
    )

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.steps import mark_steps

        item = active_armature(context)
        steps, kept = mark_steps(context, item, self.method, self.threshold, self.footprints, self.replace)
        return f"{'Kept your corrected marks:' if kept else 'Found'} {steps} step{'s' * (steps != 1)}"


class FOOTFALL_OT_export_steps(_FileOperator):
    """Write the marked steps and their figures as CSV or JSON, by the file's ending"""

    bl_idname = "footfall.export_steps"
    bl_label = "Export Steps"
    bl_options = {"REGISTER"}

    filepath: StringProperty(name="File", subtype="FILE_PATH")
    filter_glob: StringProperty(default="*.csv;*.json", options={"HIDDEN"})
    check_existing: BoolProperty(default=True, options={"HIDDEN"})
    overwrite: BoolProperty(name="Overwrite", options={"HIDDEN", "SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        self.overwrite = True  # The file browser warns of a file that is there.
        return super().invoke(context, event)

    def run(self, context: bpy.types.Context) -> str:
        from ..formats.step_reports import steps_csv
        from ..formats.tables import check_new, write_text
        from ..scene.steps import report_marks

        path = _path(self.filepath, "file")
        if path.suffix.lower() not in (".csv", ".json"):
            raise Refusal(f"Cannot write {path.name}: its name must end in .csv or .json.")
        check_new(path, self.overwrite)
        report = report_marks(active_armature(context))
        write_text(path, steps_csv([report]) if path.suffix.lower() == ".csv" else json.dumps(report, indent=1))
        return f"Wrote {path}"


class FOOTFALL_OT_study(_FileOperator):
    """Chart steps and starting foot against the target, for a folder of stepping trials"""

    bl_idname = "footfall.study"
    bl_label = "Study Stepping Trials"
    bl_options = {"REGISTER"}

    directory: StringProperty(name="Trials", subtype="DIR_PATH")
    out: StringProperty(name="Results", description="A folder. Empty for one called study among the trials")
    method: method_property("STEPPING")
    threshold: threshold_property()
    overwrite: BoolProperty(name="Overwrite", description="Replace an earlier study's results", options={"SKIP_SAVE"})

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.steps import file_tracks, run_study

        def progress(done: int, total: int, path: Path, reason: str) -> None:
            context.window_manager.progress_update(100 * done / total)
            if reason:
                self.report({"WARNING"}, f"Left out {path.name}: {reason}")

        folder = _path(self.directory, "folder")
        out = _path(self.out, "folder") if self.out else folder / "study"
        context.window_manager.progress_begin(0, 100)
        try:
            report = run_study(
                folder,
                out,
                lambda path: file_tracks(context, path)[0],
                self.method,
                self.threshold,
                self.overwrite,
                progress,
            )
        finally:
            context.window_manager.progress_end()
        return f"Studied {len(report['trials'])} trials and left out {len(report['failed'])}: see {out}"


def _import_menu(menu: bpy.types.Menu, context: bpy.types.Context) -> None:
    menu.layout.operator(FOOTFALL_OT_import_mocap.bl_idname, text="Footfall Capture (.bvh, .fbx, .glb, .c3d)")


CLASSES = (FOOTFALL_OT_import_mocap, FOOTFALL_OT_detect_steps, FOOTFALL_OT_export_steps, FOOTFALL_OT_study)


def attach() -> None:
    bpy.types.TOPBAR_MT_file_import.append(_import_menu)


def detach() -> None:
    bpy.types.TOPBAR_MT_file_import.remove(_import_menu)
