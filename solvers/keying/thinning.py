"""The few keys whose Bézier curves stay within a tolerance of a value on every frame."""

import numpy as np

from ..arrays import Array


def slopes_of(values: Array, cyclic: bool = False) -> Array:
    """The change a frame of `values` (frames, components). A loop's two ends get the same."""
    slopes = np.gradient(values, axis=0, edge_order=2 if len(values) > 2 else 1)
    if len(values) > 4:
        slopes[2:-2] = (8 * (values[3:-1] - values[1:-3]) - (values[4:] - values[:-4])) / 12
    if cyclic:
        slopes[[0, -1]] = (values[1] - values[0] + values[-1] - values[-2]) / 2
    # Where a value comes to rest or sets off, the curve must not overshoot into the still stretch.
    steps = np.abs(np.diff(values, axis=0))
    slopes[1:-1] *= np.minimum(steps[1:], steps[:-1]) > 1e-3 * np.maximum(steps[1:], steps[:-1])
    return slopes


def through(keys: Array, values: Array, slopes: Array) -> Array:
    """Every frame's value on the cubic curves between the frames `keys`, which include both ends."""
    frames = np.arange(len(values))
    before = np.minimum(np.searchsorted(keys, frames, side="right") - 1, len(keys) - 2)
    start, end = keys[before], keys[before + 1]
    length = (end - start)[:, None]
    t = (frames - start)[:, None] / length
    eased = t * t * (3 - 2 * t)
    handles = length * t * (1 - t) * ((1 - t) * slopes[start] - t * slopes[end])
    return values[start] * (1 - eased) + values[end] * eased + handles


def thin(values: Array, slopes: Array, kept: Array, tolerance: float, drift: Array | None = None) -> Array:
    """The frames to key: those `kept`, both ends, and as many more as hold the error within `tolerance`.

    `drift` (frames,) limits by how much the error may change from one frame to the next.
    """
    keyed = np.zeros(len(values), bool)
    keyed[[0, -1]] = keyed[kept] = True
    while True:
        keys = np.flatnonzero(keyed)
        errors = through(keys, values, slopes) - values
        sizes = np.linalg.norm(errors, axis=1)
        faults = sizes / tolerance
        if drift is not None:
            changes = np.linalg.norm(np.diff(errors, axis=0), axis=1) / np.maximum(drift[1:], drift[:-1])
            faults[:-1] = np.maximum(faults[:-1], changes)
        spans = np.flatnonzero((np.maximum.reduceat(faults, keys[:-1]) > 1) & (np.diff(keys) > 1))
        if not len(spans):
            return keys
        # Halfway between a span's middle and its worst frame leaves fewer keys than either.
        worst = np.lexsort((-sizes, np.cumsum(keyed)))[keys[spans]]
        splits = np.round((worst + (keys[spans] + keys[spans + 1]) / 2) / 2).astype(int)
        keyed[np.clip(splits, keys[spans] + 1, keys[spans + 1] - 1)] = True
