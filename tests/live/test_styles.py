from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from footfall.solvers.blending.styling import styled
from footfall.solvers.body import rotations as rot
from footfall.solvers.body.humanoid import JOINT
from footfall.solvers.planting.plant import knee_angles
from footfall.solvers.routes.along import Facing, Pace
from footfall.solvers.style import SLIDERS, Style, presets
from footfall.solvers.walk import walk_curve

LINE = np.array([(0, 0, 0), (12, 0, 0)], float)
CORNER = np.array([(0, 0, 0), (3, 0, 0), (3, 3, 0)], float)


@pytest.fixture(scope="module")
def walk(walker):
    def motion(style, points=LINE, speed=0.0):
        mixer = styled(walker.mixer, style)
        return walk_curve(points, walker.body, mixer, Pace(mixer.library.pace, speed), Facing(), 24).motion

    return motion


def measured(motion):
    """What each slider names, from the joints' places in the middle of a walk along X."""
    steady = np.abs(motion.pelvis[:, 0] - 6) < 2.7
    at = {name: motion.positions[steady, joint] for name, joint in JOINT.items()}
    pace, times = np.ptp(at["pelvis"][:, 0]) / np.ptp(motion.times[steady]), motion.times[steady]
    contacts = motion.stances[0][:, 0]
    arm, forearm, trunk = at["forearm.L"] - at["upper_arm.L"], at["hand.L"] - at["forearm.L"], at["neck"] - at["pelvis"]
    return {
        "pace": pace,
        "stride": pace * np.diff(contacts[(contacts > times[0]) & (contacts < times[-1])]).mean(),
        "step_width": (at["foot.L"] - at["foot.R"])[:, 1].mean(),
        "bounce": at["pelvis"][:, 2].std(),
        "sway": at["neck"][:, 1].std(),
        "arm_swing": np.arctan2(arm[:, 0], -arm[:, 2]).std(),
        "arm_spread": np.arcsin(arm[:, 1] / 0.29).mean(),
        "elbows": np.arccos((arm * forearm).sum(axis=1) / 0.29 / 0.26).mean(),
        "lean": np.arctan2(trunk[:, 0], trunk[:, 2]).mean(),
        "head": -np.arcsin(motion.orientations[steady, JOINT["head"], 2, 0]).mean(),
        "crouch": -at["pelvis"][:, 2].mean(),
        "toe_out": rot.heading(motion.orientations[steady, JOINT["foot.L"]]).mean(),
    }


@pytest.fixture(scope="module")
def plain(walk):
    return measured(walk(Style()))


@pytest.mark.parametrize(
    ("name", "value"),
    [("pace", 0.7), ("stride", 0.75), ("stride", 1.15), ("bounce", 0.4), ("bounce", 1.8), ("sway", 2)]
    + [("arm_swing", 0.3), ("arm_swing", 2), ("step_width", 0.12), ("arm_spread", 0.4), ("elbows", 1.0)]
    + [("lean", 0.4), ("head", 0.4), ("crouch", 0.15), ("toe_out", 0.3)],
)
def test_a_slider_changes_what_it_names_by_what_it_says(walk, plain, name, value):
    found = measured(walk(Style(**{name: value})))[name]
    if SLIDERS[name]["unit"] == "factor":
        assert found / plain[name] - 1 == pytest.approx(value - 1, rel=0.25)
    else:
        assert found - plain[name] == pytest.approx(value, rel=0.15)


def extremes():
    yield from (Style(**{name: slider[end]}) for name, slider in SLIDERS.items() for end in ("low", "high"))
    random = np.random.default_rng(0)
    for _ in range(6):
        yield Style(**{name: random.uniform(slider["low"], slider["high"]) for name, slider in SLIDERS.items()})


def test_feet_stay_planted_over_the_whole_range_of_the_sliders(walk, soles, slide):
    for style in extremes():
        motion = walk(style, CORNER, 1.1)
        jolt = max(np.abs(np.diff(knee_angles(motion, side), 2)).max() for side in (0, 1)) * 24**2
        lowest = soles(motion)[..., 2].min(axis=(1, 2))
        assert slide(motion) < 0.5 and np.abs(lowest).max() < 0.005 and jolt < 200, style


def test_variation_is_seeded_and_changes_the_steps(walk):
    one, again, other = (walk(Style(variation=2, seed=seed)) for seed in (1, 1, 2))
    assert np.array_equal(one.orientations, again.orientations) and not np.allclose(one.pelvis, other.pelvis, atol=5e-3)
    spread, even = (np.diff(motion.stances[0][3:-2, 0]).std() for motion in (one, walk(Style(seed=1))))
    assert 3 * even < spread < 0.08


def test_the_presets_are_far_apart():
    table = np.array(
        [[getattr(s, n) / (v["high"] - v["low"]) for n, v in SLIDERS.items()] for _, s in presets().values()]
    )
    assert len(table) >= 7 and min(np.abs(a - b).max() for a, b in combinations(table, 2)) > 0.2


@pytest.mark.parametrize("preset", [name for name in presets() if name != "NEUTRAL"])
def test_a_preset_meets_the_feet_bars_and_stays_in_the_sidebar(bpy, mannequin, feet_bars, preset):
    from footfall.scene.curves import add_curve

    add_curve("Curve", CORNER * 0.6, smooth=False)
    bpy.ops.footfall.walk_path(style=preset, seed=4)
    feet_bars(mannequin)
    assert mannequin.footfall.style.preset == preset
    assert vars(mannequin.footfall.style.read()) == pytest.approx(vars(replace(presets()[preset][1], seed=4)), abs=1e-5)


@pytest.mark.parametrize("value", [9.0, float("nan")])
def test_a_slider_out_of_range_is_refused(bpy, mannequin, state, value):
    before = state()
    with pytest.raises(RuntimeError, match="stride is not a number from 0.60 to 1.30"):
        bpy.ops.footfall.drive(take="forward 1", stride=value)
    assert state() == before
