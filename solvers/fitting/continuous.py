"""Rotations as Blender's channels, with no flip or jump from one key to the next."""

import warnings

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array, dot, unit


def quaternions(matrices: Array) -> Array:
    """(frames, 4): W, X, Y, Z."""
    values = Rotation.from_matrix(matrices, assume_valid=True).as_quat(canonical=True)[:, [3, 0, 1, 2]]
    values[1:] *= np.cumprod(np.where(dot(values[1:], values[:-1]) < 0, -1, 1))[:, None]
    return values


def _apart(a: Array, b: Array) -> Array:
    return np.abs((a - b + np.pi) % (2 * np.pi) - np.pi).sum(axis=1)


def eulers(matrices: Array, order: str) -> Array:
    """(frames, 3): X, Y, Z, applied in `order`. Of a rotation's two triples, each key takes the nearer to the last."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Gimbal lock")
        first = Rotation.from_matrix(matrices, assume_valid=True).as_euler(order.lower())
    second = first * [1, -1, 1] + np.pi
    crosses = _apart(second[1:], first[:-1]) < _apart(first[1:], first[:-1])
    starts = _apart(second[:1], 0 * first[:1]) < _apart(first[:1], 0 * first[:1])
    chosen = np.where(np.cumsum(np.concatenate([starts, crosses]))[:, None] % 2 == 1, second, first)
    return np.unwrap((chosen + np.pi) % (2 * np.pi) - np.pi, axis=0)[:, [order.index(axis) for axis in "XYZ"]]


def axis_angles(matrices: Array) -> Array:
    """(frames, 4): the angle, then the axis."""
    values = quaternions(matrices)
    axes = unit(values[:, 1:])
    axes[~axes.any(axis=1)] = (0, 1, 0)
    axes[1:] *= np.cumprod(np.where(dot(axes[1:], axes[:-1]) < 0, -1, 1))[:, None]
    return np.column_stack([2 * np.unwrap(np.arctan2(dot(values[:, 1:], axes), values[:, 0])), axes])
