"""`footfall urdf`: the dynamics model, for another engine."""

import argparse
from pathlib import Path
from typing import Any

from ..solvers.refusal import Refusal
from .blender import blender


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("urdf", help="write the dynamics model as URDF")
    size = parser.add_mutually_exclusive_group()
    size.add_argument("--rig", type=Path, help="a .blend, .glb, .gltf, .vrm or .fbx file")
    size.add_argument("--height", type=float, default=1.75, metavar="M", help="of the standard body, without a rig")
    parser.add_argument("--mass", type=float, default=0.0, metavar="KG", help="by default it follows from the height")
    parser.add_argument("--armature", default="", metavar="NAME", help="where the file has several")
    parser.add_argument("-o", "--out", type=Path, required=True, help="a .urdf file")
    return parser


def run(args: argparse.Namespace) -> dict[str, Any]:
    from ..formats.tables import write_text
    from ..formats.urdf import character_urdf
    from ..solvers.body.humanoid import ADULT, ADULT_HEIGHT

    if args.out.suffix.lower() != ".urdf":
        raise Refusal(f"{args.out.name} does not end in .urdf: correct the name.")
    if not 0.2 <= args.height <= 20:
        raise Refusal("The height must be from 0.2 to 20 m: correct --height.")
    body = ADULT.scaled(args.height / ADULT_HEIGHT)
    if args.rig:
        with blender():
            from ..scene.files import open_rig
            from ..scene.rigs import read_rig

            body = read_rig(open_rig(args.rig, args.armature)).fit.body
    write_text(args.out, character_urdf(body, args.mass))
    return {"message": f"Wrote {args.out}."}
