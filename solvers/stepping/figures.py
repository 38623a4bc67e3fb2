"""Footprints, and the figures of a gait."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, unit
from ..body.humanoid import OUTWARD
from .signals import is_seen
from .tracks import FootTracks, Marks

FEET = ("left", "right")
LONGEST_STEP = 2.0
"""Seconds. Contacts further apart than this have a halt between them, which is no part of the cadence."""


@dataclass(frozen=True)
class Footprint:
    side: int
    number: int
    """The step that made it, from 1; 0 where the foot was already standing."""
    contact: float
    off: float
    """Seconds; NaN where the clip cuts the stance."""
    place: Array
    """(3,): midway between heel and ball. On a moving ground, where it would be had the ground stood still."""
    heading: float


@dataclass(frozen=True)
class Step:
    """A footprint, measured from the other foot's before it. NaN where a measure does not exist."""

    footprint: Footprint
    duration: float
    length: float
    width: float
    stance_share: float


@dataclass(frozen=True)
class Figures:
    """Means over the steps, in metres and seconds; None where the motion is too short to give one."""

    steps: int
    starting_foot: str | None
    cadence: float | None
    """Steps a minute."""
    step_length: float | None
    step_width: float | None
    stance_share: float | None
    symmetry: float | None
    """The shorter of the left and the right foot's step times over the longer: 1 is even."""
    length_symmetry: float | None


def footprints(tracks: FootTracks, marks: Marks) -> list[Footprint]:
    """One for each stance in which the foot is seen, in order of contact."""
    times, headings = tracks.times, tracks.headings
    drift = times[:, None, None] * marks.ground_velocity
    centres = tracks.centres - drift
    speeds = sum(np.linalg.norm(np.gradient(end - drift, axis=0), axis=-1) for end in (tracks.heel, tracks.toe))
    stances = [
        (*span, side, *ends)
        for side in (0, 1)
        for span, ends in zip(marks.stances[side], marks.events(side), strict=True)
    ]
    prints, count = [], 0
    for start, end, side, contact, off in sorted(stances, key=lambda stance: stance[:3:2]):
        first = min(int(np.searchsorted(times, start)), len(times) - 1)
        frames = np.arange(first, max(int(np.searchsorted(times, end, side="right")), first + 1))
        frames = frames[is_seen(centres[frames, side])]
        count += bool(np.isfinite(contact))
        if len(frames):
            flat = frames[np.argsort(np.asarray(speeds)[frames, side], kind="stable")[: 1 + len(frames) // 3]]
            heading = float(np.angle(np.exp(1j * headings[flat, side]).sum()))
            number = count if np.isfinite(contact) else 0
            prints.append(
                Footprint(side, number, float(contact), float(off), np.median(centres[flat, side], axis=0), heading)
            )
    return prints


def _length_and_width(prints: list[Footprint], index: int) -> tuple[float, float]:
    """Along and across the line of the stride; or of the feet, where the stride goes sideways or nowhere."""
    this, other = prints[index], prints[index - 1]
    facing = np.exp(1j * this.heading) + np.exp(1j * other.heading)
    ahead = unit(np.array([facing.real, facing.imag]))
    for first, last in ((index - 2, index), (index - 1, index + 1)):
        if first >= 0 and last < len(prints) and prints[first].side == prints[last].side:
            stride = (prints[last].place - prints[first].place)[:2]
            if (
                abs(stride @ ahead) > np.linalg.norm((this.place - other.place)[:2]) / 2
                and abs(unit(stride) @ ahead) > 0.7
            ):
                ahead = unit(stride) * np.sign(stride @ ahead)
            break
    x, y = (this.place - other.place)[:2]
    return abs(x * ahead[0] + y * ahead[1]), (y * ahead[0] - x * ahead[1]) * OUTWARD[this.side]


def measure_steps(prints: list[Footprint]) -> list[Step]:
    steps = []
    for index, this in enumerate(prints):
        duration = length = width = share = np.nan
        if index and this.number and prints[index - 1].side != this.side:
            length, width = _length_and_width(prints, index)
            duration = this.contact - prints[index - 1].contact
        following = next((other for other in prints[index + 1 : index + 4] if other.side == this.side), None)
        if following and following.contact - this.contact < 2 * LONGEST_STEP:
            share = (this.off - this.contact) / (following.contact - this.contact)
        # Feet that land together, from a jump, have no step time between them.
        steps.append(Step(this, duration if 0.1 < duration < LONGEST_STEP else np.nan, length, width, share))
    return steps


def _means(steps: list[Step], name: str) -> list[float]:
    """The mean of a measure for each foot that has it."""
    values = [np.array([getattr(step, name) for step in steps if step.footprint.side == side]) for side in range(2)]
    return [float(np.nanmean(known)) for known in values if np.isfinite(known).any()]


def _evenness(means: list[float]) -> float | None:
    return min(means) / max(means) if len(means) == 2 and max(means) > 0 else None


def starting_foot(marks: Marks) -> str | None:
    """The foot that is the first to leave the ground, or that is already in the air."""
    first = []
    for side in range(2):
        events = marks.events(side).ravel()
        seen = np.flatnonzero(np.isfinite(events))
        first.append((True, np.inf) if not len(seen) else (bool(seen[0] % 2), events[seen[0]]))
    return None if first[0] == first[1] else FEET[int(first[1] < first[0])]


def gait_figures(marks: Marks, steps: list[Step]) -> Figures:
    """Each foot weighs the same in a mean, however many steps the clip holds of it."""
    duration, length, width, share = (_means(steps, name) for name in ("duration", "length", "width", "stance_share"))
    return Figures(
        steps=sum(int(np.isfinite(marks.events(side)[:, 0]).sum()) for side in range(2)),
        starting_foot=starting_foot(marks),
        cadence=60 / float(np.mean(duration)) if duration else None,
        step_length=float(np.mean(length)) if length else None,
        step_width=float(np.mean(width)) if width else None,
        stance_share=float(np.mean(share)) if share else None,
        symmetry=_evenness(duration),
        length_symmetry=_evenness(length),
    )
