"""The bones to key on a rig whose mapped bones are moved by constraints."""

from collections.abc import Set
from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.body.humanoid import JOINT, JOINTS, PARENTS, SIDES, pair
from ..solvers.fitting.rigify import Rigify
from ..solvers.fitting.segments import segment_of_bones
from .actions import Channel
from .rigs import Rig

_COPIES = ("COPY_TRANSFORMS", "COPY_ROTATION", "COPY_LOCATION")
_LIMBS = ("thigh", "shin", "foot", "toe", "upper_arm", "forearm", "hand")


@dataclass(frozen=True)
class Link:
    """A bone to key: the joint whose segment it moves with, and the one that already carries it, or -1."""

    bone: int
    joint: int
    parent: int


def _within(bone: bpy.types.PoseBone, *kinds: str) -> list[bpy.types.Constraint]:
    """The bone's working constraints of those kinds that aim at a bone of its own rig."""
    return [
        constraint
        for constraint in bone.constraints
        if constraint.type in kinds and constraint.enabled and constraint.influence > 0
        if constraint.target == bone.id_data and constraint.subtarget in bone.id_data.pose.bones
    ]


def find_rigify(rig: Rig) -> Rigify | None:
    """The controls, if the rig is Rigify's and still has its mechanism."""
    index, pose = rig.fit.skeleton.index, rig.object.pose.bones
    if not all(name in index for name in ("root", "torso", "hips", "chest")):
        return None
    bones = dict(index)
    for joint, driver in rig.fit.drivers.items():
        part, _, side = JOINTS[joint].partition(".")
        own = rig.names[driver].removeprefix("DEF-")
        stem, dot, ending = own.partition(".")
        if part == "clavicle" and own in index:
            bones[f"shoulder.{side}"] = index[own]
        for kind in ("_fk", "_ik", "_heel_ik", "_ik_target", "_parent") if part in _LIMBS else ():
            found = index.get(f"{stem}{kind}{dot}{ending}", index.get(own) if part == "toe" else None)
            if found is not None:
                bones[f"{part}{kind}.{side}"] = found
    if not all(f"{name}.{side}" in bones for name in ("foot_ik", "thigh_ik_target", "thigh_parent") for side in SIDES):
        return None
    for side in SIDES:
        target = next(
            (b for b in pose[rig.names[bones[f"foot_ik.{side}"]]].children_recursive if "_roll1" in b.name), None
        )
        if target:
            bones[f"ball.{side}"], bones[f"heel.{side}"] = index[target.name], index[target.parent.name]
        else:
            bones.pop(f"foot_heel_ik.{side}", None)
    above = pose[rig.names[bones["thigh_parent.L"]]].parent_recursive[::-1]
    waist = [
        (index[b.name], c.influence) for b in above for c in _within(b, "COPY_TRANSFORMS") if c.subtarget == "hips"
    ]
    return Rigify(bones, tuple(waist)) if waist else None


def rigify_switches(rig: Rig, rigify: Rigify, ik: bool, left_out: Set[str]) -> list[Channel]:
    """One key on each switch, set to suit the keyed controls."""
    wanted = {"torso": {"torso_parent": 1} | ({} if "HEAD" in left_out else {"neck_follow": 1, "head_follow": 1})}
    for side in SIDES:
        wanted[f"upper_arm_parent.{side}"] = {} if "ARMS" in left_out else {"IK_FK": 1, "FK_limb_follow": 0}
        wanted[f"thigh_parent.{side}"] = {"IK_FK": int(not ik), "FK_limb_follow": 0, "IK_Stretch": 0}
        wanted[f"thigh_parent.{side}"] |= {"pole_vector": 1, "IK_parent": 1, "pole_parent": 1}
    bones = {name: rig.object.pose.bones[rig.names[rigify.bones[name]]] for name in wanted if name in rigify.bones}
    # With `IK_Stretch` at 0 Blender's solver still squashes the leg by 2%, in place of bending the knee.
    solvers = [
        Channel(constraint.path_from_id("use_stretch"), np.zeros((1, 1)), bones[f"thigh_parent.{side}"].name)
        for side in (SIDES if ik else ())
        for bone in rig.object.pose.bones
        for constraint in bone.constraints
        if constraint.type == "IK"
        and constraint.subtarget == f"MCH-{rig.names[rigify.bones[f'thigh_ik_target.{side}']]}"
    ]
    return solvers + [
        Channel(f'{bone.path_from_id()}["{switch}"]', np.array([[value]]), bone.name)
        for name, bone in bones.items()
        for switch, value in wanted[name].items()
        if switch in bone
    ]


