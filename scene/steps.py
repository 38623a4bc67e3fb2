"""Marking, showing and reporting the steps of an action or of files."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import bpy

from ..formats.c3d_markers import read_c3d
from ..formats.capture_files import captures_in
from ..formats.step_reports import FIGURE_COLUMNS, step_report
from ..formats.study_files import REPORT, performer_of, write_study
from ..formats.tables import check_new
from ..solvers.refusal import Refusal
from ..solvers.stepping.bones import SOLE_BELOW
from ..solvers.stepping.detection import detect, require_steps
from ..solvers.stepping.figures import footprints
from ..solvers.stepping.markers import foot_tracks
from ..solvers.stepping.study import Trial, measure_trial
from ..solvers.stepping.tracks import FootTracks, Marks
from . import marks_record
from .captures import import_capture
from .footprints import add_footprints, remove_footprints
from .marks import check_editable, read_marks, read_tracks, write_marks
from .sampling import SKIPPED, active_action
from .scratch import keeping_selection, overridden, temporary_data

SOLE_LENGTH = 0.15
ON_FLOOR = 0.03
"""Statures. A print this near to zero is put on it: a marker's height above the sole is not known more exactly."""
Progress = Callable[[int, int, Path, str], None]
"""Called after each file with how many are done, of how many, the file, and why it failed or else nothing."""
_Result = TypeVar("_Result")


def show_footprints(context: bpy.types.Context, item: bpy.types.Object, tracks: FootTracks, marks: Marks) -> None:
    prints = []
    for mark in footprints(tracks, marks):
        place = mark.place - (0, 0, SOLE_BELOW * tracks.height)
        place[2] *= abs(place[2]) > ON_FLOOR * tracks.height
        prints.append((mark.side, mark.number, place, mark.heading))
    add_footprints(context, item, prints, SOLE_LENGTH * tracks.height)


def _report(item: bpy.types.Object, tracks: FootTracks, marks: Marks) -> dict[str, Any]:
    action = active_action(item)
    return step_report(action.name, tracks, marks, action.get(SKIPPED, 0.0))


def mark_steps(
    context: bpy.types.Context, item: bpy.types.Object, method: str, threshold: float, prints: bool, replace: bool
) -> tuple[int, bool]:
    """Mark the active action. Returns the number of steps, and whether the user's corrected marks were kept."""
    check_editable(item)
    tracks = read_tracks(item)
    kept = read_marks(item) if not replace and marks_record.corrected(item) else None
    marks = kept or detect(tracks, method, threshold)
    if not kept:
        require_steps(marks, active_action(item).name)
    report = _report(item, tracks, marks)
    write_marks(item, marks, bool(kept), {name: report[name] for name in FIGURE_COLUMNS})
    if prints:
        show_footprints(context, item, tracks, marks)
    else:
        remove_footprints(item)
    return report["steps"], bool(kept)


def report_marks(item: bpy.types.Object) -> dict[str, Any]:
    """The report of the active action's marks as they now are."""
    action, marks = active_action(item), read_marks(item)
    if marks is None:
        raise Refusal(f"{action.name} has no marked steps: press Detect Steps first.")
    return _report(item, read_tracks(item), marks)


def file_tracks(context: bpy.types.Context, path: Path, scale: float = 0.0) -> tuple[FootTracks, float]:
    """A capture's feet, and the seconds of calibration pose before them. The scene is left as it was."""
    if path.suffix.lower() == ".c3d":
        return foot_tracks(read_c3d(path, scale)), 0.0
    with keeping_selection(), temporary_data(), overridden(context.scene, frame_end=context.scene.frame_end):
        armature = import_capture(context, path, scale)
        return read_tracks(armature), active_action(armature).get(SKIPPED, 0.0)


def each_file(
    paths: Sequence[Path], work: Callable[[Path], _Result], progress: Progress
) -> tuple[list[_Result], list[dict[str, str]]]:
    """What `work` gives for each file that it accepts, and the `source` and `reason` of each that it refuses."""
    results, failed = [], []
    for done, path in enumerate(paths, 1):
        reason = ""
        try:
            results.append(work(path))
        except Refusal as refusal:
            reason = str(refusal)
            failed.append({"source": str(path), "reason": reason})
        progress(done, len(paths), path, reason)
    if not results:
        raise Refusal(
            f"None of the {len(paths)} captures can be used. {failed[0]['reason']}" if len(paths) > 1 else reason
        )
    return results, failed


def folder_captures(folder: Path) -> list[Path]:
    if not folder.is_dir():
        raise Refusal(f"There is no folder {str(folder)!r}: give the folder that holds the trials.")
    if not (paths := captures_in(folder)):
        raise Refusal(f"{folder} holds no captures: give a folder of BVH, FBX, glTF or C3D files.")
    return paths


def run_study(
    folder: Path,
    out: Path,
    read: Callable[[Path], FootTracks],
    method: str,
    threshold: float,
    overwrite: bool,
    progress: Progress,
) -> dict[str, Any]:
    """Study the stepping trials in `folder`, write the results into `out`, and return the report."""

    def measure(path: Path) -> Trial:
        name, tracks = path.relative_to(folder), read(path)
        return measure_trial(name.as_posix(), performer_of(name), tracks, detect(tracks, method, threshold))

    paths = folder_captures(folder)
    check_new(out / REPORT, overwrite)
    return write_study(out, *each_file(paths, measure, progress), overwrite)
