"""What the feet stand on."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import Array, dot


class Floor(Protocol):
    def under(self, points: Array, frames: Array) -> tuple[Array, Array]:
        """The floor's height (n,) and gradient (n, 2) under `points` (n, 3), which the body is near at `frames`."""


@dataclass(frozen=True)
class LevelFloor:
    height: float = 0.0

    def under(self, points: Array, frames: Array) -> tuple[Array, Array]:
        return np.full(len(points), self.height), np.zeros((len(points), 2))


@dataclass(frozen=True)
class RouteFloor:
    """A ramp that follows a route's height and is level across it."""

    positions: Array
    """(frames, 3)"""
    gradients: Array
    """(frames, 2)"""

    def under(self, points: Array, frames: Array) -> tuple[Array, Array]:
        near, gradients = self.positions[frames], self.gradients[frames]
        return near[:, 2] + dot(gradients, points[:, :2] - near[:, :2]), gradients
