import json
from dataclasses import replace

import numpy as np
import pytest

from footfall.formats.c3d_markers import read_c3d
from footfall.solvers.arrays import resample
from footfall.solvers.refusal import Refusal
from footfall.solvers.stepping import boulic
from footfall.solvers.stepping.detection import detect, require_steps
from footfall.solvers.stepping.figures import footprints, gait_figures, measure_steps
from footfall.solvers.stepping.markers import foot_tracks
from footfall.solvers.stepping.tracks import FootTracks


def moved(tracks, change, **more):
    return replace(tracks, across=None, **{n: change(getattr(tracks, n)) for n in ("heel", "toe", "pelvis")}, **more)


def figures(tracks):
    marks = detect(tracks)
    return gait_figures(marks, measure_steps(footprints(tracks, marks)))


@pytest.mark.parametrize("rate", [24, 480])
@pytest.mark.parametrize("method", ["AUTO", "STEPPING"])
def test_a_noisy_walk_gives_its_steps_at_any_rate(walk, agrees, method, rate):
    agrees(detect(walk.tracks(rate, noise=0.0002), method), walk)


@pytest.mark.parametrize("method", ["AUTO", "STEPPING"])
def test_24_and_480_hz_agree_between_frames(walk, method):
    slow, fast = (detect(walk.tracks(rate), method) for rate in (24, 480))
    np.testing.assert_allclose(slow.stances, fast.stances, atol=0.01)


@pytest.mark.parametrize(
    "options",
    [
        {"length": 0.04},
        {"length": -0.4},
        {"length": 1.2, "period": 0.35, "swing": 0.48},
        {"length": 0.28, "rise": 0.18},
        {"length": 0.0},
    ],
    ids=["shuffle", "backward", "run", "stairs", "marching on the spot"],
)
def test_the_default_needs_no_tuning(perform, agrees, options):
    performance = perform(4.2).walk(**options)
    agrees(detect(performance.tracks(noise=0.0003)), performance, 0.06)


def test_the_top_of_a_jump_or_a_knee_lift_is_no_stance(perform, agrees):
    performance = perform(4).swing(0, 0.5, 1.1, lift=0.4).swing(1, 0.5, 1.1, lift=0.4).swing(0, 2, 3.2, lift=0.4)
    agrees(detect(performance.tracks()), performance, 0.08)


def test_a_treadmill_gives_its_steps_and_its_belt(perform):
    performance = perform(6).walk(steps=16, start=-1.3)
    tracks = performance.tracks(belt=(-0.5 / 0.55, 0, 0))
    marks = detect(tracks)
    assert marks.ground_velocity == pytest.approx((-0.909, 0, 0), abs=0.01)
    contacts = performance.events(0)[:, 1]
    assert marks.events(0)[:, 0] == pytest.approx(contacts[(contacts > 0) & (contacts < 6)], abs=0.03)
    assert figures(tracks).step_length == pytest.approx(0.5, abs=0.01)
    assert not detect(performance.tracks()).ground_velocity.any()


def test_a_jump_of_the_whole_capture_is_no_step(walk, agrees):
    tracks = walk.tracks()
    agrees(detect(moved(tracks, lambda points: np.concatenate([points[:150], points[150:] + (0.1, 0, 0)]))), walk)


def test_a_long_gap_yields_no_events_of_its_own(walk):
    tracks = walk.tracks(100)
    tracks.heel[130:230, 0] = tracks.toe[130:230, 0] = np.nan
    events = detect(tracks).events(0)
    assert events[np.isfinite(events)] == pytest.approx(walk.events(0)[[0, 2]].ravel(), abs=0.05)


def test_the_heel_leaves_before_the_toe(perform):
    tracks = perform(3).swing(0, 1.5, 1.9, (0.5, 0, 0)).tracks()
    tracks.heel[:, 0, 2] += np.interp(tracks.times, [1.0, 1.5, 1.8], [0, 0.0875, 0])
    marks = detect(tracks)
    assert marks.heel[0][0, 1] == pytest.approx(1.1, abs=0.02)
    assert marks.toe[0][0, 1] == pytest.approx(1.5, abs=0.05)


def test_only_stepping_counts_a_pivot(perform, agrees):
    pivot = perform(2).swing(0, 0.6, 1.1, turn=45, lift=0)
    agrees(detect(pivot.tracks(), "STEPPING"), pivot, 0.08)
    agrees(detect(pivot.tracks()), perform(2))


@pytest.mark.parametrize(
    ("distance", "turn", "stances"), [(0.11, 0, 1), (0.135, 0, 2), (0.05, 9, 1), (0.05, 11, 2), (0, 11, 2)]
)
def test_stepping_drops_adjustments_under_the_papers_limits(perform, distance, turn, stances):
    tracks = perform(2).swing(0, 0.6, 1.0, (distance, 0, 0), turn).tracks()
    assert len(detect(tracks, "STEPPING").stances[0]) == stances


