"""From where bones should be to the location and rotation channels that put them there."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..body.motion import Motion
from ..body.skeleton import lineage
from .fit import Fit
from .neutral import joint_places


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

    def lineage(self, bone: int) -> list[int]:
        return lineage(self.parents, bone)

    def carrier(self, bone: int) -> int:
        """A connected bone cannot leave its parent, so the nearest free ancestor carries it."""
        return next(above for above in self.lineage(bone) if not self.connected[above])

    def _frames(self, bone: int, parent: Array) -> tuple[Array, Array, Array]:
        """Under the `parent`'s pose: the axes of the bone's rotation, those of its location, and that one's zero."""
        held = parent @ self.offsets[bone]
        turning = held[..., :3, :3]
        if not self.inherits_rotation[bone]:
            turning = self.rest[bone, :3, :3] * np.linalg.norm(turning, axis=-2, keepdims=True)
        return turning, (held if self.local_location[bone] else parent)[..., :3, :3], held[..., :3, 3]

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


def moved(turn: Array, pivot: Array, place: Array) -> Array:
    """(frames, 4, 4): the rigid move that turns by `turn` (frames, 3, 3) and takes `pivot` to `place`."""
    move = np.zeros((len(turn), 4, 4))
    move[:, :3, :3], move[:, :3, 3], move[:, 3, 3] = turn, place - rot.turn(turn, pivot), 1
    return move


def carried(moves: Array, points: Array) -> Array:
    """Where `moves` (..., 4, 4) take `points` (..., 3)."""
    return rot.turn(moves[..., :3, :3], points) + moves[..., :3, 3]


def segment_moves(motion: Motion, fit: Fit) -> dict[int, Array]:
    """For each joint, its segment's rigid move (frames, 4, 4) from the fitted pose."""
    pivots = joint_places(fit.skeleton, fit.drivers)
    turns = motion.orientations @ fit.turns
    return {joint: moved(turns[:, joint], pivot, motion.positions[:, joint]) for joint, pivot in enumerate(pivots)}


def to_bases(
    motion: Motion, fit: Fit, armature: Armature, standing: Array, steering: dict[int, int], root: Array | None = None
) -> dict[int, Array]:
    """Each keyed bone's basis, (frames, 4, 4) or (1, 4, 4), given the bases `standing` of the pose that was fitted.

    `steering` names further bones and the joints that they move with. `root` is a move for the topmost bone.
    """
    reference, into = armature.world @ armature.poses(standing), np.linalg.inv(armature.world)
    segments, hips = segment_moves(motion, fit), fit.drivers[0]
    moves = {} if root is None else {armature.lineage(hips)[-1]: root}
    moves |= {bone: segments[joint] for joint, bone in fit.drivers.items()}
    moves |= {bone: segments[joint] for bone, joint in steering.items()}
    if (carrier := armature.carrier(hips)) != hips:
        turn = np.broadcast_to(moves.get(carrier, np.eye(4))[..., :3, :3], (len(motion.pelvis), 3, 3))
        moves[carrier] = moved(turn, fit.skeleton.heads[hips], carried(segments[0], fit.skeleton.heads[hips]))
    bases = armature.bases({bone: into @ move @ reference[bone] for bone, move in moves.items()}, standing)

    curled = {
        bone: into @ moved((fit.turns[hand].T @ turn)[None], np.zeros(3), np.zeros(3)) @ reference[bone]
        for bone, (hand, turn) in fit.fingers.items()
    }
    for bone, basis in armature.bases(curled, standing).items():
        if bone in curled:
            basis[:, :3, 3] = standing[bone, :3, 3]
        bases.setdefault(bone, basis)
    return bases
