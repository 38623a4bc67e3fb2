"""Stances while stepping on the spot: Boulic, Evci, Molla and Pisupati, "One Step from the Locomotion to the
Stepping Pattern" (CASA 2016), section 3. A pivot or a slide counts as a swing.

The paper counts in frames at 480 Hz. Here every capture is resampled to that rate, and speeds are per second.
"""

from enum import Enum, auto

import numpy as np

from ..arrays import Array
from .signals import crossing, is_seen, runs, smooth_at
from .tracks import FootTracks

RATE = 480.0
CUTOFF, ORDER = 5.0, 3
TURN_WEIGHT = 0.11
"""Statures of travel that a radian of turn is worth."""
CONFIRM_STANCE, CONFIRM_SWING = 50 / RATE, 25 / RATE
ADJUSTMENT_DISTANCE, ADJUSTMENT_TURN = 0.07, float(np.radians(10))
"""A stance this near the foot's last, in statures and in radians, only adjusts it."""
SLOW_SWING = 0.5
THRESHOLD = min(ADJUSTMENT_DISTANCE, TURN_WEIGHT * ADJUSTMENT_TURN) / SLOW_SWING
"""Statures a second. The paper gives none; this is the mean criterion of the least movement that its filter keeps,
a turn of ten degrees, made as slowly as a slow walk's swing. Any higher, and steps that it means to count are lost."""


class State(Enum):
    UNKNOWN = auto()
    STANCE = auto()
    SWING = auto()


def foot_frames(tracks: FootTracks) -> Array:
    """(samples, 2, 3): each foot's x and y in statures and its heading, filtered, at `RATE`.

    As in the paper the performer starts facing along an axis, which matters because |x| + |y| depends on the axes.
    """
    frames = np.concatenate([tracks.centres[..., :2] / tracks.height, tracks.headings[..., None]], axis=-1)
    both = np.flatnonzero(is_seen(frames))
    facing = np.angle(np.exp(1j * frames[both[0], :, 2]).sum()) if len(both) else 0.0
    cosine, sine = np.cos(facing), np.sin(facing)
    frames[..., :2] = frames[..., :2] @ np.array([[cosine, -sine], [sine, cosine]])
    for side in range(2):
        seen = is_seen(frames[:, side])
        frames[seen, side, 2] = np.unwrap(frames[seen, side, 2])
    return np.stack([smooth_at(frames[:, side], tracks.rate, RATE, CUTOFF, ORDER) for side in range(2)], axis=1)


def criteria(frames: Array) -> Array:
    """(samples, 2): each foot's own movement less half of the other's, per second."""
    own = np.abs(np.gradient(frames, axis=0) * RATE) @ (1.0, 1.0, TURN_WEIGHT)
    return own - np.nan_to_num(own[:, ::-1]) / 2


def confirmed_stances(criterion: Array, threshold: float) -> list[list[float]]:
    """The automaton: spans of samples in stance. A state lasts until the other has held for long enough."""
    spells = [(a, State.STANCE) for a, b in runs(criterion <= threshold) if b - a >= round(CONFIRM_STANCE * RATE)]
    spells += [(a, State.SWING) for a, b in runs(criterion > threshold) if b - a >= round(CONFIRM_SWING * RATE)]
    state = State.UNKNOWN
    stances: list[list[float]] = []
    for start, new in sorted(spells, key=lambda spell: spell[0]):
        if new is state:
            continue
        at = 0.0 if state is State.UNKNOWN else crossing(criterion, start - 1, threshold)
        if new is State.STANCE:
            stances.append([at, len(criterion) - 1])
        elif state is State.STANCE:
            stances[-1][1] = at
        state = new
    return stances


def without_adjustments(stances: list[list[float]], frames: Array) -> list[list[float]]:
    """`stances` of one foot with `frames` (samples, 3), each small adjustment joined to the stance before it."""
    kept: list[list[float]] = []
    last = np.full(3, np.inf)
    for contact, off in stances:
        place = np.median(frames[int(contact) : int(off) + 1], axis=0)
        if np.linalg.norm(place[:2] - last[:2]) < ADJUSTMENT_DISTANCE and abs(place[2] - last[2]) < ADJUSTMENT_TURN:
            kept[-1][1] = off
        else:
            kept.append([contact, off])
            last = place
    return kept


def detect_stepping(tracks: FootTracks, threshold: float = THRESHOLD) -> tuple[list[Array], list[Array]]:
    """For each foot, (n, 2) seconds of contact and off, infinite at the clip's ends, and whether each was seen."""
    frames = foot_frames(tracks)
    criterion = criteria(frames)
    edges, seen = [], []
    for side in range(2):
        spans, known = [], []
        for first, end in runs(np.isfinite(criterion[:, side])):
            stances = confirmed_stances(criterion[first:end, side], threshold)
            for contact, off in without_adjustments(stances, frames[first:end, side]):
                spans.append([first + contact, first + off])
                known.append([contact > 0, off < end - first - 1])
        samples = np.reshape(spans, (-1, 2))
        edges.append(np.where(samples <= 0, -np.inf, np.where(samples >= len(frames) - 1, np.inf, samples / RATE)))
        seen.append(np.array(known, bool).reshape(-1, 2))
    return edges, seen
