"""The flags that the baking commands share: the style, and how keys are written."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

from ..solvers.refusal import Refusal
from ..solvers.style import Style, presets

if TYPE_CHECKING:
    from ..scene.destination import Destination


def add_key_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--armature", default="", metavar="NAME", help="where the file has several")
    parser.add_argument("--fps", type=float, help="instead of the file's frame rate")
    keys = parser.add_argument_group("keys")
    keys.add_argument("--travel", type=str.lower, choices=("hips", "root", "object", "in-place"), default="hips")
    keys.add_argument("--legs", type=str.lower, choices=("ik", "fk"), default="ik", help="Rigify's controls to key")
    keys.add_argument("--thin", type=float, metavar="METRES", help="thin the keys to this tolerance, such as 0.003")
    keys.add_argument(
        "--leave-out", type=str.lower, nargs="+", choices=("arms", "fingers", "head", "spine"), default=[]
    )
    keys.add_argument("--footsteps", action="store_true", help="add markers and contact keys")


def add_style_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--library", type=Path, metavar="FILE", help="instead of the built-in one")
    parser.add_argument("--style", type=str.lower, choices=[name.lower() for name in presets()], default="neutral")


def style_of(args: argparse.Namespace) -> Style:
    return presets()[args.style.upper()][1]


def destination_of(args: argparse.Namespace, name: str, first_frame: int) -> "Destination":
    from ..scene.destination import Destination

    if args.thin is not None and not 0.0001 <= args.thin <= 0.1:
        raise Refusal("The tolerance must be from 0.0001 to 0.1 m: correct --thin.")
    return Destination(
        name,
        first_frame,
        travel=args.travel.upper().replace("-", "_"),
        legs=args.legs.upper(),
        thin=args.thin is not None,
        tolerance=args.thin or Destination.tolerance,
        leave_out={part.upper() for part in args.leave_out},
        footsteps=args.footsteps,
    )


def set_frame_rate(fps: float | None) -> None:
    import bpy

    if fps is not None:
        if not 1 <= fps <= 1000:
            raise Refusal("The frame rate must be from 1 to 1000: correct --fps.")
        render = bpy.context.scene.render
        render.fps, render.fps_base = round(fps), round(fps) / fps
