import csv
import json

import numpy as np
import pytest


@pytest.fixture
def marked(bpy, walk, tmp_path):
    bpy.ops.footfall.import_mocap(filepath=str(walk.bvh(tmp_path / "=walk.bvh")))
    assert bpy.ops.footfall.detect_steps() == {"FINISHED"}
    return bpy.context.object


@pytest.fixture
def read(bpy):
    from footfall.scene.marks import read_marks

    return read_marks


def left_keys(armature):
    from footfall.scene.actions import curves_of

    curves = curves_of(armature.animation_data.action)
    return next(curve for curve in curves if curve.data_path == '["footfall_contact.L"]').keyframe_points


def soles(bpy):
    return sorted((item for item in bpy.data.objects if item.type == "MESH"), key=lambda item: item.name)


def test_the_channel_plays_and_the_markers_are_named(bpy, marked, read, walk, agrees):
    agrees(read(marked), walk)
    for seconds, down in ((0.25, True), (0.75, False), (1.25, True)):
        bpy.context.scene.frame_set(round(1 + 24 * seconds))
        assert marked["footfall_contact.L"] == down
    markers = {marker.name: marker.frame for marker in marked.animation_data.action.pose_markers}
    assert len(markers) == 12 and markers["L contact 1"] == 23 and markers["R contact 2"] == 36


def test_footprints_lie_where_the_feet_stood(bpy, marked):
    bpy.ops.footfall.detect_steps()
    prints = soles(bpy)
    assert [item.children[0].data.body for item in prints] == list("00123456")
    assert prints[3].location[:] == pytest.approx((1.04, -0.09, 0), abs=0.01)
    assert len({item.active_material.diffuse_color[:] for item in prints}) == 2 and len(bpy.data.meshes) == 2
    assert all(item.data.polygons[0].normal.z > 0.99 for item in prints)


def test_the_users_own_things_survive_a_new_detection(bpy, marked):
    marked.animation_data.action.pose_markers.new("Door opens")
    bpy.data.collections[0].objects.link(bpy.data.objects.new("Mine", None))
    bpy.ops.footfall.detect_steps(footprints=False)
    assert "Door opens" in marked.animation_data.action.pose_markers
    assert set(bpy.context.scene.objects.keys()) == {marked.name, "Mine"}


def test_corrected_keys_are_obeyed_and_kept_until_discarded(bpy, marked, read, tmp_path):
    keys = left_keys(marked)
    keys[2].co.x = 1 + 24 * 1.0
    keys.remove(keys[4])
    keys.remove(keys[3])
    for _ in range(2):
        bpy.ops.footfall.detect_steps()
        assert len(read(marked).stances[0]) == 3 and read(marked).stances[0][1, 0] == pytest.approx(1.0)
    assert len(soles(bpy)) == 7 and marked.animation_data.action.pose_markers["L contact 1"].frame == 25
    bpy.ops.footfall.export_steps(filepath=str(tmp_path / "steps.json"))
    report = json.loads((tmp_path / "steps.json").read_text())
    assert report["steps"] == 5 and report["left"][1][0] == report["heel"]["left"][1][0] == 1.0
    bpy.ops.footfall.detect_steps(replace=True)
    assert len(read(marked).stances[0]) == 4


def test_a_moved_marker_is_obeyed_and_the_rest_keep_their_times(bpy, marked, read):
    expected = read(marked).stances
    expected[1][1, 0] = 38 / 24
    marked.animation_data.action.pose_markers["R contact 2"].frame = 39
    np.testing.assert_allclose(read(marked).stances, expected, atol=1e-5)
    bpy.ops.footfall.detect_steps()
    np.testing.assert_allclose(read(marked).stances, expected, atol=1e-5)


def test_marks_survive_saving(bpy, marked, read, walk, agrees, tmp_path):
    from footfall.scene.marks_record import corrected

    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "marked.blend"))
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "marked.blend"))
    agrees(read(bpy.context.object), walk)
    assert not corrected(bpy.context.object)


def test_marks_from_a_newer_version_are_left_alone(bpy, marked):
    marked.animation_data.action["footfall_marks"] = '{"version": 99}'
    with pytest.raises(RuntimeError, match="newer Footfall"):
        bpy.ops.footfall.detect_steps(replace=True)


def test_the_table_holds_the_figures_and_no_formula(bpy, marked, tmp_path):
    path = tmp_path / "steps.csv"
    bpy.ops.footfall.export_steps(filepath=str(path))
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [row["step"] for row in rows] == list("00123456") and rows[0]["source"] == "'=walk"
    assert (float(rows[4]["length"]), float(rows[4]["cadence"])) == pytest.approx((0.5, 109), rel=0.01)
    with pytest.raises(RuntimeError, match="already there"):
        bpy.ops.footfall.export_steps(filepath=str(path))


def test_a_capture_without_steps_is_refused_and_left_unmarked(bpy, perform, read, tmp_path):
    bpy.ops.footfall.import_mocap(filepath=str(perform(1).bvh(tmp_path / "idle.bvh")))
    with pytest.raises(RuntimeError, match="idle has no steps"):
        bpy.ops.footfall.detect_steps()
    assert read(bpy.context.object) is None and len(bpy.data.objects) == 1


def test_the_panel_shows_the_figures(bpy, marked):
    from unittest.mock import MagicMock

    from footfall.panels.steps import FOOTFALL_PT_steps

    panel = MagicMock()
    FOOTFALL_PT_steps.draw(panel, bpy.context)
    texts = [call.kwargs.get("text") for call in panel.mock_calls]
    assert {"6", "Left", "109 a minute", "0.18 m", "Detect Steps"} <= set(texts)
