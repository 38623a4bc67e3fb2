"""The skeleton of Boukheddimi et al. 2019, section II-B: 42 degrees of freedom and 19 segments.

The paper lists no joints. These are the standard humanoid's, with the clavicles fixed to the chest. A joint is a
chain of hinges about the neutral pose's axes, and the pelvis floats on three slides and three hinges, so a
configuration is a plain vector.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import ADULT_HEIGHT, JOINT, JOINTS, MIRRORED, PARENTS, Body, pair
from ..body.masses import neutral_places, segment_masses, stature
from ..body.motion import local_from_world, world_from_local

_HINGES = {
    "pelvis": ("Z rotation", "X obliquity", "Y tilt"),
    "spine": ("Y flexion -30 60", "X bend -25 25", "Z rotation -20 20"),
    "chest": ("Y flexion -20 35", "X bend -20 20", "Z rotation -35 35"),
    "neck": ("Y flexion -40 45", "X bend -35 35"),
    "head": ("Y flexion -25 25", "Z rotation -70 70"),
    "clavicle": (),
    "upper_arm": ("Y extension -150 55", "X abduction -10 80", "Z rotation -70 70"),
    "forearm": ("Y extension -145 0",),
    "hand": ("Z pronation -80 80", "X flexion -60 60"),
    "thigh": ("Y extension -115 30", "X abduction -25 40", "Z rotation -40 45"),
    "shin": ("Y flexion 0 140",),
    "foot": ("Y plantarflexion -25 50", "X eversion -30 20"),
    "toe": ("Y flexion -65 20",),
}
"""Each hinge's axis, its name, and its range in degrees; on a limb, as they are on the left."""
_ANATOMY = {"upper_arm": "shoulder", "forearm": "elbow", "hand": "wrist", "thigh": "hip", "shin": "knee"}
_ANATOMY |= {"foot": "ankle", "toe": "toes", "spine": "lumbar", "chest": "thoracic"}
_STRENGTH = {"lumbar": 3.0, "thoracic": 2.5, "neck": 0.5, "head": 0.3, "shoulder": 0.8, "elbow": 0.7, "wrist": 0.15}
_STRENGTH |= {"hip": 2.5, "hip_abduction": 1.9, "hip_rotation": 0.8, "knee": 2.8, "ankle": 2.2, "ankle_eversion": 0.6}
_STRENGTH |= {"toes": 0.5}
"""The most torque, in N m for each kilogram of an adult of ordinary build."""
_CUT, _CUT_RADIUS = 0.15, 0.03
"""The neck's share of the head and the toes' of the foot, and an adult's radius of gyration for each."""


@dataclass(frozen=True)
class Freedom:
    name: str
    """Such as `knee_flexion.L`. On the right, as on the left, it is positive in the direction that it names."""
    joint: int
    axis: int
    sign: float
    low: float
    high: float


def _freedoms() -> tuple[Freedom, ...]:
    freedoms = [Freedom(f"pelvis_{name}", 0, axis, 1.0, -np.inf, np.inf) for axis, name in enumerate("xyz")]
    for joint, segment in enumerate(JOINTS):
        part, dot, side = segment.partition(".")
        for axis, motion, *limits in map(str.split, _HINGES[part]):
            low, high = np.radians([float(limit) for limit in limits] or [-np.inf, np.inf])
            sign = -1.0 if side == "R" and axis != "Y" else 1.0
            name = f"{_ANATOMY.get(part, part)}_{motion}{dot}{side}"
            freedoms.append(Freedom(name, joint, "XYZ".index(axis), sign, low, high))
    return tuple(freedoms)


FREEDOMS = _freedoms()
NAMES = tuple(freedom.name for freedom in FREEDOMS)
INDEX = {name: index for index, name in enumerate(NAMES)}
DOF, SLIDES, FLOATING = len(FREEDOMS), 3, 6
ACTUATED = DOF - FLOATING
AHEAD = np.eye(DOF)[0]
HINGES = tuple(tuple(i for i in range(SLIDES, DOF) if FREEDOMS[i].joint == joint) for joint in range(len(JOINTS)))
"""For each of the humanoid's joints, its hinges from the parent outward."""


def _mirror() -> Array:
    matrix = np.zeros((DOF, DOF))
    for index, freedom in enumerate(FREEDOMS):
        twin = INDEX[freedom.name.translate(str.maketrans("LR", "RL"))]
        matrix[twin, index] = -1 if twin == index and (freedom.axis == 1) == (index < SLIDES) else 1
    return matrix


MIRROR = _mirror()
"""Exchanges left and right in a configuration, a velocity or a generalised force."""


def both(name: str) -> list[int]:
    """The indices of the left and the right freedom."""
    return [INDEX[f"{name}.L"], INDEX[f"{name}.R"]]


