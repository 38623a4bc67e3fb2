"""Solved gaits on nine bodies, against the norms at three speeds, from five performers, and on the shared rigs.

python benchmarks/dynamics_quality.py [bodies] [norms] [performers] [rigs]
"""

import sys
from itertools import product
from typing import Any

import bpy
import numpy as np

import footfall
from footfall.benchmarks.reference import SHARED, load_referee
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet
from footfall.scene.files import open_rig
from footfall.scene.reading import read_motion
from footfall.scene.solving import SolveOptions, solve
from footfall.solvers.arrays import Array
from footfall.solvers.dynamics.model import NAMES, both, to_configurations
from footfall.solvers.dynamics.norms import likeness
from footfall.solvers.dynamics.poses import cycle_poses
from footfall.tools.norm_tables import read_norm

PRESETS = ("ddp-paper", "ddp-walk", "ddp-heavy", "ddp-moon", "ddp-limp")
CLASSES = {0.85: "very_slow", 1.2: "natural", 1.5: "medium"}
PERFORMERS = ("cmu/07_01", "cmu/08_01", "cmu/16_15", "cmu/35_01", "other/accad/Male1_B3_Walk")
SAGITTAL = np.array([both(name) for name in ("hip_extension", "knee_flexion", "ankle_plantarflexion")])
FIGURES = ("slide", "sink", "hover", "stretch", "knee_jolt")


def _fresh(operator: Any, **arguments: Any) -> bpy.types.Object:
    with quiet():
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.context.scene.render.fps = 120 if "filepath" in arguments else 60
        operator(**arguments)
    return bpy.context.object


def _report(armature: bpy.types.Object, preset: str, **values: Any) -> dict[str, Any]:
    return solve(armature, SolveOptions(preset, values, warm=False)).solution.report


def _convergence(report: dict[str, Any]) -> str:
    forces = np.concatenate(list(report["foot_force"].values()))
    forces = forces[np.abs(forces).max(axis=1) > 0]
    grip = (np.linalg.norm(forces[:, :2], axis=1) / np.abs(forces[:, 2])).max()
    return (
        f"{report['iterations']} iterations, gap {report['violation']:.0e}, "
        f"least push {forces[:, 2].min():.0f} N, most friction {grip:.2f}"
    )


def bodies() -> None:
    for preset in PRESETS:
        print(preset, _convergence(_report(_fresh(bpy.ops.footfall.add_mannequin), preset)))
    for height, mass in product((1.55, 1.75, 1.95), (50, 75, 100)):
        report = _report(_fresh(bpy.ops.footfall.add_mannequin, height=height), "ddp-walk", mass=mass)
        print(f"{height} m, {mass} kg:", _convergence(report))


def norms() -> None:
    for speed, name in CLASSES.items():
        armature, norm = _fresh(bpy.ops.footfall.add_mannequin), read_norm(SHARED / "data/norms", name)
        figures = likeness(_report(armature, "ddp-walk", speed=speed)["curves"]["left"], norm)
        baked = read_motion(armature)
        knee = np.degrees(np.ptp(to_configurations(baked.pelvis, baked.orientations)[:, SAGITTAL[1, 0]]))
        figures["baked_knee_range_error"] = knee - np.ptp(norm.means["knee_flexion"])
        print(f"{speed} m/s:", ", ".join(f"{name} {value:.3f}" for name, value in figures.items()))


def _ranges(capture: str) -> Array:
    """(captured or solved, joint, side), in degrees."""
    armature = _fresh(bpy.ops.footfall.import_mocap, filepath=str(SHARED / f"data/mocap/{capture}.bvh"))
    motion = read_motion(armature)
    poses = cycle_poses(motion)
    cycle = (motion.times >= poses.start) & (motion.times <= poses.start + poses.durations.sum())
    captured = np.ptp(to_configurations(motion.pelvis, motion.orientations)[cycle], axis=0)[SAGITTAL]
    angles = _report(armature, "ddp-capture")["angle"]
    return np.degrees([captured, [[np.ptp(angles[NAMES[index]]) for index in joint] for joint in SAGITTAL]])


def performers() -> None:
    ranges = np.array([_ranges(capture) for capture in PERFORMERS])
    errors = ranges[:, 1] - ranges[:, 0]
    print("hip, knee and ankle; solved less captured, left and right")
    for capture, error in zip(PERFORMERS, errors, strict=True):
        print(capture, error.round(1).tolist())
    print("mean captured and solved", ranges.mean(axis=(0, 3)).round(1).tolist())
    print("mean difference, left and right", errors.mean(axis=0).round(1).tolist())
    print("mean size of the difference", np.abs(errors).mean(axis=(0, 2)).round(1).tolist())


def rigs() -> None:
    files = sorted((SHARED / "data/rigs").iterdir())
    characters = [path for path in files if path.suffix in (".fbx", ".glb", ".vrm") and path.stem != "Fox"]
    for path in (None, *characters):
        with quiet():
            armature = open_rig(path) if path else _fresh(bpy.ops.footfall.add_mannequin)
        # Where the rest pose lies down, the referee takes the soles from the first frame, which here is in mid-stride.
        referee: Any = load_referee()
        standing = referee.standing_pose(armature, referee.find_legs(armature), 1)
        referee.standing_pose = lambda *_, standing=standing: standing
        for preset in PRESETS:
            _report(armature, preset, steps=4)
            figures = referee.measure(armature)
            print(path.stem if path else "Mannequin", preset, {name: figures[name] for name in FIGURES}, flush=True)


if __name__ == "__main__":
    footfall.register()
    for part in (bodies, norms, performers, rigs):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
    leave(0)
