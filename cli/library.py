"""`footfall library`: a style from captures."""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from .blender import blender
from .quiet import quiet
from .steps import show_progress


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("library", help="build a library from captures")
    parser.add_argument("captures", type=Path, nargs="+", metavar="CAPTURE", help="BVH, FBX or glTF files, or folders")
    parser.add_argument("--no-fill", action="store_true", help="add no built-in cycles where the captures have none")
    parser.add_argument("-o", "--out", type=Path, required=True, metavar="FILE", help="the library, a .fflib file")
    return parser


def _quietly(read: Any) -> Any:
    with quiet():
        return read()


def run(args: argparse.Namespace) -> dict[str, Any]:
    with blender():
        from ..scene.library_building import file_clips, write_library
        from ..scene.steps import folder_captures

    paths = [path for given in args.captures for path in (folder_captures(given) if given.is_dir() else [given])]
    clips = [replace(clip, read=partial(_quietly, clip.read)) for clip in file_clips(paths)]
    return write_library(clips, args.out, not args.no_fill, True, show_progress)
