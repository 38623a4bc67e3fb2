"""The programme's derivatives against central differences."""

import numpy as np
import pytest
from scipy import sparse

from footfall.solvers.balance.plan import make_plan
from footfall.solvers.balance.problem import Problem

STEP = 1e-6


@pytest.mark.parametrize("name", ["carry", "zmp-slope", "push-500"])
def test_gradient_jacobian_and_hessian(task, name):
    problem, random = Problem(make_plan(task(name))), np.random.default_rng(4)
    segments, shares = problem.plan.knots.grid(2)
    programme = problem.programme(problem.samples(segments, shares, np.full(len(shares), 0.5)), 300)[0]
    x = problem.start + random.normal(0, 1e-3, len(problem.start))
    multipliers = random.normal(0, 100, programme.rows)

    def matrix(shape, values):
        return sparse.csr_matrix((values, (shape.rows, shape.columns)), shape.sparsity.shape)

    def jacobian(x):
        return matrix(programme.jacobian_shape, programme.jacobian(x))

    def lagrangian_gradient(x):
        return 1e-3 * programme.gradient(x) + jacobian(x).T @ multipliers

    upper = matrix(programme.hessian_shape, programme.hessian(x, 1e-3, multipliers))
    exact = {programme.cost: programme.gradient(x), programme.constraints: jacobian(x)}
    exact[lagrangian_gradient] = upper + sparse.triu(upper, 1).T
    for numbers in vars(problem.numbers).values():
        way = np.zeros(len(x))
        way[numbers] = random.normal(size=numbers.shape)
        for function, derivative in exact.items():
            differences = (function(x + STEP * way) - function(x - STEP * way)) / (2 * STEP)
            assert derivative @ way == pytest.approx(differences, rel=1e-4, abs=1e-6 * np.abs(differences).max() + 1e-5)
