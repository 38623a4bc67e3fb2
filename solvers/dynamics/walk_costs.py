"""The costs of `ddp-walk`: effort, the three that the paper proposes in section VII, and the body's limits.

They know the footholds, the phases' durations and the standing posture, and no pose of a walk. Every signal is
divided by the body's own unit for it, so one set of weights serves every size.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..body.humanoid import OUTWARD, SIDES
from ..planting.footprints import least_gap
from .contacts import FRAMES
from .model import DOF, FLOATING, INDEX, NAMES, SLIDES, Model, both
from .phases import Schedule
from .shooting import Cost
from .signals import MARGINS, Ground

_GROUPS = {
    "hip": ("hip_extension",),
    "hip_side": ("hip_abduction",),
    "hip_twist": ("hip_rotation",),
    "knee": ("knee",),
    "ankle": ("ankle_plantarflexion",),
    "ankle_side": ("ankle_eversion",),
    "toes": ("toes",),
    "pelvis": ("pelvis_tilt",),
    "pelvis_side": ("pelvis_obliquity",),
    "pelvis_twist": ("pelvis_rotation",),
    "trunk_twist": ("lumbar_rotation", "thoracic_rotation"),
    "trunk": ("lumbar", "thoracic"),
    "neck": ("neck", "head"),
    "arm": ("shoulder_extension",),
    "elbow": ("elbow",),
    "arm_side": ("shoulder_abduction", "shoulder_rotation", "wrist"),
}
_GROUP = [next((group for group, starts in _GROUPS.items() if name.startswith(starts)), "") for name in NAMES]
_CARRIAGE = [group in ("pelvis", "trunk") for group in _GROUP]
_LEANING = {"pelvis_tilt": 0.5, "lumbar_flexion": 0.3, "thoracic_flexion": 0.2}
_LEANING |= {"neck_flexion": -0.4, "head_flexion": -0.6}
_SWINGING = both("shoulder_extension") + both("elbow_extension")
_SPRING_REACH = 1.0266
"""The pendulum's leg, before its slack, over the standing height of the centre of mass."""
_CLEARANCE = 0.016
_LEAST_PUSH = 0.015
"""In leg lengths and body weights. Barriers are soft, so each stands this far inside its limit."""
_JOINT_MARGIN, _TORQUE_MARGIN = np.radians(2), 0.95


def standing_posture(model: Model, lean: float) -> Array:
    """Upright but for the chest's `lean`, with the head level and the arms hanging."""
    posture = np.zeros(DOF)
    for name, share in _LEANING.items():
        posture[INDEX[name]] = share * lean
    posture[both("hip_extension")] = -posture[INDEX["pelvis_tilt"]]
    posture[both("shoulder_abduction")] = model.body.arm_spread + 0.03
    posture[both("shoulder_extension")], posture[both("elbow_extension")] = 0.06 - lean, -0.38
    return posture


@dataclass(frozen=True)
class Condition:
    """What the body can do."""

    effort: float
    """The torque, in N m, that the effort costs count as one."""
    limits: Array
    """(ACTUATED,): the most torque."""
    weakness: Array
    """(ACTUATED,): how many times harder than usual a torque is."""
    ranges: Array
    """(2, DOF)"""
    friction: float
    lean: float
    """How far forward the chest tilts in standing, to balance a load."""
    composure: float
    """1 for a walker at ease; less for one who gives up a still trunk to spare the legs."""


def ground_for(model: Model, gravity: float, friction: float, weights: Mapping[str, float]) -> Ground:
    height = _SPRING_REACH * model.centre[2]
    spring = weights["spring.stiffness"] * model.mass * gravity / height
    return Ground(friction, spring, height * (1 + weights["spring.slack"]))


def _by_joint(weights: Mapping[str, float], kind: str, schedule: Schedule) -> Array:
    """(nodes + 1, DOF). A leg's weight may be another in its swing."""
    stance = np.array([weights.get(f"{kind}.{group}", 0.0) for group in _GROUP])
    swing = np.array([weights.get(f"{kind}.{g}.swing", usual) for g, usual in zip(_GROUP, stance, strict=True)])
    sides = [SIDES.index(name[-1]) if "." in name else 0 for name in NAMES]
    return np.where(schedule.standing[:, sides], stance, swing)


def _readiness(schedule: Schedule) -> Array:
    """(nodes + 1, 2): for each foot, how much of its double support has passed since it landed, or is left."""
    ends, period = np.cumsum(np.resize(schedule.durations, 8)), np.resize(schedule.durations, 8).sum()
    offs, strikes = ends[[0, 4]], ends[[2, 6]]
    times = (schedule.times + np.maximum(schedule.intervals, schedule.interval / 2) / 2)[:, None]
    since, until, double = (times - strikes) % period, (offs - times) % period, (offs[::-1] - strikes) % period
    return np.minimum(np.minimum(since / double, until / double[::-1]), 1)


