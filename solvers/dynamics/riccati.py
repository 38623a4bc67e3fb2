"""The backward pass of differential dynamic programming, with gaps and an optional cyclic boundary.

In a cycle the first state is unknown and the last must wrap onto it. So the value function is carried as a
quadratic in both the node's state and the first state, and the first state is chosen when the pass arrives there.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from ..arrays import Array


@dataclass(frozen=True)
class Expansion:
    """A problem to second order about a trajectory. `z` is a node's state followed by its control."""

    following: Array
    """(nodes, states): where each node's step ends."""
    transitions: Array
    """(nodes, states, z)"""
    gradients: Array
    """(nodes + 1, z). The last node has no control, and those entries are ignored."""
    hessians: Array
    """(nodes + 1, z, z)"""


@dataclass(frozen=True)
class Seam:
    """The cost `pull @ gap + gap @ (stiffness * gap) / 2`, with `gap = last - wrap @ first - shift`."""

    wrap: Array
    shift: Array
    stiffness: Array
    pull: Array

    def gap(self, states: Array) -> Array:
        return states[-1] - self.wrap @ states[0] - self.shift

    def cost(self, gap: Array) -> float:
        return float(gap @ (self.pull + self.stiffness * gap / 2))


@dataclass(frozen=True)
class Policy:
    """A full step, and the feedback that holds a rollout to it."""

    steps: Array
    """(nodes + 1, z)"""
    gains: Array
    """(nodes, controls, states)"""
    slope: float
    curvature: float

    def expected(self, length: float) -> float:
        """The model's change of cost for a step of `length`."""
        return length * (self.slope + length * self.curvature / 2)


def _inverse_root(matrix: Array) -> Array:
    """W such that `W.T @ W` is the inverse of `matrix`."""
    root, fault = dpotrf(matrix, lower=True)
    if fault or not np.isfinite(root[-1, -1]):
        raise np.linalg.LinAlgError("not positive definite")
    return dtrtri(root, lower=True)[0]


def backward(model: Expansion, states: Array, damping: Array, seam: Seam | None) -> Policy:
    """The step that minimises the model plus `damping` (z,) on its square. Raises `LinAlgError` if none does."""
    nodes, n, size = model.transitions.shape
    gaps = model.following - states[1:]
    value = model.hessians[-1, :n, :n] + np.diag(damping[:n])
    # The first column is the value's gradient; the others are that gradient's derivatives by the first state.
    linear = model.gradients[-1, :n, None].copy()
    if seam:
        tension, coupling = seam.pull + seam.stiffness * seam.gap(states), seam.stiffness[:, None] * seam.wrap
        value += np.diag(seam.stiffness)
        linear = np.column_stack([linear[:, 0] + tension, -coupling])
        first: Array = seam.wrap.T @ np.column_stack([-tension, coupling])
    laws = np.empty((nodes, size - n, n + linear.shape[1]))
    for node in reversed(range(nodes)):
        transition = model.transitions[node]
        if seam:
            first[:, 0] += gaps[node] @ linear[:, 1:]
        linear[:, 0] += value @ gaps[node]
        square = transition.T @ (value @ transition)
        square += model.hessians[node]
        square.flat[:: size + 1] += damping
        linear = transition.T @ linear
        linear[:, 0] += model.gradients[node]
        root = _inverse_root(square[n:, n:])
        by_state, by_rest = root @ square[n:, :n], root @ linear[n:]
        laws[node, :, :n], laws[node, :, n:] = -root.T @ by_state, -root.T @ by_rest
        value = square[:n, :n] - by_state.T @ by_state
        value = (value + value.T) / 2
        linear = linear[:n] - by_state.T @ by_rest
        if seam:
            first -= by_rest[:, 1:].T @ by_rest

    steps, start = np.zeros((nodes + 1, size)), np.ones(1)
    if seam:
        root = _inverse_root(value + linear[:, 1:] + linear[:, 1:].T + first[:, 1:])
        steps[0, :n] = -root.T @ (root @ (linear[:, 0] + first[:, 0]))
        start = np.append(1.0, steps[0, :n])
    for node in range(nodes):
        steps[node, n:] = laws[node] @ np.concatenate([steps[node, :n], start])
        steps[node + 1, :n] = model.transitions[node] @ steps[node] + gaps[node]
    slope = np.vdot(model.gradients, steps)
    curvature = np.vdot(steps, model.hessians @ steps[..., None])
    if seam:
        opening = steps[-1, :n] - seam.wrap @ steps[0, :n]
        slope, curvature = slope + tension @ opening, curvature + opening @ (seam.stiffness * opening)
    return Policy(steps, laws[:, :, :n], float(slope), float(curvature))
