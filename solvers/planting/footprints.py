"""Where each stance puts its foot."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, dot, smoothstep
from ..body import rotations as rot
from ..body.humanoid import OUTWARD, Body, pair
from ..body.motion import Motion
from .floor import Floor
from .rolling import Foot

_FLAT = np.radians(4)
"""A standing foot that is pitched by less than this lies flat."""
_SAME_SPOT = 0.01
"""In lengths of the foot."""
_LEAST_PIVOT = np.radians(8)


@dataclass(frozen=True)
class Footprints:
    """One foot's stances, in order."""

    frames: Array
    """(n, 2): the first and last frame of each."""
    places: Array
    """(n, 3): the point of the floor under the flat foot's ankle."""
    angles: Array
    """(n, 3): heading, bank and pitch of the flat foot."""
    fixed: Array
    """(n,): whether a footprint must stay where it is."""

    def current(self, count: int) -> tuple[Array, Array]:
        """For each of `count` frames, the latest footprint, and whether the foot is on it."""
        frames = np.arange(count)
        latest = np.maximum(np.searchsorted(self.frames[:, 0], frames, side="right") - 1, 0)
        return latest, (frames >= self.frames[latest, 0]) & (frames <= self.frames[latest, 1])


def is_pivot(places: Array, angles: Array, foot: Foot) -> Array:
    """(n - 1,): whether each of one foot's footprints is the one before, turned about the ball."""
    spots = places + foot_orientations(angles) @ foot.pivot
    still = np.linalg.norm(np.diff(spots[:, :2], axis=0), axis=1) < _SAME_SPOT * (foot.sole.tip - foot.sole.heel)
    return still & (np.abs(np.diff(angles[:, 0])) > _LEAST_PIVOT)


def each_frame(prints: Footprints, foot: Foot, count: int) -> tuple[Array, Array, Array]:
    """The place and the angles of the latest footprint at each of `count` frames, and whether the foot is down.

    From one footprint to a turned one with its ball on the same spot, the foot pivots and stays down.
    """
    latest, down = prints.current(count)
    places, angles = prints.places[latest], prints.angles[latest]
    spots = prints.places + foot_orientations(prints.angles) @ foot.pivot
    for before in np.flatnonzero(is_pivot(prints.places, prints.angles, foot)):
        off, contact = prints.frames[before, 1], prints.frames[before + 1, 0]
        if contact > off:
            share = smoothstep(np.arange(contact - off) / (contact - off))[:, None]
            angles[off:contact], spot = (
                (1 - share) * v[before] + share * v[before + 1] for v in (prints.angles, spots)
            )
            places[off:contact] = spot - foot_orientations(angles[off:contact]) @ foot.pivot
            down[off:contact] = True
    return places, angles, down


def foot_angles(orientations: Array) -> Array:
    """(frames, 3): heading, bank and pitch, applied in that order so that a foot may pitch past the vertical."""
    bank = np.arcsin(np.clip(orientations[:, 2, 1], -1, 1))
    pitch = np.arctan2(-orientations[:, 2, 0], orientations[:, 2, 2])
    return np.stack([np.unwrap(rot.heading(orientations)), bank, np.unwrap(pitch)], axis=1)


def foot_orientations(angles: Array) -> Array:
    """The inverse of `foot_angles`."""
    return rot.about(rot.Z, angles[:, 0]) @ rot.about(rot.X, angles[:, 1]) @ rot.about(rot.Y, angles[:, 2])


def settled(pitch: Array) -> Array:
    """`pitch` brought to rest at zero, so that the ankle turns no corner as the pivot passes from heel to ball."""
    return pitch * smoothstep(np.abs(pitch) / _FLAT)


def stance_frames(motion: Motion, side: int) -> Array:
    """(n, 2): the frames nearest to each contact and foot off."""
    last = len(motion.pelvis) - 1
    frames = np.round(motion.stances[side] * motion.rate)
    return np.clip(frames[(frames[:, 1] >= 0) & (frames[:, 0] <= last)], 0, last).astype(int)


