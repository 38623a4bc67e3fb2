"""Keys for the controls of a rig that Rigify generated, in place of its deforming bones."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, unit
from ..body import rotations as rot
from ..body.humanoid import JOINT, SIDES, pair
from ..body.motion import Motion
from ..planting.footprints import foot_angles, settled
from .channels import Armature, carried, moved, segment_moves
from .fit import Fit


@dataclass(frozen=True)
class Rigify:
    """A generated rig's controls, by their names in Rigify's human. A renamed limb keeps its own name."""

    bones: dict[str, int]
    waist: tuple[tuple[int, float], ...]
    """From the torso down: each bone that takes a share of the `hips` control's rotation, and that share."""


class _Poser:
    def __init__(self, fit: Fit, armature: Armature, standing: Array, rig: Rigify) -> None:
        self.armature, self.bones = armature, rig.bones
        self.reference, self.into = armature.world @ armature.poses(standing), np.linalg.inv(armature.world)
        self.bases: dict[int, Array] = {}
        self.left = fit.turns[0][1]

    def head(self, name: str) -> Array:
        return self.reference[self.bones[name], :3, 3]

    def key(self, name: str, move: Array, parent_move: Array, shifts: bool = False) -> None:
        """A control makes `move`, under a mechanism that has already made `parent_move`."""
        if name not in self.bones:
            return
        bone = self.bones[name]
        parent = self.armature.parents[bone]
        above = self.into @ parent_move @ self.reference[parent] if parent >= 0 else np.eye(4)
        self.bases[bone] = self.armature.basis(bone, above, self.into @ move @ self.reference[bone])
        self.bases[bone][:, :3, 3] *= shifts


def _torso(poser: _Poser, rig: Rigify, fit: Fit, pelvis: Array, facing: Array) -> Array:
    """The torso's move: it turns to `facing`, and goes wherever the bend of the waist leaves the pelvis in place."""
    bend = rot.to_vector(rot.inverse(facing) @ pelvis[:, :3, :3])
    waist = np.eye(4)
    for bone, share in rig.waist:
        pivot = poser.reference[bone, :3, 3]
        waist = waist @ moved(rot.from_vector(share * bend), pivot, pivot)
    return moved(facing, carried(waist, fit.pelvis), carried(pelvis, fit.pelvis))


def _ik_leg(poser: _Poser, motion: Motion, moves: dict[int, Array], root: Array, side: int) -> None:
    letter = SIDES[side]
    thigh, shin, foot, toe = (pair(part)[side] for part in ("thigh", "shin", "foot", "toe"))
    whole = under_toe = moves[foot]
    if f"foot_heel_ik.{letter}" in poser.bones:
        # The heel control takes the roll, so that the foot's own control stays flat on its footprint.
        toes = rot.inverse(motion.orientations[:, toe]) @ motion.orientations[:, foot]
        rise = np.maximum(np.arctan2(toes[:, 0, 2], toes[:, 2, 2]), 0)
        roll = np.where(rise > 0, rise, np.minimum(settled(foot_angles(motion.orientations[:, foot])[:, 2]), 0))
        control = poser.bones[f"foot_heel_ik.{letter}"]
        axis = unit(poser.reference[control, :3, 0])
        on_ball, on_heel = (
            moved(rot.about(axis * np.sign(axis @ poser.left), angles), poser.head(name), poser.head(name))
            for name, angles in ((f"ball.{letter}", np.maximum(roll, 0)), (f"heel.{letter}", np.minimum(roll, 0)))
        )
        whole = moves[foot] @ np.linalg.inv(on_heel @ on_ball)
        under_toe = whole @ on_heel
        poser.key(f"foot_heel_ik.{letter}", on_heel @ on_ball, np.eye(4))
    poser.key(f"foot_ik.{letter}", whole, root, shifts=True)
    poser.key(f"toe_ik.{letter}", moves[toe], under_toe)
    ahead = unit(np.cross(motion.orientations[:, thigh, :, 1], rot.Z))
    pole = motion.positions[:, shin] + 0.7 * motion.body.leg * ahead
    name = f"thigh_ik_target.{letter}"
    poser.key(name, moved(root[:, :3, :3] + 0 * whole[:, :3, :3], poser.head(name), pole), root, shifts=True)


def rigify_bases(
    motion: Motion, fit: Fit, armature: Armature, standing: Array, rig: Rigify, root: Array, facing: Array, ik: bool
) -> dict[int, Array]:
    """Each control's basis. `root` (frames or 1, 4, 4) is the root's move, and `facing` the torso's rotation."""
    poser, moves = _Poser(fit, armature, standing, rig), segment_moves(motion, fit)
    by_name = {name: moves[joint] for name, joint in JOINT.items()}
    torso = _torso(poser, rig, fit, moves[0], facing)
    poser.key("root", root, np.eye(4), shifts=True)
    poser.key("torso", torso, root, shifts=True)
    poser.key("hips", moves[0], torso)
    poser.key("chest", by_name["chest"], torso)
    poser.key("neck", by_name["neck"], by_name["chest"])
    poser.key("head", by_name["head"], by_name["neck" if "neck" in rig.bones else "chest"])
    for side, letter in enumerate(SIDES):
        arm = [("clavicle", "shoulder"), *((part, f"{part}_fk") for part in ("upper_arm", "forearm", "hand"))]
        leg = [(part, f"{part}_fk") for part in ("thigh", "shin", "foot", "toe")]
        for above, limb in ((by_name["chest"], arm), (moves[0], [] if ik else leg)):
            for part, control in limb:
                if f"{control}.{letter}" in rig.bones:
                    poser.key(f"{control}.{letter}", by_name[f"{part}.{letter}"], above)
                    above = by_name[f"{part}.{letter}"]
        if ik:
            _ik_leg(poser, motion, moves, root, side)
    curls = {bone: moved((fit.turns[hand].T @ turn)[None], rot.X, rot.X) for bone, (hand, turn) in fit.fingers.items()}
    for bone, curl in curls.items():
        if (name := fit.skeleton.names[bone]).startswith("DEF-"):
            poser.key(name.removeprefix("DEF-"), curl, curls.get(fit.skeleton.parents[bone], np.eye(4)))
    return poser.bases
