"""Taking the slide out of a capture's feet, and leaving the rest as it is.

Unlike planting, this knows no floor: each footprint keeps the height and the tilt that it was captured with, so
stairs and rough ground survive, and a foot that really turns on the floor still does.
"""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .. import banded
from ..arrays import Array, smoothstep, unit
from ..body import rotations as rot
from ..body.humanoid import pair
from ..body.motion import Motion
from ..planting.footprints import foot_angles, foot_orientations, settled, stance_frames
from ..planting.plant import knee_angles, pose_leg
from ..planting.reach import STRAIGHTEST, Give, Leg, Reach, reach
from ..planting.rolling import Foot, pitched
from ..planting.tracks import swing_clock
from .reading import is_loop, loop_length, thrice

PIVOT = np.radians(14)
"""A standing foot that turns by more than this is pivoting. Less is the wobble of markers on a shoe."""
_STEEPEST_REST = np.radians(14)
"""A foot that is stiller at a greater pitch than this is on tiptoe, not on a slope."""
_TIPPED = np.radians(5)
_FADING = 0.15
"""Seconds in which a swinging foot finds its way back to the captured path."""
_JITTER = 0.014
"""Seconds over which noise is smoothed out of the knee and the foot's roll."""
_DOUBT = 0.055
"""Seconds by which a lock may begin or end before or after its mark."""
_LITTLE = 0.04
"""Metres."""
_TRUST = 4.5
_RELEASE = 0.01
"""Seconds in which a foot that leaves its lock takes up the captured velocity."""
_STIFFER = (1, 2, 4, 8)
_FINE = Give(across=(0.002, 20.0), height=(0.002, 20.0), knee=(0.05, 15.0))
_GIVE = Give(across=(0.005, 1.5), height=(0.008, 2.0), knee=(0.08, 10.0))


def _shoes(foot: Foot, size: float) -> list[Foot]:
    """A capture does not say where the shoe ends or how it bends, so each stance takes the one that fits it best."""
    bends = np.radians([6, 18, 32, 55]) if foot.sole.toe_bend else [0.0]
    return [foot] + [
        Foot(replace(foot.sole, heel=heel * foot.sole.heel, tip=foot.ball[0] + toes * size, toe_bend=bend), foot.ball)
        for heel, toes, bend in itertools.product((0.3, 1.4), (0.02, 0.06, 0.11), bends)
    ]


def _footing(angles: Array, marked: slice, rate: float) -> tuple[Array, Array]:
    """The flat foot's heading, bank and pitch, and the roll from that, through one stance."""
    turning = np.abs(np.gradient(angles[:, 2]))[marked] * rate if len(angles) > 1 else np.zeros(1)
    still = np.hanning(len(turning) + 2)[1:-1] / (turning + 0.15) ** 2
    rest = still @ angles[marked] / still.sum()
    rest[2] *= abs(rest[2]) < _STEEPEST_REST
    roll = settled(angles[:, 2] - rest[2])
    flat = np.tile(rest, (len(angles), 1))
    tilt = np.abs(roll[marked])
    if np.ptp(angles[marked][tilt < tilt.min() + np.radians(25), 0]) > PIVOT:
        flat[:, 0] = gaussian_filter1d(angles[:, 0], 0.03 * rate, mode="nearest")
    return flat, roll


def _rolled(shoe: Foot, base: Array, roll: Array, on_heel: bool) -> Array:
    """Where the ankle goes when the foot rolls, and turns about whichever end bears it."""
    heel, ball = (point + [0, 0, shoe.sole.depth] for point in (shoe.heel, shoe.ball))
    forward = smoothstep(roll / _TIPPED + (not on_heel))[:, None]
    bearing = heel + forward * (ball - heel)
    steps = -rot.turn(np.diff(base, axis=0), (bearing[1:] + bearing[:-1]) / 2)
    return np.concatenate([np.zeros((1, 3)), np.cumsum(steps, axis=0)]) + rot.turn(base, shoe.ankle(roll))


