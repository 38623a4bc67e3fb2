"""A foot that rolls on the floor without slipping: about its heel, then its ball, then its tip.

`roll` is the foot's pitch against the floor, positive with the toes down. Results are in the footprint's frame,
whose origin is on the floor under the flat foot's ankle.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, soft_positive
from ..body.humanoid import ADULT, Body, Sole, pair

_HANDOVER = np.radians(10)


def pitched(vector: Array, pitch: Array) -> Array:
    """`vector` (3,) turned about Y by each of `pitch`."""
    cos, sin = np.cos(pitch), np.sin(pitch)
    x, y, z = vector
    return np.stack([x * cos + z * sin, np.full_like(cos, y), z * cos - x * sin], axis=-1)


@dataclass(frozen=True)
class Foot:
    sole: Sole
    ball: Array
    """The toes' joint, from the ankle."""

    @classmethod
    def of(cls, body: Body, side: int) -> "Foot":
        return cls(body.soles[side], body.offsets[pair("toe")[side]])

    @property
    def heel(self) -> Array:
        """The heel's edge, from the ankle."""
        return np.array([self.sole.heel, 0.0, -self.sole.depth])

    @property
    def tip(self) -> Array:
        """The toes' edge, from the ball."""
        return np.array([self.sole.tip, 0.0, -self.sole.depth]) - self.ball

    @property
    def pivot(self) -> Array:
        """The spot of a footprint that the foot turns on with its heel raised."""
        return np.array([self.ball[0] if self.sole.toe_bend > 0 else self.sole.tip, 0.0, 0.0])

    def toe_bend(self, roll: Array) -> Array:
        """How far the floor bends the toes up."""
        if self.sole.toe_bend <= 0:
            return np.zeros_like(roll)
        rise = np.maximum(roll, 0)
        return rise - soft_positive(rise - self.sole.toe_bend, min(_HANDOVER, self.sole.toe_bend))

    def ankle(self, roll: Array) -> Array:
        """Where the ankle is at each `roll`."""
        on_heel = np.array([self.sole.heel, 0.0, 0.0]) - pitched(self.heel, roll)
        ball = np.array([self.sole.tip, 0.0, 0.0]) - pitched(self.tip, roll - self.toe_bend(roll))
        return np.where(roll[..., None] < 0, on_heel, ball - pitched(self.ball, roll))

    def underside(self, pitch: Array, toe_bend: Array) -> Array:
        """(frames, 3, 3): the heel, the pad under the ball and the tip, from the ankle."""
        ball = pitched(self.ball, pitch)
        pad = ball + pitched(self.tip * [0, 0, 1], pitch - toe_bend)
        return np.stack([pitched(self.heel, pitch), pad, ball + pitched(self.tip, pitch - toe_bend)], axis=1)


def _heel_lift(body: Body, side: int) -> float:
    """How far the ankle rises at a typical push-off, in leg lengths."""
    return float(Foot.of(body, side).ankle(np.array(0.7))[2] - body.soles[side].depth) / body.leg


def pitch_share(body: Body, side: int) -> float:
    """How much of an adult's pitching suits this foot: less for a long one."""
    share = min(_heel_lift(ADULT, side) / max(_heel_lift(body, side), 1e-6), 1.0)
    if not body.soles[side].toe_bend:
        # A stiff foot over a third as long as its leg, like a flipper, is put down nearly flat.
        share *= float(np.interp(body.soles[side].tip / body.leg, (0.35, 0.65), (1.0, 0.25)))
    return share


def tiptoe_share(body: Body, side: int) -> float:
    """How readily the foot takes weight with its heel up: 1 for a person's, and 0 for a flipper."""
    return float(np.interp(pitch_share(body, side), (0.4, 0.9), (0, 1)))
