"""A trail of footprints as a user leaves it: put in order, timed, and checked against what legs can do."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import Array
from ..body.humanoid import OUTWARD, Body
from ..refusal import Refusal
from ..routes.route import wrapped
from ..terrain.surface import HIGHEST_STEP

FIRST_LANDING = 0.95
_QUICKEST, _LEAST_STANCE, _HOP = 0.2, 0.1, 0.3
"""An adult's seconds: from standing to the first contact, between two contacts, on one foot, and in a hop's flight."""
_SLOWEST = 1.3
"""A step that takes longer, in an adult's seconds, has a pause before it."""
_RUNNING = 2.05
"""The adult's speed above which both feet leave the ground, in m/s."""
_STRADDLE = (1.3, 0.9, 0.45)
"""How far apart the feet can stand, in leg lengths: along them, and out or in from under the hips."""
_MOST_OPEN, _MOST_CLOSED = np.radians(150), np.radians(90)


@dataclass(frozen=True)
class Print:
    name: str
    side: int
    place: Array
    """(3,): the floor under the flat foot's ankle."""
    angles: Array
    """(3,): heading, bank and pitch."""
    lands: float | None = None
    """Seconds from the first frame, or None for whenever suits."""
    swing: float = 0.0
    """Seconds in the air before that, or 0 for what suits."""
    edited: bool = True


@dataclass(frozen=True)
class Trail:
    prints: list[Print]
    """In order of landing. The first two are stood on at the start."""
    lifts: Array
    lands: Array
    """(prints,): when the foot leaves its last print for this one, and when it arrives."""
    hops: list[int]
    """The prints that are reached by a hop, with the other foot in the air."""
    delay: float
    """How much later the timed prints land at most, to make room for untimed ones."""


class Unreachable(Refusal):
    """Footprints that cannot be stepped on: for each name, why."""

    def __init__(self, faults: dict[str, str]) -> None:
        self.faults, (name, why) = faults, next(iter(faults.items()))
        others = list(faults)[1:]
        more = f" (also marked: {', '.join(others[:4])}{', and more' * (len(others) > 4)})" if others else ""
        super().__init__(f"{name} {why}{more}.")


def in_order(prints: Sequence[Print]) -> list[Print]:
    """Timed prints by their times, each other one after the print before it, and in front each foot's first."""
    keys = [-np.inf]
    for mark in prints:
        keys.append(keys[-1] if mark.lands is None else mark.lands)
    ordered = [prints[index] for index in np.argsort(keys[1:], kind="stable")]
    firsts = [next((mark for mark in ordered if mark.side == side), None) for side in (0, 1)]
    if firsts[0] is None or firsts[1] is None or len(ordered) < 3:
        raise Refusal("A walk needs a left and a right footprint to start on, and one more to step to: add footprints.")
    starts = [mark for mark in ordered if mark is firsts[mark.side]]
    return [replace(mark, lands=None) for mark in starts] + [mark for mark in ordered if mark is not firsts[mark.side]]


def latest_before(prints: Sequence[Print]) -> tuple[Array, Array]:
    """For each print after the first two, the index of the same foot's last one, and of the other foot's."""
    latest, rows = [int(prints[0].side), 1 - int(prints[0].side)], []
    for index, mark in enumerate(prints):
        rows.append((latest[mark.side], latest[1 - mark.side]))
        latest[mark.side] = index
    own, other = np.array(rows).T
    return own, other


def _landings(prints: list[Print], advances: Array, speed: float, tempo: float) -> tuple[Array, float]:
    """A person's step is quicker the longer it is. At a set `speed` it takes as long as that needs."""
    needs = np.interp(advances, (0.3, 0.7, 0.9), (0.64, 0.55, 0.48))
    if speed:
        # The first and the last steps are half strides, taken at half the speed.
        needs = np.clip(median_filter(np.pad(advances[2:], 2, "reflect"), 3)[:-2] / (speed / tempo), 0.27, 1.25)
    needs, lands, delay, since = needs * tempo, np.zeros(len(prints)), 0.0, 1
    needs[2] = FIRST_LANDING * tempo
    for index, mark in enumerate(prints[2:], 2):
        lands[index] = lands[index - 1] + needs[index]
        if mark.lands is not None:
            wanted, room = lands[index] - lands[since], mark.lands + delay - lands[since]
            if index > since + 1:
                delay += wanted - room if room < 0.8 * wanted else 0.0
                stretch = min((mark.lands + delay - lands[since]) / wanted, 1.3)
                lands[since:index] = lands[since] + (lands[since:index] - lands[since]) * stretch
            lands[index], since = mark.lands + delay, index
    return lands, delay


def _apart(mark: Print, other: Print) -> complex:
    """From `other` to `mark`: ahead, and outward."""
    heading = other.angles[0] + wrapped(mark.angles[0] - other.angles[0]) / 2
    apart = complex(*(mark.place - other.place)[:2]) * np.exp(-1j * heading)
    return complex(apart.real, OUTWARD[mark.side] * apart.imag)


def _straddle(mark: Print, other: Print, body: Body, flown: float = 0.0) -> float:
    """The distance between two prints, less what is `flown`, as a share of the most that the legs span."""
    apart = _apart(mark, other)
    apart *= max(1 - flown / max(abs(apart), 1e-9), 0)
    return float(np.hypot(apart.real / _STRADDLE[0], max(apart.imag - body.hip_width, 0) / _STRADDLE[1]) / body.leg)