def gait_costs(model: Model, schedule: Schedule, condition: Condition, weights: Mapping[str, float]) -> list[Cost]:
    """What makes one walk better than another."""
    share = (schedule.intervals / schedule.durations.sum())[:, None]
    weight, leg = model.mass * schedule.gravity, model.body.leg
    beat = np.sqrt(leg / schedule.gravity)
    effort = _by_joint(weights, "torque", schedule)[:, FLOATING:] * (condition.weakness / condition.effort) ** 2
    smooth = _by_joint(weights, "acceleration", schedule) * beat**4
    smooth[:, :SLIDES] = (
        np.array([weights["acceleration.level"]] * 2 + [weights["acceleration.up"]]) / schedule.gravity**2
    )
    names = ("shear", "shear", "vertical", "roll", "pitch", "twist")
    force = np.array([weights[f"force.{name}"] for name in names]) / (weight * np.repeat([1, leg], 3)) ** 2
    # An impulse counts as the force that would deliver it within one interval.
    pressing = np.where(share > 0, share, 1 / (schedule.interval * schedule.durations.sum()))
    # Force is dear on a foot that has just landed or is about to leave, so the weight passes over gradually.
    handover = weights["force.handover"] * (1 / _readiness(schedule) - 1) ** 2
    spring = np.array([weights["spring.level"]] * 2 + [weights["spring.up"]]) / weight**2
    poise = np.array([weights[f"poise.{name}"] for name in ("bank", "pitch", "heading", "gaze", "gaze", "gaze")])
    heel = schedule.landing & (schedule.phases % 4 == 3)[:, None]
    speeds = np.tile(np.repeat([beat / leg, beat], 3), FRAMES) ** 2 * (not schedule.impacts)
    standing, calm = standing_posture(model, condition.lean), np.where(_CARRIAGE, condition.composure, 1)
    poise[:3] *= condition.composure
    posture, speed = (calm * _by_joint(weights, kind, schedule) for kind in ("posture", "speed"))
    return [
        Cost("torque", "torque", share * effort),
        Cost("posture", "configuration", share * posture, standing),
        Cost("joint speed", "velocity", share * speed * beat**2),
        Cost("smoothness", "acceleration", share * smooth),
        Cost("poise", "poise", share * poise, np.sin(condition.lean) * np.eye(6)[1]),
        Cost("counterswing", "counterswing", share * weights["counterswing"], standing[_SWINGING]),
        Cost("contact force", "wrench", pressing * np.tile(force, FRAMES)),
        Cost("handover", "wrench", share * np.kron(handover, [1, 1, 1, 0, 0, 0] * 2) / weight**2),
        Cost("pendulum", "spring", share * np.kron(schedule.standing, spring)),
        Cost("stance knee", "loaded_knee", share * weights["stance_knee"] / weight**2),
        Cost("soft landing", "slip", heel * speeds * weights["landing"]),
    ]


def cone_rows(schedule: Schedule) -> Array:
    """(nodes + 1, cone): the margins that apply. An edge takes no moment about itself, so it cannot tip over it."""
    limited = [row for rows in MARGINS.values() for row in rows]
    rows = schedule.held.reshape(-1, FRAMES, 6)[..., limited].reshape(len(schedule.held), -1)
    rows[-1] = False
    return rows


def limit_costs(model: Model, schedule: Schedule, condition: Condition, firmness: float = 1.0) -> list[Cost]:
    """What any walk must keep to, as barriers."""
    share = firmness * (schedule.intervals / schedule.durations.sum())[:, None]
    weight, leg = model.mass * schedule.gravity, model.body.leg
    lengths = np.tile(np.repeat([leg, 5.0], 3), FRAMES) ** -2.0
    heights = np.zeros((len(share), 2, 3, 3))
    heights[..., 2] = 1
    # A point that a contact holds is left to it.
    heights[:, :, 0] *= ~schedule.touching[:, ::2, None]
    heights[:, :, 1] *= ~schedule.held.reshape(-1, 2, 2, 6)[..., 4].any(axis=2)[..., None]
    heights[:, :, 2] *= ~schedule.touching[:, 1::2, None]
    arch = np.minimum(1.5 * np.sin(np.pi * schedule.swung), 1)
    floor = np.repeat(_CLEARANCE * leg * arch, 9, axis=1)
    # A swinging foot keeps to its own side of the other.
    sides = np.outer(OUTWARD, np.tile([0, 1, 0], 3)).ravel()
    lane = 0.75 * least_gap(model.body) + np.repeat(-schedule.footholds.prints[::-1, 1] * np.flip(OUTWARD), 9)
    unit = weight * np.where(share > 0, 1.0, schedule.interval)
    pressing = firmness * schedule.interval / schedule.durations.sum() * cone_rows(schedule)
    most, (low, high) = _TORQUE_MARGIN * condition.limits, condition.ranges.copy()
    low[both("shoulder_abduction")] = model.body.arm_spread - 0.03
    low[INDEX["knee_flexion.L"]] += _JOINT_MARGIN
    low[INDEX["knee_flexion.R"]] += _JOINT_MARGIN
    return [
        Cost("footholds", "misplacement", schedule.landing * lengths * 3e3),
        Cost("ground avoidance", "soles", share * heights.reshape(-1, 18) * 3e3 / leg**2, floor, np.inf),
        Cost(
            "feet apart",
            "soles",
            share * np.repeat(~schedule.standing, 9, axis=1) * abs(sides) * 300 / leg**2,
            np.where(sides > 0, lane, -np.inf),
            np.where(sides < 0, -lane, np.inf),
        ),
        Cost("friction cones", "cone", pressing * 30 / unit**2, _LEAST_PUSH * unit, np.inf),
        Cost("joint limits", "configuration", share * 100, low + _JOINT_MARGIN, high - _JOINT_MARGIN),
        Cost("torque limits", "torque", share * 100 / condition.limits**2, -most, most),
    ]
