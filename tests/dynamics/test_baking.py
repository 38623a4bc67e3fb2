"""Gaits on a character: keys, loops, libraries, reports and the commands."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from footfall.cli import main
from footfall.formats.gait_page import gait_page
from footfall.solvers.body.humanoid import pair
from footfall.solvers.dynamics.keys import KEYS
from footfall.solvers.planting.plant import knee_angles


@pytest.fixture
def figure(bpy):
    from footfall.scene.solving import LAST

    LAST.clear()
    bpy.context.scene.render.fps = 30
    bpy.ops.footfall.add_mannequin()
    return bpy.context.object


def assert_planted(figures):
    assert max(figures[name] for name in ("slide", "sink", "hover", "stretch")) <= 0.5


def pose_at(bpy, figure, frame):
    bpy.context.scene.frame_set(frame)
    return np.array([figure.matrix_world @ bone.matrix for bone in figure.pose.bones])


@pytest.mark.parametrize("preset", ["ddp-paper", "ddp-walk", "ddp-heavy", "ddp-moon", "ddp-limp"])
def test_each_preset_bakes_with_planted_feet(figure, referee, solved, preset):
    from footfall.scene.bake import bake
    from footfall.scene.destination import Destination
    from footfall.scene.placing import Placing
    from footfall.scene.rigs import read_rig

    rig, solution = read_rig(figure), solved(preset)
    bake(rig, Placing.of(rig.fit).motion(solution.motion), Destination(preset, 1))
    figures = referee.measure(figure)
    assert_planted(figures)
    assert figures["speed"] == pytest.approx(solution.report["speed"], rel=0.03)


@pytest.mark.parametrize("steps", [1, 25])
def test_any_number_of_steps(solved, steps):
    solution = solved("ddp-walk", steps=steps)
    travel = solution.motion.pelvis[-1, 0] - solution.motion.pelvis[0, 0]
    assert travel == pytest.approx(steps * solution.report["stride_length"] / 2, abs=0.06)


def test_a_limp_loops_and_then_follows_a_curve(bpy, figure, referee, tmp_path):
    from footfall.scene.reading import read_motion

    bpy.ops.footfall.solve(scenario="ddp-limp", loop=True)
    frames = round(np.ptp(figure.animation_data.action.frame_range))
    first, later = pose_at(bpy, figure, 8), pose_at(bpy, figure, 8 + 2 * frames)
    assert later[:, :3, :3] == pytest.approx(first[:, :3, :3], abs=1e-4)
    seams = referee.measure(figure, frames=range(1, 3 * frames))
    assert_planted(seams)
    assert seams["knee_jolt"] <= 200

    bpy.ops.footfall.library_from_solve(filepath=str(tmp_path / "limp.fflib"))
    curve = bpy.data.curves.new("Arc", "CURVE")
    points, angles = curve.splines.new("POLY").points, np.linspace(0, 1.5, 30)
    points.add(29)
    for point, angle in zip(points, angles, strict=True):
        point.co = (4 - 4 * np.cos(angle), -4 * np.sin(angle), 0, 1)
    bpy.context.collection.objects.link(bpy.data.objects.new("Arc", curve))
    bpy.ops.footfall.walk_path(path="Arc", library=figure.footfall.library)
    figures, motion = referee.measure(figure, path=[point.co[:2] for point in points]), read_motion(figure)
    assert_planted(figures)
    assert figures["end_error"] <= 2 and figures["speed"] == pytest.approx(seams["speed"], rel=0.05)
    middle = slice(len(motion.pelvis) // 3, 2 * len(motion.pelvis) // 3)
    assert np.ptp(knee_angles(motion, 1)[middle]) < 0.5 * np.ptp(knee_angles(motion, 0)[middle])


def test_the_balance_solvers_stride_becomes_a_library_too(bpy, figure, tmp_path):
    from footfall.scene.libraries import open_library
    from footfall.scene.solving import LAST

    bpy.ops.footfall.solve(scenario="backpack")
    bpy.ops.footfall.library_from_solve(filepath=str(tmp_path / "laden.fflib"))
    loop, library = LAST[figure.name].loop, open_library(figure.footfall.library).mixer.library
    assert library.pace == pytest.approx(loop.travel[0] / loop.motion.times[-1], rel=0.01) and len(library.cycles) > 5


def test_four_key_poses_make_a_walk(bpy, figure, referee):
    """Each is the thighs', the shins' and the feet's turns in degrees, left and right."""
    keys = {
        1: ((10, -20), (40, 15), (15, 0)),
        9: ((-25, 8), (45, 5), (0, -12)),
        13: ((-24, 17), (3, 10), (0, -10)),
        16: ((-22, 16), (15, 25), (7, 5)),
    }
    for frame, pose in keys.items():
        for part, angles in zip(("thigh", "shin", "foot"), pose, strict=True):
            for side, angle in zip("LR", angles, strict=True):
                bone = figure.pose.bones[f"{part}.{side}"]
                axis = bone.bone.matrix_local.to_3x3().row[0]
                bone.rotation_quaternion = type(bone.rotation_quaternion)(axis, np.radians(angle))
                bone.keyframe_insert("rotation_quaternion", frame=frame)
    bpy.ops.footfall.solve(scenario="ddp-capture")
    figures = referee.measure(figure)
    assert_planted(figures)
    assert figures["stride_time"] == pytest.approx(2 * (15 + 0.6 * 3) / 30, abs=0.03)
    assert 110 < figures["stride_length"] < 160


