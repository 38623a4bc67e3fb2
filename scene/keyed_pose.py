"""The pose of a rig that only its keys move, for all frames at once.

Stepping Blender through the frames costs several times as much as detection may take. This gives the same matrices
for what importers make, and declines whatever else has a say: constraints, drivers, the NLA, unusual inheritance.
"""

from typing import Any

import bpy
import numpy as np

from ..solvers.arrays import Array
from .actions import curves_of
from .keys import key_points

_Curves = dict[tuple[str, int], bpy.types.FCurve]


def _evaluate(curve: bpy.types.FCurve, frames: Array) -> Array:
    keys = key_points(curve)
    if len(keys) and not curve.modifiers:
        # On its keys a curve has their values, however it runs between them.
        if len(keys) != len(frames):
            keys = keys[np.rint(np.interp(frames, keys[:, 0], np.arange(len(keys)))).astype(int)]
        if np.abs(keys[:, 0] - frames).max() < 1e-4 + 3e-7 * abs(keys[-1, 0]):
            return keys[:, 1]
    return np.array([curve.evaluate(frame) for frame in frames.tolist()])


def _channel(owner: Any, prefix: str, name: str, curves: _Curves, frames: Array) -> Array:
    """(frames, components), or (1, components) for what has no keys."""
    held = getattr(owner, name)[:]
    keyed = [curves.get((prefix + name, index)) for index in range(len(held))]
    values = np.empty((len(held), len(frames) if any(keyed) else 1))
    for row, value, curve in zip(values, held, keyed, strict=True):
        row[:] = _evaluate(curve, frames) if curve else value
    return values.T


def _from_quaternions(quaternions: Array) -> Array:
    w, x, y, z = quaternions.T * np.sqrt(2 / np.maximum((quaternions**2).sum(axis=1), 1e-20))
    rows = [
        [1 - y * y - z * z, x * y - w * z, x * z + w * y],
        [x * y + w * z, 1 - x * x - z * z, y * z - w * x],
        [x * z - w * y, y * z + w * x, 1 - x * x - y * y],
    ]
    return np.array(rows).transpose(2, 0, 1)


def _from_eulers(angles: Array, order: str) -> Array:
    matrices = np.eye(3)[None]
    for axis in map("XYZ".index, order):
        quaternions = np.zeros((len(angles), 4))
        quaternions[:, 0], quaternions[:, 1 + axis] = np.cos(angles[:, axis] / 2), np.sin(angles[:, axis] / 2)
        matrices = _from_quaternions(quaternions) @ matrices
    return matrices


def _basis(owner: Any, prefix: str, curves: _Curves, frames: Array, moves: bool = True) -> Array:
    """(frames or 1, 4, 4): the `matrix_basis` of an object or a pose bone."""
    if owner.rotation_mode == "QUATERNION":
        rotation = _from_quaternions(_channel(owner, prefix, "rotation_quaternion", curves, frames))
    else:
        rotation = _from_eulers(_channel(owner, prefix, "rotation_euler", curves, frames), owner.rotation_mode)
    linear = rotation * _channel(owner, prefix, "scale", curves, frames)[:, None]
    location = _channel(owner, prefix, "location", curves, frames) if moves else np.zeros((1, 3))
    basis = np.zeros((max(len(linear), len(location)), 4, 4))
    basis[:, :3, :3], basis[:, :3, 3], basis[:, 3, 3] = linear, location, 1
    return basis


def _is_plain_object(item: bpy.types.Object) -> bool:
    deltas = (*item.delta_location, *item.delta_rotation_euler, *item.delta_rotation_quaternion, *item.delta_scale)
    if (
        item.constraints
        or item.rigid_body
        or item.rotation_mode == "AXIS_ANGLE"
        or deltas != (0,) * 6 + (1, 0, 0, 0, 1, 1, 1)
    ):
        return False
    if item.parent and (item.parent_type != "OBJECT" or item.parent.type == "CURVE"):
        return False
    data = item.animation_data
    if data is None:
        return True
    layered = data.use_tweak_mode or any(track.is_solo or not track.mute for track in data.nla_tracks)
    return not (layered or data.drivers) and data.action_influence == 1 and data.action_blend_type == "REPLACE"


def _is_plain_bone(bone: bpy.types.PoseBone) -> bool:
    rest = bone.bone
    inherits = rest.use_inherit_rotation and rest.inherit_scale == "FULL" and rest.use_local_location
    return inherits and bone.rotation_mode != "AXIS_ANGLE"


def _playing(item: bpy.types.Object) -> _Curves:
    data = item.animation_data
    if not (data and data.action and data.action_slot):
        return {}
    return {
        (curve.data_path, curve.array_index): curve
        for curve in curves_of(data.action, data.action_slot)
        if not (curve.mute or curve.is_empty or (curve.group and curve.group.mute))
    }


def keyed_matrices(armature: bpy.types.Object, names: list[str], frames: Array) -> Array | None:
    """(frames, bones, 4, 4) world matrices in Blender's units, or None if more than keys moves the rig."""
    objects = [armature]
    while objects[0].parent:
        objects.insert(0, objects[0].parent)
    pose = armature.pose.bones
    needed = {bone.name: bone for name in names for bone in [*pose[name].parent_recursive[::-1], pose[name]]}
    if armature.data.pose_position != "POSE" or armature.data.animation_data or any(bone.constraints for bone in pose):
        return None
    if not (all(map(_is_plain_object, objects)) and all(map(_is_plain_bone, needed.values()))):
        return None

    world = np.eye(4)[None]
    for item in objects:
        curves = _playing(item)
        if any(path.startswith("delta_") or path.endswith("rotation_mode") for path, _ in curves):
            return None
        world = world @ np.array(item.matrix_parent_inverse) if item.parent else world
        world = world @ _basis(item, "", curves, frames)
    matrices: dict[str, Array] = {}
    for name, bone in needed.items():
        rest = bone.bone.matrix_local
        if bone.parent:
            rest = bone.parent.bone.matrix_local.inverted() @ rest
        basis = _basis(bone, bone.path_from_id() + ".", curves, frames, moves=not bone.bone.use_connect)
        matrices[name] = (matrices[bone.parent.name] if bone.parent else world) @ (np.array(rest) @ basis)
    return np.stack([np.broadcast_to(matrices[name], (len(frames), 4, 4)) for name in names], axis=1)


def keyed_bases(bone: bpy.types.PoseBone, frames: Array) -> Array:
    """(frames or 1, 4, 4): the bone's `matrix_basis` by the active action alone."""
    return _basis(bone, bone.path_from_id() + ".", _playing(bone.id_data), frames, moves=not bone.bone.use_connect)
