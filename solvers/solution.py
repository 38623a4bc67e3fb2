"""What goes into either optimiser, and what comes out.

An optimiser's world is level, with Z up. The character starts above the origin and heads along +X, on a plane
through the origin.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, TypeAlias

from .arrays import Array
from .blending.cycles import Library
from .body.humanoid import Body
from .body.motion import Motion
from .scenario import Scenario

Progress: TypeAlias = Callable[[str], None]
"""Takes a few words for the status bar, such as "iteration 12"."""


@dataclass(frozen=True)
class Task:
    scenario: Scenario
    body: Body
    """The character's. The solution's motion is for this body."""
    rate: float
    """Frames a second."""
    warm: dict[str, Array] = field(default_factory=dict)
    """`Solution.warm` of this scenario's last solve. The body or any value may have changed since."""
    prop_size: Array | None = None
    """(3,): the depth, width and height of the object that the user chose."""
    seconds: float = 120.0
    """The solver is stopped after this long, so it should give up a little sooner and say why."""
    library: Library | None = None
    """The built-in one, for a first guess."""
    poses: dict[str, Array] = field(default_factory=dict)
    """What the scenario reads from the character's action, if anything."""


@dataclass(frozen=True)
class Prop:
    """A box that moves with the character."""

    name: str
    size: Array
    """(3,): along its own X, Y and Z."""
    centres: Array
    """(frames, 3)"""
    orientations: Array
    """(frames, 3, 3)"""
    rods: Array | None = None
    """(n, 2, 3): the ends of the bars of a handle, along the box's axes."""


@dataclass(frozen=True)
class Loop:
    """One stride of a periodic gait."""

    motion: Motion
    """The last frame is the first again, one stride on. Its rate is its own."""
    travel: Array
    """(3,): how far a stride goes."""


@dataclass(frozen=True)
class Solution:
    motion: Motion
    """A pose a frame, with planted feet."""
    report: dict[str, Any]
    """`converged`, `iterations`, `seconds`, `cost` and `violation`; arrays of `time`, `com`, `zmp` and
    `ground_force` with a row for each sample; and whatever else JSON can hold, or arrays."""
    warm: dict[str, Array] = field(default_factory=dict)
    loop: Loop | None = None
    prop: Prop | None = None
    slope: float = 0.0
    """The ground's rise along +X, in radians."""
    cyclic: bool = False
    """Whether `motion` ends as it began, so that its keys are to repeat for ever."""
    warnings: tuple[str, ...] = ()


def solve(task: Task, progress: Progress = lambda _: None) -> Solution:
    """Solve in this process. Raises `NoSolution` rather than return what has not converged."""
    return import_module(f".{task.scenario.method}.solve", __package__).solve(task, progress)
