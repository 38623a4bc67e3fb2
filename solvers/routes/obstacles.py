"""What a body must go round, seen from above: points along the outlines of meshes, and the distance to them."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, label, maximum_filter1d
from scipy.spatial import KDTree

from ..arrays import Array, unit
from ..body.humanoid import ADULT_HEIGHT, Body, pair
from .path import Path
from .route import Route

SPACING = 0.025
"""Between an outline's points, for an adult, in metres."""
_UNDERFOOT = 0.03
_SLICE = 0.2
_MOST_POINTS = 3_000_000


def _along(segments: Array, spacing: float) -> Array:
    """Points on `segments` (n, 2, 3), no further apart than `spacing` when seen from above."""
    lengths = np.linalg.norm(np.diff(segments[..., :2], axis=1)[:, 0], axis=1)
    counts = np.ceil(lengths / max(spacing, lengths.sum() / _MOST_POINTS)).astype(int) + 1
    owners = np.repeat(np.arange(len(counts)), counts)
    shares = (np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners]) / np.maximum(counts - 1, 1)[owners]
    return segments[owners, 0] + shares[:, None] * (segments[owners, 1] - segments[owners, 0])


def _slice(triangles: Array, height: float) -> Array:
    """(n, 2, 3): where `triangles` cross a level plane."""
    following = np.roll(triangles, 1, axis=1)
    cut = (triangles[..., 2] > height) != (following[..., 2] > height)
    start, end = triangles[cut], following[cut]
    return (start + (height - start[:, 2:]) / (end[:, 2:] - start[:, 2:]) * (end - start)).reshape(-1, 2, 3)


def _thinned(points: Array, cell: Array) -> Array:
    """One of `points` in each box of size `cell`."""
    boxes = np.floor(points / cell).astype(np.int64)
    return points[np.unique(boxes @ np.array([1 << 42, 1 << 21, 1])[: len(cell)], return_index=True)[1]]


def outline(
    triangles: Array, low: float, high: float, size: float, above_floor: Callable[[Array], Array] | None = None
) -> Array:
    """(n, 2): the parts of `triangles` (n, 3, 3) that a body would meet on floors from `low` to `high`.

    `above_floor` gives the height of points over the floor, where that varies.
    """
    bottom, top, spacing = low + _UNDERFOOT * size, high + ADULT_HEIGHT * size, SPACING * size
    heights = triangles[..., 2]
    triangles = triangles[(heights.max(axis=1) > bottom) & (heights.min(axis=1) < top)]
    levels = np.linspace(bottom, top, min(int((top - bottom) / (_SLICE * size)) + 2, 200))
    edges = np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2, 3)
    points = _along(np.concatenate([edges, *(_slice(triangles, level) for level in levels)]), spacing)
    points = points[(points[:, 2] >= bottom - 1e-9) & (points[:, 2] <= top + 1e-9)]
    if above_floor is not None and len(points):
        points = _thinned(points, np.array([spacing / 2, spacing / 2, _SLICE * size]))
        over = above_floor(points)
        points = points[(over > _UNDERFOOT * size / 2) & (over < ADULT_HEIGHT * size)]
    return _thinned(points[:, :2], np.full(2, spacing / 2))


@dataclass(frozen=True)
class Girth:
    """Half of the room that a body needs, in metres."""

    width: float
    """Across the shoulders and the hanging arms."""
    depth: float
    """From the back to the toes."""
    ahead: float
    """How far the middle of that depth is in front of the pelvis."""
    comfort: float
    """What it keeps from a wall when it can."""

    @classmethod
    def of(cls, body: Body) -> "Girth":
        shoulder = float(np.abs(body.offsets[pair("clavicle"), 1] + body.offsets[pair("upper_arm"), 1]).max())
        arm = float(np.linalg.norm(body.offsets[pair("forearm")[0]]) + np.linalg.norm(body.offsets[pair("hand")[0]]))
        width = max(shoulder + arm * np.sin(body.arm_spread), body.hip_width / 2 + body.thigh_radius) + 0.05 * body.size
        front, back = max(sole.tip for sole in body.soles), 0.125 * body.size
        return cls(width, min((front + back) / 2, width), (front - back) / 2, width + 0.17 * body.size)


class Obstacles:
    def __init__(self, points: Array, body: Body) -> None:
        self.points, self.size, self.girth = points, body.size, Girth.of(body)
        self._tree = KDTree(points if len(points) else np.full((1, 2), 1e9))

    def clearance(self, places: Array, within: float = np.inf) -> Array:
        """The distance from `places` (..., 2 or 3) to the nearest obstacle, or `within` if that is less."""
        return np.minimum(self._tree.query(places[..., :2], distance_upper_bound=within)[0], within)

    def away(self, places: Array) -> tuple[Array, Array]:
        """The clearance of `places` (n, 2), and the unit direction in which it grows."""
        distances, nearest = self._tree.query(places)
        return distances, unit(places - self._tree.data[nearest])

    def allow(self, route: Route) -> bool:
        """Whether `route` passes at ease, or is no nearer to anything than its two ends must be."""
        clearances = self.clearance(route.positions, self.girth.comfort)
        from_ends = np.linalg.norm(route.positions[:, None] - route.positions[[0, -1]], axis=2)
        wanted = np.minimum((clearances[[0, -1]] + 0.2 * from_ends).min(axis=1), 0.85 * self.girth.comfort)
        return bool((clearances > wanted - 0.02 * self.size).all())

    def squeeze(self, path: Path, headings: Array) -> tuple[Path, Array]:
        """An adult's `path` and its `headings`, side-on through each gap that is too narrow for the shoulders."""
        places, width = path.points[:, :2] * self.size, self.girth.width + 0.03 * self.size
        clearances, away = self.away(places)
        # Beside a single wall there is room further out.
        roomiest = self.clearance(places + away * np.maximum(width - clearances, 0)[:, None])
        tight = maximum_filter1d((clearances < width) & (roomiest < 0.97 * width), 2 * round(0.6 / path.spacing) + 1)
        turns = np.zeros(len(headings))
        gaps, count = label(tight)
        for gap in range(1, count + 1):
            inside = gaps == gap
            askew = np.unwrap(headings - path.directions)[inside]
            side_on = np.pi / 2 + np.pi * np.round((askew.mean() - np.pi / 2) / np.pi + 1e-6)
            turns[inside] = side_on - askew
        turns, shares = gaussian_filter1d([turns, tight.astype(float)], 0.14 / path.spacing, axis=1, mode="nearest")
        headings = headings + turns
        shares *= np.minimum(np.minimum(np.arange(len(shares)), np.arange(len(shares))[::-1]) * path.spacing / 0.3, 1)
        back = np.column_stack([np.cos(headings), np.sin(headings), np.zeros(len(headings))]) * shares[:, None]
        return replace(path, points=path.points - back * self.girth.ahead / self.size), headings
