"""From an optimiser's world to the place where a character stands."""

from dataclasses import dataclass, replace

import numpy as np

from ..solvers.arrays import Array
from ..solvers.body import rotations as rot
from ..solvers.body.humanoid import pair
from ..solvers.body.motion import Motion
from ..solvers.fitting.fit import Fit
from ..solvers.fitting.neutral import body_axes
from ..solvers.keying.root_motion import travel
from ..solvers.routes.route import Route

_ON_THE_FLOOR = 0.05
"""Metres, for an adult."""


def on_floor(height: float, size: float, origin: float = 0.0) -> float:
    """Soles that were modelled a little off the world's floor, or off the character's `origin`, are put on it."""
    return next((z for z in (0.0, origin) if abs(z - height) < _ON_THE_FLOOR * size), height)


@dataclass(frozen=True)
class Placing:
    turn: Array
    """(3, 3): about Z, from +X to the character's forward."""
    origin: Array
    """(3,): the floor under the character, in metres."""

    @classmethod
    def of(cls, fit: Fit) -> "Placing":
        ankles = fit.skeleton.heads[[fit.drivers[joint] for joint in pair("foot")]].mean(axis=0)
        axes = body_axes(fit.skeleton, fit.drivers)
        # A character that lies down at rest has no floor of its own.
        floor = ankles[2] - np.mean([sole.depth for sole in fit.body.soles]) if axes[2, 2] > 0.9 else 0.0
        return cls(rot.about(rot.Z, rot.heading(axes)), np.array([*fit.pelvis[:2], on_floor(floor, fit.body.size)]))

    def points(self, points: Array) -> Array:
        return self.origin + points @ self.turn.T

    def motion(self, motion: Motion) -> Motion:
        return replace(motion, pelvis=self.points(motion.pelvis), orientations=self.turn @ motion.orientations)

    def under(self, motion: Motion) -> "Placing":
        """Moved so that `motion` starts over this origin, where it would otherwise start in mid-stride."""
        return replace(self, origin=self.points(-travel(motion)[0][0]))

    def route(self, motion: Motion) -> Route:
        """The straight line from the origin that `motion` travels along."""
        places = travel(motion)[0] * [1, 0, 1]
        count, heading = len(places), float(rot.heading(self.turn))
        line = self.points(places - places[0])
        return Route(motion.rate, line, np.full(count, heading), np.zeros((count, 2)), (0.0, motion.times[-1]))
