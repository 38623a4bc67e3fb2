"""The balance solver: its speed, how often it converges, and whether its answers hold.

python benchmarks/balance.py [speed] [replay] [random] [rigs] [papers] [captures]

`speed`, `rigs` and `captures` need the reference data beside the repository. `papers` redraws the docs' plots.
"""

import os
import re
import resource
import sys
import time
from collections import Counter
from pathlib import Path
from typing import Any

import bpy
import numpy as np
from balance_papers import papers, solved
from reference import SHARED, load_referee

import footfall
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet
from footfall.formats.scenarios import read_scenario
from footfall.scene.checking import CheckOptions, check_motion
from footfall.scene.files import open_rig
from footfall.scene.solver_process import SolverProcess
from footfall.scene.solving import LAST, SolveOptions, Solving
from footfall.solvers.body.humanoid import ADULT, ADULT_HEIGHT, GRAVITY
from footfall.solvers.refusal import Refusal
from footfall.tools.balance_replay import replay

PAPERS = ("zmp-level", "zmp-slope", "zmp-steep", "push-250", "push-500", "climb", "deliver")
SLIDERS = {"push": "force", "pull": "force", "carry": "load", "carry-one-hand": "load", "backpack": "load"}
SLIDERS |= {"pick-up": "load", "uphill": "slope", "downhill": "slope", "wind": "force", "limp": "stiffness"}
"""The animators' presets, and the slider that is moved by 4% for a second solve."""
NOT_HUMAN = ("Fox", "KayKit_Knight", "Quaternius_Platformer")
FEET = ("slide", "sink", "hover", "stretch")
WALKS = ("07_01", "07_04", "08_01", "08_04", "16_15", "16_21", "16_23", "16_31", "16_47", "35_01")


def bake(name: str, **values: Any) -> tuple[float, float]:
    """Seconds from the call to the keys: on the clock, and of the processor in both processes."""
    start, processor = time.perf_counter(), sum(os.times()[:4])
    with quiet():
        bpy.ops.footfall.solve(scenario=name, replace=True, time_limit=300, **values)
    return time.perf_counter() - start, sum(os.times()[:4]) - processor


def referee_for(armature: bpy.types.Object) -> Any:
    """Where a rest pose lies down, the referee takes the first frame for standing. It is given the imported pose."""
    referee = load_referee()
    standing = referee.standing_pose(armature, referee.find_legs(armature), 1)
    vars(referee)["standing_pose"] = lambda *_: standing
    return referee


def feet(armature: bpy.types.Object, referee: Any) -> list[float]:
    ramp = next((item for item in bpy.data.objects if item.name.endswith(" Ramp")), None)
    figures = referee.measure(armature, ground=ramp)
    return [float(figures[name]) for name in FEET]


def solver_memory(process: SolverProcess) -> int:
    """Its peak in MB, on Linux. `getrusage` would count Blender's from before the fork."""
    peak = 0
    while process.poll() is None:
        found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{process.process.pid}/status").read_text())
        peak = int(found[1]) // 1024 if found else peak
        time.sleep(0.02)
    return peak


def speed() -> None:
    print("preset: clock s, processor s; building, approach, evaluating, IPOPT %; iterations; again; " + " ".join(FEET))
    for name in (*PAPERS, *SLIDERS):
        bpy.ops.wm.read_homefile(use_empty=True)
        with quiet():
            bpy.ops.footfall.add_mannequin()
        armature, (clock, processor) = bpy.context.object, bake(name, warm=False)
        report, figures, again = LAST[armature.name].report, feet(armature, load_referee()), ""
        if slider := SLIDERS.get(name):
            later = bake(name, **{slider: 1.04 * read_scenario(name)[slider]})
            iterations = LAST[armature.name].report["iterations"]
            again = f"{later[0]:.1f} s, {later[1]:.1f} s = {later[1] / processor:.2f} of it, {iterations} iterations"
        shares = [round(100 * seconds / report["seconds"]) for seconds in report["timing"].values()]
        print(
            f"{name}: {clock:.1f}, {processor:.1f}; {shares}; {report['iterations']}; {again}; {np.round(figures, 2)}"
        )
    print(f"Blender's peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB")
    for name, values in (("carry", {}), ("carry", {"ends": "standing", "steps": 40})):
        start = sum(os.times()[2:4])
        peak = solver_memory(Solving(armature, SolveOptions(name, values, warm=False, seconds=300)).process)
        print(f"{name} {values}: the solver takes {peak} MB and {sum(os.times()[2:4]) - start:.1f} processor s")


