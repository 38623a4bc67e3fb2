"""A character's own route, and the room that it has to either side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, minimum_filter1d

from ..arrays import Array, resample, smoothstep
from ..body.humanoid import Body
from ..directing.perform import Stage, Walker, whole_route
from ..routes.obstacles import Girth, Obstacles
from ..routes.route import BEFORE

LANE = 0.125
"""An adult's, in metres."""
LANES = 14
"""To each side."""
_BEND = 0.5
"""The distance over which an adult's lanes round a corner."""


def radius_of(body: Body) -> float:
    """Half of the least distance from its hips to those of another like it."""
    return max(Girth.of(body).width, 0.28 * body.size)


@dataclass(frozen=True)
class Member:
    """One of a crowd, as it would go if it were alone."""

    name: str
    walker: Walker
    stages: Sequence[Stage] = ()
    obstacles: Obstacles | None = None
    start: float = 0.0
    """When its first sample is, in seconds from the crowd's."""
    track: Array | None = None
    """(frames, 3): the floor under one that has no stages, and keeps the animation that it has."""
    yields: bool = True
    """Whether it may leave its route and its timing."""
    hurried: bool = False
    """Whether it has a frame to arrive on."""

    @property
    def radius(self) -> float:
        return radius_of(self.walker.body)


@dataclass(frozen=True)
class Way:
    """A member's route at the crowd's ticks, from the crowd's start. Places are x + iy."""

    places: Array
    heights: Array
    lefts: Array
    """Unit vectors across the route."""
    room: Array
    """(ticks, 2): how far the body may stray to the right, which is negative, and to the left."""
    size: float

    @property
    def offsets(self) -> Array:
        return np.arange(-LANES, LANES + 1) * LANE * self.size


def _free(member: Member, spots: Array, heights: Array) -> Array:
    """Whether the body can stand on each of `spots` (n, lanes), across a route at `heights` (n,)."""
    free, size = np.ones(spots.shape, bool), member.walker.body.size
    points = np.stack([spots.real, spots.imag, np.broadcast_to(heights[:, None], spots.shape)], axis=2)
    if member.obstacles is not None:
        width = member.obstacles.girth.width + 0.03 * size
        free &= member.obstacles.clearance(points, 2 * width) >= width
    if member.walker.ground is not None:
        origins = points.reshape(-1, 3) + (0, 0, 1.2 * size)
        depths = member.walker.ground.cast(origins, np.array([0.0, 0.0, -1.0]), 2.4 * size)[0].reshape(spots.shape)
        # Across the route, a kerb is as good as a wall, and the feet need ground beyond the hips.
        even = np.abs(np.diff(np.minimum(depths, 1e3), axis=1, prepend=np.minimum(depths[:, :1], 1e3))) < 0.07 * size
        free &= minimum_filter1d(even & np.isfinite(depths), 5, axis=1, mode="nearest")
    return free


def _across(member: Member, places: Array, heights: Array, stops: Array) -> tuple[Array, Array]:
    """The lefts and the room at each of `places`. The body is on its route again at the indices `stops`."""
    size = member.walker.body.size
    lengths = np.concatenate([[0], np.cumsum(np.abs(np.diff(places)))]) / size
    marks, spacing = np.linspace(0, lengths[-1], round(lengths[-1] / LANE) + 2, retstep=True)
    line, levels = np.interp(marks, lengths, places), np.interp(marks, lengths, heights)
    width = min(_BEND / spacing, len(marks))
    directions = gaussian_filter1d(np.unwrap(np.angle(np.gradient(line))), width, mode="nearest")
    lefts = 1j * np.exp(1j * directions)
    free = _free(member, line[:, None] + lefts[:, None] * np.arange(-LANES, LANES + 1) * LANE * size, levels)
    sides = np.stack([free[:, LANES - 1 :: -1], free[:, LANES + 1 :]], axis=1)
    room = LANE * np.cumprod(sides, axis=2).sum(axis=2)
    # Lanes cross on the inside of a bend, and race round its outside.
    room = np.minimum(room, 0.75 * spacing / (np.abs(np.gradient(directions))[:, None] + 1e-9))
    room = minimum_filter1d(room, 5, axis=0, mode="nearest")
    near_stop = np.abs(lengths[:, None] - lengths[stops]).min(axis=1)
    room = np.minimum(resample(lengths, marks, room), 4 * smoothstep(near_stop / 1.2)[:, None] + near_stop[:, None])
    return 1j * np.exp(1j * np.interp(lengths, marks, directions)), room * size * [-1, 1]


def way_of(member: Member, tick: float) -> Way:
    walker = member.walker
    if member.track is None:
        track, rate = whole_route(member.stages).positions, walker.rate
    else:
        track, rate = member.track, walker.fps
    known = member.start + np.arange(len(track)) / rate
    times = np.arange(int(np.ceil(known[-1] / tick)) + 2) * tick
    x, y, heights = resample(times, known, track).T
    places = x + 1j * y
    if not member.yields or np.abs(places - places[0]).max() < 0.01 * walker.body.size:
        return Way(places, heights, np.ones(len(times), complex), np.zeros((len(times), 2)), walker.body.size)
    stops = np.searchsorted(times, known[np.cumsum([stage.samples for stage in member.stages])])
    lefts, room = _across(member, places, heights, stops)
    room[times < member.start + BEFORE * walker.body.tempo + tick] = 0
    return Way(places, heights, lefts, room, walker.body.size)
