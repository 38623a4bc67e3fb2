"""Stepping patterns: which part of which foot is down in each stage (Kim et al. 2008, section 3.3.1)."""

from dataclasses import dataclass, replace
from enum import IntEnum


class Contact(IntEnum):
    """Where two stages meet, the greater holds the foot."""

    AIR = 0
    TIP = 1
    """Rolling on from the toes to their tip. Only the tip is counted on for support."""
    HEEL = 2
    TOES = 3
    FLAT = 4


AIR, TIP, HEEL, TOES, FLAT = Contact


@dataclass(frozen=True)
class Stage:
    name: str
    contacts: tuple[Contact, Contact]
    """Left and right."""
    prints: tuple[int, int]
    """Each foot's footprint, or the one that it has left. Left ones are even, and they are in order along the way."""
    duration: float
    """The first guess, in seconds."""
    shortest: float
    longest: float
    segments: int
    phases: tuple[float, float]
    """Of the walk that the first guess comes from: left toe-off is at whole numbers."""
    stepping: tuple[float, float] = (1.0, 1.0)
    """How much of that walk's swing there is, at the stage's start and end."""
    swung: tuple[float, float] = (0.0, 1.0)
    """How far through its swing a foot in the air is."""
    borne: tuple[float, float] = (1.0, 1.0)
    """The share of the load that the body bears."""
    stooped: tuple[float, float] = (0.0, 0.0)

    @property
    def double(self) -> bool:
        return AIR not in self.contacts

    @property
    def holding(self) -> bool:
        return self.borne[1] > 0


def _sided(step: int, moving: Contact, standing: Contact) -> tuple[tuple[Contact, Contact], tuple[int, int]]:
    """Step 0 takes the left foot from print 0 to print 2, past the right on print 1."""
    contacts, prints = (moving, standing), (step if moving == AIR else step + 2, step + 1)
    return (contacts[::-1], prints[::-1]) if step % 2 else (contacts, prints)


def rolling_step(step: int, period: float, landing: float, toes: bool) -> list[Stage]:
    """A person's step, from toe-off to the other foot's. `landing` is the phase of the left foot's contact."""
    rise, flat = 0.58, landing + 0.55 * (0.5 - landing)
    parts = (
        ("mid-stance", AIR, FLAT, 0.0, rise * landing, 3, (0.0, rise)),
        ("heel-off", AIR, TOES if toes else FLAT, rise * landing, landing, 2, (rise, 1.0)),
        ("heel strike", HEEL, TOES if toes else TIP, landing, flat, 2, (0.0, 0.0)),
        ("push-off", FLAT, TIP, flat, 0.5, 2, (0.0, 0.0)),
    )
    return [
        Stage(
            name,
            *_sided(step, moving, standing),
            (end - start) * period,
            (end - start) * period * 0.5,
            (end - start) * period * 1.9,
            segments,
            (step / 2 + start, step / 2 + end),
            swung=swung,
        )
        for name, moving, standing, start, end, segments, swung in parts
    ]


def on_the_toes(stages: list[Stage]) -> list[Stage]:
    """The same steps with heels that never touch, for a lean beyond what an ankle bends."""
    raised = {FLAT: TOES, HEEL: TOES}
    return [
        replace(stage, contacts=(raised.get(left, left), raised.get(right, right)))
        for stage in stages
        for left, right in [stage.contacts]
    ]


def _standing(name: str, seconds: float, segments: int, prints: tuple[int, int], phase: float) -> Stage:
    return Stage(name, (FLAT, FLAT), prints, seconds, 0.6 * seconds, 1.7 * seconds, segments, (phase, phase), (0, 0))


def from_rest_to_rest(steps: int, period: float, landing: float, toes: bool, tempo: float) -> list[Stage]:
    """From standing with the feet side by side to the same. The last of two or more steps closes them."""
    stages = [replace(_standing("setting off", 0.55 * tempo, 4, (0, 1), 0.0), stepping=(0, 0.15))]
    for step in range(steps - 1):
        stages += rolling_step(step, period, landing, toes)
    stages[1], stages[2] = replace(stages[1], stepping=(0.15, 0.8)), replace(stages[2], stepping=(0.8, 1))
    last, swing = steps - 1, landing * period
    phases = (last / 2, last / 2 + landing)
    stages.append(Stage("closing", *_sided(last, AIR, FLAT), swing, 0.6 * swing, 1.6 * swing, 5, phases, (1, 0)))
    return [*stages, _standing("settling", 0.6 * tempo, 4, _sided(last, FLAT, FLAT)[1], phases[1])]


def favouring(stages: list[Stage], side: int, share: float) -> list[Stage]:
    """The time that one leg bears the body alone is cut by `share`, and the other's lengthened."""
    factors = [1 + share * ((stage.contacts[side] == AIR) - (stage.contacts[1 - side] == AIR)) for stage in stages]
    return [
        replace(stage, duration=float(min(max(stage.duration * factor, stage.shortest), stage.longest)))
        for stage, factor in zip(stages, factors, strict=True)
    ]


def picking_up(tempo: float) -> list[Stage]:
    return [
        replace(_standing(name, seconds * tempo, segments, (0, 1), 0.0), borne=borne, stooped=stooped)
        for name, seconds, segments, borne, stooped in (
            ("reaching", 1.2, 5, (0.0, 0.0), (0.0, 1.0)),
            ("gripping", 0.35, 1, (0.0, 1.0), (1.0, 1.0)),
            ("lifting", 1.4, 6, (1.0, 1.0), (1.0, 0.0)),
        )
    ]


def papers(
    steps: int, front: Contact, rear: Contact, double: tuple[float, ...], single: tuple[float, ...]
) -> list[Stage]:
    """LDS, LSS, RDS, RSS and so on, ending in double support. Durations are a guess, the least and the most."""
    landing, stages = 0.38, []
    for step in range(steps + 1):
        contacts, prints = _sided(step, front, rear)
        phases = (step / 2 + landing, step / 2 + 0.5)
        stages.append(Stage("double support", contacts, prints, double[0], double[1], double[2], 2, phases))
        phases = (phases[1], phases[1] + landing)
        stages.append(Stage("single support", *_sided(step + 1, AIR, FLAT), single[0], single[1], single[2], 5, phases))
    return stages[:-1]
