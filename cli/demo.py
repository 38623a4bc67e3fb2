"""`footfall demo`: a scene and a picture of the mannequin walking, turning, side-stepping and running."""

import argparse
import math
from pathlib import Path
from typing import Any

from ..solvers.refusal import Refusal
from .blender import blender

_ACTS = (
    ("Run", [(-6.7, 5.6), (0, 6.0), (6.7, 5.6)], True, 3.4, 0, (0.12, 0.275, 0.42, 0.57, 0.715, 0.865)),
    ("Walk", [(-5.3, 0.2), (-2.4, 0.7), (1.6, 0.1), (5.3, 0.6)], True, 0, 0, (0, 0.15, 0.33, 0.5, 0.67, 0.84, 1)),
    ("Turn", [(-4.6, -4.0), (-2.2, -3.8), (-0.9, -4.0), (-0.3, -4.9)], True, 0, 0, (0.08, 0.41, 0.74, 1)),
    ("Side Step", [(1.2, -4.3), (4.3, -4.3)], False, 0, -90, (0, 0.33, 0.67, 0.96)),
)
"""Name, points, whether to curve through them, speed, facing in degrees, and the shares of the way to picture."""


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

        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.context.scene.frame_end = 1
        figures, curves = [], []
        for name, points, smooth, speed, angle, shares in _ACTS:
            curves.append(add_curve(f"{name} Path", np.array([(*point, 0) for point in points], float), smooth))
            armature = add_mannequin(bpy.context)
            armature.name = name
            options = WalkOptions(curves[-1].name, speed, angle=math.radians(angle))
            walked = walk_path(armature, options, Destination(name, 1))
            along = walked.walk.motion.positions[:, 0, 0]
            frames = np.linspace(walked.baked.first_frame, walked.baked.last_frame, len(along))
            figures.append((armature, np.interp(shares, (along - along[0]) / (along[-1] - along[0]), frames)))
        save_result(scene_file, armature)
        strobe(figures, picture, curves, bearing=0, elevation=25)
    return {"message": f"Wrote {scene_file} and {picture}.", "blend": str(scene_file), "picture": str(picture)}
