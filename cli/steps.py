"""`footfall steps`: when each foot is on the ground, in one capture or many."""

import argparse
import math
from pathlib import Path
from typing import Any

from ..formats.tables import check_new, write_text
from ..solvers.refusal import Refusal
from .blender import blender
from .quiet import quiet


def _amount(text: str) -> float:
    try:
        if 0 <= float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of 0 or more")


def add_detector_options(parser: argparse.ArgumentParser, method: str) -> None:
    parser.add_argument(
        "--method", type=str.lower, choices=("auto", "stepping"), default=method, help=f"by default {method}"
    )
    parser.add_argument("--threshold", type=_amount, default=0.0, help="stepping's, in body heights a second")


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("steps", help="find the steps in captures")
    parser.add_argument(
        "captures", type=Path, nargs="+", metavar="CAPTURE", help="BVH, FBX, glTF or C3D files, or folders"
    )
    add_detector_options(parser, "auto")
    parser.add_argument("--scale", type=_amount, default=0.0, metavar="M", help="metres per unit, if not the likeliest")
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write a row for each footprint here")
    return parser


def show_progress(done: int, total: int, path: Path, reason: str) -> None:
    if total > 1:
        print(f"[{done}/{total}] {path.name}{' (left out)' if reason else ''}", flush=True)


def left_out(failed: list[dict[str, str]]) -> list[str]:
    return [f"left out {failure['source']}: {failure['reason']}" for failure in failed]


def _summary(report: dict[str, Any]) -> str:
    parts = [f"{report['steps']} step{'s' * (report['steps'] != 1)}"]
    patterns = {
        "starting_foot": "{} foot first",
        "cadence": "{:.0f} a minute",
        "step_length": "{:.2f} m long",
        "stance_share": "{:.0%} stance",
    }
    parts += [pattern.format(report[name]) for name, pattern in patterns.items() if report[name] is not None]
    return f"{Path(report['source']).name}: {', '.join(parts)}"


def run(args: argparse.Namespace) -> dict[str, Any]:
    if args.csv:
        if args.csv.suffix.lower() != ".csv" or not args.csv.parent.is_dir():
            raise Refusal(f"Cannot write {args.csv}: name a .csv file in a folder that exists.")
        check_new(args.csv, overwrite=True)
    with blender():
        import bpy

        from ..formats.step_reports import VERSION, step_report, steps_csv
        from ..scene.steps import each_file, file_tracks, folder_captures
        from ..solvers.stepping.detection import detect, require_steps

    def measure(path: Path) -> dict[str, Any]:
        with quiet():
            tracks, skipped = file_tracks(bpy.context, path, args.scale)
        marks = detect(tracks, args.method.upper(), args.threshold)
        require_steps(marks, path.name)
        return step_report(str(path), tracks, marks, skipped)

    paths = [path for given in args.captures for path in (folder_captures(given) if given.is_dir() else [given])]
    reports, failed = each_file(paths, measure, show_progress)
    if args.csv:
        write_text(args.csv, steps_csv(reports))
    message = "\n".join(map(_summary, reports))
    if len(paths) == 1 and paths == args.captures:
        return reports[0] | {"message": message}
    return {"version": VERSION, "captures": reports, "failed": failed, "warnings": left_out(failed), "message": message}
