"""The default detector. A foot is in stance while some point of it keeps still on the ground.

"Still" is judged against the speed of the foot's own swing, so that one rule serves a shuffle and a sprint.
Lengths are in statures, and all signals are at `RATE`, whatever the capture's size and rate.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from ..arrays import Array, dot
from .ground import ground_velocities, without_jumps
from .signals import crossing, quantile, runs, smooth_at
from .tracks import FootTracks, Marks

RATE = 200.0
CUTOFF, ORDER = 12.0, 2
"""Hz. It is the most that 24 frames a second can hold, so every capture is seen in the same band."""
STILL_SHARE, STILL_REACH = 0.2, 0.5
"""A foot is still under this share of its top speed within this many seconds."""
STILL_SPEED = 0.06
"""And always under this many statures a second."""
SHORTEST_STEP = 0.015
"""A foot that gets no further than this from its place, 2.6 cm on an adult, has not stepped."""
SHORTEST_SWING, SHORTEST_STANCE = 0.1, 0.04
BAND, FULL_SWING, SETTLING = 0.12, 0.6, 0.12
"""An event is timed over this band of shares, from this share of the swing to this many seconds into the stance."""
LONGEST_BRAKING = 0.075
"""Seconds from twice the still share to that share. A foot that takes longer is hovering, not braking."""
RAISED, NEIGHBOURHOOD = 0.03, 1.5
"""A pause this far above the other stances within this many seconds may be in the air."""
FIRM_SPEED, FIRM_TIME = 0.03, 0.25
"""No foot in the air stays this still for this long, and no jump hangs this long at its top."""
LIFTED = 0.01
"""One end of a foot is off the ground when it is this far above the other."""
STEEPEST_GROUND = 0.35
"""The sine of 20 degrees. A foot that stands more steeply is on its toes or its heel."""


@dataclass(frozen=True)
class Timing:
    """The shares of a swing's top speed at which it starts and ends: all that is calibrated against force plates."""

    off: float = 0.26
    contact: float = 0.06


@dataclass(frozen=True)
class _Foot:
    points: Array
    """(samples, 2, 3): heel and toe, in a frame that moves with the ground."""
    speeds: Array
    """(samples, 2)"""
    speed: Array
    """(samples,): of the stillest point between heel and toe."""
    lift: Array
    """(samples,): how far the heel is above the toe, from where it is when the foot is flat."""
    level: Array
    """(samples,): the height of the lower end."""


def _foot(points: Array) -> _Foot:
    velocities = np.gradient(points, axis=0) * RATE
    speeds = np.linalg.norm(velocities, axis=-1)
    heel, spread = velocities[:, 0], velocities[:, 1] - velocities[:, 0]
    along = np.clip(-dot(heel, spread) / np.maximum(dot(spread, spread), 1e-12), 0, 1)
    speed = np.fmin(np.linalg.norm(heel + along[:, None] * spread, axis=-1), np.fmin(*speeds.T))
    lift, fastest = points[:, 0, 2] - points[:, 1, 2], speeds.max(axis=1)
    seen = np.isfinite(fastest)
    flat = quantile(lift[fastest <= quantile(fastest[seen], 0.15)]) if seen.any() else 0.0
    return _Foot(points, speeds, speed, lift - flat, np.fmin(points[:, 0, 2] - flat, points[:, 1, 2]))


def _pauses(foot: _Foot) -> list[list[int]]:
    """The spans of samples in which the foot is still, joined across movements that are no steps."""
    top = maximum_filter1d(np.nan_to_num(foot.speed), 2 * round(STILL_REACH * RATE) + 1)
    pauses: list[list[int]] = []
    for start, end in runs(foot.speed < np.maximum(STILL_SHARE * top, STILL_SPEED)).tolist():
        if pauses and not _is_step(foot, pauses[-1][1] - 1, start):
            pauses[-1][1] = end
        else:
            pauses.append([start, end])
    # What is left of a stance beside a gap or the clip's end can be any length.
    known = np.concatenate([[False], np.isfinite(foot.speed), [False]])
    return [[a, b] for a, b in pauses if b - a >= SHORTEST_STANCE * RATE or not (known[a] and known[b + 1])]


