"""What Lock Feet does to every travelling walk in ../shared/data/mocap, by the referee.

python benchmarks/locking.py [--fps 24] [NAME ...]
"""

import argparse
import re
from pathlib import Path

import bpy
import numpy as np
from reference import SHARED, load_referee

import footfall
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet
from footfall.scene.bone_map import ensure_map

MOCAP = SHARED / "data/mocap"
GLITCHED = {"07_12": 0.05, "03_02": 0.15, "08_07": 0.15}
"""Seconds at the start in which, as SOURCES.md says, the body jumps."""


def travelling_walks() -> list[Path]:
    rows = re.findall(r"^\| (\S+\.(?:bvh|fbx)) \| ([^|]*)", (MOCAP / "SOURCES.md").read_text("utf-8"), re.MULTILINE)
    return [next(MOCAP.rglob(name)) for name, motion in rows if "walk" in motion and "in place" not in motion]


def open_capture(path: Path, fps: int) -> bpy.types.Object:
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.context.scene.render.fps = fps
    bpy.ops.footfall.import_mocap(filepath=str(path))
    return bpy.context.object


def measure(path: Path, fps: int) -> dict[str, float]:
    armature, referee = open_capture(path, fps), load_referee()
    legs = {role: ensure_map(armature).get(role) for role in referee.ROLES}
    first, last = armature.animation_data.action.frame_range
    frames = range(int(np.ceil(first + GLITCHED.get(path.stem, 0) * fps)), int(last) + 1)
    figures, feet, hips = [], [], []
    for locked in (False, True):
        if locked:
            bpy.ops.footfall.lock_feet()
        figures.append(referee.measure(armature, legs, capture=True, frames=frames))
        tracks = referee.sample(armature, legs, frames, False)[0]
        feet.append(np.array([track[:, :3, 3] for role, track in tracks.items() if role.startswith(("foot", "toe"))]))
        hips.append((tracks["thigh.L"] + tracks["thigh.R"])[:, :3, 3] / 2)
    before, after = figures
    return {"slide before": before["slide"], "slide": after["slide"], "planted": after["planted"]} | {
        "moved": 100 * float(np.linalg.norm(feet[1] - feet[0], axis=2).max()),
        "hips moved": 100 * float(np.linalg.norm(hips[1] - hips[0], axis=1).max()),
        "jolt ratio": after["knee_jolt"] / before["knee_jolt"],
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--fps", type=int, default=24)
    args = parser.parse_args()
    footfall.register()
    rows, passed = [], 0
    for path in travelling_walks():
        if args.names and not any(name in path.name for name in args.names):
            continue
        with quiet():
            row = measure(path, args.fps)
        rows.append(row)
        met = row["slide"] <= 0.5 and row["planted"] >= 0.5 and row["moved"] <= 5 and row["jolt ratio"] <= 1.1
        passed += met
        print(f"{path.stem:38}", *(f"{name} {value:5.2f}" for name, value in row.items()), "" if met else "MISS")
    print(f"{passed} of {len(rows)} meet every bar. Least, median and most:")
    for name in rows[0]:
        print(f"{name:13}", *(f"{value:6.2f}" for value in np.quantile([row[name] for row in rows], (0, 0.5, 1))))
    return 0


if __name__ == "__main__":
    leave(main())
