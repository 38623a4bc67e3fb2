"""Cubic B-splines whose knots move with the stages' durations (Kim et al. 2008, sections 2.2 and 2.3)."""

from dataclasses import dataclass
from functools import cache, cached_property

import casadi as ca
import numpy as np

from ..arrays import Array


@cache
def basis() -> ca.Function:
    """From the lengths of five segments and a share of the middle one, to the weights of its four control points.

    The 12 weights are for value, speed and acceleration in turn. Their first and second derivatives by the five
    lengths follow, in row-major order.
    """
    lengths, share, time = ca.SX.sym("lengths", 5), ca.SX.sym("share"), ca.SX.sym("time")
    knots = [-lengths[0] - lengths[1], -lengths[1], ca.SX(0), *(ca.sum1(lengths[2:end]) for end in (3, 4, 5))]
    weights = [ca.SX(1)]
    for degree in (1, 2, 3):
        raised = [ca.SX(0)] * (degree + 1)
        for k, weight in enumerate(weights):
            start, end = knots[3 - degree + k], knots[3 + k]
            rise = (time - start) / (end - start)
            raised[k], raised[k + 1] = raised[k] + weight * (1 - rise), weight * rise
        weights = raised
    values = ca.vertcat(*weights)
    speeds = ca.jacobian(values, time)
    stacked = ca.substitute(ca.vertcat(values, speeds, ca.jacobian(speeds, time)), time, share * lengths[2])
    first = ca.vec(ca.jacobian(stacked, lengths).T)
    outputs = [stacked, first, ca.vec(ca.jacobian(first, lengths).T)]
    return ca.Function("basis", [lengths, share], [ca.densify(output) for output in outputs])


@dataclass(frozen=True)
class Knots:
    """Each stage is cut into equal segments. A place on the spline is a segment and a share of it."""

    counts: Array
    """(stages,): segments in each."""
    periodic: bool
    """Otherwise the first three control points are one, and the last three: the spline starts and ends at rest."""

    @cached_property
    def stages(self) -> Array:
        """(segments,): the stage of each."""
        return np.repeat(np.arange(len(self.counts)), self.counts)

    @property
    def points(self) -> int:
        return len(self.stages) - (0 if self.periodic else 1)

    def controls(self, segments: Array) -> tuple[Array, Array]:
        """(n, 4): the control points of `segments`, and how many periods on each is taken."""
        near = segments[:, None] + np.arange(4)
        if self.periodic:
            return (near - 1) % self.points, (near - 1) // self.points
        return np.clip(near - 2, 0, self.points - 1), np.zeros_like(near)

    def neighbours(self, segments: Array) -> Array:
        """(n, 5): the stages of the five segments around each."""
        return self.stages.take(segments[:, None] + np.arange(-2, 3), mode="wrap" if self.periodic else "clip")

    def weights(self, durations: Array, segments: Array, shares: Array) -> Array:
        """(n, 3, 4)"""
        lengths = (durations / self.counts)[self.neighbours(segments)]
        return basis()(lengths.T, shares[None])[0].full().T.reshape(-1, 3, 4)

    def times(self, durations: Array, segments: Array, shares: Array) -> Array:
        lengths = (durations / self.counts)[self.stages]
        return (np.cumsum(lengths) - lengths)[segments] + shares * lengths[segments]

    def locate(self, durations: Array, times: Array) -> tuple[Array, Array]:
        """The inverse of `times`, within one period."""
        edges = np.concatenate([[0], np.cumsum((durations / self.counts)[self.stages])])
        places = np.interp(times, edges, np.arange(len(edges)))
        segments = np.minimum(places.astype(int), len(self.stages) - 1)
        return segments, places - segments

    def through(self, segments: Array, shares: Array) -> Array:
        """The share of its stage that each place has reached."""
        stages = self.stages[segments]
        return (segments + shares - (np.cumsum(self.counts) - self.counts)[stages]) / self.counts[stages]

    def grid(self, per_segment: int) -> tuple[Array, Array]:
        """Evenly spaced places, with the end if it is not also the start."""
        places = np.arange(len(self.stages) * per_segment + (not self.periodic)) / per_segment
        segments = np.minimum(places.astype(int), len(self.stages) - 1)
        return segments, places - segments

    def matrices(self, durations: Array, segments: Array, shares: Array) -> tuple[Array, Array]:
        """(3, n, points) from control points to value, speed and acceleration; (3, n) for a period's travel."""
        weights, (points, laps) = self.weights(durations, segments, shares), self.controls(segments)
        return np.einsum("nkj,njp->knp", weights, np.eye(self.points)[points]), np.einsum("nkj,nj->kn", weights, laps)
