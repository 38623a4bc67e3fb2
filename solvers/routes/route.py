"""A place on the floor and a facing, over time."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Array, dot
from ..refusal import Refusal

MOST_FRAMES = 100_000
"""The longest bake. Its keys fill about a gigabyte in Blender."""
BEFORE, AFTER = 0.3, 0.55
"""Seconds of standing at a route's two ends, on an adult's clock."""


def wrapped(angle: float) -> float:
    """The same direction, within half a turn of zero."""
    return float((angle + np.pi) % (2 * np.pi) - np.pi)


def near(point: Array) -> str:
    """A place, for a message."""
    return f"near x {point[0] + 0:.2f} m, y {point[1] + 0:.2f} m"


def check_length(frames: float) -> None:
    if not frames <= MOST_FRAMES:
        raise Refusal(
            f"This bake needs about {frames:,.0f} frames, and the limit is {MOST_FRAMES:,}: "
            "raise the speed, or walk a shorter route."
        )


@dataclass(frozen=True)
class Stand:
    """Where a body stands."""

    place: Array
    """(3,): the floor under the pelvis."""
    heading: float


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
    stairs: Array | None = None
    """(frames,): 1 where the floor rises or falls by steps, and 0 where it is smooth."""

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

    @property
    def end(self) -> Stand:
        return Stand(self.positions[-1], float(self.headings[-1]))

    def speeds(self) -> Array:
        """(frames,): as seen from above."""
        return np.linalg.norm(self._change(self.positions[:, :2]), axis=1)

    def slopes(self) -> Array:
        """(frames,): the rise per metre travelled, fading to nothing as the body stops."""
        return dot(self.gradients, self._change(self.positions[:, :2])) / np.hypot(self.speeds(), 0.1)

    def stair_shares(self) -> Array:
        return np.zeros(len(self.headings)) if self.stairs is None else self.stairs

    def retimed(self, clock: Array) -> "Route":
        """The same way, with each sample passed at the time that `clock` (frames,) gives it, to the nearest sample."""
        count = max(round(clock[-1] * self.rate), 2)
        check_length(count)
        clock = clock * count / self.rate / clock[-1]
        then = np.clip(CubicSpline(clock, self.times)(np.arange(count + 1) / self.rate), 0, self.times[-1])
        columns = np.column_stack([self.positions, self.headings, self.gradients, self.stair_shares()])
        at = CubicSpline(self.times, columns)(then)
        start, stop = np.interp(self.moving, self.times, clock)
        return Route(self.rate, at[:, :3], at[:, 3], at[:, 4:6], (start, stop), np.clip(at[:, 6], 0, 1))
