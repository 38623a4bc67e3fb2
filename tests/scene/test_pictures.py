import numpy as np
import pytest

from footfall.scene.mannequin import add_mannequin
from footfall.scene.pictures import contact_sheet, strobe
from footfall.scene.scratch import datablocks
from footfall.solvers.refusal import Refusal


def pixels(bpy, path):
    image = bpy.data.images.load(str(path))
    return np.array(image.pixels[:]).reshape(image.size[1], image.size[0], 4)[::-1, :, :3]


def wooden(picture):
    return (picture[..., 0] > picture[..., 2] + 0.08) & (picture[..., 1] > 0.2)


def traveller(bpy, height=1.75):
    """Goes three times its height and turns a right angle between frames 1 and 2."""
    armature = add_mannequin(bpy.context, height)
    for frame in (1, 2):
        armature.location.x, armature.rotation_euler.z = 3 * height * (frame - 1), np.pi / 2 * (frame - 1)
        armature.keyframe_insert("location", frame=frame)
        armature.keyframe_insert("rotation_euler", frame=frame)
    return armature


@pytest.mark.parametrize("height", [0.3, 50])
def test_the_views_follow_a_character_of_any_size_and_the_scene_is_untouched(bpy, tmp_path, height):
    armature = traveller(bpy, height)
    bpy.context.scene.frame_set(7)
    before = datablocks()
    contact_sheet(armature, tmp_path / "sheet#.png", [1, 2], tile=(100, 120))
    assert datablocks() == before and bpy.context.scene.frame_current == 7
    tiles = wooden(pixels(bpy, tmp_path / "sheet#.png")).reshape(2, 120, 2, 100)
    (side, side_later), (front, front_later) = tiles.any(axis=1).sum(axis=-1)
    assert front > 3 * side > 0
    assert (side_later, front_later) == pytest.approx((side, front), abs=2)
    assert tiles.any(axis=3).sum(axis=1).min() > 80


def test_sinking_shows_red(bpy, tmp_path):
    armature, red = add_mannequin(bpy.context), []
    for floor in (0, 0.03):
        contact_sheet(armature, tmp_path / "a.png", [1], ["side"], (200, 400), floor)
        picture = pixels(bpy, tmp_path / "a.png")
        red.append(np.sum(picture[..., 0] > picture[..., 1] + 0.35))
    assert red[0] == 0 < red[1]


def test_a_bare_skeleton_has_a_blue_left_and_an_orange_right(bpy, tmp_path):
    armature = add_mannequin(bpy.context)
    bpy.data.objects.remove(armature.children[0])
    contact_sheet(armature, tmp_path / "a.png", [1], ["front"], (200, 200))
    red, _, blue = pixels(bpy, tmp_path / "a.png").T
    assert np.nonzero(red > blue + 0.25)[0].mean() < 95 and np.nonzero(blue > red + 0.25)[0].mean() > 105


def test_a_strobe_frames_every_pose_and_the_curve(bpy, tmp_path):
    armature = traveller(bpy)
    bpy.ops.curve.primitive_bezier_circle_add(radius=2)
    before = datablocks()
    strobe([(armature, [1, 2])], tmp_path / "a.png", [bpy.context.object], size=(400, 200), bearing=0)
    assert datablocks() == before
    picture = pixels(bpy, tmp_path / "a.png")
    columns = np.flatnonzero(wooden(picture).any(axis=0))
    assert columns[0] > 0 and columns[-1] < 399 and np.sum(np.diff(columns) > 30) == 1
    assert np.sum(picture[..., 2] > picture[..., 0] + 0.15) > 50


@pytest.mark.parametrize(
    ("name", "frames", "views", "words"),
    [
        ("a.jpg", [1], ["side"], "end in .png"),
        ("no/a.png", [1], ["side"], "no folder"),
        ("a.png", [], ["side"], "one frame"),
        ("a.png", [1], ["under"], "Choose views"),
        ("a.png", range(999), ["side"], "pixels"),
    ],
)
def test_bad_requests_are_refused(bpy, tmp_path, name, frames, views, words):
    with pytest.raises(Refusal, match=words):
        contact_sheet(add_mannequin(bpy.context), tmp_path / name, frames, views)
