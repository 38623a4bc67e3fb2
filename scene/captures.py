"""Importing a capture at true size, upright and at true speed."""

import math
import tempfile
from pathlib import Path

import bpy
import numpy as np
from mathutils import Matrix

from ..formats.bvh_text import LARGEST_VALUE, read_bvh
from ..formats.c3d_markers import read_c3d
from ..formats.capture_files import check_file, check_timing
from ..solvers.arrays import Array, unit
from ..solvers.refusal import Refusal
from ..solvers.stepping.bones import bone_tracks, floor_height, holds_arms_out, leg_length, stands_straight, stature
from ..solvers.stepping.placement import leading_frames, true_scale, upright_rotation
from .actions import curves_of
from .bone_map import ensure_map, store_map
from .files import import_file
from .keys import drop_keys_before, key_points, transform_keys
from .marker_cloud import add_marker_cloud
from .sampling import RATE, SKIPPED, action_frames, action_range, sample_bones, scene_rate
from .scratch import datablocks, keeping_selection, leave_mode, overridden, remove_since, select_only
from .units import metres_per_unit

REFERENCE_POSE = "footfall_reference_pose"
"""On the armature: each bone's `matrix_basis` in the calibration pose, as 16 floats, row by row."""
CLOSE_TO_FLOOR = 0.01
"""Statures. The soles are estimated, so a figure that seems this near its file's floor is left where it is."""


def _own_curves(armature: bpy.types.Object) -> list[bpy.types.FCurve]:
    data = armature.animation_data
    return list(curves_of(data.action, data.action_slot)) if data and data.action and data.action_slot else []


def _import_bvh(context: bpy.types.Context, path: Path) -> tuple[bpy.types.Object, float]:
    """The armature, and how many of its keys' frames make a second."""
    bvh = read_bvh(path)
    with tempfile.TemporaryDirectory() as folder:
        bvh.write(Path(folder, "capture.bvh"))
        bpy.ops.import_anim.bvh(
            filepath=str(Path(folder, "capture.bvh")), rotate_mode="QUATERNION", axis_forward="Y", axis_up="Z"
        )
    armature = context.view_layer.objects.active
    armature.name = armature.data.name = armature.animation_data.action.name = path.stem
    bones = [armature.data.bones[f"joint{index}"] for index in range(len(bvh.names))]
    for bone, name in zip(bones, bvh.names, strict=True):
        bone.name = name
    # The importer leaves the quaternions' signs to chance, and each flip would show as a spin between two keys.
    turns: dict[str, list[bpy.types.FCurve]] = {}
    for curve in _own_curves(armature):
        if curve.data_path.endswith("rotation_quaternion"):
            turns.setdefault(curve.data_path, []).append(curve)
    for curves in turns.values():
        values = np.array([key_points(curve)[:, 1] for curve in curves])
        signs = np.cumprod([1, *np.where((values[:, 1:] * values[:, :-1]).sum(axis=0) < 0, -1, 1)])
        for curve in curves if signs.min() < 0 else ():
            transform_keys(curve, np.stack([np.ones(len(signs)), signs], axis=1))
    return armature, bvh.rate


def _import_rig(context: bpy.types.Context, path: Path) -> tuple[bpy.types.Object, float]:
    """The same for FBX and glTF."""
    render = context.scene.render
    with overridden(render, fps=render.fps, fps_base=1.0):
        armatures = [item for item in import_file(path) if item.type == "ARMATURE"]
        keys_rate = scene_rate(context.scene)
    if not armatures:
        raise Refusal(f"{path.name} holds no skeleton, and so no feet: export the capture with its armature.")
    armature = max(armatures, key=lambda item: len(_own_curves(item)))
    if not _own_curves(armature):
        raise Refusal(f"{path.name} holds no motion: export it with its animation.")
    if not all((np.abs(key_points(curve)) < LARGEST_VALUE).all() for curve in _own_curves(armature)):
        raise Refusal(f"{path.name} has keys that are not numbers, or far too large: export the capture again.")
    return armature, keys_rate


def _source_rate(armature: bpy.types.Object, keys_rate: float) -> float:
    """Samples a second, from the curve with the most keys; sparse keys are played at their own frame rate."""
    frames = key_points(max(_own_curves(armature), key=lambda curve: len(curve.keyframe_points)))[:, 0]
    if len(frames) < 2:
        return keys_rate
    gaps = np.diff(frames)
    rate = keys_rate * float(np.rint(gaps / np.median(gaps)).sum() / gaps.sum())
    rate = round(rate) if abs(rate - round(rate)) < 2e-4 * rate else rate
    return float(rate) if rate >= min(keys_rate, 12) else keys_rate


def _retime(actions: list[bpy.types.Action], factor: float, frame: float, to: float) -> None:
    """Stretch the actions by `factor`, with `frame` going `to`."""
    for curve in (curve for action in actions for curve in curves_of(action)):
        transform_keys(curve, (factor, 1.0), to - frame * factor)


def _roles(armature: bpy.types.Object, frames: Array) -> dict[str, Array]:
    bone_map = ensure_map(armature)
    store_map(armature, bone_map)
    return dict(zip(bone_map, sample_bones(armature, list(bone_map.values()), frames).swapaxes(0, 1), strict=True))


