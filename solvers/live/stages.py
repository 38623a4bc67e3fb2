"""Any track of places and facings, cut into stages from standing to standing, so that a pause is stood through."""

import numpy as np
from scipy.ndimage import label

from ..arrays import Array, smoothstep
from ..directing.perform import Stage, Walker
from ..routes.route import AFTER, BEFORE, Route

_CREEP = 0.03
"""The speed below which an adult may be standing, in m/s."""
_DRIFT = 0.02
"""How far the track may wander during a pause, in an adult's metres."""
_TWO_STEPS = 1.3
_ARM = 0.4
"""A turn counts as the distance that it moves a point this far from the axis."""


def _spans(track: Array, size: float, rate: float) -> list[list[int]]:
    """The first and last sample of each stretch of stepping. `rate` is on an adult's clock."""
    steps = np.linalg.norm(np.diff(track[:, [0, 1, 3]] * [1 / size, 1 / size, _ARM], axis=0), axis=1)
    slow, count = label(steps * rate < _CREEP)
    moving = (slow == 0) | (np.bincount(slow, steps, count + 1)[slow] > _DRIFT) & (steps * rate > 1e-4)
    edges = np.flatnonzero(np.diff(moving, prepend=False, append=False)).reshape(-1, 2)
    spans: list[list[int]] = []
    for first, last in edges.tolist():
        if spans and first - spans[-1][1] <= round(BEFORE * rate) + round(AFTER * rate):
            spans[-1][1] = max(last, spans[-1][1])
        elif steps[first:last].sum() > _DRIFT / 4:
            spans.append([first, max(last, first + round(_TWO_STEPS * rate))])
    return spans


def stages_along(track: Array, walker: Walker) -> list[Stage]:
    """Stages for `track` (samples, 4): x, y, z and an unwrapped heading, at the walker's rate. None if it never moves.

    Sample n of the stages is sample n of the track. They end as soon as the body has come to rest.
    """
    rate = walker.rate * walker.body.tempo
    before, after = round(BEFORE * rate), round(AFTER * rate)
    spans = _spans(track, walker.body.size, rate)
    stages, done, stand = [], 0, track[0]
    for number, (first, last) in enumerate(spans, 1):
        start = max(first - before, done)
        samples = np.arange(start, last + after + 1)
        own = track[np.minimum(samples, len(track) - 1)]
        # Whatever the track drifts by during a pause is made up while stepping.
        share = smoothstep((samples - first) / (last - first))[:, None]
        own = own + (1 - share) * (stand - own[0]) + share * (track[-1] - own[-1]) * (number == len(spans))
        moving = (first - start) / walker.rate, (last - start) / walker.rate
        stages.append(Stage(walker.on_ground(_route(own, walker.rate, moving)), wait=start - done))
        done, stand = samples[-1], own[-1].copy()
        stand[2] = stages[-1].route.positions[-1, 2]
    return stages


def _route(track: Array, rate: float, moving: tuple[float, float]) -> Route:
    steps = np.gradient(track[:, :3], axis=0) * rate
    gradients = steps[:, 2:] * steps[:, :2] / (np.sum(steps[:, :2] ** 2, axis=1, keepdims=True) + 1e-4)
    return Route(rate, track[:, :3], track[:, 3], gradients, moving)
