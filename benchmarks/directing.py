"""Targets, short moves, footprints and terrain against their bars, and what planning and a large ground cost.

    python benchmarks/directing.py [targets moves footprints terrain speed] [--rig FILE] [--fps N] [--maps DIR]

`targets` and `terrain` measure the feet with ../shared/tools/referee.py, which is not part of the repository.
"""

import argparse
import importlib.util
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import bpy
import numpy as np
import scenery
from mathutils.bvhtree import BVHTree

import footfall
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet
from footfall.formats.study_files import write_study
from footfall.scene.conditions import Actor, Conditions
from footfall.scene.curves import add_curve
from footfall.scene.files import open_rig
from footfall.scene.marks import read_tracks
from footfall.scene.touring import TourOptions, Visit, plan_visits
from footfall.scene.trail_objects import footprints_in
from footfall.solvers.stepping.detection import detect
from footfall.solvers.stepping.study import measure_trial

REFEREE = Path(__file__).resolve().parents[2] / "shared/tools/referee.py"
FEET = ("slide", "planted", "sink", "hover", "stretch", "mesh_sink", "feet_gap", "knee_jolt", "end_error")
CASES = 200


def character(args: argparse.Namespace) -> bpy.types.Object:
    if args.rig:
        armature = open_rig(args.rig)
        armature.animation_data_clear()
    else:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        bpy.ops.footfall.add_mannequin()
        armature = bpy.context.object
    bpy.context.scene.render.fps, bpy.context.scene.render.fps_base = args.fps, 1
    return armature


def referee() -> Callable[..., dict[str, float]]:
    spec = importlib.util.spec_from_file_location("referee", REFEREE)
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.measure