def test_the_criterion_is_the_papers():
    times = np.arange(10)[:, None, None] / boulic.RATE
    criterion = boulic.criteria(times * np.array([[0.3, -0.1, 2.0], [0.0, 0.1, 0.0]]))
    assert criterion[5] == pytest.approx([0.62 - 0.05, 0.1 - 0.31])


def test_the_automaton_waits_for_the_papers_durations():
    lengths = [10, 100, 24, 100, 25, 49, 30, 50]
    criterion = np.repeat([1.0, 0.0] * 4, lengths)
    assert boulic.confirmed_stances(criterion, 0.5) == [[0, 233.5], [337.5, 387]]


def test_figures_are_those_of_the_walk(perform):
    even = figures(perform(6).walk(steps=16, start=-1.3).tracks())
    assert (even.cadence, even.step_length, even.step_width) == pytest.approx((60 / 0.55, 0.5, 0.18), rel=0.01)
    assert (even.stance_share, even.symmetry) == pytest.approx((1 - 0.42 / 1.1, 1), abs=0.04)
    limp = perform(6)
    for stride in range(4):
        limp.swing(1, 0.5 + 1.2 * stride, 0.9 + 1.2 * stride, (0.8, 0, 0))
        limp.swing(0, 1.0 + 1.2 * stride, 1.4 + 1.2 * stride, (0.8, 0, 0))
    uneven = figures(limp.tracks())
    assert (uneven.steps, uneven.starting_foot, uneven.symmetry) == (8, "right", pytest.approx(5 / 7, abs=0.01))


def test_standing_has_no_steps(perform):
    with pytest.raises(Refusal, match="no steps"):
        require_steps(detect(perform(3).tracks(noise=0.001)), "Idle")


@pytest.fixture(scope="module")
def trials(shared):
    truth = json.loads(shared("data/c3d/events.json").read_text())
    return [(foot_tracks(read_c3d(shared(f"data/c3d/{name}"))), events) for name, events in truth.items()]


def test_events_match_the_force_plates(trials):
    means, missed = [], []
    for tracks, truth in trials:
        marks, errors = detect(tracks), ([], [])
        for side, foot in enumerate(("left", "right")):
            for kind, name in enumerate(("contact", "off")):
                found = marks.events(side)[:, kind]
                found = found[np.isfinite(found)]
                apart = np.abs(found[:, None] - truth[foot][name])
                missed += list(apart.min(axis=0) > 0.15)
                errors[kind].extend(error for error in apart.min(axis=0) if error <= 0.15)
                if truth["complete"]:
                    assert (apart[(found > 0.15) & (found < tracks.duration - 0.15)].min(axis=1) <= 0.15).all()
        means.append([np.mean(kind) for kind in errors])
    assert len(means) == 18 and np.mean(missed) <= 0.01
    assert (np.mean(means, axis=0) <= (0.015, 0.020)).all()


def test_trials_give_the_same_steps_resampled_scaled_turned_and_mirrored(trials):
    matrix = 100 * np.array([[0.6, 0.8, 0], [0.8, -0.6, 0], [0, 0, 1]])
    for tracks, truth in trials:
        times = np.arange(0, tracks.duration, 1 / 30)
        changed = moved(
            tracks, lambda p, t=times, k=tracks.times: resample(t, k, p) @ matrix, rate=30.0, height=100 * tracks.height
        )
        pair = detect(tracks), detect(changed)
        for side in range(2):
            for one, other in (pair, pair[::-1]):
                events = one.events(side)[(one.events(side) > 0.1) & (one.events(side) < times[-1] - 0.1)]
                assert (np.nanmin(np.abs(events[:, None] - other.events(side).ravel()), axis=1) <= 1 / 30).all(), truth


def test_a_hand_keyed_loop_whose_feet_never_hold_still_is_a_walk():
    """Each foot goes round an ellipse, as it does between a few keys, from the left's furthest reach."""
    phases = 2 * np.pi * (np.arange(25)[:, None] / 24 + [0, 0.5])
    ankles = np.stack([0.3 * np.cos(phases), 0 * phases + [0.1, -0.1], 0.12 - 0.05 * np.sin(phases)], axis=2)
    pelvis = np.outer(0.9 - 0.02 * np.cos(2 * phases[:, 0]), [0, 0, 1])
    marks = detect(FootTracks(24.0, ankles - [0.05, 0, 0], ankles + [0.13, 0, 0], pelvis, 1.75))
    assert marks.stances[0] == pytest.approx(np.array([[-np.inf, 0.56], [0.98, np.inf]]), abs=0.03)
    assert marks.stances[1] == pytest.approx(np.array([[-np.inf, 0.06], [0.48, np.inf]]), abs=0.03)
    assert marks.ground_velocity == pytest.approx((-1.2, 0, 0), abs=0.02)
