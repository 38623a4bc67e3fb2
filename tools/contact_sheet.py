"""Render a contact sheet of the motion in a character's file or a BVH capture.

python tools/contact_sheet.py walk.blend sheet.png --start 40 --step 3 --count 10 --views side front
"""

import argparse
import sys
from pathlib import Path

import bpy

from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet
from footfall.scene.files import open_rig
from footfall.scene.pictures import VIEWS, contact_sheet
from footfall.solvers.refusal import Refusal


def open_capture(path: Path) -> bpy.types.Object:
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    try:
        bpy.ops.import_anim.bvh(filepath=str(path), update_scene_fps=True)
    except RuntimeError as error:
        raise Refusal(f"{path} is missing, or is not a BVH file.") from error
    return bpy.context.object


def draw(args: argparse.Namespace) -> None:
    capture = args.file.suffix.lower() == ".bvh"
    armature = open_capture(args.file) if capture else open_rig(args.file, args.armature)
    scene, action = bpy.context.scene, armature.animation_data and armature.animation_data.action
    first, last = action.frame_range if action else (scene.frame_start, scene.frame_end)
    start = first if args.start is None else args.start
    step = args.step or max(1, (last - start) // max(args.count - 1, 1))
    frames = [start + step * number for number in range(args.count)]
    floor = 0.0 if args.floor is None and not capture else args.floor
    contact_sheet(armature, args.out, frames, args.views, tuple(args.tile), floor)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path, help="a .blend, .glb, .gltf, .vrm, .fbx or .bvh file")
    parser.add_argument("out", type=Path, help="the .png file to write")
    parser.add_argument("--start", type=float, help="the first frame (default: the action's first)")
    parser.add_argument("--step", type=float, help="frames between tiles (default: spread over the action)")
    parser.add_argument("--count", type=int, default=8, help="tiles in a row")
    parser.add_argument("--views", nargs="+", choices=VIEWS, default=["side", "front"], help="one row for each")
    parser.add_argument("--tile", nargs=2, type=int, default=[220, 340], metavar=("WIDTH", "HEIGHT"))
    parser.add_argument("--floor", type=float, help="the floor's height (default: 0, or a capture's lowest point)")
    parser.add_argument("--armature", default="", help="its name, where the file holds several")
    args = parser.parse_args()
    try:
        with quiet():
            draw(args)
    except Refusal as refusal:
        print(refusal, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    leave(main())
