"""The turns that take a rig from the pose that it stands in, T or A or other, to the neutral pose.

Only joints' places are used: bones' rolls and tails mean nothing in an imported rig.
"""

import numpy as np

from ..arrays import Array, dot, unit
from ..body import rotations as rot
from ..body.humanoid import JOINT, JOINTS, OUTWARD, PARENTS, SIDES, pair
from ..body.skeleton import Skeleton
from .hands import palm_twist

_BENT = np.radians(15)
"""An elbow bent by more than this shows where its hinge is."""
_SPLAYED = np.radians(14)


def _joints(skeleton: Skeleton, drivers: dict[int, int], part: str) -> Array:
    return skeleton.heads[[drivers[joint] for joint in pair(part)]]


def own_up(skeleton: Skeleton, drivers: dict[int, int]) -> Array:
    """From between the ankles to between the hips."""
    return unit((_joints(skeleton, drivers, "thigh") - _joints(skeleton, drivers, "foot")).mean(axis=0))


def is_straight(skeleton: Skeleton, drivers: dict[int, int]) -> bool:
    """Whether the pose is that of someone standing, whichever way up."""
    hips, knees, ankles = (_joints(skeleton, drivers, part) for part in ("thigh", "shin", "foot"))
    up, left = own_up(skeleton, drivers), unit(hips[0] - hips[1])
    legs = unit(hips - ankles)
    top = [skeleton.heads[drivers[j]] for j in (JOINT["head"], *pair("upper_arm")) if j in drivers]
    straightness = dot(unit(hips - knees), unit(knees - ankles))
    crouches = np.ptp(straightness) < 0.05 and straightness.min() > -0.2
    return bool(
        (straightness.min() > 0.4 or crouches)
        and (legs @ up > 0.8).all()
        and abs(up @ left) < 0.3
        and abs((legs[0] - legs[1]) @ np.cross(left, up)) < 0.25
        and (not top or unit(np.mean(top, axis=0) - hips.mean(axis=0)) @ up > 0.5)
    )


def stands(skeleton: Skeleton, drivers: dict[int, int]) -> bool:
    return is_straight(skeleton, drivers) and bool(own_up(skeleton, drivers)[2] > 0.8)


def body_axes(skeleton: Skeleton, drivers: dict[int, int]) -> Array:
    """The character's forward, left and up, as columns. One that lies down has the nearest world axis as its up."""
    up = own_up(skeleton, drivers)
    axis = np.abs(up).argmax()
    if abs(up[axis]) > 0.8:
        up = np.sign(up[axis]) * np.eye(3)[axis]
    hips = _joints(skeleton, drivers, "thigh")
    return rot.frame(up, hips[0] - hips[1])


def _toe_out(ankle: Array, ahead: Array, leg: float) -> float:
    """The foot's heading, from points `ahead` (n, 3) on it."""
    x, y, _ = ahead.mean(axis=0) - ankle if len(ahead) else np.zeros(3)
    return float(np.clip(np.arctan2(y, x), -0.9, 0.9)) if x > 0.02 * leg else 0.0


def _leg(turns: Array, at: Array, side: int, ahead: Array, skinned: bool) -> None:
    thigh, shin, foot, toe = (pair(part)[side] for part in ("thigh", "shin", "foot", "toe"))
    line = at[thigh] - at[foot]
    # A bare skeleton with its legs spread has turned its feet with them. A modelled one keeps them flat.
    splay = np.arctan2(line[1], line[2])
    level = rot.about(rot.X, splay if abs(splay) > _SPLAYED and not skinned else 0.0)
    toe_out = _toe_out(level @ at[foot], ahead @ level.T, float(np.linalg.norm(line)))
    hinge = rot.about(rot.Z, 0.5 * toe_out)[:, 1]
    turns[thigh] = rot.frame(at[thigh] - at[shin], hinge).T
    turns[shin] = rot.frame(at[shin] - at[foot], hinge).T
    turns[[foot, toe]] = rot.about(rot.Z, -toe_out) @ level


def _arm(turns: Array, at: Array, side: int, skeleton: Skeleton, drivers: dict[int, int]) -> None:
    clavicle, upper, fore, hand = (pair(part)[side] for part in ("clavicle", "upper_arm", "forearm", "hand"))
    wrist = at[hand] if hand in drivers else skeleton.tails[drivers[fore]]
    above, below = unit(at[fore] - at[upper]), unit(wrist - at[fore])
    # A raised arm has lifted its shoulder.
    raised = np.arccos(np.clip(-above[2], -1, 1))
    turns[clavicle] = rot.about(rot.X, -OUTWARD[side] * 0.12 * max(raised - 0.6, 0))
    hinge = rot.between(-rot.Z, above)[:, 1]
    bend = np.cross(below, above)
    if np.linalg.norm(bend) > np.sin(_BENT) and unit(bend) @ hinge > 0.3:
        hinge = unit(bend)
    turns[upper] = rot.frame(-above, hinge).T
    turns[[fore, hand]] = rot.frame(-below, rot.between(above, below) @ hinge).T
    if hand in drivers:
        twist = palm_twist(skeleton, drivers[hand], turns[hand])
        turns[fore] = rot.about(rot.Z, 0.6 * twist) @ turns[fore]
        turns[hand] = rot.about(rot.Z, twist) @ turns[hand]


def joint_places(skeleton: Skeleton, drivers: dict[int, int]) -> Array:
    """(joints, 3). A joint that the rig lacks is at its parent."""
    at = np.zeros((len(JOINTS), 3))
    at[0] = _joints(skeleton, drivers, "thigh").mean(axis=0)
    for joint in range(1, len(JOINTS)):
        at[joint] = skeleton.heads[drivers[joint]] if joint in drivers else at[PARENTS[joint]]
    return at


def neutral_turns(skeleton: Skeleton, drivers: dict[int, int], feet: list[Array]) -> Array:
    """(joints, 3, 3) for a skeleton that faces +X. `feet` holds the skin's points on each foot, if there is a skin."""
    at = joint_places(skeleton, drivers)
    turns = np.tile(np.eye(3), (len(JOINTS), 1, 1))
    for side in range(len(SIDES)):
        foot, toe = pair("foot")[side], pair("toe")[side]
        toes = skeleton.heads[skeleton.descendants(drivers[foot])]
        ahead = at[[toe]] if toe in drivers else toes if len(toes) else feet[side]
        _leg(turns, at, side, ahead, len(feet[side]) > 0)
        if pair("upper_arm")[side] in drivers:
            _arm(turns, at, side, skeleton, drivers)
    return turns
