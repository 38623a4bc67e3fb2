"""The standard humanoid.

In the neutral pose it stands facing +X with +Y to its left, legs and arms straight down, palms toward the
thighs and soles flat, and every joint's frame is parallel to the world's. So a positive turn about Y bends a
knee, tips the trunk forward or points the toes down, and a negative one flexes a hip or an elbow.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from .basics import ADULT_HEIGHT as ADULT_HEIGHT
from .basics import SIDES as SIDES

GRAVITY = 9.81
ADULT_LEG = 0.87
"""Thigh plus shin of the adult for whom libraries and tuning values are stated, in metres."""

OUTWARD = (1.0, -1.0)
"""The sign of Y on each side."""

_TRUNK = {"pelvis": "", "spine": "pelvis", "chest": "spine", "neck": "chest", "head": "neck"}
_LIMBS = {
    "clavicle": "chest",
    "upper_arm": "clavicle",
    "forearm": "upper_arm",
    "hand": "forearm",
    "thigh": "pelvis",
    "shin": "thigh",
    "foot": "shin",
    "toe": "foot",
}
_PARENT = _TRUNK | {
    f"{part}.{side}": parent if parent in _TRUNK else f"{parent}.{side}"
    for side in SIDES
    for part, parent in _LIMBS.items()
}
JOINTS = tuple(_PARENT)
"""Each joint bears the name of the segment that it moves. The pelvis's is midway between the hips."""
JOINT = {name: index for index, name in enumerate(JOINTS)}
PARENTS = tuple(JOINT.get(parent, -1) for parent in _PARENT.values())
MIRRORED = tuple(JOINT[name.translate(str.maketrans("LR", "RL"))] for name in JOINTS)


def pair(part: str) -> list[int]:
    """The indices of the left and the right joint of a limb's part."""
    return [JOINT[f"{part}.{side}"] for side in SIDES]


@dataclass(frozen=True)
class Sole:
    """A flat foot's underside, measured from the ankle."""

    depth: float
    """How far the floor is below the ankle."""
    heel: float
    """X of the edge that the foot lands on; negative."""
    tip: float
    """X of the edge that leaves the floor last."""
    half_width: float
    toe_bend: float
    """How far the toes bend at the ball before the foot rolls onto its tip; 0 for a foot in one piece."""
    heel_overhang: float = 0.0
    """How far the shoe reaches past `heel`, where its skin is known."""
    tip_overhang: float = 0.0

    def scaled(self, factor: float) -> "Sole":
        return replace(self, **{name: value * factor for name, value in vars(self).items() if name != "toe_bend"})


@dataclass(frozen=True)
class Body:
    """The standard humanoid at one character's size."""

    offsets: Array
    """(joints, 3): each joint from its parent in the neutral pose. The toe's joint is the ball of the foot."""
    soles: tuple[Sole, Sole]
    thigh_radius: float
    hand_radius: float
    arm_spread: float
    """The angle from the vertical at which a hanging arm clears the trunk."""

    @property
    def thighs(self) -> Array:
        return -self.offsets[pair("shin"), 2]

    @property
    def shins(self) -> Array:
        return -self.offsets[pair("foot"), 2]

    @property
    def leg(self) -> float:
        """Thigh plus shin."""
        return float(np.mean(self.thighs + self.shins))

    @property
    def size(self) -> float:
        """This body's lengths over the adult's."""
        return self.leg / ADULT_LEG

    @property
    def tempo(self) -> float:
        """This body's durations, and also its speeds, over the adult's at an equal Froude number."""
        return float(np.sqrt(self.size))

    @property
    def hip_width(self) -> float:
        left, right = self.offsets[pair("thigh"), 1]
        return float(left - right)

    @property
    def hip_height(self) -> float:
        """The height of the hips over straight legs."""
        return self.leg + (self.soles[0].depth + self.soles[1].depth) / 2

    def scaled(self, factor: float) -> "Body":
        return replace(
            self,
            offsets=self.offsets * factor,
            soles=(self.soles[0].scaled(factor), self.soles[1].scaled(factor)),
            thigh_radius=self.thigh_radius * factor,
            hand_radius=self.hand_radius * factor,
        )


def _adult() -> Body:
    left = {
        "pelvis": (0, 0, 0),
        "spine": (-0.015, 0, 0.11),
        "chest": (0, 0, 0.19),
        "neck": (-0.005, 0, 0.25),
        "head": (0.015, 0, 0.09),
        "clavicle": (0.01, 0.025, 0.2),
        "upper_arm": (-0.015, 0.155, -0.005),
        "forearm": (0, 0, -0.29),
        "hand": (0, 0, -0.26),
        "thigh": (0, 0.087, 0),
        "shin": (0, 0, -0.44),
        "foot": (0, 0, -0.43),
        "toe": (0.135, 0, -0.05),
    }
    offsets = [np.multiply(left[name.split(".")[0]], (1, -1 if name.endswith(".R") else 1, 1)) for name in JOINTS]
    sole = Sole(depth=0.075, heel=-0.05, tip=0.195, half_width=0.045, toe_bend=np.radians(32))
    return Body(np.array(offsets, float), (sole, sole), thigh_radius=0.08, hand_radius=0.025, arm_spread=0.08)


ADULT = _adult()
"""A person 1.75 m tall."""
