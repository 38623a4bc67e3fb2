"""Which bones a motion keys on a rig, and their poses."""

from dataclasses import dataclass

import bpy
import numpy as np

from ..solvers.arrays import Array
from ..solvers.body import rotations as rot
from ..solvers.body.humanoid import JOINT, pair
from ..solvers.body.motion import Motion
from ..solvers.capture.reading import motion_from_bones
from ..solvers.fitting.channels import to_bases
from ..solvers.fitting.rigify import rigify_bases
from ..solvers.fitting.segments import segment_of_bones
from ..solvers.keying.chaining import bases_from, blend_from
from ..solvers.keying.root_motion import root_moves, travel, without_travel
from ..solvers.refusal import Refusal
from ..solvers.routes.route import Route
from .actions import Channel
from .controls import find_links, find_rigify, rigify_leftovers, rigify_switches, steering
from .destination import Destination
from .placing import Placing
from .rigs import Rig
from .sampling import evaluated_bases, sample_bones

_ARMS = [joint for part in ("clavicle", "upper_arm", "forearm", "hand") for joint in pair(part)]
_PARTS = {"ARMS": _ARMS, "HEAD": [JOINT["neck"], JOINT["head"]], "SPINE": [JOINT["spine"], JOINT["chest"]]}
_UPPER = [joint for joints in _PARTS.values() for joint in joints]


@dataclass(frozen=True)
class Posed:
    bases: dict[int, Array]
    """For each bone that the motion poses, (frames or 1, 4, 4)."""
    joints: Array
    """(bones,): the joint whose segment each bone belongs to, or -1."""
    left_out: set[int]
    switches: list[Channel]
    object_moves: Array | None
    """(frames, 4, 4), in the world and in metres."""
    ground_velocity: Array
    """Of the floor under a motion that was made to stay in place."""


def pose_at(rig: Rig, frame: float) -> Motion:
    """The body as the rig's animation has it on one frame."""
    drivers, no_steps = rig.fit.drivers, np.empty((0, 2))
    matrices = sample_bones(rig.object, [rig.names[bone] for bone in drivers.values()], [frame])
    bones = dict(zip(drivers, matrices.swapaxes(0, 1), strict=True))
    return motion_from_bones(rig.fit, rig.reference, bones, 1.0, (no_steps, no_steps))


def _fingers(rig: Rig) -> set[int]:
    """The finger bones, or on Rigify their controls too."""
    index = rig.fit.skeleton.index
    return {index.get(name, bone) for bone in rig.fit.fingers for name in ("", rig.names[bone].removeprefix("DEF-"))}


def _joints(rig: Rig) -> Array:
    known = {bone: joint for joint, bone in rig.fit.drivers.items()} | {k.bone: k.joint for k in find_links(rig)}
    joints = segment_of_bones(rig.armature.parents, known)
    joints[list(_fingers(rig))] = pair("hand")[0]
    return joints


def _left_out(rig: Rig, joints: Array, destination: Destination) -> set[int]:
    parts = [joint for part in destination.leave_out for joint in _PARTS.get(part, ())]
    bones = set(np.flatnonzero(np.isin(joints, parts)).tolist())
    bones |= _fingers(rig) if "FINGERS" in destination.leave_out else set()
    if name := destination.leave_collection:
        collection = rig.object.data.collections_all.get(name)
        if collection is None:
            raise Refusal(f'{rig.object.name} has no bone collection called "{name}": choose one that it has, or none.')
        bones |= {rig.fit.skeleton.index[bone.name] for bone in collection.bones_recursive}
    return bones


def _check_root(rig: Rig) -> None:
    hips = rig.fit.drivers[0]
    if rig.armature.lineage(hips)[-1] == rig.armature.carrier(hips):
        raise Refusal(
            f"{rig.object.name} has no free root bone above its hips: add one, or put the travel on the object."
        )


def _hanging(rig: Rig, bases: dict[int, Array], joints: Array, destination: Destination, count: int) -> None:
    """Blend in the upper body's bones that the standard humanoid does not have, such as the fingers."""
    rigify = find_rigify(rig)
    bones = _fingers(rig) & set(bases) if rigify else np.flatnonzero(np.isin(joints, _UPPER)).tolist()
    starts = evaluated_bases(rig.object, [rig.names[bone] for bone in bones], destination.first_frame)
    for bone, start in zip(bones, starts, strict=True):
        if bone in bases or not np.allclose(start, rig.standing[bone], atol=1e-5):
            bases[bone] = bases_from(bases.get(bone, rig.standing[bone][None]), start, destination.blend_in, count)


def pose_bones(rig: Rig, motion: Motion, destination: Destination, route: Route | None) -> Posed:
    """Nothing is changed."""
    rigify, joints, count = find_rigify(rig), _joints(rig), len(motion.pelvis)
    left_out, placing = _left_out(rig, joints, destination), Placing.of(rig.fit)
    moves = np.eye(4)[None]
    if rigify or destination.travel != "HIPS":
        moves = root_moves(*travel(motion, route), placing.origin, placing.turn)
    ground_velocity, object_moves = np.zeros(3), moves if destination.travel == "OBJECT" else None
    if destination.travel == "IN_PLACE":
        steps = np.diff(moves[:, :3] @ [*placing.origin, 1], axis=0)
        ground_velocity = -rot.turn(rot.inverse(moves[1:, :3, :3]), steps).mean(axis=0) * motion.rate
        motion, moves = without_travel(motion, moves[:1]), np.linalg.inv(moves[:1]) @ moves
    if destination.blend_in:
        motion = blend_from(motion, pose_at(rig, destination.first_frame), destination.blend_in)
    if still := destination.travel in ("OBJECT", "IN_PLACE"):
        motion = without_travel(motion, moves)
    root = moves if destination.travel == "ROOT" else None

    switches = []
    if rigify:
        facing = np.broadcast_to(np.eye(3) if still else moves[:, :3, :3], (count, 3, 3))
        ik, held = destination.legs == "IK", np.eye(4)[None] if root is None else root
        bases = {bone: rig.standing[bone][None] for bone in rigify_leftovers(rig, rigify) if _is_posed(rig, bone)}
        bases |= rigify_bases(motion, rig.fit, rig.armature, rig.standing, rigify, held, facing, ik)
        switches = rigify_switches(rig, rigify, ik, destination.leave_out)
    else:
        if root is not None:
            _check_root(rig)
        bases = to_bases(motion, rig.fit, rig.armature, rig.standing, steering(rig), root)
    if destination.blend_in:
        _hanging(rig, bases, joints, destination, count)
    return Posed(bases, joints, left_out, switches, object_moves, ground_velocity)


def _is_posed(rig: Rig, bone: int) -> bool:
    posed: bpy.types.PoseBone = rig.object.pose.bones[rig.names[bone]]
    return not np.allclose(posed.matrix_basis, rig.standing[bone], atol=1e-6)
