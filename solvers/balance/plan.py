"""From a scenario to a body, its work and its stepping pattern."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..blending.cycles import Cycle, Library
from ..body.humanoid import GRAVITY, SIDES
from ..refusal import NoSolution, Refusal
from ..scenario import Scenario
from ..solution import Task
from . import models, pattern
from .chain import Chain
from .pattern import Stage
from .splines import Knots
from .work import Work, plan_work

_MOST_SOLVED_STEPS = 6
"""From rest to rest. A longer walk repeats a stride from the middle of these."""
_STEP, _PERIOD = 0.67, 1.12
"""An adult's step in metres and stride in seconds, with no effort."""
_STEP_RANGE = (0.15, 0.9)
_PERIOD_RANGE = (0.7, 3.0)
_TIPTOE = 0.45
"""The lean of the ground's force, in radians, beyond which the heels stay up."""


def _lameness(scenario: Scenario) -> float:
    return min(0.5 * scenario["stiffness"] + scenario["weakness"], 1.0)


@dataclass(frozen=True)
class Plan:
    scenario: Scenario
    chain: Chain
    work: Work
    stages: tuple[Stage, ...]
    periodic: bool
    step: float
    """The mean step's length."""
    walk: Cycle
    """The library's, blended for that length."""
    rest: Array
    tilt: float
    """How far the ground's mean force leans ahead of its normal."""
    timed: bool
    """Whether the total duration is given."""
    repeats: int = 0
    """How many more times than once the stride of `splice` is walked."""

    @property
    def model(self) -> str:
        return self.scenario["model"]

    @property
    def tiptoe(self) -> bool:
        return not any(pattern.FLAT in stage.contacts for stage in self.stages)

    @property
    def lameness(self) -> float:
        return _lameness(self.scenario)

    @cached_property
    def knots(self) -> Knots:
        return Knots(np.array([stage.segments for stage in self.stages]), self.periodic)

    @property
    def durations(self) -> Array:
        return np.array([stage.duration for stage in self.stages])

    @property
    def travel(self) -> Array:
        """(freedoms,): what a stride adds to each."""
        return np.array([2 * self.step * (f.slides and f.axis == 0) for f in self.chain.freedoms])

    @property
    def splice(self) -> tuple[int, int]:
        """The stage that the repeated stride starts with, and the one after its last."""
        starts = [index for index, stage in enumerate(self.stages) if stage.name == "heel-off"]
        return starts[1], starts[3]

    @property
    def prints(self) -> int:
        return 2 if self.periodic else max(max(stage.prints) for stage in self.stages) + 1

    def footprint(self, numbers: Array) -> tuple[Array, Array]:
        """The variable behind each of the stages' print `numbers`, and how far it is moved ahead."""
        return numbers % self.prints, numbers // self.prints * 2 * self.step

    @cached_property
    def strengths(self) -> dict[str, float]:
        """Each joint's most torque, in newton metres."""
        scenario, chain = self.scenario, self.chain
        scale, weak = scenario["strength"] * chain.masses.total * chain.body.size, SIDES[scenario["side"] == "right"]
        most = {} if self.model == "planar" else {"back": scale * models.STRENGTHS["back"], "back side": scale * 3.0}
        for side in SIDES:
            for joint, strength in models.STRENGTHS.items():
                lost = scenario["weakness"] if side == weak and joint in ("hip", "knee", "ankle") else 0.0
                most |= {} if joint == "back" else {f"{joint}.{side}": scale * strength * (1 - lost)}
        return most


def _blended(library: Library, step: float) -> Cycle:
    """The mix of the two straight walks whose steps are nearest to an adult's `step`."""
    walks = [c for c in library.cycles if c.velocity[0] > 0 and not c.velocity[1:].any() and not c.runs]
    walks.sort(key=lambda cycle: cycle.velocity[0])
    steps = [cycle.velocity[0] * cycle.period / 2 for cycle in walks]
    weights = [np.interp(step, steps, row) for row in np.eye(len(walks))]
    velocity, period, swings, series = (
        np.tensordot(weights, [getattr(c, name) for c in walks], 1)
        for name in ("velocity", "period", "swings", "series")
    )
    return Cycle(velocity, float(period), swings, series, "blend")


def _chain(task: Task) -> tuple[Chain, Work]:
    scenario, model = task.scenario, task.scenario["model"]
    if 0 < scenario["mass"] < 0.01:
        raise Refusal("mass is too small: give at least 0.01 kg, or 0 for the natural mass.")
    if model == "character":
        body, masses, freedoms = models.character(task.body, scenario["mass"])
    else:
        body, masses, freedoms = (models.spatial if model == "spatial" else models.planar)(scenario["mass"])
    slope = float(np.radians(scenario["slope"])) * (-1 if scenario["work"] == "pull" else 1)
    chosen = None if task.prop_size is None else task.prop_size * body.size / task.body.size
    work = plan_work(scenario, body, masses.total * GRAVITY, slope, chosen)
    ranges = {"pelvis bend": (slope - (0.1 if scenario["work"] == "deliver" else 0.6), 1.6)}
    if scenario["stiffness"]:
        knee = f"knee bend.{SIDES[scenario['side'] == 'right']}"
        ranges[knee] = (models.STRAIGHTEST, 1.25 - scenario["stiffness"])
    moves = tuple(f for f in work.freedoms if model != "planar" or (f.axis == 1) != f.slides)
    return Chain(body, masses, models.limited(freedoms, ranges) + moves, slope, work.applied, work.load), work


