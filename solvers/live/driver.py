"""A take in the making: keys in, a pose out, and at the end a walk to bake."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..body.motion import Motion
from ..directing.perform import Walk, Walker, describe, perform
from ..refusal import Refusal
from ..routes.obstacles import Obstacles
from ..routes.route import BEFORE, Route, Stand
from .stages import stages_along
from .steering import Steering
from .stride import Stride
from .takes import NOTHING, Held

_SETTLING = 2.0
"""Seconds in which an adult that has stopped finishes its steps."""


class Driver:
    """`stride` is the pose to show. `walk` solves the same route again with hindsight, like any other bake."""

    def __init__(
        self, walker: Walker, start: Stand, speed: float = 0.0, run: float = 0.0, obstacles: Obstacles | None = None
    ) -> None:
        self.walker, self._setting = walker, (walker, start, speed, run, obstacles)
        self.steering = Steering(*self._setting)
        self.stride = Stride(self.steering)
        self.take: list[Held] = []
        self.lead_in = round(BEFORE * walker.body.tempo * walker.fps)
        """Frames of standing before the take's first, in which the weight shifts."""

    def advance(self, held: Held) -> None:
        """One frame later."""
        self.take.append(held)
        for _ in range(self.walker.substeps):
            self.steering.advance(held)
            self.stride.advance()

    def _samples(self, take: Sequence[Held]) -> list[Held]:
        return [held for held in [NOTHING] * self.lead_in + list(take) for _ in range(self.walker.substeps)]

    def route(self, take: Sequence[Held]) -> Route:
        """Where `take` leads, until the body has braked to a stop."""
        steering, samples = Steering(*self._setting), self._samples(take)
        rows = [(steering.place.real, steering.place.imag, steering.height, steering.heading)]
        while len(rows) <= len(samples) or not steering.still:
            steering.advance(samples[len(rows) - 1] if len(rows) <= len(samples) else NOTHING)
            rows.append((steering.place.real, steering.place.imag, steering.height, steering.heading))
        track, rate = np.array(rows), self.walker.rate
        return Route(rate, track[:, :3], track[:, 3], np.zeros((len(track), 2)), (0.0, len(track) / rate))

    def as_shown(self, take: Sequence[Held]) -> Walk:
        """The very poses that driving shows."""
        route, steering = self.route(take), Steering(*self._setting)
        stride, samples, rate = Stride(steering), self._samples(take), self.walker.rate
        count = len(route.headings) + round(_SETTLING * rate * self.walker.body.tempo)
        poses = []
        for held in samples + [NOTHING] * (count - len(samples)):
            poses.append((stride.pelvis, stride.orientations, [foot.down for foot in stride.feet]))
            steering.advance(held)
            stride.advance()
        pelvis, orientations, down = map(np.array, zip(*poses, strict=True))
        edges = (np.flatnonzero(np.diff(foot)) / rate + np.array(0.5 / rate) for foot in down.T)
        left, right = (np.concatenate([[-np.inf], times, [np.inf]]).reshape(-1, 2) for times in edges)
        motion = Motion(self.walker.body, rate, pelvis, orientations, (left, right))
        return describe(motion.every(self.walker.substeps), route, self.walker, np.zeros(1))

    def walk(self, take: Sequence[Held]) -> Walk:
        route = self.route(take)
        track = np.column_stack([route.positions, route.headings])
        rate = route.rate * self.walker.body.tempo
        track = gaussian_filter1d(
            np.pad(track, ((0, round(0.3 * rate)), (0, 0)), "edge"), 0.06 * rate, axis=0, mode="nearest"
        )
        if self.walker.ground is not None:
            track[:, 2] = route.positions[np.minimum(np.arange(len(track)), len(route.headings) - 1), 2]
        try:
            stages = stages_along(track, self.walker)
            if stages:
                return perform(stages, self.walker)
        except Refusal as refusal:
            # A performance cannot be repeated, so it is never thrown away.
            reason = str(refusal).partition(": ")[0]
            return replace(self.as_shown(take), warnings=(f"{reason}, so the take is keyed as it was shown.",))
        raise Refusal('The character does not move in this take: hold a key for longer, or give one like "forward 3".')
