"""A solved cycle, and the curves that a gait laboratory would draw from it."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, resample
from ..body import rotations as rot
from .fddp import Iterate
from .model import AHEAD, FLOATING, INDEX, MIRROR, Model
from .phases import Footholds, Schedule
from .signals import SIGNAL


@dataclass(frozen=True)
class Gait:
    """Arrays have a row for each node of a whole cycle. `configurations` has one more, for its end."""

    model: Model
    gravity: float
    durations: Array
    """(8,)"""
    footholds: Footholds
    intervals: Array
    configurations: Array
    torques: Array
    forces: Array
    """(nodes, 2, 3): on each foot, in the world. An impact's impulse is spread over the interval after it."""
    pressure: Array
    """(nodes, 3): the centre of pressure."""
    centres: Array
    solved: Iterate

    @property
    def period(self) -> float:
        return float(self.durations.sum())

    @property
    def times(self) -> Array:
        return np.cumsum(self.intervals) - self.intervals

    @property
    def speed(self) -> float:
        return self.footholds.stride / self.period

    @property
    def swings(self) -> Array:
        """(2, 2): the times of foot off and of heel strike, for the left foot and the right."""
        return np.cumsum(self.durations).reshape(2, 4)[:, [0, 2]]

    def over_cycle(self, values: Array, side: int) -> Array:
        """`values` (nodes, ...) at each hundredth of the cycle from that foot's heel strike."""
        times = (self.swings[side, 1] + np.arange(100) / 100 * self.period) % self.period
        return resample(times, np.append(self.times, self.period), np.concatenate([values, values[:1]]))

    def curves(self, side: int) -> dict[str, Array]:
        """One leg's angles in degrees, moments in N m/kg and forces in body weights, named as in the norms' tables."""
        suffix, outward = (".L", 1) if side == 0 else (".R", -1)
        angles = np.degrees(self.over_cycle(self.configurations[:-1], side))
        torques = self.over_cycle(self.torques, side) / self.model.mass
        forces = self.over_cycle(self.forces[:, side], side) / (self.model.mass * self.gravity)
        curves = {name: sign * angles[:, INDEX[ours + suffix]] for name, (ours, sign) in _ANGLES.items()}
        curves["pelvis_tilt"] = angles[:, INDEX["pelvis_tilt"]]
        curves["pelvis_obliquity"] = outward * angles[:, INDEX["pelvis_obliquity"]]
        curves["pelvis_rotation"] = -outward * angles[:, INDEX["pelvis_rotation"]]
        curves |= {name: sign * torques[:, INDEX[ours + suffix] - FLOATING] for name, (ours, sign) in _MOMENTS.items()}
        return curves | {
            "grf_forward": forces[:, 0],
            "grf_medial": -outward * forces[:, 1],
            "grf_vertical": forces[:, 2],
        }

    def at(self, progress: Array) -> Array:
        """Configurations at `progress` phases from the start, in this cycle or any other."""
        times = np.interp(progress % 8, np.arange(9), np.append(0, np.cumsum(self.durations)))
        within = resample(times, np.append(self.times, self.period), self.configurations)
        return within + (progress // 8 * self.footholds.stride)[:, None] * AHEAD


_ANGLES = {
    "hip_flexion": ("hip_extension", -1),
    "hip_adduction": ("hip_abduction", -1),
    "hip_rotation": ("hip_rotation", -1),
    "knee_flexion": ("knee_flexion", 1),
    "ankle_dorsiflexion": ("ankle_plantarflexion", -1),
    "ankle_eversion": ("ankle_eversion", 1),
}
_MOMENTS = {
    "hip_extensor_moment": ("hip_extension", 1),
    "hip_abductor_moment": ("hip_abduction", 1),
    "knee_extensor_moment": ("knee_flexion", -1),
    "ankle_plantarflexor_moment": ("ankle_plantarflexion", 1),
    "ankle_evertor_moment": ("ankle_eversion", 1),
}


def _ground(model: Model, schedule: Schedule, readings: Array) -> tuple[Array, Array]:
    """Each foot's force (nodes, 2, 3) and the moment of both about the origin, at the nodes that take time."""
    count = len(schedule.nodes)
    headings = rot.about(rot.Z, np.array([node.prints[:, 2] for node in schedule.nodes]))
    wrenches = rot.turn(headings[:, :, None, None], readings[:count, SIGNAL["wrench"]].reshape(count, 2, 2, 2, 3))
    places = readings[:count, SIGNAL["soles"]].reshape(count, 2, 3, 3)[:, :, ::2]
    forces = wrenches[..., 0, :].sum(axis=2)
    moments = (wrenches[..., 1, :] + np.cross(places, wrenches[..., 0, :])).sum(axis=(1, 2))
    flowing = schedule.intervals[:count] > 0
    for values in (forces, moments):
        for impact in np.flatnonzero(~flowing):
            values[impact + 1] += values[impact] / schedule.intervals[impact + 1]
    return forces[flowing], moments[flowing]


def gait_of(model: Model, schedule: Schedule, solved: Iterate, readings: Array) -> Gait:
    """The whole cycle; a single step is followed by its mirror image."""
    flowing = schedule.intervals > 0
    forces, moments = _ground(model, schedule, readings)
    pressure = np.cross(rot.Z, moments) / np.maximum(forces[..., 2].sum(axis=1, keepdims=True), 1e-9)
    configurations, torques, centres = (
        readings[flowing, SIGNAL[name]] for name in ("configuration", "torque", "centre")
    )
    end, intervals = readings[-1:, SIGNAL["configuration"]], schedule.intervals[flowing]
    if len(schedule.durations) == 4:
        step, across = schedule.footholds.stride / 2, np.array([1, -1, 1])
        configurations = np.vstack([configurations, configurations @ MIRROR + step * AHEAD])
        end, intervals = end @ MIRROR + step * AHEAD, np.tile(intervals, 2)
        torques = np.vstack([torques, torques @ MIRROR[FLOATING:, FLOATING:]])
        forces = np.vstack([forces, forces[:, ::-1] * across])
        pressure, centres = (np.vstack([at, at * across + step * rot.X]) for at in (pressure, centres))
    timing = (schedule.gravity, np.resize(schedule.durations, 8), schedule.footholds, intervals)
    return Gait(model, *timing, np.vstack([configurations, end]), torques, forces, pressure, centres, solved)