def _tilt(scenario: Scenario, chain: Chain) -> float:
    """Over a stride, or from rest to rest, the ground's mean force is the static one: it must lie in the cone."""
    weight = chain.weight + GRAVITY * scenario["load"]
    along, _, normal = weight * chain.up - sum((applied.force for applied in chain.applied), np.zeros(3))
    if abs(along) > scenario["friction"] * normal:
        raise NoSolution(
            f"The friction limit cannot be met, since the feet would slip under {abs(along):.0f} N along the ground "
            f"with {max(normal, 0):.0f} N pressing on it: raise the friction well above "
            f"{abs(along) / max(normal, 1e-9):.2f}, or lessen the force or the slope."
        )
    return float(np.arctan2(along, normal))


def _check_steps(scenario: Scenario, periodic: bool) -> None:
    steps, kind, model = scenario["steps"], scenario["work"], scenario["model"]
    works = {"spatial": ("walk",), "planar": ("walk", "push", "deliver")}.get(model)
    if (works and kind not in works) or (kind == "deliver" and not works):
        allowed = ", ".join(works) if works else "pick-up or carry"
        raise Refusal(f'The {model} model cannot do work = "{kind}": give {allowed}.')
    if scenario["loop"] and not periodic:
        raise Refusal('Only a steady stride can loop: set loop to false, or use the character with ends = "moving".')
    if periodic and steps < 1:
        raise Refusal("steps cannot be 0 for a steady stride: give 1 or more.")
    if not periodic and not (
        2 <= steps <= (_MOST_SOLVED_STEPS if works else steps) or (steps == 0 and kind == "pick-up")
    ):
        spare = ", or 0 only to lift" if kind == "pick-up" else ""
        most = f"to {_MOST_SOLVED_STEPS}" if works else "or more"
        raise Refusal(f"steps cannot be {steps} from rest to rest: give 2 {most}{spare}.")


def _pace(task: Task, chain: Chain, tilt: float, periodic: bool) -> tuple[float, float]:
    """The step's length and the stride's period. Effort shortens the one and lengthens the other."""
    scenario, body = task.scenario, chain.body
    effort = abs(np.tan(tilt - chain.slope)) + 0.45 * abs(np.sin(chain.slope))
    effort += 0.35 * scenario["load"] / chain.masses.total + 0.2 * (scenario["stiffness"] + scenario["weakness"])
    effort = min(effort + (0.0 if periodic else 0.12), 0.6)
    # From rest to rest the first and the last step go half as far; in the papers only the left foot's way counts.
    lengths = scenario["steps"] - (not periodic) if scenario["model"] == "character" else scenario["steps"] // 2 * 2
    step = (
        scenario["distance"] / lengths
        if scenario["distance"] and lengths > 0
        else _STEP * (1 - 0.9 * effort) * body.size
    )
    low, high = np.multiply(_STEP_RANGE, body.size)
    if not low <= step <= high:
        raise Refusal(
            f"distance cannot be {scenario['distance']:g} m in {scenario['steps']} steps on these legs: "
            f"give {low * lengths:.2f} to {high * lengths:.2f} m, or 0, or change steps."
        )
    period = 2 * step / scenario["speed"] if scenario["speed"] else (_PERIOD + 0.45 * effort) * body.tempo
    low, high = np.multiply(_PERIOD_RANGE, body.tempo)
    if not low <= period <= high:
        raise Refusal(
            f"speed cannot be {scenario['speed']:g} m/s with steps of {step:.2f} m: "
            f"give {2 * step / high:.2f} to {2 * step / low:.2f} m/s, or 0, or change distance."
        )
    return step, max(round(period * task.rate), 2) / task.rate if scenario["loop"] else period


def make_plan(task: Task) -> Plan:
    scenario, model, steps = task.scenario, task.scenario["model"], task.scenario["steps"]
    assert task.library
    periodic = model == "character" and scenario["ends"] == "moving" and scenario["work"] != "pick-up"
    _check_steps(scenario, periodic)
    chain, work = _chain(task)
    body, tilt = chain.body, _tilt(scenario, chain)
    step, period = _pace(task, chain, tilt, periodic)
    walk = _blended(task.library, step / body.size)
    landing, toes = float(walk.swings[0, 1]), min(sole.toe_bend for sole in body.soles) > 0
    repeats = 0 if periodic else max(steps - _MOST_SOLVED_STEPS + 1, 0) // 2
    if model == "spatial":
        stages = pattern.papers(steps, pattern.FLAT, pattern.TOES, (0.25, 0.1, 0.6), (0.9, 0.3, 1.6))
    elif model == "planar":
        stages = pattern.papers(steps, pattern.HEEL, pattern.TIP, (0.25, 0.1, 0.35), (0.55, 0.3, 0.7))
    elif periodic:
        stages = [stage for number in (0, 1) for stage in pattern.rolling_step(number, period, landing, toes)]
    else:
        stages = pattern.from_rest_to_rest(steps - 2 * repeats, period, landing, toes, body.tempo) if steps else []
        stages = (pattern.picking_up(body.tempo) if work.kind == "pick-up" else []) + stages
    if model == "character" and toes and tilt > _TIPTOE:
        stages = pattern.on_the_toes(stages)
    stages = pattern.favouring(stages, int(scenario["side"] == "right"), 0.15 * _lameness(scenario))
    timed = bool(scenario["loop"] or scenario["speed"]) and model == "character"
    return Plan(scenario, chain, work, tuple(stages), periodic, step, walk, task.library.rest, tilt, timed, repeats)
