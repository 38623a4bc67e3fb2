"""The dynamics solver's time an iteration beside Crocoddyl's, its growth with the nodes, and each preset to its keys.

python benchmarks/dynamics.py

Run tools/oracles.py first. Both solvers have one thread and start from the same guess.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import sys
import time

import footfall
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet
from footfall.formats.library import read_library
from footfall.solvers.blending.blend import Mixer
from footfall.solvers.body.humanoid import ADULT
from footfall.solvers.dynamics import fddp
from footfall.solvers.dynamics.guess import first_guess
from footfall.solvers.dynamics.model import build_model
from footfall.solvers.dynamics.paper import paper_costs, paper_schedule
from footfall.solvers.dynamics.phase_ends import chain
from footfall.solvers.dynamics.poses import cycle_poses, steady_walk
from footfall.solvers.dynamics.shooting import Engine, Shooting
from footfall.solvers.dynamics.signals import Ground
from footfall.tools import oracle_questions

PRESETS = ("ddp-paper", "ddp-walk", "ddp-heavy", "ddp-moon", "ddp-limp")
TOLERANCE = 1e-4


def beside_crocoddyl() -> None:
    engine = Engine(build_model(ADULT, 71))
    ends = chain(engine, cycle_poses(steady_walk(Mixer(read_library()), ADULT, 1.2)))
    print("nodes | ms a node and iteration: ours, Crocoddyl, ratio | iterations | costs")
    for interval in (0.04, 0.02, 0.01, 0.005):
        schedule = paper_schedule(ends, 9.81, interval)
        problem = Shooting(engine, schedule.nodes, paper_costs(engine, schedule, ends), Ground())
        guess, nodes, start = first_guess(engine, schedule, ends.at), len(schedule.nodes), time.process_time()
        ours = fddp.solve(problem, fddp.Iterate(*guess), fddp.Settings(100, TOLERANCE))
        own = 1e3 * (time.process_time() - start) / ours.iterations / nodes
        theirs = oracle_questions.ask("solve", problem, *guess, iterations=100, tolerance=TOLERANCE * ours.cost)
        peer = 1e3 * theirs["seconds"] / theirs["iterations"] / nodes
        print(
            f"{nodes:5} | {own:.2f} {peer:.2f} {own / peer:.2f} | {ours.iterations} {theirs['iterations']} | "
            f"{ours.cost:.3f} {theirs['cost']:.3f}"
        )


def _processor_seconds() -> float:
    return sum(os.times()[:4])


def call_to_keys() -> None:
    """The solver's process is a copy of this one until it starts, so its memory is an upper bound."""
    import bpy

    footfall.register()
    for preset in PRESETS:
        with quiet():
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            bpy.ops.footfall.add_mannequin()
            start, used = time.perf_counter(), _processor_seconds()
            bpy.ops.footfall.solve(scenario=preset)
        print(f"{preset}: {time.perf_counter() - start:.1f} s, {_processor_seconds() - used:.1f} s of processor")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    own, child = (resource.getrusage(who).ru_maxrss / unit for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print(f"peak memory: Blender {own:.0f} MB, the solver at most {child:.0f} MB")


if __name__ == "__main__":
    if not oracle_questions.PYTHON.exists():
        sys.exit(f"This benchmark {oracle_questions.MISSING}.")
    call_to_keys()
    beside_crocoddyl()
    leave(0)
