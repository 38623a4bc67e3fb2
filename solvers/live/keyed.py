"""A track from speed and facing that are given for each frame, followed as closely as a person can."""

import cmath
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array, resample
from ..directing.perform import Stage, Walker
from ..refusal import Refusal
from ..routes.along import Facing, Pace
from ..routes.obstacles import Obstacles
from ..routes.pacing import FASTEST, TURNING, grip, in_direction
from ..routes.route import BEFORE, Stand, check_length, near
from ..walk import plan_curve
from .stages import stages_along
from .steering import push, toward

_BRAKING = 5.0
"""Seconds in which an adult stops from any speed."""
_TURN_PUSH = 5.0
_SMOOTHING = 0.1
_NOTICEABLE = 0.9
"""Seconds for which a character may lag its keys before that is reported."""


@dataclass(frozen=True)
class Keyed:
    """Each is (frames,). After the last frame the character brakes to a stop."""

    speed: Array
    sideways: Array
    facing: Array


@dataclass(frozen=True)
class _Wanted:
    """`Keyed` for an adult, at each sample, with time to set off and to stop."""

    travel: Array
    facing: Array
    tick: float

    @classmethod
    def of(cls, keyed: Keyed, walker: Walker) -> "_Wanted":
        values = np.column_stack([keyed.speed, keyed.sideways, keyed.facing])
        if not (np.abs(values) < 1e30).all():
            raise Refusal("A keyed speed or facing is not a number: correct or delete that key.")
        tempo, last = walker.body.tempo, (len(values) - 1) / walker.fps
        times = np.arange(round((last + _BRAKING * tempo) * walker.rate)) / walker.rate
        check_length(len(times) / walker.substeps)
        speed, sideways, facing = resample(times, np.arange(len(values)) / walker.fps, values).T
        travel = (speed + 1j * sideways) / tempo * ((times >= BEFORE * tempo) & (times <= last))
        return cls(travel, facing, 1 / (walker.rate * tempo))

    def smoothed(self, values: Array) -> Array:
        return gaussian_filter1d(values, _SMOOTHING / self.tick, axis=0, mode="nearest")

    def turns(self, speeds: Array, first: float) -> Array:
        """The facing from `first`, turning no faster than a person does at `speeds`."""
        limits = np.minimum(1.3 * TURNING, 1.3 * grip(speeds) / np.maximum(speeds, 0.1))
        limits[: round(BEFORE / self.tick)] = 0
        facing, turn, followed = first, 0.0, []
        for wanted, rate, most in zip(self.facing, np.gradient(self.facing) / self.tick, limits, strict=True):
            followed.append(facing)
            behind = wanted - facing
            catching_up = np.copysign(min(np.sqrt(_TURN_PUSH * abs(behind)), 5 * abs(behind)), behind)
            turn = toward(turn, toward(0, rate + catching_up, most), _TURN_PUSH * self.tick).real
            facing += turn * self.tick
        return self.smoothed(np.array(followed))

    def lagging(self, lags: Array, what: str, first_frame: int, walker: Walker) -> tuple[str, ...]:
        """A warning if the character is behind its keys for long, by `lags` (samples,)."""
        window = round(_NOTICEABLE / self.tick)
        long = np.flatnonzero(np.convolve(lags, np.ones(window), "valid") == window)
        if not len(long):
            return ()
        frame = first_frame + long[0] // walker.substeps
        return (f"Near frame {frame} the keyed {what} is more than this character can follow, so it lags behind.",)


def _stages(track: Array, walker: Walker) -> list[Stage]:
    stages = stages_along(track, walker)
    if not stages:
        raise Refusal("The keys never move the character: key a speed above 0, or a change of facing.")
    return stages


