import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from staging import census, joints, mannequin, missed_bars, walk

from footfall.cli import main
from footfall.formats.library import BUILT_IN, dumps, loads, read_library
from footfall.scene.files import save_result
from footfall.solvers.blending.blend import Mixer
from footfall.solvers.blending.cycles import fourier_basis
from footfall.solvers.body.humanoid import ADULT, JOINT
from footfall.solvers.capture.building import without_outliers
from footfall.solvers.capture.cutting import cut_cycles
from footfall.solvers.refusal import Refusal
from footfall.solvers.routes.along import Facing, Pace
from footfall.solvers.walk import walk_curve

LIBRARY = read_library()


def test_cycles_cut_from_a_known_walk_have_its_velocity_and_its_knee():
    angles, mixer = np.linspace(0, 2 * np.pi, 300), Mixer(LIBRARY)
    circle = 1.6 * np.column_stack([np.sin(angles), 1 - np.cos(angles), 0 * angles])
    # A body of 0.8 times the adult's size: the cycles must come out stated for the adult.
    motion = walk_curve(circle, ADULT.scaled(0.8), mixer, Pace(1.25), Facing(), 60).motion
    cycles, _ = cut_cycles(motion, "circle")
    assert len(cycles) >= 6
    cycle = cycles[len(cycles) // 2]
    assert cycle.velocity == pytest.approx((1.25, 0.625, 0), abs=0.07)
    weights = mixer.space.weights(np.array([[1.25, 0.625, 0]]))[0]
    assert cycle.period == pytest.approx(weights @ mixer.periods, rel=0.04)
    apart = fourier_basis(np.arange(50) / 50) @ (cycle.series - np.tensordot(weights, mixer.series, 1))
    assert np.degrees(apart[:, 4 + 3 * JOINT["shin.L"]].std()) < 3


def test_a_cycle_unlike_its_neighbours_is_dropped():
    random = np.random.default_rng(0)
    model = next(cycle for cycle in LIBRARY.cycles if cycle.velocity.tolist() == [1.25, 0, 0])
    cycles = [
        replace(model, velocity=model.velocity + 0.05 * random.normal(size=3), series=model.series * scale)
        for scale in [*random.normal(1, 0.03, 20), 1.9]
    ]
    kept, odd = without_outliers(cycles)
    assert len(kept) == 20 and odd[0] is cycles[-1]


def test_one_walk_in_place_takes_a_character_anywhere_in_its_style(bpy, tmp_path, referee):
    armature = mannequin(fps=30)
    bpy.ops.footfall.bake_loop(travel="IN_PLACE", leave_out={"ARMS"}, forward=1.1)
    held = joints(armature, ["hand.L"])[..., 2].mean()
    bpy.ops.footfall.library_from_actions(output=str(tmp_path / "stiff.fflib"))
    library = read_library(tmp_path / "stiff.fflib")
    assert library.pace == pytest.approx(1.1, rel=0.05) and armature.footfall.library.endswith("stiff.fflib")
    for path, angle in (("corner", 0), ([(0, 0), (0, -1.5)], np.pi / 2)):
        walk(armature, path, library=armature.footfall.library, angle=angle)
        assert not missed_bars(referee.measure(armature))
        assert joints(armature, ["hand.L"])[..., 2].mean() == pytest.approx(held, abs=0.04)
    walk(armature)
    assert joints(armature, ["hand.L"])[..., 2].mean() < held - 0.08


def test_a_moved_file_bakes_again_without_its_library(bpy, tmp_path):
    (tmp_path / "here").mkdir()
    style = tmp_path / "here/slow.fflib"
    style.write_text(dumps(replace(LIBRARY, pace=0.8)))
    armature = mannequin()
    walk(armature, library=str(style))
    before = joints(armature)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "shot.blend"))
    shutil.rmtree(tmp_path / "here")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "shot.blend"))
    armature = bpy.data.objects["Mannequin"]
    bpy.ops.footfall.walk_path(library=armature.footfall.library)
    assert np.abs(joints(armature) - before).max() < 1e-5


def test_a_folder_becomes_a_library_and_one_bad_file_does_not_stop_it(bpy, tmp_path):
    armature = mannequin(fps=30)
    walk(armature, "line")
    save_result(tmp_path / "walk.bvh", armature)
    (tmp_path / "broken.bvh").write_text("HIERARCHY\nROOT hips {")
    before = census()
    for _ in range(2):
        bpy.ops.footfall.library_from_folder(directory=str(tmp_path), fill=False)
    assert census() == before
    first, second = tmp_path.glob("*.fflib")
    assert {cycle.source for cycle in read_library(first).cycles} == {"walk.bvh"}
    with pytest.raises(RuntimeError, match="already"):
        bpy.ops.footfall.library_from_folder(directory=str(tmp_path), output=str(second))


def test_the_control_space_shows_and_leaves_nothing_behind(bpy):
    walk(mannequin())
    before = census()
    for _ in range(2):
        bpy.ops.footfall.show_control_space()
    assert len(bpy.data.objects["Built-in"].data.vertices) == 6 * len(LIBRARY.cycles)
    assert max(point.co.x for point in bpy.data.objects["Route"].data.splines[0].points) == pytest.approx(1.15, abs=0.2)
    bpy.ops.footfall.show_control_space(hide=True)
    assert census() == before and not bpy.data.collections


def test_real_captures_from_two_skeletons_give_every_kind_of_cycle(bpy, shared, referee, tmp_path):
    clips = ["cmu/16_15", "cmu/16_17", "cmu/16_35", "cmu/14_37"]
    clips += ["other/accad/Male1_B6_WalkBackwards", "other/accad/Male1_B23_SideStepRight"]
    out, report = tmp_path / "real.fflib", tmp_path / "real.json"
    files = [str(shared(f"data/mocap/{clip}.bvh")) for clip in clips]
    assert main(["library", *files, "--no-fill", "-o", str(out), "--json", str(report)]) == 0
    found = json.loads(report.read_text())
    assert {"source": "14_37.bvh", "reason": "it holds no whole stride", "whole": True} in found["left_out"]
    most = {key: max(cycle[key] for cycle in found["cycles"]) for key in ("forward", "sideways", "turn")}
    assert most["forward"] > 2.5 and most["sideways"] > 0.4 and most["turn"] > 0.6
    assert min(cycle["forward"] for cycle in found["cycles"]) < -0.8
    bpy.ops.wm.read_homefile(use_empty=True)
    armature = mannequin()
    assert not missed_bars(referee.measure(armature, path=walk(armature, "corner", library=str(out))))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_library_that_an_editor_saved_reads_the_same(tmp_path, encoding):
    (tmp_path / "a.fflib").write_text(BUILT_IN.read_text(), encoding=encoding, newline="\r\n")
    assert dumps(read_library(tmp_path / "a.fflib")) == BUILT_IN.read_text()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 2', "newer Footfall"),
        ('"period"', '"time"', "lacks 'period'"),
        ("1.25", "NaN", "pace"),
    ],
)
def test_a_damaged_or_newer_library_is_refused(old, new, cause):
    with pytest.raises(Refusal, match=cause):
        loads(BUILT_IN.read_text().replace(old, new, 1), "style.fflib")
