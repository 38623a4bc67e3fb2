"""The control space: which cycles serve a velocity, and in what shares (Truong et al. 2010, section III)."""

import numpy as np
from scipy.spatial import Delaunay

from ..arrays import Array, dot

METRIC = np.array([1.0, 0.4, 1.0])
"""Turning counts as the speed that it gives a point 0.4 m from the axis."""
_CELL = 0.13
"""Cycles in one cube of this side, in m/s, count as having one velocity."""
_THIN = 0.06
"""A library that spreads less than this, in m/s, along some direction is flat in that direction."""


def _nearest_on_segments(points: Array, start: Array, end: Array) -> Array:
    along = end - start
    return np.clip(dot(points[:, None] - start, along) / np.maximum(dot(along, along), 1e-18), 0, 1)


def _nearest_on_facets(points: Array, corners: Array) -> tuple[Array, Array]:
    """The facet of `corners` (facets, k, k) nearest to each point, and that nearest spot's barycentric weights."""
    k = corners.shape[1]
    options = []
    for a, b in ((0, 1), (1, 2), (2, 0))[: 3 if k == 3 else 1]:
        weights = np.zeros((len(points), len(corners), k))
        weights[..., b] = _nearest_on_segments(points, corners[:, a], corners[:, b])
        weights[..., a] = 1 - weights[..., b]
        options.append(weights)
    if k == 3:
        sides = np.linalg.pinv(corners[:, 1:] - corners[:, :1])
        within = np.einsum("pfi,fij->pfj", points[:, None] - corners[:, 0], sides)
        weights = np.concatenate([1 - within.sum(axis=2, keepdims=True), within], axis=2)
        options.append(np.where((weights >= 0).all(axis=2, keepdims=True), weights, options[0]))
    weights = np.concatenate(options, axis=1)
    misses = np.einsum("pfk,fki->pfi", weights, np.tile(corners, (len(options), 1, 1))) - points[:, None]
    best = dot(misses, misses).argmin(axis=1)
    return best % len(corners), weights[np.arange(len(points)), best]


class ControlSpace:
    """Delaunay simplices over the cycles' velocities, in as many dimensions as those span."""

    def __init__(self, velocities: Array) -> None:
        self.velocities = velocities
        node_of = np.unique(np.round(velocities * METRIC / _CELL) + 0.0, axis=0, return_inverse=True)[1].ravel()
        members = node_of == np.arange(node_of.max() + 1)[:, None]
        self._shares = members / members.sum(axis=1, keepdims=True)
        self.nodes = self._shares @ velocities
        """The corners of the simplices. Cycles of nearly one velocity share a node, and are mixed evenly."""
        scaled = self.nodes * METRIC
        self._centre = scaled.mean(axis=0)
        axes = np.linalg.svd(scaled - self._centre)[2]
        self._axes = axes[np.ptp(scaled @ axes.T, axis=0) > _THIN]
        self._points = self._project(self.nodes)
        self._mesh = Delaunay(self._points) if len(self._axes) > 1 else None

    def _project(self, velocities: Array) -> Array:
        return (velocities * METRIC - self._centre) @ self._axes.T

    @property
    def simplices(self) -> Array:
        """(n, k): the nodes of each tetrahedron, or of each triangle or segment of a flat library."""
        if self._mesh is not None:
            return self._mesh.simplices
        order = np.argsort(self._points[:, 0]) if len(self._axes) else np.arange(len(self._points))
        return np.column_stack([order[:-1], order[1:]])

    def weights(self, velocities: Array) -> Array:
        """(n, cycles): barycentric weights; for a velocity outside the hull, those of the hull's nearest point."""
        return self._node_weights(self._project(velocities)) @ self._shares

    def _node_weights(self, points: Array) -> Array:
        weights = np.zeros((len(points), len(self._points)))
        if len(self._axes) == 0:
            return weights + 1 / len(self._points)
        if self._mesh is None:
            known, first = np.unique(self._points[:, 0], return_index=True)
            for node, tent in zip(first, np.eye(len(known)), strict=True):
                weights[:, node] = np.interp(points[:, 0], known, tent)
            return weights
        cells = self._mesh.find_simplex(points, tol=1e-9)
        inside, outside = np.flatnonzero(cells >= 0), np.flatnonzero(cells < 0)
        transforms = self._mesh.transform[cells[inside]]
        shares = np.einsum("nij,nj->ni", transforms[:, :-1], points[inside] - transforms[:, -1])
        weights[inside[:, None], self._mesh.simplices[cells[inside]]] = np.column_stack([shares, 1 - shares.sum(1)])
        hull = self._mesh.convex_hull
        for start in range(0, len(outside), 256):
            rows = outside[start : start + 256]
            facets, shares = _nearest_on_facets(points[rows], self._points[hull])
            weights[rows[:, None], hull[facets]] = shares
        return np.maximum(weights, 0)
