"""The feet bars, by the referee, on every humanoid in ../shared/data/rigs and on the mannequin.

python benchmarks/walk_quality.py [--fps 24 60] [--library FILE] [NAME ...]
"""

import argparse
import json
from pathlib import Path

import bpy
import numpy as np
from reference import SHARED, load_referee

import footfall
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet
from footfall.scene.curves import add_curve
from footfall.scene.files import open_rig
from footfall.solvers.arrays import Array

_ALONG = np.linspace(0, 1, 80)
PATHS = {
    "line": np.array([[0, 0], [0, -6.0]]),
    "s-curve": np.column_stack([0.8 * np.sin(2 * np.pi * _ALONG), -6 * _ALONG]),
    "circle": np.column_stack([1 - np.cos(2 * np.pi * _ALONG), -np.sin(2 * np.pi * _ALONG)]),
    "corner": np.array([[0, 0], [0, -3.0], [3, -3]]),
}
WORST = dict.fromkeys(("slide", "sink", "hover", "stretch", "mesh_sink", "knee_jolt", "path_mean", "end_error"), max)
WORST |= {"planted": min, "feet_gap": min}


def open_character(name: str) -> bpy.types.Object:
    if name != "mannequin":
        return open_rig(SHARED / "data/rigs" / name)
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.footfall.add_mannequin()
    return bpy.context.object


def walked(armature: bpy.types.Object, points: Array, fps: int, **arguments: str | float) -> dict[str, float]:
    bpy.context.scene.render.fps, bpy.context.scene.render.fps_base = fps, 1
    curve = add_curve("Path", np.column_stack([points, np.zeros(len(points))]), smooth=False)
    bpy.ops.footfall.walk_path(path=curve.name, replace=True, **arguments)
    return dict(load_referee().measure(armature, path=points))


def feet_bars(names: list[str], rates: list[int], library: str) -> None:
    print("the worst of each figure".ljust(30), *(f"{figure:>9}" for figure in WORST))
    for name in names:
        rows = []
        with quiet():
            armature = open_character(name)
            for fps in rates:
                for path, points in PATHS.items():
                    rows.append(walked(armature, points, fps, library=library))
                    rows[-1]["path_mean"] *= path in ("line", "s-curve")
        worst = [pick(row.get(figure, np.nan) for row in rows) for figure, pick in WORST.items()]
        print(name.ljust(30), *(f"{value:9.2f}" for value in worst), flush=True)


def against_norms() -> None:
    print("\nthe mannequin, straight ahead")
    for speed in (0.0, 0.85, 1.2, 1.5, 1.95):
        with quiet():
            figures = walked(open_character("mannequin"), np.array([[0, 0], [0, -14.0]]), 60, speed=speed)
        shown = ("speed", "stride_time", "bob", "hip_rmse", "knee_rmse")
        print(f"{speed or 'natural':8}", *(f"{figure} {figures[figure]:.2f}" for figure in shown))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--fps", type=int, nargs="+", default=[24, 60])
    parser.add_argument("--library", type=Path)
    args = parser.parse_args()
    footfall.register()
    humanoids = json.loads((SHARED / "data/rigs/expected.json").read_text())
    feet_bars(args.names or ["mannequin", *humanoids], args.fps, str(args.library.absolute()) if args.library else "")
    if not (args.names or args.library):
        against_norms()
    return 0


if __name__ == "__main__":
    leave(main())
