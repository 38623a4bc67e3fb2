"""A route along a drawn curve, from standing to standing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array, resample, smoothstep
from ..body.humanoid import Body
from ..refusal import Refusal
from .pacing import FASTEST, arrival_times, cruising
from .path import Path, plan_lengths, smooth_path, soften
from .route import AFTER, BEFORE, Route, check_length, wrapped

_TWO_STEPS = 1.3
_STEEPEST = np.radians(45)


@dataclass(frozen=True)
class Pace:
    """How fast to go: in `frames` if that is set, or else at `speed`, or else at the style's `natural` pace."""

    natural: float
    """For the adult."""
    speed: float = 0.0
    frames: int = 0
    """From the first frame to the last."""


@dataclass(frozen=True)
class Facing:
    """Which way to look: along the curve or at `target`, and then `angle` further to the left."""

    angle: float = 0.0
    target: Callable[[Array], Array] | None = None
    """Its places (n, 3) at given times."""
    ends: tuple[float, float] | None = None
    """Headings to start and to finish with, whichever way the curve runs."""
    squeeze: Callable[[Path, Array], tuple[Path, Array]] | None = None
    """Changes an adult's path and its headings where there is too little room."""


@dataclass(frozen=True)
class _Plan:
    path: Path
    headings: Array
    times: Array
    top_speed: float


def _steered(path: Path, headings: Array, facing: Facing) -> tuple[Path, Array]:
    if facing.squeeze:
        path, headings = facing.squeeze(path, headings)
    lengths = np.arange(len(headings)) * path.spacing
    for end, heading in zip((0, -1), facing.ends or (), strict=False):
        turn = wrapped(heading - headings[end])
        reach = min(0.25 + 0.25 * abs(turn), lengths[-1] / 2)
        headings = headings + turn * (2 - 2 * smoothstep(0.5 + np.abs(lengths - lengths[end]) / (2 * reach)))
    return path, headings


def _plan(points: Array, speed: float, natural: bool, facing: Facing, body: Body) -> _Plan:
    line = smooth_path(points, speed)
    path, headings = _steered(line, line.directions + facing.angle, facing)
    cruise = cruising(path, headings, speed, natural)
    times = arrival_times(path, headings, cruise)
    # Where a moving target is depends on the timing, which depends on the facing.
    for _ in range(3 if facing.target else 0):
        assert facing.target
        toward = facing.target((times + BEFORE) * body.tempo) / body.size - path.points
        headings = soften(np.arctan2(toward[:, 1], toward[:, 0]), path.spacing) + facing.angle
        path, headings = _steered(line, headings, facing)
        cruise = cruising(path, headings, speed, natural)
        times = arrival_times(path, headings, cruise)
    return _Plan(path, headings, times * max(_TWO_STEPS / times[-1], 1), float(cruise.max()))


def _plan_to_last(points: Array, seconds: float, facing: Facing, body: Body, fps: float) -> _Plan:
    """The plan that takes `seconds` of an adult's time on the move."""
    quickest = _plan(points, FASTEST[0], False, facing, body)
    if quickest.times[-1] > seconds:
        frames = int(np.ceil((quickest.times[-1] + BEFORE + AFTER) * body.tempo * fps))
        raise Refusal(f"This curve takes at least {frames} frames even at a sprint: choose a later last frame.")
    low, high, plan = min(plan_lengths(points)[-1] / seconds / 2, 1.0), FASTEST[0], quickest
    for _ in range(14):
        speed = np.sqrt(low * high)
        plan = _plan(points, speed, False, facing, body)
        low, high = (speed, high) if plan.times[-1] > seconds else (low, speed)
    return plan


def _check(points: Array, body: Body) -> None:
    if not np.isfinite(points).all():
        raise Refusal("The curve has a point that is not a number: correct or delete that point.")
    lengths = plan_lengths(points)
    if lengths[-1] < 1e-3 * body.size:
        raise Refusal("The curve has no length along the floor: move its points apart.")
    window = min(0.6 * body.size, lengths[-1])
    rises = np.abs(np.interp(lengths + window, lengths, points[:, 2]) - points[:, 2])
    if rises.max() > np.tan(_STEEPEST) * window:
        x, y, _ = points[rises.argmax()]
        raise Refusal(
            f"The curve is steeper than 45° near x {x:.2f} m, y {y:.2f} m: flatten it, or draw it from above."
        )


def route_along(
    points: Array, body: Body, pace: Pace, facing: Facing, fps: float, substeps: int = 1
) -> tuple[Route, float]:
    """The route along the polyline `points` (n, 3), with `substeps` samples a frame, and the speed that it aims at."""
    _check(points, body)
    adult = points / body.size
    speed = min(pace.speed / body.tempo, FASTEST[0]) or pace.natural
    frames = pace.frames
    check_length(max(frames, plan_lengths(adult)[-1] / (FASTEST[0] if frames else speed) * body.tempo * fps))
    if frames:
        plan = _plan_to_last(adult, frames / fps / body.tempo - BEFORE - AFTER, facing, body, fps)
    else:
        plan = _plan(adult, speed, not pace.speed, facing, body)
        frames = int(np.ceil((plan.times[-1] + BEFORE + AFTER) * body.tempo * fps))
        check_length(frames)

    rate = fps * substeps * body.tempo
    times = np.arange(frames * substeps + 1) / rate
    passed = plan.times * ((times[-1] - BEFORE - AFTER) / plan.times[-1] if pace.frames else 1)
    # Progress is smoothed first, which limits the jerk without leaving the path.
    progress = gaussian_filter1d(np.interp(times - BEFORE, passed, np.arange(len(passed))), 0.1 * rate, mode="nearest")
    samples = np.column_stack([plan.path.points, plan.headings, plan.path.gradients])
    samples = resample(progress, np.arange(len(passed)), samples)
    positions = gaussian_filter1d(samples[:, :3], 0.05 * rate, axis=0, mode="nearest") * body.size
    rest = gaussian_filter1d(samples[:, 3:], 0.1 * rate, axis=0, mode="nearest")
    moving = (BEFORE * body.tempo, (BEFORE + passed[-1]) * body.tempo)
    return Route(fps * substeps, positions, rest[:, 0], rest[:, 1:], moving), plan.top_speed * body.tempo