def _stance(shoes: list[Foot], ankles: Array, angles: Array, marked: slice, rate: float) -> Array:
    """(frames, 8): the ankle; the flat foot's heading, bank and pitch; the roll; and the toes' bend."""
    flat, roll = _footing(angles, marked, rate)
    base = foot_orientations(flat)
    # A flat foot that turns does so on its ball or on its heel.
    pivots = np.ptp(flat[:, 0]) > 0
    supple = [shoe for shoe in shoes if not pivots or shoe.sole.toe_bend == shoes[-1].sole.toe_bend]
    options = list(itertools.product(supple, (False, True)[: 1 + pivots]))
    arms = np.array([_rolled(shoe, base, roll, on_heel) for shoe, on_heel in options])
    slides = (ankles - arms)[:, marked]
    middle = np.hanning(slides.shape[1] + 2)[1:-1]
    spots = 0.4 * middle @ slides / middle.sum() + 0.3 * (slides.min(axis=1) + slides.max(axis=1))
    misses = np.linalg.norm((slides - spots[:, None]) * [1, 1, 0.5], axis=2)
    best = (misses.max(axis=1) + misses.mean(axis=1)).argmin()
    placed = spots[best] + arms[best]
    # A foot that is tilted far is still landing or already leaving, so there its height stays nearer the captured one.
    held = 1 - 0.8 * smoothstep(np.abs(roll) / np.radians(40))
    placed[:, 2] = ankles[:, 2] + held * (
        np.average((ankles - arms[best])[:, 2], weights=held**4) - (ankles - arms[best])[:, 2]
    )
    return np.column_stack([placed, flat, roll, options[best][0].toe_bend(roll)])


def _track(motion: Motion, side: int) -> tuple[Array, Array]:
    """The foot's `_stance` columns for every frame, and whether it is down."""
    body, joint, rate = motion.body, pair("foot")[side], motion.rate * motion.body.tempo
    ankles, angles = motion.positions[:, joint], foot_angles(motion.orientations[:, joint])
    smooth = gaussian_filter1d(angles, _JITTER * rate, axis=0, mode="nearest")
    given = np.column_stack([ankles, smooth * [1, 1, 0], smooth[:, 2], np.zeros(len(ankles))])
    locked, down = given.copy(), np.zeros(len(given), bool)
    shoes, doubt, free = _shoes(Foot.of(body, side), body.size), round(_DOUBT * rate), 0
    for first, last in stance_frames(motion, side):
        frames = np.arange(max(first - doubt, min(free, first)), min(last + doubt + 1, len(given)))
        marked = slice(first - frames[0], last + 1 - frames[0])
        stance = _stance(shoes, ankles[frames], smooth[frames], marked, rate)
        # The moment of an event is in doubt, so the lock holds for as long as that moves the foot little.
        balls = stance[:, :3] + rot.turn(foot_orientations(stance[:, 3:6]), pitched(shoes[0].ball, stance[:, 6]))
        moves = np.stack([stance[:, :3], balls], axis=1) - motion.positions[frames, joint : joint + 2]
        sizes = np.linalg.norm(moves, axis=2).max(axis=1)
        # A foot that hardly slides leaves little doubt.
        far = sizes > min(_LITTLE * body.size, _TRUST * np.median(sizes[marked]) + 0.002 * body.size)
        middle = (first + last) // 2
        early, late = far & (frames < min(first + doubt, middle)), far & (frames > max(last - doubt, middle))
        kept = (frames > frames[early].max(initial=-1)) & (frames < frames[late].min(initial=len(given)))
        locked[frames[kept]], down[frames[kept]], free = stance[kept], True, frames[kept][-1] + 3
    return given + banded.bridge(locked - given, down, _RELEASE * rate, _FADING * rate), down


