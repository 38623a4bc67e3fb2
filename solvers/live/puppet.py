"""`to_bases` for a single pose, with all bones in one array operation."""

import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..fitting.channels import Armature
from ..fitting.fit import Fit
from ..fitting.neutral import joint_places


class Puppet:
    """The bones that a pose moves, on any rig but Rigify's."""

    def __init__(self, fit: Fit, armature: Armature, standing: Array, steering: dict[int, int]) -> None:
        hips = fit.drivers[0]
        joints = {bone: joint for joint, bone in fit.drivers.items()} | steering
        self._carrier = armature.carrier(hips) != hips
        joints[armature.carrier(hips)] = 0
        self.bones = sorted(joints)
        self._joints, self._turns = [joints[bone] for bone in self.bones], fit.turns
        self._pivots = joint_places(fit.skeleton, fit.drivers)[self._joints]
        self._hips, self._head = self.bones.index(hips), fit.skeleton.heads[hips]
        self._carrying = self.bones.index(armature.carrier(hips))
        poses = armature.world @ np.concatenate([armature.poses(standing), np.eye(4)[None]])
        self._poses, self._parents = poses[self.bones], poses[[armature.parents[bone] for bone in self.bones]]
        # A bone's parent moves with the nearest moved bone above it, or else stays, like the extra last move.
        above = [next((b for b in armature.lineage(bone)[1:] if b in joints), None) for bone in self.bones]
        self._above = [len(self.bones) if bone is None else self.bones.index(bone) for bone in above]
        self._offsets, self._free = armature.offsets[self.bones], ~armature.connected[self.bones]
        self._rest = armature.world[:3, :3] @ armature.rest[self.bones, :3, :3]
        self._inherits = armature.inherits_rotation[self.bones, None, None]
        self._local = armature.local_location[self.bones, None, None]

    def bases(self, orientations: Array, positions: Array) -> Array:
        """(len(bones), 4, 4) for segments' `orientations` (joints, 3, 3) and joints' `positions` (joints, 3)."""
        moves = np.tile(np.eye(4), (len(self.bones) + 1, 1, 1))
        moves[:-1, :3, :3] = (orientations @ self._turns)[self._joints]
        moves[:-1, :3, 3] = positions[self._joints] - rot.turn(moves[:-1, :3, :3], self._pivots)
        if self._carrier:
            shift = moves[self._hips, :3, :3] @ self._head + moves[self._hips, :3, 3] - self._head
            moves[self._carrying, :3] = np.column_stack([np.eye(3), shift])
        poses, parents = moves[:-1] @ self._poses, moves[self._above] @ self._parents
        held = parents @ self._offsets
        turning = np.where(self._inherits, held[:, :3, :3], self._rest)
        moving = np.where(self._local, held[:, :3, :3], parents[:, :3, :3])
        bases = moves[:-1]
        bases[:, :3, :3] = np.linalg.solve(turning, poses[:, :3, :3])
        bases[:, :3, 3:] = np.linalg.solve(moving, poses[:, :3, 3:] - held[:, :3, 3:]) * self._free[:, None, None]
        return bases
