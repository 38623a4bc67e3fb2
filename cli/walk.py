"""`footfall walk`: a character in a file walks a path."""

import argparse
import math
import re
from pathlib import Path
from typing import Any

from ..solvers.refusal import Refusal
from .blender import blender
from .keys import add_key_flags, destination_of, set_frame_rate


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("walk", help="walk a character along a path")
    parser.add_argument("rig", type=Path, metavar="RIG", help="a .blend, .glb, .gltf, .vrm or .fbx file")
    route = parser.add_mutually_exclusive_group(required=True)
    route.add_argument("--path", help='points in metres, as "x,y x,y ..." or with heights as "x,y,z ..."')
    route.add_argument("--curve", metavar="NAME", help="a curve in the .blend")
    parser.add_argument(
        "--smooth", action="store_true", help="curve through the points, rather than go straight between them"
    )
    parser.add_argument("--speed", type=float, default=0.0, metavar="V", help="m/s; 0 is the natural pace")
    parser.add_argument("--last-frame", type=int, metavar="N", help="set the speed so as to end on this frame")
    parser.add_argument("--angle", type=float, default=0.0, metavar="DEG", help="face this far to the left of the way")
    parser.add_argument("--face", default="", metavar="NAME", help="an object in the .blend to face")
    parser.add_argument("--library", type=Path, metavar="FILE", help="instead of the built-in one")
    parser.add_argument("--armature", default="", metavar="NAME", help="where the file has several")
    parser.add_argument("--fps", type=float, help="instead of the file's frame rate")
    parser.add_argument("-o", "--out", type=Path, required=True, help="a .blend, .glb, .fbx or .bvh file")
    add_key_flags(parser)
    # A path may begin with a minus sign.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    return parser


def parse_points(text: str) -> list[list[float]]:
    points = []
    for word in re.sub(r"\s*,\s*", ",", text.replace("\N{MINUS SIGN}", "-").replace(";", " ")).split():
        try:
            point = [float(number) for number in word.strip("()").split(",")]
        except ValueError:
            point = []
        if len(point) not in (2, 3) or not all(abs(number) < 1e7 for number in point):
            raise Refusal(
                f'"{word}" in the path is not a point: write metres as "x,y x,y", with full stops for decimals.'
            )
        points.append([*point, 0.0][:3])
    if len(points) < 2:
        raise Refusal('The path needs at least two points, as in --path "0,0 0,-4".')
    return points


def run(args: argparse.Namespace) -> dict[str, Any]:
    points = None if args.path is None else parse_points(args.path)
    with blender():
        import bpy
        import numpy as np

        from ..scene.curves import add_curve
        from ..scene.files import check_output, open_rig, save_result
        from ..scene.walking import WalkOptions, frame_rate, walk_path

        check_output(args.out, args.rig)
        armature = open_rig(args.rig, args.armature)
        scene = bpy.context.scene
        set_frame_rate(args.fps)
        curve = args.curve if points is None else add_curve("Path", np.array(points), args.smooth).name
        library = str(args.library.absolute()) if args.library else ""
        options = WalkOptions(curve, args.speed, library, args.last_frame, math.radians(args.angle), args.face)
        walked = walk_path(armature, options, destination_of(args, f"{armature.name} Walk", scene.frame_start))
        if args.rig.suffix.lower() != ".blend":
            scene.frame_end = walked.baked.last_frame
        save_result(args.out, armature)
        motion = walked.walk.motion
        steps = sum(map(len, motion.stances)) - 2
        return {
            "message": f"Wrote {args.out}: {steps} steps in {motion.times[-1]:.1f} s.",
            "action": walked.baked.action.name,
            "frames": [walked.baked.first_frame, walked.baked.last_frame],
            "fps": frame_rate(scene),
            "speed": walked.walk.speed,
            "steps": steps,
            "bones": walked.bone_map,
            "warnings": list(walked.warnings),
        }