def _calm(values: Array, rate: float) -> Array:
    margin = int(4 * _JITTER * rate) + 1
    padded = np.pad(values, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
    return gaussian_filter1d(padded, _JITTER * rate, axis=0)[margin:-margin]


def _at(ankles: Array) -> Callable[[Array], Array]:
    return lambda _: ankles


def _jolt(knees: Array, rate: float) -> float:
    """The sharpest change in the speed of `knees` (frames, 2) that an eye would see, at 24 frames a second."""
    gap = min(max(round(rate / 24), 1), (len(knees) - 1) // 2)
    return float(np.abs(knees[2 * gap :] - 2 * knees[gap:-gap] + knees[: -2 * gap]).max())


def _reach(motion: Motion, legs: list[Leg]) -> Reach:
    """The pelvis gives way to the knee until the knee is no more abrupt than it was."""
    body, rate = motion.body, motion.rate * motion.body.tempo
    captured = _jolt(np.column_stack([knee_angles(motion, side) for side in (0, 1)]), rate)
    # Asked to hold smooth knees under trembling hips, one solve would rather crouch than follow the tremor.
    calm = [replace(leg, hips=_calm(leg.hips, rate), ankles=_at(_calm(leg.ankles(leg.slack), rate))) for leg in legs]
    for stiffness in _STIFFER:
        broad = reach(body, motion.rate, calm, replace(_GIVE, knee=(_GIVE.knee[0], _GIVE.knee[1] / stiffness)))
        placed = [replace(leg, hips=leg.hips + broad.shift, knees=broad.knees[:, s]) for s, leg in enumerate(legs)]
        fine = reach(body, motion.rate, placed, replace(_FINE, knee=(_FINE.knee[0], _FINE.knee[1] / stiffness)))
        if _jolt(fine.knees, rate) <= captured:
            break
    return replace(fine, shift=broad.shift + fine.shift)


def _lock(motion: Motion) -> Motion:
    body, rate = motion.body, motion.rate * motion.body.tempo
    tracks = [_track(motion, side) for side in (0, 1)]
    legs, aloft = [], [swing_clock(down)[0] / rate for _, down in tracks]
    for side, (track, _) in enumerate(tracks):
        knees = gaussian_filter1d(np.maximum(knee_angles(motion, side), STRAIGHTEST), _JITTER * rate, mode="nearest")
        slack = 0.006 * body.size * smoothstep(aloft[side] / 0.1)
        legs.append(Leg(motion.positions[:, pair("thigh")[side]], knees, _at(track[:, :3]), slack))
    solved = _reach(motion, legs)

    orientations = motion.orientations.copy()
    for side, (track, _) in enumerate(tracks):
        thigh, shin, foot, toe = (pair(part)[side] for part in ("thigh", "shin", "foot", "toe"))
        line = unit(track[:, :3] - legs[side].hips - solved.shift)
        swung = rot.between(motion.positions[:, foot] - legs[side].hips, line)
        hinge = rot.turn(swung, motion.orientations[:, thigh, :, 1])
        orientations[:, thigh], orientations[:, shin] = pose_leg(body, side, line, hinge, solved.knees[:, side])
        orientations[:, foot] = foot_orientations(track[:, 3:6]) @ rot.about(rot.Y, track[:, 6])
        toes = rot.inverse(motion.orientations[:, foot]) @ motion.orientations[:, toe]
        bent = rot.about(rot.Y, -track[:, 7])
        orientations[:, toe] = orientations[:, foot] @ rot.mix(bent, toes, smoothstep(aloft[side] / 0.12))
    return replace(motion, pelvis=motion.pelvis + solved.shift, orientations=orientations)


def lock(motion: Motion) -> Motion:
    """`motion` with each foot still through each of its stances. A loop stays a loop."""
    if not is_loop(motion):
        return _lock(motion)
    longer = thrice(motion)
    locked, middle = _lock(longer), slice(loop_length(motion), loop_length(motion) + len(motion.pelvis))
    pelvis = motion.pelvis + (locked.pelvis - longer.pelvis)[middle]
    return replace(motion, pelvis=pelvis, orientations=locked.orientations[middle])
