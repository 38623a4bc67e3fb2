"""The constraints and costs at one sample (Kim et al. 2008, section 3.2). A new one is a function and a line below."""

from collections.abc import Callable, Iterator

import casadi as ca
import numpy as np

from ..body.humanoid import OUTWARD, SIDES
from .chain import PROP
from .instant import Instant, Row, Where
from .pattern import AIR, FLAT, HEEL, TOES
from .work import trunk_radius

TORSION_ARM = 0.04
"""An adult's foot resists twisting as if its friction acted this many metres from the centre of pressure."""
_PLAY = 0.0015
"""How far an adult's foot or hand may be from its place, in metres. Equalities would outnumber the variables."""
_CM = 0.01
"""Rows of lengths are in centimetres of an adult, which is near the size of the others."""


def _in_plane(now: Instant, values: ca.SX) -> ca.SX:
    """Of X, Y, Z, heading, bank and pitch, those that the model has."""
    return values[[k for k in (0, 2, 5) if k < values.numel()]] if now.planar else values


def balance(now: Instant) -> Iterator[Row]:
    """The ZMP is inside the support polygon. Where two stages meet it is inside both."""
    for contacts, where in ((now.contacts, Where.ALWAYS), (now.before, Where.ENTRY)):
        for edge in now.edges(contacts) if where is Where.ALWAYS or contacts != now.contacts else ():
            yield now.elastic("balance", (edge - now.margin * now.pressing) / (10 * _CM * now.size), where)
    yield Row("pressing", now.pressing, 0.3, np.inf)


def friction(now: Instant) -> Iterator[Row]:
    most = now.grip_used * now.plan.scenario["friction"] * now.pressing
    # The cone's point is rounded off, since a kink stalls IPOPT even where the row is slack.
    rounding = (0.1 * now.plan.scenario["friction"]) ** 2
    yield now.elastic("friction", 3 * (most - ca.sqrt(ca.sumsqr(now.force[:2]) + rounding)))


def yaw_moment(now: Instant) -> Iterator[Row]:
    """Within a given limit (equation 33), at the knots; or else within what friction can hold."""
    if now.planar:
        return
    if limit := now.plan.scenario["yaw"]:
        yield Row("yaw", now.yaw * now.plan.chain.weight / 10, -limit / 10, limit / 10, Where.KNOTS)
    else:
        arm = ca.SX(TORSION_ARM * now.size)
        if AIR not in now.contacts:
            # Two feet also resist as a couple, which the less loaded one limits.
            couple = now.sharing * (1 - now.sharing) * ca.norm_2(now.anchors[0] - now.anchors[1])
            arm += couple * (1 + couple / ca.sqrt(couple**2 + (2 * _CM * now.size) ** 2)) / 2
        most = now.grip_used * now.plan.scenario["friction"] * arm * now.pressing
        for sign in (1, -1):
            yield now.elastic("yaw", (most + sign * now.yaw) / (TORSION_ARM * now.size))


def no_slip(now: Instant) -> Iterator[Row]:
    """Within a tolerance, which the cost `slip` leaves mostly unused."""
    for side in (0, 1):
        entering, staying = max(now.before[side], now.contacts[side]), now.contacts[side]
        for contact, where in ((entering, Where.ENTRY), (staying, Where.INSIDE)):
            if contact != AIR:
                yield Row("slip", 10 * _in_plane(now, now.slip(side, contact)), -10 * _PLAY, 10 * _PLAY, where)
            if contact not in (AIR, FLAT):
                most = now.flat_toes(side) if contact == TOES else 1.4
                yield Row("slip", 3 * now.roll(side), *((-2.0, 0.0) if contact == HEEL else (0.0, 3 * most)), where)


def no_penetration(now: Instant) -> Iterator[Row]:
    for side in (0, 1):
        if now.contacts[side] == AIR:
            for point in now.underside(side):
                yield now.elastic("clearance", (point[2] - now.lift) / (10 * _CM * now.size), Where.INSIDE)


def feet_apart(now: Instant) -> Iterator[Row]:
    if not now.planar and AIR in now.contacts:
        gap = sum(sole.half_width for sole in now.plan.chain.body.soles)
        for left, right in zip(now.underside(0), now.underside(1), strict=True):
            yield now.elastic("feet", (left[1] - right[1] - gap) / (10 * _CM * now.size))


def hands_on(now: Instant) -> Iterator[Row]:
    for grip in now.plan.work.grips if now.holding else ():
        yield Row("grip", 10 * _in_plane(now, now.off_grip(grip)), -20 * _PLAY, 20 * _PLAY)


