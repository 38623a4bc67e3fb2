"""`to_bases` for a single pose, with all bones in one array operation."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import JOINTS
from ..fitting.channels import Armature
from ..fitting.fit import Fit
from ..fitting.neutral import joint_places

_CARRIER, _STILL = len(JOINTS), len(JOINTS) + 1
"""Moves beside the segments': the hips' travel without their turn, and none."""


@dataclass(frozen=True)
class String:
    """A bone to pose, the joint whose segment it moves with, and the one that its parent does, or -1."""

    bone: int
    joint: int
    parent: int
    shifts: bool = True


def strings_of(fit: Fit, armature: Armature, steering: dict[int, int]) -> list[String]:
    """For a rig whose mapped bones are posed directly, with those in `steering`."""
    joints = {bone: joint for joint, bone in fit.drivers.items()} | steering
    if (carrier := armature.carrier(fit.drivers[0])) != fit.drivers[0]:
        joints[carrier] = _CARRIER
    return [
        String(bone, joint, next((joints[above] for above in armature.lineage(bone)[1:] if above in joints), -1))
        for bone, joint in joints.items()
    ]


class Puppet:
    def __init__(self, fit: Fit, armature: Armature, standing: Array, strings: list[String]) -> None:
        self.bones = [string.bone for string in strings]
        self._joints = [string.joint for string in strings]
        self._above = [_STILL if string.parent < 0 else string.parent for string in strings]
        self._turns, self._pivots = fit.turns, joint_places(fit.skeleton, fit.drivers)
        self._hips = fit.skeleton.heads[fit.drivers[0]]
        poses = armature.world @ np.concatenate([armature.poses(standing), np.eye(4)[None]])
        self._poses, self._parents = poses[self.bones], poses[[armature.parents[bone] for bone in self.bones]]
        self._offsets = armature.offsets[self.bones]
        self._free = (~armature.connected[self.bones] & [string.shifts for string in strings])[:, None, None]
        self._rest = armature.world[:3, :3] @ armature.rest[self.bones, :3, :3]
        self._inherits = armature.inherits_rotation[self.bones, None, None]
        self._local = armature.local_location[self.bones, None, None]

    def bases(self, orientations: Array, positions: Array) -> Array:
        """(len(bones), 4, 4) for segments' `orientations` (joints, 3, 3) and joints' `positions` (joints, 3)."""
        moves = np.tile(np.eye(4), (_STILL + 1, 1, 1))
        moves[:_CARRIER, :3, :3] = turns = orientations @ self._turns
        moves[:_CARRIER, :3, 3] = positions - rot.turn(turns, self._pivots)
        moves[_CARRIER, :3, 3] = turns[0] @ self._hips + moves[0, :3, 3] - self._hips
        poses, parents = moves[self._joints] @ self._poses, moves[self._above] @ self._parents
        held = parents @ self._offsets
        turning = np.where(self._inherits, held[:, :3, :3], self._rest)
        moving = np.where(self._local, held[:, :3, :3], parents[:, :3, :3])
        poses[:, :3, :3] = np.linalg.solve(turning, poses[:, :3, :3])
        poses[:, :3, 3:] = np.linalg.solve(moving, poses[:, :3, 3:] - held[:, :3, 3:]) * self._free
        return poses
