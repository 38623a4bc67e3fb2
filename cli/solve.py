"""`footfall solve`: a scenario, solved for a character."""

import argparse
from pathlib import Path
from typing import Any

from ..formats.scenarios import parse_setting, preset_names, read_scenario
from .blender import blender
from .keys import add_key_flags, destination_of, set_frame_rate


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("solve", help="solve a scenario: a push, a load, a slope, a gait")
    parser.add_argument("scenario", metavar="SCENARIO", help=f"a TOML file, or one of {', '.join(preset_names())}")
    parser.add_argument("--rig", type=Path, help="a .blend, .glb, .gltf, .vrm or .fbx file; the mannequin by default")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="overrule one of its keys")
    parser.add_argument("--prop", default="", metavar="NAME", help="the object in the .blend to push, pull or carry")
    parser.add_argument("--time-limit", type=float, default=120.0, metavar="S", help="give up after this many seconds")
    parser.add_argument("-o", "--out", type=Path, required=True, help="a .blend, .glb, .fbx or .bvh file")
    add_key_flags(parser)
    return parser


def run(args: argparse.Namespace) -> dict[str, Any]:
    values = dict(map(parse_setting, args.set))
    read_scenario(args.scenario).changed(values)
    with blender():
        import bpy

        from ..formats.messages import plain
        from ..scene.files import check_output, open_rig, save_result
        from ..scene.mannequin import add_mannequin
        from ..scene.sampling import scene_rate
        from ..scene.solving import SolveOptions, solve

        check_output(args.out, args.scenario, *([args.rig] if args.rig else []))
        if args.rig:
            armature = open_rig(args.rig, args.armature)
        else:
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            armature = add_mannequin(bpy.context)
        scene = bpy.context.scene
        set_frame_rate(args.fps)
        source = args.scenario if args.scenario in preset_names() else str(Path(args.scenario).expanduser().absolute())
        destination = destination_of(args, "", scene.frame_start)
        solved = solve(armature, SolveOptions(source, values, args.prop, destination, args.time_limit))
        if not args.rig or args.rig.suffix.lower() != ".blend":
            scene.frame_end = solved.baked.last_frame
        save_result(args.out, armature)
        report = plain(solved.report)
        return report | {
            "message": f"Wrote {args.out}: solved in {report['seconds']:.1f} s and {report['iterations']} iterations.",
            "scenario": solved.scenario.name,
            "method": solved.scenario.method,
            "action": solved.baked.action.name,
            "frames": [solved.baked.first_frame, solved.baked.last_frame],
            "fps": scene_rate(scene),
            "warnings": list(solved.warnings),
        }
