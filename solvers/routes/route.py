"""A place on the floor and a facing, over time."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..refusal import Refusal

MOST_FRAMES = 100_000
"""The longest bake. Its keys fill about a gigabyte in Blender."""


def check_length(frames: float) -> None:
    if not frames <= MOST_FRAMES:
        raise Refusal(
            f"This bake needs about {frames:,.0f} frames, and the limit is {MOST_FRAMES:,}: "
            "raise the speed, or walk a shorter route."
        )


@dataclass(frozen=True)
class Route:
    rate: float
    positions: Array
    """(frames, 3): the point of the floor that the pelvis sways over."""
    headings: Array
    """(frames,): the facing's angle from +X, unwrapped."""
    gradients: Array
    """(frames, 2): the floor's rise per metre along X and Y."""
    moving: tuple[float, float]
    """The times of setting off and of stopping. The body stands before and after."""

    @property
    def times(self) -> Array:
        return np.arange(len(self.headings)) / self.rate

    def _change(self, values: Array) -> Array:
        return np.gradient(values, axis=0) * self.rate

    def _as_faced(self, vectors: Array) -> Array:
        turned = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(-1j * self.headings)
        return np.column_stack([turned.real, turned.imag])

    def velocities(self) -> Array:
        """(frames, 3): forward, turning and sideways."""
        forward, sideways = self._as_faced(self._change(self.positions)).T
        return np.column_stack([forward, self._change(self.headings), sideways])

    def accelerations(self) -> Array:
        """(frames, 2): forward and to the left."""
        return self._as_faced(self._change(self._change(self.positions)))
