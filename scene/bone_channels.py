"""Bones' bases as the channels that an animator would key."""

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.fitting import continuous
from ..solvers.fitting.channels import rotation_of
from .actions import Channel

_ROTATION = {"QUATERNION": "rotation_quaternion", "AXIS_ANGLE": "rotation_axis_angle"}
_OBJECT = "Object Transforms"


def rotation_property(mode: str) -> str:
    return _ROTATION.get(mode, "rotation_euler")


def _rotations(matrices: Array, mode: str) -> Array:
    if mode == "QUATERNION":
        return continuous.quaternions(matrices)
    return continuous.axis_angles(matrices) if mode == "AXIS_ANGLE" else continuous.eulers(matrices, mode)


def _thinned(values: Array, tolerance: float) -> Array:
    return values[:1] if np.ptp(values, axis=0).max() <= tolerance else values


def bone_channels(bone: bpy.types.PoseBone, bases: Array, animated: set[str], tolerance: float) -> list[Channel]:
    """Keys for `bases` (frames, 4, 4), in the bone's own rotation mode.

    What stays within `tolerance` of one place gets one key. A location or scale that is at its default, here and in
    the pose, gets none unless its path is among those `animated` by something else.
    """
    prefix, mode = bone.path_from_id() + ".", bone.rotation_mode
    turns = _thinned(rotation_of(bases), 1e-6)
    channels = [Channel(prefix + rotation_property(mode), _rotations(turns, mode), bone.name)]
    scales = np.linalg.norm(bases[:, :3, :3], axis=1)
    others = ((0, "location", bases[:, :3, 3], 0, tolerance), (2, "scale", scales, 1, 1e-4))
    for place, name, values, default, slack in others:
        if prefix + name in animated or np.abs(np.vstack([values, getattr(bone, name)]) - default).max() > slack:
            channels.insert(place, Channel(prefix + name, _thinned(values, slack), bone.name))
    return channels


def object_channels(owner: bpy.types.Object, moves: Array, metres: float) -> list[Channel]:
    """Keys that carry the object by `moves` (frames, 4, 4), which are in metres, from where it is now."""
    world, basis = np.array(owner.matrix_world), np.array(owner.matrix_basis)
    moves = moves.copy()
    moves[:, :3, 3] /= metres
    bases = basis @ np.linalg.inv(world) @ moves @ world
    mode = owner.rotation_mode
    delta = owner.delta_rotation_quaternion if mode == "QUATERNION" else owner.delta_rotation_euler
    turns = bases[:, :3, :3] / np.multiply(owner.scale, owner.delta_scale)
    turns = turns if mode == "AXIS_ANGLE" else np.array(delta.to_matrix()).T @ turns
    return [
        Channel("location", bases[:, :3, 3] - owner.delta_location[:], _OBJECT),
        Channel(rotation_property(mode), _rotations(_thinned(turns, 1e-6), mode), _OBJECT),
    ]


def held_object_channels(owner: bpy.types.Object, animated: set[str]) -> list[Channel]:
    """One key, as it is now, on each of the object's own transforms that is among the `animated` paths."""
    names = ("location", rotation_property(owner.rotation_mode), "scale")
    return [Channel(n, np.array([getattr(owner, n)[:]]), _OBJECT) for n in names if n in animated]
