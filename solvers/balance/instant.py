"""One sample of the motion as symbols: the ZMP, the support polygon, the feet and the joints' torques."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import casadi as ca
import numpy as np

from ..arrays import Array
from ..body.humanoid import OUTWARD, SIDES
from ..planting.rolling import Foot
from .chain import LEG, PROP
from .pattern import AIR, FLAT, HEEL, TOES, Contact
from .plan import Plan
from .work import Grip

ELASTIC = ("balance", "friction", "yaw", "clearance", "feet", "load", "strength")
"""Constraints that may give at a high price, so that an impossible problem ends and shows which one gave."""
PARAMETERS = ("borne", "weight", "margin", "lift", "curl", "grip_used")
_HANDOVER = np.radians(10)
"""As in `planting.rolling`."""


class Where(Enum):
    ALWAYS = auto()
    ENTRY = auto()
    """At a stage's first instant."""
    INSIDE = auto()
    """At all others."""
    KNOTS = auto()


@dataclass(frozen=True)
class Row:
    group: str
    values: ca.SX
    low: float
    high: float
    where: Where = Where.ALWAYS


def _pitched(vector: Array, pitch: ca.SX) -> ca.SX:
    cos, sin = ca.cos(pitch), ca.sin(pitch)
    return ca.vertcat(vector[0] * cos + vector[2] * sin, vector[1], vector[2] * cos - vector[0] * sin)


def _headed(vector: ca.SX, heading: ca.SX) -> ca.SX:
    cos, sin = ca.cos(heading), ca.sin(heading)
    return ca.vertcat(vector[0] * cos - vector[1] * sin, vector[0] * sin + vector[1] * cos, vector[2])


def support(foot: Foot, contact: Contact) -> tuple[float, float]:
    """From where to where along its footprint a foot can press."""
    sole = foot.sole
    ends = {FLAT: (sole.heel, sole.tip), HEEL: (sole.heel, sole.heel), TOES: (float(foot.ball[0]), sole.tip)}
    return ends.get(contact, (sole.tip, sole.tip))


