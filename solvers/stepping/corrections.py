"""Stances as on and off switches, which is how a user edits them."""

import numpy as np

from ..arrays import Array


def switches(spans: Array, start: float) -> Array:
    """(n, 2): the times, from `start` on, at which `spans` begin and end, each with the state that follows."""
    keys = [
        (max(time, start), state) for span in spans for time, state in zip(span, (1, 0), strict=True) if time < np.inf
    ]
    if not keys or keys[0][0] > start:
        keys.insert(0, (start, 0))
    return np.array(keys, dtype=float)


def spans_of(keys: Array) -> Array:
    """(n, 2) spans from `keys` (n, 2) of time and state, in any order. The first state holds from the start."""
    keys = keys[np.argsort(keys[:, 0], kind="stable")]
    states = np.concatenate([[False], keys[:, 1] >= 0.5, [False]])
    times = np.concatenate([[-np.inf], keys[1:, 0], [np.inf]])
    return times[np.flatnonzero(np.diff(states))].reshape(-1, 2)


def within_clip(spans: Array, duration: float) -> Array:
    """`spans` without those outside a clip, and with each end that is outside it made infinite."""
    spans = spans[(spans[:, 1] > 0) & (spans[:, 0] < duration) & (spans[:, 1] > spans[:, 0])]
    return np.where(spans <= 0, -np.inf, np.where(spans > duration, np.inf, spans))


def fit_ends(stances: Array, heel: Array, toe: Array) -> tuple[Array, Array]:
    """The heel's and the toe's spans made to agree with one foot's `stances`: inside them, and reaching their ends."""
    fitted: tuple[list[Array], list[Array]] = ([], [])
    for contact, off in stances:
        parts = [np.clip(spans[(spans[:, 1] > contact) & (spans[:, 0] < off)], contact, off) for spans in (heel, toe)]
        if not any(len(part) for part in parts):
            parts = [np.array([[contact, off]])] * 2
        both = np.concatenate(parts)
        for found, part in zip(fitted, parts, strict=True):
            found.extend(np.where(part == both.min(), contact, np.where(part == both.max(), off, part)))
    return np.reshape(fitted[0], (-1, 2)), np.reshape(fitted[1], (-1, 2))
