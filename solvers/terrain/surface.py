"""A ground mesh, known only through rays, and the one level of it that a walk stays on."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.ndimage import binary_dilation

from ..arrays import Array, resample, unit
from ..body.humanoid import ADULT_HEIGHT
from ..body.rotations import Z
from ..refusal import Refusal
from ..routes.path import plan_lengths
from ..routes.route import near

HIGHEST_STEP = 0.42
WIDEST_GAP = 0.2
HEADROOM = 1.5
"""An adult's, in metres."""
STEEPEST = np.radians(45)
_FAR = 1e5
_MOST_RAYS = 40_000


class Surface(Protocol):
    def cast(self, origins: Array, directions: Array, reach: Array | float) -> tuple[Array, Array]:
        """The distance (n,) along each unit ray to what it first meets within `reach`, or inf, and its normal."""


def gradients_of(normals: Array) -> Array:
    """(n, 2): rise per metre of faces with `normals` of either sign. One too steep to stand on counts as level."""
    standing = np.abs(normals[:, 2:]) > 0.6
    return np.where(standing, -normals[:, :2] / np.where(standing, normals[:, 2:], 1), 0)


def level_near(surface: Surface, point: Array, size: float) -> float | None:
    """Of the levels above and below `point` that have room to stand, the height of the nearest."""
    hits: list[tuple[float, bool]] = []
    origin = point + 500 * size * Z
    while len(hits) < 64:
        distances, normals = surface.cast(origin[None], -Z, _FAR)
        if not np.isfinite(distances[0]):
            break
        hits.append((float(origin[2] - distances[0]), bool(normals[0, 2] > 0)))
        origin = origin - (distances[0] + 2e-3 * size) * Z
    ceilings = [np.inf, *(height for height, _ in hits)]
    roomy = [hit for hit, ceiling in zip(hits, ceilings, strict=False) if ceiling - hit[0] > HEADROOM * size]
    heights = [height for height, up in roomy if up] or [height for height, _ in roomy]
    return min(heights, key=lambda height: abs(height - point[2]), default=None)


def _too_high(point: Array, size: float, way: str) -> Refusal:
    return Refusal(
        f"The ground steps {way} by more than this character's {HIGHEST_STEP * size:.2f} m {near(point)}: "
        "add stairs or a ramp, or lead the route round."
    )


def _check_headway(surface: Surface, points: Array, size: float) -> None:
    """Refuse a wall: a ray from above that starts inside it would find the floor underneath."""
    raised = points + HIGHEST_STEP * size * Z
    steps = np.diff(raised, axis=0)
    lengths = np.linalg.norm(steps, axis=1)
    blocked = np.isfinite(surface.cast(raised[:-1], unit(steps + 1e-12 * Z), 1.01 * lengths)[0])
    if blocked.any():
        raise _too_high(points[blocked.argmax()], size, "up")


def trace(surface: Surface, points: Array, spacing: float, size: float) -> tuple[Array, Array]:
    """Heights (n,) and gradients (n, 2) along `points` (n, 3), `spacing` apart, on the level nearest to the first."""
    height = level_near(surface, points[0], size)
    if height is None:
        raise Refusal(f"The route starts off the ground mesh, {near(points[0])}: move it, or enlarge the ground.")
    climb, gap = HIGHEST_STEP * size, 0
    traced, normals = points.copy(), np.tile(Z, (len(points), 1))
    for index, point in enumerate(traced):
        point[2] = height + climb
        distances, normal = surface.cast(point[None], -Z, _FAR)
        gap = gap + 1 if distances[0] > 2 * climb else 0
        if not gap:
            height, normals[index] = point[2] - distances[0], normal[0]
        point[2] = height
        if gap and (gap * spacing > WIDEST_GAP * size or index == len(points) - 1):
            _check_headway(surface, traced[: index + 1], size)
            edge = traced[index - gap + 1]
            if np.isfinite(distances[0]):
                raise _too_high(edge, size, "down")
            raise Refusal(f"The route leaves the ground mesh {near(edge)}: keep it inside, or enlarge the ground.")
    _check_headway(surface, traced, size)
    window = max(min(round(size / spacing), len(points) - 1), 1)
    rises = np.abs(traced[window:, 2] - traced[:-window, 2])
    if rises.max() > 1.15 * np.tan(STEEPEST) * size:
        place = near(traced[rises.argmax() + window // 2])
        raise Refusal(f"The ground is steeper than 45° {place}: lead the route across the slope, or round it.")
    return traced[:, 2], gradients_of(normals)


def low_ceiling(surface: Surface, points: Array, size: float) -> list[str]:
    """A warning if the surface also passes over `points` (n, 3) with no room to stand."""
    lengths = plan_lengths(points)
    points = resample(np.arange(0, lengths[-1] + 1e-9, 0.1 * size), lengths, points)
    rooms = surface.cast(points + 0.6 * size * Z, Z, (ADULT_HEIGHT - 0.6) * size)[0] + 0.6 * size
    if np.isinf(rooms.min()):
        return []
    place = near(points[rooms.argmin()])
    return [f"The ground leaves only {rooms.min():.2f} m of headroom {place}, so the body passes through it."]


def brink(surface: Surface, low: Array, high: Array, size: float) -> Array:
    """(n, 2): places between the corners `low` and `high` that are just off the surface, seen from above."""
    cell = max(0.12 * size, float(np.sqrt(np.prod(high - low) / _MOST_RAYS)))
    grid = np.stack(np.meshgrid(*(np.arange(a, b, cell) for a, b in zip(low, high, strict=True))), axis=-1)
    origins = np.pad(grid.reshape(-1, 2), ((0, 0), (0, 1)), constant_values=_FAR / 10)
    ground = np.isfinite(surface.cast(origins, -Z, _FAR)[0]).reshape(grid.shape[:2])
    return grid[binary_dilation(ground, np.ones((3, 3))) & ~ground]


@dataclass(frozen=True)
class GroundFloor:
    """The surface as a floor: what lies below the hips of a body at `levels`, so never a bridge overhead."""

    surface: Surface
    levels: Array
    """(frames,): the route's height."""
    size: float

    def under(self, points: Array, frames: Array) -> tuple[Array, Array]:
        tops = self.levels[frames] + 0.9 * self.size
        distances, normals = self.surface.cast(np.column_stack([points[:, :2], tops]), -Z, 2 * self.size)
        return tops - np.minimum(distances, 2 * self.size), gradients_of(normals)
