"""A standing pose for a skeleton that has no good one, worked out from its motion."""

import numpy as np

from ..arrays import Array, unit
from ..body import rotations as rot
from ..body.humanoid import JOINT, pair
from ..body.skeleton import Skeleton
from ..fitting.channels import rotation_of
from ..fitting.segments import driven_segments

_FLAT_SHARE = 0.15


def mean_rotation(matrices: Array) -> Array:
    """The rotation nearest to the mean of `matrices` (n, ..., 3, 3)."""
    left, _, right = np.linalg.svd(matrices.mean(axis=0))
    left[..., 2] *= (np.linalg.det(left @ right) * np.sign(np.linalg.det(matrices[0])))[..., None]
    return left @ right


def flat_frames(ankles: Array) -> Array:
    """A foot is flat where its ankle is lowest, since heel strike and push-off both raise it."""
    return np.flatnonzero(ankles[:, 2] <= np.quantile(ankles[:, 2], _FLAT_SHARE))


def _level(turns: Array) -> Array:
    """One of a bone's `turns` (n, 3, 3), tilted as they are on average."""
    typical = mean_rotation(turns)
    return rot.between(typical @ turns[:, 2].mean(axis=0), rot.Z) @ typical


def mean_pose(skeleton: Skeleton, drivers: dict[int, int], matrices: Array) -> Array:
    """(bones, 4, 4): the mean of the world `matrices` (frames, bones, 4, 4), upright, facing +X and with flat feet."""
    heads = matrices[..., :3, 3]
    hips = heads[:, [drivers[joint] for joint in pair("thigh")]]
    back = rot.inverse(rot.frame(np.broadcast_to(rot.Z, hips[:, 0].shape), hips[:, 0] - hips[:, 1]))[:, None]
    turns, heads = back @ rotation_of(matrices), rot.turn(back, heads - hips.mean(axis=1, keepdims=True))
    means, segments = mean_rotation(turns), driven_segments(skeleton, drivers)
    for foot, toe in zip(pair("foot"), pair("toe"), strict=True):
        flat = flat_frames(matrices[:, drivers[foot], :3, 3])
        for bone in np.flatnonzero(np.isin(segments, (foot, toe))):
            means[bone] = _level(turns[flat, bone])
    # The trunk's mean lean is part of the motion, so it is taken out of the pose that the motion is measured from.
    top = [drivers[joint] for joint in pair("upper_arm") if joint in drivers]
    if top:
        rise = unit(heads[:, top].mean(axis=(0, 1)) * [1, 0, 1])
        trunk = np.isin(segments, [0, JOINT["spine"], JOINT["chest"], *pair("clavicle")])
        means[trunk] = rot.between(rise, unit(np.array([-0.03, 0, 1]))) @ means[trunk]

    poses = np.tile(np.eye(4), (len(means), 1, 1))
    poses[:, :3, :3] = means * np.linalg.norm(matrices[0, :, :3, :3], axis=1)[:, None]
    for bone, parent in enumerate(skeleton.parents):
        if parent < 0 or segments[parent] < 0:
            poses[bone, :3, 3] = heads[:, bone].mean(axis=0)
        else:
            offset = rot.turn(rot.inverse(turns[:, parent]), heads[:, bone] - heads[:, parent]).mean(axis=0)
            poses[bone, :3, 3] = poses[parent, :3, 3] + means[parent] @ offset
    return poses
