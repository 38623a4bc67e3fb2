"""A body as a tree of hinges, and its inverse dynamics (Kim et al. 2008, sections 2.1 and 2.4).

Everything is in the ground's frame: the ground is Z = 0, the way ahead is +X, and a slope tilts gravity.
"""

from dataclasses import dataclass, field
from functools import cached_property

import casadi as ca
import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import GRAVITY, JOINT, JOINTS, PARENTS, SIDES, Body
from ..body.masses import Masses

PROP = "prop"
LEG = {"hip": "thigh", "knee": "shin", "ankle": "foot"}
_UPPER = {"back": "spine"} | {
    f"{n}.{s}": f"{j}.{s}" for s in SIDES for n, j in (("shoulder", "upper_arm"), ("elbow", "forearm"))
}


@dataclass(frozen=True)
class Freedom:
    """A degree of freedom. Those of one joint apply in their order."""

    name: str
    joints: tuple[str, ...]
    """Each turns by the whole angle, so one freedom can bend a spine at two places."""
    axis: int
    low: float
    high: float
    slides: bool = False
    """Along the ground's axis: for the pelvis and the prop."""


@dataclass(frozen=True)
class Applied:
    """A constant force on a point of a segment."""

    joint: str
    point: Array
    force: Array


@dataclass(frozen=True)
class Load:
    """A box that moves by freedoms of its own, or else rides on its one bearer."""

    mass: float
    size: Array
    centre: Array
    """From the bearer's joint, or from the origin before it slides."""
    bearers: tuple[str, ...]
    """The joints that share its weight and its inertia equally."""
    pitch: float = 0.0

    @property
    def inertia(self) -> Array:
        return self.mass / 12 * np.diag(self.size @ self.size - self.size**2)


@dataclass(frozen=True)
class _Frame:
    """A segment's axes, spin and its rate of change, and a point of it with that point's acceleration."""

    axes: ca.SX
    spin: ca.SX
    spin_rate: ca.SX
    place: ca.SX
    acceleration: ca.SX

    def at(self, offset: Array) -> "_Frame":
        arm = self.axes @ ca.DM(offset)
        swing = ca.cross(self.spin_rate, arm) + ca.cross(self.spin, ca.cross(self.spin, arm))
        return _Frame(self.axes, self.spin, self.spin_rate, self.place + arm, self.acceleration + swing)

    def moved(self, freedom: Freedom, state: ca.SX) -> "_Frame":
        """After one freedom, whose `state` is its value, speed and acceleration."""
        if freedom.slides:
            way = ca.DM(np.eye(3)[freedom.axis])
            place, acceleration = self.place + way * state[0], self.acceleration + way * state[2]
            return _Frame(self.axes, self.spin, self.spin_rate, place, acceleration)
        columns, cos, sin = ca.horzsplit(self.axes), ca.cos(state[0]), ca.sin(state[0])
        axis, a, b = (columns[(freedom.axis + k) % 3] for k in range(3))
        columns[(freedom.axis + 1) % 3], columns[(freedom.axis + 2) % 3] = a * cos + b * sin, b * cos - a * sin
        added = axis * state[1]
        spin_rate = self.spin_rate + axis * state[2] + ca.cross(self.spin, added)
        return _Frame(ca.horzcat(*columns), self.spin + added, spin_rate, self.place, self.acceleration)

    def wrench(self, mass: float, inertia: Array, gravity: Array) -> ca.SX:
        """The force, and the moment about the origin, that move a mass centred on this point."""
        force = mass * (self.acceleration - gravity)
        moment = ca.cross(self.place, force)
        if inertia.any():
            spin, rate, tensor = self.axes.T @ self.spin, self.axes.T @ self.spin_rate, ca.DM(inertia)
            moment += self.axes @ (tensor @ rate + ca.cross(spin, tensor @ spin))
        return ca.vertcat(force, moment)