def joint_ranges() -> Array:
    """(2, DOF)"""
    return np.array([(freedom.low, freedom.high) for freedom in FREEDOMS]).T


def strengths(mass: float, body: Body) -> Array:
    """(ACTUATED,): the torque limits of a body whose muscles suit `mass`."""
    names = [name.split(".")[0] for name in NAMES[FLOATING:]]
    size = stature(body) / ADULT_HEIGHT
    return mass * size * np.array([_STRENGTH.get(name, _STRENGTH[name.split("_")[0]]) for name in names])


@dataclass(frozen=True)
class Model:
    """A body and its masses, by the humanoid's joints. The clavicles have none."""

    body: Body
    masses: Array
    centres: Array
    """(joints, 3), from each joint."""
    inertias: Array
    """(joints, 3, 3), about each centre."""

    @property
    def mass(self) -> float:
        return float(self.masses.sum())

    @property
    def centre(self) -> Array:
        """(3,): the centre of mass in the neutral pose, from the floor under the pelvis."""
        return self.masses @ (neutral_places(self.body) + self.centres) / self.mass + self.body.hip_height * rot.Z

    def with_mass(self, joint: int, mass: float, centre: Array, inertia: Array) -> "Model":
        """With a rigid body fixed to one segment."""
        masses, centres, inertias = self.masses.copy(), self.centres.copy(), self.inertias.copy()
        apart, total = centre - centres[joint], masses[joint] + mass
        inertias[joint] += inertia + masses[joint] * mass / total * (apart @ apart * np.eye(3) - np.outer(apart, apart))
        masses[joint], centres[joint] = total, centres[joint] + apart * mass / total
        return replace(self, masses=masses, centres=centres, inertias=inertias)


def symmetric(body: Body) -> Body:
    """The mean of a body and its mirror image."""
    left, right = body.soles
    sole = type(left)(*((a + b) / 2 for a, b in zip(vars(left).values(), vars(right).values(), strict=True)))
    return replace(body, offsets=(body.offsets + body.offsets[list(MIRRORED)] * [1, -1, 1]) / 2, soles=(sole, sole))


def build_model(body: Body, mass: float = 0.0) -> Model:
    """De Leva's segments on `body`, at its natural mass for 0. His head gives up a neck, and each foot its toes."""
    table = segment_masses(body, mass)
    masses, centres, inertias = table.masses.copy(), table.centres.copy(), table.inertias.copy()
    head = JOINT["head"]
    cuts = [(JOINT["neck"], head, -body.offsets[head], body.offsets[head] / 2)]
    for sole, foot, toe in zip(body.soles, pair("foot"), pair("toe"), strict=True):
        cuts.append((toe, foot, body.offsets[toe], np.array([(sole.tip - body.offsets[toe, 0]) / 2, 0, 0])))
    for part, whole, joint, centre in cuts:
        masses[part], centres[part] = _CUT * masses[whole], centre
        inertias[part] = masses[part] * (_CUT_RADIUS * body.size) ** 2 * np.eye(3)
        centres[whole] = (centres[whole] - _CUT * (joint + centre)) / (1 - _CUT)
        masses[whole], inertias[whole] = (1 - _CUT) * masses[whole], (1 - _CUT) * inertias[whole]
    return Model(body, masses, centres, inertias)


def to_orientations(configurations: Array) -> Array:
    """(frames, joints, 3, 3): the segments in the world, for `configurations` (frames, DOF)."""
    local = np.tile(np.eye(3), (len(configurations), len(JOINTS), 1, 1))
    for index, freedom in enumerate(FREEDOMS[SLIDES:], SLIDES):
        local[:, freedom.joint] @= rot.about(freedom.sign * np.eye(3)[freedom.axis], configurations[:, index])
    return world_from_local(local)


def to_configurations(pelvis: Array, orientations: Array) -> Array:
    """(frames, DOF) for a humanoid's poses. Turns for which the model has no hinge are dropped."""
    orientations = orientations.copy()
    for side in "LR":
        orientations[:, JOINT[f"clavicle.{side}"]] = orientations[:, PARENTS[JOINT[f"clavicle.{side}"]]]
    local, configurations = local_from_world(orientations), np.zeros((len(pelvis), DOF))
    configurations[:, :SLIDES] = pelvis
    for joint, hinges in enumerate(HINGES):
        axes = "".join("XYZ"[FREEDOMS[index].axis] for index in hinges)
        order = axes + "".join(axis for axis in "XYZ" if axis not in axes)
        angles = np.unwrap(Rotation.from_matrix(local[:, joint]).as_euler(order), axis=0)
        configurations[:, list(hinges)] = angles[:, : len(hinges)] * [FREEDOMS[index].sign for index in hinges]
    return configurations
