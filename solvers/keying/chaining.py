"""Starting a motion from a given pose, with the feet kept where they stand until each takes its first step."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, smoothstep, unit
from ..body import rotations as rot
from ..body.humanoid import pair
from ..body.motion import Motion, local_from_world, world_from_local
from ..fitting.channels import carried, moved
from ..planting.footprints import stance_frames
from ..planting.plant import knee_angles, pose_leg
from ..planting.reach import STRAIGHTEST, Give, Leg, reach
from ..refusal import Refusal

_FURTHEST = 0.6
"""Leg lengths between the pose and the motion's start."""
_AIRBORNE = 0.05
"""A foot that is this many leg lengths higher in the pose does not stand."""
_LONGEST_TURN = np.radians(100)


def fade(count: int, start: float, end: float) -> Array:
    """(count,): 1 up to frame `start`, and 0 from `end`."""
    return 1 - smoothstep((np.arange(count) - start) / max(end - start, 1))


def _check(motion: Motion, pose: Motion) -> None:
    apart = float(np.linalg.norm(pose.pelvis[0, :2] - motion.pelvis[0, :2]))
    turn = rot.heading(pose.orientations[0, 0] @ motion.orientations[0, 0].T)
    if apart > _FURTHEST * motion.body.leg or abs(turn) > _LONGEST_TURN:
        raise Refusal(
            f"The pose to blend from is {apart:.2f} m and {abs(np.degrees(turn)):.0f}° from where this motion starts: "
            "start the route where the character stands on the first frame, or set Blend Frames to 0."
        )


def _foot(motion: Motion, pose: Motion, side: int, frames: int) -> tuple[Array, Array]:
    """The ankle's places, and the turn (frames, 3, 3) that the foot and its toes take on."""
    joint, count = pair("foot")[side], len(motion.pelvis)
    ankles, turn = motion.positions[:, joint], pose.orientations[0, joint] @ motion.orientations[0, joint].T
    shift = pose.positions[0, joint] - ankles[0]
    quick, stances = fade(count, 0, frames), stance_frames(motion, side)
    stands = shift[2] < _AIRBORNE * motion.body.leg and len(stances) > 1 and stances[0, 0] == 0
    held = fade(count, stances[0, 1], stances[1, 0]) if stands else quick
    heading = rot.heading(pose.orientations[0, joint]) - rot.heading(motion.orientations[0, joint])
    yaw = rot.about(rot.Z, held * np.angle(np.exp(1j * heading)))
    on_floor = moved(yaw, ankles[0], ankles[0] + np.outer(held, shift * [1, 1, 0]))
    tilt = rot.from_vector(np.outer(quick, rot.to_vector(turn @ yaw[0].T)))
    return carried(on_floor, ankles) + np.outer(quick, shift * rot.Z), tilt @ yaw


def _eased_from(motion: Motion, pose: Motion, frames: int) -> Motion:
    """`motion` plus its difference from `pose` at the start, which dies away over `frames`."""
    share = fade(len(motion.pelvis), 0, frames)
    local = local_from_world(motion.orientations)
    apart = rot.to_vector(local_from_world(pose.orientations[:1])[0] @ rot.inverse(local[0]))
    pelvis = motion.pelvis + np.outer(share, pose.pelvis[0] - motion.pelvis[0])
    return replace(
        motion, pelvis=pelvis, orientations=world_from_local(rot.from_vector(share[:, None, None] * apart) @ local)
    )


def blend_from(motion: Motion, pose: Motion, frames: int) -> Motion:
    """`motion`, starting in the first frame of `pose` and leaving it over `frames`."""
    _check(motion, pose)
    body, eased = motion.body, _eased_from(motion, pose, frames)
    feet = [_foot(motion, pose, side, frames) for side in (0, 1)]
    legs = [
        Leg(
            eased.positions[:, pair("thigh")[side]],
            np.maximum(knee_angles(eased, side), STRAIGHTEST),
            lambda _, at=ankles: at,  # type: ignore[misc]
            np.zeros(len(ankles)),
        )
        for side, (ankles, _) in enumerate(feet)
    ]
    solved, orientations = reach(body, motion.rate, legs, Give()), eased.orientations.copy()
    for side, (ankles, turn) in enumerate(feet):
        thigh, shin, foot, toe = (pair(part)[side] for part in ("thigh", "shin", "foot", "toe"))
        line = unit(ankles - legs[side].hips - solved.shift)
        # The knee goes on pointing where the foot does.
        twist = turn @ motion.orientations[:, foot] @ rot.inverse(eased.orientations[:, foot])
        twist = rot.about(rot.Z, 0.75 * rot.to_vector(twist)[:, 2])
        swung = rot.between(rot.turn(twist, eased.positions[:, foot] - legs[side].hips), line) @ twist
        hinge = rot.turn(swung, eased.orientations[:, thigh, :, 1])
        orientations[:, thigh], orientations[:, shin] = pose_leg(body, side, line, hinge, solved.knees[:, side])
        orientations[:, foot] = turn @ motion.orientations[:, foot]
        orientations[:, toe] = turn @ motion.orientations[:, toe]
    return _eased_from(replace(motion, pelvis=eased.pelvis + solved.shift, orientations=orientations), pose, frames)


def bases_from(bases: Array, start: Array, frames: int, count: int) -> Array:
    """A bone's `bases` (count or 1, 4, 4), starting at `start` and leaving it over `frames`."""
    if np.allclose(bases[0], start, atol=1e-5):
        return bases
    share, blended = fade(count, 0, frames), np.broadcast_to(bases, (count, 4, 4)).copy()
    sizes = [np.linalg.norm(matrix[:3, :3], axis=0) for matrix in (start, bases[0])]
    apart = rot.to_vector((start[:3, :3] / sizes[0]) @ (bases[0, :3, :3] / sizes[1]).T)
    blended[:, :3, :3] = rot.from_vector(np.outer(share, apart)) @ blended[:, :3, :3]
    blended[:, :3, 3] += np.outer(share, start[:3, 3] - bases[0, :3, 3])
    return blended
