from dataclasses import replace

import numpy as np
import pytest
from staging import census, joints, keys_of, mannequin, walk

from footfall.scene.actions import curves_of
from footfall.scene.keys import transform_keys
from footfall.scene.marks import find_marks, write_marks
from footfall.solvers.body import rotations as rot
from footfall.solvers.body.humanoid import ADULT, JOINT, JOINTS, pair
from footfall.solvers.body.motion import Motion
from footfall.solvers.capture.locking import lock

FEET = ["foot.L", "toe.L", "foot.R", "toe.R"]


def _sliding():
    """A walk that travels 6% further than its steps."""
    armature = mannequin(fps=30)
    walk(armature, [(0, 0), (0, -4)], travel="OBJECT")
    for curve in curves_of(armature.animation_data.action):
        if curve.data_path == "location":
            transform_keys(curve, (1, 1.06))
    return armature


def _still_share(at):
    return np.mean(np.linalg.norm(np.diff(at[:, [1, 3]], axis=0), axis=2) < 2e-4)


def test_locking_stills_the_feet_in_a_new_action_and_leaves_the_rest(bpy):
    armature = _sliding()
    original, before = armature.animation_data.action, joints(armature, [*FEET, "hand.L"])
    keys = keys_of(original)
    bpy.ops.footfall.lock_feet()
    after = joints(armature, [*FEET, "hand.L"])
    assert _still_share(before) < 0.25 and _still_share(after) > 0.45
    assert np.linalg.norm(after - before, axis=2).max() < 0.05
    assert armature.animation_data.action != original and original.use_fake_user and keys_of(original) == keys
    arms = [curve for curve in keys if "arm" in curve[0]]
    assert arms and all(keys_of(armature.animation_data.action)[curve] == keys[curve] for curve in arms)


def test_feet_that_are_planted_already_hardly_move(bpy):
    armature = mannequin(fps=30)
    walk(armature, [(0, 0), (0, -4)])
    before = joints(armature, FEET)
    bpy.ops.footfall.lock_feet()
    assert np.linalg.norm(joints(armature, FEET) - before, axis=2).max() < 0.01


def test_locking_obeys_corrected_marks(bpy):
    armature = _sliding()
    marks = find_marks(armature)
    contact, off = marks.stances[0][2]
    write_marks(armature, replace(marks, stances=(np.delete(marks.stances[0], 2, axis=0), marks.stances[1])))
    bpy.ops.footfall.lock_feet()
    middle = 1 + round(15 * (contact + off))
    assert np.ptp(joints(armature, ["toe.L"], range(middle - 3, middle + 4))[:, 0, 1]) > 0.01


def test_a_real_pivot_is_kept_and_a_wobble_is_not():
    times = np.linspace(0, 1, 61)
    orientations = np.tile(np.eye(3), (61, len(JOINTS), 1, 1))
    orientations[:, pair("thigh")], orientations[:, pair("shin")] = rot.about(rot.Y, -0.25), rot.about(rot.Y, 0.25)
    for side, turn in (("L", 0.6 * times), ("R", 0.04 * np.sin(9 * times))):
        orientations[:, [JOINT[f"foot.{side}"], JOINT[f"toe.{side}"]]] = rot.about(rot.Z, turn)[:, None]
    always = np.array([[-np.inf, np.inf]])
    locked = lock(Motion(ADULT, 60, np.tile([0, 0, 0.92], (61, 1)), orientations, (always, always)))
    left, right = np.ptp(rot.heading(locked.orientations[:, pair("foot")]), axis=0)
    assert left == pytest.approx(0.6, abs=0.04) and right < 1e-6


def test_a_pose_is_refused(bpy):
    mannequin().pose.bones["spine"].keyframe_insert("location")
    before = census()
    with pytest.raises(RuntimeError, match="only a pose"):
        bpy.ops.footfall.lock_feet()
    assert census() == before


@pytest.mark.parametrize("clip", ["cmu/07_01", "cmu/16_17", "other/accad/Male1_B6_WalkBackwards", "other/mass_walk"])
def test_a_real_capture_meets_the_bars(bpy, shared, referee, clip):
    from footfall.scene.bone_map import ensure_map

    bpy.ops.footfall.import_mocap(filepath=str(shared(f"data/mocap/{clip}.bvh")))
    armature = bpy.context.object
    legs = {role: ensure_map(armature).get(role) for role in referee.ROLES}
    frames, feet = (
        range(1, int(armature.animation_data.action.frame_range[1]) + 1),
        [legs[role] for role in (*FEET, "thigh.L")],
    )
    before, places = referee.measure(armature, legs, capture=True, frames=frames), joints(armature, feet, frames)
    bpy.ops.footfall.lock_feet()
    after = referee.measure(armature, legs, capture=True, frames=frames)
    assert after["slide"] <= 0.5 < before["slide"] and after["planted"] >= 0.5
    assert after["knee_jolt"] <= 1.1 * before["knee_jolt"]
    assert np.linalg.norm(joints(armature, feet, frames) - places, axis=2).max() <= 0.05


def test_a_walk_in_place_that_starts_and_stops_is_refused(bpy):
    walk(mannequin(), "line", travel="IN_PLACE")
    before = census()
    with pytest.raises(RuntimeError, match="stays in place while its speed"):
        bpy.ops.footfall.lock_feet()
    assert census() == before
