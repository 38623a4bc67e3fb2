"""The paper's inputs, from walks as people capture them, and its experiment."""

from dataclasses import replace

import numpy as np
import pytest

from footfall.solvers.body import rotations as rot
from footfall.solvers.body.humanoid import ADULT
from footfall.solvers.dynamics.model import both, build_model, symmetric, to_configurations
from footfall.solvers.dynamics.paper import paper_schedule, solve_paper
from footfall.solvers.dynamics.phase_ends import chain
from footfall.solvers.dynamics.poses import cycle_poses, steady_walk
from footfall.solvers.dynamics.shooting import Engine
from footfall.solvers.refusal import Refusal

PERFORMERS = ("cmu/07_01", "cmu/08_01", "cmu/16_15", "cmu/35_01", "other/accad/Male1_B3_Walk")


@pytest.fixture(scope="module")
def walk(mixer):
    return steady_walk(mixer, ADULT, 1.2)


def test_the_phases_add_up_to_the_walks_stride(ends):
    assert ends.footholds.stride / ends.durations.sum() == pytest.approx(1.2, rel=0.03)


def test_a_walk_that_turns_is_straightened(engine, ends, walk):
    turns = rot.about(rot.Z, 2 + 0.7 * walk.times)
    pelvis = np.cumsum(rot.turn(turns, np.diff(walk.pelvis, axis=0, prepend=0)), axis=0)
    found = chain(engine, cycle_poses(replace(walk, pelvis=pelvis, orientations=turns[:, None] @ walk.orientations)))
    assert found.footholds.prints == pytest.approx(ends.footholds.prints, abs=0.03)


def test_next_to_no_double_support_still_gives_every_phase_a_length(walk):
    brief = tuple(np.column_stack([s[:, 0], s[:, 0] + 0.51 * (s[1, 0] - s[0, 0])]) for s in walk.stances)
    assert cycle_poses(replace(walk, stances=brief)).durations.min() > 0.025


def test_a_run_and_a_backward_walk_are_refused(engine, walk, mixer):
    with pytest.raises(Refusal, match="no whole cycle"):
        cycle_poses(replace(walk, stances=tuple(stances - [0, 0.3] for stances in walk.stances)))
    with pytest.raises(Refusal, match="do not step forward"):
        chain(engine, cycle_poses(steady_walk(mixer, ADULT, -0.8)))


def test_five_performers_keep_their_ranges_as_the_papers_did(bpy, shared):
    from footfall.scene.reading import read_motion

    joints, errors = [both(name) for name in ("hip_extension", "knee_flexion", "ankle_plantarflexion")], []
    for name in PERFORMERS:
        bpy.ops.footfall.import_mocap(filepath=str(shared(f"data/mocap/{name}.bvh")))
        motion = read_motion(bpy.context.object)
        engine, poses = Engine(build_model(symmetric(motion.body))), cycle_poses(motion)
        ends = chain(engine, poses)
        solved = solve_paper(engine, ends, paper_schedule(ends, 9.81, 0.02)).configurations
        cycle = (motion.times >= poses.start) & (motion.times <= poses.start + poses.durations.sum())
        captured = to_configurations(motion.pelvis, motion.orientations)[cycle]
        errors.append((np.ptp(solved, axis=0) - np.ptp(captured, axis=0))[joints])
    # As in the paper's table: the difference of the mean ranges, for each joint of each leg.
    assert (np.abs(np.degrees(errors).mean(axis=0)) <= [[8], [21], [5]]).all()
