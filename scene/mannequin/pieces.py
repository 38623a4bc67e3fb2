"""The mannequin's carved pieces and ball joints, in the frame of its skeleton."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from mathutils import Matrix

from ...solvers.arrays import Array
from ...solvers.body.humanoid import ADULT, ADULT_HEIGHT
from .skeleton import FINGERS, Bone, other_side

Outline = Sequence[tuple[float, float, float, float]]
"""Cross-sections along Z, each as its Z, the X of its front, the X of its back and half its width."""

WOOD, JOINT = 0, 1

# Heights above the floor.
PELVIS = [
    (0.862, 0.022, -0.045, 0.022),
    (0.895, 0.062, -0.098, 0.065),
    (0.945, 0.082, -0.118, 0.132),
    (0.990, 0.088, -0.112, 0.158),
    (1.040, 0.084, -0.094, 0.143),
    (1.078, 0.076, -0.082, 0.128),
]
WAIST = [
    (1.030, 0.050, -0.065, 0.090),
    (1.075, 0.072, -0.078, 0.116),
    (1.130, 0.074, -0.074, 0.112),
    (1.190, 0.078, -0.082, 0.118),
    (1.260, 0.060, -0.075, 0.100),
]
CHEST = [
    (1.140, 0.080, -0.082, 0.120),
    (1.215, 0.098, -0.100, 0.136),
    (1.290, 0.116, -0.116, 0.152),
    (1.355, 0.120, -0.124, 0.168),
    (1.420, 0.084, -0.118, 0.176),
    (1.468, 0.042, -0.094, 0.160),
    (1.492, 0.022, -0.076, 0.075),
    (1.508, 0.016, -0.066, 0.048),
]
NECK = [
    (1.470, 0.026, -0.070, 0.050),
    (1.520, 0.032, -0.058, 0.044),
    (1.570, 0.038, -0.048, 0.042),
    (1.610, 0.034, -0.040, 0.038),
]
HEAD = [
    (1.528, 0.088, 0.040, 0.022),
    (1.556, 0.094, -0.005, 0.050),
    (1.595, 0.096, -0.062, 0.066),
    (1.640, 0.094, -0.096, 0.076),
    (1.685, 0.099, -0.102, 0.080),
    (1.728, 0.080, -0.082, 0.066),
    (ADULT_HEIGHT, 0.036, -0.042, 0.032),
]
NOSE = [
    (1.603, 0.112, 0.080, 0.015),
    (1.614, 0.119, 0.080, 0.015),
    (1.645, 0.101, 0.08, 0.008),
    (1.672, 0.093, 0.08, 0.009),
]

# Distances from the bone's head.
LIMBS = {
    "thigh.L": [
        (0.020, 0.066, -0.066, 0.064),
        (0.070, 0.086, -0.082, 0.079),
        (0.170, 0.086, -0.074, 0.075),
        (0.290, 0.066, -0.060, 0.060),
        (0.375, 0.052, -0.046, 0.049),
        (0.422, 0.048, -0.036, 0.046),
    ],
    "shin.L": [
        (0.018, 0.044, -0.036, 0.044),
        (0.060, 0.044, -0.056, 0.049),
        (0.135, 0.042, -0.080, 0.058),
        (0.230, 0.034, -0.052, 0.042),
        (0.335, 0.027, -0.031, 0.027),
        (0.412, 0.030, -0.031, 0.030),
    ],
    "upper_arm.L": [
        (0.018, 0.046, -0.046, 0.044),
        (0.060, 0.052, -0.052, 0.050),
        (0.120, 0.045, -0.047, 0.041),
        (0.175, 0.047, -0.043, 0.038),
        (0.240, 0.034, -0.035, 0.033),
        (0.276, 0.028, -0.032, 0.031),
    ],
    "forearm.L": [
        (0.014, 0.028, -0.032, 0.031),
        (0.065, 0.045, -0.042, 0.039),
        (0.130, 0.036, -0.034, 0.031),
        (0.205, 0.027, -0.026, 0.021),
        (0.249, 0.026, -0.026, 0.020),
    ],
    "hand.L": [
        (0.009, 0.024, -0.024, 0.017),
        (0.040, 0.042, -0.038, 0.019),
        (0.075, 0.042, -0.040, 0.015),
        (0.096, 0.040, -0.036, 0.012),
    ],
}
BALLS = {
    "thigh.L": 0.069,
    "shin.L": 0.046,
    "foot.L": 0.032,
    "upper_arm.L": 0.051,
    "forearm.L": 0.032,
    "hand.L": 0.021,
}


@dataclass(frozen=True)
class Piece:
    """A closed surface that moves with one bone, or bends with several."""

    rings: Array
    """(rings, segments, 3). The first and the last ring have shrunk to a point."""
    bones: tuple[str, ...]
    material: int = WOOD


def _cut_corners(rows: Array) -> Array:
    """One round of Chaikin's subdivision, which keeps both ends."""
    pairs = np.stack([0.75 * rows[:-1] + 0.25 * rows[1:], 0.25 * rows[:-1] + 0.75 * rows[1:]], axis=1)
    return np.vstack([rows[0], pairs.reshape(-1, rows.shape[1])[1:-1], rows[-1]])


