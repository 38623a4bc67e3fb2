"""`footfall loops`: a game's locomotion set, or one loop, for a character in a file."""

import argparse
import math
from pathlib import Path
from typing import Any

from ..solvers.refusal import Refusal
from .blender import blender
from .keys import add_key_flags, add_style_flags, destination_of, set_frame_rate, style_of


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("loops", help="bake a game's set of loops, or one loop at a given velocity")
    parser.add_argument("rig", type=Path, metavar="RIG", help="a .blend, .glb, .gltf, .vrm or .fbx file")
    parser.add_argument("--forward", type=float, metavar="V", help="m/s, for one loop instead of the set")
    parser.add_argument("--sideways", type=float, metavar="V", help="m/s to the left, likewise")
    parser.add_argument("--turn", type=float, metavar="DEG", help="degrees a second to the left, likewise")
    parser.add_argument("--frames", type=int, default=0, metavar="N", help="the one loop's length")
    add_style_flags(parser)
    parser.add_argument("-o", "--out", type=Path, required=True, help="a .blend, .glb or .fbx file; .bvh for one loop")
    add_key_flags(parser)
    return parser


def run(args: argparse.Namespace) -> dict[str, Any]:
    whole = args.forward is None and args.sideways is None and args.turn is None
    if whole and (args.frames or args.out.suffix.lower() == ".bvh"):
        raise Refusal("A .bvh file and --frames are for one loop: give its --forward, --sideways or --turn.")
    with blender():
        import bpy
        import numpy as np

        from ..scene.conditions import Conditions
        from ..scene.files import check_output, open_rig, save_result
        from ..scene.loops import bake_loop, bake_set

        check_output(args.out, args.rig)
        armature, first = open_rig(args.rig, args.armature), bpy.context.scene.frame_start
        set_frame_rate(args.fps)
        conditions = Conditions(str(args.library.absolute()) if args.library else "", style=style_of(args))
        if whole:
            loops = bake_set(armature, conditions, destination_of(args, "", first))
        else:
            velocity = np.array([args.forward or 0.0, math.radians(args.turn or 0.0), args.sideways or 0.0])
            loops = [bake_loop(armature, velocity, args.frames, conditions, destination_of(args, "Loop", first))]
        save_result(args.out, armature, all_actions=whole)
        return {
            "message": f"Wrote {args.out}: {len(loops)} loop{'s' * whole}.",
            "loops": [looped.report() for looped in loops],
            "warnings": list(dict.fromkeys(warning for looped in loops for warning in looped.warnings)),
        }
