"""Bringing a first guess near to its constraints by damped least squares, at a fraction of IPOPT's cost a step."""

import numpy as np
from scipy import linalg, sparse

from ..arrays import Array
from .sampled import Programme

_STIFFNESS = (1e2, 1e2, 1e3, 1e3, 1e3, 1e4, 1e4, 1e4)
_ROOM = 0.01
"""Inequalities are approached this far inside, where an interior-point method likes to start."""


def _inside(limits: Array) -> Array:
    room = np.minimum(_ROOM, (limits[1] - limits[0]) / 4)
    return limits + [room, -room]


def approach(programme: Programme, x: Array, bounds: Array, limits: Array, held: Array) -> Array:
    """A point that trades the quadratic cost against the violations. The variables `held` stay as they are."""
    free = bounds[0] < bounds[1]
    x, shape = np.where(free, x, bounds[0]), programme.jacobian_shape
    free[held] = False
    bounds, limits = _inside(bounds), _inside(limits)

    def violations(x: Array) -> tuple[Array, Array]:
        rows = programme.constraints(x)
        return rows - np.clip(rows, *limits), 5 * free * (x - np.clip(x, *bounds))

    def merit(x: Array, stiffness: float) -> float:
        away = x - programme.centre
        return float(away @ programme.quadratic @ away + stiffness * sum(v @ v for v in violations(x)))

    for stiffness in _STIFFNESS:
        (rows, own), before = violations(x), merit(x, stiffness)
        slopes = sparse.csr_matrix((programme.jacobian(x), (shape.rows, shape.columns)), (len(rows), len(x)))
        slopes = slopes[(rows != 0) | (limits[0] == limits[1])]
        normal = programme.quadratic + stiffness * ((slopes.T @ slopes).toarray() + np.diag(25.0 * (own != 0)))
        pull = programme.quadratic @ (x - programme.centre)
        pull += stiffness * (slopes.T @ rows[(rows != 0) | (limits[0] == limits[1])] + 5 * own)
        step = np.zeros(len(x))
        step[free] = -linalg.cho_solve(
            linalg.cho_factor(normal[np.ix_(free, free)] + 0.1 * np.eye(free.sum())), pull[free]
        )
        x = next((x + share * step for share in (1, 0.5, 0.2, 0.05) if merit(x + share * step, stiffness) < before), x)
    return x
