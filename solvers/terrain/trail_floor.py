"""The ground that footprints imply where there is no mesh."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, dot
from ..planting.footprints import Footprints, foot_orientations
from .surface import gradients_of


@dataclass(frozen=True)
class TrailFloor:
    """Each footprint's plane reaches half-way to the next, so raised ones make stairs and tilted ones a ramp."""

    middles: Array
    """(frames, 4, 3): of the soles on each foot's latest footprint and its next."""
    gradients: Array
    """(frames, 4, 2)"""

    @classmethod
    def of(cls, prints: list[Footprints], ahead: float, count: int) -> "TrailFloor":
        """`ahead` is the distance from the ankle to the middle of a sole."""
        middles, gradients = [], []
        for own in prints:
            rows = np.minimum(own.current(count)[0][:, None] + [0, 1], len(own.places) - 1)
            axes = foot_orientations(own.angles)
            middles.append((own.places + ahead * axes[:, :, 0])[rows])
            gradients.append(gradients_of(axes[:, :, 2])[rows])
        return cls(np.concatenate(middles, axis=1), np.concatenate(gradients, axis=1))

    def under(self, points: Array, frames: Array) -> tuple[Array, Array]:
        away = points[:, None, :2] - self.middles[frames, :, :2]
        nearest = dot(away, away).argmin(axis=1)
        middles, gradients = self.middles[frames, nearest], self.gradients[frames, nearest]
        return middles[:, 2] + dot(gradients, points[:, :2] - middles[:, :2]), gradients