def _is_step(foot: _Foot, start: int, end: int) -> bool:
    if np.isnan(foot.speed[start:end]).any():
        return True
    if end - start < SHORTEST_SWING * RATE or foot.speed[start:end].max() < 2 * STILL_SPEED:
        return False
    # In a pivot some point of the foot, not always an end, stays where it was.
    heel, toe = (foot.points[start : end + 1] - foot.points[start]).swapaxes(0, 1)
    reach = np.fmax.reduce(np.linalg.norm([heel, (heel + toe) / 2, toe], axis=-1), axis=1)
    return bool(np.fmin.reduce(reach) >= SHORTEST_STEP)


def _on_ground(feet: list[_Foot], pauses: list[list[list[int]]]) -> list[list[list[int]]]:
    """`pauses` less those in the air: the top of a jump, a knee lift, a kick."""
    levels = [[foot.level[a:b].min() for a, b in spans] for foot, spans in zip(feet, pauses, strict=True)]
    floor = np.full(len(feet[0].speed), np.inf)
    for spans, heights in zip(pauses, levels, strict=True):
        for (start, end), level in zip(spans, heights, strict=True):
            floor[start:end] = np.minimum(floor[start:end], level)
    near = round(NEIGHBOURHOOD * RATE)
    kept: list[list[list[int]]] = [[], []]
    for side, (foot, spans) in enumerate(zip(feet, pauses, strict=True)):
        for index, ((start, end), level) in enumerate(zip(spans, levels[side], strict=True)):
            around = [floor[max(start - near, 0) : start], floor[end : end + near]]
            lows = [part.min() for part in around if np.isfinite(part).any()]
            if level > max(lows, default=floor[start:end].min()) + RAISED:
                before = foot.level[spans[index - 1][1] if index else 0 : start]
                after = foot.level[end : spans[index + 1][0] if index + 1 < len(spans) else None]
                fell, rises = (np.fmax.reduce(part, initial=-np.inf) - level for part in (before, after))
                firm = np.count_nonzero(foot.speed[start:end] < FIRM_SPEED) >= FIRM_TIME * RATE
                # A foot on a stair carries the body alone, or comes down and rests, or comes down and pushes off.
                carries = np.count_nonzero(floor[start:end] > level - RAISED) >= FIRM_TIME * RATE
                rests = firm and (fell > LIFTED / 4 or not len(before))
                if not (carries or rests or min(fell, rises) > RAISED):
                    continue
            kept[side].append([start, end])
    return kept


def _passes(speed: Array, swing: int, usual: float, share: float) -> float | None:
    """The sample at which `speed` rises through `share` of the swing that starts near `swing`, if it does.

    It counts the time spent above a band of levels. A single crossing would leap wherever the speed lingers near
    the level, and so differ between two samplings of one motion.
    """
    top = speed[swing:].max(initial=usual)
    reached = speed[swing:].max(initial=0.0)
    if reached < share * top:
        return None
    end = swing + int(np.argmax(speed[swing:] >= min(FULL_SWING * top, reached))) + 1
    rise = speed[max(swing - round(SETTLING * RATE), 0) : end] / top
    return max(end - 0.5 - float(np.clip((rise - share) / BAND + 0.5, 0, 1).sum()), 0.0)


def _contact(speed: Array, swing: int, usual: float, share: float) -> float | None:
    """Like `_passes`, with `speed` running backward in time from the middle of the stance.

    A heel that has landed still moves as the foot rolls, so the slope of its braking is followed down to `share`.
    """
    late, early = (_passes(speed, swing, usual, multiple * STILL_SHARE) for multiple in (1, 2))
    if late is None:
        return None
    braking = LONGEST_BRAKING * RATE / 3 if early is None else min(early - late, LONGEST_BRAKING * RATE)
    return max(late - braking * (1 - share / STILL_SHARE), 0.0)


def _stances(foot: _Foot, pauses: list[list[int]], timing: Timing) -> tuple[Array, Array]:
    """(n, 2) samples of contact and off, and (n, 2) whether each was seen."""
    stretches = runs(np.isfinite(foot.speed))
    edges, seen = np.empty((len(pauses), 2)), np.ones((len(pauses), 2), bool)
    swings = [foot.speed[a[1] : b[0]].max() for a, b in zip(pauses, pauses[1:], strict=False)]
    for index, (start, end) in enumerate(pauses):
        first, last = stretches[np.searchsorted(stretches[:, 0], start, side="right") - 1]
        previous = max(pauses[index - 1][1], first) if index else first
        following = min(pauses[index + 1][0], last) if index + 1 < len(pauses) else last
        # A swing that is cut off may not have reached its top speed; the swing beside it says what that would be.
        beside = np.fmax.reduce([*swings[max(index - 1, 0) : index + 1], foot.speed[previous:following].max()])
        usual = max(beside, STILL_SPEED / STILL_SHARE)
        middle = (start + end - 1) // 2
        backward, forward = foot.speed[previous : middle + 1][::-1], foot.speed[middle:following]
        contact = _contact(backward, middle + 1 - start, usual * (previous == first), timing.contact)
        off = _passes(forward, end - middle, usual * (following == last), timing.off)
        seen[index] = contact is not None, off is not None
        edges[index] = first if contact is None else middle - contact, last - 1 if off is None else middle + off
    return edges, seen