@dataclass(frozen=True)
class Chain:
    body: Body
    masses: Masses
    freedoms: tuple[Freedom, ...]
    slope: float = 0.0
    applied: tuple[Applied, ...] = field(default=())
    load: Load | None = None

    @cached_property
    def index(self) -> dict[str, int]:
        return {freedom.name: index for index, freedom in enumerate(self.freedoms)}

    @property
    def up(self) -> Array:
        return np.array([np.sin(self.slope), 0.0, np.cos(self.slope)])

    @property
    def weight(self) -> float:
        return self.masses.total * GRAVITY

    def _moved(self, frame: _Frame, joint: str, states: ca.SX) -> _Frame:
        for index, freedom in enumerate(self.freedoms):
            if joint in freedom.joints:
                frame = frame.moved(freedom, states[index, :])
        return frame

    def _frames(self, states: ca.SX) -> dict[str, _Frame]:
        ground = _Frame(ca.SX(np.eye(3)), *(ca.SX.zeros(3) for _ in range(4)))
        frames = {"pelvis": self._moved(ground, "pelvis", states)}
        for joint, name in enumerate(JOINTS[1:], 1):
            frames[name] = self._moved(frames[JOINTS[PARENTS[joint]]].at(self.body.offsets[joint]), name, states)
        if self.load and any(PROP in freedom.joints for freedom in self.freedoms):
            start = ground.at(self.load.centre).moved(Freedom("", (), 1, 0, 0), ca.SX([self.load.pitch, 0, 0]))
            frames[PROP] = self._moved(start, PROP, states)
        elif self.load:
            frames[PROP] = frames[self.load.bearers[0]].at(self.load.centre)
        return frames

    def _wrenches(self, frames: dict[str, _Frame], borne: ca.SX) -> tuple[dict[str, ca.SX], ca.SX]:
        """What each joint would have to pass to all below it with no ground; and what acts from outside."""
        gravity, masses = -GRAVITY * self.up, self.masses
        needs = {
            name: frames[name].at(masses.centres[j]).wrench(masses.masses[j], masses.inertias[j], gravity)
            for j, name in enumerate(JOINTS)
        }
        outside = []
        for applied in self.applied:
            force = ca.SX(applied.force)
            outside.append(
                (applied.joint, ca.vertcat(force, ca.cross(frames[applied.joint].at(applied.point).place, force)))
            )
        if self.load and self.load.mass:
            wrench, bearers = (
                -borne * frames[PROP].wrench(self.load.mass, self.load.inertia, gravity),
                self.load.bearers,
            )
            middle = sum(frames[name].place for name in bearers) / len(bearers)
            for name in bearers:
                shift = ca.vertcat(ca.SX.zeros(3), ca.cross(frames[name].place - middle, wrench[:3]))
                outside.append((name, (wrench + shift) / len(bearers)))
        for name, wrench in outside:
            needs[name] = needs[name] - wrench
        for name in reversed(JOINTS[1:]):
            parent = JOINTS[PARENTS[JOINT[name]]]
            needs[parent] = needs[parent] + needs[name]
        return needs, sum((wrench for _, wrench in outside), ca.SX.zeros(6))

    def measures(self, states: ca.SX, borne: ca.SX) -> dict[str, ca.SX]:
        """All that costs and constraints read, from `states` (freedoms, 3) and the share of the load that is borne.

        `ground` is the force and the moment about the origin that the ground must give. A joint's name gives its
        place, and `free <joint>` the moment that it would exert if the feet bore nothing.
        """
        frames = self._frames(states)
        needs, outside = self._wrenches(frames, borne)
        found = {name: frame.place for name, frame in frames.items()} | {"ground": needs["pelvis"], "applied": outside}
        legs = {f"{name}.{side}": f"{joint}.{side}" for side in SIDES for name, joint in LEG.items()}
        for name, joint in (legs | _UPPER).items():
            found[f"free {name}"] = needs[joint][3:] - ca.cross(frames[joint].place, needs[joint][:3])
        for side in SIDES:
            axes = frames[f"foot.{side}"].axes
            found[f"angles.{side}"] = ca.vertcat(
                ca.atan2(-axes[0, 1], axes[1, 1]), ca.asin(axes[2, 1]), ca.atan2(-axes[2, 0], axes[2, 2])
            )
        if PROP in frames:
            found["prop across"] = frames[PROP].axes[:, 1]
        centres = [
            frames[name].at(self.masses.centres[j]).place * self.masses.masses[j] for j, name in enumerate(JOINTS)
        ]
        return found | {"com": sum(centres, ca.SX.zeros(3)) / self.masses.total}

    def pose(self, values: Array, joint: str) -> tuple[Array, Array]:
        """How far `joint` slides, (n, 3), and how it turns, (n, 3, 3), at `values` (n, freedoms)."""
        slid, turned = np.zeros((len(values), 3)), np.tile(np.eye(3), (len(values), 1, 1))
        for freedom, column in zip(self.freedoms, values.T, strict=True):
            if joint in freedom.joints and freedom.slides:
                slid[:, freedom.axis] = column
            elif joint in freedom.joints:
                turned = turned @ rot.about(np.eye(3)[freedom.axis], column)
        return slid, turned