def plan_keyed(
    keyed: Keyed, start: Stand, walker: Walker, first_frame: int, obstacles: Obstacles | None = None
) -> tuple[list[Stage], tuple[str, ...]]:
    """Going from `start` the way that it faces, and any warnings."""
    wanted, velocity, followed = _Wanted.of(keyed, walker), 0j, []
    for travel, most in zip(wanted.travel, in_direction(FASTEST, np.angle(wanted.travel)), strict=True):
        velocity = toward(velocity, toward(0, travel, most), push(abs(velocity)) * wanted.tick)
        followed.append(velocity)
    travel = wanted.smoothed(np.array(followed))
    facing = wanted.turns(np.abs(travel), 0.0)
    steps = travel * np.exp(1j * facing) * cmath.rect(wanted.tick * walker.body.size, start.heading)
    places = np.cumsum(steps) - steps / 2
    track = np.column_stack([start.place + np.column_stack([places.real, places.imag, 0 * facing]), facing])
    track[:, 3] += start.heading
    if obstacles is not None:
        room = obstacles.clearance(track, obstacles.girth.width)
        if (hits := np.flatnonzero(room < min(obstacles.girth.depth, room[0]))).size:
            raise Refusal(
                f"The keys lead into an obstacle on frame {first_frame + hits[0] // walker.substeps}, "
                f"{near(track[hits[0]])}: turn or stop before it, or follow a path."
            )
    settled = (
        np.abs(wanted.travel - wanted.travel[np.maximum(np.arange(len(travel)) - round(1 / wanted.tick), 0)]) < 0.3
    )
    late = (np.abs(travel - wanted.travel) > 0.3) & settled & (wanted.travel != 0)
    warnings = wanted.lagging(late, "speed", first_frame, walker)
    warnings += wanted.lagging(np.abs(facing - wanted.facing) > 0.3, "turn", first_frame, walker)
    return _stages(track, walker), warnings


def plan_keyed_path(
    keyed: Keyed, points: Array, walker: Walker, first_frame: int, obstacles: Obstacles | None = None
) -> tuple[list[Stage], tuple[str, ...]]:
    """Going along the polyline `points` (n, 3) at the keyed speed, as far as its bends and its end allow."""
    wanted, body = _Wanted.of(replace(keyed, sideways=0 * keyed.speed), walker), walker.body
    if keyed.speed.min() < -0.05 * body.tempo:
        raise Refusal(
            f"The speed is negative on frame {first_frame + keyed.speed.argmin()}, and a path is walked one way: "
            "key a facing of 180° to walk it backward."
        )
    speeds = np.clip(wanted.travel.real, 0, in_direction(FASTEST, wanted.turns(0 * wanted.facing, wanted.facing[0])))
    # The quickest walk along the curve is played more slowly wherever the keys ask for less.
    pace = Pace(walker.mixer.library.pace, max(1.02 * speeds.max(), 0.5) * body.tempo)
    quickest = plan_curve(points, walker, pace, Facing(), obstacles)[0].route
    samples = np.arange(len(quickest.headings))
    limits = np.maximum(quickest.speeds() / body.tempo, 0.02)
    clock, speed, clocks = 1.0 * np.argmax(limits > 0.02), 0.0, []
    for asked in speeds:
        clocks.append(clock)
        limit = float(np.interp(clock, samples, limits))
        speed = min(toward(speed, asked, push(speed) * wanted.tick).real, limit)
        clock = min(clock + speed / limit, samples[-1])
    line = CubicSpline(samples, np.column_stack([quickest.positions, quickest.headings]))
    track = wanted.smoothed(line(clocks))
    arrived = np.flatnonzero(np.array(clocks) >= samples[-1])
    facing = wanted.turns(np.interp(clocks, samples, limits) * (speeds > 0), wanted.facing[0])
    track[:, 3] += facing
    warnings = wanted.lagging(np.abs(facing - wanted.facing) > 0.3, "turn", first_frame, walker)
    short = float(np.linalg.norm(np.diff(quickest.positions[int(clock) :], axis=0), axis=1).sum())
    if not arrived.size and short > 0.02 * body.size:
        warnings += (f"The keys end {short:.2f} m before the path does: key the speed on a later frame to go on.",)
    return _stages(track, walker), warnings
