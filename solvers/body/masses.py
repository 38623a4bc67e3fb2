"""Segment masses, centres and inertias (de Leva 1996, table 4, men), laid on a `Body`."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .humanoid import ADULT, ADULT_HEIGHT, JOINT, JOINTS, PARENTS, SIDES, Body

ADULT_MASS = 73.0
"""Of de Leva's mean man, in kilograms."""

# Share of the mass; centre as a share of the length, from the upper end; radii of gyration about X, Y and Z likewise.
_TABLE = {
    "head": (0.0694, 0.5002, (0.303, 0.315, 0.261)),
    "chest": (0.1596, 0.5066, (0.505, 0.320, 0.465)),
    "spine": (0.1633, 0.4502, (0.482, 0.383, 0.468)),
    "pelvis": (0.1117, 0.6115, (0.615, 0.551, 0.587)),
    "upper_arm": (0.0271, 0.5772, (0.285, 0.269, 0.158)),
    "forearm": (0.0162, 0.4574, (0.276, 0.265, 0.121)),
    "hand": (0.0061, 0.7900, (0.628, 0.513, 0.401)),
    "thigh": (0.1416, 0.4095, (0.329, 0.329, 0.149)),
    "shin": (0.0433, 0.4395, (0.251, 0.246, 0.102)),
    "foot": (0.0137, 0.4415, (0.124, 0.245, 0.257)),
}
_TRUNK = {"pelvis": 0.1457, "spine": 0.2155, "chest": 0.2421, "head": 0.2429}
"""De Leva's lengths in metres. Rigs put the spine's joints anywhere, so the trunk is cut in these proportions."""
_HAND_OVER_FOREARM = 0.0862 / 0.2689
_NEXT = {"upper_arm": "forearm", "forearm": "hand", "thigh": "shin", "shin": "foot"}


@dataclass(frozen=True)
class Masses:
    """For each of `JOINTS`, the segment that it moves. The neck, clavicles and toes weigh nothing of their own."""

    masses: Array
    """(joints,), in kilograms."""
    centres: Array
    """(joints, 3): from the joint, in the neutral pose."""
    inertias: Array
    """(joints, 3, 3): about the centre, in the neutral pose."""

    @property
    def total(self) -> float:
        return float(self.masses.sum())


def neutral_places(body: Body) -> Array:
    """(joints, 3): each joint from the pelvis in the neutral pose."""
    places = body.offsets.copy()
    places[0] = 0
    for joint, parent in enumerate(PARENTS[1:], 1):
        places[joint] += places[parent]
    return places


def stature(body: Body) -> float:
    """The standing height that goes with the height of the body's neck."""
    own, adult = (b.hip_height + neutral_places(b)[JOINT["neck"], 2] for b in (body, ADULT))
    return float(ADULT_HEIGHT * own / adult)


def natural_mass(body: Body) -> float:
    """The mass of a person of this stature and the adult's build."""
    return ADULT_MASS * (stature(body) / ADULT_HEIGHT) ** 3


def _spans(body: Body) -> dict[str, tuple[Array, Array]]:
    """Each segment's upper end from its joint, and the way from there to its other end."""
    places, spans, below = neutral_places(body), {}, np.zeros(3)
    trunk = places[JOINT["neck"]] / (sum(_TRUNK.values()) - _TRUNK["head"])
    for name, length in _TRUNK.items():
        below = below + trunk * length
        spans[name] = (below - places[JOINT[name]], -trunk * length)
    for side, sole in zip(SIDES, body.soles, strict=True):
        for part, child in _NEXT.items():
            spans[f"{part}.{side}"] = (np.zeros(3), body.offsets[JOINT[f"{child}.{side}"]])
        spans[f"hand.{side}"] = (np.zeros(3), _HAND_OVER_FOREARM * spans[f"forearm.{side}"][1])
        spans[f"foot.{side}"] = (np.array([sole.heel, 0, -sole.depth / 2]), np.array([sole.tip - sole.heel, 0, 0]))
    return spans


def segment_masses(body: Body, mass: float = 0.0) -> Masses:
    """The segments of `body` if it weighs `mass` kilograms, or its natural mass for 0."""
    mass = mass or natural_mass(body)
    masses, centres, inertias = np.zeros(len(JOINTS)), np.zeros((len(JOINTS), 3)), np.zeros((len(JOINTS), 3, 3))
    for name, (start, along) in _spans(body).items():
        share, centre, radii = _TABLE[name.split(".")[0]]
        joint = JOINT[name]
        masses[joint], centres[joint] = share * mass, start + centre * along
        inertias[joint] = masses[joint] * (along @ along) * np.diag(np.square(radii))
    return Masses(masses, centres, inertias)
