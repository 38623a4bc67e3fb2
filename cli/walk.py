"""`footfall walk`: a character in a file walks a path, to targets, or on footprints."""

import argparse
import math
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..solvers.refusal import Refusal
from .blender import blender
from .keys import add_key_flags, add_style_flags, destination_of, set_frame_rate, style_of

if TYPE_CHECKING:
    import bpy

    from ..scene.conditions import Walked

_STRATEGIES = ("auto", "line-of-sight", "shortest-path")
_ONLY_FOR = {
    "smooth": ("path",),
    "angle": ("path", "curve"),
    "face": ("path", "curve"),
    "last_frame": ("path", "curve", "to"),
    "obstacles": ("path", "curve", "to"),
}


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("walk", help="walk a character along a path or to targets")
    parser.add_argument("rig", type=Path, metavar="RIG", help="a .blend, .glb, .gltf, .vrm or .fbx file")
    route = parser.add_mutually_exclusive_group(required=True)
    route.add_argument("--path", help='points in metres, as "x,y x,y ..." or with heights as "x,y,z ..."')
    route.add_argument("--curve", metavar="NAME", help="a curve in the .blend")
    route.add_argument(
        "--to",
        action="append",
        metavar="TARGET",
        help='a place and a facing, as "x,y" or "x,y,DEG" turned left from -Y, or an object in the .blend; '
        'repeat it for a tour, and add " wait=SECONDS" or " frame=N" to any',
    )
    route.add_argument("--footprints", metavar="NAME", help="a collection of footprints in the .blend")
    parser.add_argument("--ground", default="", metavar="NAME", help="a mesh or a collection in the .blend to walk on")
    parser.add_argument("--obstacles", default="", metavar="NAME", help="a collection in the .blend to walk round")
    parser.add_argument("--strategy", choices=_STRATEGIES, default="auto", help="how to step to a near target")
    parser.add_argument(
        "--smooth", action="store_true", help="curve through the points, rather than go straight between them"
    )
    parser.add_argument("--speed", type=float, default=0.0, metavar="V", help="m/s; 0 is the natural pace")
    parser.add_argument("--last-frame", type=int, metavar="N", help="set the speed so as to end on this frame")
    parser.add_argument("--angle", type=float, default=0.0, metavar="DEG", help="face this far to the left of the way")
    parser.add_argument("--face", default="", metavar="NAME", help="an object in the .blend to face")
    add_style_flags(parser)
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


def parse_target(text: str) -> tuple[str | list[float], float, int | None]:
    """An object's name, or else x, y and degrees; then the wait and the frame."""
    place, *rest = re.split(r"\s+(wait|frame)\s*=", text.strip())
    given = dict(zip(rest[::2], rest[1::2], strict=True))
    try:
        wait, frame = float(given.get("wait", 0)), int(given["frame"]) if "frame" in given else None
    except ValueError as error:
        raise Refusal(f'"{text}" has a wait or a frame that is not a number: write "x,y wait=1.5 frame=90".') from error
    if not re.fullmatch(r"[-+\N{MINUS SIGN}(.\d][^,]*,.*", place):
        return place, wait, frame
    try:
        return parse_points("0,0 " + place)[1], wait, frame
    except Refusal as error:
        raise Refusal(f'"{place}" is not a target: write metres and degrees as "x,y" or "x,y,DEG".') from error


def _check_flags(args: argparse.Namespace) -> None:
    for flag, routes in _ONLY_FOR.items():
        if getattr(args, flag) and all(getattr(args, route) is None for route in routes):
            raise Refusal(f"--{flag.replace('_', '-')} goes only with --{' or --'.join(routes)}: leave it out.")


def _walk(args: argparse.Namespace, armature: "bpy.types.Object", points: Any, targets: list[Any]) -> "Walked":
    import bpy
    import numpy as np

    from ..scene.conditions import Conditions
    from ..scene.curves import add_curve
    from ..scene.touring import TourOptions, Visit, add_marker, walk_to
    from ..scene.trails import walk_footprints
    from ..scene.walking import WalkOptions, walk_path

    library = str(args.library.absolute()) if args.library else ""
    conditions = Conditions(library, args.ground, args.obstacles, style_of(args))
    destination = destination_of(args, f"{armature.name} Walk", bpy.context.scene.frame_start)
    if args.footprints is not None:
        return walk_footprints(armature, args.footprints, args.speed, conditions, destination)
    if targets:
        visits = [
            Visit(place if isinstance(place, str) else add_marker(place[:2], math.radians(place[2])).name, wait, frame)
            for place, wait, frame in targets
        ]
        if visits[-1].wait:
            raise Refusal("The walk ends at the last target, so it has no wait there: leave that wait out.")
        if args.last_frame is not None:
            visits[-1] = replace(visits[-1], frame=args.last_frame)
        tour = TourOptions(tuple(visits), args.speed, args.strategy.upper().replace("-", "_"))
        return walk_to(armature, tour, conditions, destination)
    curve = args.curve if points is None else add_curve("Path", np.array(points), args.smooth).name
    options = WalkOptions(curve, args.speed, library, args.last_frame, math.radians(args.angle), args.face)
    return walk_path(
        armature, replace(options, ground=args.ground, obstacles=args.obstacles, style=conditions.style), destination
    )


def run(args: argparse.Namespace) -> dict[str, Any]:
    _check_flags(args)
    points = None if args.path is None else parse_points(args.path)
    targets = [parse_target(text) for text in args.to or ()]
    with blender():
        import bpy

        from ..scene.files import check_output, open_rig, save_result
        from ..scene.sampling import scene_rate

        check_output(args.out, args.rig)
        armature = open_rig(args.rig, args.armature)
        scene = bpy.context.scene
        set_frame_rate(args.fps)
        walked = _walk(args, armature, points, targets)
        if args.rig.suffix.lower() != ".blend":
            scene.frame_end = walked.baked.last_frame
        save_result(args.out, armature)
        motion = walked.walk.motion
        steps = sum(map(len, motion.stances)) - 2
        return {
            "message": f"Wrote {args.out}: {steps} steps in {motion.times[-1]:.1f} s.",
            "action": walked.baked.action.name,
            "frames": [walked.baked.first_frame, walked.baked.last_frame],
            "fps": scene_rate(scene),
            "speed": walked.walk.speed,
            "steps": steps,
            "bones": walked.bone_map,
            "warnings": list(walked.warnings),
        }
