"""Write presets/gait_norms.json: the first harmonics of published mean gait curves.

python tools/summarise_norms.py FOLDER_OF_NORM_TABLES
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np

from footfall.solvers.blending.cycles import fit_series

CREDIT = {
    "walk": "Bovi, Rabuffetti, Mazzoleni and Ferrarin, Gait & Posture 33:6-13, 2011 (adults)",
    "run": "Hamner and Delp, Journal of Biomechanics 46:780-787, 2013",
}
HARMONICS = 7


def _table(path: Path) -> Any:
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")


def _gait(path: Path, speed: float, timing: Any) -> dict[str, Any]:
    table = _table(path)[:-1]
    curves = {name[:-9]: table[name] for name in table.dtype.names if name.endswith("_mean_deg")}
    curves["thigh"] = curves["hip_flexion"] - curves["pelvis_tilt"]
    if "foot_pitch" not in curves:
        curves["foot_pitch"] = curves["thigh"] - curves["knee_flexion"] + curves["ankle_dorsiflexion"]
    # The tables' zero is the marker set's; ours is the foot flat on the floor, as it is early in stance.
    flat = round(0.33 * float(timing["stance_mean_pct"]))
    curves["foot_pitch"] = curves["foot_pitch"] - curves["foot_pitch"][flat - 2 : flat + 3].mean()
    kept = ("pelvis_tilt", "pelvis_obliquity", "pelvis_rotation", "thigh", "knee_flexion", "foot_pitch")
    phases = table["percent_gait_cycle"] / 100
    return {
        "speed": float(speed),
        "period": float(timing["stride_time_mean_s"]),
        "stance": round(float(timing["stance_mean_pct"]) / 100, 3),
        "degrees": {name: fit_series(phases, curves[name], HARMONICS).round(2).tolist() for name in kept},
    }


def summarise(folder: Path) -> dict[str, Any]:
    walks = [
        _gait(folder / f"walk_bovi2011_adults_{row['speed_class']}.csv", row["speed_derived_m_per_s"], row)
        for row in _table(folder / "spatiotemporal_walk_bovi2011_adults.csv")
        if row["speed_class"] != "slow"  # It has the speed of "natural".
    ]
    runs = [
        _gait(folder / f"run_hamner2013_{row['speed_m_per_s']:.0f}p0.csv", row["speed_m_per_s"], row)
        for row in _table(folder / "spatiotemporal_run_hamner2013.csv")
    ]
    return {"version": 1, "credit": CREDIT, "walk": walks, "run": runs}


if __name__ == "__main__":
    target = Path(__file__).resolve().parents[1] / "presets" / "gait_norms.json"
    target.write_text(json.dumps(summarise(Path(sys.argv[1]))).replace('{"speed"', '\n{"speed"') + "\n")
