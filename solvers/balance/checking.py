"""The physics of any motion, from its frames: what the ground would have to do, and where it could not."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage, signal

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import GRAVITY, pair
from ..body.masses import Masses, segment_masses
from ..body.motion import Motion
from .footing import find_footing, polygon

_WINDOW = 0.2
"""Seconds, for an adult, over which a cubic is fitted to find an acceleration."""
_GRACE, _BRIEFEST = 0.05, 0.12
"""Seconds by which a contact may be early or late, and that a fault must last."""
_OUTSIDE = 0.04
"""Metres, for an adult, that the ZMP may be outside the polygon: standard masses are not this character's own."""
_LIGHT, _FLOATING = 0.25, 0.5
"""In body weights: a lighter force has no reliable point or direction, and a greater one cannot come from the air."""


@dataclass(frozen=True)
class Burden:
    """What a motion's frames do not show."""

    mass: float = 0.0
    """0 for the natural one."""
    friction: float = 0.8
    gravity: float = GRAVITY
    outside: Array | None = None
    """(frames, 6): a force on the body and its moment about the pelvis, along the world's axes."""


@dataclass(frozen=True)
class Physics:
    com: Array
    zmp: Array
    """On the plane of the lowest contact; under the centre of mass while the ground bears next to nothing."""
    force: Array
    """The ground's, in newtons."""
    weight: float
    polygons: list[Array]
    """For each frame (corners, 3), with none in flight."""
    margin: Array
    """How far the ZMP is inside the polygon; 0 where it has no meaning."""
    friction: Array
    """The least coefficient that would hold."""
    falls: Array
    slips: Array
    """Each (n, 2): the first and the last frame of a stretch."""


def _rate_of(values: Array, motion: Motion, order: int) -> Array:
    window = min(max(round(_WINDOW * motion.body.tempo * motion.rate) | 1, 5), (len(values) - 1) | 1)
    return signal.savgol_filter(values, window, min(3, window - 1), order, 1 / motion.rate, axis=0)


def at_the_hands(motion: Motion, force: float, load: float, gravity: float) -> Array:
    """A `Burden.outside` for a level `force` against the way that the hips face, and `load` kg between the hands."""
    hands = motion.positions[:, pair("hand")].mean(axis=1)
    facing = rot.about(rot.Z, rot.heading(motion.orientations[:, 0]))[..., 0]
    ahead = ndimage.gaussian_filter1d(facing, 0.4 * motion.body.tempo * motion.rate, axis=0)
    pull = -force * ahead / np.linalg.norm(ahead, axis=1, keepdims=True)
    pull -= load * (_rate_of(hands, motion, 2) + gravity * rot.Z)
    return np.hstack([pull, np.cross(hands - motion.pelvis, pull)])


def _ground(motion: Motion, masses: Masses, burden: Burden) -> tuple[Array, Array, Array]:
    """The centre of mass, and the force and the moment about it that the ground must give."""
    axes = motion.orientations
    centres = motion.positions + rot.turn(axes, masses.centres)
    com = masses.masses @ centres / masses.total
    forces = masses.masses[:, None] * (_rate_of(centres, motion, 2) + burden.gravity * rot.Z)
    skew = np.gradient(axes, axis=0) @ rot.inverse(axes) * motion.rate
    spins = (skew[..., [2, 0, 1], [1, 2, 0]] - skew[..., [1, 2, 0], [2, 0, 1]]) / 2
    momentum = rot.turn(axes @ masses.inertias @ rot.inverse(axes), spins).sum(axis=1)
    force, moment = forces.sum(axis=1), np.cross(centres - com[:, None], forces).sum(axis=1)
    moment += _rate_of(momentum, motion, 1)
    if burden.outside is not None:
        force -= burden.outside[:, :3]
        moment -= burden.outside[:, 3:] + np.cross(motion.pelvis - com, burden.outside[:, :3])
    return com, force, moment


def _stretches(faulty: Array, motion: Motion) -> Array:
    spans = np.flatnonzero(np.diff(faulty, prepend=False, append=False)).reshape(-1, 2)
    return spans[np.ptp(spans, axis=1) >= _BRIEFEST * motion.body.tempo * motion.rate] - [0, 1]


def check(motion: Motion, burden: Burden) -> Physics:
    """For a motion of three frames or more."""
    masses, footing = segment_masses(motion.body, burden.mass), find_footing(motion)
    (com, force, moment), normals = _ground(motion, masses, burden), footing.normals
    weight, pressing = masses.total * burden.gravity, np.sum(force * normals, axis=1)
    grace, loaded = max(round(_GRACE * motion.body.tempo * motion.rate), 1), pressing > _LIGHT * weight
    zmp, margin, outside, polygons = com.copy(), np.zeros(len(com)), np.zeros(len(com), bool), []
    for frame, (points, normal) in enumerate(zip(footing.points, normals, strict=True)):
        own, around = points[footing.pressing[frame]], slice(max(frame - grace, 0), frame + grace + 1)
        near, along = footing.points[around][footing.pressing[around]], force[frame] if loaded[frame] else normal
        origin = min(own if len(own) else points, key=normal.dot)
        zmp[frame] -= along * ((com[frame] - origin) @ normal) / (along @ normal)
        if loaded[frame]:
            zmp[frame] += np.cross(normal, moment[frame]) / pressing[frame]
        corners, inside = polygon(own, origin, normal, along, zmp[frame]) if len(own) else (own, 0.0)
        polygons.append(corners)
        margin[frame] = inside * loaded[frame]
        if not len(near):
            outside[frame] = np.linalg.norm(force[frame]) > _FLOATING * weight
        elif loaded[frame] and inside <= 0:
            outside[frame] = polygon(near, origin, normal, along, zmp[frame])[1] < -_OUTSIDE * motion.body.size
    outside |= pressing < -_FLOATING * weight
    sideways = np.linalg.norm(force - pressing[:, None] * normals, axis=1)
    needed = sideways / np.maximum(pressing, 1e-9) * (loaded & footing.pressing.any(axis=1))
    falls, slips = _stretches(outside, motion), _stretches(needed > burden.friction, motion)
    return Physics(com, zmp, force, weight, polygons, margin, needed, falls, slips)
