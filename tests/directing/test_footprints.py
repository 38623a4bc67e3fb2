import numpy as np
import pytest
from scenery import landing, ramp, stairs, strip, target
from staging import joints, missed_bars, walk

from footfall.scene.files import open_rig
from footfall.scene.trail_objects import footprints_in

HIPS = ["thigh.L", "thigh.R"]


def _shown(bpy, figure, **arguments):
    walk(figure, [(0, 0), (0, -4)], **arguments)
    assert bpy.ops.footfall.show_footprints() == {"FINISHED"}
    return footprints_in(figure.footfall.footprints)


def _lands_on(figure, *items):
    return all(np.less(landing(figure, item), (0.005, 2)).all() for item in items)


def test_shown_footprints_are_under_the_feet_and_give_the_same_walk_again(bpy, figure, feet):
    items, before = _shown(bpy, figure), joints(figure, HIPS)
    assert _lands_on(figure, *items[::3])
    bpy.ops.footfall.walk_footprints()
    after = joints(figure, HIPS)
    assert abs(len(after) - len(before)) <= 2 and np.abs(after[:110] - before[:110]).mean() < 0.02
    assert not missed_bars(feet(figure))


def test_the_foot_lands_on_a_moved_and_turned_footprint_and_the_body_follows(bpy, figure, feet):
    items = _shown(bpy, figure)
    items[4].location.xy, items[4].rotation_euler.z = np.add(items[4].location.xy, (0.25, -0.15)), 0.7
    bpy.ops.footfall.walk_footprints()
    assert _lands_on(figure, *items[3:6]) and not missed_bars(feet(figure))
    assert joints(figure, HIPS).mean(axis=1)[:, 0].max() > 0.1


@pytest.mark.parametrize("frames", [-4, 4])
def test_a_retimed_foot_lands_on_its_new_frame(bpy, figure, feet, frames):
    item = _shown(bpy, figure)[4]

    def arrives():
        return (joints(figure, ["foot.L"])[:, 0, 1] < item.location.y + 0.06).argmax()

    before = arrives()
    item.footfall_print.frame += frames
    bpy.ops.footfall.walk_footprints()
    assert arrives() - before == pytest.approx(frames, abs=1) and not missed_bars(feet(figure))


def test_a_pause_in_mid_stride_does_not_sink_into_a_lunge(bpy, figure):
    for item in _shown(bpy, figure)[5:]:
        item.footfall_print.frame += 48
    bpy.ops.footfall.walk_footprints()
    assert np.ptp(joints(figure, HIPS).mean(axis=1)[:, 2]) < 0.11


def test_added_and_duplicated_footprints_get_steps_of_their_own(bpy, figure, feet):
    items = _shown(bpy, figure)
    bpy.context.view_layer.objects.active = items[3]
    bpy.ops.footfall.add_footprint()
    added, copy, last = bpy.context.object, items[-2].copy(), items[-1].footfall_print.frame
    figure.footfall.footprints.objects.link(copy)
    copy.location.y -= 0.4
    bpy.ops.footfall.walk_footprints()
    assert _lands_on(figure, added, copy, items[4]) and not missed_bars(feet(figure), but=["knee_jolt"])
    assert items[3].footfall_print.frame < added.footfall_print.frame < items[4].footfall_print.frame
    assert last < items[-1].footfall_print.frame < copy.footfall_print.frame


def test_a_deleted_footprint_is_hopped_over(bpy, figure):
    items = _shown(bpy, figure)
    gone = items[5].location.copy()
    bpy.data.objects.remove(items[5])
    bpy.ops.footfall.walk_footprints()
    right = joints(figure, ["foot.R"])[:, 0]
    assert right[np.abs(right[:, 1] - gone.y) < 0.2, 2].min() > 0.13 and _lands_on(figure, items[4], items[6], items[7])


@pytest.mark.parametrize(
    ("shift", "words"), [((2, 0, 0), "out of reach, 2."), ((0, 0, 0.7), "in height"), ((-0.6, 0, 0), "across")]
)
def test_one_out_of_reach_is_named_and_marked_and_not_moved(bpy, figure, refuses, shift, words):
    items = _shown(bpy, figure)
    item, place = items[4], items[4].location.copy()
    item.location = np.add(place, shift)
    refuses(f"{item.name} is .*{words}", bpy.ops.footfall.walk_footprints)
    assert [marked for marked in items if marked.footfall_print.fault] == [item] and item.color[0] > 0.8
    assert item.location[:] == pytest.approx(np.add(place, shift))
    item.location = place
    bpy.ops.footfall.walk_footprints()
    assert not item.footfall_print.fault and item.color[0] < 0.1


def test_footprints_added_one_by_one_make_a_walk(bpy, figure, feet):
    for _ in range(5):
        bpy.ops.footfall.add_footprint()
    bpy.ops.footfall.walk_footprints()
    items = footprints_in(figure.footfall.footprints)
    assert len(items) == 7 and _lands_on(figure, *items[::2]) and not missed_bars(feet(figure))


