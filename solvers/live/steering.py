"""From held keys to a place and a facing, one sample at a time, as quickly as a person can follow them."""

import cmath
import math

import numpy as np

from ..arrays import Array, unit
from ..body.rotations import Z
from ..directing.perform import Walker
from ..refusal import Refusal
from ..routes.obstacles import Obstacles
from ..routes.pacing import FASTEST, NATURAL, grip
from ..routes.route import Stand, near
from ..terrain.surface import HIGHEST_STEP, level_near
from .takes import Held

RUN = 3.2
"""An adult's easy run, in m/s."""
_TURN = 1.5
_TURN_PUSH = 6.0
_PUSH, _PUSH_PER_SPEED = 1.3, 0.55
"""An adult's acceleration from rest in m/s², and how much it grows for each m/s."""
_EASE = 0.09
"""Seconds over which the corners of the velocity are rounded."""
_CLIMB = 0.33
"""How fast an adult at a walk gains or loses height, in m/s."""
_PROBE, _FOOTING = 0.15, 0.45
"""An adult's distance between looks at the way ahead, and the room that it keeps before an edge."""
_UNDERFOOT = np.linspace(-0.28, 0.28, 5)


def toward(value: complex, wanted: complex, most: float) -> complex:
    """`value` moved toward `wanted` by no more than `most`."""
    gap = wanted - value
    return wanted if abs(gap) <= most else value + gap * most / abs(gap)


def push(speed: float) -> float:
    """The acceleration that an adult manages at `speed`."""
    return _PUSH + _PUSH_PER_SPEED * speed


class Steering:
    """Velocities are an adult's; `travel` is forward plus i times leftward."""

    def __init__(
        self, walker: Walker, start: Stand, speed: float = 0.0, run: float = 0.0, obstacles: Obstacles | None = None
    ) -> None:
        self.walker, self.obstacles, self.size = walker, obstacles, walker.body.size
        self.tick = 1 / (walker.rate * walker.body.tempo)
        self.walking = min(speed / walker.body.tempo, FASTEST[0]) or walker.mixer.library.pace
        self.running = min(run / walker.body.tempo, FASTEST[0]) or max(RUN, self.walking)
        self.place, self.height, self.heading = complex(*start.place[:2]), float(start.place[2]), start.heading
        self.travel, self.turn, self.push, self.slope = 0j, 0.0, 0j, 0.0
        # Very wide hips would outrun the outer foot.
        self._briskest = min(_TURN, self.size / max(walker.body.hip_width, 1e-9))
        self.urged = False
        """Whether the body is asked to move, and can."""
        self._travel, self._turn = 0j, 0.0
        if walker.ground is not None:
            level = level_near(walker.ground, start.place, self.size)
            if level is None:
                raise Refusal(f"The character is off the ground mesh, {near(start.place)}: move it onto the ground.")
            self.height = level

    @property
    def still(self) -> bool:
        return not (self.urged or self.travel or self.turn)

    def _wanted(self, held: Held) -> tuple[complex, float]:
        ahead, aside = ("forward" in held) - ("back" in held), ("step_left" in held) - ("step_right" in held)
        pace = self.running if "run" in held else self.walking
        forward = pace if ahead > 0 else ahead * min(NATURAL[1] * pace, 1.5)
        travel = complex(forward * (0.85 if aside else 1), aside * min(NATURAL[2] * pace, 0.55 if ahead else 0.7))
        speed = max(abs(self.travel), 0.1)
        turn = min(self._briskest, float(grip(speed)) / speed) * (0.6 if ahead < 0 or aside else 1)
        if self.slope:
            travel = toward(0, travel, _CLIMB * math.sqrt(pace / 1.25) / abs(self.slope))
        return travel, turn * (("left" in held) - ("right" in held))

    def _heights(self, places: Array, tops: Array | float) -> Array:
        assert self.walker.ground
        origins = np.column_stack([places.real, places.imag, np.zeros(len(places)) + tops])
        return origins[:, 2] - self.walker.ground.cast(origins, -Z, 4 * self.size)[0]

    def _unwalkable(self, places: Array, rises: Array) -> Array:
        """For each step along the line `places`, whether it meets an edge, a wall or too high a step."""
        assert self.walker.ground
        climb = 0.95 * HIGHEST_STEP * self.size
        heights = np.maximum(self._heights(places, self.height + rises + 1.2 * self.size), self.height - 1e3)
        raised = np.column_stack([places.real, places.imag, heights + climb])
        steps = np.diff(raised, axis=0)
        walls = self.walker.ground.cast(raised[:-1], unit(steps), np.linalg.norm(steps, axis=1))[0]
        return np.isfinite(walls) | (np.abs(steps[:, 2]) > climb)

    def _allowed(self, travel: complex) -> float:
        """The fastest that the body may go in the direction of `travel`, and still stop in time."""
        speed, direction = max(abs(self.travel), 0.5), cmath.rect(1, self.heading + cmath.phase(travel))
        marks = np.arange(0, speed**2 / push(speed) + 0.3 * speed + _FOOTING + _PROBE, _PROBE)
        places = self.place + direction * marks * self.size
        blocked = np.zeros(len(marks) - 1, bool)
        if self.walker.ground is not None:
            blocked |= self._unwalkable(places, self.slope * math.cos(cmath.phase(travel)) * marks * self.size)
        if self.obstacles is not None:
            room = self.obstacles.clearance(np.column_stack([places.real, places.imag]), 2 * self.size)
            blocked |= room[1:] < min(0.7 * self.obstacles.girth.width, room[0] - 1e-3 * self.size)
        if not blocked.any():
            return math.inf
        return math.sqrt(1.6 * _PUSH * max(marks[blocked.argmax()] - _FOOTING, 0))

    def _follow_ground(self) -> None:
        marks = _UNDERFOOT * self.size
        heights = self._heights(self.place + cmath.rect(1, self.heading) * marks, self.height + 0.9 * self.size)
        heights = np.where(np.abs(heights - self.height) < 0.9 * self.size, heights, self.height)
        ease = 1 - math.exp(-self.tick / 0.15)
        self.slope += ease * (float(heights @ marks / (marks @ marks)) - self.slope)
        self.height += self.slope * self.travel.real * self.size * self.tick
        self.height += ease * (float(heights.mean()) - self.height)

    def advance(self, held: Held) -> None:
        """One sample later."""
        travel, turn = self._wanted(held)
        if travel and (self.walker.ground is not None or self.obstacles is not None):
            travel = toward(0, travel, self._allowed(travel))
        self.urged = bool(travel or turn)
        self._travel = toward(self._travel, travel, push(abs(self._travel)) * self.tick)
        self._turn = toward(self._turn, turn, _TURN_PUSH * self.tick).real
        ease = 1 - math.exp(-self.tick / _EASE)
        change = ease * (self._travel - self.travel)
        self.travel, self.turn, self.push = (
            self.travel + change,
            self.turn + ease * (self._turn - self.turn),
            change / self.tick,
        )
        if not self.urged and abs(self.travel) + abs(self.turn) + abs(self._travel) + abs(self._turn) < 2e-3:
            self.travel, self.turn = 0j, 0.0
        self.place += self.travel * cmath.rect(self.size * self.tick, self.heading + self.turn * self.tick / 2)
        self.heading += self.turn * self.tick
        if self.walker.ground is not None:
            self._follow_ground()
