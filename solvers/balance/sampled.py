"""A programme that is a sum over samples of a spline, with exact derivatives. It knows nothing of bodies.

Each sample goes through three functions: control points and durations to states, states to measures, and
measures to a cost and constraints. CasADi differentiates each once, for one sample, and the chain rule joins
them here. That builds in a second what differentiating the whole programme builds in minutes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from ..arrays import Array
from .splines import basis


class Batch:
    """A function of dense vectors, run on many rows at once with no copying through Python."""

    def __init__(self, function: ca.Function, count: int) -> None:
        self._mapped = function.map(count)
        self._buffer: Any
        self._buffer, self._run = self._mapped.buffer()
        self._inputs = [np.zeros((count, function.nnz_in(i))) for i in range(function.n_in())]
        self._outputs = [np.zeros((count, function.nnz_out(i))) for i in range(function.n_out())]
        self._places = [np.array(function.sparsity_out(i).find(), int) for i in range(function.n_out())]
        self._dense = [np.zeros((count, *function.size_out(i)[::-1])) for i in range(function.n_out())]
        for index, array in enumerate(self._inputs):
            self._buffer.set_arg(index, array.reshape(-1).data)
        for index, array in enumerate(self._outputs):
            self._buffer.set_res(index, array.reshape(-1).data)

    def __call__(self, *inputs: Array, pattern: bool = False) -> list[Array]:
        """(count, rows, columns) for each output, valid until the next call; ones where not always 0 for `pattern`."""
        if not pattern:
            for array, values in zip(self._inputs, inputs, strict=True):
                array[:] = values
            self._run()
        for dense, places, values in zip(self._dense, self._places, self._outputs, strict=True):
            dense.reshape(len(dense), -1)[:, places] = 1.0 if pattern else values
        return [dense.swapaxes(1, 2) for dense in self._dense]


@dataclass(frozen=True)
class Link:
    """A function `(inputs, parameters)`, its Jacobian, and a weighted sum of its Hessians."""

    value: ca.Function
    jacobian: ca.Function
    hessian: ca.Function

    @classmethod
    def of(cls, inputs: ca.SX, parameters: ca.SX, outputs: ca.SX) -> "Link":
        outputs, weights = ca.cse(outputs), ca.SX.sym("weights", outputs.numel())
        return cls(
            ca.Function("value", [inputs, parameters], [outputs]),
            ca.Function("jacobian", [inputs, parameters], [ca.jacobian(outputs, inputs)]),
            ca.Function("hessian", [inputs, parameters, weights], [ca.hessian(ca.dot(weights, outputs), inputs)[0]]),
        )

    def batches(self, count: int) -> tuple[Batch, Batch, Batch]:
        return Batch(self.value, count), Batch(self.jacobian, count), Batch(self.hessian, count)


@dataclass(frozen=True)
class Samples:
    """A sample's own variables are four control points, five durations, and then its extras."""

    variables: Array
    """(samples, own): the programme's variable behind each."""
    offsets: Array
    """(samples, own): added to it."""
    fractions: Array
    """(samples, 5): each nearby segment's length over its stage's duration."""
    shares: Array
    parameters: Array
    kinds: Array
    """(samples,): which of the outer functions applies."""
    wanted: Array
    """(samples, most rows): which of its rows are constraints there."""


class _Scatter:
    """Sums dense blocks into the nonzeros of one sparse matrix."""

    def __init__(self, rows: Array, columns: Array, used: Array, shape: tuple[int, ...]) -> None:
        self._used = np.flatnonzero(used)
        keys, self._slots = np.unique((columns * shape[0] + rows).ravel()[self._used], return_inverse=True)
        self.rows, self.columns = keys % shape[0], keys // shape[0]
        starts = np.searchsorted(self.columns, np.arange(shape[1] + 1))
        self.sparsity = ca.Sparsity(shape[0], shape[1], starts.tolist(), self.rows.tolist())

    def __call__(self, blocks: Array) -> Array:
        return np.bincount(self._slots, blocks.ravel()[self._used], len(self.rows))


