"""Each foot's path: rolling on its footprints, and swinging between them clear of the floor and the other leg."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .. import banded
from ..arrays import Array, dot, smoothstep, soft_positive
from ..body import rotations as rot
from ..body.humanoid import OUTWARD, pair
from ..body.motion import Motion
from .floor import Floor
from .footprints import Footprints, each_frame, foot_angles, foot_orientations, least_gap, settled
from .rolling import Foot

CLEARANCE = 0.009
"""The least height of an adult's sole in mid-swing, in metres."""
_TOE_RELEASE = 0.16
_TENSION = 0.12


@dataclass(frozen=True)
class Track:
    """One foot over time."""

    foot: Foot
    ankles: Array
    """(frames, 3)"""
    flat: Array
    """(frames, 3): the heading, bank and pitch that `roll` is added to."""
    roll: Array
    aloft: Array
    """Seconds, on an adult's clock, to the nearest frame on the floor."""
    swing: Array
    """The share of the current swing that has passed; 0 in stance."""

    @cached_property
    def base(self) -> Array:
        return foot_orientations(self.flat)

    @property
    def arch(self) -> Array:
        """1 in mid-swing, falling smoothly to 0 on the floor."""
        return np.sin(np.pi * self.swing) ** 2

    @property
    def toe_bend(self) -> Array:
        return self.foot.toe_bend(self.roll) * (1 - smoothstep(self.aloft / _TOE_RELEASE))

    def underside(self) -> Array:
        """(frames, 3, 3): heel, pad and tip in the world."""
        return self.ankles[:, None] + rot.turn(self.base[:, None], self.foot.underside(self.roll, self.toe_bend))


def swing_clock(down: Array) -> tuple[Array, Array]:
    """For each frame, the frames to the nearest one that is `down`, and the share of its swing that has passed."""
    frames = np.arange(len(down))
    since = frames - np.maximum.accumulate(np.where(down, frames, -len(down)))
    until = np.minimum.accumulate(np.where(down, frames, 2 * len(down))[::-1])[::-1] - frames
    return np.minimum(since, until), since / np.maximum(since + until, 1)


def follow(motion: Motion, side: int, prints: Footprints) -> Track:
    """The foot on `prints`. Each swing keeps its shape, and takes up the corrections of the stances at its ends."""
    joint, foot = pair("foot")[side], Foot.of(motion.body, side)
    rate = motion.rate * motion.body.tempo
    angles = foot_angles(motion.orientations[:, joint])
    places, flat, down = each_frame(prints, foot, len(angles))
    roll = settled(angles[:, 2])
    ankles = places + rot.turn(foot_orientations(flat), foot.ankle(roll))
    given = np.column_stack([motion.positions[:, joint], angles * [1, 1, 0], angles[:, 2]])
    planted = np.column_stack([ankles, flat, roll])
    track = given + banded.bridge(planted - given, down, _TENSION * rate)
    aloft, swing = swing_clock(down)
    return Track(foot, track[:, :3], track[:, 3:6], track[:, 6], aloft / rate, swing)


def above(track: Track, floor: Floor) -> Array:
    """(frames, 3): how high the heel, the pad and the tip are."""
    points = track.underside()
    heights, _ = floor.under(points.reshape(-1, 3), np.repeat(np.arange(len(points)), 3))
    return points[..., 2] - heights.reshape(-1, 3)


def clear_floor(track: Track, floor: Floor, size: float) -> Track:
    """Lift each swing where the sole would scrape."""
    arch = track.arch
    edge = track.foot.sole.half_width * np.abs(np.sin(track.flat[:, 1]))
    short = ((CLEARANCE * size + edge) * arch)[:, None] - above(track, floor)
    lifts = soft_positive(short, 0.007 * size * arch[:, None] + 1e-9) * (arch > 0)[:, None]
    return replace(track, ankles=track.ankles + np.linalg.norm(lifts, 4, axis=1)[:, None] * rot.Z)


def clear_each_other(tracks: list[Track], motion: Motion) -> list[Track]:
    """Bow each swing outward by as much as it needs to pass the other foot and shin."""
    heading = rot.heading(motion.orientations[:, 0])
    left = rot.about(rot.Z, heading)[:, :, 1]
    gap = least_gap(motion.body)
    limbs = []
    for side, track in enumerate(tracks):
        shin = motion.positions[:, pair("shin")[side]] - motion.positions[:, pair("foot")[side]]
        along = track.ankles[:, None] + np.array([0.0, 0.3, 0.6])[:, None] * shin[:, None]
        limbs.append(np.concatenate([track.underside(), along], axis=1))
    apart = limbs[0][:, :, None] - limbs[1][:, None]
    across, ahead = dot(apart, left[:, None, None]), dot(apart, np.cross(left, rot.Z)[:, None, None])
    # The limbs are few points and pass quickly, so each point guards a long ellipsoid.
    room = 1 - (ahead / (2.5 * gap)) ** 2 - (apart[..., 2] / (1.5 * gap)) ** 2
    short = np.where(room > 0, gap * np.sqrt(np.maximum(room, 0)) - across, 0).max(axis=(1, 2))
    arches = np.maximum(tracks[0].arch + tracks[1].arch, 0.5)
    cleared = []
    for side, track in enumerate(tracks):
        swings = np.cumsum(np.diff(track.swing > 0, prepend=False))
        bows = np.zeros(swings[-1] + 1)
        np.maximum.at(bows, swings, np.minimum(short / arches, 2 * gap))
        cleared.append(
            replace(track, ankles=track.ankles + (OUTWARD[side] * bows[swings] * track.arch)[:, None] * left)
        )
    return cleared
