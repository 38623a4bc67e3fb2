"""Solving a balance scenario (Kim et al. 2008, and their planar paper on applied loads)."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from ..body import rotations as rot
from ..solution import Loop, Progress, Solution, Task
from .plan import make_plan
from .playback import Playback
from .problem import Problem
from .search import Search
from .trajectory import Trajectory

_LOOP_FRAMES = 60
_SPARE_SHARE, _SPARE_SECONDS = 0.1, 1.5
"""Of the time limit: for starting the process, and for saying why there is no answer."""


def _playback(trajectory: Trajectory, task: Task) -> Playback:
    """Time is stretched to a whole number of frames only for a loop, whose period was solved for that."""
    scenario, duration = task.scenario, trajectory.duration
    if scenario["loop"]:
        return Playback(trajectory, duration, round(duration * task.rate), task.rate, task.body)
    frames = max(int((round if trajectory.plan.periodic else np.ceil)(trajectory.seconds * task.rate)), 1)
    return Playback(trajectory, frames / task.rate, frames, task.rate, task.body)


def _physics(playback: Playback) -> dict[str, Any]:
    """A row a frame, in the world, for the body that was solved: the character is `scale` times its size."""
    readings, plan, tilt = playback.readings, playback.trajectory.plan, playback.tilt
    durations = playback.trajectory.unknowns.durations
    return {
        "time": np.arange(playback.frames + 1) / playback.rate,
        "com": playback.points(readings["com"]),
        "zmp": playback.points(readings["zmp"]),
        "ground_force": readings["ground_force"] @ tilt.T,
        "outside_force": readings["outside"][:, :3] @ tilt.T,
        "outside_moment": readings["outside"][:, 3:] @ tilt.T,
        "margin": readings["margin"][:, 0],
        "yaw_moment": readings["yaw"][:, 0],
        "torque": dict(zip(plan.strengths, readings["torques"].T, strict=True)),
        "torque_limit": plan.strengths,
        "stages": [{"name": s.name, "seconds": float(d)} for s, d in zip(plan.stages, durations, strict=True)],
        "mass": plan.chain.masses.total,
        "scale": playback.scale,
        "friction": plan.scenario["friction"],
    }


def optimise(task: Task, progress: Progress = lambda _: None) -> tuple[Trajectory, dict[str, Any], dict[str, Any]]:
    """The answer, the figures of the search, and what a later one can start from."""
    started, deadline = time.perf_counter(), time.monotonic() + (1 - _SPARE_SHARE) * task.seconds - _SPARE_SECONDS
    progress("building")
    search = Search(Problem(make_plan(task)), deadline, progress)
    point = search.run(task.warm)
    programme, seconds = search.problem.programme(search.samples())[0], time.perf_counter() - started
    spent = {"approaching": search.approaching, "evaluating": search.evaluating, "ipopt": search.optimising}
    figures = {
        "converged": True,
        "iterations": search.iterations,
        "seconds": seconds,
        "cost": programme.cost(point.x),
        "violation": max(float(search.shortfalls(programme, point.x)[0].max()), 0.0),
        "warm": search.warmed,
        "variables": len(point.x),
        "constraints": programme.rows,
        "samples": len(programme.samples.shares),
        "timing": {"building": seconds - sum(spent.values())} | spent,
    }
    return Trajectory(search.problem, point.x), figures, search.remembered(point)


def solve(task: Task, progress: Progress = lambda _: None) -> Solution:
    trajectory, figures, warm = optimise(task, progress)
    plan, playback, loop = trajectory.plan, _playback(trajectory, task), None
    if plan.periodic:
        stride = replace(
            playback, seconds=trajectory.duration, frames=_LOOP_FRAMES, rate=_LOOP_FRAMES / trajectory.duration
        )
        loop = Loop(stride.motion, playback.tilt @ rot.X * 2 * plan.step * (-1 if playback.backward else 1))
    report = figures | _physics(playback)
    return Solution(playback.motion, report, warm, loop, playback.prop, plan.chain.slope, task.scenario["loop"])
