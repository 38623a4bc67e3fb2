"""From a curve to a planted motion."""

from dataclasses import dataclass

import numpy as np

from .arrays import Array
from .blending.blend import Mixer, blend
from .body.humanoid import Body
from .body.motion import Motion
from .planting.floor import RouteFloor
from .planting.plant import plant
from .routes.along import Facing, Pace, route_along
from .routes.route import Route

_LEAST_RATE = 23.0
"""Samples a second, on an adult's clock, that planting needs. A scene with fewer frames is solved between them."""
_NOTICEABLE = 0.15


@dataclass(frozen=True)
class Walk:
    motion: Motion
    """One pose a frame."""
    route: Route
    speed: float
    """What the route aims at on its straights, in m/s."""
    velocities: Array
    """The route's trace through the control space."""
    warnings: tuple[str, ...]


def substeps(body: Body, fps: float) -> int:
    return int(np.ceil(_LEAST_RATE / (fps * body.tempo)))


def walk_curve(points: Array, body: Body, mixer: Mixer, pace: Pace, facing: Facing, fps: float) -> Walk:
    """`body` walking the polyline `points` (n, 3), with its soles at the polyline's height."""
    between = substeps(body, fps)
    route, speed = route_along(points, body, pace, facing, fps, between)
    blended = blend(mixer, route, body)
    motion = plant(blended.motion, RouteFloor(route.positions, route.gradients)).every(between)
    warnings = []
    if speed < 0.99 * pace.speed and not pace.frames:
        warnings.append(f"This character cannot go {pace.speed:.2f} m/s facing that way, so it goes {speed:.2f} m/s.")
    outside = np.mean(blended.beyond > _NOTICEABLE)
    if outside > 0.01:
        warnings.append(
            f"For {outside:.0%} of the walk the velocity is outside the library's range, by up to "
            f"{blended.beyond.max() * body.tempo:.2f} m/s, so the nearest cycles are stretched to fit."
        )
    return Walk(motion, route, speed, blended.velocities[::between], tuple(warnings))
