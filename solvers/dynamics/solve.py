"""A dynamics scenario, from its task to its solution."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array, resample
from ..blending.blend import Mixer
from ..body import rotations as rot
from ..body.humanoid import JOINT
from ..body.motion import Motion
from ..refusal import NoSolution, Refusal
from ..solution import Progress, Prop, Solution, Task
from . import fddp
from .gait import Gait
from .model import FLOATING, NAMES
from .norms import likeness, nearest_norm
from .paper import paper_schedule, solve_paper
from .phase_ends import chain
from .playback import Playback
from .poses import Poses, cycle_poses, steady_walk
from .shooting import Engine
from .walk import WalkProblem, fitted_weights
from .walker import INTERVAL, PACK, PACK_CENTRE, Walker, make_walker

_MOST_FRAMES = 200_000
_NOT_THE_PAPERS = ("step_length", "step_width", "weakness", "stiffness")


def _paper(engine: Engine, walker: Walker, mixer: Mixer, task: Task, watch: Callable[[fddp.Iterate], None]) -> Gait:
    if task.scenario["source"] == "action":
        poses = Poses(task.poses["durations"], task.poses["postures"])
    else:
        body = walker.model.body
        poses = cycle_poses(steady_walk(mixer, body, walker.adult_speed * body.tempo))
        poses = replace(poses, durations=poses.durations * walker.tempo / body.tempo)
    ends, scenario = chain(engine, poses), walker.scenario
    interval = INTERVAL * np.sqrt(walker.tempo * ends.durations.sum() / 1.1)
    return solve_paper(engine, ends, paper_schedule(ends, scenario["gravity"], interval, scenario["impacts"]), watch)


def _signature(walker: Walker) -> Array:
    """What must be the same for one solution to be a good start for another."""
    return np.array([walker.model.body.leg, bool(walker.impairment), walker.bad_side, walker.scenario["impacts"]])


def _walk(engine: Engine, walker: Walker, mixer: Mixer, task: Task, watch: Callable[[fddp.Iterate], None]) -> Gait:
    problem, warm = WalkProblem.of(engine, walker, mixer, fitted_weights()), task.warm
    stride = problem.schedule.footholds.stride
    if (
        "cycle" in warm
        and np.allclose(warm["signature"], _signature(walker))
        and abs(warm["stride"] / stride - 1) < 0.1
    ):

        def last_cycle(progress: Array) -> Array:
            poses = resample(progress % 8, warm["progress"], warm["cycle"])
            poses[:, 0] = (poses[:, 0] / warm["stride"] + progress // 8) * stride
            return poses

        try:
            return problem.solve(problem.guess(last_cycle), fddp.Settings(30), watch)
        except NoSolution:
            pass
    return problem.solve(problem.walking_guess(mixer), fddp.Settings(150), watch)


def _warm(gait: Gait, walker: Walker) -> dict[str, Array]:
    progress = np.interp(np.append(gait.times, gait.period), np.append(0, np.cumsum(gait.durations)), np.arange(9))
    cycle = {"cycle": gait.configurations, "progress": progress, "stride": np.array(gait.footholds.stride)}
    return cycle | {"signature": _signature(walker)}


def _pack(motion: Motion) -> Prop:
    chest, size = motion.orientations[:, JOINT["chest"]], motion.body.size
    return Prop(
        "Backpack", PACK * size, motion.positions[:, JOINT["chest"]] + rot.turn(chest, PACK_CENTRE * size), chest
    )


def _report(gait: Gait, walker: Walker) -> dict[str, Any]:
    """One cycle, from the start of the bake."""
    origin, adult_speed = gait.configurations[0, 0] * rot.X, gait.speed * walker.tempo / gait.model.body.size
    curves = {"left": gait.curves(0), "right": gait.curves(1)}
    return {
        "converged": True,
        "iterations": gait.solved.iterations,
        "cost": gait.solved.cost,
        "violation": gait.solved.gap,
        "nodes": len(gait.solved.controls),
        "mass": gait.model.mass,
        "gravity": gait.gravity,
        "speed": gait.speed,
        "adult_speed": adult_speed,
        "stride_time": gait.period,
        "stride_length": gait.footholds.stride,
        "phase_durations": gait.durations,
        "time": gait.times,
        "com": gait.centres - origin,
        "zmp": gait.pressure - origin,
        "ground_force": gait.forces.sum(axis=1),
        "foot_force": {"left": gait.forces[:, 0], "right": gait.forces[:, 1]},
        "angle": dict(zip(NAMES[3:], gait.configurations[:-1, 3:].T, strict=True)),
        "torque": dict(zip(NAMES[FLOATING:], gait.torques.T, strict=True)),
        "curves": curves,
        "likeness": {side: likeness(leg, nearest_norm(adult_speed)) for side, leg in curves.items()},
    }


def solve(task: Task, progress: Progress) -> Solution:
    assert task.library
    started, scenario, mixer = time.perf_counter(), task.scenario, Mixer(task.library)
    paper = scenario["costs"] == "paper"
    for name in _NOT_THE_PAPERS if paper else ():
        if scenario[name]:
            raise Refusal(f'The paper\'s costs take no {name}: set it to 0, or use costs = "walk".')
    if scenario["source"] == "action" and not (paper and task.poses):
        raise Refusal("Only the paper's costs read an action, and only on a character: use the preset ddp-capture.")
    walker = make_walker(scenario, task.body, mixer.library.pace)
    progress("building the model")
    engine = Engine(walker.model)
    gait = (_paper if paper else _walk)(engine, walker, mixer, task, lambda at: progress(f"iteration {at.iterations}"))

    playback = Playback(gait, task.body)
    if not scenario["loop"] and scenario["steps"] * playback.period / 2 * task.rate > _MOST_FRAMES:
        raise Refusal(f"That many steps take over {_MOST_FRAMES:,} frames: bake fewer, or a loop.")
    motion = playback.loop(task.rate).motion if scenario["loop"] else playback.steps(scenario["steps"], task.rate)
    return Solution(
        motion,
        _report(gait, walker) | {"seconds": time.perf_counter() - started},
        {} if paper else _warm(gait, walker),
        playback.loop(64 / playback.period),
        _pack(motion) if scenario["load"] else None,
        cyclic=scenario["loop"],
    )
