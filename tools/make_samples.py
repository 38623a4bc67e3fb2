"""Write whichever of tests/samples is missing, from the mannequin and the built-in library.

A sample is never written again: it stands for the files that users already have. A new version of a format gets a
new sample beside the old one.
"""

import json
import warnings
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import bpy
import c3d
import numpy as np

import footfall
from footfall.cli import main as command
from footfall.cli.leaving import leave
from footfall.formats import bone_preset, library
from footfall.scene.bone_map import stored_map
from footfall.scene.curves import add_curve
from footfall.scene.files import save_result

SAMPLES = Path(__file__).resolve().parents[1] / "tests/samples"
MARKERS = {"LHEE": "foot.L", "RHEE": "foot.R", "LTOE": "toe.L", "RTOE": "toe.R", "LASI": "thigh.L", "RASI": "thigh.R"}


def walker() -> bpy.types.Object:
    """The mannequin with no skin and no fingers, after a walk of two metres."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    bpy.context.scene.frame_end = 1
    curve = add_curve("Path", np.array([(0, 0, 0), (0, -2.0, 0)]), False)
    bpy.ops.footfall.add_mannequin()
    rig = bpy.context.object
    bpy.data.batch_remove([*bpy.data.meshes, *bpy.data.materials])
    bpy.ops.object.mode_set(mode="EDIT")
    for bone in [bone for side in "LR" for bone in rig.data.edit_bones[f"hand.{side}"].children_recursive]:
        rig.data.edit_bones.remove(bone)
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.footfall.walk_path(path=curve.name, speed=1.2)
    return rig


def capture(path: Path) -> None:
    save_result(path, walker())


def markers(path: Path) -> None:
    rig, scene, writer = walker(), bpy.context.scene, c3d.Writer(point_rate=48.0)
    for frame in np.arange(1, scene.frame_end, 0.5):
        scene.frame_set(int(frame), subframe=frame % 1)
        points = [(*(1000 * rig.pose.bones[bone].head), 0, 0) for bone in MARKERS.values()]
        writer.add_frames([(np.array(points, np.float32), np.empty((0, 0)))])
    writer.set_point_labels(list(MARKERS))
    with path.open("wb") as file, warnings.catch_warnings(action="ignore"):
        writer.write(file)


def cycles(path: Path) -> None:
    built_in = library.read_library()
    straight = [cycle for cycle in built_in.cycles if 0.4 < cycle.velocity[0] < 1.7 and not cycle.velocity[1:].any()]
    path.write_text(library.dumps(replace(built_in, name="Sample", cycles=tuple(straight[:3]))), encoding="utf-8")


def bones(path: Path) -> None:
    bone_preset.write_preset(path, stored_map(walker()))


def gait_report(path: Path) -> None:
    """Less the figures for each sample, which are most of its size and which nothing reads."""
    assert command(["solve", "ddp-walk", "-o", str(Path(bpy.app.tempdir, "a.bvh")), "--json", str(path)]) == 0
    report = json.loads(path.read_bytes(), parse_float=lambda text: float(f"{float(text):.4g}"))
    kept = {name: value for name, value in report.items() if name == "curves" or len(json.dumps(value)) < 300}
    del kept["message"]
    path.write_text(json.dumps(kept, separators=(",", ":")) + "\n", encoding="utf-8")


MAKERS: dict[str, Callable[[Path], None]] = {
    "walk.bvh": capture,
    "walk.glb": capture,
    "walk.c3d": markers,
    "library-1.fflib": cycles,
    "bones-1.json": bones,
    "gait-report-1.json": gait_report,
}

if __name__ == "__main__":
    footfall.register()
    for name, make in MAKERS.items():
        if not (SAMPLES / name).exists():
            make(SAMPLES / name)
    leave(0)
