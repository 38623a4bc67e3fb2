"""The dynamics model as URDF: a joint for each degree of freedom, with massless links between a joint's hinges."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from ..solvers.arrays import Array
from ..solvers.body.humanoid import JOINTS, PARENTS, Body, pair
from ..solvers.dynamics.model import FLOATING, FREEDOMS, HINGES, SLIDES, Model, build_model, strengths, symmetric
from ..solvers.planting.rolling import Foot
from ..solvers.refusal import Refusal

_UNBOUNDED = 1000.0
"""URDF wants a limit for everything."""


def _numbers(values: Array) -> str:
    return " ".join(repr(float(value) + 0.0) for value in values)


def _joint(robot: Element, name: str, kind: str, parent: str, child: str, origin: Array) -> tuple[Element, Element]:
    joint = SubElement(robot, "joint", name=name, type=kind)
    SubElement(joint, "parent", link=parent)
    SubElement(joint, "child", link=child)
    SubElement(joint, "origin", xyz=_numbers(origin))
    return joint, SubElement(robot, "link", name=child)


def _inertial(link: Element, mass: float, centre: Array, inertia: Array) -> None:
    inertial = SubElement(link, "inertial")
    SubElement(inertial, "origin", xyz=_numbers(centre))
    SubElement(inertial, "mass", value=repr(float(mass)))
    entries = zip(("ixx", "ixy", "ixz", "iyy", "iyz", "izz"), inertia[np.triu_indices(3)], strict=True)
    SubElement(inertial, "inertia", {name: repr(float(value)) for name, value in entries})


def urdf_text(model: Model) -> str:
    """The root link is the world, so load it with a fixed base. `heel.L`, `tip.L` and so on are the contact frames."""
    robot = Element("robot", name="footfall")
    # MuJoCo refuses a moving link without mass. Other engines pass over this element.
    SubElement(SubElement(robot, "mujoco"), "compiler", boundmass="1e-9", boundinertia="1e-12")
    SubElement(robot, "link", name="world")
    efforts = np.append(np.zeros(FLOATING), strengths(model.mass, model.body))
    for segment, name in enumerate(JOINTS):
        parent, origin = (JOINTS[PARENTS[segment]], model.body.offsets[segment]) if segment else ("world", np.zeros(3))
        chain = HINGES[segment] if segment else (*range(SLIDES), *HINGES[0])
        if not chain:
            _joint(robot, f"{name}_weld", "fixed", parent, name, origin)
            continue
        for index in chain:
            freedom, kind = FREEDOMS[index], "prismatic" if index < SLIDES else "revolute"
            child = name if index == chain[-1] else f"after_{freedom.name}"
            joint, link = _joint(robot, freedom.name, kind, parent, child, origin)
            SubElement(joint, "axis", xyz=_numbers(freedom.sign * np.eye(3)[freedom.axis]))
            limits = np.clip([freedom.low, freedom.high, efforts[index], np.inf], -_UNBOUNDED, _UNBOUNDED)
            SubElement(
                joint,
                "limit",
                dict(zip(("lower", "upper", "effort", "velocity"), _numbers(limits).split(), strict=True)),
            )
            parent, origin = child, np.zeros(3)
        _inertial(link, model.masses[segment], model.centres[segment], model.inertias[segment])
    for side, letter in enumerate("LR"):
        foot = Foot.of(model.body, side)
        for name, part, place in (("heel", "foot", foot.heel), ("tip", "toe", foot.tip)):
            _joint(robot, f"{name}_weld.{letter}", "fixed", JOINTS[pair(part)[side]], f"{name}.{letter}", place)
    indent(robot)
    return f'<?xml version="1.0"?>\n{tostring(robot, encoding="unicode")}\n'


def character_urdf(body: Body, mass: float) -> str:
    """The model that a solve builds for `body`, at its natural mass for 0."""
    if not 0 <= mass <= 5000:
        raise Refusal(f"The mass cannot be {mass:g}: give up to 5000 kg, or 0 to take it from the height.")
    return urdf_text(build_model(symmetric(body), mass))
