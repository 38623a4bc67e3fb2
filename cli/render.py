"""`footfall render`: a result as a video or a contact sheet."""

import argparse
from pathlib import Path
from typing import Any

from .blender import blender


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("render", help="render a result as a video or a contact sheet")
    add = parser.add_argument
    add("result", type=Path, metavar="RESULT", help="a .blend, .glb, .gltf, .vrm, .fbx or .bvh file")
    add(
        "-o", "--out", type=Path, required=True, help="a video (.mp4 .mov .mkv .webm), a .png sheet, or a staged .blend"
    )
    add("--view", nargs="+", default=[], help="quarter, side, left, front, back or top; a sheet has a row for each")
    add("--size", nargs=2, type=int, metavar=("WIDTH", "HEIGHT"), help="of the video, or of one tile")
    add("--frames", nargs=2, type=int, metavar=("FIRST", "LAST"), help="instead of the whole motion")
    add("--count", type=int, default=8, metavar="N", help="a sheet's columns")
    add("--engine", choices=("workbench", "eevee", "cycles"), default="workbench")
    add("--floor", type=float, metavar="Z", help="the floor's height, instead of the lowest that the feet go")
    add("--armature", default="", metavar="NAME", help="follow this one, rather than all that move")
    return parser


def run(args: argparse.Namespace) -> dict[str, Any]:
    with blender():
        from ..scene.pictures.result import Shot, render_result

        size, span = args.size and tuple(args.size), args.frames and tuple(args.frames)
        shot = Shot(tuple(args.view), size, span, args.count, args.engine, args.armature, args.floor)
        frames, fps = render_result(args.result, args.out, shot)
    return {"message": f"Wrote {args.out}: frames {frames[0]} to {frames[-1]}.", "frames": frames, "fps": fps}
