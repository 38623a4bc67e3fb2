"""The three bodies: the character's, and those of the spatial and the planar paper."""

from dataclasses import replace

import numpy as np

from ..body.humanoid import ADULT, JOINT, JOINTS, OUTWARD, SIDES, Body, Sole
from ..body.masses import Masses, neutral_places, segment_masses
from .chain import Freedom

X, Y, Z = range(3)
STRAIGHTEST = 0.14
"""A knee keeps this much bend, so that the foot can be pinned without a pop."""
_TOE_BEND = np.radians(50)
"""Braced against a load, toes bend further than in a plain walk."""

STRENGTHS = {"hip": 3.2, "knee": 3.0, "ankle": 2.6, "back": 4.5, "shoulder": 1.3, "elbow": 1.0}
"""The most torque, in newton metres for each kilogram of an adult."""

_PELVIS = (
    *(Freedom(name, ("pelvis",), axis, -np.inf, np.inf, slides=True) for axis, name in enumerate("xyz")),
    Freedom("pelvis turn", ("pelvis",), Z, -0.5, 0.5),
    Freedom("pelvis side", ("pelvis",), X, -0.3, 0.3),
    Freedom("pelvis bend", ("pelvis",), Y, -0.9, 1.6),
)
_LIMBS = (
    # For the left side.
    ("hip bend", "thigh", Y, -2.2, 0.55),
    ("hip side", "thigh", X, -0.35, 0.6),
    ("hip turn", "thigh", Z, -0.5, 0.6),
    ("knee bend", "shin", Y, STRAIGHTEST, 2.4),
    ("ankle bend", "foot", Y, -0.65, 0.8),
    ("ankle side", "foot", X, -0.45, 0.45),
    ("shoulder bend", "upper_arm", Y, -2.9, 0.9),
    ("shoulder side", "upper_arm", X, -0.3, 1.2),
    ("shoulder turn", "upper_arm", Z, -1.2, 0.9),
    ("elbow bend", "forearm", Y, -2.4, -0.1),
)


def _limbs() -> tuple[Freedom, ...]:
    return tuple(
        Freedom(f"{name}.{side}", (f"{joint}.{side}",), axis, *((low, high) if axis == Y or out > 0 else (-high, -low)))
        for side, out in zip(SIDES, OUTWARD, strict=True)
        for name, joint, axis, low, high in _LIMBS
    )


def limited(freedoms: tuple[Freedom, ...], ranges: dict[str, tuple[float, float]]) -> tuple[Freedom, ...]:
    """`freedoms` with other ranges for those named. A name without its side means both."""
    found = [ranges.get(f.name, ranges.get(f.name.split(".")[0], (f.low, f.high))) for f in freedoms]
    return tuple(replace(f, low=low, high=high) for f, (low, high) in zip(freedoms, found, strict=True))


def character(body: Body, mass: float) -> tuple[Body, Masses, tuple[Freedom, ...]]:
    left, right = (replace(s, toe_bend=max(s.toe_bend, _TOE_BEND)) if s.toe_bend > 0 else s for s in body.soles)
    back, neck = ("spine", "chest"), ("neck", "head")
    trunk = (
        Freedom("back bend", back, Y, -0.08, 0.4),
        Freedom("back side", back, X, -0.25, 0.25),
        Freedom("back turn", back, Z, -0.3, 0.3),
        Freedom("neck bend", neck, Y, -0.4, 0.35),
        Freedom("neck turn", neck, Z, -0.4, 0.4),
    )
    return replace(body, soles=(left, right)), segment_masses(body, mass), _PELVIS + trunk + _limbs()


def _built(left: dict[str, tuple[float, float, float]], sole: Sole) -> Body:
    offsets = [np.multiply(left.get(n.split(".")[0], (0, 0, 0)), (1, -1 if n.endswith(".R") else 1, 1)) for n in JOINTS]
    return replace(ADULT, offsets=np.array(offsets, float), soles=(sole, sole))


def _point_masses(parts: dict[str, tuple[float, tuple[float, float, float]]], mass: float) -> Masses:
    masses, centres = zip(*(parts.get(name.split(".")[0], (0.0, (0, 0, 0))) for name in JOINTS), strict=True)
    scale = mass / sum(masses) if mass else 1.0
    return Masses(np.array(masses) * scale, np.array(centres, float), np.zeros((len(JOINTS), 3, 3)))


def spatial(mass: float) -> tuple[Body, Masses, tuple[Freedom, ...]]:
    """Kim et al. 2008, figure 4: 31 degrees of freedom and 82.8 kg. Each mass is at the middle of its segment."""
    heights = {"spine": 0.09 + 0.0563, "chest": 0.0544 + 0.06, "neck": 0.1813, "head": 0.09, "clavicle": 0.1813}
    heights |= {"forearm": -0.3048, "hand": -0.2474, "shin": -0.3826, "foot": -0.3945}
    left = {name: (0.0, 0.0, z) for name, z in heights.items()}
    left |= {"upper_arm": (0, 0.1257, 0), "thigh": (0, 0.0852, 0), "toe": (0.09, 0, -0.09)}
    body = _built(left, Sole(0.09, -0.05, 0.19, 0.045, np.radians(70)))
    parts = {"pelvis": (14.0, (0.0, 0.0, 0.09)), "chest": (35.0, (0, 0, 0.09)), "foot": (1.16, (0.045, 0, -0.045))}
    for name, child, kilograms in (
        ("upper_arm", "forearm", 2.24),
        ("forearm", "hand", 1.78),
        ("thigh", "shin", 8.0),
        ("shin", "foot", 3.72),
    ):
        parts[name] = (kilograms, (0, 0, heights[child] / 2))
    trunk = (
        Freedom("back bend", ("spine",), Y, -0.15, 0.4),
        Freedom("back side", ("spine",), X, -0.2, 0.2),
        Freedom("back turn", ("spine",), Z, -0.2, 0.2),
        Freedom("chest bend", ("chest",), Y, -0.15, 0.4),
        Freedom("chest side", ("chest",), X, -0.2, 0.2),
    )
    return body, _point_masses(parts, mass), _PELVIS + trunk + _limbs()


def planar(mass: float) -> tuple[Body, Masses, tuple[Freedom, ...]]:
    """The loads paper's table 1: 13 degrees of freedom and 80 kg. It gives no lengths, so they are the adult's."""
    sole = replace(ADULT.soles[0], toe_bend=0.0)
    body, at = replace(ADULT, soles=(sole, sole)), neutral_places(ADULT)
    parts = {
        "pelvis": (57.8, (0.0, 0.0, 0.66 * at[JOINT["upper_arm.L"], 2])),
        "foot": (1.45, (0.07, 0, -sole.depth / 2)),
    }
    for name, child, share in (
        ("upper_arm", "forearm", 2.8),
        ("forearm", "hand", 2.2),
        ("thigh", "shin", 10.0),
        ("shin", "foot", 4.65),
    ):
        parts[name] = (share, (0, 0, body.offsets[JOINT[f"{child}.L"], 2] / 2))
    freedoms = tuple(f for f in _PELVIS + _limbs() if (f.axis == Y) != f.slides)
    return body, _point_masses(parts, mass or 80.0), limited(freedoms, {"ankle bend": (-1.0, 0.8)})
