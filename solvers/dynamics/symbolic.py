"""The model's kinematics and its recursive Newton-Euler dynamics, as CasADi expressions."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from ..arrays import Array
from ..body.humanoid import JOINTS, PARENTS
from .model import DOF, FREEDOMS, HINGES, SLIDES, Model


def constant(values: Array | Sequence[float]) -> ca.SX:
    return ca.SX(ca.DM(np.asarray(values, float)))


def hinge(axis: int, angle: ca.SX) -> ca.SX:
    matrix, first, second = ca.SX(ca.DM(np.eye(3))), (axis + 1) % 3, (axis + 2) % 3
    matrix[first, first] = matrix[second, second] = ca.cos(angle)
    matrix[second, first] = ca.sin(angle)
    matrix[first, second] = -matrix[second, first]
    return matrix


@dataclass(frozen=True)
class Segment:
    """Its pose is in the world, and its rates are in its own axes."""

    world_from_segment: ca.SX
    origin: ca.SX
    spin: ca.SX
    velocity: ca.SX
    spin_rate: ca.SX
    acceleration: ca.SX

    def moved(self, offset: Array) -> "Segment":
        """The same segment, about another of its points."""
        arm = constant(offset)
        swing = ca.cross(self.spin, arm)
        acceleration = self.acceleration + ca.cross(self.spin_rate, arm) + ca.cross(self.spin, swing)
        origin = self.origin + self.world_from_segment @ arm
        return Segment(self.world_from_segment, origin, self.spin, self.velocity + swing, self.spin_rate, acceleration)

    def turned(self, turn: ca.SX, spin: ca.SX, spin_rate: ca.SX) -> "Segment":
        """What lies beyond a hinge."""
        carried = turn.T @ self.spin
        return Segment(
            self.world_from_segment @ turn,
            self.origin,
            carried + spin,
            turn.T @ self.velocity,
            turn.T @ self.spin_rate + spin_rate + ca.cross(carried, spin),
            turn.T @ self.acceleration,
        )


class Tree:
    """Every segment's motion, for a configuration and its two derivatives."""

    def __init__(self, model: Model, q: ca.SX, v: ca.SX, a: ca.SX) -> None:
        self.model = model
        self.turns = [hinge(freedom.axis, freedom.sign * q[index]) for index, freedom in enumerate(FREEDOMS)]
        self.segments: list[Segment] = []
        still = constant(np.zeros(3))
        for joint, parent in enumerate(PARENTS):
            if joint:
                segment = self.segments[parent].moved(model.body.offsets[joint])
            else:
                segment = Segment(constant(np.eye(3)), q[:SLIDES], still, v[:SLIDES], still, a[:SLIDES])
            for index in HINGES[joint]:
                axis = constant(FREEDOMS[index].sign * np.eye(3)[FREEDOMS[index].axis])
                segment = segment.turned(self.turns[index], axis * v[index], axis * a[index])
            self.segments.append(segment)

    def centre_of_mass(self) -> ca.SX:
        model = self.model
        parts = zip(self.segments, model.centres, model.masses / model.mass, strict=True)
        return ca.sum2(ca.horzcat(*(segment.moved(centre).origin * share for segment, centre, share in parts)))

    def forces(self, applied: Sequence[tuple[int, Array, ca.SX, ca.SX]] = ()) -> ca.SX:
        """The generalised forces of this motion without gravity, which is an upward acceleration of the pelvis.

        `applied` holds a joint, a point of its segment, and a force and a moment there in the segment's axes.
        """
        model, forces, moments = self.model, [], []
        for joint, segment in enumerate(self.segments):
            inertia, centre = constant(model.inertias[joint]), model.centres[joint]
            forces.append(model.masses[joint] * segment.moved(centre).acceleration)
            turning = inertia @ segment.spin_rate + ca.cross(segment.spin, inertia @ segment.spin)
            moments.append(turning + ca.cross(constant(centre), forces[-1]))
        for joint, point, force, moment in applied:
            forces[joint] = forces[joint] - force
            moments[joint] = moments[joint] - moment - ca.cross(constant(point), force)
        generalised = ca.SX.zeros(DOF)
        for joint in reversed(range(len(JOINTS))):
            force, moment = forces[joint], moments[joint]
            for index in reversed(HINGES[joint]):
                generalised[index] = FREEDOMS[index].sign * moment[FREEDOMS[index].axis]
                force, moment = self.turns[index] @ force, self.turns[index] @ moment
            if joint:
                parent = PARENTS[joint]
                forces[parent] = forces[parent] + force
                moments[parent] = moments[parent] + moment + ca.cross(constant(model.body.offsets[joint]), force)
        generalised[:SLIDES] = force
        return generalised


class Compiled:
    """An expression of one vector, evaluated in place: a call through CasADi's own types costs more than the sums."""

    def __init__(self, argument: ca.SX, result: ca.SX) -> None:
        self.function = ca.Function("compiled", [argument], [result])
        rows, columns = self.function.sparsity_out(0).get_triplet()
        self.shape = result.shape if result.shape[1] > 1 else result.shape[:1]
        self._places = np.array(rows, int) * result.shape[1] + np.array(columns, int)
        self._argument, self._result = np.zeros(argument.numel()), np.zeros(len(rows))
        # CasADi's stubs ask for a size, which Python's binding takes from the memory.
        self._buffer: Any
        self._buffer, self._evaluate = self.function.buffer()
        self._buffer.set_arg(0, self._argument.data)
        self._buffer.set_res(0, self._result.data)

    def __call__(self, *parts: Array) -> Array:
        np.concatenate(parts, out=self._argument)
        self._evaluate()
        dense = np.zeros(self.shape)
        dense.reshape(-1)[self._places] = self._result
        return dense
