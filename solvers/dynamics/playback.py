"""A solved cycle as a character's motion: any number of steps, or a loop."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Array, smoothstep
from ..blending.adapt import adapt, keep_hands_clear
from ..body.humanoid import ADULT, Body
from ..body.motion import Motion
from ..planting.floor import LevelFloor
from ..planting.plant import plant
from ..solution import Loop
from .gait import Gait
from .model import AHEAD, SLIDES, symmetric, to_orientations

_LEAST_SAMPLES = 50
"""In a stride, for planting."""
_MARGIN = 2
"""Strides planted on either side of the one that is kept, so that it is periodic."""


@dataclass(frozen=True)
class Playback:
    """`gait` on `body`. If that is not the size that was solved for, it walks at an equal Froude number."""

    gait: Gait
    body: Body

    @property
    def scale(self) -> float:
        return self.body.size / self.gait.model.body.size

    @property
    def period(self) -> float:
        return self.gait.period * float(np.sqrt(self.scale))

    @property
    def travel(self) -> Array:
        return np.array([self.gait.footholds.stride * self.scale, 0, 0])

    def _configurations(self, phases: Array) -> Array:
        gait = self.gait
        known, stride = np.append(gait.times / gait.period, 1), gait.footholds.stride * AHEAD
        on_the_spot = gait.configurations - known[:, None] * stride
        # The paper's problem does not end as it began, so the difference is spread over its cycle.
        on_the_spot -= smoothstep(known)[:, None] * (on_the_spot[-1] - on_the_spot[0])
        on_the_spot[-1] = on_the_spot[0]
        return CubicSpline(known, on_the_spot, bc_type="periodic")(phases) + phases[:, None] * stride

    def _planted(self, phases: Array, period: float) -> Motion:
        """At evenly spaced `phases` of a stride that takes `period`."""
        gait, body, spacing = self.gait, self.body, phases[1] - phases[0]
        between, margin = int(np.ceil(spacing * _LEAST_SAMPLES)), int(np.ceil(_MARGIN / spacing))
        dense = phases[0] + spacing / between * np.arange(-margin * between, (len(phases) + margin) * between)
        configurations = self._configurations(dense)
        pelvis = (configurations[:, :SLIDES] - gait.configurations[0, 0] * AHEAD[:SLIDES]) * self.scale
        pelvis[:, 2] += body.hip_height - gait.model.body.hip_height * self.scale
        strides = np.arange(np.floor(dense[0]) - 1, dense[-1] + 1)[:, None] - dense[0]
        left, right = ((strides + [strike, off + 1]) * period for off, strike in gait.swings / gait.period)
        motion = Motion(body, between / (spacing * period), pelvis, to_orientations(configurations), (left, right))
        if not np.allclose(symmetric(body).offsets, gait.model.body.offsets):
            # The arms are spread already for the body that was solved.
            spread = ADULT.arm_spread + body.arm_spread - gait.model.body.arm_spread
            motion = adapt(replace(motion, body=replace(body, arm_spread=spread)), np.zeros(len(dense)))
            motion = replace(motion, body=body)
        motion = plant(keep_hands_clear(motion), LevelFloor()).every(between)
        kept, end = slice(margin, margin + len(phases)), (len(phases) - 1) / motion.rate
        left, right = (_within(stances - margin / motion.rate, end) for stances in motion.stances)
        return Motion(body, motion.rate, motion.pelvis[kept], motion.orientations[kept], (left, right))

    def steps(self, count: int, rate: float) -> Motion:
        frames = max(int(np.ceil(count * self.period / 2 * rate)), 1)
        return self._planted(np.arange(frames + 1) / (rate * self.period), self.period)

    def loop(self, rate: float) -> Loop:
        """One stride, retimed to the nearest whole number of frames."""
        frames = max(round(self.period * rate), 4)
        motion = self._planted(np.arange(frames + 1) / frames, frames / rate)
        pelvis = np.vstack([motion.pelvis[:-1], motion.pelvis[0] + self.travel])
        orientations = np.concatenate([motion.orientations[:-1], motion.orientations[:1]])
        return Loop(Motion(self.body, rate, pelvis, orientations, motion.stances), self.travel)


def _within(stances: Array, end: float) -> Array:
    stances = stances[(stances[:, 1] >= 0) & (stances[:, 0] <= end)]
    return np.where(stances < 0, -np.inf, np.where(stances > end, np.inf, stances))
