"""Array types, and the few operations on signals that every solver needs."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


def unit(vectors: Array) -> Array:
    """`vectors` (..., n) at length one. A zero vector stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-12)


def dot(a: Array, b: Array) -> Array:
    """Dot products along the last axis."""
    return np.einsum("...i,...i->...", a, b)


def smoothstep(x: Array) -> Array:
    """0 below 0, 1 above 1, and between them a ramp whose first two derivatives vanish at both ends."""
    x = np.clip(x, 0.0, 1.0)
    return x**3 * (10 + x * (6 * x - 15))


def soft_positive(x: Array, width: float) -> Array:
    """`max(x, 0)` with its corner rounded between `-width` and `width`."""
    return np.where(x > width, x, np.clip(x + width, 0, None) ** 2 / (4 * width))


def resample(at: Array, known: Array, values: Array) -> Array:
    """Linear interpolation of `values` (n, ...), given at the rising `known` (n,), held at both ends."""
    place = np.interp(at, known, np.arange(len(known)))
    before = np.minimum(place.astype(int), max(len(known) - 2, 0))
    share = (place - before).reshape(place.shape + (1,) * (values.ndim - 1))
    return values[before] * (1 - share) + values[np.minimum(before + 1, len(known) - 1)] * share
