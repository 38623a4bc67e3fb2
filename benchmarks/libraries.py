"""How well a library predicts a captured cycle that it has not seen.

    python benchmarks/libraries.py [--keep FILE]

Builds a library from ../shared/data/mocap/cmu and other/accad. Each cycle of CMU's subject 16 is left out in turn,
with its mirror image, and predicted from its velocity. The error is the root mean square, over the cycle and the
joints, of the angle between the predicted and the captured rotation.
"""

import argparse
from pathlib import Path

import numpy as np

from footfall.cli.blender import blender
from footfall.cli.leaving import leave
from footfall.formats.library import BUILT_IN, dumps, loads, read_text
from footfall.solvers.arrays import Array
from footfall.solvers.blending.blend import Mixer
from footfall.solvers.blending.cycles import Cycle, fourier_basis
from footfall.solvers.blending.space import METRIC
from footfall.solvers.body import rotations as rot
from footfall.solvers.body.humanoid import pair
from footfall.solvers.capture.building import build_library, without_outliers
from footfall.solvers.capture.cutting import cut_cycles

MOCAP = Path(__file__).resolve().parents[2] / "shared/data/mocap"
BASIS = fourier_basis(np.arange(50) / 50)
GROUPS = {"legs": ("thigh", "shin", "foot"), "arms": ("upper_arm", "forearm")}


def captured_cycles() -> list[Cycle]:
    with blender():
        from footfall.scene.library_building import file_clips

        clips = file_clips(sorted([*MOCAP.glob("cmu/*.bvh"), *MOCAP.glob("other/accad/*.bvh")]))
        return without_outliers([cycle for clip in clips for cycle in cut_cycles(clip.read(), clip.name)[0]])[0]


def errors(series: Array, truth: Cycle) -> list[float]:
    ours, theirs = (rot.from_vector((BASIS @ s)[:, 3:].reshape(len(BASIS), -1, 3)) for s in (series, truth.series))
    angles = np.degrees(np.linalg.norm(rot.to_vector(rot.inverse(ours) @ theirs), axis=2))
    joints = [[joint for part in parts for joint in pair(part)] for parts in GROUPS.values()]
    return [float(np.sqrt(np.mean(angles[:, own] ** 2))) for own in joints]


def blended(mixer: Mixer, cycle: Cycle) -> Array:
    return np.tensordot(mixer.space.weights(cycle.velocity[None])[0], mixer.series, 1)


def predictions(cycle: Cycle, cycles: list[Cycle], built_in: Mixer) -> dict[str, Array]:
    others = [other for other in cycles if other is not cycle]
    found: dict[str, Array] = {}
    for name, pool in (("all captures", others), ("subject 16", [c for c in others if c.source.startswith("16_")])):
        library = build_library(name, pool, built_in, fill=False)
        nearest = min(library.cycles, key=lambda other: np.linalg.norm((other.velocity - cycle.velocity) * METRIC))
        found |= {f"blend of {name}": blended(Mixer(library), cycle), f"nearest cycle of {name}": nearest.series}
    return found | {"built-in library": blended(built_in, cycle)}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--keep", type=Path, metavar="FILE", help="write the library, for walk_quality.py")
    args = parser.parse_args()
    cycles, built_in = captured_cycles(), Mixer(loads(read_text(BUILT_IN), BUILT_IN.name))
    if args.keep:
        args.keep.write_text(dumps(build_library("CMU and ACCAD", cycles, built_in, fill=False)), encoding="utf-8")
    forward, turn, sideways = np.array([cycle.velocity for cycle in cycles]).T
    kinds = {"forward": forward > 0.4, "backward": forward < -0.4, "sideways": np.abs(sideways) > np.abs(forward) + 0.2}
    kinds |= {"turning": np.abs(turn) > 0.5, "running": np.array([cycle.runs for cycle in cycles])}
    print(f"{len(cycles)} cycles:", ", ".join(f"{own.sum()} {name}" for name, own in kinds.items()))
    for gait, runs in (("walks", False), ("runs", True)):
        tested = [cycle for cycle in cycles if cycle.source.startswith("16_") and cycle.runs == runs]
        rows = [{name: errors(s, c) for name, s in predictions(c, cycles, built_in).items()} for c in tested]
        print(f"\n{len(tested)} {gait}, degrees".ljust(34), *(f"{group:>6}" for group in GROUPS))
        for name in rows[0]:
            print(f"{name:33}", *(f"{value:6.1f}" for value in np.mean([row[name] for row in rows], axis=0)))
    return 0


if __name__ == "__main__":
    leave(main())
