"""From where bones should be to the location and rotation channels that put them there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..body.motion import Motion
from .fit import Fit


def rotation_of(matrices: Array) -> Array:
    """The upper left of `matrices` (..., 4, 4) without its scale."""
    return matrices[..., :3, :3] / np.linalg.norm(matrices[..., :3, :3], axis=-2, keepdims=True)


@dataclass(frozen=True)
class Armature:
    """How a rig turns channels into poses. Bones are in a `Skeleton`'s order."""

    parents: tuple[int, ...]
    rest: Array
    """(bones, 4, 4), in the armature's own space."""
    connected: Array
    """(bones,): such a bone ignores its location."""
    inherits_rotation: Array
    local_location: Array
    world: Array
    """(4, 4): from the armature's space to the world, in metres."""

    @cached_property
    def offsets(self) -> Array:
        """(bones, 4, 4): each bone at rest, from its parent."""
        parents = np.concatenate([self.rest, np.eye(4)[None]])[list(self.parents)]
        return np.linalg.solve(parents, self.rest)

    def _frames(self, bone: int, parent: Array) -> tuple[Array, Array, Array]:
        """Under the `parent`'s pose: the axes of the bone's rotation, those of its location, and that one's zero."""
        carried = parent @ self.offsets[bone]
        turning = carried[..., :3, :3]
        if not self.inherits_rotation[bone]:
            turning = self.rest[bone, :3, :3] * np.linalg.norm(turning, axis=-2, keepdims=True)
        return turning, (carried if self.local_location[bone] else parent)[..., :3, :3], carried[..., :3, 3]

    def pose(self, bone: int, parent: Array, basis: Array) -> Array:
        """The bone's matrix in the armature's space, from its parent's and its own `basis`; all (..., 4, 4)."""
        turning, moving, zero = self._frames(bone, parent)
        pose = np.zeros(np.broadcast_shapes(parent.shape, basis.shape))
        pose[..., :3, :3] = turning @ basis[..., :3, :3]
        pose[..., :3, 3] = zero if self.connected[bone] else zero + rot.turn(moving, basis[..., :3, 3])
        pose[..., 3, 3] = 1
        return pose

    def basis(self, bone: int, parent: Array, pose: Array) -> Array:
        """The inverse of `pose`."""
        turning, moving, zero = self._frames(bone, parent)
        basis = np.zeros(np.broadcast_shapes(parent.shape, pose.shape))
        basis[..., :3, :3] = _undo(turning) @ pose[..., :3, :3]
        basis[..., :3, 3] = 0 if self.connected[bone] else rot.turn(_undo(moving), pose[..., :3, 3] - zero)
        basis[..., 3, 3] = 1
        return basis

    def poses(self, bases: Array) -> Array:
        """(..., bones, 4, 4) in the armature's space, from all bones' `bases`."""
        poses = np.empty_like(bases)
        for bone, parent in enumerate(self.parents):
            above = poses[..., parent, :, :] if parent >= 0 else np.eye(4)
            poses[..., bone, :, :] = self.pose(bone, above, bases[..., bone, :, :])
        return poses

    def bases(self, poses: dict[int, Array], others: Array) -> dict[int, Array]:
        """The bases that give some bones their `poses` while the rest keep `others`, for those and their ancestors."""
        needed = set(poses)
        for bone in reversed(range(len(self.parents))):
            if bone in needed and self.parents[bone] >= 0:
                needed.add(self.parents[bone])
        reached, bases = {-1: np.eye(4)[None]}, {}
        for bone in sorted(needed):
            parent = reached[self.parents[bone]]
            bases[bone] = self.basis(bone, parent, poses[bone]) if bone in poses else others[bone][None]
            reached[bone] = self.pose(bone, parent, bases[bone])
        return bases


def _undo(axes: Array) -> Array:
    """The inverse of square-cornered `axes` (..., 3, 3) of any lengths."""
    return rot.inverse(axes / np.einsum("...ij,...ij->...j", axes, axes)[..., None, :])


def _moved(turn: Array, pivot: Array, place: Array) -> Array:
    """(frames, 4, 4): the rigid move that turns by `turn` and takes `pivot` to `place`."""
    move = np.zeros((len(turn), 4, 4))
    move[:, :3, :3], move[:, :3, 3], move[:, 3, 3] = turn, place - turn @ pivot, 1
    return move


def to_bases(motion: Motion, fit: Fit, armature: Armature, standing: Array) -> dict[int, Array]:
    """Each keyed bone's basis, (frames, 4, 4) or (1, 4, 4), given the bases `standing` of the pose that was fitted."""
    reference, into = armature.world @ armature.poses(standing), np.linalg.inv(armature.world)
    moves = {}
    for joint, bone in fit.drivers.items():
        pivot = fit.skeleton.heads[bone] if joint else fit.pelvis
        moves[bone] = _moved(motion.orientations[:, joint] @ fit.turns[joint], pivot, motion.positions[:, joint])
    hips = fit.drivers[0]
    carrier = next(bone for bone in fit.skeleton.lineage(hips) if not armature.connected[bone])
    if carrier != hips:
        # Connected hips cannot leave their parent, so the nearest free ancestor carries them.
        head = fit.skeleton.heads[hips]
        level = np.broadcast_to(np.eye(3), (len(motion.pelvis), 3, 3))
        moves[carrier] = _moved(level, head, moves[hips][:, :3, :3] @ head + moves[hips][:, :3, 3])
    bases = armature.bases({bone: into @ move @ reference[bone] for bone, move in moves.items()}, standing)

    curled = {
        bone: into @ _moved((fit.turns[hand].T @ turn)[None], np.zeros(3), np.zeros(3)) @ reference[bone]
        for bone, (hand, turn) in fit.fingers.items()
    }
    for bone, basis in armature.bases(curled, standing).items():
        if bone in curled:
            basis[:, :3, 3] = standing[bone, :3, 3]
        bases.setdefault(bone, basis)
    return bases
