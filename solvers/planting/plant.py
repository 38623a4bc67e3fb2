"""Planted feet: the step between any method's motion and the keys."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, smoothstep, unit
from ..body import rotations as rot
from ..body.humanoid import Body, pair
from ..body.motion import Motion
from .floor import Floor, LevelFloor
from .footprints import Footprints, find_footprints, lay_on, uncross
from .hurdles import step_over
from .posture import spare_ankles, suit
from .reach import STRAIGHTEST, Give, Leg, reach, span
from .tracks import Track, above, clear_each_other, clear_floor, follow

_HEEL_PLAY = np.radians(25)
_KNEE_FOLLOWS_FOOT = 0.75


def knee_angles(motion: Motion, side: int) -> Array:
    knee = rot.inverse(motion.orientations[:, pair("thigh")[side]]) @ motion.orientations[:, pair("shin")[side]]
    return np.arctan2(knee[:, 0, 2], knee[:, 2, 2])


def pose_leg(body: Body, side: int, line: Array, hinge: Array, knee: Array) -> tuple[Array, Array]:
    """The thigh's and shin's orientations for an ankle along `line` from the hip, the knee's axis near `hinge`."""
    thigh, shin = body.thighs[side], body.shins[side]
    lead = np.arcsin(shin * np.sin(knee) / span(thigh, shin, knee))
    along = rot.frame(-line, hinge)
    return along @ rot.about(rot.Y, -lead), along @ rot.about(rot.Y, knee - lead)


def _rise(track: Track, heel: Array) -> Array:
    return track.roll + _HEEL_PLAY * np.tanh(np.maximum(track.roll, 0) / _HEEL_PLAY) * heel


def _leg(motion: Motion, side: int, track: Track, floor: Floor, give: Give) -> Leg:
    most = give.swing * motion.body.size * smoothstep(track.aloft / 0.14)
    pivots = track.ankles - rot.turn(track.base, track.foot.ankle(track.roll))
    return Leg(
        motion.positions[:, pair("thigh")[side]],
        np.maximum(knee_angles(motion, side), STRAIGHTEST),
        lambda heel: pivots + rot.turn(track.base, track.foot.ankle(_rise(track, heel))),
        np.clip(0.3 * above(track, floor).min(axis=1), 0, most),
    )


def place_footprints(motion: Motion, floor: Floor) -> list[Footprints]:
    """The left and the right foot's footprints that suit `motion`."""
    prints = [find_footprints(motion, side) for side in (0, 1)]
    return [lay_on(p, floor) for p in uncross(prints, motion.body, rot.heading(motion.orientations[:, 0]))]


def _tracks(motion: Motion, prints: list[Footprints]) -> list[Track]:
    return clear_each_other([follow(motion, side, prints[side]) for side in (0, 1)], motion)


def _legs(motion: Motion, tracks: list[Track], floor: Floor, give: Give) -> list[Leg]:
    return [_leg(motion, side, track, floor, give) for side, track in enumerate(tracks)]


def plant(
    motion: Motion,
    floor: Floor,
    prints: list[Footprints] | None = None,
    give: Give | None = None,
    *,
    supple: bool = False,
    rough: bool = False,
) -> Motion:
    """`motion` with each foot rolling on one spot through each stance, and the rest changed as little as may be.

    The feet of `motion` are taken to pitch against level ground; the floor's slope is added. With `supple` the
    pelvis's path is kept rather than the knees' angles. A `rough` floor may have edges for the swings to clear.
    """
    body, give = motion.body, give or Give()
    prints = prints or place_footprints(motion, floor)
    tracks = _tracks(motion, prints)
    if supple:
        motion = spare_ankles(motion, tracks, suit(body, motion.rate, _legs(motion, tracks, LevelFloor(), give))[1])
        tracks = _tracks(motion, prints)
    tracks = [(step_over if rough else clear_floor)(track, floor, body.size) for track in tracks]
    legs = _legs(motion, tracks, floor, give)
    if supple:
        lowered, legs = suit(body, motion.rate, legs)
        motion = replace(motion, pelvis=motion.pelvis + lowered)
    solved = reach(body, motion.rate, legs, give)

    orientations = motion.orientations.copy()
    for side, (track, leg) in enumerate(zip(tracks, legs, strict=True)):
        thigh, shin, foot, toe = (pair(part)[side] for part in ("thigh", "shin", "foot", "toe"))
        line = unit(leg.ankles(solved.heels[:, side]) - leg.hips - solved.shift)
        turned = track.flat[:, 0] - np.unwrap(rot.heading(motion.orientations[:, foot]))
        twist = rot.about(rot.Z, _KNEE_FOLLOWS_FOOT * turned)
        before = rot.turn(twist, motion.positions[:, foot] - leg.hips)
        hinge = rot.turn(rot.between(before, line) @ twist, motion.orientations[:, thigh, :, 1])
        orientations[:, thigh], orientations[:, shin] = pose_leg(body, side, line, hinge, solved.knees[:, side])
        rolled = replace(track, roll=_rise(track, solved.heels[:, side]))
        orientations[:, foot] = track.base @ rot.about(rot.Y, rolled.roll)
        orientations[:, toe] = track.base @ rot.about(rot.Y, rolled.roll - rolled.toe_bend)
    return replace(motion, pelvis=motion.pelvis + solved.shift, orientations=orientations)
