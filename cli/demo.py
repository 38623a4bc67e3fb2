"""`footfall demo`: a scene and a picture of the mannequin walking, turning, side-stepping and running."""

import argparse
import math
from pathlib import Path
from typing import Any

from ..solvers.refusal import Refusal
from .blender import blender

_ACTS = (
    ("Run", [(-9, 3.6), (0, 4.4), (9, 3.6)], True, 3.6, 0, (0.33, 0.395, 0.46, 0.525, 0.59, 0.655)),
    ("Walk", [(-4.6, 1.0), (-2.3, 1.9), (0.8, 1.3), (4.6, 1.9)], True, 0, 0, (0, 0.2, 0.33, 0.465, 0.6, 0.735)),
    ("Turn", [(-4.2, -2.0), (-1.2, -2.0), (-1.2, -0.3)], False, 0, 0, (0.23, 0.37, 0.62, 1)),
    ("Side Step", [(0.9, -2.0), (3.9, -2.0)], False, 0, -90, (0, 0.38, 0.62, 0.87)),
)
"""Name, points, whether to curve through them, speed, facing in degrees, and the moments to picture."""


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("demo", help="write a demonstration scene and a picture of it")
    parser.add_argument("--out", type=Path, default=Path("demo"), metavar="DIR", help="made if need be")
    return parser


def _free_name(folder: Path) -> Path:
    """A stem under which neither file exists: an earlier demo may have been worked on."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(f"The folder {folder} cannot be made ({error.strerror}): choose another for --out.") from error
    stem, number = folder / "demo", 1
    while stem.with_suffix(".blend").exists() or stem.with_suffix(".png").exists():
        number += 1
        stem = folder / f"demo-{number}"
    return stem


def run(args: argparse.Namespace) -> dict[str, Any]:
    stem = _free_name(args.out)
    scene_file, picture = stem.with_suffix(".blend"), stem.with_suffix(".png")
    with blender():
        import bpy
        import numpy as np

        from ..scene.curves import add_curve
        from ..scene.destination import Destination
        from ..scene.files import save_result
        from ..scene.mannequin import add_mannequin
        from ..scene.pictures import strobe
        from ..scene.walking import WalkOptions, walk_path

        bpy.ops.wm.read_homefile(use_empty=True)
        bpy.context.scene.frame_end = 1
        figures, curves = [], []
        for name, points, smooth, speed, angle, moments in _ACTS:
            curves.append(add_curve(f"{name} Path", np.array([(*point, 0) for point in points], float), smooth))
            armature = add_mannequin(bpy.context)
            armature.name = name
            options = WalkOptions(curves[-1].name, speed, angle=math.radians(angle))
            baked = walk_path(armature, options, Destination(name, 1)).baked
            figures.append((armature, np.interp(moments, (0, 1), (baked.first_frame, baked.last_frame))))
        save_result(scene_file, armature)
        strobe(figures, picture, curves, bearing=8, elevation=24)
    return {"message": f"Wrote {scene_file} and {picture}.", "blend": str(scene_file), "picture": str(picture)}