def held(trajectory: Any) -> Any:
    """ZMP outside in mm, the friction used as a share of its limit, and degrees past a joint's limit."""
    found = replay(trajectory)
    used = found.friction.max() / trajectory.plan.scenario["friction"]
    return np.array([1000 * found.outside.max(), used, np.degrees(found.past_limits.max())])


def replays() -> None:
    print("preset: in MuJoCo, ZMP outside (mm), share of the friction, degrees past a limit")
    for name in (*PAPERS, *SLIDERS):
        print(name, held(solved(name)[0]).round(3))


def drawn(seed: int) -> tuple[str, float, dict[str, float]]:
    """A preset, a stature and its sliders."""
    draw = np.random.default_rng(seed)
    stature, mass, share = draw.uniform(1.5, 2.0), draw.uniform(50, 110), draw.uniform()
    forces, loads = ["push", "pull"], ["carry", "carry-one-hand", "backpack", "pick-up"]
    name = str(draw.choice([forces, loads, ["uphill", "downhill"]][draw.integers(3)]))
    most = {"force": 0.4 * mass * GRAVITY, "load": 0.35 * mass, "slope": 20 if name == "uphill" else -20}
    return name, stature, {"mass": mass, SLIDERS[name]: share * most[SLIDERS[name]]}


def random(count: int = 100) -> None:
    figures, seconds, kinds = [], [], Counter[str]()
    for seed in range(count):
        (name, stature, values), start = drawn(seed), time.process_time()
        kinds[name] += 1
        try:
            trajectory = solved(name, ADULT.scaled(stature / ADULT_HEIGHT), **values)[0]
        except Refusal as refusal:
            print(f"seed {seed}, {name}, {stature:.2f} m, {values}: {refusal}")
            continue
        seconds.append(time.process_time() - start)
        figures.append(held(trajectory))
    print(f"{len(figures)} of {count} converge, of {dict(kinds)}")
    print(f"processor seconds: median {np.median(seconds):.1f}, most {max(seconds):.1f}")
    print("worst in MuJoCo: ZMP outside (mm), share of the friction, degrees past a limit", np.max(figures, 0).round(3))


def rigs(pattern: str = "*") -> None:
    print("rig: presets that converge; most processor s; worst " + " ".join(FEET))
    for path in sorted((SHARED / "data/rigs").glob(pattern)):
        if path.suffix not in (".fbx", ".glb", ".vrm") or path.stem in NOT_HUMAN:
            continue
        with quiet():
            armature = open_rig(path, "")
        figures, referee = {}, referee_for(armature)
        for name in SLIDERS:
            try:
                figures[name] = [bake(name, warm=False)[1], *feet(armature, referee)]
            except RuntimeError as error:
                print(f"{path.stem}, {name}: {error}".strip())
        worst = np.array(list(figures.values()))
        print(
            f"{path.stem}: {len(figures)}; {worst.max(axis=0).round(2)} in {[[*figures][k] for k in worst.argmax(0)]}"
        )


def captures() -> None:
    """These people neither fell nor slipped, so every marked frame is a false alarm."""
    totals = np.zeros(3, int)
    for name in WALKS:
        bpy.ops.wm.read_homefile(use_empty=True)
        with quiet():
            bpy.ops.footfall.import_mocap(filepath=str(SHARED / f"data/mocap/cmu/{name}.bvh"))
        physics = check_motion(bpy.context.object, CheckOptions())
        counts = [
            len(physics.com),
            *(int(np.sum(np.ptp(spans, axis=1) + 1)) for spans in (physics.falls, physics.slips)),
        ]
        totals += counts
        print(f"{name}: frames, falling, slipping {counts}")
    print(f"marked: {totals[1] / totals[0]:.1%} as falling and {totals[2] / totals[0]:.1%} as slipping")


if __name__ == "__main__":
    footfall.register()
    parts = {"speed": speed, "replay": replays, "random": random, "rigs": rigs, "captures": captures}
    parts["papers"] = lambda: papers(Path(__file__).resolve().parents[1] / "docs/images")
    for part in sys.argv[1:] or parts:
        parts[part]()
    leave(0)
