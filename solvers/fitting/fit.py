"""The standard humanoid at one rig's size, and the link between its joints and the rig's bones."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import ADULT, ADULT_LEG, JOINT, MIRRORED, OUTWARD, PARENTS, Body, pair
from ..body.skeleton import BoneMap, Skeleton
from . import girths
from .hands import finger_turns
from .neutral import body_axes, joint_places, neutral_turns
from .segments import driven_segments, find_drivers


@dataclass(frozen=True)
class Skin:
    """Points on a character's surface, in the pose of its skeleton."""

    points: Array
    """(n, 3)"""
    bones: Array
    """(n,): the bone that moves each most."""


@dataclass(frozen=True)
class Fit:
    body: Body
    skeleton: Skeleton
    """The rig as it stands, in the world."""
    drivers: dict[int, int]
    """The bone at each joint that the rig has."""
    turns: Array
    """(joints, 3, 3): each segment's rotation from `skeleton` to the neutral pose."""
    fingers: dict[int, tuple[int, Array]]
    """For each finger bone, its hand's joint and its own such rotation."""

    @property
    def pelvis(self) -> Array:
        return joint_places(self.skeleton, self.drivers)[0]


def _with_soles(body: Body, feet: list[Array], drivers: dict[int, int], floors: Array) -> Body:
    offsets, soles = body.offsets.copy(), []
    for side, toe in enumerate(pair("toe")):
        ball = offsets[toe] if toe in drivers and offsets[toe, 0] > 0.02 * body.leg else None
        if len(feet[side]) >= 4:
            soles.append(girths.sole_from_skin(feet[side], ball))
        else:
            soles.append(girths.sole_from_bones(body.size, ball, floors[side]))
        if toe not in drivers:
            offsets[toe] = (0.7 * soles[-1].tip, 0.0, -0.7 * soles[-1].depth)
    return replace(body, offsets=offsets, soles=(soles[0], soles[1]))


def _with_girths(body: Body, own: list[Array]) -> Body:
    """`own` holds each segment's points from its joint, in the neutral pose."""
    usual = ADULT.scaled(body.size)
    places = body.offsets.copy()
    for joint, parent in enumerate(PARENTS[1:], 1):
        places[joint] += places[parent]
    thighs, hands, arms = (np.concatenate([own[j] for j in pair(part)]) for part in ("thigh", "hand", "forearm"))
    thigh = girths.radius(np.linalg.norm(thighs[thighs[:, 2] < 0, :2], axis=1), usual.thigh_radius)
    thickness = girths.radius(np.linalg.norm(arms[:, :2], axis=1), 1.5 * usual.hand_radius)
    hand = min(girths.radius(np.abs(hands[:, 1]), usual.hand_radius), 2 * thickness)
    trunk = [own[j] + places[j] for j in (0, JOINT["spine"], JOINT["chest"], *pair("thigh"))]
    trunk.append(places[pair("thigh")] + np.outer(OUTWARD, rot.Y) * thigh)
    spread = max(
        girths.arm_spread(
            (np.concatenate(trunk) - places[arm]) * [1, out, 1], places[arm, 2] - places[end, 2], thickness
        )
        for arm, end, out in zip(pair("upper_arm"), pair("hand"), OUTWARD, strict=True)
    )
    return replace(body, thigh_radius=thigh, hand_radius=hand, arm_spread=spread)


def _is_mirrored(skeleton: Skeleton, drivers: dict[int, int]) -> bool:
    """Whether the toes point backward if left is where the map says, as under a negative scale."""
    at = joint_places(skeleton, drivers) @ body_axes(skeleton, drivers)
    leg = np.linalg.norm(at[pair("thigh")] - at[pair("foot")], axis=1)
    return bool(((at[pair("toe")] - at[pair("foot")])[:, 0] < -0.03 * leg).all())


def fit_body(skeleton: Skeleton, bone_map: BoneMap, skin: Skin, origin: Array) -> Fit:
    """Measure a rig that stands, or lies, with flat feet. A bare skeleton's floor may be at its `origin`."""
    drivers = find_drivers(skeleton, bone_map)
    if _is_mirrored(skeleton, drivers):
        drivers = {MIRRORED[joint]: bone for joint, bone in drivers.items()}
    axes = body_axes(skeleton, drivers)
    facing = replace(skeleton, heads=skeleton.heads @ axes, tails=skeleton.tails @ axes)
    points, segments = skin.points @ axes, driven_segments(skeleton, drivers)[skin.bones]
    feet = [points[np.isin(segments, joints)] for joints in zip(pair("foot"), pair("toe"), strict=True)]
    turns, at = neutral_turns(facing, drivers, feet), joint_places(facing, drivers)

    parents = [0, *PARENTS[1:]]
    offsets = rot.turn(turns[parents], at - at[parents])
    for forearm, hand in zip(pair("forearm"), pair("hand"), strict=True):
        if hand not in drivers:
            offsets[hand] = 0.9 * offsets[forearm]
    size = -offsets[pair("shin") + pair("foot"), 2].sum() / 2 / ADULT_LEG
    body = replace(ADULT.scaled(size), offsets=offsets)
    feet = [(feet[side] - at[foot]) @ turns[foot].T for side, foot in enumerate(pair("foot"))]
    body = _with_soles(body, feet, drivers, at[pair("foot"), 2] - origin @ axes[:, 2])
    body = _with_girths(body, [(points[segments == joint] - at[joint]) @ turn.T for joint, turn in enumerate(turns)])

    fingers = {
        bone: (hand, turn @ axes.T)
        for hand, outward in zip(pair("hand"), OUTWARD, strict=True)
        if hand in drivers
        for bone, turn in finger_turns(facing, drivers[hand], turns[hand], outward).items()
    }
    return Fit(body, skeleton, drivers, turns @ axes.T, fingers)
