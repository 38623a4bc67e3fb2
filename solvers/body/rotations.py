"""Rotation matrices (..., 3, 3) over any leading axes. They act on column vectors."""

import numpy as np
from scipy.spatial.transform import Rotation

from ..arrays import Array, dot, unit

X, Y, Z = np.eye(3)


def from_vector(vectors: Array) -> Array:
    """Matrices from rotation vectors (..., 3)."""
    return Rotation.from_rotvec(np.array(vectors, float).reshape(-1, 3)).as_matrix().reshape(*vectors.shape, 3)


def to_vector(matrices: Array) -> Array:
    """Rotation vectors (..., 3), at most pi long."""
    flat = np.array(matrices, float).reshape(-1, 3, 3)
    return Rotation.from_matrix(flat, assume_valid=True).as_rotvec().reshape(matrices.shape[:-1])


def about(axis: Array, angles: Array | float) -> Array:
    """Rotations by `angles` (...) about the unit vector `axis`."""
    return from_vector(np.asarray(angles, float)[..., None] * axis)


def inverse(matrices: Array) -> Array:
    return np.swapaxes(matrices, -1, -2)


def turn(matrices: Array, vectors: Array) -> Array:
    """`vectors` (..., 3) rotated by `matrices`."""
    return np.einsum("...ij,...j->...i", matrices, vectors)


def between(start: Array, end: Array) -> Array:
    """The smallest rotations that take the directions `start` to `end`; opposite ones turn about a normal."""
    start, end = unit(start), unit(end)
    axis = np.cross(start, end)
    sine = np.linalg.norm(axis, axis=-1, keepdims=True)
    any_normal = np.cross(start, np.where(np.abs(start[..., :1]) < 0.9, X, Y))
    axis = unit(np.where(sine > 1e-9, axis, any_normal))
    return from_vector(axis * np.arctan2(sine, dot(start, end)[..., None]))


def frame(up: Array, left: Array) -> Array:
    """The rotation whose Z is along `up` and whose Y is as near to `left` as that allows."""
    z = unit(up)
    x = unit(np.cross(left, z))
    return np.stack([x, np.cross(z, x), np.broadcast_to(z, x.shape)], axis=-1)


def mix(start: Array, end: Array, share: Array | float) -> Array:
    """The rotation `share` (...) of the way from `start` to `end`."""
    return start @ from_vector(to_vector(inverse(start) @ end) * np.asarray(share)[..., None])


def heading(matrices: Array) -> Array:
    """The angle about Z of a frame, read from its Y axis so that it holds however far the frame pitches."""
    return np.arctan2(-matrices[..., 0, 1], matrices[..., 1, 1])
