"""An armature, measured and ready to take any motion."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.body.skeleton import BoneMap, Skeleton
from ..solvers.fitting.channels import Armature
from ..solvers.fitting.fit import Fit, Skin, fit_body
from ..solvers.fitting.neutral import is_straight, stands
from ..solvers.fitting.segments import find_drivers
from ..solvers.refusal import Refusal
from .bone_map import ensure_map, store_map
from .skeleton import read_skeleton
from .skin import read_skin
from .units import metres_per_unit

REFERENCE_POSE = "footfall_reference_pose"
"""On an armature object whose rest pose does not stand: each bone's basis, row by row, in a pose that does."""


@dataclass(frozen=True)
class Rig:
    object: bpy.types.Object
    bone_map: BoneMap
    armature: Armature
    standing: Array
    """(bones, 4, 4): the bases of the pose that was measured."""
    fit: Fit

    @property
    def names(self) -> tuple[str, ...]:
        return self.fit.skeleton.names


def read_armature(owner: bpy.types.Object, skeleton: Skeleton) -> Armature:
    world = np.array(owner.matrix_world)
    world[:3] *= metres_per_unit(bpy.context.scene)
    scales = np.linalg.svd(world[:3, :3], compute_uv=False)
    if not scales[2] > 0.99 * scales[0]:
        raise Refusal(f"{owner.name} is scaled unevenly, so its limbs would stretch as they turn: apply its scale.")
    bones = [owner.data.bones[name] for name in skeleton.names]
    return Armature(
        skeleton.parents,
        np.array([bone.matrix_local for bone in bones]),
        np.array([bone.use_connect and bone.parent is not None for bone in bones]),
        np.array([bone.use_inherit_rotation for bone in bones]),
        np.array([bone.use_local_location for bone in bones]),
        world,
    )


def _carried(moves: Array, points: Array) -> Array:
    return np.einsum("nij,nj->ni", moves[:, :3, :3], points) + moves[:, :3, 3]


def in_pose(skeleton: Skeleton, armature: Armature, bases: Array) -> Skeleton:
    """The `skeleton` at rest, moved into the pose of `bases`."""
    moves = armature.world @ armature.poses(bases) @ np.linalg.inv(armature.world @ armature.rest)
    return replace(skeleton, heads=_carried(moves, skeleton.heads), tails=_carried(moves, skeleton.tails))


def _standing(owner: bpy.types.Object, skeleton: Skeleton, armature: Armature, bone_map: BoneMap) -> Array:
    """The stored reference pose, or else the rest pose, or else the present one: whichever first stands."""
    drivers = find_drivers(skeleton, bone_map)
    rest = np.tile(np.eye(4), (len(skeleton.names), 1, 1))
    options = [rest, np.array([owner.pose.bones[name].matrix_basis for name in skeleton.names])]
    if stored := owner.get(REFERENCE_POSE):
        options.insert(0, np.array([np.reshape(stored.get(name, np.eye(4)), (4, 4)) for name in skeleton.names]))
    for test in (stands, is_straight):
        for bases in options:
            if test(in_pose(skeleton, armature, bases), drivers):
                return bases
    raise Refusal(
        f"{owner.name} stands neither in its rest pose nor as it is now: "
        "pose it upright with flat feet side by side, or check its bones in the Bones panel."
    )


def read_rig(owner: bpy.types.Object) -> Rig:
    """Map and measure an armature that is not in Edit mode. Nothing is changed."""
    bpy.context.view_layer.update()
    bone_map, skeleton = ensure_map(owner), read_skeleton(owner)
    armature = read_armature(owner, skeleton)
    standing = _standing(owner, skeleton, armature, bone_map)
    hips, ankles = (
        armature.rest[[skeleton.index[bone_map[f"{part}.{side}"]] for side in "LR"], :3, 3]
        for part in ("thigh", "foot")
    )
    points, bones = read_skin(owner, skeleton.index, hips, ankles)
    moves = armature.world @ armature.poses(standing) @ np.linalg.inv(armature.rest)
    skin = Skin(_carried(moves[bones], points), bones)
    fit = fit_body(in_pose(skeleton, armature, standing), bone_map, skin, armature.world[:3, 3])
    return Rig(owner, bone_map, armature, standing, fit)


def remember(rig: Rig) -> None:
    """Store what was found out about the rig, so that the next bake starts from the same."""
    store_map(rig.object, rig.bone_map)
    posed = {
        name: b for name, b in zip(rig.names, rig.standing, strict=True) if not np.allclose(b, np.eye(4), atol=1e-6)
    }
    if posed:
        rig.object[REFERENCE_POSE] = {name: basis.ravel().tolist() for name, basis in posed.items()}
