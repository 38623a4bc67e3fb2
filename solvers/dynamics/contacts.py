"""Forward dynamics under rigid contacts (Boukheddimi et al. 2019, section IV, equation 3), and its derivatives.

Each foot has two contact frames: the heel's edge, on the foot, and the tip, on the toes. A frame has six rows,
three of place and three of tilt, in the axes of its footprint; a contact holds some of them. Forward dynamics
solves `residual(q, v, a, wrench) = (torque, 0)`, so its derivatives are the residual's through the inverse of
the same matrix.
"""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np
from scipy.linalg.lapack import dgesv

from ..arrays import Array
from ..body.humanoid import Body, pair
from ..planting.rolling import Foot
from .model import DOF, FLOATING, Model
from .symbolic import Compiled, Segment, Tree, constant, hinge

HEEL, TIP = 0, 1
FRAMES, ROWS = 4, 24
POINT, EDGE, FLAT = (0, 1, 2), (0, 1, 2, 3, 5), (0, 1, 2, 3, 4, 5)
"""The rows that each kind of contact holds. An edge is free to pitch."""


def rows_of(side: int, end: int, kind: tuple[int, ...] = FLAT) -> list[int]:
    return [6 * (2 * side + end) + row for row in kind]


def frames(body: Body) -> list[tuple[int, Array]]:
    """Each contact frame's joint, and its place on that segment."""
    feet = [Foot.of(body, side) for side in (0, 1)]
    return [item for s, foot in enumerate(feet) for item in ((pair("foot")[s], foot.heel), (pair("toe")[s], foot.tip))]


@dataclass(frozen=True)
class Node:
    """What holds the body through one interval, or at one impact."""

    duration: float
    """0 for an impact, whose acceleration is a jump in velocity and whose wrench is an impulse."""
    rows: Array
    prints: Array
    """(2, 3): x, y and heading of the floor under each flat foot's ankle, where it stands or will next land."""
    gravity: float
    stiffness: float = 0.0
    damping: float = 1.0
    """Baumgarte's two gains, in 1/s² and 1/s."""

    @cached_property
    def parameters(self) -> Array:
        return np.array([*self.prints.ravel(), self.gravity, self.stiffness, self.damping, self.duration > 0])

    @cached_property
    def unknowns(self) -> Array:
        return np.concatenate([np.arange(DOF), DOF + self.rows])

    @cached_property
    def entries(self) -> Array:
        """Where this node's matrix and right-hand side lie among those for all contacts."""
        return self.unknowns[:, None] * (DOF + ROWS + 1) + np.append(self.unknowns, DOF + ROWS)


@dataclass(frozen=True)
class Touch:
    """A contact frame, seen from its footprint."""

    print_from_segment: ca.SX
    error: ca.SX
    velocity: ca.SX
    acceleration: ca.SX


def _touch(segment: Segment, footprint: ca.SX, along: float) -> Touch:
    print_from_world = hinge(2, footprint[2]).T
    turn = print_from_world @ segment.world_from_segment
    place = print_from_world @ (segment.origin - ca.vertcat(footprint[:2], 0)) - constant([along, 0, 0])
    return Touch(
        turn,
        ca.vertcat(place, turn[2, 1], -turn[2, 0], -turn[0, 1]),
        ca.vertcat(turn @ segment.velocity, turn @ segment.spin),
        ca.vertcat(turn @ segment.acceleration, turn @ segment.spin_rate),
    )


def touches(tree: Tree, prints: ca.SX) -> list[Touch]:
    """The four frames, for `prints` (6,)."""
    body = tree.model.body
    along = [x for sole in body.soles for x in (sole.heel, sole.tip)]
    return [
        _touch(tree.segments[joint].moved(point), prints[3 * (index // 2) : 3 * (index // 2) + 3], along[index])
        for index, (joint, point) in enumerate(frames(body))
    ]


class Dynamics:
    """An `outcome` is the acceleration (DOF,) and then every frame's wrench (ROWS,), zero where nothing holds."""

    def __init__(self, model: Model) -> None:
        q, v, a, wrench, given = (ca.SX.sym("x", size) for size in (DOF, DOF, DOF, ROWS, 10))
        prints, (gravity, stiffness, damping, flows) = given[:6], ca.vertsplit(given[6:])
        still = ca.SX.zeros(DOF)
        moving = touches(Tree(model, q, v, still), prints)
        velocities = ca.vertcat(*(touch.velocity for touch in moving))
        correction = damping * velocities + stiffness * ca.vertcat(*(touch.error for touch in moving))

        def residual(a: ca.SX, wrench: ca.SX) -> ca.SX:
            tree = Tree(model, q, flows * v, a + ca.vertcat(0, 0, flows * gravity, still[3:]))
            seen, lift = touches(tree, prints), ca.repmat(ca.vertcat(0, 0, flows * gravity, 0, 0, 0), FRAMES)
            applied = [
                (joint, point, touch.print_from_segment.T @ part[:3], touch.print_from_segment.T @ part[3:])
                for (joint, point), touch, part in zip(frames(model.body), seen, ca.vertsplit(wrench, 6), strict=True)
            ]
            return ca.vertcat(tree.forces(applied), lift - ca.vertcat(*(t.acceleration for t in seen)) - correction)

        inertia = ca.tril2symm(ca.tril(ca.jacobian(Tree(model, q, still, a).forces(), a)))
        jacobian = -ca.jacobian(velocities, v)
        matrix = ca.blockcat(inertia, jacobian.T, jacobian, ca.SX(ROWS, ROWS))
        self._system = Compiled(ca.vertcat(q, v, given), ca.horzcat(matrix, residual(still, ca.SX.zeros(ROWS))))
        slopes = ca.jacobian(ca.cse(residual(a, wrench)), ca.vertcat(q, v), {"helper_options": {"ad_weight": 0.0}})
        self._slopes = Compiled(ca.vertcat(q, v, a, wrench, given), slopes)

    def system(self, node: Node, state: Array) -> tuple[Array, Array]:
        """The matrix and the bias for which `matrix @ outcome[node.unknowns] + bias` is the residual."""
        both = self._system(state, node.parameters).take(node.entries)
        return both[:, :-1], both[:, -1]

    @staticmethod
    def respond(node: Node, matrix: Array, bias: Array, torque: Array) -> Array:
        driving, outcome = -bias, np.zeros(DOF + ROWS)
        if node.duration:
            driving[FLOATING:DOF] += torque
        *_, solution, singular = dgesv(matrix, driving)
        outcome[node.unknowns] = np.nan if singular else solution
        return outcome

    def forward(self, node: Node, state: Array, torque: Array) -> Array:
        return self.respond(node, *self.system(node, state), torque)

    def linearise(self, node: Node, state: Array, torque: Array) -> tuple[Array, Array]:
        """The outcome, and its derivatives by the state and the torque."""
        matrix, bias = self.system(node, state)
        outcome, inverse = self.respond(node, matrix, bias, torque), np.linalg.inv(matrix)
        slopes = np.zeros((DOF + ROWS, len(state) + len(torque)))
        slopes[node.unknowns, : len(state)] = -inverse @ self._slopes(state, outcome, node.parameters)[node.unknowns]
        if node.duration:
            slopes[node.unknowns, len(state) :] = inverse[:, FLOATING:DOF]
        return outcome, slopes
