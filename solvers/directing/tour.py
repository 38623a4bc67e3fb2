"""Going to targets, one after another."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..body.humanoid import ADULT_HEIGHT
from ..refusal import Refusal
from ..routes.along import Facing, Pace, route_along
from ..routes.detour import check_room, way_round
from ..routes.obstacles import Obstacles
from ..routes.route import Route, Stand, check_length, near
from ..routes.toward import route_toward
from ..terrain.surface import HEADROOM, brink, level_near
from .perform import Stage, Walker
from .short_move import plan_short_move
from .short_plan import RANGE

_SLOWEST = 1.8
"""With more than this many times the time that it needs, a character waits and then goes at its usual pace."""


@dataclass(frozen=True)
class Stop:
    name: str
    stand: Stand
    wait: float = 0.0
    """Seconds to stay before going on."""
    frames: int | None = None
    """When to be standing there, counted from the tour's first frame."""


@dataclass(frozen=True)
class Manner:
    speed: float = 0.0
    strategy: str = "AUTO"
    obstacles: Obstacles | None = None


def _route(start: Stand, stop: Stop, walker: Walker, manner: Manner, frames: int = 0) -> Route:
    body, obstacles = walker.body, manner.obstacles
    pace = Pace(walker.mixer.library.pace, manner.speed, frames)
    route = route_toward(start, stop.stand, body, replace(pace, frames=frames * walker.substeps), walker.rate)
    if obstacles is None or obstacles.allow(route):
        # Its curve may stray off a narrow ground where a straight line would not.
        with suppress(Refusal):
            return walker.paced(route, manner.speed, bool(frames))
    line = np.array([start.place, np.append(stop.stand.place[:2], start.place[2])])

    def along(obstacles: Obstacles | None) -> Route:
        facing = Facing(ends=(start.heading, stop.stand.heading), squeeze=obstacles.squeeze if obstacles else None)
        points = way_round(obstacles, line[0], line[1], stop.name) if obstacles else line
        route = route_along(points, body, pace, facing, walker.fps, walker.substeps)[0]
        return walker.paced(route, manner.speed, bool(frames))

    try:
        return along(obstacles)
    except Refusal:
        # The shortest way round may be over the ground's edge.
        if obstacles is not None and walker.ground is not None:
            low, high = line[:, :2].min(axis=0) - 8 * body.size, line[:, :2].max(axis=0) + 8 * body.size
            with suppress(Refusal):
                return along(Obstacles(np.vstack([obstacles.points, brink(walker.ground, low, high, body.size)]), body))
        raise


def _stage(start: Stand, stop: Stop, walker: Walker, manner: Manner) -> Stage:
    """Planned steps to a target within their range, unless stairs or an obstacle lie between, and else a walk."""
    distance = float(np.linalg.norm((stop.stand.place - start.place)[:2]))
    if distance <= 1.001 * RANGE * ADULT_HEIGHT * walker.body.size:
        move = plan_short_move(start, stop.stand, walker.mixer, walker.body, walker.rate, manner.strategy)
        route, obstacles = walker.on_ground(move.route), manner.obstacles
        clear = obstacles is None or obstacles.clearance(route.positions).min() > 0.8 * obstacles.girth.depth
        if clear and (route.stair_shares().max() < 0.5 or distance < 0.3 * walker.body.size):
            return Stage(route, move=move)
    return Stage(_route(start, stop, walker, manner))


def _on_time(stage: Stage, start: Stand, stop: Stop, walker: Walker, manner: Manner, samples: int) -> Stage:
    """The stage made to end after `samples`, by its pace or by a wait before it."""
    late = Refusal(
        f"{stop.name} cannot be reached in time: at its usual pace this character needs "
        f"{-((samples - stage.samples) // walker.substeps)} frames more, so choose a later frame."
    )
    if samples < (stage.samples if stage.move else walker.substeps):
        raise late
    if not stage.move and samples < _SLOWEST * stage.samples:
        try:
            stage = Stage(_route(start, stop, walker, manner, samples // walker.substeps))
        except Refusal as refusal:
            raise late from refusal
    return replace(stage, wait=samples - stage.samples)


def _check_level(stop: Stop, arrived: Stand, walker: Walker) -> None:
    size, place = walker.body.size, stop.stand.place
    level = None if walker.ground is None else level_near(walker.ground, place, size)
    if level is not None and level - arrived.place[2] > HEADROOM * size and abs(level - place[2]) < 0.5 * size:
        raise Refusal(
            f"{stop.name} is {level - arrived.place[2]:.1f} m above where the route arrives, {near(place)}: "
            "add a stop at the foot of the way up."
        )


def plan_tour(start: Stand, stops: Sequence[Stop], walker: Walker, manner: Manner) -> list[Stage]:
    stages: list[Stage] = []
    wait = 0
    for stop in stops:
        check_length(stop.wait * walker.fps)
        if manner.obstacles is not None:
            check_room(manner.obstacles, stop.stand.place, stop.name)
        stage = _stage(start, stop, walker, manner)
        if stop.frames is not None:
            left = stop.frames * walker.substeps - sum(done.samples for done in stages) - wait
            stage = _on_time(stage, start, stop, walker, manner, left)
        stages.append(replace(stage, wait=stage.wait + wait))
        start, wait = stage.route.end, round(stop.wait * walker.rate)
        _check_level(stop, start, walker)
    return stages