def seconds(work: Callable[[], Any]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def worst(rows: Iterable[dict[str, float]]) -> str:
    rows = list(rows)
    pick = {name: min if name in ("planted", "feet_gap") else max for name in FEET if name in rows[0]}
    return ", ".join(f"{name} {extreme(row[name] for row in rows):g}" for name, extreme in pick.items())


def grid() -> list[tuple[float, float, float]]:
    """Ten distances by twenty bearings, with facings that run through sixteen directions."""
    cells = [(far, near) for far in np.geomspace(0.1, 10, 10) for near in np.linspace(0, 2 * np.pi, 20, endpoint=False)]
    return [(far * np.sin(way), -far * np.cos(way), 22.5 * (7 * n % 16)) for n, (far, way) in enumerate(cells)]


def walk_line(**arguments: Any) -> None:
    curve = add_curve("Curve", np.array([(0, 0, 0), (0, -5.5, 0)]), smooth=False)
    bpy.ops.footfall.walk_path(path=curve.name, replace=True, **arguments)


def targets(args: argparse.Namespace) -> Iterable[str]:
    armature, measure, rows, misses = character(args), referee(), [], []
    for x, y, facing in grid():
        goal = scenery.target(x, y, facing)
        bpy.ops.footfall.walk_to(replace=True)
        misses.append(scenery.arrival(armature, goal))
        rows.append(measure(armature, path=[(0, 0), (x, y)]))
    place, turn = np.max(misses, axis=0)
    yield f"{len(rows)} targets, at worst: arrival {100 * place:.2f} cm and {turn:.2f}°, {worst(rows)}"


def moves(args: argparse.Namespace) -> Iterable[str]:
    armature, random, trials, agreed = character(args), np.random.default_rng(0), [], 0
    actor = Actor.of(armature, Conditions())
    for number in range(CASES):
        far, way = 0.69 * actor.walker.body.size * np.sqrt(random.uniform(0.02, 1)), random.uniform(0, 2 * np.pi)
        scenery.target(far * np.cos(way), far * np.sin(way), 45 * (number % 8))
        strategy = ("AUTO", "LINE_OF_SIGHT", "SHORTEST_PATH")[number % 3]
        bpy.ops.footfall.walk_to(strategy=strategy, replace=True)
        move = plan_visits(actor, TourOptions((Visit("Empty"),), strategy=strategy), 1)[0].move
        assert move
        planned = [("left", "right")[step.side] for step in move.steps if step.counts]
        tracks = read_tracks(armature)
        trials.append(measure_trial(f"{number}", strategy.lower(), tracks, detect(tracks, "STEPPING")))
        agreed += (trials[-1].steps, trials[-1].starting_foot) == (len(planned), planned[0] if planned else None)
    counts = np.bincount([trial.steps for trial in trials]).tolist()
    yield f"{CASES} short moves: the detector finds the plan in {agreed / CASES:.1%}; by number of steps {counts}"
    if args.maps:
        write_study(args.maps, trials, [], overwrite=True)


def footprints(args: argparse.Namespace) -> Iterable[str]:
    random, misses, refused = np.random.default_rng(0), [], 0
    for _ in range(40):
        armature = character(argparse.Namespace(rig=None, fps=args.fps))
        walk_line()
        bpy.ops.footfall.show_footprints()
        item = footprints_in(armature.footfall.footprints)[random.integers(2, 11)]
        item.location.xy = np.add(item.location.xy, random.uniform(-1, 1, 2) * (0.15, 0.25))
        item.rotation_euler.z += random.uniform(-0.6, 0.6)
        item.footfall_print.frame += random.uniform(-0.15, 0.15) * args.fps
        try:
            bpy.ops.footfall.walk_footprints()
            misses.append(scenery.landing(armature, item))
        except RuntimeError:
            refused += 1
    place, turn = np.max(misses, axis=0)
    yield f"{len(misses)} edited footprints ({refused} more refused), at worst: {1000 * place:.2f} mm and {turn:.2f}°"


def terrain(args: argparse.Namespace) -> Iterable[str]:
    profiles = {f"ramp {angle:+}°": scenery.ramp(angle) for angle in (25, -25)}
    profiles |= {"stairs up": scenery.stairs(0.17), "stairs down": scenery.stairs(-0.17)}
    for name in (*profiles, "rolling"):
        armature = character(args)
        ground = scenery.strip(profiles[name]) if name in profiles else scenery.hills()
        walk_line(ground=ground.name)
        inside = (
            f", skin inside {100 * scenery.deepest_inside(armature, profiles[name]):.2f} cm" if name in profiles else ""
        )
        yield f"{name}: {worst([referee()(armature, ground=ground)])}{inside}"


def speed(args: argparse.Namespace) -> Iterable[str]:
    actor, times = Actor.of(character(args), Conditions()), []
    for x, y, facing in grid():
        scenery.target(x, y, facing)
        times.append(seconds(lambda: plan_visits(actor, TourOptions((Visit("Empty"),)), 1)))
    walk_line()
    level = min(seconds(walk_line) for _ in range(3))
    yield f"a plan: median {np.median(times):.3f} s, slowest {max(times):.3f} s; a 5.5 m curve's bake {level:.3f} s"
    ground = scenery.hills(709)
    graph = bpy.context.evaluated_depsgraph_get()
    builds, bakes = [], []
    for _ in range(3):
        builds.append(seconds(lambda: BVHTree.FromObject(ground, graph)))
        bakes.append(seconds(lambda: walk_line(ground=ground.name)))
    added = min(bakes) - level
    yield (
        f"a ground of {len(ground.data.polygons):,} triangles adds {added:.2f} s, "
        f"{added / min(builds):.2f} times the {min(builds):.2f} s of its BVH tree"
    )


PARTS = {part.__name__: part for part in (targets, moves, footprints, terrain, speed)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)} (default: all)")
    parser.add_argument("--rig", type=Path, help="a character's file, instead of the mannequin")
    parser.add_argument("--fps", type=int, default=24)
    parser.add_argument("--maps", type=Path, help="a folder for the stepping paper's maps of the short moves")
    args = parser.parse_args()
    if not set(args.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    footfall.register()
    for name in args.parts or PARTS:
        if name in ("targets", "terrain") and not REFEREE.exists():
            print(f"{name}: skipped, since it needs ../shared/tools/referee.py")
            continue
        with quiet():
            lines = list(PARTS[name](args))
        print(*lines, sep="\n", flush=True)


if __name__ == "__main__":
    main()
    leave(0)
