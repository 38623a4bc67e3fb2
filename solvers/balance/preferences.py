"""What holds the variables themselves: joint limits, the first and last states, and nearness to the first guess."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..body.humanoid import OUTWARD
from .plan import Plan

_NEAR = {
    # How far a freedom strays from the guess for a unit of cost: on the whole, and in the shape of its curve.
    "x": (np.inf, 0.04),
    "y": (0.1, 0.03),
    "z": (0.1, 0.03),
    "pelvis turn": (0.06, 0.08),
    "pelvis side": (0.06, 0.05),
    "pelvis bend": (0.1, 0.04),
    "back": (0.05, 0.03),
    "chest": (0.05, 0.03),
    "neck": (0.05, 0.03),
    "hip bend": (0.4, 0.2),
    "hip": (0.15, 0.1),
    "knee": (0.15, 0.2),
    "ankle": (0.4, 0.3),
    "shoulder bend": (0.25, 0.12),
    "shoulder": (0.12, 0.08),
    "elbow": (0.25, 0.15),
    "prop turn": (0.1, 0.05),
    "prop": (np.inf, 0.03),
}
_RHYTHM = 8.0
"""Radians a second: what turns a curve's speed and acceleration into the size of its shape."""
_PAPERS_SHARE = {"character": 1.0, "spatial": 0.3, "planar": 0.15}
"""The papers' costs leave most joints undetermined, so a faint pull settles them."""
_TIED = 1e9
"""Holds the two ends of a repeated stride together to about a micrometre."""
_DELIVERY = (0.45, 0.95)
"""The height of the box's centre where it is taken and where it is left."""


@dataclass(frozen=True)
class Unknowns:
    """The programme's variables by name: views of one vector."""

    controls: Array
    durations: Array
    prints: Array
    slacks: Array


def _near(name: str) -> tuple[float, float]:
    name = name.split(".")[0]
    return _NEAR.get(name) or _NEAR[name.split()[0]]


def ties(plan: Plan, numbers: Unknowns) -> tuple[Array, Array, Array]:
    """Variables at the start of a stride that is to repeat, the same at its end, and what the stride adds to each."""
    if not plan.repeats:
        return np.zeros(0, int), np.zeros(0, int), np.zeros(0)
    ends = []
    for stage in plan.splice:
        points = plan.knots.controls(plan.knots.counts[:stage].sum(keepdims=True))[0][0, :3]
        standing = max(plan.stages[stage].prints)
        own = (numbers.controls[points], numbers.durations[stage - 1 : stage + 1], numbers.prints[standing:][:2])
        ends.append(np.concatenate([part.ravel() for part in own]))
    return ends[0], ends[1], np.concatenate([np.tile(plan.travel, 3), [0, 0], [2 * plan.step, 0, 0] * 2])


def quadratic(plan: Plan, numbers: Unknowns) -> Array:
    """The matrix of the cost of leaving the first guess. `numbers` holds each variable's index."""
    body, knots, (segments, shares) = plan.chain.body, plan.knots, plan.knots.grid(4)
    matrix = np.zeros((numbers.slacks[-1] + 1,) * 2)
    lengths = (plan.durations / knots.counts)[knots.stages[segments]] / 4 / body.tempo
    value, speed, acceleration = (m.T * lengths @ m for m in knots.matrices(plan.durations, segments, shares)[0])
    rhythm = _RHYTHM / body.tempo
    shape = speed / rhythm**2 + 0.3 * acceleration / rhythm**4
    for freedom, own in zip(plan.chain.freedoms, numbers.controls.T, strict=True):
        whole, curve = np.multiply(_near(freedom.name), body.size if freedom.slides else 1.0)
        matrix[np.ix_(own, own)] = value / whole**2 + shape / curve**2
    matrix[numbers.prints, numbers.prints] = [0.1 / (0.1 * body.size) ** 2, 0.3 / (0.05 * body.size) ** 2, 1 / 0.05**2]
    if plan.model == "planar":
        # The stability cost grows with the square of a step, and would spend the whole distance on one.
        matrix[numbers.prints[:, 0], numbers.prints[:, 0]] *= 20
    matrix[numbers.durations, numbers.durations] = (
        1 / ((0.5 if plan.model == "character" else 3.0) * plan.durations) ** 2
    )
    if plan.model == "character":
        matrix[np.ix_(numbers.durations, numbers.durations)] += (
            1 / ((0.0005 if plan.timed else 0.04) * plan.durations.sum()) ** 2
        )
    first, second, _ = ties(plan, numbers)
    for rows, columns, sign in ((first, first, 1), (second, second, 1), (first, second, -1), (second, first, -1)):
        matrix[rows, columns] += sign * _TIED
    return _PAPERS_SHARE[plan.model] * matrix


