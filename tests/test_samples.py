"""Files as earlier versions wrote them must keep opening, with nothing lost. Never write a sample again."""

import json
from pathlib import Path

import numpy as np
import pytest

from footfall.formats.bone_preset import read_preset
from footfall.formats.gait_page import gait_page, read_report
from footfall.formats.library import read_library
from footfall.formats.scenarios import read_scenario

SAMPLES = Path(__file__).with_name("samples")


def stored(name):
    return json.loads((SAMPLES / name).read_bytes())


def test_a_library_keeps_every_number():
    library, text = read_library(SAMPLES / "library-1.fflib"), stored("library-1.fflib")
    assert (library.name, library.pace, library.rest.tolist()) == ("Sample", text["pace"], text["rest"])
    assert len(library.cycles) == 3
    for cycle, entry in zip(library.cycles, text["cycles"], strict=True):
        assert (cycle.source, cycle.period) == (entry["source"], entry["period"])
        assert (cycle.velocity.tolist(), cycle.swings.tolist()) == (entry["velocity"], entry["swings"])
        assert [np.trim_zeros(row, "b") for row in cycle.series.T.tolist()] == entry["series"]


def test_a_bone_preset_keeps_every_bone():
    bones = read_preset(SAMPLES / "bones-1.json")
    assert bones == stored("bones-1.json")["bones"] and len(bones) == 16


@pytest.mark.parametrize(
    ("name", "method", "values"),
    [
        (
            "scenario-1",
            "balance",
            {"work": "push", "force": 180.5, "slope": 4, "friction": 0.9, "steps": 6, "ends": "standing"},
        ),
        ("scenario-1-preset", "dynamics", {"gravity": 3.71, "side": "left", "steps": 4}),
    ],
)
def test_a_scenario_keeps_every_key(name, method, values):
    scenario = read_scenario(SAMPLES / f"{name}.toml")
    assert scenario.method == method and {key: scenario[key] for key in values} == values


def test_a_gait_report_still_makes_its_page():
    page = gait_page(read_report(SAMPLES / "gait-report-1.json"), "Sample")
    assert f"{stored('gait-report-1.json')['adult_speed']:.2f} m/s" in page and "<svg" in page


def test_one_walk_has_the_same_steps_in_each_format_of_capture(bpy):
    from footfall.scene.steps import report_marks

    contacts = []
    for suffix in ("bvh", "glb", "c3d"):
        bpy.ops.footfall.import_mocap(filepath=str(SAMPLES / f"walk.{suffix}"))
        bpy.ops.footfall.detect_steps(footprints=False)
        report = report_marks(bpy.context.object)
        contacts.append([contact for side in ("left", "right") for contact, _ in report[side][1:]])
    assert len(contacts[0]) >= 4
    np.testing.assert_allclose(contacts[1:], [contacts[0]] * 2, atol=0.1)


@pytest.fixture
def rig(bpy):
    with bpy.data.libraries.load(str(SAMPLES / "settings-1.blend")) as (held, loaded):
        loaded.scenes, loaded.texts = held.scenes, held.texts
    bpy.context.window.scene = scene = loaded.scenes[0]
    scene.view_layers[0].objects.active = scene.objects["Mannequin"]
    return scene.objects["Mannequin"]


def test_a_blend_keeps_every_setting(bpy, rig):
    count = 0
    for name, values in stored("settings-1.json").items():
        owner = bpy.data.objects.get(name, bpy.context.scene)
        for path, then in values.items():
            now, count = owner.path_resolve(path), count + 1
            now = now.name if isinstance(now, bpy.types.ID) else sorted(now) if isinstance(now, set) else now
            assert (list(now) if isinstance(then, list) else now) == then, f"{name}: {path}"
    assert count > 100


def test_a_blend_keeps_its_marks_its_physics_and_its_library(bpy, rig):
    from footfall.scene import marks_record, physics_record
    from footfall.scene.libraries import open_library
    from footfall.scene.steps import report_marks

    figures = marks_record.read_record(rig.animation_data.action)["figures"]
    assert not marks_record.edited(rig) and report_marks(rig)["steps"] == figures["steps"] >= 4
    assert physics_record.read_record(rig, physics_record.PHYSICS) is not None
    assert open_library(rig.footfall.library).text == (SAMPLES / "library-1.fflib").read_text(encoding="utf-8")


def test_a_blends_footprints_can_still_be_walked(bpy, rig):
    before = rig.animation_data.action
    assert bpy.ops.footfall.walk_footprints(library=rig.footfall.library) == {"FINISHED"}
    assert rig.animation_data.action != before and rig.animation_data.action.frame_range[1] > 40
