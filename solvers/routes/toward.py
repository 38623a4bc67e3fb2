"""A route to a place and a facing over open ground, from standing to standing."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..body.humanoid import Body
from ..refusal import Refusal
from .along import Pace
from .optimal import Goal, optimal_trajectory
from .pacing import FASTEST, NATURAL, TURNING, in_direction
from .route import AFTER, BEFORE, Route, Stand, check_length

_HARDEST_PUSH = 5.0
"""m/s²"""
_BRISK = 2.5
"""The model's own timing is a stroll. Scaling the duration's and the bearing's weights alike keeps its path, and
divides its duration by the fourth root of this, to match the pace at which a curve is walked."""


def _goal(place: complex, heading: float, speed: float, natural: float, duration: float = 0.0) -> Goal:
    limits = np.minimum(np.minimum(NATURAL * max(speed, natural), speed), FASTEST)
    return Goal(place, heading, limits, _BRISK * max(speed / natural, 1) ** 2, duration)


def route_toward(start: Stand, end: Stand, body: Body, pace: Pace, rate: float) -> Route:
    """The optimal route at `rate` samples a second, level with `start`. `pace.frames` counts those samples."""
    facing = np.exp(1j * start.heading) * body.size
    place, heading = complex(*(end.place - start.place)[:2]) / facing, end.heading - start.heading
    speed = min(pace.speed / body.tempo, FASTEST[0]) or pace.natural
    check_length(abs(place) / speed * body.tempo * rate)
    samples, seconds = pace.frames, 0.0
    if samples:
        seconds = max(samples / rate / body.tempo - BEFORE - AFTER, 0.5)
        speed = min(max(abs(place) / max(seconds - 2, seconds / 2), pace.natural), FASTEST[0])
    found = optimal_trajectory(_goal(complex(place), heading, speed, pace.natural, seconds))
    samples = samples or int(np.ceil((found.duration + BEFORE + AFTER) * body.tempo * rate))
    check_length(samples)

    ticks = rate * body.tempo
    states = gaussian_filter1d(found.at(np.arange(samples + 1) / ticks - BEFORE), 0.08 * ticks, axis=0, mode="nearest")
    states[[0, -1]] = found.spline([0, 1])
    places = (states[:, 0] + 1j * states[:, 1]) * facing
    positions = start.place + np.column_stack([places.real, places.imag, np.zeros(len(places))])
    moving = BEFORE * body.tempo, (BEFORE + found.duration) * body.tempo
    route = Route(rate, positions, start.heading + states[:, 2], np.zeros((len(places), 2)), moving)
    if pace.frames and (moving[1] > route.times[-1] or not is_possible(route, body)):
        raise Refusal("There is too little time even for a sprint: choose a later frame.")
    return route


def is_possible(route: Route, body: Body) -> bool:
    """Whether a person's speed, turning and acceleration are enough for `route`."""
    forward, turn, sideways = route.velocities().T
    fastest = in_direction(FASTEST, np.arctan2(sideways, forward)) * body.tempo
    return bool(
        (np.hypot(forward, sideways) < 1.1 * fastest).all()
        and np.abs(turn).max() * body.tempo < 2 * TURNING
        and np.linalg.norm(route.accelerations(), axis=1).max() < _HARDEST_PUSH
    )