def _footprints(plan: Plan, guess: Array) -> Array:
    """(2, prints, 3): the first and last are given, and each keeps to its side."""
    body, (low, high) = plan.chain.body, np.stack([guess - np.inf, guess + np.inf])
    for side, (outward, sole) in enumerate(zip(OUTWARD, body.soles, strict=True)):
        ends = outward * np.array([[sole.half_width - 0.3 * sole.heel, -0.05], [0.4 * body.size + body.hip_width, 0.3]])
        low[side::2, 1:], high[side::2, 1:] = ends.min(axis=0), ends.max(axis=0)
        if plan.model == "planar":
            low[side::2, 1:] = high[side::2, 1:] = (outward * body.hip_width / 2, 0)
    last = plan.prints - 1
    if plan.model != "character":
        left = last // 2 * 2
        low[0] = high[0] = 0
        for number in (2, left):
            low[number] = high[number] = (guess[2, 0] + (number - 2) * plan.step, body.hip_width / 2, 0)
    else:
        given = (
            {0: 0.0} if plan.periodic else dict.fromkeys((last - 1, last), max(last - 2, 0) * plan.step) | {0: 0, 1: 0}
        )
        for number, ahead in given.items():
            low[number, 0] = high[number, 0] = guess[0, 0] + ahead
    return np.stack([low, high])


def _hold_prop(plan: Plan, guess: Unknowns, controls: Array) -> None:
    """A box stays where it is until it is borne, and a delivery has both its ends given."""
    chain, load = plan.chain, plan.work.load
    own = [index for name, index in chain.index.items() if name.startswith("prop")]
    if plan.work.kind == "pick-up" and load:
        resting = np.flatnonzero([plan.stages[stage].borne[0] < 1 for stage in plan.knots.stages])
        controls[0, :, chain.index["prop z"]] = load.size[2] / 2
        waiting = (guess.controls[0, own[0]], 0, load.size[2] / 2, 0)
        controls[np.ix_(np.arange(2), np.unique(plan.knots.controls(resting)[0]), np.array(own))] = waiting
    if plan.work.kind == "deliver":
        start = guess.prints[2, 0] + 0.05
        controls[:, 0, own], controls[:, -1, own] = (
            (start, _DELIVERY[0]),
            (start + (plan.prints - 3) * plan.step, _DELIVERY[1]),
        )


def bounds(plan: Plan, numbers: Unknowns, guess: Unknowns) -> Array:
    """(2, variables). A spline stays within its control points' range, so the joints' limits hold at all times."""
    limits = np.array([(f.low, f.high) for f in plan.chain.freedoms]).T
    controls = np.repeat(limits[:, None], len(numbers.controls), axis=1)
    _hold_prop(plan, guess, controls)
    found = np.empty((2, numbers.slacks[-1] + 1))
    found[:, numbers.controls], found[:, numbers.prints] = controls, _footprints(plan, guess.prints)
    found[:, numbers.durations] = np.array([(stage.shortest, stage.longest) for stage in plan.stages]).T
    found[:, numbers.slacks] = [[0], [np.inf]]
    return found