def laid_flat(motion: Motion, side: int) -> Array:
    """(frames, 6): the place of the footprint that the foot would be rolling on, and the foot's angles."""
    joint = pair("foot")[side]
    angles = foot_angles(motion.orientations[:, joint])
    ankles = Foot.of(motion.body, side).ankle(settled(angles[:, 2]))
    return np.column_stack([motion.positions[:, joint] - rot.turn(rot.about(rot.Z, angles[:, 0]), ankles), angles])


def find_footprints(motion: Motion, side: int) -> Footprints:
    """The middle of the foot's slide through each stance. A motion's first and last footprints are as it stands."""
    flat, last = laid_flat(motion, side), len(motion.pelvis) - 1
    frames = stance_frames(motion, side)
    means = np.empty((len(frames), 6))
    for index, (start, end) in enumerate(frames):
        weights = np.hanning(end - start + 3)[1:-1]
        middle = weights @ flat[start : end + 1] / weights.sum()
        means[index] = flat[0] if start == 0 else flat[last] if end == last else middle
    return Footprints(frames, means[:, :3], means[:, 3:] * [1, 0, 0], (frames[:, 0] == 0) | (frames[:, 1] == last))


def least_gap(body: Body) -> float:
    """How close the two feet's middle lines may come."""
    return max(body.soles[0].half_width + body.soles[1].half_width, 0.075 * body.size)


def uncross(prints: list[Footprints], body: Body, headings: Array) -> list[Footprints]:
    """Move apart successive left and right footprints that cross or overlap, as seen from the pelvis."""
    middles = [p.frames.mean(axis=1) for p in prints]
    order = np.argsort(np.concatenate(middles), kind="stable")
    count = len(middles[0])
    steps = np.sort(np.column_stack([order[:-1], order[1:]]), axis=1)
    steps = steps[(steps[:, 0] < count) & (steps[:, 1] >= count)] - [0, count]
    ends = np.stack([prints[side].frames[steps[:, side]] for side in (0, 1)])
    heading = headings[(ends[..., 0].max(axis=0) + ends[..., 1].min(axis=0)) // 2]
    left = np.column_stack([-np.sin(heading), np.cos(heading), np.zeros(len(steps))])
    ahead = np.cross(left, rot.Z)
    inward = []
    for side, sole in enumerate(body.soles):
        splay = OUTWARD[side] * np.sin(prints[side].angles[steps[:, side], 0] - heading)
        inward.append(np.maximum(-sole.heel * splay, -sole.tip * splay))
    free = np.array([~prints[side].fixed[steps[:, side]] for side in (0, 1)], float)
    places = [p.places.copy() for p in prints]
    for _ in range(6):
        apart = places[0][steps[:, 0]] - places[1][steps[:, 1]]
        # A foot well ahead of the other may land nearer to its line.
        wanted = least_gap(body) * (1 - 0.4 * smoothstep(np.abs(dot(apart, ahead)) / (0.5 * body.leg)))
        short = np.maximum(wanted + inward[0] + inward[1] - dot(apart, left), 0) / np.maximum(free.sum(axis=0), 1)
        for side in (0, 1):
            np.add.at(places[side], steps[:, side], (0.5 * OUTWARD[side] * free[side] * short)[:, None] * left)
    return [replace(p, places=place) for p, place in zip(prints, places, strict=True)]


def lay_on(prints: Footprints, floor: Floor) -> Footprints:
    """The footprints at the floor's height and tilted to it."""
    return tilted(prints, *floor.under(prints.places, prints.frames.sum(axis=1) // 2))


def tilted(prints: Footprints, heights: Array, gradients: Array) -> Footprints:
    """The footprints at `heights` (n,), on planes of `gradients` (n, 2)."""
    heading = prints.angles[:, 0]
    along = gradients[:, 0] * np.cos(heading) + gradients[:, 1] * np.sin(heading)
    bank = np.arctan(gradients[:, 1] * np.cos(heading) - gradients[:, 0] * np.sin(heading))
    angles = np.column_stack([heading, bank, -np.arctan(along * np.cos(bank))])
    return replace(prints, places=np.column_stack([prints.places[:, :2], heights]), angles=angles)
