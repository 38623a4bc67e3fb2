"""Stances in a loop that stays in place.

A loop is seen whole, so a stance may span its seam. A hand-keyed one seldom moves a foot at one steady speed, so
that no foot is ever still on any ground. There the standing foot is the one that goes backward from the other.
"""

from dataclasses import replace

import numpy as np
from scipy.signal import find_peaks

from ..arrays import Array, resample, unit
from ..body.motion import Stances, in_stance
from .contacts import detect_contacts
from .corrections import fit_ends, within_clip
from .signals import runs
from .tracks import FootTracks, Marks

LONGEST = 8.0
"""Seconds."""
_FASTEST_WALK = 0.51
"""Over the square root of gravity times stature: 2.1 m/s for an adult."""
_BEFORE, _AFTER = 0.04, 0.12
"""A walker's foot is down for these shares of a step before the feet are furthest apart, and after they next are."""
_LOW = 0.15
"""A runner's foot is down in this lowest share of its rise and fall."""
_GRID = 400


def loop_frames(tracks: FootTracks) -> int:
    """After how many frames the tracks repeat, or 0 if they are no loop in place."""
    points = np.concatenate([tracks.heel, tracks.toe, tracks.pelvis[:, None]], axis=1)
    if not 8 <= len(points) <= LONGEST * tracks.rate or not np.isfinite(points).all():
        return 0
    gap = np.linalg.norm(points[-1] - points[0], axis=1).max()
    moves, near = np.linalg.norm(np.diff(points, axis=0), axis=2).max(axis=1), max(round(0.1 * tracks.rate), 1)
    under_way = min(moves[:near].max(), moves[-near:].max()) > 0.2 * np.median(moves)
    if not under_way or gap > 1.5 * max(moves[0], moves[-1]) + 0.002 * tracks.height:
        return 0
    return len(points) - int(gap < 0.5 * moves[:near].max())


def _thrice(tracks: FootTracks, frames: int) -> FootTracks:
    rows = np.arange(3 * frames + 1) % frames
    across = None if tracks.across is None else tracks.across[rows]
    return replace(tracks, heel=tracks.heel[rows], toe=tracks.toe[rows], pelvis=tracks.pelvis[rows], across=across)


def _by_direction(tracks: FootTracks, marks: Marks) -> Marks:
    """`marks`, or where they leave a walker in the air or a runner on one leg, those that the feet's paths suggest."""
    times, back = np.linspace(0, tracks.duration, 3 * _GRID), unit(marks.ground_velocity)
    along = resample(times, tracks.times, tracks.centres @ back)
    levels = resample(times, tracks.times, np.minimum(tracks.heel, tracks.toe)[..., 2])
    apart = along[:, 0] - along[:, 1]
    starts = [find_peaks(sign * apart, prominence=0.3 * np.ptp(apart))[0] for sign in (-1, 1)]
    steps = [
        (side, first, later[0])
        for side in (0, 1)
        for first in starts[side]
        if len(later := starts[1 - side][starts[1 - side] > first])
    ]
    if len(steps) < 4:
        return marks
    pelvis = np.interp(times, tracks.times, tracks.pelvis[:, 2])
    dip = np.mean([pelvis[first] - pelvis[(first + last) // 2] for _, first, last in steps])
    slow = np.linalg.norm(marks.ground_velocity) < _FASTEST_WALK * np.sqrt(9.81 * tracks.height)
    down = np.array([in_stance(spans, times[_GRID : 2 * _GRID]) for spans in marks.stances])
    walks = slow and dip < 0.01 * tracks.height
    if down.any(axis=1).all() and not (walks and down.any(axis=0).mean() < 0.99):
        return marks

    spans: tuple[list[Array], list[Array]] = ([], [])
    lengths = []
    for side, first, last in steps:
        if not walks:
            level = levels[first:last, side]
            low = runs(level <= level.min() + _LOW * np.ptp(levels[:, side]))
            first, last = first + low[np.diff(low).argmax()]
        lengths.append((along[last, side] - along[first, side], times[last] - times[first]))
        spans[side].append(times[[first, last]] + walks * np.array([-_BEFORE, _AFTER]) * lengths[-1][1])
    stances = np.array(spans[0]), np.array(spans[1])
    left, right = (fit_ends(stances[side], marks.heel[side], marks.toe[side]) for side in (0, 1))
    distance, duration = np.sum(lengths, axis=0)
    return Marks(stances, (left[0], right[0]), (left[1], right[1]), back * distance / duration)


def detect_in_loop(tracks: FootTracks, frames: int) -> Marks:
    """`frames` is what `loop_frames` gave."""
    longer = _thrice(tracks, frames)
    marks = detect_contacts(longer)
    if marks.ground_velocity.any():
        marks = _by_direction(longer, marks)

    def middle(stances: Stances) -> Stances:
        left, right = (within_clip(spans - frames / tracks.rate, tracks.duration) for spans in stances)
        return left, right

    return Marks(middle(marks.stances), middle(marks.heel), middle(marks.toe), marks.ground_velocity)
