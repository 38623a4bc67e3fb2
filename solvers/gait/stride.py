"""One leg's angles through a stride at any speed, from published means."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array, resample, smoothstep
from ..blending.cycles import fit_series, fourier_basis
from ..body.humanoid import ADULT_HEIGHT

FASTEST_WALK = 2.0
CURVES = ("pelvis_tilt", "pelvis_obliquity", "pelvis_rotation", "thigh", "knee_flexion", "foot_pitch")
_BRIEFER_CONTACT = ((2.0, 3.0, 5.0), (0.05, 0.06, 0.095))
"""By speed. The running curves' stance is longer than the legs can span, and Fukuchi et al. (2017) measured less."""
_WALKERS_HEIGHT = 1.71
_ON_THE_SPOT = {"period": 1.2, "stance": 0.66}


@dataclass(frozen=True)
class Stride:
    period: float
    stance: float
    """The share of the cycle."""
    curves: dict[str, Array]
    """Radians, with the tables' signs, at even phases from this foot's contact."""


def _on_the_spot(phases: Array) -> Array:
    """Marking time, in degrees: the heel peels off, the foot rises under the hip, and it lands on its ball."""

    def hump(start: float, end: float) -> Array:
        share = (phases - start) % 1 / (end - start)
        return np.sin(np.pi * np.minimum(share, 1)) ** 2

    lift = hump(0.50, 1.13)
    knee = 7 + 35 * lift + 3 * hump(0.95, 1.35)
    drop = 1.6 * np.sin(2 * np.pi * (phases - 0.02))
    zero = np.zeros_like(phases)
    return np.column_stack([zero + 9, drop, zero, 0.5 * knee - 1.5 + 2 * lift, knee, -17 * hump(0.48, 1.08)])


def stride(norms: dict[str, Any], speed: float, samples: int) -> Stride:
    """The stride at a signed forward `speed`. Going backward is going forward played in reverse, with flatter feet."""
    phases = np.arange(samples) / samples
    gaits = norms["run" if speed > FASTEST_WALK else "walk"]
    tempo = 1.0 if speed > FASTEST_WALK else np.sqrt(ADULT_HEIGHT / _WALKERS_HEIGHT)
    speeds = [gait["speed"] * tempo for gait in gaits]
    timing = [(gait["period"] * tempo, gait["stance"]) for gait in gaits]
    series = [np.array([gait["degrees"][name] for name in CURVES]).T for gait in gaits]
    stance = float(np.interp(abs(speed), speeds, [t[1] for t in timing]))
    read_at = stance - phases if speed < 0 else phases
    if speed > FASTEST_WALK:
        briefer = float(np.interp(speed, *_BRIEFER_CONTACT))
        ahead = np.interp(phases, (0, stance - briefer, 1), (0, briefer, 0))
        read_at = phases + fourier_basis(phases, 2) @ fit_series(phases, ahead, 2)
    basis = fourier_basis(read_at, len(series[0]) // 2)
    curves = [basis @ s for s in series]
    if speed <= FASTEST_WALK:
        # The tables stop at 0.84 m/s. Below it the stride shortens toward marking time, and the cadence recovers.
        spot = _on_the_spot(phases)
        speeds = [0.0, 0.4, *speeds]
        timing = [(_ON_THE_SPOT["period"], _ON_THE_SPOT["stance"]), (1.45, 0.66), *timing]
        curves = [spot, (spot + curves[0]) / 2, *curves]
    at = np.array(abs(speed))
    period, stance = resample(at, np.array(speeds), np.array(timing))
    mixed = dict(zip(CURVES, np.radians(resample(at, np.array(speeds), np.array(curves))).T, strict=True))
    if speed <= FASTEST_WALK:
        # A force plate feels the foot a moment before it has stopped, and until it has begun to leave.
        stance -= 0.012
        # Markers on the foot also see the arch give, so a rigid foot's heel rises later, under a longer reach.
        toes_down = np.maximum(-mixed["foot_pitch"], 0)
        mixed["foot_pitch"] = mixed["foot_pitch"] + 0.5 * toes_down * np.exp(-((toes_down / 0.55) ** 2))
        mixed["thigh"] = mixed["thigh"] + np.radians(1.5) * np.tanh(max(speed, 0))
    if speed < 0:
        share = float(smoothstep(at / 0.5))
        period *= 1 - 0.07 * share
        mixed["foot_pitch"] = mixed["foot_pitch"] * (1 - 0.35 * share)
        mixed["knee_flexion"] = mixed["knee_flexion"] * (1 + 0.05 * share)
    if speed > FASTEST_WALK:
        stance -= briefer
        # Runners land closer under the hips than these angles would put the foot.
        mixed["thigh"] = mixed["thigh"] - np.radians(2.5) * (1 + np.cos(2 * np.pi * (phases - 0.1)))
    return Stride(float(period), float(stance), mixed)
