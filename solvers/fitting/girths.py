"""What only the skin can tell: the soles, and how much room the limbs need. All points are in the neutral pose."""

import numpy as np

from ..arrays import Array
from ..body.humanoid import ADULT, Sole

_LANDING, _LEAVING = np.radians(20), np.radians(50)
"""The pitches at which the heel's and the tip's edges are found, since a rounded shoe has no corners."""


def sole_from_skin(points: Array, ball: Array | None) -> Sole:
    """`points` (n, 3) and the toes' joint `ball` are measured from the ankle."""
    depth = -float(points[:, 2].min())
    x, height = points[:, 0], points[:, 2] + depth
    heel = float((x + height / np.tan(_LANDING)).min())
    tip = float((x - height / np.tan(_LEAVING if ball is None else _LEAVING / 2)).max())
    length = np.ptp(x)
    low = points[height < 0.3 * length, 1]
    heel, tip = min(heel, -0.02 * length), max(tip, 0.1 * length if ball is None else ball[0] + 0.02 * length)
    overhang = max(heel - float(x.min()), 0.0), max(float(x.max()) - tip, 0.0)
    return Sole(depth, heel, tip, float(np.ptp(low)) / 2, 0.0 if ball is None else ADULT.soles[0].toe_bend, *overhang)


def sole_from_bones(size: float, ball: Array | None, floor: float) -> Sole:
    """An adult's sole under a bare skeleton. `floor` is how far below the ankle the rig's origin is."""
    usual = ADULT.scaled(size).soles[0]
    least = 0.0 if ball is None else -float(ball[2])
    depth = usual.depth if ball is None else max(least + 0.02 * size, usual.depth)
    if max(least - 0.01 * size, 0.02 * size) < floor < least + (0.16 if ball is None else 0.07) * size:
        depth = floor
    if ball is None:
        return Sole(depth, usual.heel, 0.85 * usual.tip, usual.half_width, 0.0)
    return Sole(depth, usual.heel, float(ball[0]) + 0.055 * size, usual.half_width, usual.toe_bend)


def radius(distances: Array, usual: float) -> float:
    """How thick a limb is, from its points' `distances` off its bone, leaving out the furthest few."""
    return float(np.clip(np.quantile(distances, 0.85), 0.5 * usual, 6 * usual)) if len(distances) > 5 else usual


def arm_spread(trunk: Array, arm: float, thickness: float) -> float:
    """The angle at which an arm clears the `trunk`'s points, given from the shoulder with Y outward."""
    beside = trunk[(-trunk[:, 2] > 0.4 * arm) & (-trunk[:, 2] < 1.2 * arm) & (np.abs(trunk[:, 0]) < 0.4 * arm)]
    if not len(beside):
        return ADULT.arm_spread
    # Flesh gives, and an upper arm rests against the ribs.
    room = thickness * np.clip(-beside[:, 2] / arm, 0.4, 0.9)
    return float(np.clip(np.quantile(np.arctan2(beside[:, 1] + room, -beside[:, 2]), 0.99), 0.0, 1.0))
