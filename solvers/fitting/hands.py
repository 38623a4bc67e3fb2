"""Relaxed hands: palms toward the thighs, and fingers a little curled."""

import numpy as np

from ..arrays import Array, unit
from ..body import rotations as rot
from ..body.skeleton import Skeleton

_CURL = np.radians([14.0, 24.0, 16.0])
_FAN = 0.25
"""The little finger curls this much more than the middle of the hand, and the index this much less."""


def _digits(skeleton: Skeleton, hand: int, turn: Array) -> tuple[list[int], list[list[int]], Array]:
    """The thumb's bones, each other finger's bones from the knuckle, and all joints from the wrist after `turn`."""
    at = (skeleton.heads - skeleton.heads[hand]) @ turn.T
    below = skeleton.descendants(hand)
    lines = [skeleton.lineage(bone) for bone in below if not skeleton.children[bone]]
    lines = [line[: line.index(hand)][::-1] for line in lines]
    lines = [[bone for bone in line if sum(bone in other for other in lines) == 1] for line in lines]
    lines = [line for line in lines if len(line) >= 2 and at[line[-1], 2] < 0]
    if len(lines) < 2:
        return [], lines, at
    thumb = max(lines, key=lambda line: at[line[-1], 2] + 0.5 * at[line[0], 2])
    reach = -min(at[line[-1], 2] for line in lines)
    fingers = [[bone for bone in line if -at[bone, 2] > 0.38 * reach] for line in lines if line is not thumb]
    return thumb, [finger for finger in fingers if finger], at


def palm_twist(skeleton: Skeleton, hand: int, turn: Array) -> float:
    """The further turn about Z that brings the thumb's edge of a hanging hand to the front."""
    thumb, fingers, at = _digits(skeleton, hand, turn)
    if not thumb or len(fingers) < 2:
        return 0.0
    knuckles = at[[finger[0] for finger in fingers], :2]
    across = np.linalg.svd(knuckles - knuckles.mean(axis=0))[2][0]
    across *= np.sign(across @ (at[thumb[-1], :2] - knuckles.mean(axis=0)))
    twist = -float(np.arctan2(across[1], across[0]))
    return twist if abs(twist) < 2.0 else 0.0


def finger_turns(skeleton: Skeleton, hand: int, turn: Array, outward: float) -> dict[int, Array]:
    """For each finger bone, the turn that takes the place of the hand's `turn` to neutral."""
    _, fingers, at = _digits(skeleton, hand, turn)
    fingers = [finger for finger in fingers if len(finger) >= 2]
    fingers.sort(key=lambda finger: -at[finger[0], 0])
    turns = {}
    for finger, fan in zip(fingers, np.linspace(-_FAN, _FAN, len(fingers)), strict=True):
        last = unit(at[finger[-1]] - at[finger[-2]])
        wanted = np.cumsum(_CURL) * (1 + fan)
        already = np.arctan2(-outward * last[1], -last[2])
        share = np.clip(1 - already / wanted[min(len(finger) - 2, 2)], 0, 1.2)
        for bone, angle in zip(finger, wanted, strict=False):
            turns[bone] = rot.about(rot.X, -outward * share * angle) @ turn
    return turns
