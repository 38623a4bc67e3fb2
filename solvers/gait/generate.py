"""The built-in library: a sketch for each velocity, planted on the adult's legs."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..blending.cycles import Cycle, Library, fit_series, fourier_basis, from_channels, steady_travel, to_channels
from ..body.humanoid import ADULT
from ..body.motion import Motion
from ..planting.floor import LevelFloor
from ..planting.plant import plant
from ..planting.reach import Give
from .sketch import sketch, standing

PACE = 1.25

_STRAIGHT = (-1.5, -0.9, -0.45, 0.0, 0.4, 0.85, PACE, 1.5, 1.95, 2.2, 3.0, 4.0, 5.0)
_RADII = {-0.9: (1,), 0.4: (0.25, 0.5), 0.85: (0.5, 1, 2, 3), PACE: (1, 2, 3), 1.5: (1, 3), 1.95: (1.5, 3)}
_RADII |= {2.2: (1.5, 3), 3.0: (2, 3), 4.0: (3,), 5.0: (5,)}
_ON_THE_SPOT = (0.9, 1.8)
_SIDEWAYS = {-0.8: (0.4,), -0.4: (0.45,), 0.0: (0.3, 0.7), 0.5: (0.5,), 1.0: (0.55,), 1.5: (0.6,), 1.95: (0.5,)}
_SIDEWAYS |= {2.2: (0.6,), 4.0: (0.7,)}
_CIRCLING = ((0.0, 0.9, 0.5), (0.0, 0.9, -0.5), (0.3, 1.6, 0.25), (0.3, 1.6, -0.25))

VELOCITIES = (
    *((speed, 0.0, 0.0) for speed in _STRAIGHT),
    *((speed, abs(speed) / radius, 0.0) for speed, radii in _RADII.items() for radius in radii),
    *((0.0, turn, 0.0) for turn in _ON_THE_SPOT),
    *((speed, 0.0, side) for speed, sides in _SIDEWAYS.items() for side in sides),
    *_CIRCLING,
)
"""Forward, turning and sideways. Each that is not straight also ships mirrored."""

_SAMPLES = 100
_STRIDES = 7
_GIVE = Give(across=(0.01, 0.8), height=(0.02, 1.0), knee=(0.04, 12.0), heel=(0.1, 30.0), swing=0.02)
"""The knee's curve is known and the pelvis's is a guess, so the pelvis gives more than in a bake."""


def planted(cycle: Cycle) -> Cycle:
    """`cycle` with feet that hold still on the adult: the middle stride of a steady, planted walk."""
    phases = np.arange(_STRIDES * _SAMPLES) / _SAMPLES
    places, headings = steady_travel(cycle.velocity, phases * cycle.period)
    pelvis, orientations = from_channels(fourier_basis(phases) @ cycle.series, places, headings)
    strides = np.arange(-2, _STRIDES + 1)[:, None]
    left, right = ((strides + [contact, off + 1]) * cycle.period for off, contact in cycle.swings)
    motion = Motion(ADULT, _SAMPLES / cycle.period, pelvis, orientations, (left, right))
    # The second pass restores the clearance that the first gave up to the knee.
    motion = plant(plant(motion, LevelFloor(), give=_GIVE), LevelFloor())
    middle = slice(_STRIDES // 2 * _SAMPLES, (_STRIDES // 2 + 1) * _SAMPLES)
    channels = to_channels(motion.pelvis, motion.orientations, places, headings)
    return replace(cycle, series=fit_series(phases[middle], channels[middle]))


def generate(norms: dict[str, Any]) -> Library:
    cycles = []
    for velocity in VELOCITIES:
        cycle = planted(sketch(norms, np.array(velocity)))
        other = cycle.mirrored()
        if velocity[1] or velocity[2]:
            cycles += [cycle, other]
        else:
            cycles.append(replace(cycle, series=(cycle.series + other.series) / 2))
    return Library("Built-in", tuple(cycles), standing(), PACE)