def load_clear(now: Instant) -> Iterator[Row]:
    """Balls in the trunk, the head and the legs stay outside the object."""
    work, body, at = now.plan.work, now.plan.chain.body, now.measures
    if not work.grips or not work.load:
        return
    half, unit = work.load.size / 2, 10 * _CM * now.size
    if work.kind == "carry-one-hand":
        side = work.grips[0].side
        for joint, radius in (("thigh", body.thigh_radius), ("shin", 0.8 * body.thigh_radius)):
            apart = OUTWARD[side] * (at[PROP][1] - at[f"{joint}.{SIDES[side]}"][1])
            yield now.elastic("load", (apart - half[1] - radius) / unit)
        return
    balls = [(at["head"], 0.15 * now.size), *((at[f"shin.{side}"], 0.8 * body.thigh_radius) for side in SIDES)]
    if work.kind in ("push", "pull"):
        for place, radius in [*balls, *((now.underside(side)[1], 0.0) for side in (0, 1))]:
            behind, above = at[PROP][0] - half[0] - place[0], place[2] - 2 * half[2]
            either = (behind + above + ca.sqrt((behind - above) ** 2 + (unit / 2) ** 2) - unit / 2) / 2
            yield now.elastic("load", (either - radius) / unit)
        return
    balls += [(at["pelvis"] + share * (at["neck"] - at["pelvis"]), trunk_radius(body)) for share in (0.1, 0.5)]
    balls += [((at[f"thigh.{side}"] + at[f"shin.{side}"]) / 2, body.thigh_radius) for side in SIDES]
    if work.kind in ("pick-up", "deliver"):
        balls += [(0.7 * at[f"shin.{side}"] + 0.3 * at[f"foot.{side}"], 0.65 * body.thigh_radius) for side in SIDES]
    for place, radius in balls:
        yield now.elastic("load", 3 * (ca.sum1((now.in_prop(place) / (half + radius)) ** 4) ** 0.25 - 1))


def torque_limits(now: Instant) -> Iterator[Row]:
    """One smooth maximum over the joints, which errs on the safe side."""
    yield now.elastic("strength", 2 * (1 - (ca.sum1(now.exertions**8) + 1e-8) ** 0.125))


CONSTRAINTS: tuple[Callable[[Instant], Iterator[Row]], ...] = (
    balance,
    friction,
    yaw_moment,
    no_slip,
    no_penetration,
    feet_apart,
    hands_on,
    load_clear,
    torque_limits,
)


def upright_trunk(now: Instant) -> ca.SX:
    """Equation 27, with gravity as a unit vector."""
    return ca.sumsqr(ca.cross(now.measures["neck"] - now.measures["pelvis"], now.plan.chain.up)) / now.size**2


def stability(now: Instant) -> ca.SX:
    """The loads paper's equation 16 for each pair of opposite edges. For a character each is over its span squared."""
    edges = [edge / now.safely_pressing for edge in now.edges(now.contacts)]
    pairs = list(zip(edges[::2], edges[1::2], strict=True))
    return -ca.sum1(
        ca.vertcat(*(a * b / ((a + b) ** 2 + 1e-4 if now.plan.model == "character" else 1) for a, b in pairs))
    )


def slip(now: Instant) -> ca.SX:
    errors = [now.slip(side, contact) for side, contact in enumerate(now.contacts) if contact != AIR]
    errors += [0.5 * now.off_grip(grip) for grip in now.plan.work.grips if now.holding]
    return ca.sumsqr(ca.vertcat(*(_in_plane(now, error) for error in errors))) / 0.001**2


def level_swing(now: Instant) -> ca.SX:
    """A foot in the air does not bank, and points as its footprint does."""
    free = [side for side in (0, 1) if now.contacts[side] == AIR and not now.planar]
    angles = [(now.measures[f"angles.{SIDES[side]}"], now.prints[side]) for side in free]
    return sum((4 * a[1] ** 2 + (a[0] - footprint[2]) ** 2 for a, footprint in angles), ca.SX(0))


def still_yaw(now: Instant) -> ca.SX:
    """Keeps a given yaw limit from being dodged between the knots."""
    limit = now.plan.scenario["yaw"]
    return (now.yaw * now.plan.chain.weight / max(2 * limit, 0.4)) ** 2 if limit else ca.SX(0)


def effort(now: Instant) -> ca.SX:
    return ca.sumsqr(now.exertions) * now.plan.scenario["effort"] * now.plan.scenario["strength"] ** 2


def even_force(now: Instant) -> ca.SX:
    """Keeps the ground's force free of spikes that the joints' tracking would not notice."""
    return ca.sumsqr(now.force - ca.DM([np.tan(now.plan.tilt), 0, 1]) * now.steady)


COSTS: dict[str, dict[Callable[[Instant], ca.SX], float]] = {
    "character": {upright_trunk: 3, stability: 1.5, slip: 1, level_swing: 30, still_yaw: 1, effort: 4, even_force: 20},
    "spatial": {upright_trunk: 5000, slip: 1, level_swing: 30, still_yaw: 1, effort: 1},
    "planar": {stability: 30, slip: 0.3, effort: 1, even_force: 5},
}