def rigify_leftovers(rig: Rig, rigify: Rigify) -> list[int]:
    """The other controls that would bend the legs or the trunk if they were left posed."""
    stems = [rig.names[rig.fit.drivers[j]].removeprefix("DEF-").partition(".")[0] for j in rig.fit.drivers if j <= 12]
    stems = [stem for stem in stems if "arm" not in stem and "hand" not in stem]
    return [
        bone
        for bone, name in enumerate(rig.names)
        if not name.startswith(("DEF-", "ORG-", "MCH-", "VIS_")) and any(stem in name for stem in stems)
    ]


def steering(rig: Rig) -> dict[int, int]:
    """The joint to move with, for each bone that a mapped bone copies, and each IK target and pole."""
    skeleton, pose = rig.fit.skeleton, rig.object.pose.bones
    steered: dict[int, int] = {}
    targets: dict[int, int] = {}
    for joint, driver in rig.fit.drivers.items():
        chain = [pose[rig.names[driver]]]
        for bone in chain:
            chain += [pose[c.subtarget] for c in _within(bone, *_COPIES) if pose[c.subtarget] not in chain]
            steered.setdefault(skeleton.index[bone.name], joint)
            for constraint in _within(bone, "IK") if joint in pair("shin") + pair("forearm") else ():
                targets[skeleton.index[constraint.subtarget]] = joint + 1
                if constraint.pole_target == rig.object and constraint.pole_subtarget in pose:
                    steered[skeleton.index[constraint.pole_subtarget]] = PARENTS[joint]
    for target, joint in targets.items():
        # An IK target often hangs from the control that the animator holds.
        others = [rig.fit.drivers[0], *(bone for bone in targets if targets[bone] != joint)]
        shared = {above for bone in others for above in rig.armature.lineage(bone)}
        own = [bone for bone in rig.armature.lineage(target) if bone not in shared] or [target]
        for bone in own:
            steered.pop(bone, None)
        steered[own[-1]] = joint
    return {bone: joint for bone, joint in steered.items() if bone not in rig.fit.drivers.values()}


def find_links(rig: Rig) -> list[Link]:
    """Every bone through which the body is posed."""
    if rigify := find_rigify(rig):
        names = [("torso", "pelvis", ""), ("hips", "pelvis", "pelvis"), ("chest", "chest", "pelvis")]
        names += [("neck", "neck", "chest"), ("head", "head", "neck")]
        for s in SIDES:
            names += [(f"{p}_fk.{s}", f"{p}.{s}", JOINTS[PARENTS[JOINT[f"{p}.{s}"]]]) for p in _LIMBS]
            names += [(f"foot_ik.{s}", f"foot.{s}", ""), (f"thigh_ik_target.{s}", f"thigh.{s}", "")]
            names += [(f"foot_heel_ik.{s}", f"foot.{s}", f"foot.{s}"), (f"shoulder.{s}", f"clavicle.{s}", "chest")]
            if rigify.bones.get(f"toe_ik.{s}") != rigify.bones.get(f"toe_fk.{s}"):
                names.append((f"toe_ik.{s}", f"toe.{s}", f"foot.{s}"))
        return [Link(rigify.bones[n], JOINT[j], JOINT.get(p, -1)) for n, j, p in names if n in rigify.bones]
    joints = {bone: joint for joint, bone in rig.fit.drivers.items()} | steering(rig)
    joints.setdefault(rig.armature.carrier(rig.fit.drivers[0]), 0)
    segments = np.append(segment_of_bones(rig.armature.parents, joints), -1)
    return [Link(bone, joint, int(segments[rig.armature.parents[bone]])) for bone, joint in joints.items()]
