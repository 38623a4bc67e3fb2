"""Write whichever of tests/samples is missing, from the mannequin and the built-in library.

A sample is never written again: it stands for the files that users already have. A new version of a format gets a
new sample beside the old one.
"""

import json
import shutil
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import chdir
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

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


def _fields(owner: bpy.types.bpy_struct, prefix: str = "") -> Iterator[tuple[str, bpy.types.bpy_struct, Any]]:
    """The path, owner and description of each of Footfall's stored properties."""
    for field in owner.bl_rna.properties:
        name = field.identifier
        if name in ("rna_type", "name") or not (prefix or name.startswith("footfall")):
            continue
        if isinstance(value := getattr(owner, name), bpy.types.PropertyGroup):
            yield from _fields(value, f"{prefix}{name}.")
        elif field.type == "COLLECTION":
            for index, item in enumerate(value):
                yield from _fields(item, f"{prefix}{name}[{index}].")
        else:
            yield prefix + name, owner, field


def _vary(owner: bpy.types.bpy_struct, field: Any) -> None:
    """A value that is not the default, which Blender would also give for one that it had lost."""
    name = field.identifier
    if field.is_hidden or getattr(field, "is_array", False) or owner.is_property_set(name) and _given(owner, field):
        return
    if field.type == "BOOLEAN":
        setattr(owner, name, not field.default)
    elif field.type in ("INT", "FLOAT"):
        step = 1 if field.type == "INT" else 0.03125
        setattr(owner, name, field.default + (step if field.default + step <= field.hard_max else -step))
    elif field.type == "ENUM" and field.enum_items and name != "preset":
        last = [item.identifier for item in field.enum_items if item.identifier != field.default][-1]
        setattr(owner, name, {last} if field.is_enum_flag else last)


def _given(owner: bpy.types.bpy_struct, field: Any) -> bool:
    default = field.default_flag if getattr(field, "is_enum_flag", False) else getattr(field, "default", None)
    return bool(getattr(owner, field.identifier) != default)


def _plain(value: Any) -> Any:
    if isinstance(value, bpy.types.ID):
        return value.name
    if isinstance(value, set):
        return sorted(value)
    return value if isinstance(value, str | int | float | None) else list(value)


def settings(path: Path) -> None:
    """A character with a bake, marks, footprints, a copy of its library, and settings of every kind.

    Beside it, what the settings were.
    """
    rig, ops, layer = walker(), bpy.ops.footfall, bpy.context.view_layer
    # The library's path is stored as given, so it is given relative to a folder that is then gone.
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copy(SAMPLES / "library-1.fflib", "gone.fflib")
        ops.walk_path(path="Path", speed=1.1, library="gone.fflib", style="TIRED", thin=True, replace=True)
    for make in (ops.add_target, partial(ops.add_target, as_stop=True), ops.add_controls, ops.show_footprints):
        make()
        layer.objects.active = rig
    ops.detect_steps(footprints=False)
    ops.check_motion()
    rig.footfall_physics.preset, rig.footfall_live.take = "push", "forward 2"
    owners = (rig, rig.footfall.controls, rig.footfall.footprints.all_objects[2], bpy.context.scene)
    for _, owner, field in [*_fields(rig), *_fields(owners[2]), *_fields(bpy.context.scene)]:
        _vary(owner, field)
    stored = {
        item.name: {
            name: _plain(getattr(owner, field.identifier))
            for name, owner, field in _fields(item)
            if item in (rig, bpy.context.scene) or name.startswith(("footfall_print.", "footfall.keyed."))
        }
        for item in owners
    }
    path.with_suffix(".json").write_text(json.dumps(stored, indent=0) + "\n", encoding="utf-8")
    # Only the data: a whole file would also hold the folders of this machine.
    bpy.data.libraries.write(str(path), {bpy.context.scene, *bpy.data.texts}, compress=True, fake_user=True)


MAKERS: dict[str, Callable[[Path], None]] = {
    "walk.bvh": capture,
    "walk.glb": capture,
    "walk.c3d": markers,
    "library-1.fflib": cycles,
    "bones-1.json": bones,
    "gait-report-1.json": gait_report,
    "settings-1.blend": settings,
}

if __name__ == "__main__":
    footfall.register()
    for name, make in MAKERS.items():
        if not (SAMPLES / name).exists():
            make(SAMPLES / name)
    leave(0)
