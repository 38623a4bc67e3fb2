"""A first guess for the solver, from configurations alone."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from .contacts import ROWS
from .model import ACTUATED, DOF, FLOATING
from .phases import Schedule
from .shooting import Engine


def first_guess(engine: Engine, schedule: Schedule, curve: Callable[[Array], Array]) -> tuple[Array, Array]:
    """States along `curve`, which maps progress through the phases to configurations, and torques that suit them."""
    flowing = schedule.intervals > 0
    lasts, progress = schedule.intervals[flowing], schedule.progress[flowing]
    before = np.append(progress[-1] - len(schedule.durations), progress)
    configurations = curve(np.append(before, len(schedule.durations)))
    velocities = np.diff(configurations, axis=0) / np.append(lasts[-1], lasts)[:, None]
    states = np.hstack([configurations[1:], velocities])[np.cumsum(flowing) - flowing]

    controls, weight = np.zeros((len(schedule.nodes), ACTUATED)), engine.model.mass * schedule.gravity
    for index, node in enumerate(schedule.nodes):
        if node.duration:
            matrix, bias = engine.dynamics.system(node, states[index])
            inverse = np.linalg.inv(matrix)
            wanted = np.append((states[index + 1, DOF:] - states[index, DOF:]) / node.duration, np.zeros(ROWS))
            # Two feet can brace against each other at no acceleration, so small forces are preferred.
            scales = np.where(node.unknowns < DOF, 0.1 / schedule.gravity, 1 / weight)
            effects = np.vstack([scales[:, None] * inverse[:, FLOATING:DOF], 5 / weight * np.eye(ACTUATED)])
            misses = np.append(scales * (wanted[node.unknowns] + inverse @ bias), np.zeros(ACTUATED))
            controls[index] = np.linalg.lstsq(effects, misses, rcond=None)[0]
    return states, controls
