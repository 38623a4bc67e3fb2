"""What the costs read, besides the state, the torque and the outcome. CasADi differentiates all of it."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate

import casadi as ca
import numpy as np

from ..arrays import Array
from ..body.humanoid import JOINT, pair
from ..planting.rolling import Foot
from .contacts import FRAMES, ROWS, Touch, touches
from .model import DOF, Model, both
from .symbolic import Compiled, Tree, constant, hinge

_SHOULDER, _ELBOW = 0.36, 0.2
_FACES = 8
MARGINS = {"pull on the ground": [2], "slip": [0] * _FACES, "tip over its edge": [4, 4, 3, 3], "twist": [5, 5]}
"""A frame's rows of `cone`: what each prevents, and the row of the wrench that it limits."""


@dataclass(frozen=True)
class Ground:
    """Constants of the signals."""

    friction: float = 0.8
    spring: float = 0.0
    """The inverted pendulum's leg, in N/m."""
    spring_length: float = 0.0


@dataclass(frozen=True)
class _Symbols:
    tree: Tree
    q: ca.SX
    wrenches: list[ca.SX]
    prints: ca.SX
    touches: list[Touch]
    friction: ca.SX
    spring: ca.SX
    spring_length: ca.SX

    def force(self, side: int) -> ca.SX:
        return hinge(2, self.prints[3 * side + 2]) @ (self.wrenches[2 * side] + self.wrenches[2 * side + 1])[:3]


def _soles(at: _Symbols) -> ca.SX:
    """The heel, the pad under the ball and the tip of each foot, in the world."""
    points = []
    for side in (0, 1):
        shape = Foot.of(at.tree.model.body, side)
        foot, toe = (at.tree.segments[pair(part)[side]] for part in ("foot", "toe"))
        points += [foot.moved(shape.heel), toe.moved(shape.tip * [0, 0, 1]), toe.moved(shape.tip)]
    return ca.vertcat(*(point.origin for point in points))


def _cone(at: _Symbols) -> ca.SX:
    """For each frame, in newtons, what is left before it pulls, slips, tips four ways or twists either way."""
    body, rows = at.tree.model.body, []
    for index, wrench in enumerate(at.wrenches):
        sole, ball = body.soles[index // 2], body.offsets[pair("toe")[index // 2], 0]
        back, front = (ball - sole.tip, 0.0) if index % 2 else (0.0, ball - sole.heel)
        fx, fy, fz, mx, my, mz = ca.vertsplit(wrench)
        length, grip = 0.1 * body.size, at.friction * fz
        # A pyramid inside the cone, since the cone's point is too sharp for Gauss-Newton.
        faces = 2 * np.pi * np.arange(_FACES) / _FACES
        rows += [fz, *(grip * np.cos(np.pi / _FACES) - fx * np.cos(face) - fy * np.sin(face) for face in faces)]
        rows += [(front * fz + my) / length, (-my - back * fz) / length]
        rows += [fz - mx / sole.half_width, fz + mx / sole.half_width]
        # Friction resists a twist about the middle of the patch, by about its mean radius.
        twist = (mz - (front + back) / 2 * fy) / ((sole.half_width + (front - back) / 2) / 2)
        rows += [grip - twist, grip + twist]
    return ca.vertcat(*rows)


def _spring(at: _Symbols) -> ca.SX:
    """Each foot's force, less that of a massless spring from the middle of its footprint to the centre of mass."""
    rows, centre = [], at.tree.centre_of_mass()
    for side, sole in enumerate(at.tree.model.body.soles):
        x, y, heading = ca.vertsplit(at.prints[3 * side : 3 * side + 3])
        leg = centre - ca.vertcat(x, y, 0) - hinge(2, heading) @ constant([(sole.heel + sole.tip) / 2, 0, 0])
        rows.append(at.force(side) - at.spring * (at.spring_length / ca.norm_2(leg) - 1) * leg)
    return ca.vertcat(*rows)


def _poise(at: _Symbols) -> ca.SX:
    """The sines of the chest's bank, pitch and heading in the world, then the head's."""
    turns = [at.tree.segments[JOINT[name]].world_from_segment for name in ("chest", "head")]
    return ca.vertcat(*(entry for turn in turns for entry in (turn[2, 1], -turn[2, 0], -turn[0, 1])))


def _counterswing(at: _Symbols) -> ca.SX:
    """Each shoulder's extension, then each elbow's, less its share of how far that side's thigh leads the other."""
    left, right = ca.vertsplit(at.q[both("hip_extension")])
    lead = ca.vertcat(right - left, left - right)
    return at.q[both("shoulder_extension") + both("elbow_extension")] - ca.vertcat(_SHOULDER * lead, _ELBOW * lead)


_SIGNALS: dict[str, tuple[int, Callable[[_Symbols], ca.SX]]] = {
    "centre": (3, lambda at: at.tree.centre_of_mass()),
    "soles": (18, _soles),
    "misplacement": (ROWS, lambda at: ca.vertcat(*(touch.error for touch in at.touches))),
    "slip": (ROWS, lambda at: ca.vertcat(*(touch.velocity for touch in at.touches))),
    "cone": (FRAMES * sum(map(len, MARGINS.values())), _cone),
    "spring": (6, _spring),
    "loaded_knee": (2, lambda at: ca.vertcat(at.force(0)[2], at.force(1)[2]) * at.q[both("knee_flexion")]),
    "poise": (6, _poise),
    "counterswing": (4, _counterswing),
}
_SIZES = {"configuration": DOF, "velocity": DOF, "torque": DOF - 6, "acceleration": DOF, "wrench": ROWS}
_SIZES |= {name: size for name, (size, _) in _SIGNALS.items()}
SIGNAL = {
    name: slice(end - size, end) for (name, size), end in zip(_SIZES.items(), accumulate(_SIZES.values()), strict=True)
}
"""Where each lies in a node's readings."""
READINGS = sum(_SIZES.values())


class Signals:
    """Both calls take a state, a wrench, the footprints (6,) and a `Ground` as an array."""

    def __init__(self, model: Model) -> None:
        q, v, wrench, prints, ground = (ca.SX.sym("x", size) for size in (DOF, DOF, ROWS, 6, 3))
        tree = Tree(model, q, v, ca.SX.zeros(DOF))
        at = _Symbols(tree, q, ca.vertsplit(wrench, 6), prints, touches(tree, prints), *ca.vertsplit(ground))
        values = ca.cse(ca.vertcat(*(signal(at) for _, signal in _SIGNALS.values())))
        argument = ca.vertcat(q, v, wrench, prints, ground)
        self.values = Compiled(argument, values)
        self.slopes = Compiled(argument, ca.jacobian(values, ca.vertcat(q, v, wrench)))

    def of_pose(self, name: str, configuration: Array, prints: Array) -> tuple[Array, Array]:
        """A signal of a body at rest, and its derivatives by the configuration."""
        parts = (configuration, np.zeros(DOF + ROWS), prints.ravel(), np.zeros(3))
        rows = slice(SIGNAL[name].start - SIGNAL["centre"].start, SIGNAL[name].stop - SIGNAL["centre"].start)
        return self.values(*parts)[rows], self.slopes(*parts)[rows, :DOF]