def _overlap(mark: Print, other: Print, body: Body) -> bool:
    lines = []
    for own in (mark, other):
        sole = body.soles[own.side]
        lines.append(complex(*own.place[:2]) + np.linspace(sole.heel, sole.tip, 12) * np.exp(1j * own.angles[0]))
    level = abs(mark.place[2] - other.place[2]) < 0.1 * body.size
    return bool(level and np.abs(lines[0][:, None] - lines[1]).min() < body.soles[0].half_width)


def _fault(mark: Print, other: Print, body: Body, flown: float) -> str:
    """What keeps one foot from `mark` while the other is on `other`, with {} for the name of either."""
    distance, rise = abs(_apart(mark, other)), abs(mark.place[2] - other.place[2])
    if _straddle(mark, other, body, flown) > 1:
        return f"is out of reach, {distance:.2f} m from {{}}: move it closer, or add footprints between"
    if not (mark.edited or other.edited):
        return ""
    if rise > max(HIGHEST_STEP * body.size, 0.5 * flown):
        return f"is out of reach, {rise:.2f} m in height from {{}}: bring them within {HIGHEST_STEP * body.size:.2f} m"
    if not -_MOST_CLOSED < OUTWARD[mark.side] * wrapped(mark.angles[0] - other.angles[0]) < _MOST_OPEN:
        return "is turned further from {} than the hips allow: turn it back, or add footprints between"
    if _apart(mark, other).imag < body.hip_width - _STRADDLE[2] * body.leg:
        return "is out of reach, across the other leg on {}: move it to its own side, or change its foot"
    return "overlaps {}: move them apart" if not flown and _overlap(mark, other, body) else ""


def _blame(prints: list[Print], faults: list[tuple[int, int, str]]) -> dict[str, str]:
    """Of each pair that does not go together, the print that was edited, or that is in more such pairs."""
    counts = np.bincount([index for fault in faults for index in fault[:2]])
    blamed: dict[str, str] = {}
    for *pair, why in faults:
        innocent, guilty = sorted(pair, key=lambda index: (prints[index].edited, counts[index], index))
        blamed.setdefault(prints[guilty].name, why.replace("{}", prints[innocent].name))
    return blamed


def _check_times(prints: list[Print], lands: Array, tempo: float) -> None:
    early = [index for index in range(2, len(prints)) if lands[index] - lands[index - 1] < _QUICKEST * tempo]
    if lands[2] < 2 * _QUICKEST * tempo:
        why = "lands before the walk can start: give it a later frame, or start the bake earlier"
        raise Unreachable({prints[2].name: why})
    if early:
        why = f"lands within {_QUICKEST * tempo:.2f} s of {{}}: set their frames further apart"
        raise Unreachable(_blame(prints, [(index, index - 1, why) for index in early]))


def schedule(given: Sequence[Print], body: Body, speed: float, rate: float) -> Trail:
    """`speed` times the prints that have no time of their own; 0 is the natural pace."""
    prints, tempo = in_order(given), body.tempo
    own, other = latest_before(prints)
    places = np.array([mark.place for mark in prints])
    advances = np.linalg.norm(places - places[own], axis=1) / (2 * body.size)
    lands, delay = _landings(prints, advances, speed, tempo)
    _check_times(prints, lands, tempo)
    strides = np.maximum(lands - lands[own], 1e-9) / tempo
    speeds = median_filter(2 * advances / strides, 3, mode="nearest")
    lifts, hops, faults = np.zeros(len(prints)), [], [(1, 0, _fault(prints[1], prints[0], body, 0.0))]
    for index, mark in enumerate(prints[2:], 2):
        beside, pace = other[index], speeds[max(index - 2, 0) : index + 2].max()
        runs = speeds[index] > _RUNNING or (mark.swing > 0 and pace > 0.8 * _RUNNING)
        swing = min(0.36 + 0.1 * advances[index], 0.77 * (lands[index] - lands[index - 1]) / tempo)
        if runs:
            swing = strides[index] * np.interp(speeds[index], (2, 3, 6), (0.58, 0.66, 0.75))
        earliest = lands[own[index]] + _LEAST_STANCE * tempo
        step = lands[index] - lands[index - 1]
        if not runs:
            earliest = max(earliest, lands[beside] + max(min(0.15 * step, 0.08 * tempo), 1.01 / rate))
        # A slow step spends its time in the air, and a pause on both feet.
        latest = lands[index] - 0.64 * step if index > 2 and step < _SLOWEST * tempo else np.inf
        lifts[index] = max(min(lands[index] - (mark.swing or swing * tempo), latest), earliest)
        lifts[index] = min(lifts[index], lands[index] - 0.75 * _QUICKEST * tempo)
        if index - 1 in hops:
            lifts[index] = max(lifts[index - 1] - 0.6 * tempo, lands[index - 2] + _LEAST_STANCE * tempo)
        again = index == 2 or own[index] == index - 1
        lone = again and index + 1 < len(prints) and prints[index + 1].side != mark.side
        if lone and _straddle(mark, prints[beside], body) > 1 and advances[index] < _STRADDLE[0]:
            hops.append(index)
            lifts[index] = max(lands[index] - _HOP * tempo, lands[index - 1] + _LEAST_STANCE * tempo)
    for index, mark in enumerate(prints[2:], 2):
        following = next((later for later in range(index + 1, len(prints)) if prints[later].side != mark.side), None)
        flight = max(lands[index] - lifts[following], 0) if following else 0.0
        flown = 1.3 * flight * speeds[index - 1 : index + 2].max() * tempo
        if index not in hops:
            faults.append((index, other[index], _fault(mark, prints[other[index]], body, flown)))
    if faults := [fault for fault in faults if fault[2]]:
        raise Unreachable(_blame(prints, faults))
    return Trail(prints, lifts, lands, hops, delay)
