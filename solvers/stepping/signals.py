"""Gap filling, filtering and thresholding of sampled signals."""

from functools import cache

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import butter, filtfilt

from ..arrays import Array

LONGEST_FILLED_GAP = 0.25
"""Seconds. A longer gap can hide most of a swing, which a spline would replace with an invention."""


def runs(mask: Array) -> Array:
    """(n, 2): the first index of each run of True, and the index after its last."""
    padded = np.concatenate([[False], mask, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def quantile(values: Array, share: float = 0.5) -> Array:
    """The value that `share` of `values` lie below, along the first axis. NumPy's own takes longer on short clips."""
    rank = round(share * (len(values) - 1))
    return np.partition(values, rank, axis=0)[rank]


def is_seen(track: Array) -> Array:
    """(frames,): whether all of a frame of `track` (frames, ...) is known."""
    return np.isfinite(track).all(axis=tuple(range(1, track.ndim)))


def fill_gaps(track: Array, rate: float, longest: float = LONGEST_FILLED_GAP) -> Array:
    """`track` (frames, ...) with a cubic spline through each inner gap of at most `longest` seconds."""
    seen = is_seen(track)
    if seen.all():
        return track
    filled = track.copy()
    known = np.flatnonzero(seen)
    # Each stretch between long gaps has its own spline, so that none bends toward what lies beyond them.
    for stretch in np.split(known, np.flatnonzero(np.diff(known) - 1 > longest * rate) + 1):
        if len(stretch) > 1 and len(missing := np.setdiff1d(np.arange(stretch[0], stretch[-1]), stretch)):
            filled[missing] = CubicSpline(stretch, track[stretch])(missing)
    return filled


@cache
def _butterworth(order: int, cutoff: float) -> tuple[Array, Array]:
    return butter(order, cutoff)


def low_pass(track: Array, rate: float, cutoff: float, order: int) -> Array:
    """A Butterworth filter run both ways, so that nothing is delayed. `track` (frames, ...) has no gaps."""
    if cutoff >= rate / 2 or len(track) < 2:
        return track
    padding = min(len(track) - 1, round(3 * rate / cutoff))
    return filtfilt(*_butterworth(order, 2 * cutoff / rate), track, axis=0, padlen=padding)


def smooth_at(track: Array, rate: float, new_rate: float, cutoff: float, order: int) -> Array:
    """`track` (frames, ...) resampled at `new_rate` and low-passed at `cutoff` Hz. Its gaps stay NaN."""
    places = np.arange(int((len(track) - 1) * new_rate / rate + 1e-6) + 1) * rate / new_rate
    result = np.full((len(places), *track.shape[1:]), np.nan)
    for first, end in runs(is_seen(track)):
        start, stop = np.searchsorted(places, [first - 1e-6, end - 1 + 1e-6])
        if end - first > 1 and stop - start > 2:
            known = track[first:end]
            if rate > new_rate:
                known = low_pass(known, rate, 0.4 * new_rate, order)
            resampled = CubicSpline(np.arange(first, end), known)(places[start:stop])
            result[start:stop] = low_pass(resampled, new_rate, cutoff, order)
    return result


def crossing(signal: Array, before: int, level: float) -> float:
    """The fractional index between `before` and the next sample at which `signal` passes `level`."""
    rise = signal[before + 1] - signal[before]
    return before + (min(max(float((level - signal[before]) / rise), 0.0), 1.0) if rise else 0.5)
