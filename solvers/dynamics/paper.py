"""`ddp-paper`: the six costs of Boukheddimi et al. 2019, section V, over one cycle from a given first state."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, resample
from ..refusal import NoSolution
from . import fddp
from .contacts import POINT, ROWS, TIP, rows_of
from .gait import Gait, gait_of
from .guess import first_guess
from .model import DOF, SLIDES
from .phase_ends import PhaseEnds
from .phases import PAPER, Schedule
from .shooting import Cost, Engine, Shooting
from .signals import Ground

_CENTRE, _FEET, _GROUND, _TOE_SPEED = 1.7e4, 1e3, 5e5, 1e3
"""The text gives these four weights' digits, but not their exponents."""
_TORQUE, _POSTURE, _LAST_POSTURE = 1e-3, 0.1, 10.0
"""Torque is in N m, and posture in degrees."""


def paper_costs(engine: Engine, schedule: Schedule, ends: PhaseEnds) -> list[Cost]:
    """Each aim moves evenly from one phase's end to the next's, since one that jumps there makes the limbs snap."""
    # A state is charged for the interval that led to it.
    seconds, phases = np.append(0, schedule.intervals[:-1])[:, None], np.append(0, schedule.phases[:-1])
    postures = np.vstack([ends.at(np.zeros(1)), ends.postures])
    centres, soles = (
        np.array([engine.signals.of_pose(name, posture, np.zeros(6))[0] for posture in postures])
        for name in ("centre", "soles")
    )

    def aim(keyed: Array) -> Array:
        return resample(schedule.progress, np.arange(len(keyed)), keyed)

    stepping = seconds * np.kron(np.eye(2)[phases // 4], np.repeat([1, 0, 1], 3))
    last = (np.diff(schedule.phases, prepend=0) > 0) & (schedule.phases % 4 == 0)
    toes = np.zeros((len(seconds), ROWS))
    for side, node in enumerate(np.flatnonzero(last)):
        toes[node, rows_of(side, TIP, POINT)] = _TOE_SPEED
    posture = np.where(last, _LAST_POSTURE, _POSTURE)[:, None] * np.degrees(np.arange(DOF) >= SLIDES, dtype=float) ** 2
    return [
        Cost("centre of mass", "centre", seconds * _CENTRE, aim(centres)),
        Cost("feet", "soles", stepping * _FEET, aim(soles)),
        Cost("ground avoidance", "soles", stepping * np.tile([0, 0, _GROUND], 6), aim(soles), np.inf),
        Cost("toe speed", "slip", seconds * toes),
        Cost("torque", "torque", schedule.intervals[:, None] * _TORQUE),
        Cost("posture", "configuration", seconds * posture, aim(postures)),
    ]


def solve_paper(
    engine: Engine, ends: PhaseEnds, schedule: Schedule, watch: Callable[[fddp.Iterate], None] = lambda _: None
) -> Gait:
    """The first guess, and so the first state, is on a spline through the phases' ends."""
    problem = Shooting(engine, schedule.nodes, paper_costs(engine, schedule, ends), Ground())
    solved = fddp.solve(problem, fddp.Iterate(*first_guess(engine, schedule, ends.at)), fddp.Settings(100), watch)
    if not solved.converged:
        raise NoSolution(f"The solve diverged after {solved.iterations} iterations: give the poses of a steadier walk.")
    return gait_of(engine.model, schedule, solved, problem.read(solved.states, solved.controls))


def paper_schedule(ends: PhaseEnds, gravity: float, interval: float, impacts: bool = False) -> Schedule:
    return Schedule(PAPER, ends.durations, ends.footholds, gravity, interval, impacts)
