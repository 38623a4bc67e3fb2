import json
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from footfall.cli import main
from footfall.solvers.stepping.study import Trial, contour, left_chance, targets, voronoi_cells


@pytest.fixture
def command(bpy, tmp_path):
    def run(*arguments):
        status = main([*map(str, arguments), "--json", str(tmp_path / "report.json")])
        return json.loads((tmp_path / "report.json").read_text()) if status == 0 else status

    return run


def test_times_count_from_the_first_stored_frame(command, walk, tmp_path):
    plain, calibrated = (command("steps", walk.bvh(tmp_path / "a.bvh", calibration=flag)) for flag in (False, True))
    assert plain["steps"] == 6 and plain["left"][0][0] is None and plain["right"][-1][1] is None
    assert plain["left"][1] == pytest.approx([0.92, 1.6], abs=0.05)
    assert np.subtract(calibrated["left"][1], plain["left"][1]) == pytest.approx([1 / 60] * 2, abs=0.001)


def test_one_bad_file_does_not_stop_the_rest(command, walk, perform, tmp_path, capsys):
    paths = [
        tmp_path / "gone.bvh",
        walk.c3d(tmp_path / "a.c3d"),
        perform(1).bvh(tmp_path / "idle.bvh"),
        walk.bvh(tmp_path / "b.bvh"),
    ]
    report = command("steps", *paths, "--csv", tmp_path / "all.csv")
    assert [capture["steps"] for capture in report["captures"]] == [6, 6]
    assert "no file" in report["failed"][0]["reason"] and "no steps" in report["failed"][1]["reason"]
    assert "[4/4] b.bvh" in capsys.readouterr().out and len((tmp_path / "all.csv").read_bytes().splitlines()) == 17


def test_a_bad_file_alone_is_one_line_and_status_two(command, tmp_path, capsys):
    (tmp_path / "bad.bvh").write_text("HIERARCHY\nROOT Hips\n")
    assert command("steps", tmp_path / "bad.bvh") == 2
    assert capsys.readouterr().err == "footfall: bad.bvh is cut off before its MOTION section: export it again.\n"


def test_the_study_recovers_constructed_trials(bpy, perform, tmp_path):
    plans = {
        "ann/1": (0, 0.3, 0.0, 0, 2),
        "ann/2": (1, -0.3, 0.2, -45, 3),
        "b&b/1": (0, 0.2, -0.3, 45, 4),
        "b&b/2": (0, 0, 0, 0, 0),
    }
    for name, (first, left, ahead, turn, steps) in plans.items():
        performance, sides = perform(3.4), [(first + step) % 2 for step in range(steps)]
        for step, side in enumerate(sides):
            share = 1 / sides.count(side)
            performance.swing(side, 0.4 + 0.6 * step, 0.8 + 0.6 * step, (ahead * share, left * share, 0), turn * share)
        performance.swing(0, 2.8, 3.1, (0.02, 0, 0), lift=0.02).bvh(tmp_path / f"{name}.bvh", rate=30)
    (tmp_path / "broken.bvh").write_text("?")
    assert bpy.ops.footfall.study(directory=str(tmp_path)) == {"FINISHED"}
    report = json.loads((tmp_path / "study/study.json").read_text())
    for row, (first, left, ahead, turn, steps) in zip(report["trials"], plans.values(), strict=True):
        assert (row["steps"], row["turn_group"]) == (steps, turn)
        assert row["starting_foot"] == (("left", "right")[first] if steps else None)
        assert (row["right"], row["ahead"]) == pytest.approx((-left / 1.75, ahead / 1.75), abs=0.01)
    assert [row["left_share"] for row in report["performers"]] == [0.5, 1.0] and len(report["failed"]) == 1
    assert len([ElementTree.parse(path) for path in (tmp_path / "study").glob("*.svg")]) == 5
    assert not bpy.data.objects and not bpy.data.actions and bpy.context.scene.frame_end == 250
    with pytest.raises(RuntimeError, match="already there"):
        bpy.ops.footfall.study(directory=str(tmp_path))


def test_real_side_steps_start_with_the_foot_on_the_targets_side(command, shared, tmp_path):
    for name in ("B22_SideStepLeft", "B23_SideStepRight", "B9_WalkToTurnLeft90"):
        (tmp_path / f"Male1_{name}.bvh").symlink_to(shared(f"data/mocap/other/accad/Male1_{name}.bvh"))
    left, right, turn = command("study", tmp_path, "--out", tmp_path / "out")["trials"]
    assert (left["starting_foot"], left["steps"], right["starting_foot"], right["steps"]) == ("left", 2, "right", 2)
    assert left["right"] < -0.3 and right["right"] > 0.3 and turn["turn_group"] == 90


def test_the_discriminant_is_the_ratio_of_two_gaussians():
    random = np.random.default_rng(1)
    groups = [
        [Trial("", "", *random.normal((x, 0), spread), 0, 2, foot) for _ in range(count)]
        for foot, x, spread, count in (("left", -0.2, 0.15, 30), ("right", 0.2, 0.25, 50))
    ]
    places = random.normal(0, 0.2, (20, 2))
    left, right = (len(g) * multivariate_normal(targets(g).mean(0), np.cov(targets(g).T)).pdf(places) for g in groups)
    assert left_chance(groups[0] + groups[1], places) == pytest.approx(left / (left + right), abs=0.005)
    assert left_chance(groups[0], places) is None


def test_a_contour_of_distance_is_a_circle():
    grid = np.stack(np.meshgrid(*[np.linspace(-1, 1, 60)] * 2), axis=-1)
    segments = contour(grid, np.linalg.norm(grid, axis=-1), 0.5)
    assert np.linalg.norm(segments, axis=-1) == pytest.approx(0.5, abs=0.002)
    assert np.linalg.norm(np.diff(segments, axis=1), axis=-1).sum() == pytest.approx(np.pi, abs=0.01)


@pytest.mark.parametrize("points", [[(0, 0)], [(0, 0), (0, 0), (0.2, 0)], [(-0.3, 0), (0, 0), (0.1, 0), (0.1, 0.4)]])
def test_a_cell_is_nearest_to_its_own_point(points):
    points = np.array(points, float)
    for point, cell in zip(points, voronoi_cells(points, 0.5), strict=True):
        nearest = np.linalg.norm(cell[:, None] - points, axis=-1).min(axis=1)
        assert len(cell) >= 3 and np.linalg.norm(cell - point, axis=1) == pytest.approx(nearest)
