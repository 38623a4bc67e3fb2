"""A body's nodes and costs, as a problem for the solver. Steps are by semi-implicit Euler, as Crocoddyl's are."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass

import numpy as np

from ..arrays import Array
from .contacts import ROWS, Dynamics, Node
from .model import ACTUATED, DOF, FLOATING, Model
from .riccati import Expansion
from .signals import READINGS, SIGNAL, Ground, Signals

STATES = 2 * DOF
_Z = STATES + ACTUATED
_DERIVED = SIGNAL["centre"].start


@dataclass(frozen=True)
class Cost:
    """The weighted squares of how far a signal is outside a band. Arrays broadcast to (nodes + 1, its size)."""

    name: str
    signal: str
    weights: Array
    low: Array | float = 0.0
    high: Array | float | None = None
    """`low` if not given, which makes that a target."""

    def excess(self, readings: Array) -> Array:
        values = readings[:, SIGNAL[self.signal]]
        return values - (self.low if self.high is None else np.clip(values, self.low, self.high))

    def total(self, readings: Array) -> float:
        return float(np.sum(self.weights * self.excess(readings) ** 2))


class Engine:
    """A model's compiled functions, which any number of problems may share."""

    def __init__(self, model: Model) -> None:
        self.model, self.dynamics, self.signals = model, Dynamics(model), Signals(model)


def integrate(node: Node, state: Array, outcome: Array) -> Array:
    """The next state. It is linear, so it also takes the derivatives of `state` and `outcome` to its own."""
    velocity = state[DOF:] + (node.duration or 1.0) * outcome[:DOF]
    return np.concatenate([state[:DOF] + node.duration * velocity, velocity])


class Shooting:
    def __init__(self, engine: Engine, nodes: Sequence[Node], costs: Sequence[Cost], ground: Ground) -> None:
        self.engine, self.nodes, self.costs, self.ground = engine, nodes, costs, ground
        size, gravity = engine.model.body.leg, nodes[0].gravity
        torque = engine.model.mass * gravity * size
        scales = np.repeat(
            [size, 1, 3 * np.sqrt(gravity * size), 3 * np.sqrt(gravity / size), torque], [3, 39, 3, 39, 36]
        )
        self.damping = scales**-2.0 / len(nodes)
        self.outcomes = np.zeros((len(nodes) + 1, DOF + ROWS))
        self._given = [np.append(node.prints, astuple(ground)) for node in (*nodes, nodes[-1])]
        self._about = np.zeros((len(nodes), _Z))
        self._expected = np.zeros((len(nodes), DOF + ROWS))
        self._slopes = np.zeros((len(nodes) + 1, DOF + ROWS, _Z))

    def read(self, states: Array, controls: Array) -> Array:
        """(nodes + 1, READINGS) for the trajectory that was last expanded or rolled out."""
        values = self.engine.signals.values
        derived = [values(*parts) for parts in zip(states, self.outcomes[:, DOF:], self._given, strict=True)]
        return np.hstack([states, np.vstack([controls, np.zeros(ACTUATED)]), self.outcomes, derived])

    def cost(self, states: Array, controls: Array) -> float:
        readings = self.read(states, controls)
        return sum(cost.total(readings) for cost in self.costs)

    def advance(self, node: int, state: Array, control: Array) -> tuple[Array, Array]:
        held, dynamics = self.nodes[node], self.engine.dynamics
        matrix, bias = dynamics.system(held, state)
        if held.duration:
            # An error of second order in a torque would fling a toe, so apply the one that the expected outcome needs.
            expected = self._expected[node] + self._slopes[node] @ (
                np.concatenate([state, control]) - self._about[node]
            )
            control = matrix[FLOATING:DOF] @ expected[held.unknowns] + bias[FLOATING:DOF]
        self.outcomes[node] = dynamics.respond(held, matrix, bias, control)
        return control, integrate(held, state, self.outcomes[node])

    def expand(self, states: Array, controls: Array) -> Expansion:
        count, identity = len(self.nodes), np.eye(STATES, _Z)
        following, transitions = np.empty((count, STATES)), np.empty((count, STATES, _Z))
        for index, node in enumerate(self.nodes):
            outcome, slopes = self.engine.dynamics.linearise(node, states[index], controls[index])
            self.outcomes[index], self._expected[index], self._slopes[index] = outcome, outcome, slopes
            following[index], transitions[index] = (
                integrate(node, states[index], outcome),
                integrate(node, identity, slopes),
            )
        self._about = np.hstack([states[:-1], controls])
        return Expansion(following, transitions, *self._gauss_newton(states, self.read(states, controls)))

    def _gauss_newton(self, states: Array, readings: Array) -> tuple[Array, Array]:
        pulls, curvatures = np.zeros((2, len(states), READINGS))
        for cost in self.costs:
            excess = cost.excess(readings)
            pulls[:, SIGNAL[cost.signal]] += 2 * cost.weights * excess
            curvatures[:, SIGNAL[cost.signal]] += 2 * cost.weights * (1 if cost.high is None else excess != 0)
        gradients, hessians = pulls[:, :_Z].copy(), np.empty((len(states), _Z, _Z))
        for index, (state, slopes) in enumerate(zip(states, self._slopes, strict=True)):
            used = np.flatnonzero(curvatures[index, _Z:])
            direct, derived = used[used < _DERIVED - _Z], used[used >= _DERIVED - _Z] - (_DERIVED - _Z)
            partial = self.engine.signals.slopes(state, self.outcomes[index, DOF:], self._given[index])[derived]
            jacobian = np.vstack([slopes[direct], partial[:, STATES:] @ slopes[DOF:]])
            jacobian[len(direct) :, :STATES] += partial[:, :STATES]
            gradients[index] += pulls[index, _Z + used] @ jacobian
            jacobian *= np.sqrt(curvatures[index, _Z + used])[:, None]
            np.matmul(jacobian.T, jacobian, out=hessians[index])
            hessians[index].flat[:: _Z + 1] += curvatures[index, :_Z]
        return gradients, hessians
