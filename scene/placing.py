"""From an optimiser's world to the place where a character stands."""

from dataclasses import dataclass, replace

import numpy as np

from ..solvers.arrays import Array
from ..solvers.body import rotations as rot
from ..solvers.body.humanoid import pair
from ..solvers.body.motion import Motion
from ..solvers.fitting.fit import Fit
from ..solvers.fitting.neutral import body_axes

_ON_THE_FLOOR = 0.012
"""An adult whose soles are modelled within this many metres of Z = 0 is meant to stand on it."""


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
        floor *= abs(floor) > _ON_THE_FLOOR * fit.body.size
        return cls(rot.about(rot.Z, rot.heading(axes)), np.array([*fit.pelvis[:2], floor]))

    def points(self, points: Array) -> Array:
        return self.origin + points @ self.turn.T

    def motion(self, motion: Motion) -> Motion:
        return replace(motion, pelvis=self.points(motion.pelvis), orientations=self.turn @ motion.orientations)
