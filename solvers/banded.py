"""Least squares over time, where each sample is tied only to its neighbours."""

import numpy as np
from scipy.linalg import solveh_banded

from .arrays import Array

SLOPE = np.array([-1.0, 1.0])
CURVATURE = np.array([1.0, -2.0, 1.0])


def roughness(count: int, stencil: Array) -> Array:
    """(3, count): the diagonal and two subdiagonals of D'D, where D applies `stencil` along `count` samples."""
    bands = np.zeros((3, count))
    rows = max(count - len(stencil) + 1, 0)
    for i, first in enumerate(stencil):
        for below, second in enumerate(stencil[i:]):
            bands[below, i : i + rows] += first * second
    return bands


def multiply(bands: Array, values: Array) -> Array:
    """The symmetric matrix with lower `bands` times `values` (count, columns)."""
    product = bands[0, :, None] * values
    for below in range(1, len(bands)):
        product[below:] += bands[below, :-below, None] * values[:-below]
        product[:-below] += bands[below, :-below, None] * values[below:]
    return product


def solve(bands: Array, right: Array) -> Array:
    return solveh_banded(bands, right, lower=True, check_finite=False)


def bridge(values: Array, known: Array, tension: float, fading: float = np.inf) -> Array:
    """`values` (count, columns) with the rows that are not `known` filled by the smoothest curve through the rest.

    The curve leaves each known stretch at its slope, and forgets that slope after about `tension` samples.
    It sinks toward zero over about `fading` samples.
    """
    if not known.any():
        return np.zeros_like(values)
    count = len(values)
    bands = roughness(count, CURVATURE) + roughness(count, SLOPE) / tension**2
    bands[0] += 1 / (tension * fading) ** 2
    fixed = np.where(known[:, None], values, 0.0)
    right = np.where(known[:, None], fixed, -multiply(bands, fixed))
    for below in (1, 2):
        bands[below, :-below] *= ~(known[:-below] | known[below:])
    bands[0, known] = 1.0
    return solve(bands, right)
