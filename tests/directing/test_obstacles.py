import numpy as np
import pytest
from scenery import arrival, box, least_room, ramp, strip, target
from staging import joints, missed_bars, walk

LAYOUTS = {
    "pole": [((-0.02, 0.02), (-2.02, -2))],
    "table top": [((-1, 1), (-3, -2), (0.7, 0.75))],
    "dead end": [((-1, 1), (-2.2, -2)), ((-1, -0.8), (-2, 0.5)), ((0.8, 1), (-2, 0.5))],
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_skin_stays_clear_on_the_way_round(bpy, figure, layout):
    boxes, goal = [box(*spans) for spans in LAYOUTS[layout]], target(0, -4, 90)
    bpy.ops.footfall.walk_to(obstacles="Walls")
    assert least_room(figure, boxes) > 0.03 and np.less(arrival(figure, goal), (0.02, 3)).all()


@pytest.mark.parametrize(("gap", "turn"), [(0.38, 90), (0.8, 0)])
def test_it_turns_sideways_only_through_a_gap_narrower_than_the_shoulders(bpy, figure, feet, gap, turn):
    boxes = [box((-9, -gap / 2), (-2.3, -2)), box((gap / 2, 9), (-2.3, -2))]
    target(0, -4)
    bpy.ops.footfall.walk_to(obstacles="Walls")
    left, right = joints(figure, ["upper_arm.L", "upper_arm.R"]).swapaxes(0, 1)
    across = (left - right)[np.abs(left[:, 1] + right[:, 1] + 4.3).argmin()]
    assert abs(np.degrees(np.arctan2(across[1], across[0]))) == pytest.approx(turn, abs=15)
    assert least_room(figure, boxes) > 0 and not missed_bars(feet(figure))


def test_a_curve_makes_a_detour_and_passes_under_what_is_overhead(bpy, figure):
    boxes = [box((-0.3, 0.3), (-2.3, -2)), box((-2, 2), (-6, -5), (2.1, 2.3))]
    walk(figure, [(0, 0), (0, -7)], obstacles="Walls")
    hips = joints(figure, ["thigh.L", "thigh.R"]).mean(axis=1)
    assert least_room(figure, boxes) > 0.03 and np.abs(hips[hips[:, 1] < -4.5, 0]).max() < 0.06


def test_the_way_round_stays_on_the_ground(bpy, figure):
    strip(ramp(10), half_width=2)
    boxes, goal = [box((-2.2, 1), (-3, -2), (0, 3))], target(-1.5, -6)
    bpy.ops.footfall.walk_to(ground="Ground", obstacles="Walls")
    assert least_room(figure, boxes) > 0.03 and arrival(figure, goal)[0] < 0.02


def test_a_target_that_cannot_be_reached_is_refused_with_its_place(bpy, figure, refuses):
    box((-2, 2), (-7, -3))
    target(0, -5)
    refuses("Empty cannot be reached near x 0.00 m, y -5.00 m", bpy.ops.footfall.walk_to, obstacles="Walls")
    target(0, -2.95)
    refuses("against an obstacle near x 0.00 m, y -2.95 m", bpy.ops.footfall.walk_to, obstacles="Walls")
    refuses('named "Fence"', bpy.ops.footfall.walk_to, obstacles="Fence")
