"""Bringing a first guess near to its constraints by damped least squares, at a fraction of IPOPT's cost a step."""

import numpy as np
from scipy import linalg, sparse

from ..arrays import Array
from .sampled import Programme

_STIFFNESS = (1e1, 1e2, 1e2, 1e3, 1e3, 1e3, 1e4, 1e4, 1e4, 1e4)
_ROOM = 0.02
"""Inequalities are approached this far inside, where an interior-point method likes to start."""
_BOUND = 5.0
"""The weight of a variable's bound against a row's."""
_SHARES = 0.5 ** np.arange(9)
_GUESSES = 4
"""Of which rows a step will leave violated."""


def _inside(limits: Array) -> Array:
    room = np.minimum(_ROOM, (limits[1] - limits[0]) / 2)
    return limits + [room, -room]


def _step(quadratic: Array, pull: Array, slopes: sparse.csr_matrix, rows: Array, limits: Array) -> Array:
    """Minimises the quadratic plus the squared violations of the linearised rows."""

    def excess(step: Array) -> Array:
        moved = rows + slopes @ step
        return moved - np.clip(moved, *limits)

    def model(step: Array) -> float:
        return float(step @ (quadratic @ step + 2 * pull) + np.sum(excess(step) ** 2))

    step = np.zeros(len(pull))
    for _ in range(_GUESSES):
        over = excess(step)
        active = slopes[(over != 0) | (limits[1] - limits[0] < 1e-9)]
        factor = linalg.cho_factor(quadratic + (active.T @ active).toarray(), overwrite_a=True, check_finite=False)
        change = -linalg.cho_solve(factor, quadratic @ step + pull + slopes.T @ over, check_finite=False)
        step = min((step + share * change for share in _SHARES), key=model)
        if np.array_equal(excess(step) != 0, over != 0):
            break
    return step


def approach(programme: Programme, x: Array, bounds: Array, limits: Array, held: Array) -> Array:
    """A point that trades the quadratic cost against the violations. The variables `held` stay as they are."""
    free = bounds[0] < bounds[1]
    x, shape = np.where(free, x, bounds[0]), programme.jacobian_shape
    free[held] = False
    limits = np.hstack([_inside(limits), _BOUND * _inside(bounds[:, free])])
    quadratic, own = programme.quadratic[np.ix_(free, free)], _BOUND * sparse.identity(free.sum())

    def rows(x: Array) -> Array:
        return np.concatenate([programme.constraints(x), _BOUND * x[free]])

    def merit(x: Array, stiffness: float) -> float:
        away, values = x - programme.centre, rows(x)
        return float(away @ programme.quadratic @ away / stiffness + np.sum((values - np.clip(values, *limits)) ** 2))

    damping = 0.02
    for stiffness in _STIFFNESS:
        before, values = merit(x, stiffness), rows(x)
        slopes = sparse.csc_matrix((programme.jacobian(x), (shape.rows, shape.columns)), (programme.rows, len(x)))
        pull = (programme.quadratic @ (x - programme.centre))[free] / stiffness
        damped, step = quadratic / stiffness + damping * np.eye(len(pull)), np.zeros(len(x))
        step[free] = _step(damped, pull, sparse.vstack([slopes[:, free], own], "csr"), values, limits)
        share = next((share for share in _SHARES if merit(x + share * step, stiffness) < before), 0.0)
        x, damping = x + share * step, damping * (0.4 if share == 1 else 4.0)
    return np.clip(x, *bounds)