@pytest.mark.parametrize(("step", "speed", "seconds"), [(0.65, 0, 0.56), (0.65, 0.8, 0.81), (1.2, 3.2, 0.375)])
def test_plain_empties_make_a_walk_or_a_run_at_a_speed(bpy, figure, step, speed, seconds):
    trail = bpy.data.collections.new("Trail")
    bpy.context.scene.collection.children.link(trail)
    for number, ahead in enumerate([0, 0, *np.cumsum([0.5, 0.7, *[step] * 7, 0.7, 0.5, 0])]):
        trail.objects.link(target(0.08 * (-1) ** (number + 1), -ahead, name=f"Print {number}"))
    bpy.ops.footfall.walk_footprints(footprints="Trail", speed=speed)
    items = footprints_in(trail)
    assert [item.footfall_print.foot for item in items[:3]] == ["RIGHT", "LEFT", "RIGHT"]
    assert (items[8].footfall_print.frame - items[7].footfall_print.frame) / 24 == pytest.approx(seconds, abs=0.02)
    assert _lands_on(figure, items[3], items[7])


def test_a_short_moves_pivots_survive(bpy, figure, feet):
    target(0.2, 0.2, 150)
    bpy.ops.footfall.walk_to()
    before = joints(figure, ["toe.L", "toe.R"])
    bpy.ops.footfall.show_footprints()
    bpy.ops.footfall.walk_footprints()
    assert np.abs(joints(figure, ["toe.L", "toe.R"])[:70] - before[:70]).max() < 0.01 and not missed_bars(feet(figure))


def test_on_a_ground_a_moved_footprint_drops_onto_it(bpy, figure):
    strip(ramp(-15))
    item = _shown(bpy, figure, ground="Ground")[5]
    item.location.y -= 0.15
    bpy.ops.footfall.walk_footprints(ground="Ground")
    assert item.location.z == pytest.approx((item.location.y + 1) * np.tan(np.radians(15)), abs=2e-3)
    assert _lands_on(figure, item)


def test_one_in_a_riser_or_off_the_ground_is_named(bpy, figure, refuses):
    strip(stairs(0.17))
    item = _shown(bpy, figure, ground="Ground")[6]
    item.location.y -= 0.08
    refuses(f"{item.name} runs into a step", bpy.ops.footfall.walk_footprints, ground="Ground")
    item.location.x = 5
    refuses(f"{item.name} is off the ground", bpy.ops.footfall.walk_footprints, ground="Ground")


@pytest.mark.parametrize("keys", [{"travel": "IN_PLACE"}, {"travel": "OBJECT"}, {"nla": True}, {"thin": True}])
def test_the_footprints_are_the_same_however_the_keys_are_written(bpy, figure, keys):
    plain = np.array([item.location for item in _shown(bpy, figure)])
    figure.animation_data_clear()
    assert np.array([item.location for item in _shown(bpy, figure, **keys)]) == pytest.approx(plain, abs=2e-3)


def test_a_character_with_hips_wider_than_its_legs_are_long_walks_on_footprints(bpy, shared, referee):
    armature = open_rig(shared("data/rigs/Quaternius_Platformer.glb"))
    _shown(bpy, armature)[4].location.y -= 0.05
    bpy.ops.footfall.walk_footprints()
    assert not missed_bars(referee.measure(armature), but=["knee_jolt", "mesh_sink"])


def test_showing_again_replaces_untouched_footprints_and_keeps_edited_ones(bpy, figure):
    count = len(_shown(bpy, figure))
    bpy.context.view_layer.objects.active = footprints_in(figure.footfall.footprints)[3]
    bpy.ops.footfall.show_footprints()
    edited = figure.footfall.footprints
    assert list(bpy.data.collections) == [edited]
    edited.objects[3].location.x += 0.05
    bpy.ops.footfall.show_footprints()
    assert figure.footfall.footprints != edited and len(edited.objects) == count and edited.hide_viewport


@pytest.mark.parametrize("clip", ["07_01", "09_01"])
def test_a_capture_that_starts_under_way_can_be_walked_again(bpy, shared, clip):
    bpy.ops.footfall.import_mocap(filepath=str(shared(f"data/mocap/cmu/{clip}.bvh")))
    armature = bpy.context.object
    before = joints(armature, ["LeftToeBase"])[:, 0]
    bpy.ops.footfall.show_footprints()
    bpy.ops.footfall.walk_footprints()
    after = joints(armature, ["LeftToeBase"])[:, 0]
    planted = before[:-1][np.linalg.norm(np.diff(before, axis=0), axis=1) < 0.01]
    assert len(planted) and np.linalg.norm((planted[:, None] - after)[..., :2], axis=2).min(axis=1).max() < 0.04


def test_bad_footprints_are_refused(bpy, figure, refuses):
    bake = bpy.ops.footfall.walk_footprints
    refuses("has no footprints", bake)
    refuses("no active action", bpy.ops.footfall.show_footprints)
    refuses('named "Trail"', bake, footprints="Trail")
    items = _shown(bpy, figure)
    refuses("before the walk can start", bake, first_frame=100)
    items[4].footfall_print.frame = items[3].footfall_print.frame + 1
    refuses(f"{items[4].name} lands within", bake)
    items[4].scale.x = items[4].scale.z = 0
    refuses("zero or not a number", bake)
    bpy.data.batch_remove(items[2:])
    refuses("one more to step to", bake)
    figure.footfall.footprints["footfall_trail"] = 99
    refuses("newer Footfall", bake)
