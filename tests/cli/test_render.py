import json
import subprocess
import sys

import numpy as np
import pytest

from footfall.cli import main

FARM = """
import json, os, sys
sys.modules["footfall"] = sys.modules["scipy"] = None
import bpy
bpy.ops.wm.open_mainfile(filepath=sys.argv[1], use_scripts=False)
scene, feet = bpy.context.scene, []
for frame in range(scene.frame_start, scene.frame_end + 1):
    scene.frame_set(frame)
    rig = scene.objects["Mannequin"]
    feet.append((rig.matrix_world @ rig.pose.bones["foot.L"].head)[:])
scene.frame_set(50)
scene.render.filepath = sys.argv[2]
bpy.ops.render.render(write_still=True)
with open(sys.argv[3], "w") as file:
    json.dump(feet, file)
os._exit(0)
"""


@pytest.fixture(scope="module")
def baked(blender, tmp_path_factory):
    """A folder with a walk round a corner in each format, and the left foot's track in it."""
    from footfall.scene.curves import add_curve
    from footfall.scene.files import save_result

    folder = tmp_path_factory.mktemp("baked")
    blender.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    curve = add_curve("Path", np.array([(0, 0, 0), (0, -2.0, 0), (2, -3, 0)]), True)
    blender.ops.footfall.add_mannequin()
    save_result(folder / "still.blend", rig := blender.context.object)
    blender.ops.footfall.walk_path(path=curve.name)
    for suffix in ("blend", "glb", "bvh"):
        save_result(folder / f"walk.{suffix}", rig)
    feet = []
    for frame in range(1, int(rig.animation_data.action.frame_range[1]) + 1):
        blender.context.scene.frame_set(frame)
        feet.append((rig.matrix_world @ rig.pose.bones["foot.L"].head)[:])
    return folder, np.array(feet)


def render(source, out, options=""):
    return main(["render", str(source), "-o", str(out), *options.split()])


def coloured(bpy, path):
    """Where the picture shows a figure: the floor and the sky are all but grey."""
    image = bpy.data.images.load(str(path))
    pixels = np.reshape(image.pixels[:], (image.size[1], image.size[0], 4))
    return np.abs(pixels[..., 0] - pixels[..., 2]) > 0.1


@pytest.mark.parametrize("suffix", ["glb", "bvh"])
def test_every_tile_of_a_sheet_shows_the_whole_figure(bpy, baked, tmp_path, suffix):
    assert render(baked[0] / f"walk.{suffix}", tmp_path / "a #1.png", "--count 3 --size 80 120") == 0
    figure = coloured(bpy, tmp_path / "a #1.png")
    assert figure.shape == (240, 240) and [path.name for path in tmp_path.iterdir()] == ["a #1.png"]
    for tile in figure.reshape(2, 120, 3, 80).swapaxes(1, 2).reshape(6, 120, 80):
        rows, columns = np.nonzero(tile)
        assert np.ptp(rows) > 50 and rows.min() > 1 and rows.max() < 118 and abs(columns.mean() - 40) < 12


@pytest.mark.parametrize("suffix", ["mp4", "webm"])
def test_a_video_has_the_frames_and_the_size_asked_for(bpy, baked, tmp_path, suffix):
    assert render(baked[0] / "walk.blend", tmp_path / f"é #.{suffix}", "--frames 40 43 --size 96 64") == 0
    (path,) = tmp_path.iterdir()
    clip = bpy.data.movieclips.load(str(path))
    assert (path.name, clip.frame_duration, clip.size[:], round(clip.fps)) == (f"é #.{suffix}", 4, (96, 64), 24)


def test_the_camera_follows_smoothly_and_never_loses_a_bone(bpy, baked, tmp_path):
    from bpy_extras.object_utils import world_to_camera_view

    assert render(baked[0] / "walk.blend", tmp_path / "staged.blend", "--view side --size 300 500") == 0
    scene, rig, places = bpy.context.scene, bpy.data.objects["Mannequin"], []
    for frame in range(scene.frame_start, scene.frame_end + 1):
        scene.frame_set(frame)
        places.append(scene.camera.location[:])
        tails = [rig.matrix_world @ bone.tail for bone in rig.pose.bones if bone.parent]
        seen = np.array([world_to_camera_view(scene, scene.camera, tail) for tail in tails])
        assert seen[:, :2].min() > 0 and seen[:, :2].max() < 1 and np.ptp(seen[:, 1]) > 0.4
    assert np.linalg.norm(np.diff(places, 2, axis=0), axis=1).max() * 24**2 < 1.5


def test_a_baked_file_plays_and_renders_without_the_add_on(bpy, baked, tmp_path):
    assert render(baked[0] / "walk.blend", tmp_path / "farm.blend", "--size 64 64 --engine cycles") == 0
    files = [tmp_path / name for name in ("farm.blend", "frame.png", "feet.json")]
    subprocess.run([sys.executable, "-c", FARM, *files], check=True, capture_output=True, timeout=120)
    assert np.ptp(baked[1], axis=0).max() > 2.5
    np.testing.assert_allclose(json.loads(files[2].read_text()), baked[1], atol=1e-5)
    assert np.ptp(np.nonzero(coloured(bpy, files[1]))[0]) > 30


@pytest.mark.parametrize(
    ("source", "out", "options", "words"),
    [
        ("walk.blend", "a.gif", "", "must end in"),
        ("walk.blend", "none/a.mp4", "", "folder that exists"),
        ("walk.blend", "walk.blend", "", "it is the input"),
        ("walk.blend", "a.mp4", "--size 101 100", "even"),
        ("walk.blend", "a.mp4", "--view side front", "one view"),
        ("walk.blend", "a.png", "--view below", "Choose views"),
        ("walk.blend", "a.png", "--count 0", "count"),
        ("walk.blend", "a.png", "--floor nan", "floor"),
        ("walk.blend", "a.png", "--frames 9 3", "rising"),
        ("walk.blend", "a.png", "--armature Nobody", "Nobody"),
        ("still.blend", "a.png", "", "bake a motion first"),
        ("none.bvh", "a.png", "", "no file"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(baked, capfd, source, out, options, words):
    before = {path: path.stat().st_mtime_ns for path in baked[0].iterdir()}
    assert render(baked[0] / source, baked[0] / out, options) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert words in line and before == {path: path.stat().st_mtime_ns for path in baked[0].iterdir()}
