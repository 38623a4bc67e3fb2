"""Where any motion's soles press on the ground, and which way that ground faces, from the motion alone."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import ConvexHull

from ..arrays import Array, unit
from ..body import rotations as rot
from ..body.humanoid import pair
from ..body.motion import Motion, in_stance
from ..planting.rolling import Foot

_TOUCH = 0.025
"""A point of an adult's sole presses if it is at most this many metres above the foot's lowest."""
_LEVEL, _AGREES = np.cos(np.radians(4)), 0.08
"""A foot that tilts less is on level ground. One that tilts more is on a slope, if the next footprint lies on that."""
_SLIVER = 1e-3 * np.eye(3)
"""Gives an area to the support of a single edge."""


@dataclass(frozen=True)
class Footing:
    points: Array
    """(frames, 12, 3): the corners of each heel, ball and tip."""
    pressing: Array
    """(frames, 12)"""
    normals: Array
    """(frames, 3)"""


def _corners(motion: Motion, side: int) -> Array:
    foot, ankle, toe = Foot.of(motion.body, side), pair("foot")[side], pair("toe")[side]
    points = []
    for joint, offset in ((ankle, foot.heel), (toe, foot.tip * rot.Z), (toe, foot.tip)):
        for across in (1, -1):
            arm = offset + across * foot.sole.half_width * rot.Y
            points.append(motion.positions[:, joint] + motion.orientations[:, joint] @ arm)
    return np.stack(points, axis=1)


def _normals(motion: Motion, corners: list[Array], down: Array) -> Array:
    """From the toes of each stance. A raised heel may tilt them too, but no other footprint follows that tilt."""
    frames, ups, places = [], [], []
    for side, points in enumerate(corners):
        up = motion.orientations[:, pair("toe")[side], :, 2]
        for start, end in np.flatnonzero(np.diff(down[side], prepend=False, append=False)).reshape(-1, 2):
            moving = np.linalg.norm(np.gradient(points[max(start - 1, 0) : end + 1], axis=0), axis=2).max(axis=1)
            frame = int(np.clip(max(start - 1, 0) + np.argmin(moving), start, end - 1))
            frames.append(frame)
            ups.append(up[frame])
            places.append(points[frame, 2:].mean(axis=0))
    order = np.argsort(frames)
    if len(order) < 2:
        return np.tile(rot.Z, (len(motion.pelvis), 1))
    normals, steps = np.array(ups)[order], np.diff(np.array(places)[order], axis=0)
    sloping = np.zeros(len(order), bool)
    for ends in (slice(None, -1), slice(1, None)):
        tilt, way = normals[ends] * [1, 1, 0], unit(steps)
        shows = np.abs(np.sum(way * tilt, axis=1)) > 0.5 * np.linalg.norm(tilt, axis=1)
        sloping[ends] |= shows & (
            np.abs(np.sum(way * normals[ends], axis=1)) < _AGREES * np.minimum(1, 8 * np.linalg.norm(tilt, axis=1))
        )
    sloping &= normals[:, 2] < _LEVEL
    # A foot that is cut off by the clip's end, or beside the other, takes its neighbours' ground.
    known = sloping if sloping.mean() >= 0.5 else np.ones(len(order), bool)
    normals = np.where(sloping[:, None], normals, rot.Z)[known]
    clock = np.arange(len(motion.pelvis))
    return unit(np.column_stack([np.interp(clock, np.sort(frames)[known], column) for column in normals.T]))


def find_footing(motion: Motion) -> Footing:
    corners, size = [_corners(motion, side) for side in (0, 1)], motion.body.size
    down = np.array([in_stance(stances, motion.times) for stances in motion.stances])
    normals, lows = _normals(motion, corners, down), np.array([points[..., 2].min(axis=1) for points in corners])
    # A foot that skates is in no stance, but it bears weight if it is as low as the stances around it.
    held, clock = down.any(axis=0), np.arange(down.shape[1])
    floor = np.interp(clock, clock[held], np.where(down, lows, np.inf).min(axis=0)[held]) if held.any() else lows.min()
    down |= ~held & (lows < floor + _TOUCH * size)
    heights = np.stack([np.einsum("fpi,fi->fp", points, normals) for points in corners])
    pressing = down[..., None] & (heights < heights.min(axis=2, keepdims=True) + _TOUCH * size)
    return Footing(np.hstack(corners), np.hstack(list(pressing)), normals)


def polygon(points: Array, origin: Array, normal: Array, along: Array, zmp: Array) -> tuple[Array, float]:
    """The hull of `points` on a plane, and how far inside it `zmp` is.

    Points off the plane, as on stairs, are carried onto it `along` the ground's force.
    """
    axes = rot.between(rot.Z, normal)[:, :2]
    flat = (points - origin - np.outer((points - origin) @ normal / (along @ normal), along)) @ axes
    hull = ConvexHull((flat[:, None] + _SLIVER[:, :2] * max(np.ptp(flat), 0.01)).reshape(-1, 2))
    margin = -np.max(hull.equations @ np.append((zmp - origin) @ axes, 1))
    return origin + hull.points[hull.vertices] @ axes.T, float(margin)
