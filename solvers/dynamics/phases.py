"""The four contact phases of a step (Boukheddimi et al. 2019, section III-A), and their nodes.

A cycle is the step on the right foot and then the step on the left, so it starts with the right foot newly flat.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from ..arrays import Array
from .contacts import EDGE, FLAT, FRAMES, HEEL, POINT, ROWS, TIP, Node, rows_of

PHASES = ("swinging heel", "flexing", "landing heel", "landing toes")
Hold: TypeAlias = tuple[int, tuple[int, ...]] | None
Pattern: TypeAlias = tuple[tuple[Hold, Hold], ...]
"""For each phase, the contact of the supporting foot and of the stepping one."""

PAPER: Pattern = (
    ((HEEL, FLAT), (TIP, POINT)),
    ((HEEL, FLAT), None),
    ((TIP, FLAT), None),
    ((TIP, POINT), (HEEL, POINT)),
)
ROLLING: Pattern = (
    ((HEEL, FLAT), (TIP, EDGE)),
    ((HEEL, FLAT), None),
    ((TIP, FLAT), None),
    ((TIP, FLAT), (HEEL, EDGE)),
)
"""A foot rolls on edges rather than on points, and pushes off from its ball before it rolls onto its tip."""

_STIFFNESS, _DAMPING = 0.5, 1.0
"""Baumgarte's gains, as shares of those that would cancel an error within one interval."""


def held_rows(pattern: Pattern, phase: int) -> Array:
    """The contact rows of one of a cycle's eight phases."""
    stepping = phase // 4 % 2
    holds = zip((1 - stepping, stepping), pattern[phase % 4], strict=True)
    return np.sort([row for side, hold in holds if hold for row in rows_of(side, *hold)])


@dataclass(frozen=True)
class Footholds:
    prints: Array
    """(2, 3): x, y and heading of the left and the right footprint at the start of the cycle."""
    stride: float

    def during(self, phase: int) -> Array:
        """Each foot's print; in a swing, the one that it is bound for."""
        ahead = np.array([(phase + 7) // 8, (phase + 3) // 8])
        return self.prints + np.outer(ahead, [self.stride, 0, 0])


@dataclass(frozen=True)
class Schedule:
    """A step or a cycle, cut into nodes. Its arrays have a row for each node and one for the end."""

    pattern: Pattern
    durations: Array
    """(4,) or (8,), in seconds."""
    footholds: Footholds
    gravity: float
    interval: float
    """About how long a node lasts."""
    impacts: bool = False

    @cached_property
    def _cuts(self) -> Array:
        """Each node's phase, the share of it that has passed, and its duration."""
        cuts = []
        for phase, duration in enumerate(self.durations):
            count = max(round(duration / self.interval), 2)
            if self.impacts and phase % 4 in (0, 3):
                cuts.append((phase, 0.0, 0.0))
            cuts += [(phase, index / count, duration / count) for index in range(count)]
        return np.array([*cuts, (len(self.durations), 0.0, 0.0)])

    @property
    def phases(self) -> Array:
        return self._cuts[:, 0].astype(int)

    @property
    def progress(self) -> Array:
        """Phases since the start, with the fraction."""
        return self._cuts[:, 0] + self._cuts[:, 1]

    @property
    def intervals(self) -> Array:
        return self._cuts[:, 2]

    @property
    def times(self) -> Array:
        return np.cumsum(self.intervals) - self.intervals

    @cached_property
    def nodes(self) -> list[Node]:
        return [
            Node(
                interval,
                np.flatnonzero(held),
                self.footholds.during(phase),
                self.gravity,
                *((_STIFFNESS / interval**2, _DAMPING / interval) if interval else (0.0, 1.0)),
            )
            for phase, interval, held in zip(self.phases[:-1], self.intervals[:-1], self.held[:-1], strict=True)
        ]

    def _mask(self, shift: int) -> Array:
        mask = np.zeros((len(self.phases), ROWS), bool)
        for row, phase in zip(mask, self.phases, strict=True):
            row[held_rows(self.pattern, phase + shift)] = True
        return mask

    @cached_property
    def held(self) -> Array:
        """(nodes + 1, ROWS). An impulse acts on the landing foot alone, for the other's might have to pull."""
        mask = self._mask(0)
        for impact in np.flatnonzero(self.intervals[:-1] == 0):
            other = 1 - (self.phases[impact] - 1) // 4 % 2
            mask[impact, rows_of(other, HEEL) + rows_of(other, TIP)] = False
        return mask

    @property
    def landing(self) -> Array:
        """(nodes + 1, ROWS): the rows that take hold at each node."""
        return self.held & ~self._mask(-1) & (np.diff(self.phases, prepend=-1) > 0)[:, None]

    @property
    def touching(self) -> Array:
        """(nodes + 1, FRAMES)"""
        return self.held.reshape(-1, FRAMES, 6)[..., 2]

    @property
    def standing(self) -> Array:
        """(nodes + 1, 2): whether each foot is on the floor."""
        return self.touching.reshape(-1, 2, 2).any(axis=2)

    @property
    def swung(self) -> Array:
        """(nodes + 1, 2): the share of each foot's swing that has passed; 0 before it and 1 after."""
        ends = np.cumsum(np.resize(self.durations, 8))
        return np.clip((self.times[:, None] - ends[[0, 4]]) / (ends[[2, 6]] - ends[[0, 4]]), 0, 1)