def _ends_down(foot: _Foot, edges: Array) -> tuple[Array, Array]:
    """The spans of samples within the stances `edges` in which the heel is down, and those of the toe."""
    spans: tuple[list[list[float]], list[list[float]]] = ([], [])
    for contact, off in edges:
        start = int(contact)
        inside = slice(start, int(np.ceil(off)) + 1)
        lift = np.nan_to_num(foot.lift[inside])
        resting = foot.speeds[inside].max(axis=1) < STILL_SPEED
        if np.count_nonzero(resting) >= SHORTEST_SWING * RATE:
            slope = quantile(lift[resting])
            length = np.linalg.norm(np.diff(foot.points[inside][resting][0], axis=0))
            lift = lift - slope * (abs(slope) < STEEPEST_GROUND * length)
        for found, raised in zip(spans, (lift, -lift), strict=True):
            for first, end in runs(raised < LIFTED):
                down = max(start + crossing(raised, first - 1, LIFTED), contact) if first else contact
                up = min(start + crossing(raised, end - 1, LIFTED), off) if end < len(raised) else off
                if found and found[-1][1] > max(contact, down - SHORTEST_STANCE * RATE):
                    found[-1][1] = up
                elif up > down:
                    found.append([down, up])
    return np.reshape(spans[0], (-1, 2)), np.reshape(spans[1], (-1, 2))


def _seconds(spans: Array, samples: int) -> Array:
    return np.where(spans <= 0, -np.inf, np.where(spans >= samples - 1, np.inf, spans / RATE))


def _feet(tracks: FootTracks) -> tuple[list[_Foot], Array]:
    """Both feet over the ground, and the ground's velocities."""
    tracks = without_jumps(tracks)
    raw = np.concatenate([tracks.heel, tracks.toe, tracks.pelvis[:, None]], axis=1) / tracks.height
    if np.isfinite(raw).all():
        smooth = smooth_at(raw, tracks.rate, RATE, CUTOFF, ORDER)
    else:
        smooth = np.stack([smooth_at(raw[:, point], tracks.rate, RATE, CUTOFF, ORDER) for point in range(5)], axis=1)
    ground = ground_velocities((smooth[:, :2] + smooth[:, 2:4]) / 2, smooth[:, 4], RATE)
    smooth -= np.cumsum(ground, axis=0)[:, None] / RATE
    return [_foot(smooth[:, [side, side + 2]]) for side in range(2)], ground * tracks.height


def _marks(feet: list[_Foot], edges: list[Array], seen: list[Array], ground_velocity: Array) -> Marks:
    samples = len(feet[0].speed)
    left, right = (
        [_seconds(spans, samples) for spans in (edges[side], *_ends_down(feet[side], edges[side]))] for side in range(2)
    )
    hidden = [times[~known & np.isfinite(times)] for times, known in zip((left[0], right[0]), seen, strict=True)]
    return Marks((left[0], right[0]), (left[1], right[1]), (left[2], right[2]), ground_velocity, (hidden[0], hidden[1]))


def detect_contacts(tracks: FootTracks, timing: Timing | None = None) -> Marks:
    feet, ground = _feet(tracks)
    pauses = _on_ground(feet, [_pauses(foot) for foot in feet])
    left, right = (_stances(feet[side], pauses[side], timing or Timing()) for side in range(2))
    return _marks(feet, [left[0], right[0]], [left[1], right[1]], ground.mean(axis=0))


def with_heel_and_toe(tracks: FootTracks, edges: list[Array], seen: list[Array]) -> Marks:
    """Marks for each foot's stances `edges` (n, 2), in seconds, that another method found on still ground."""
    feet, _ = _feet(tracks)
    return _marks(feet, [np.clip(spans * RATE, 0, len(feet[0].speed) - 1) for spans in edges], seen, np.zeros(3))
