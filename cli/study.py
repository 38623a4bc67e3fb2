"""`footfall study`: steps and starting foot against the target, for a folder of stepping trials."""

import argparse
from pathlib import Path
from typing import Any

from .blender import blender
from .quiet import quiet
from .steps import add_detector_options, left_out, show_progress


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("study", help="chart a folder of stepping trials")
    parser.add_argument(
        "folder", type=Path, metavar="FOLDER", help="with a sub-folder or a name prefix for each performer"
    )
    parser.add_argument("-o", "--out", type=Path, required=True, metavar="DIR", help="for the tables and pictures")
    add_detector_options(parser, "stepping")
    parser.add_argument("--overwrite", action="store_true", help="replace an earlier study's results")
    return parser


def run(args: argparse.Namespace) -> dict[str, Any]:
    with blender():
        import bpy

        from ..scene.steps import file_tracks, run_study

    def read(path: Path) -> Any:
        with quiet():
            return file_tracks(bpy.context, path)[0]

    report = run_study(args.folder, args.out, read, args.method.upper(), args.threshold, args.overwrite, show_progress)
    message = f"Studied {len(report['trials'])} trials: see {args.out}"
    return report | {"warnings": left_out(report["failed"]), "message": message}
