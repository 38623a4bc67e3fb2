"""From the motion of a rig's leg bones to the tracks of the feet and the pelvis."""

import numpy as np

from ..arrays import Array, unit
from ..body.humanoid import ADULT, ADULT_HEIGHT, ADULT_LEG, JOINT, SIDES
from ..refusal import Refusal
from .signals import quantile
from .tracks import FootTracks

UP = np.array([0.0, 0.0, 1.0])
FLAT_SHARE = 0.15
"""A foot is taken to be flat in this share of the frames: those in which its ankle is lowest."""
BALL_AHEAD, _, BALL_UP = ADULT.offsets[JOINT["toe.L"]] / ADULT_LEG
HEEL_AHEAD = ADULT.soles[0].heel / ADULT_LEG
SOLE_BELOW = ADULT.soles[0].depth / ADULT_HEIGHT + BALL_UP * ADULT_LEG / ADULT_HEIGHT
"""How far the floor is below the heel's and the toe's tracks on a flat foot, in statures."""


def leg_length(matrices: dict[str, Array]) -> float:
    """Thigh plus shin, from the world matrices (frames, 4, 4) of each role."""
    joints = np.array([[matrices[f"{part}.{side}"][:, :3, 3] for part in ("thigh", "shin", "foot")] for side in SIDES])
    leg = float(quantile(np.linalg.norm(np.diff(joints, axis=1), axis=-1).sum(axis=1).mean(axis=0)))
    if not leg > 0:
        raise Refusal("The capture's legs have no length: check the bones that are mapped to the thighs and feet.")
    return leg


def stature(leg: float) -> float:
    return leg * ADULT_HEIGHT / ADULT_LEG


def bone_tracks(matrices: dict[str, Array], rate: float) -> FootTracks:
    """Tracks from the world matrices (frames, 4, 4) of the thighs, shins, feet and, where the rig has them, toes.

    The heel is placed from the motion alone, since neither bone axes nor a rest pose can be trusted in a capture.
    """
    leg = leg_length(matrices)
    hips = [matrices[f"thigh.{side}"][:, :3, 3] for side in SIDES]
    heels, toes, acrosses = [], [], []
    for side in SIDES:
        turn, ankle = matrices[f"foot.{side}"][:, :3, :3], matrices[f"foot.{side}"][:, :3, 3]
        flat = np.flatnonzero(ankle[:, 2] <= quantile(ankle[:, 2], FLAT_SHARE) + 1e-4 * leg)
        flat = flat[:: 1 + len(flat) // 50]
        ball = matrices[f"toe.{side}"][:, :3, 3] if f"toe.{side}" in matrices else ankle
        reach = (ball - ankle)[flat]
        has_toe = quantile(np.linalg.norm(reach[:, :2], axis=1)) > BALL_AHEAD * leg / 4
        ahead = unit(reach * (1, 1, 0) if has_toe else np.cross((hips[0] - hips[1])[flat], UP))
        world_from_foot = np.stack([ahead, np.cross(UP, ahead), np.broadcast_to(UP, ahead.shape)], axis=-1)
        if not np.linalg.det(turn[flat]).all():
            raise Refusal("A foot's bone is scaled to nothing: clear the scale of the rig and of its legs.")
        axes = turn @ quantile(np.linalg.solve(turn[flat], world_from_foot))
        drop = min(float(quantile(reach[:, 2])), BALL_UP * leg)
        heels.append(ankle + axes @ (HEEL_AHEAD * leg, 0.0, drop))
        toes.append(ball if has_toe else ankle + axes @ (BALL_AHEAD * leg, 0.0, drop))
        acrosses.append(axes[..., 1])
    heel, toe, across = (np.stack(pair, axis=1) for pair in (heels, toes, acrosses))
    return FootTracks(rate, heel, toe, (hips[0] + hips[1]) / 2, stature(leg), across)


def floor_height(tracks: FootTracks) -> float:
    """The height of the lowest ground that the feet stand on."""
    return float(np.percentile(tracks.centres[..., 2].min(axis=1), 5)) - SOLE_BELOW * tracks.height


def stands_straight(pose: dict[str, Array]) -> bool:
    """Whether both legs are straight and near the vertical in `pose`, each role's (4, 4) world matrix."""
    for side in SIDES:
        joints = np.array([pose[f"{part}.{side}"][:3, 3] for part in ("thigh", "shin", "foot")])
        if (unit(joints[:-1] - joints[1:])[:, 2] < np.cos(np.radians(25))).any():
            return False
    return True


def holds_arms_out(pose: dict[str, Array]) -> bool:
    """Whether both arms are level and opposite, as in a T-pose."""
    if any(f"{part}.{side}" not in pose for part in ("upper_arm", "hand") for side in SIDES):
        return False
    left, right = (unit((pose[f"hand.{side}"] - pose[f"upper_arm.{side}"])[:3, 3]) for side in SIDES)
    return bool(left @ right < -0.85 and max(abs(left[2]), abs(right[2])) < 0.3)
