"""Coloured triangles, from which every picture is put together."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from ...solvers.arrays import Array, unit


@dataclass(frozen=True)
class Shape:
    points: Array
    """(points, 3)"""
    triangles: Array
    """(triangles, 3): indices of points."""
    colours: Array
    """(triangles, 3): linear RGB."""
    smooth: Array
    """(triangles,)"""

    def moved(self, turn: Array, shift: Array) -> "Shape":
        """Each point multiplied by the matrix `turn` (3, 3) and then shifted."""
        return replace(self, points=self.points @ turn.T + shift)


def joined(shapes: Iterable[Shape]) -> Shape:
    shapes = list(shapes)
    starts = np.cumsum([0, *(len(shape.points) for shape in shapes)])[:-1]
    return Shape(
        np.concatenate([shape.points for shape in shapes]),
        np.concatenate([shape.triangles + start for shape, start in zip(shapes, starts, strict=True)]),
        np.concatenate([shape.colours for shape in shapes]),
        np.concatenate([shape.smooth for shape in shapes]),
    )


def quads(points: Array, corners: Array, colours: ArrayLike, smooth: bool = False) -> Shape:
    """Four-sided faces `corners` (n, 4), in one colour or one each."""
    each = np.broadcast_to(colours, (len(corners), 3))
    triangles = corners[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
    return Shape(points, triangles, np.repeat(each, 2, axis=0), np.full(len(triangles), smooth))


def stick(start: Array, end: Array, radius: float, colour: ArrayLike) -> Shape:
    """A rod with rounded ends."""
    sides = 8
    along = unit(end - start)
    across = unit(np.cross(along, np.eye(3)[np.argmin(np.abs(along))]))
    angle = np.linspace(0, 2 * np.pi, sides, endpoint=False)[:, None]
    ring = radius * (np.cos(angle) * across + np.sin(angle) * np.cross(along, across))
    profile = [(start, -1, 0), (start, -0.7, 0.7), (start, 0, 1), (end, 0, 1), (end, 0.7, 0.7), (end, 1, 0)]
    points = np.concatenate([centre + along * radius * lead + ring * width for centre, lead, width in profile])
    here = np.arange(len(points) - sides)
    beside = here - here % sides + (here + 1) % sides
    return quads(points, np.stack([here, beside, beside + sides, here + sides], axis=1), colour, smooth=True)


def chequers(low: Array, high: Array, square: float, height: float, colours: ArrayLike) -> Shape:
    """Level squares in two `colours`, fixed to the world's grid, that cover the rectangle from `low` to `high`."""
    spans = [np.arange(np.floor(low[axis] / square), np.ceil(high[axis] / square)) for axis in (0, 1)]
    cells = np.stack(np.meshgrid(*spans), axis=-1).reshape(-1, 2)
    flat = ((cells[:, None] + [(0, 0), (1, 0), (1, 1), (0, 1)]) * square).reshape(-1, 2)
    points = np.column_stack([flat, np.full(len(flat), height)])
    return quads(points, np.arange(len(points)).reshape(-1, 4), np.asarray(colours)[cells.sum(axis=1).astype(int) % 2])
