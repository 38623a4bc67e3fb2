"""A body's poses over time: what every method produces, and what is fitted to a rig."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..arrays import Array
from .humanoid import PARENTS, Body
from .rotations import inverse

Stances: TypeAlias = tuple[Array, Array]
"""For the left foot and the right, (n, 2) times of contact and of foot off, in seconds from the first frame.

A stance that is under way at the first frame starts at -inf, and one that outlasts the last ends at +inf.
"""


def in_stance(stances: Array, times: Array) -> Array:
    """Whether one foot, with `stances` (n, 2), is on the floor at each of `times`."""
    return np.searchsorted(stances[:, 0], times, side="right") > np.searchsorted(stances[:, 1], times, side="left")


def world_from_local(local: Array) -> Array:
    """Each segment's orientation in the world, from each joint's rotation; both (frames, joints, 3, 3)."""
    world = local.copy()
    for joint, parent in enumerate(PARENTS[1:], 1):
        world[:, joint] = world[:, parent] @ local[:, joint]
    return world


def local_from_world(world: Array) -> Array:
    """The inverse of `world_from_local`."""
    local = world.copy()
    local[:, 1:] = inverse(world[:, list(PARENTS[1:])]) @ world[:, 1:]
    return local


@dataclass(frozen=True)
class Motion:
    body: Body
    rate: float
    """Frames a second."""
    pelvis: Array
    """(frames, 3): the point midway between the hips."""
    orientations: Array
    """(frames, joints, 3, 3): each segment's rotation in the world, from the neutral pose."""
    stances: Stances

    @property
    def times(self) -> Array:
        return np.arange(len(self.pelvis)) / self.rate

    @cached_property
    def positions(self) -> Array:
        """(frames, joints, 3): each joint in the world."""
        positions = np.empty(self.orientations.shape[:3])
        positions[:, 0] = self.pelvis
        for joint, parent in enumerate(PARENTS[1:], 1):
            positions[:, joint] = positions[:, parent] + self.orientations[:, parent] @ self.body.offsets[joint]
        return positions

    def every(self, step: int) -> "Motion":
        """The first frame and every `step`th after it."""
        return Motion(self.body, self.rate / step, self.pelvis[::step], self.orientations[::step], self.stances)
