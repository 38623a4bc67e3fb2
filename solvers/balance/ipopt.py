"""Handing a `Programme` to IPOPT."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np

from ..arrays import Array
from .sampled import Programme

_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "tol": 1e-3,
    "constr_viol_tol": 1e-4,
    "compl_inf_tol": 1e-3,
    "acceptable_tol": 5e-2,
    "acceptable_constr_viol_tol": 1e-3,
    "acceptable_iter": 5,
    "nlp_scaling_method": "none",
    "mu_init": 1e-2,
    "bound_push": 1e-2,
    "bound_mult_init_method": "mu-based",
    "constr_mult_init_max": 0.0,
    "mumps_permuting_scaling": 0,
    "mumps_scaling": 0,
    "mumps_pivot_order": 0,
    "mumps_mem_percent": 200,
    "mumps_pivtol": 1e-10,
}
_WARM = {"warm_start_init_point": "yes", "mu_init": 1e-4} | {
    f"warm_start_{name}": 1e-4 for name in ("bound_push", "slack_bound_push", "mult_bound_push")
}


@dataclass(frozen=True)
class Point:
    x: Array
    bound_multipliers: Array | None = None
    row_multipliers: Array | None = None


@dataclass(frozen=True)
class Outcome:
    point: Point
    status: str
    iterations: int
    evaluating: float
    """Seconds in the programme's functions."""

    @property
    def converged(self) -> bool:
        return self.status in ("Solve_Succeeded", "Solved_To_Acceptable_Level")


class _Callback(ca.Callback):
    def __init__(self, name: str, inputs: Sequence[int], outputs: Sequence[Any], function: Callable[..., Any]) -> None:
        super().__init__()
        self.inputs, self.outputs, self.function, self.seconds = inputs, outputs, function, 0.0
        self.construct(name, {})

    def get_n_in(self) -> int:
        return len(self.inputs)

    def get_n_out(self) -> int:
        return len(self.outputs)

    def get_sparsity_in(self, index: int) -> ca.Sparsity:
        return ca.Sparsity.dense(self.inputs[index])

    def get_sparsity_out(self, index: int) -> ca.Sparsity:
        shape = self.outputs[index]
        return ca.Sparsity.dense(shape) if isinstance(shape, int) else shape

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Any, results: Any) -> int:
        started = time.perf_counter()
        values = self.function(*(np.frombuffer(argument) if argument else None for argument in arguments))
        for result, value in zip(results, values, strict=True):
            if result:
                np.frombuffer(result)[:] = value
        self.seconds += time.perf_counter() - started
        return 0


def minimise(
    programme: Programme,
    start: Point,
    bounds: Array,
    limits: Array,
    seconds: float,
    iterations: int,
    step: Callable[[], None],
) -> Outcome:
    """`bounds` (2, variables) and `limits` (2, rows) are lower and upper. `step` is called at each iteration."""
    size, rows = len(start.x), programme.rows

    def hessian(x: Array, _: None, weight: Array, multipliers: Array) -> list[Array]:
        step()
        return [programme.hessian(x, weight[0], multipliers)]

    values = _Callback("values", [size], [1, rows], lambda x: (programme.cost(x), programme.constraints(x)))
    derivatives = {
        "grad_f": _Callback("gradient", [size, 0], [1, size], lambda x, _: (programme.cost(x), programme.gradient(x))),
        "jac_g": _Callback(
            "jacobian",
            [size, 0],
            [rows, programme.jacobian_shape.sparsity],
            lambda x, _: (programme.constraints(x), programme.jacobian(x)),
        ),
        "hess_lag": _Callback("hessian", [size, 0, 1, rows], [programme.hessian_shape.sparsity], hessian),
    }
    x = ca.MX.sym("x", size)
    cost, constraints = values(x)
    warm = start.row_multipliers is not None
    options = _OPTIONS | (_WARM if warm else {}) | {"max_wall_time": max(seconds, 0.01), "max_iter": iterations}
    quiet = {"print_time": False, "no_nlp_grad": True, "calc_lam_p": False, "show_eval_warnings": False}
    settings: dict[str, Any] = derivatives | quiet | {"ipopt": options}
    functions: dict[str, Any] = {"x": x, "f": cost, "g": constraints}
    solver: Any = ca.nlpsol("balance", "ipopt", functions, settings)
    multipliers = {"lam_x0": start.bound_multipliers, "lam_g0": start.row_multipliers} if warm else {}
    found = solver(x0=start.x, lbx=bounds[0], ubx=bounds[1], lbg=limits[0], ubg=limits[1], **multipliers)
    point, stats = Point(*(found[name].full().ravel() for name in ("x", "lam_x", "lam_g"))), solver.stats()
    evaluating = sum(callback.seconds for callback in (values, *derivatives.values()))
    return Outcome(point, stats["return_status"], stats["iter_count"], evaluating)
