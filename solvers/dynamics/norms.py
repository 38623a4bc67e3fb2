"""A gait beside the adult norms (Bovi et al. 2011)."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..blending.cycles import fourier_basis

BANDS = Path(__file__).resolve().parents[2] / "presets" / "gait_bands.json"
SAGITTAL = {"hip": "hip_flexion", "knee": "knee_flexion", "ankle": "ankle_dorsiflexion"}
_DIP = 0.05
"""How far, in body weights, the force must fall between two humps."""


@dataclass(frozen=True)
class Norm:
    """Curves (100,) from heel strike, with the model's zero for each angle."""

    speed: float
    means: dict[str, Array]
    deviations: dict[str, Array]


def nearest_norm(speed: float) -> Norm:
    """The smoothed curves that ship, for the class nearest to an adult's `speed`."""
    entry = min(json.loads(BANDS.read_text(encoding="utf-8"))["walks"], key=lambda walk: abs(walk["speed"] - speed))

    def curves(kind: str) -> dict[str, Array]:
        return {
            name: fourier_basis(np.arange(100) / 100, len(terms) // 2) @ terms for name, terms in entry[kind].items()
        }

    return Norm(entry["speed"], curves("mean"), curves("deviation"))


def humps(force: Array) -> int:
    """How many peaks above half a body weight a vertical force has, each parted from the next by a clear dip."""
    count, extreme, rising = 0, 0.0, True
    for value in (*force, 0.0):
        if (value > extreme) == rising:
            extreme = value
        elif abs(value - extreme) > _DIP:
            count += rising and extreme > 0.5
            extreme, rising = value, not rising
    return int(count)


def likeness(curves: dict[str, Array], norm: Norm) -> dict[str, float]:
    """The sagittal curves' correlations with the norm's, and the knee's range and the peak force less the norm's."""
    figures = {f"{joint}_r": np.corrcoef(curves[name], norm.means[name])[0, 1] for joint, name in SAGITTAL.items()}
    figures["knee_range_error"] = np.ptp(curves["knee_flexion"]) - np.ptp(norm.means["knee_flexion"])
    figures["peak_force_error"] = curves["grf_vertical"].max() - norm.means["grf_vertical"].max()
    return {name: float(value) for name, value in figures.items()} | {"humps": humps(curves["grf_vertical"])}
