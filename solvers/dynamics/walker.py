"""From a scenario's values to a body, its footholds and its timing."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..blending.blend import Mixer
from ..body.humanoid import ADULT, ADULT_HEIGHT, GRAVITY, JOINT, Body, pair
from ..body.masses import natural_mass, neutral_places
from ..planting.footprints import least_gap
from ..refusal import Refusal
from ..scenario import Scenario
from .model import ACTUATED, FLOATING, INDEX, Model, build_model, joint_ranges, strengths, symmetric
from .phases import ROLLING, Footholds, Schedule
from .poses import stride_timing
from .walk_costs import Condition

PACK = np.array([0.18, 0.30, 0.42])
PACK_CENTRE = np.array([-0.2, 0.0, 0.0])
"""An adult's backpack: its size, and its place from the chest's joint."""
INTERVAL = 0.02
"""About how long an adult's node lasts on Earth."""
_SPEEDS = (0.4, 2.0)
_STEPS = (0.25, 0.92)
"""What an adult can walk, in m/s and m."""
_STEP_WIDTH, _TOE_OUT = 0.10, np.radians(6)
_STOUT_STEP, _STOUT_ARMS = 0.13, 0.16
"""How much further apart the feet are, and the arms from the trunk, for twice the natural mass."""
_EARLIER_HEEL_OFF = 0.29
"""The share of single support by which the heel rises sooner for each m/s, as in the adult norms' foot pitch."""
_LIMP = 0.3
"""The share of its single support that a wholly useless leg hands to the other."""
_LEAST_COMPOSURE = 0.03
_LONGEST_FOOT, _WIDEST_HIPS = 0.5, 0.6
"""In leg lengths. An adult's are 0.28 and 0.2."""
_AILING = {"hip": "hip_extension", "knee": "knee_flexion", "ankle": "ankle_plantarflexion"}
_IN_A_WALK = {"hip": (-32, 22), "knee": (0, 68), "ankle": (-18, 25)}
_RIGID = {"hip": (-14, 8), "knee": (0, 14), "ankle": (-6, 6)}
"""A joint's range in degrees with a stiffness near 0, and with one of 1."""


@dataclass(frozen=True)
class Walker:
    scenario: Scenario
    model: Model
    """With the load."""
    own_mass: float
    girth: float
    """0 at the natural mass or less, and 1 from twice that."""
    speed: float
    tempo: float
    """This walker's durations over an adult's on Earth, at an equal Froude number."""

    @property
    def adult_speed(self) -> float:
        return self.speed * self.tempo / self.model.body.size

    @property
    def impairment(self) -> float:
        return float(max(self.scenario["weakness"], self.scenario["stiffness"]))

    @property
    def bad_side(self) -> int:
        return int(self.scenario["side"] == "right")


def _walkable(character: Body) -> Body:
    """A cartoon's feet and hips are cut down to what its legs can swing; the gait is suited to the real ones after."""
    body = symmetric(character)
    sole, offsets = body.soles[0], body.offsets.copy()
    share = min(_LONGEST_FOOT * body.leg / (sole.tip - sole.heel), 1)
    offsets[pair("toe"), 0] *= share
    narrower = min(_WIDEST_HIPS * body.leg / max(body.hip_width, 1e-9), 1)
    offsets[pair("thigh"), 1] *= narrower
    sole = replace(sole, heel=share * sole.heel, tip=share * sole.tip, half_width=narrower * sole.half_width)
    return replace(body, offsets=offsets, soles=(sole, sole))


def make_walker(scenario: Scenario, character: Body, pace: float) -> Walker:
    """`pace` is the adult's natural speed."""
    if 0 < scenario["stature"] < 0.2:
        raise Refusal(f"stature cannot be {scenario['stature']:g}: give 0.2 m or more, or 0 for the character's.")
    body = ADULT.scaled(scenario["stature"] / ADULT_HEIGHT) if scenario["stature"] else _walkable(character)
    usual = natural_mass(body)
    if scenario["mass"] and not usual / 20 <= scenario["mass"] <= usual * 20:
        raise Refusal(
            f"mass cannot be {scenario['mass']:g} at this size: give {usual / 20:.2g} to {usual * 20:.0f} kg, or 0."
        )
    own_mass, load = scenario["mass"] or scenario["build"] * usual, scenario["load"]
    girth = float(np.clip(own_mass / usual - 1, 0, 1))
    model = build_model(replace(body, arm_spread=body.arm_spread + _STOUT_ARMS * girth), own_mass)
    if load:
        squares = (PACK * body.size) ** 2
        model = model.with_mass(
            JOINT["chest"], load, PACK_CENTRE * body.size, load * np.diag(squares.sum() - squares) / 12
        )
    tempo = float(np.sqrt(body.size * GRAVITY / scenario["gravity"]))
    slowest, fastest = np.array(_SPEEDS) * body.size / tempo
    speed = scenario["speed"] or scenario["pace"] * pace * body.size / tempo
    if not slowest <= speed <= fastest:
        raise Refusal(
            f"speed cannot be {speed:g} for this body in this gravity: give {slowest:.2f} to {fastest:.2f} m/s, or 0."
        )
    return Walker(scenario, model, own_mass, girth, speed, tempo)


