"""Legs that follow the pelvis, for poses far from those that they were given in: stairs, a crouch, a moved step."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .. import banded
from ..arrays import Array, dot, soft_positive
from ..body import rotations as rot
from ..body.humanoid import Body, pair
from ..body.motion import Motion
from .footprints import Footprints, foot_angles, foot_orientations
from .reach import STRAIGHTEST, Leg, span
from .rolling import tiptoe_share
from .tracks import Track

_DORSIFLEXION = np.radians(22)
"""How far a shin tips over a loaded foot before the heel rises."""


def knee_for(body: Body, side: int, distance: Array) -> Array:
    """The knee's angle that puts the ankle at `distance` from the hip, or as near as it can."""
    thigh, shin = body.thighs[side], body.shins[side]
    return np.arccos(np.clip((distance**2 - thigh**2 - shin**2) / (2 * thigh * shin), -0.9, 1))


def too_high(lines: Array, lengths: Array | float) -> Array:
    """How far a hip must come down for a leg of `lengths` to span `lines` (..., 3), from ankle to hip."""
    level = lines[..., 0] ** 2 + lines[..., 1] ** 2
    return lines[..., 2] - np.sqrt(np.maximum(lengths**2 - level, 0.25 * lengths**2))


def envelope(values: Array, width: float) -> Array:
    """A curve that is smooth over `width` samples and runs along the peaks of `values`."""
    curve = gaussian_filter1d(values, width, mode="nearest")
    for _ in range(8):
        curve += gaussian_filter1d(np.maximum(values - curve, 0), width, mode="nearest")
    return curve


def suit(body: Body, rate: float, legs: list[Leg]) -> tuple[Array, list[Leg]]:
    """A shift (frames, 3) that lowers the pelvis to where both legs reach, and the legs with knees bent to match."""
    rate *= body.tempo
    lines = [leg.hips - leg.ankles(np.zeros(len(leg.knees))) for leg in legs]
    straightest = [np.minimum(leg.knees, 0.4 * leg.knees + np.radians(5)) for leg in legs]
    needs = [too_high(lines[s], span(body.thighs[s], body.shins[s], straightest[s])) for s in (0, 1)]
    shift = -envelope(np.maximum(np.maximum(*needs), 0), 0.11 * rate)[:, None] * rot.Z
    suited = []
    for side, leg in enumerate(legs):
        knees = np.maximum(knee_for(body, side, np.linalg.norm(lines[side] + shift, axis=1)), straightest[side])
        knees = leg.knees + gaussian_filter1d(knees - leg.knees, 0.05 * rate, mode="nearest")
        suited.append(replace(leg, hips=leg.hips + shift, knees=np.maximum(knees, STRAIGHTEST)))
    return shift, suited


def pitch_feet(motion: Motion, pitches: Array) -> Motion:
    """`motion` with `pitches` (frames, 2) added to its feet, toes down."""
    orientations = motion.orientations.copy()
    for side, (foot, toe) in enumerate(zip(pair("foot"), pair("toe"), strict=True)):
        angles = foot_angles(orientations[:, foot])
        angles[:, 2] += pitches[:, side]
        orientations[:, foot] = orientations[:, toe] = foot_orientations(angles)
    return replace(motion, orientations=orientations)


def spare_ankles(motion: Motion, tracks: list[Track], legs: list[Leg]) -> Motion:
    """`motion` with each heel raised where the knee has gone too far over it."""
    pitches = []
    for track, leg in zip(tracks, legs, strict=True):
        line = leg.hips - track.ankles
        shin = np.arctan2(dot(line, track.base[:, :, 0]), dot(line, track.base[:, :, 2])) + leg.knees / 2
        # On a climb the ankle gives more, so that the sole still meets the slope.
        limit = _DORSIFLEXION + 0.9 * np.clip(-track.flat[:, 2], 0, 0.45)
        excess = soft_positive(shin - track.roll - limit, 0.1)
        pitches.append(gaussian_filter1d(excess, 0.06 * motion.rate * motion.body.tempo, mode="nearest"))
    shares = [tiptoe_share(motion.body, side) for side in (0, 1)]
    return pitch_feet(motion, np.minimum(0.8 * np.column_stack(pitches), 0.6) * shares)


def carry(motion: Motion, found: list[Footprints], wanted: list[Footprints]) -> Motion:
    """`motion` moved and turned smoothly, by as much as its feet must be to go from `found` to `wanted`."""
    rate, count = motion.rate * motion.body.tempo, len(motion.pelvis)
    moves = np.zeros((count, 4))
    for before, after in zip(found, wanted, strict=True):
        latest, down = after.current(count)
        changes = np.column_stack([after.places - before.places, after.angles[:, 0] - before.angles[:, 0]])
        moves += banded.bridge(changes[latest], down, 0.1 * rate) / 2
    moves = gaussian_filter1d(moves, 0.15 * rate, axis=0, mode="nearest")
    orientations = rot.about(rot.Z, moves[:, 3])[:, None] @ motion.orientations
    return replace(motion, pelvis=motion.pelvis + moves[:, :3], orientations=orientations)