class Programme:
    """The cost is `(x - centre) @ quadratic @ (x - centre) + linear @ x` plus each sample's first output.

    The samples' other outputs, in order, are the constraints. An outer function takes the measures and then the
    sample's durations and extras.
    """

    def __init__(
        self, inner: Link, outers: Sequence[Link], samples: Samples, quadratic: Array, centre: Array, linear: Array
    ) -> None:
        self.samples, self.quadratic, self.centre, self.linear = samples, quadratic, centre, linear
        count, size = len(samples.kinds), len(centre)
        self._freedoms, self._measures = inner.value.numel_in(0) // 3, inner.value.numel_out(0)
        self._basis, self._inner = Batch(basis(), count), inner.batches(count)
        members = [np.flatnonzero(samples.kinds == kind) for kind in range(len(outers))]
        self._outers = [(at, link.batches(len(at))) for at, link in zip(members, outers, strict=True) if len(at)]
        self._is_row = samples.wanted
        self.rows, self._x = int(self._is_row.sum()), np.full(size, np.nan)

    def _load_pattern(self) -> None:
        """Fills the derivatives with ones wherever they may be other than 0, until the next evaluation."""
        self._x = np.full(len(self.centre), np.nan)
        self._evaluate(self.centre)
        self._differentiate(pattern=True)
        self._x = np.full(len(self.centre), np.nan)

    @cached_property
    def jacobian_shape(self) -> _Scatter:
        self._load_pattern()
        rows = np.cumsum(self._is_row).reshape(len(self._is_row), -1, 1) - 1
        used = (self._slopes[:, 1:] != 0) & self._is_row[..., None]
        return _Scatter(rows, self.samples.variables[:, None], used, (self.rows, len(self.centre)))

    @cached_property
    def hessian_shape(self) -> _Scatter:
        self._load_pattern()
        own = self.samples.variables
        used = (self._curvatures(np.ones_like(self._values), pattern=True) != 0) & (own[:, :, None] <= own[:, None])
        firsts, seconds = (
            np.append(np.broadcast_to(a, used.shape), b)
            for a, b in zip((own[:, :, None], own[:, None]), self._pairs, strict=True)
        )
        return _Scatter(firsts, seconds, np.append(used, np.ones(len(self._pairs[0]), bool)), self.quadratic.shape)

    @cached_property
    def _pairs(self) -> tuple[Array, ...]:
        return np.nonzero(np.triu(self.quadratic))

    def _evaluate(self, x: Array) -> None:
        if np.array_equal(x, self._x):
            return
        samples, split = self.samples, 4 * self._freedoms
        own = x[samples.variables] + samples.offsets
        self._x, self._differentiated, self._controls = x.copy(), False, own[:, :split].reshape(len(own), 4, -1)
        weights, first, second = self._basis(own[:, split : split + 5] * samples.fractions, samples.shares[:, None])
        scale = samples.fractions[:, None, None]
        self._weights, self._first = weights.reshape(-1, 3, 4), first.reshape(-1, 3, 4, 5) * scale
        self._second = second.reshape(-1, 3, 4, 5, 5) * scale[..., None] * scale[:, None]
        self._states = (self._weights @ self._controls).reshape(len(own), -1)
        self._inputs = np.hstack([self._inner[0](self._states, samples.parameters)[0][..., 0], own[:, split:]])
        self._values = np.zeros((len(own), self._is_row.shape[1] + 1))
        for at, (value, _, _) in self._outers:
            found = value(self._inputs[at], samples.parameters[at])[0][..., 0]
            self._values[at, : found.shape[1]] = found

    def _spread(self, by_state: Array, pattern: bool) -> Array:
        """From derivatives by the states and the extras, (samples, rows, ...), to those by own variables."""
        (count, rows, _), n = by_state.shape, self._freedoms
        weights = np.ones_like(self._weights) if pattern else self._weights
        spread = np.empty((count, rows, self.samples.variables.shape[1]))
        by_control = weights.swapaxes(1, 2)[:, None] @ by_state[..., : 3 * n].reshape(count, rows, 3, n)
        spread[..., : 4 * n], spread[..., 4 * n :] = by_control.reshape(count, rows, -1), by_state[..., 3 * n :]
        spread[..., 4 * n : 4 * n + 5] += by_state[..., : 3 * n] @ self._by_duration
        return spread

    def _differentiate(self, pattern: bool = False) -> None:
        if self._differentiated:
            return
        count, parameters = len(self._values), self.samples.parameters
        by_duration = (self._controls.swapaxes(1, 2)[:, None] @ self._first).reshape(count, -1, 5)
        self._by_duration = np.ones_like(by_duration) if pattern else by_duration
        self._inner_slopes = self._inner[1](self._states, parameters, pattern=pattern)[0]
        self._outer_slopes = np.zeros((*self._values.shape, self._inputs.shape[1]))
        for at, (_, jacobian, _) in self._outers:
            found = jacobian(self._inputs[at], parameters[at], pattern=pattern)[0]
            self._outer_slopes[at, : found.shape[1]] = found
        self._slopes, self._differentiated = self._spread(self._inward(self._outer_slopes), pattern), True

    def _inward(self, by_input: Array) -> Array:
        """From derivatives by the measures and the extras to those by the states and the extras."""
        m = self._measures
        return np.concatenate([by_input[..., :m] @ self._inner_slopes, by_input[..., m:]], axis=2)

    def _curvatures(self, multipliers: Array, pattern: bool = False) -> Array:
        """(samples, own, own): the Hessian of each sample's outputs, weighted by `multipliers`."""
        count, n, parameters = len(multipliers), self._freedoms, self.samples.parameters
        outer = np.empty((count, self._inputs.shape[1], self._inputs.shape[1]))
        for at, (value, _, hessian) in self._outers:
            width = value(pattern=True)[0].shape[1]
            outer[at] = hessian(self._inputs[at], parameters[at], multipliers[at, :width], pattern=pattern)[0]
        blocks = self._inward(self._inward(outer).swapaxes(1, 2))
        pulls = (multipliers[:, None] @ self._outer_slopes)[..., : self._measures]
        blocks[:, : 3 * n, : 3 * n] += self._inner[2](self._states, parameters, pulls[:, 0], pattern=pattern)[0]
        blocks = self._spread(self._spread(blocks, pattern).swapaxes(1, 2), pattern)
        pulls = (pulls @ self._inner_slopes).reshape(count, 3, n)
        mixed = np.einsum("skn,skjd->sjnd", pulls, self._first).reshape(count, 4 * n, 5)
        timed = np.einsum("skj,skjde->sde", pulls @ self._controls.swapaxes(1, 2), self._second)
        controls, durations = slice(4 * n), slice(4 * n, 4 * n + 5)
        blocks[:, controls, durations] += 1.0 if pattern else mixed
        blocks[:, durations, controls] += 1.0 if pattern else mixed.swapaxes(1, 2)
        blocks[:, durations, durations] += 1.0 if pattern else timed
        return blocks

    def cost(self, x: Array) -> float:
        self._evaluate(x)
        return float(
            self._values[:, 0].sum() + (x - self.centre) @ self.quadratic @ (x - self.centre) + self.linear @ x
        )

    def constraints(self, x: Array) -> Array:
        self._evaluate(x)
        return self._values[:, 1:][self._is_row]

    def gradient(self, x: Array) -> Array:
        self._evaluate(x)
        self._differentiate()
        sampled = np.bincount(self.samples.variables.ravel(), self._slopes[:, 0].ravel(), len(x))
        return sampled + 2 * self.quadratic @ (x - self.centre) + self.linear

    def jacobian(self, x: Array) -> Array:
        """The nonzeros of `jacobian_shape`."""
        shape = self.jacobian_shape
        self._evaluate(x)
        self._differentiate()
        return shape(self._slopes[:, 1:])

    def hessian(self, x: Array, cost_weight: float, multipliers: Array) -> Array:
        """The nonzeros of `hessian_shape`: the upper half of the Lagrangian's."""
        shape = self.hessian_shape
        self._evaluate(x)
        self._differentiate()
        weights = np.zeros_like(self._values)
        weights[:, 0], weights[:, 1:][self._is_row] = cost_weight, multipliers
        return shape(np.append(self._curvatures(weights), 2 * cost_weight * self.quadratic[self._pairs]))