def _lean(walker: Walker) -> float:
    """The tilt about the hips that brings the upper body's centre back to where it was without the load."""
    model, legs = walker.model, [joint for part in ("thigh", "shin", "foot", "toe") for joint in pair(part)]
    heights = neutral_places(model.body)[:, 2] + model.centres[:, 2]
    behind = -walker.scenario["load"] * PACK_CENTRE[0] * model.body.size
    return float(np.arctan2(behind, np.delete(model.masses * heights, legs).sum()))


def condition_of(walker: Walker) -> Condition:
    scenario, body = walker.scenario, walker.model.body
    # Half of a difference in build is muscle.
    muscle = np.sqrt(walker.own_mass * natural_mass(body))
    weakness, ranges = np.ones(ACTUATED), joint_ranges()
    joint, stiffness = scenario["joint"], scenario["stiffness"]
    ailing = INDEX[f"{_AILING[joint]}.{'LR'[walker.bad_side]}"]
    weakness[ailing - FLOATING] = 1 / (1 - scenario["weakness"])
    if stiffness:
        ranges[:, ailing] = np.radians(
            np.multiply(_IN_A_WALK[joint], 1 - stiffness) + np.multiply(_RIGID[joint], stiffness)
        )
    # Effort is felt partly against what must be borne, and partly against what the muscles are used to.
    effort = np.sqrt(walker.model.mass * scenario["gravity"] * natural_mass(body) * GRAVITY) * body.leg
    limits = strengths(muscle, body) / weakness
    composure = _LEAST_COMPOSURE**walker.impairment
    return Condition(effort, limits, weakness, ranges, scenario["friction"], _lean(walker), composure)


def _footholds(walker: Walker, period: float) -> Footholds:
    scenario, body = walker.scenario, walker.model.body
    step = scenario["step_length"] or walker.speed * period / 2
    shortest, longest = np.array(_STEPS) * body.size
    if not shortest <= step <= longest:
        raise Refusal(f"step_length cannot be {step:g} on these legs: give {shortest:.2f} to {longest:.2f} m, or 0.")
    usual = max(body.hip_width - (ADULT.hip_width - _STEP_WIDTH) * body.size, 1.1 * least_gap(body))
    usual += _STOUT_STEP * walker.girth * body.size
    width, widest = scenario["step_width"] or usual, usual + 0.3 * body.size
    if not least_gap(body) <= width <= widest:
        raise Refusal(
            f"step_width cannot be {width:g} on these legs: give {least_gap(body):.3f} to {widest:.2f} m, or 0."
        )
    return Footholds(np.array([[-step, width / 2, _TOE_OUT], [0, -width / 2, -_TOE_OUT]]), 2 * step)


def _durations(walker: Walker, period: float, double: float, weights: Mapping[str, float]) -> Array:
    """One step's phases, or with an impairment both steps'."""
    heel_off = weights["timing.heel_off"] - _EARLIER_HEEL_OFF * (walker.adult_speed - 1.2)
    flat, steps = weights["timing.foot_flat"] * double, []
    for side in (1, 0) if walker.impairment else (1,):
        ails = side == walker.bad_side
        single = (0.5 - double) * (1 + _LIMP * walker.impairment * (-1 if ails else 1))
        # A weak calf cannot lift the heel while its leg bears all the weight.
        late = walker.scenario["weakness"] if ails and walker.scenario["joint"] == "ankle" else 0
        rises = np.clip(heel_off + late, 0.4, 0.92)
        steps += [double - flat, rises * single, (1 - rises) * single, flat]
    return period * np.array(steps)


def schedule_of(walker: Walker, mixer: Mixer, weights: Mapping[str, float], interval: float = INTERVAL) -> Schedule:
    period, double = stride_timing(mixer, min(walker.adult_speed, 1.95))
    footholds = _footholds(walker, period * walker.tempo)
    period = footholds.stride / walker.speed
    # A slow cycle moves slowly, so its nodes may be longer.
    interval *= np.sqrt(walker.tempo * period / 1.1)
    durations = _durations(walker, period, double, weights)
    return Schedule(ROLLING, durations, footholds, walker.scenario["gravity"], interval, walker.scenario["impacts"])