def test_a_capture_is_solved_upright_on_its_own_skeleton(bpy, shared):
    from footfall.scene.reading import read_motion

    bpy.ops.footfall.import_mocap(filepath=str(shared("data/mocap/other/accad/Male1_B3_Walk.bvh")))
    armature, heights = bpy.context.object, []
    for _ in range(2):
        first = round(armature.animation_data.action.frame_range[0])
        heights.append(np.mean([pose_at(bpy, armature, first + f)[:, 2, 3] for f in range(30, 85, 2)], axis=0))
        if len(heights) == 1:
            bpy.ops.footfall.solve(scenario="ddp-capture")
    assert heights[1] == pytest.approx(heights[0], abs=0.08)
    assert np.ptp(read_motion(armature).positions[:, pair("foot")[0], 2]) > 0.08


@pytest.mark.parametrize(
    ("operator", "arguments", "words"),
    [
        ("solve", {"scenario": "ddp-capture"}, "action"),
        ("solve", {"scenario": "ddp-walk", "load": 600}, "diverged|No such walk"),
        ("library_from_solve", {}, "solve a scenario first"),
        ("gait_report", {}, "solve a scenario first"),
        ("export_urdf", {"mass": -1}, "mass cannot be"),
    ],
)
def test_a_refusal_bakes_nothing(bpy, figure, operator, arguments, words):
    with pytest.raises(RuntimeError, match=words) as refusal:
        getattr(bpy.ops.footfall, operator)(**arguments)
    assert "Traceback" not in str(refusal.value) and not bpy.data.actions


def test_the_sidebar_has_the_animators_sliders(figure):
    from footfall.scene.physics_settings import slider_values

    figure.footfall_physics.preset = "ddp-moon"
    values = slider_values(figure.footfall_physics)
    assert values.keys() >= {"speed", "step_length", "mass", "gravity", "load", "joint", "weakness", "stiffness"}
    assert values.keys() >= {"friction", "impacts", "steps", "loop"}
    assert values["gravity"] == pytest.approx(1.62)


def test_a_file_is_not_overwritten_unasked(bpy, figure, tmp_path):
    path = tmp_path / "body.urdf"
    path.write_text("mine")
    with pytest.raises(RuntimeError, match="body.urdf"):
        bpy.ops.footfall.export_urdf(filepath=str(path))
    assert path.read_text() == "mine"
    bpy.ops.footfall.export_urdf(filepath=str(path), overwrite=True, mass=80)
    assert sum(float(mass.get("value")) for mass in ElementTree.parse(path).iter("mass")) == pytest.approx(80)


def test_the_page_plots_every_curve_and_tabulates_the_ranges(solved):
    report = solved("ddp-limp").report
    page = gait_page(report, "<limp>")
    pictures = [ElementTree.fromstring(svg) for svg in re.findall("<svg.*?</svg>", page, re.S)]
    assert [len(picture.findall(".//{*}polyline")) for picture in pictures] == [18, 10, 6]
    assert page.count("<polygon") == 15 and "<limp>" not in page
    left, right = (np.degrees(np.ptp(report["angle"][f"knee_flexion.{side}"])) for side in "LR")
    shown = re.search(r"Knee flexion</td><td>sagittal</td><td>(\d+) / (\d+)<", page).groups()
    assert list(map(float, shown)) == pytest.approx([left, right], abs=1)


def test_the_commands_solve_report_and_export(bpy, tmp_path, capsys):
    report, page, model = (str(tmp_path / name) for name in ("walk.json", "walk.html", "body.urdf"))
    assert main(["solve", "ddp-walk", "-o", str(tmp_path / "walk.bvh"), "--json", report]) == 0
    found = json.loads((tmp_path / "walk.json").read_text())
    lengths = {len(found[name]) for name in ("time", "com", "zmp", "ground_force")}
    assert lengths == {len(values) for values in found["torque"].values()} and len(found["torque"]) == 36
    assert main(["report", report, "-o", page]) == 0 and "Knee flexion" in (tmp_path / "walk.html").read_text("utf-8")
    assert main(["urdf", "--height", "1.6", "-o", model]) == 0
    assert sum(joint.get("type") != "fixed" for joint in ElementTree.parse(model).iter("joint")) == 42
    assert main(["report", model, "-o", page]) == 2 and "not a solve's report" in capsys.readouterr().err


def test_the_manuals_script_runs(bpy, figure, tmp_path, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/dynamics.md").read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python\n(.*?)```", page, re.S)[1], {"bpy": bpy})
    assert {path.suffix for path in tmp_path.iterdir()} == {".html", ".urdf", ".fflib"}
    assert "Mass 93 kg" in (tmp_path / "loaded.html").read_text("utf-8")
    assert all(f"`{key.name}`" in page for key in KEYS)
