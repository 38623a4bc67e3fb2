"""The way that a person takes to a place and a facing: the optimal-control model of Mombaur, Truong and Laumond,
"From human to humanoid locomotion: an inverse optimal control approach" (Autonomous Robots 28, 2010).

The states are the place, the heading, and the forward, turning and sideways velocities; the controls are the three
accelerations. Place and heading determine all the rest, so they are cubic splines and no dynamics need enforcing,
and the cost is a sum of squares for Levenberg-Marquardt. Everything is an adult's, who starts at the origin facing +X.
Places are complex numbers.
"""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

from ..arrays import Array, smoothstep
from .pacing import TURNING, grip, in_direction
from .route import wrapped

DURATION, FORWARD, TURN, SIDEWAYS, BEARING = 1.0, 1.2, 1.7, 0.7, 5.2
"""The cost's weights."""
WITHIN_REACH = 1.25
"""Metres. The bearing's term fades within this distance of the goal, since at the goal there is no bearing."""
_LIMIT = 60.0
"""The weight of a velocity's excess over its limit, against the duration's."""
_EITHER_WAY = np.radians(125)


@dataclass(frozen=True)
class Goal:
    place: complex
    heading: float
    limits: Array
    """The greatest forward, backward and sideways speeds."""
    hurry: float = 1.0
    """Multiplies the weights of the duration and the bearing, for a person who is to go faster than is natural."""
    duration: float = 0.0
    """Free if zero."""


@dataclass(frozen=True)
class Trajectory:
    spline: BSpline
    """From the share of the duration to x, y and heading."""
    duration: float
    cost: float

    def at(self, times: Array) -> Array:
        return self.spline(np.clip(times / self.duration, 0, 1))


def _residuals(local: Array, goal: Goal) -> Array:
    """(..., samples, terms), whose squares sum to the cost per unit share of the duration.

    `local` (10, ..., samples) holds x, y and heading, their two derivatives by that share, and the duration's log.
    """
    x, y, heading, dx, dy, turn, ddx, ddy, spin, log = local
    duration, back = np.exp(log), np.exp(-1j * heading)
    velocity, turn = (dx + 1j * dy) * back / duration, turn / duration
    control = (ddx + 1j * ddy) * back / duration**2 - 1j * turn * velocity
    toward = (goal.place - x - 1j * y) * back
    far = np.abs(toward) ** 3 / (np.abs(toward) ** 3 + WITHIN_REACH**3)
    loads = (
        np.abs(velocity) / in_direction(goal.limits, np.angle(velocity)),
        np.abs(turn) / TURNING,
        np.abs(turn * velocity) / grip(goal.limits[0]),
    )
    terms = [
        np.full_like(x, np.sqrt(DURATION * goal.hurry)),
        np.sqrt(FORWARD) * control.real,
        np.sqrt(TURN) * spin / duration**2,
        np.sqrt(SIDEWAYS) * control.imag,
        np.sqrt(BEARING * goal.hurry) * far * np.angle(toward),
        *(np.sqrt(_LIMIT * goal.hurry) * np.maximum(load - 1, 0) for load in loads),
    ]
    return np.stack(terms, axis=-1) * np.sqrt(duration)[..., None]


def _knots(seconds: float) -> Array:
    """Close together near the ends, where all the turning is."""
    gaps = 0.45 * np.maximum(1, 1.6 ** (np.arange(40) - 6))
    half = np.cumsum(gaps[: max(int(np.searchsorted(np.cumsum(gaps), seconds / 2)) + 1, 4)])
    inner = np.concatenate([[0], half, 2 * half[-1] - half[-2::-1], [2 * half[-1]]]) / (2 * half[-1])
    return np.pad(inner, 3, mode="edge")


def _descend(goal: Goal, knots: Array, points: Array, seconds: float) -> Trajectory:
    """The nearest optimum to the control `points` (n, 3), of which two at each end are fixed, at rest."""
    nodes, weights = np.polynomial.legendre.leggauss(3)
    starts, spans = knots[3:-4, None], np.diff(knots[3:-3])[:, None]
    shares, roots = (starts + spans * (nodes + 1) / 2).ravel(), np.sqrt(spans * weights / 2).reshape(-1, 1)
    basis = np.array([BSpline(knots, np.eye(len(points)), 3)(shares, order) for order in range(3)])
    nudges = 1e-6 * np.eye(10)[..., None]

    def evaluate(points: Array, log: float) -> tuple[Array, Array]:
        local = np.vstack([(basis @ points).swapaxes(1, 2).reshape(9, -1), np.full(len(shares), log)])
        return local, _residuals(local, goal)

    log, damping = float(np.log(seconds)), 1e-2
    local, residuals = evaluate(points, log)
    cost = float(np.sum((roots * residuals) ** 2))
    for _ in range(60):
        slopes = roots * (_residuals(local[:, None] + nudges, goal) - residuals) / 1e-6
        by_point = (
            slopes[:9].reshape(3, 3, len(shares), -1).transpose(2, 3, 1, 0) @ basis[..., 2:-2].swapaxes(0, 1)[:, None]
        )
        jacobian = np.column_stack([by_point.reshape(residuals.size, -1), slopes[9].ravel() * (not goal.duration)])
        normal, gradient = jacobian.T @ jacobian, jacobian.T @ (roots * residuals).ravel()
        # The cost is exponential in the duration's log, with twice the curvature that Gauss-Newton sees.
        normal[-1, -1] *= 2
        for _ in range(12):
            step = -np.linalg.solve(normal + damping * np.eye(len(normal)), gradient)
            tried = points + np.pad(step[:-1].reshape(3, -1).T, ((2, 2), (0, 0))), log + float(np.clip(step[-1], -1, 1))
            outcome = evaluate(*tried)
            gain = cost - float(np.sum((roots * outcome[1]) ** 2))
            if gain > 0:
                (points, log), (local, residuals), cost, damping = tried, outcome, cost - gain, damping / 4
                break
            damping *= 5
        if gain < 2e-5 * cost:
            break
    return Trajectory(BSpline(knots, points, 3), float(np.exp(log)), cost)


def _ways_round(angle: float) -> list[float]:
    return [angle, angle - np.copysign(2 * np.pi, angle)] if abs(angle) > _EITHER_WAY else [angle]


def optimal_trajectory(goal: Goal) -> Trajectory:
    """The cheapest of the optima found from turning each plausible way round, and from not facing the goal at all."""
    distance, bearing = abs(goal.place), float(np.angle(goal.place))
    turns = [(a, a + b) for a in _ways_round(bearing) for b in _ways_round(wrapped(goal.heading - bearing))]
    turns = sorted(turns, key=lambda turn: abs(turn[0]) + abs(turn[1] - turn[0]))[:3]
    if distance < 2 * WITHIN_REACH:
        turns.append((wrapped(goal.heading) / 2, wrapped(goal.heading)))
    found = []
    for middle, last in turns:
        seconds = goal.duration or distance / goal.limits[0] + 2 + 0.5 * (abs(middle) + abs(last - middle))
        knots = _knots(seconds)
        shares = np.convolve(knots[1:-1], np.ones(3) / 3, "valid")
        shares = np.clip((shares - shares[1]) / (shares[-2] - shares[1]), 0, 1)
        turning = min(2 / seconds, 0.5)
        headings = middle * smoothstep(shares / turning) + (last - middle) * smoothstep((shares - 1) / turning + 1)
        points = np.column_stack([goal.place.real * shares, goal.place.imag * shares, headings])
        found.append(_descend(goal, knots, points, seconds))
    return min(found, key=lambda trajectory: trajectory.cost)
