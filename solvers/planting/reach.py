"""Making the legs reach the feet, over the whole motion at once.

Near full extension a millimetre at the ankle is degrees at the knee, so inverse kinematics frame by frame pops.
Here the knee's angle is an unknown beside a shift of the pelvis and the heel's rise, all three are kept small and
smooth, and the leg's length ties them together. The normal equations are banded, so the cost is linear in time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .. import banded
from ..arrays import Array, dot
from ..body.humanoid import Body

STRAIGHTEST = np.radians(2.0)
_DEEPEST = np.radians(155.0)
_UNKNOWNS = 7
_KNEE, _HEEL = 3, 5
_PLANTED = 1e-5
"""How far an adult's standing ankle may miss its place, in metres."""


@dataclass(frozen=True)
class Give:
    """The changes that cost the same, for an adult: each as a size, and as an acceleration."""

    across: tuple[float, float] = (0.02, 0.8)
    height: tuple[float, float] = (0.015, 1.0)
    knee: tuple[float, float] = (0.08, 22.0)
    heel: tuple[float, float] = (0.30, 50.0)
    swing: float = 0.004
    """How far a swinging ankle may leave its path, along the leg."""


@dataclass(frozen=True)
class Leg:
    hips: Array
    """(frames, 3)"""
    knees: Array
    """(frames,): the angle to stay near."""
    ankles: Callable[[Array], Array]
    """(frames, 3) for a change of the heel's rise, (frames,), which is 0 as given and -1 with the heel down."""
    slack: Array
    """(frames,): how far the ankle may leave its place along the leg; 0 in stance."""


@dataclass(frozen=True)
class Reach:
    shift: Array
    """(frames, 3): added to the pelvis."""
    knees: Array
    """(frames, 2)"""
    heels: Array
    """(frames, 2): the argument for `Leg.ankles`."""


def span(thigh: Array | float, shin: Array | float, knee: Array) -> Array:
    """The distance from hip to ankle."""
    return np.sqrt(thigh**2 + shin**2 + 2 * thigh * shin * np.cos(knee))


def _smoothness(count: int, rate: float, body: Body, give: Give) -> Array:
    scales = np.array([give.across, give.across, give.height, give.knee, give.knee, give.heel, give.heel])
    scales[:3] *= body.size
    bends = banded.roughness(count, banded.CURVATURE) * (rate * body.tempo) ** 4
    bands = np.zeros((2 * _UNKNOWNS + 1, count, _UNKNOWNS))
    bands[::_UNKNOWNS] = bends[..., None] / scales[:, 1] ** 2
    bands[0] += scales[:, 0] ** -2.0
    return bands


def _misses(body: Body, side: int, leg: Leg, change: Array) -> tuple[Array, Array, Array]:
    """By how much the leg is too short, and the derivatives: first by the frame's unknowns, second by the knee."""
    thigh, shin = body.thighs[side], body.shins[side]
    knee, heel = leg.knees + change[:, _KNEE + side], change[:, _HEEL + side]
    ankles = leg.ankles(heel)
    line = leg.hips + change[:, :3] - ankles
    distance, length = np.maximum(np.linalg.norm(line, axis=1), 1e-9), span(thigh, shin, knee)
    slopes = np.zeros_like(change)
    slopes[:, :3] = line / distance[:, None]
    slopes[:, _KNEE + side] = thigh * shin * np.sin(knee) / length
    slopes[:, _HEEL + side] = -dot(slopes[:, :3], leg.ankles(heel + 1e-4) - ankles) / 1e-4
    return distance - length, slopes, thigh * shin * np.cos(knee) / length


def reach(body: Body, rate: float, legs: Sequence[Leg], give: Give) -> Reach:
    """Sequential quadratic programming on the pelvis, the knees and the heels."""
    count = len(legs[0].knees)
    smoothness = _smoothness(count, rate, body, give)
    given = np.column_stack([leg.knees for leg in legs])
    slack = [_PLANTED * body.size + leg.slack for leg in legs]
    change, pulls = np.zeros((count, _UNKNOWNS)), np.zeros((2, count))
    for iteration in range(30):
        bands = smoothness.copy()
        gradient = banded.multiply(bands.reshape(len(bands), -1), change.reshape(-1, 1)).reshape(change.shape)
        # A wall short of the straight knee, where bending stops shortening the leg.
        past = np.minimum(given + change[:, _KNEE:_HEEL] - 2 * STRAIGHTEST, 0)
        wall = (past < 0) * (6 / give.knee[0]) ** 2
        bands[0, :, _KNEE:_HEEL] += wall
        gradient[:, _KNEE:_HEEL] += wall * past
        low = np.minimum(change[:, _HEEL:] + 0.6, 0)
        bands[0, :, _HEEL:] += (low < 0) * (10 / give.heel[0]) ** 2
        gradient[:, _HEEL:] += low * (10 / give.heel[0]) ** 2
        terms = [_misses(body, side, leg, change) for side, leg in enumerate(legs)]
        for side, (miss, slopes, curve) in enumerate(terms):
            weighted = slopes / slack[side][:, None] ** 2
            gradient += weighted * miss[:, None]
            for below in range(_UNKNOWNS):
                bands[below, :, : _UNKNOWNS - below] += weighted[:, below:] * slopes[:, : _UNKNOWNS - below]
            bands[0, :, _KNEE + side] += np.maximum(pulls[side] * curve, 0)
        step = -banded.solve(bands.reshape(len(bands), -1), gradient.ravel()).reshape(change.shape)
        for side, (miss, slopes, _) in enumerate(terms):
            pulls[side] = (miss + dot(slopes, step)) / slack[side] ** 2
        change += step if iteration < 12 else 0.5 * step
        change[:, _KNEE:_HEEL] = np.clip(given + change[:, _KNEE:_HEEL], STRAIGHTEST / 2, _DEEPEST) - given
        change[:, _HEEL:] = np.maximum(change[:, _HEEL:], -1.0)
        if np.abs(step[:, _KNEE:]).max() < 3e-3:
            break
    return Reach(change[:, :3], given + change[:, _KNEE:_HEEL], change[:, _HEEL:])
