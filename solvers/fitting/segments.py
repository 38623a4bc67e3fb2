"""Which bone moves each segment of the standard humanoid."""

import numpy as np

from ..arrays import Array
from ..body.humanoid import JOINT, JOINTS, SIDES
from ..body.skeleton import BoneMap, Skeleton, lineage


def _trunk(skeleton: Skeleton, bones: dict[str, int]) -> dict[str, int]:
    """Spine, chest, neck and clavicles, from the hierarchy between the mapped bones."""
    pelvis = {bone for role in ("pelvis", "thigh.L", "thigh.R") for bone in skeleton.lineage(bones[role])}
    lines = {
        role: [bone for bone in reversed(skeleton.lineage(bones[role])[1:]) if bone not in pelvis]
        for role in ("head", "upper_arm.L", "upper_arm.R")
        if role in bones
    }
    if not lines:
        return {}
    first, *others = lines.values()
    back = [bone for bone in first if all(bone in line for line in others)]
    if not others:
        back = back[:-1] or back
    found = {}
    if back:
        hips = skeleton.heads[[bones["thigh.L"], bones["thigh.R"]]].mean(axis=0)
        top = skeleton.heads[[bones[role] for role in lines]].mean(axis=0)
        upper = back[1:] or back
        found["chest"] = upper[np.linalg.norm(skeleton.heads[upper] - (0.45 * hips + 0.55 * top), axis=1).argmin()]
        if len(back) > 1:
            found["spine"] = back[0]
    for role, line in lines.items():
        own = [bone for bone in line if bone not in back]
        if own:
            found["neck" if role == "head" else f"clavicle.{role[-1]}"] = own[0 if role == "head" else -1]
    return found


def find_drivers(skeleton: Skeleton, bone_map: BoneMap) -> dict[int, int]:
    """The bone at each joint that the rig has. Other bones ride on their parents."""
    bones = {"pelvis" if role == "hips" else role: skeleton.index[name] for role, name in bone_map.items() if name}
    for side in SIDES:
        arm = [f"{part}.{side}" for part in ("upper_arm", "forearm", "hand")]
        if arm[0] not in bones or arm[1] not in bones:
            bones = {role: bone for role, bone in bones.items() if role not in arm}
    trunk = {role: bone for role, bone in _trunk(skeleton, bones).items() if bone not in bones.values()}
    return {JOINT[name]: (bones | trunk)[name] for name in JOINTS if name in bones or name in trunk}


def segment_of_bones(parents: tuple[int, ...], joint_of: dict[int, int]) -> Array:
    """(bones,): the joint of each bone's nearest ancestor in `joint_of`, itself included, or -1."""
    lines = (lineage(parents, bone) for bone in range(len(parents)))
    return np.array([next((joint_of[bone] for bone in line if bone in joint_of), -1) for line in lines])


def driven_segments(skeleton: Skeleton, drivers: dict[int, int]) -> Array:
    return segment_of_bones(skeleton.parents, {bone: joint for joint, bone in drivers.items()})
