"""An armature, measured and ready to take any motion."""

from dataclasses import dataclass, replace

import bpy
import numpy as np

from ..solvers.arrays import Array, unit
from ..solvers.body.humanoid import pair
from ..solvers.body.skeleton import BoneMap, Skeleton
from ..solvers.capture.calibration import flat_frames, mean_pose
from ..solvers.fitting.channels import Armature, carried, rotation_of
from ..solvers.fitting.fit import Fit, Skin, fit_body
from ..solvers.fitting.neutral import is_straight, stands
from ..solvers.fitting.segments import find_drivers
from ..solvers.mapping import anatomical_parents
from ..solvers.refusal import Refusal
from .bone_map import ensure_map, store_map
from .sampling import action_frames, sample_bones
from .skeleton import read_skeleton
from .skin import read_skin
from .units import metres_per_unit

REFERENCE_POSE = "footfall_reference_pose"
"""On an armature object whose rest pose does not stand: each bone's basis, row by row, in a pose that does."""
_CALIBRATION_FRAMES = 240
_FLAT_ENOUGH = np.radians(4)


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

    @property
    def reference(self) -> Array:
        """(bones, 4, 4): the measured pose in the world."""
        return self.armature.world @ self.armature.poses(self.standing)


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


def in_pose(skeleton: Skeleton, armature: Armature, bases: Array) -> Skeleton:
    """The `skeleton` at rest, moved into the pose of `bases`."""
    moves = armature.world @ armature.poses(bases) @ np.linalg.inv(armature.world @ armature.rest)
    return replace(skeleton, heads=carried(moves, skeleton.heads), tails=carried(moves, skeleton.tails))


def _posed(owner: bpy.types.Object, skeleton: Skeleton, armature: Armature, drivers: dict[int, int]) -> Array | None:
    """The stored reference pose, or else the rest pose, or else the present one: whichever first stands."""
    rest = np.tile(np.eye(4), (len(skeleton.names), 1, 1))
    options = [rest, np.array([owner.pose.bones[name].matrix_basis for name in skeleton.names])]
    if stored := owner.get(REFERENCE_POSE):
        options.insert(0, np.array([np.reshape(stored.get(name, np.eye(4)), (4, 4)) for name in skeleton.names]))
    for test in (stands, is_straight):
        for bases in options:
            if test(in_pose(skeleton, armature, bases), drivers):
                return bases
    return None


def _sampled(owner: bpy.types.Object, skeleton: Skeleton) -> Array:
    frames, _ = action_frames(owner)
    return sample_bones(owner, skeleton.names, frames[:: len(frames) // _CALIBRATION_FRAMES + 1])


def _agrees(reference: Array, drivers: dict[int, int], matrices: Array) -> bool:
    """Whether the feet lie in the `reference` pose as they do when the motion puts them down."""
    for bone in (drivers[joint] for joint in pair("foot")):
        flat = rotation_of(matrices[flat_frames(matrices[:, bone, :3, 3]), bone])
        if unit(flat[:, 2].mean(axis=0)) @ rotation_of(reference[bone])[2] < np.cos(_FLAT_ENOUGH):
            return False
    return True


def _from_motion(skeleton: Skeleton, armature: Armature, drivers: dict[int, int], matrices: Array) -> Array:
    """The motion's mean pose, standing where the motion starts."""
    poses, ankles = mean_pose(skeleton, drivers, matrices), [drivers[joint] for joint in pair("foot")]
    start = matrices[0, [drivers[joint] for joint in pair("thigh")], :3, 3].mean(axis=0)
    start[2] = np.quantile(matrices[:, ankles, 2, 3].min(axis=1), 0.1) - poses[ankles, 2, 3].mean()
    poses[:, :3, 3] += start
    poses = np.linalg.inv(armature.world) @ poses
    above = np.concatenate([poses, np.eye(4)[None]])[list(armature.parents)]
    return np.array([armature.basis(bone, above[bone], poses[bone]) for bone in range(len(poses))])


def read_rig(owner: bpy.types.Object, from_motion: bool = False) -> Rig:
    """Map and measure an armature that is not in Edit mode. Nothing is changed.

    With `from_motion`, a bare skeleton's standing pose is trusted only if its active action bears it out.
    """
    bpy.context.view_layer.update()
    bone_map, skeleton = ensure_map(owner), read_skeleton(owner)
    armature = read_armature(owner, skeleton)
    skeleton = replace(skeleton, parents=anatomical_parents(skeleton))
    drivers = find_drivers(skeleton, bone_map)
    hips, ankles = (armature.rest[[drivers[joint] for joint in pair(part)], :3, 3] for part in ("thigh", "foot"))
    points, bones = read_skin(owner, skeleton.index, hips, ankles)
    standing, origin = _posed(owner, skeleton, armature, drivers), armature.world[:3, 3]
    if standing is None and not (owner.animation_data and owner.animation_data.action):
        raise Refusal(
            f"{owner.name} stands neither in its rest pose nor as it is now: "
            "pose it upright with flat feet side by side, or check its bones in the Bones panel."
        )
    if standing is None or (from_motion and not len(points)):
        matrices = _sampled(owner, skeleton)
        # A capture's calibration pose is a performer's rough T, with the head and shoulders anyhow.
        modelled = standing is not None and not (standing - np.eye(4)).any()
        if (
            standing is None
            or not modelled
            or not _agrees(armature.world @ armature.poses(standing), drivers, matrices)
        ):
            # A capture's origin says nothing of where its soles are.
            standing, origin = _from_motion(skeleton, armature, drivers, matrices), np.full(3, np.nan)
    moves = armature.world @ armature.poses(standing) @ np.linalg.inv(armature.rest)
    fit = fit_body(in_pose(skeleton, armature, standing), bone_map, Skin(carried(moves[bones], points), bones), origin)
    return Rig(owner, bone_map, armature, standing, fit)


def remember(rig: Rig) -> None:
    """Store what was found out about the rig, so that the next bake starts from the same."""
    store_map(rig.object, rig.bone_map)
    posed = {
        name: b for name, b in zip(rig.names, rig.standing, strict=True) if not np.allclose(b, np.eye(4), atol=1e-6)
    }
    if posed:
        rig.object[REFERENCE_POSE] = {name: basis.ravel().tolist() for name, basis in posed.items()}
