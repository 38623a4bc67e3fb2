"""Each reader, with what is next done to what it has read: a file that passes must not fail later instead."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from random import Random

import bpy
import fuzz_mutations as damage
import numpy as np

from footfall.formats.bone_preset import read_preset
from footfall.formats.bvh_text import read_bvh
from footfall.formats.c3d_markers import read_c3d
from footfall.formats.gait_page import gait_page, read_report
from footfall.formats.library import read_library
from footfall.formats.messages import read_message, write_message
from footfall.formats.scenarios import parse_setting, read_scenario
from footfall.scene import marks_record
from footfall.scene.actions import curves_of
from footfall.scene.captures import import_capture
from footfall.scene.curves import add_curve
from footfall.scene.destination import Destination
from footfall.scene.keys import key_points
from footfall.scene.mannequin import add_mannequin
from footfall.scene.scratch import datablocks, temporary_data
from footfall.scene.skeleton import read_skeleton
from footfall.scene.steps import mark_steps, report_marks
from footfall.scene.walking import WalkOptions, walk_path
from footfall.solvers.mapping import check_map
from footfall.solvers.refusal import Refusal

SAMPLES = Path(__file__).resolve().parents[1] / "tests/samples"


@dataclass(frozen=True)
class Target:
    suffix: str
    sample: Callable[[], bytes]
    mutate: Callable[[bytes, Random], bytes]
    use: Callable[[Path], object]


def _stored(name: str, mutate: Callable[[bytes, Random], bytes], use: Callable[[Path], object]) -> Target:
    return Target(Path(name).suffix, (SAMPLES / name).read_bytes, mutate, use)


@cache
def _mannequin() -> bpy.types.Object:
    add_curve("Path", np.array([(0, 0, 0), (0, -1.5, 0)]), False)
    return add_mannequin(bpy.context)


@cache
def _marked() -> tuple[bpy.types.Object, str]:
    item = import_capture(bpy.context, SAMPLES / "walk.bvh")
    mark_steps(bpy.context, item, "AUTO", 0, False, False)
    return item, item.animation_data.action[marks_record.RECORD]


def _bones(path: Path) -> None:
    check_map(read_skeleton(_mannequin()), read_preset(path))


def _walk(path: Path) -> None:
    rig = _mannequin()
    with temporary_data():
        action = walk_path(rig, WalkOptions("Path", 0, str(path)), Destination("Walk", 1)).baked.action
        assert all(np.isfinite(key_points(curve)).all() for curve in curves_of(action)), "a key is not a number"


def _setting(path: Path) -> None:
    lines = path.read_bytes().decode(errors="surrogateescape").splitlines()[5:]
    read_scenario("push").changed(dict(map(parse_setting, lines)))


def _capture(path: Path) -> None:
    with temporary_data():
        before = datablocks()
        try:
            item = import_capture(bpy.context, path)
        except Refusal:
            assert datablocks() == before, "a refused import left data behind"
            raise
        mark_steps(bpy.context, item, "AUTO", 0, True, False)
        json.dumps(report_marks(item), allow_nan=False)


def _marks(path: Path) -> None:
    """As the panel and Export read them, and as Detect Steps does. Discarding them must always work."""
    item, record = _marked()
    action, text = item.animation_data.action, path.read_bytes().decode(errors="replace")
    with temporary_data():
        item.animation_data.action = action.copy()
        item.animation_data.action[marks_record.RECORD] = text.replace("\0", "")
        if text != record and len(text) % 2:
            item.animation_data.action.pose_markers[len(text) % 7].frame += len(text) % 41 - 20
        try:
            marks_record.corrected(item)
            json.dumps(report_marks(item), allow_nan=False)
            mark_steps(bpy.context, item, "AUTO", 0, False, False)
        except Refusal as refusal:
            if "newer" not in str(refusal):
                assert mark_steps(bpy.context, item, "AUTO", 0, False, True)[0] > 2
            raise
        finally:
            item.animation_data.action = action


def _message() -> bytes:
    path = Path(bpy.app.tempdir, "message.npz")
    write_message(path, {"scenario": read_scenario("push"), "arrays": [np.eye(3), (np.arange(4), 2.5)]})
    return path.read_bytes()


TARGETS = {
    "bones": _stored("bones-1.json", damage.tree, _bones),
    "library": _stored("library-1.fflib", damage.tree, read_library),
    "library-walk": _stored("library-1.fflib", damage.tree, _walk),
    "scenario": _stored("scenario-1.toml", damage.text, read_scenario),
    "scenario-preset": _stored("scenario-1-preset.toml", damage.text, read_scenario),
    "setting": _stored("scenario-1.toml", damage.text, _setting),
    "gait-report": _stored("gait-report-1.json", damage.tree, lambda path: gait_page(read_report(path), "Gait")),
    "message": Target(".npz", _message, damage.binary, read_message),
    "bvh": _stored("walk.bvh", damage.text, read_bvh),
    "c3d": _stored("walk.c3d", damage.binary, read_c3d),
    "bvh-steps": _stored("walk.bvh", damage.text, _capture),
    "c3d-steps": _stored("walk.c3d", damage.binary, _capture),
    "glb-steps": _stored("walk.glb", damage.glb, _capture),
    "marks": Target(".json", lambda: _marked()[1].encode(), damage.tree, _marks),
}
