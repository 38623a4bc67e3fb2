"""What the detectors read, and what they return."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array, unit
from ..body.motion import Stances


@dataclass(frozen=True)
class FootTracks:
    """Both feet over time, left first, in metres with Z up. NaN where a point was not seen."""

    rate: float
    """Frames a second."""
    heel: Array
    """(frames, 2, 3)"""
    toe: Array
    """(frames, 2, 3): a point at the ball of the foot."""
    pelvis: Array
    """(frames, 3)"""
    height: float
    """The performer's stature, which is the detectors' unit of length."""
    across: Array | None = None
    """(frames, 2, 3): each foot's own leftward axis, where a bone or a third marker gives one."""

    @property
    def times(self) -> Array:
        return np.arange(len(self.heel)) / self.rate

    @property
    def duration(self) -> float:
        return (len(self.heel) - 1) / self.rate

    @property
    def centres(self) -> Array:
        """(frames, 2, 3): the origin of each foot's frame."""
        return (self.heel + self.toe) / 2

    @property
    def headings(self) -> Array:
        """(frames, 2): the angle of each foot's frame about Z, from +X."""
        ahead = unit(self.toe - self.heel)
        if self.across is not None:
            # The line from heel to toe has no heading when the foot points down; the axis across it still has.
            level = np.cross(unit(self.across), (0.0, 0.0, 1.0))
            ahead = np.where(np.isnan(level), ahead, level)
        return np.arctan2(ahead[..., 1], ahead[..., 0])


@dataclass(frozen=True)
class Marks:
    """When each foot is on the ground."""

    stances: Stances
    """From the first touch of any part of the foot to the last."""
    heel: Stances
    toe: Stances
    ground_velocity: Array = field(default_factory=lambda: np.zeros(3))
    """(3,): the mean velocity of a planted foot: a treadmill's belt, or the floor under an in-place loop."""
    unseen: tuple[Array, Array] = field(default_factory=lambda: (np.empty(0), np.empty(0)))
    """For each foot, the times in `stances` that are no events, but where a gap in the capture cuts a stance."""

    def events(self, side: int) -> Array:
        """(n, 2): one foot's stances, with NaN for each end that the clip or a gap cuts off."""
        stances = self.stances[side]
        hidden = (np.abs(stances[..., None] - self.unseen[side]) < 1e-3).any(axis=-1)
        return np.where(np.isfinite(stances) & ~hidden, stances, np.nan)