@dataclass(frozen=True)
class Instant:
    plan: Plan
    measures: dict[str, ca.SX]
    prints: tuple[ca.SX, ca.SX]
    slacks: dict[str, ca.SX]
    contacts: tuple[Contact, Contact]
    before: tuple[Contact, Contact]
    """The contacts of the stage before."""
    front: int
    holding: bool
    borne: ca.SX
    margin: ca.SX
    """How far inside the polygon the ZMP must stay."""
    lift: ca.SX
    """How far above the ground a swinging foot must be."""
    curl: ca.SX
    """The share of its toes' bend that a swinging foot still has."""
    grip_used: ca.SX
    """The share of the ground's friction that may be used."""

    @property
    def planar(self) -> bool:
        return self.plan.model == "planar"

    @property
    def size(self) -> float:
        return self.plan.chain.body.size

    def foot(self, side: int) -> Foot:
        return Foot.of(self.plan.chain.body, side)

    def elastic(self, group: str, room: ca.SX, where: Where = Where.ALWAYS) -> Row:
        return Row(group, room + self.slacks[group], 0, np.inf, where)

    @cached_property
    def force(self) -> ca.SX:
        """The ground's, in body weights; and so its `moment`."""
        return self.measures["ground"][:3] / self.plan.chain.weight

    @cached_property
    def moment(self) -> ca.SX:
        return self.measures["ground"][3:] / self.plan.chain.weight

    @property
    def pressing(self) -> ca.SX:
        return self.force[2]

    @cached_property
    def safely_pressing(self) -> ca.SX:
        """To divide by, even in a trial step that leaves the ground."""
        return ca.fmax(self.pressing, 0.1)

    @property
    def steady(self) -> ca.SX:
        """What would press on the ground if nothing moved."""
        chain = self.plan.chain
        return (1 + self.borne * self.plan.scenario["load"] / chain.masses.total) * chain.up[2]

    @cached_property
    def zmp(self) -> ca.SX:
        """Equation 6, with the applied forces of the loads paper."""
        return ca.vertcat(-self.moment[1], self.moment[0], 0) / self.safely_pressing

    @cached_property
    def yaw(self) -> ca.SX:
        """The moment about the normal through the ZMP (equation 34)."""
        return self.moment[2] - ca.cross(self.zmp, self.force)[2]

    def _on_print(self, side: int, along: float, across: float = 0.0) -> ca.SX:
        x, y, heading = ca.vertsplit(self.prints[side])
        return ca.vertcat(x, y, 0) + _headed(ca.SX([along, across, 0]), heading)

    def edges(self, contacts: tuple[Contact, Contact]) -> list[ca.SX]:
        """The ZMP's distance inside each edge of the polygon, times `pressing`. Opposite edges come in pairs."""
        down = [side for side in (1 - self.front, self.front) if contacts[side] != AIR]
        (rear, ahead), point = (down[0], down[-1]), ca.vertcat(-self.moment[1], self.moment[0], 0)
        spans = {side: support(self.foot(side), contacts[side]) for side in down}
        wide = {side: OUTWARD[side] * self.foot(side).sole.half_width for side in down}

        def inside(corner: ca.SX, inward: ca.SX) -> ca.SX:
            return ca.dot(point - self.pressing * corner, inward)

        def square(side: int, along: float, across: float, inward: tuple[float, float]) -> ca.SX:
            return inside(self._on_print(side, along, across), _headed(ca.SX([*inward, 0]), self.prints[side][2]))

        edges = [square(rear, spans[rear][0], 0, (1, 0)), square(ahead, spans[ahead][1], 0, (-1, 0))]
        if self.planar:
            return edges
        edges += [
            square(side, 0, out * wide[side], (0, -out * OUTWARD[side]))
            for side, out in ((rear, 1), (ahead, 1 if rear != ahead else -1))
        ]
        for end, out in ((0, -1), (1, 1)) if rear != ahead else ():
            start = self._on_print(rear, spans[rear][end], out * wide[rear])
            way = self._on_print(ahead, spans[ahead][end], -out * wide[ahead]) - start
            edges.append(inside(start, out * OUTWARD[rear] * ca.vertcat(way[1], -way[0], 0) / ca.norm_2(way)))
        return edges

    def roll(self, side: int) -> ca.SX:
        return self.measures[f"angles.{SIDES[side]}"][2]

    def flat_toes(self, side: int) -> float:
        """The roll up to which the toes lie flat."""
        return self.foot(side).sole.toe_bend - _HANDOVER

    def _floor_bend(self, side: int) -> ca.SX:
        most, roll = self.foot(side).sole.toe_bend, self.roll(side)
        past = roll - most
        eased = ca.if_else(past > _HANDOVER, past, ca.fmax(past + _HANDOVER, 0) ** 2 / (4 * _HANDOVER))
        return roll - eased if most > 0 else ca.SX(0)

    def toe_bend(self, side: int) -> ca.SX:
        contact = self.contacts[side]
        if contact in (HEEL, FLAT):
            return ca.SX(0)
        return self.roll(side) if contact == TOES else self._floor_bend(side) * (self.curl if contact == AIR else 1)

    def slip(self, side: int, contact: Contact) -> ca.SX:
        """How far the foot is from rolling on its print: X, Y, Z, heading, bank and, if it lies flat, pitch."""
        foot, roll = self.foot(side), self.roll(side)
        if contact == FLAT:
            ankle = ca.SX([0, 0, foot.sole.depth])
        elif contact == HEEL:
            ankle = ca.SX([foot.sole.heel, 0, 0]) - _pitched(foot.heel, roll)
        else:
            toes = ca.SX(0) if contact == TOES else roll - self._floor_bend(side)
            ankle = ca.SX([foot.sole.tip, 0, 0]) - _pitched(foot.tip, toes) - _pitched(foot.ball, roll)
        place = self.measures[f"foot.{SIDES[side]}"] - self._on_print(side, 0) - _headed(ankle, self.prints[side][2])
        angles = self.measures[f"angles.{SIDES[side]}"] - ca.vertcat(self.prints[side][2], 0, 0)
        return ca.vertcat(place / self.size, 0.15 * angles[: 3 if contact == FLAT else 2])

    def underside(self, side: int) -> list[ca.SX]:
        """The heel's edge and the toes'."""
        foot, roll, name = self.foot(side), self.roll(side), SIDES[side]
        bend = self.toe_bend(side)
        points = (_pitched(foot.heel, roll), _pitched(foot.ball, roll) + _pitched(foot.tip, roll - bend))
        return [self.measures[f"foot.{name}"] + _headed(p, self.measures[f"angles.{name}"][0]) for p in points]

    def in_prop(self, place: ca.SX) -> ca.SX:
        """`place` from the object's centre, along its axes."""
        assert self.plan.work.load
        pitch, across = self.plan.work.load.pitch, self.measures["prop across"]
        up = ca.SX([np.sin(pitch), 0, np.cos(pitch)])
        return ca.horzcat(ca.cross(across, up), across, up).T @ (place - self.measures[PROP])

    def off_grip(self, grip: Grip) -> ca.SX:
        return (self.in_prop(self.measures[f"hand.{SIDES[grip.side]}"]) - grip.wrist) / self.size

    @cached_property
    def anchors(self) -> list[ca.SX]:
        """The middle of what each foot can press on."""
        return [self._on_print(s, float(np.mean(support(self.foot(s), self.contacts[s])))) for s in (0, 1)]

    @cached_property
    def sharing(self) -> ca.SX:
        """The right foot's share of the ground's force, by the rule of the lever."""
        if AIR in self.contacts:
            return ca.SX(self.contacts[0] == AIR)
        way = (self.anchors[1] - self.anchors[0]) * ca.DM([1, not self.planar, 0])
        return ca.dot(self.zmp - self.anchors[0], way) / (ca.sumsqr(way) + 1e-6)

    @cached_property
    def torques(self) -> dict[str, ca.SX]:
        """Each joint's, about the axis across the way, in newton metres; and the back's about the axis along it."""
        at, shares = self.measures, (1 - self.sharing, self.sharing)
        off_centre = self.zmp - shares[0] * self.anchors[0] - shares[1] * self.anchors[1]
        torques = {name: at[f"free {name}"][1] for name in self.plan.strengths if name != "back side"}
        for side in (side for side in (0, 1) if self.contacts[side] != AIR):
            for name, joint in LEG.items():
                arm = self.anchors[side] + off_centre - at[f"{joint}.{SIDES[side]}"]
                torques[f"{name}.{SIDES[side]}"] -= shares[side] * ca.cross(arm, at["ground"][:3])[1]
        return torques if self.planar else torques | {"back side": at["free back"][0]}

    @cached_property
    def exertions(self) -> ca.SX:
        """Each torque over its limit."""
        return ca.vertcat(*(self.torques[name] / most for name, most in self.plan.strengths.items()))
