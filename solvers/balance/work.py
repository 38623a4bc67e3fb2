"""What the character does: the forces on it, the object, and how that is held."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import JOINT, OUTWARD, SIDES, Body
from ..body.masses import neutral_places
from ..refusal import Refusal
from ..scenario import Scenario
from .chain import PROP, Applied, Freedom, Load

_BOXES = {
    # Name; depth, width and height for an adult.
    "push": ("Crate", (0.8, 0.9, 1.25)),
    "pull": ("Crate", (0.8, 0.7, 0.7)),
    "carry": ("Box", (0.3, 0.4, 0.28)),
    "pick-up": ("Box", (0.3, 0.36, 0.36)),
    "deliver": ("Box", (0.3, 0.34, 0.28)),
    "carry-one-hand": ("Case", (0.55, 0.18, 0.4)),
    "backpack": ("Pack", (0.24, 0.34, 0.55)),
}
_SLIDES = tuple(Freedom(f"prop {name}", (PROP,), axis, -np.inf, np.inf, slides=True) for axis, name in enumerate("xyz"))
_TURN = Freedom("prop turn", (PROP,), 2, -0.4, 0.4)
_HANDLE = 0.55
"""How far a towing handle reaches from its crate, so that the feet have room."""


@dataclass(frozen=True)
class Grip:
    side: int
    wrist: Array
    """From the object's centre, along its axes."""
    hand: Array
    """(3, 3): the hand's orientation in those axes."""


@dataclass(frozen=True)
class Work:
    kind: str
    name: str = ""
    """Of the object, if there is one."""
    load: Load | None = None
    freedoms: tuple[Freedom, ...] = ()
    applied: tuple[Applied, ...] = ()
    grips: tuple[Grip, ...] = ()
    arms: dict[str, float] = field(default_factory=dict)
    """The bends that a gripping arm starts from; the shoulder's is from the vertical."""
    stoop: float = 0.0
    """How much of a lift's stoop it takes to reach a low object."""
    rods: Array = field(default_factory=lambda: np.zeros((0, 2, 3)))
    """The ends of a handle's bars."""


def trunk_radius(body: Body) -> float:
    return 1.5 * body.thigh_radius


def _hand(side: int, fingers: tuple[float, float, float], palm: tuple[float, float, float]) -> Array:
    """From where the left hand's fingers point and its palm faces."""
    mirror = np.array([1, OUTWARD[side], 1])
    return rot.frame(-mirror * fingers, -OUTWARD[side] * mirror * palm)


def _both(wrist: tuple[float, float, float], *hand: tuple[float, float, float]) -> tuple[Grip, ...]:
    return tuple(Grip(side, np.multiply(wrist, (1, OUTWARD[side], 1)), _hand(side, *hand)) for side in (0, 1))


def _sliding(scenario: Scenario, body: Body, name: str, size: Array, weight: float) -> Work:
    """A pull is solved as a walk toward the object, which draws the hands ahead, and is then played backward."""
    kind, shoulder = scenario["work"], neutral_places(body)[JOINT["upper_arm.L"]]
    # The harder the work, the lower the body goes, and the hands with it.
    lowered = 0.3 * np.clip(scenario["force"] / weight - 0.3, 0, 0.6)
    usual = ((0.70 if kind == "push" else 0.62) - lowered) * (body.hip_height + shoulder[2])
    height = scenario["grip"] * body.size or usual
    load, rods = Load(0.0, size, np.array([0, 0, size[2] / 2]), ()), np.zeros((0, 2, 3))
    if kind == "push":
        up = min(height, size[2] - 0.12 * body.size) - size[2] / 2
        across = min(shoulder[1] + 0.05 * body.size, 0.45 * size[1])
        grips = _both((-size[0] / 2 - 1.5 * body.hand_radius, across, up), (-0.12, 0.15, 1), (1, 0, 0))
        arms = {"shoulder bend": -0.25, "elbow bend": -1.15}
    else:
        bar, across = np.array([-size[0] / 2 - _HANDLE * body.size, 0, height - size[2] / 2]), 0.75 * shoulder[1]
        grips = _both((bar[0] - 0.1 * body.size, across, bar[2] + 0.04 * body.size), (1, 0, -0.3), (0, 0, -1))
        wide = rot.Y * (across + 0.07 * body.size)
        rods = np.array([[bar - wide, bar + wide], [bar, (-size[0] / 2, 0, min(bar[2], 0.3 * size[2]))]])
        arms = {"shoulder bend": -0.75, "elbow bend": -0.25}
    force = scenario["force"] / 2 * (rot.X if kind == "pull" else -rot.X)
    bearer = "hand" if scenario["model"] == "character" else "upper_arm"
    applied = tuple(Applied(f"{bearer}.{side}", np.zeros(3), force) for side in SIDES)
    stoop = np.clip((usual - grips[0].wrist[2] - size[2] / 2) / body.size - 0.1, 0, 0.6)
    return Work(kind, name, load, _SLIDES[:1], applied, grips, arms, stoop, rods)


