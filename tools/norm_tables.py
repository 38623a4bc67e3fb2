"""Read the adult walking norms, or write their first harmonics to presets/gait_bands.json for the gait report.

python tools/norm_tables.py FOLDER_OF_NORM_TABLES
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from footfall.solvers.blending.cycles import fit_series
from footfall.solvers.dynamics.norms import BANDS, Norm

CREDIT = "Bovi, Rabuffetti, Mazzoleni and Ferrarin, Gait & Posture 33:6-13, 2011 (adults)"
SPEEDS = {"very_slow": 0.839, "natural": 1.204, "medium": 1.492, "fast": 1.95}
CURVES = (
    *("pelvis_tilt", "pelvis_obliquity", "pelvis_rotation", "hip_flexion", "hip_adduction", "hip_rotation"),
    *("knee_flexion", "ankle_dorsiflexion", "grf_forward", "grf_medial", "grf_vertical"),
    *("hip_extensor_moment", "hip_abductor_moment", "knee_extensor_moment", "ankle_plantarflexor_moment"),
)


def read_norm(folder: Path, name: str) -> Norm:
    """The tables' zeros are the marker set's; the model's are the pelvis and the foot as they are in standing."""
    table: Any = np.genfromtxt(folder / f"walk_bovi2011_adults_{name}.csv", delimiter=",", names=True)[:100]
    means, deviations = (
        {column.split(kind)[0]: table[column] for column in table.dtype.names if kind in column}
        for kind in ("_mean_", "_sd_")
    )
    for curve in ("hip_flexion", "pelvis_tilt"):
        means[curve] = means[curve] - means["pelvis_tilt"].mean()
    means["ankle_dorsiflexion"] = means["ankle_dorsiflexion"] - means["foot_pitch"][18:23].mean()
    return Norm(SPEEDS[name], {curve: means[curve] for curve in CURVES}, {curve: deviations[curve] for curve in CURVES})


def _terms(curves: dict[str, Any], harmonics: int) -> dict[str, Any]:
    return {name: (fit_series(np.arange(100) / 100, y, harmonics).round(3) + 0).tolist() for name, y in curves.items()}


if __name__ == "__main__":
    norms = [read_norm(Path(sys.argv[1]), name) for name in SPEEDS]
    walks = [{"speed": n.speed, "mean": _terms(n.means, 8), "deviation": _terms(n.deviations, 3)} for n in norms]
    text = json.dumps({"version": 1, "credit": CREDIT, "walks": walks}, separators=(",", ":"))
    BANDS.write_text(text.replace('{"speed"', '\n{"speed"') + "\n")
