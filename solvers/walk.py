"""From a curve to a planted motion."""

from dataclasses import replace

from .arrays import Array
from .blending.blend import Mixer
from .body.humanoid import Body
from .directing.perform import Stage, Walk, Walker, perform, substeps
from .routes.along import Facing, Pace, route_along
from .routes.detour import avoiding
from .routes.obstacles import Obstacles
from .routes.path import plan_lengths
from .terrain.surface import Surface

__all__ = ["Walk", "plan_curve", "substeps", "walk_curve"]


def plan_curve(
    points: Array, walker: Walker, pace: Pace, facing: Facing, obstacles: Obstacles | None = None
) -> tuple[Stage, float]:
    """The way along the polyline `points` (n, 3), and the speed that it aims at."""
    if walker.ground is not None:
        # Only the first height matters, to choose a level.
        points = points * [1, 1, 0] + points[0] * [0, 0, 1]
    if obstacles is not None and 0 < plan_lengths(points)[-1] < 1e5 * walker.body.size:
        points, facing = avoiding(obstacles, points), replace(facing, squeeze=obstacles.squeeze)
    route, speed = route_along(points, walker.body, pace, facing, walker.fps, walker.substeps)
    return Stage(walker.paced(route, pace.speed, bool(pace.frames))), speed


def walk_curve(
    points: Array,
    body: Body,
    mixer: Mixer,
    pace: Pace,
    facing: Facing,
    fps: float,
    ground: Surface | None = None,
    obstacles: Obstacles | None = None,
) -> Walk:
    """`body` walking the polyline `points` (n, 3), with its soles on `ground`, or else at the polyline's height."""
    walker = Walker(body, mixer, fps, ground)
    stage, speed = plan_curve(points, walker, pace, facing, obstacles)
    walk = perform([stage], walker)
    slower = speed < 0.99 * pace.speed and not pace.frames
    warning = f"This character cannot go {pace.speed:.2f} m/s facing that way, so it goes {speed:.2f} m/s."
    return replace(walk, speed=speed, warnings=(warning,) * slower + walk.warnings)