def _carrying(scenario: Scenario, body: Body, name: str, size: Array, slope: float) -> Work:
    kind, mass = scenario["work"], scenario["load"]
    if kind == "backpack":
        places = neutral_places(body)
        centre = (
            0.52 * places[JOINT["neck"]] - places[JOINT["chest"]] - rot.X * (0.9 * trunk_radius(body) + size[0] / 2)
        )
        return Work(kind, name, Load(mass, size, centre, ("chest",)))
    if kind == "carry-one-hand":
        side = int(scenario["side"] == "right")
        grip = Grip(side, rot.Z * (size[2] / 2 + 0.13 * body.size), np.eye(3))
        load, top = Load(mass, size, np.zeros(3), (f"hand.{SIDES[side]}",), slope), size[2] / 2
        bar = np.array([[-1, 0, 0], [-1, 0, 0.5], [1, 0, 0.5], [1, 0, 0]]) * 0.07 * body.size + rot.Z * top
        rods = np.stack([bar[:-1], bar[1:]], axis=1)
        return Work(kind, name, load, _SLIDES, (), (grip,), {"shoulder bend": 0.05, "elbow bend": -0.2}, rods=rods)
    low, span = kind == "carry", 2 * neutral_places(body)[JOINT["upper_arm.L"], 1]
    widest = span - body.offsets[[JOINT["forearm.L"], JOINT["hand.L"]], 2].sum()
    if size[1] > widest:
        raise Refusal(f"The object, {size[1]:.2f} m wide, is too large to hold: make it at most {widest:.2f} m wide.")
    wrist = (
        min(0.06 * body.size, 0.2 * size[0]) - size[0] / 2,
        size[1] / 2 + 1.2 * body.hand_radius,
        (-0.1 if low else 0.35) * size[2],
    )
    grips = _both(wrist, (1, 0, -0.6 if low else -1.2), (0, -1, 0))
    load = Load(mass, size, np.zeros(3), ("hand.L", "hand.R"), 0.0 if kind == "pick-up" else slope)
    return Work(
        kind, name, load, (*_SLIDES, _TURN), (), grips, {"shoulder bend": 0.0, "elbow bend": -1.05 if low else -0.7}
    )


def plan_work(scenario: Scenario, body: Body, weight: float, slope: float, chosen: Array | None) -> Work:
    """`chosen` is the size of the user's object."""
    kind = scenario["work"]
    for key, takers in (("force", ("push", "pull", "wind")), ("load", tuple(_BOXES)[2:])):
        if scenario[key] and kind not in takers:
            raise Refusal(f'{key} has no effect when work is "{kind}": set it to 0, or work to {", ".join(takers)}.')
    if kind == "walk":
        return Work(kind)
    if kind == "wind":
        places, level = neutral_places(body), np.array([np.cos(slope), 0, -np.sin(slope)])
        point = 0.25 * places[JOINT["neck"]] - places[JOINT["spine"]]
        return Work(kind, applied=(Applied("spine", point, -scenario["force"] * level),))
    name, usual = _BOXES[kind]
    given = np.array([scenario[key] or length for key, length in zip(("depth", "width", "height"), usual, strict=True)])
    size = np.maximum(given * body.size if chosen is None else chosen, 0.01 * body.size)
    return (
        _sliding(scenario, body, name, size, weight)
        if kind in ("push", "pull")
        else _carrying(scenario, body, name, size, slope)
    )