def _sweep(rows: Array, frame: Matrix, segments: int, squareness: float = 2.0) -> Array:
    """Superellipses through an outline's rows, placed by `frame`."""
    angle = np.linspace(0, 2 * np.pi, segments, endpoint=False)
    cos, sin = np.cos(angle), np.sin(angle)
    reach = (np.abs(cos) ** squareness + np.abs(sin) ** squareness) ** (-1 / squareness)
    z, front, back, half_width = rows.T[..., None]
    x = (front + back) / 2 + (front - back) / 2 * cos * reach
    points = np.stack(np.broadcast_arrays(x, half_width * sin * reach, z, 1.0), axis=-1)
    return points @ np.array(frame)[:3].T


def _carve(outline: Outline, frame: Matrix, segments: int = 20, squareness: float = 2.0, rounds: int = 2) -> Array:
    """A smooth solid within `outline`, with its ends closed and their edges rounded."""
    rows = np.array(outline)
    first, last = ((z, (front + back) / 2, (front + back) / 2, 0.0) for z, front, back, _ in rows[[0, -1]])
    rows = np.vstack([first, rows, last])
    for _ in range(rounds):
        rows = _cut_corners(rows)
    return _sweep(rows, frame, segments, squareness)


def _ball(radius: float, frame: Matrix, segments: int = 20) -> Array:
    angle = np.linspace(0, np.pi, segments // 2 + 1)
    across = radius * np.sin(angle)
    return _sweep(np.stack([-radius * np.cos(angle), across, -across, across], axis=1), frame, segments)


def _trunk() -> list[Piece]:
    upright = Matrix()
    return [
        Piece(_carve(PELVIS, upright, 28, 2.3), ("spine",)),
        Piece(_carve(WAIST, upright, 28, 2.2), ("spine", "spine.001", "spine.002", "spine.003"), JOINT),
        Piece(_carve(CHEST, upright, 28, 2.5), ("spine.003",)),
        Piece(_carve(NECK, upright, rounds=1), ("spine.003", "spine.004", "spine.005", "spine.006"), JOINT),
        Piece(_carve(HEAD, upright, 24, 2.15), ("spine.006",)),
        Piece(_carve(NOSE, upright, 12, 1.6), ("spine.006",)),
    ]


def _ear() -> Piece:
    frame = Matrix.Translation((-0.004, 0.071, 1.632)) @ Matrix.Rotation(-0.25, 4, "Y") @ Matrix.Rotation(-0.2, 4, "X")
    return Piece(_ball(1.0, frame @ Matrix.Diagonal((0.015, 0.008, 0.026, 1)), 12), ("spine.006",))


def _foot(toe: Bone) -> list[Piece]:
    """Carved deeper than the floor and then planed, so that the sole is flat."""
    sole, (ball, side, height) = ADULT.soles[0], toe.head
    heel, width, under = sole.heel, sole.half_width, -0.016
    lengthwise = Matrix(((0, 0, 1, 0), (0, -1, 0, side), (1, 0, 0, 0), (0, 0, 0, 1)))
    foot = [
        (heel - 0.009, 0.050, 0.004, width * 0.55),
        (heel + 0.008, 0.066, under, width * 0.78),
        (0.000, 0.066, under, width * 0.8),
        (0.036, 0.084, under, width * 0.84),
        (ball - 0.048, 0.056, under, width),
        (ball - 0.016, 0.044, under, width * 1.04),
        (ball - 0.003, 0.042, under + 0.006, width),
    ]
    toes = [
        (ball + 0.003, 0.040, under + 0.006, width),
        (ball + 0.016, 0.040, under, width * 1.03),
        (sole.tip - 0.016, 0.032, under, width * 0.92),
        (sole.tip, 0.022, under, width * 0.55),
    ]
    hinge = [(z * width, 0.017, -0.017, 0.017) for z in (-0.86, -0.6, 0.6, 0.86)]
    across = Matrix.Translation((ball, side, height - 0.004)) @ Matrix.Rotation(np.pi / 2, 4, "X")
    planed = [np.maximum(_carve(part, lengthwise, 20, 2.6), (-np.inf, -np.inf, 0)) for part in (foot, toes)]
    return [
        Piece(planed[0], ("foot.L",)),
        Piece(planed[1], ("toe.L",)),
        Piece(_carve(hinge, across, 12, rounds=1), ("toe.L",), JOINT),
    ]


def _phalanx(bone: Bone) -> list[Piece]:
    digit, number, _ = bone.name.split(".")
    radius = {"thumb": 0.0125, "f_pinky": 0.0088}.get(digit, 0.0098) * (1.07 - 0.07 * int(number))
    root = radius * (1.35 if bone.name == "thumb.01.L" else 1.0)
    sections = [(0.001, root), (bone.length / 2, root), (bone.length - 0.001, radius * 0.92)]
    return [
        Piece(_carve([(z, r, -r, r) for z, r in sections], bone.frame, 8, rounds=1), (bone.name,)),
        Piece(_ball(radius * 0.9, bone.frame, 8), (bone.name,), JOINT),
    ]


def mannequin_pieces(bones: dict[str, Bone]) -> list[Piece]:
    left = [_ear(), *_foot(bones["toe.L"])]
    for name, outline in LIMBS.items():
        left.append(Piece(_carve(outline, bones[name].frame, 16, 2.8 if name == "hand.L" else 2.0), (name,)))
    left += [Piece(_ball(radius, bones[name].frame), (name,), JOINT) for name, radius in BALLS.items()]
    for digit in ("thumb", *FINGERS):
        left += [piece for number in (1, 2, 3) for piece in _phalanx(bones[f"{digit}.{number:02}.L"])]
    right = [replace(p, rings=p.rings[:, ::-1] * (1, -1, 1), bones=tuple(map(other_side, p.bones))) for p in left]
    return [*_trunk(), *left, *right]