def _correction(roles: dict[str, Array], stated: float | None, scale: float, metres: float) -> Array:
    """(4, 4): what turns the figure upright and gives it its true size. `metres` is the file's unit as imported."""
    at = {role: matrices[:, :3, 3] for role, matrices in roles.items()}
    rise = at["thigh.L"] + at["thigh.R"] - at["foot.L"] - at["foot.R"]
    height = stature(leg_length(roles))
    if stated and "head" in at:
        # A cartoon's legs are short for its size.
        height = max(height, float(np.median(np.linalg.norm(at["head"] - at["foot.L"], axis=1))))
    correction = np.eye(4)
    correction[:3, :3] = upright_rotation(unit(rise).mean(axis=0)) * (scale or true_scale(height / metres, stated))
    correction[:3, :3] /= metres
    return correction


def _place(context: bpy.types.Context, objects: list[bpy.types.Object], correction: Array) -> None:
    """Move a file's objects by `correction` (4, 4), in Blender's units."""
    if np.allclose(correction, np.eye(4), atol=1e-6):
        return
    matrix = Matrix(correction.tolist())
    roots = [item for item in objects if item.parent is None]
    keyed = any(not curve.data_path.startswith("pose.") for root in roots for curve in _own_curves(root))
    if keyed:
        # The keys would undo a change to the object's own transform.
        holder = bpy.data.objects.new(f"{objects[0].name} placement", None)
        context.collection.objects.link(holder)
        holder.matrix_basis = matrix
        for root in roots:
            root.parent = holder
    else:
        for root in roots:
            root.matrix_basis = matrix @ root.matrix_basis


def _apply(armature: bpy.types.Object, correction: Array) -> None:
    """Move the bones themselves, so that the object keeps a scale of one."""
    armature.data.transform(Matrix(correction.tolist()))
    for curve in _own_curves(armature):
        if curve.data_path.endswith(".location"):
            transform_keys(curve, (1.0, float(np.linalg.norm(correction[:3, 0]))))


def _basis_at(armature: bpy.types.Object, frame: float) -> dict[str, list[float]]:
    for curve in _own_curves(armature):
        if curve.data_path.startswith("pose.") and curve.data_path.endswith(
            ("location", "scale", "euler", "quaternion")
        ):
            armature.path_resolve(curve.data_path)[curve.array_index] = curve.evaluate(frame)
    return {bone.name: [value for row in bone.matrix_basis for value in row] for bone in armature.pose.bones}


def _import_skeleton(context: bpy.types.Context, path: Path, scale: float) -> bpy.types.Object:
    scene, is_bvh = context.scene, path.suffix.lower() == ".bvh"
    old_objects, old_actions = set(bpy.data.objects), set(bpy.data.actions)
    armature, keys_rate = (_import_bvh if is_bvh else _import_rig)(context, path)
    objects = [armature, *(item for item in bpy.data.objects if item not in old_objects and item != armature)]
    actions = [action for action in bpy.data.actions if action not in old_actions]
    action = armature.animation_data.action
    action[RATE] = rate = _source_rate(armature, keys_rate)
    first, last = action_range(armature)
    check_timing(path.name, round((last - first) * rate / keys_rate) + 1, rate)
    _retime(actions, scene_rate(scene) / keys_rate, first, scene.frame_start)

    frames, _ = action_frames(armature)
    try:
        roles = _roles(armature, frames)
    except Refusal as refusal:
        raise Refusal(
            f"{path.name} has no feet that Footfall can find: give a capture of a figure with two legs."
        ) from refusal
    metres = metres_per_unit(scene)
    correction = _correction(roles, None, scale, metres) if is_bvh else _correction(roles, 1.0, scale, 1.0)
    roles = {role: correction @ matrices for role, matrices in roles.items()}
    height = stature(leg_length(roles))
    skipped = leading_frames(np.stack([matrices[:, :3, 3] for matrices in roles.values()], axis=1), height)
    floor = floor_height(bone_tracks({role: matrices[skipped:] for role, matrices in roles.items()}, rate))
    correction[2, 3] = -floor / metres if abs(floor) > CLOSE_TO_FLOOR * height else 0
    if is_bvh:
        _apply(armature, correction)
    else:
        _place(context, objects, correction)

    opening = {role: matrices[0] for role, matrices in roles.items()}
    if stands_straight(opening) and (skipped or holds_arms_out(opening)):
        armature[REFERENCE_POSE] = _basis_at(armature, frames[0])
    if skipped:
        for curve in curves_of(action):
            drop_keys_before(curve, frames[skipped])
        _retime([action], 1.0, frames[skipped], scene.frame_start)
        action[SKIPPED] = skipped / rate
    _basis_at(armature, scene.frame_current_final)
    return armature


def import_capture(context: bpy.types.Context, filepath: str | Path, scale: float = 0.0) -> bpy.types.Object:
    """Add a capture at the scene's first frame, and return its armature, active. A `Refusal` leaves nothing behind.

    `scale` is metres per unit of the file, or 0 to find out. Every source sample is kept, as keys between frames.
    """
    path = Path(filepath)
    check_file(path)
    before = datablocks()
    with keeping_selection():
        try:
            if path.suffix.lower() == ".c3d":
                armature = add_marker_cloud(context, path.stem, read_c3d(path, scale))
            else:
                armature = _import_skeleton(context, path, scale)
        except Exception as error:
            leave_mode()
            remove_since(before)
            if isinstance(error, RuntimeError):
                raise Refusal(f"Blender could not import {path.name}: export the capture again.") from error
            raise
    leave_mode()
    select_only([armature], armature)
    context.scene.frame_end = max(context.scene.frame_end, math.ceil(action_range(armature)[1] - 1e-3))
    return armature
