"""Footprints read off a motion, and laid on a ground."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import OUTWARD, Body, pair
from ..body.motion import Motion
from ..planting.footprints import Footprints, foot_angles, foot_orientations, least_gap, stance_frames
from ..planting.rolling import Foot
from ..refusal import Refusal
from ..routes.route import near
from ..terrain.surface import GroundFloor, Surface, level_near
from ..terrain.treads import meets_riser, resting
from .trail import FIRST_LANDING, Print, Unreachable

_LEVEL = np.radians(3)
"""A sole that is tilted less is taken to lie on level ground."""


def _prints_of(motion: Motion, side: int, level: bool) -> list[Print]:
    joints, foot = [pair(part)[side] for part in ("foot", "toe")], Foot.of(motion.body, side)
    angles, toes = (foot_angles(motion.orientations[:, joint]) for joint in joints)
    prints: list[Print] = []
    lifted = 0
    for start, end in stance_frames(motion, side):
        during = slice(start, end + 1)
        flat = np.median(angles[during], axis=0)
        # The toes lie on the floor for longer than the sole does.
        flat[2] = np.median(toes[during, 2]) if foot.sole.toe_bend else flat[2]
        flat[1:] *= not level and np.abs(flat[1:]).max() > _LEVEL
        ankles = foot.ankle(angles[during, 2] - flat[2]) @ foot_orientations(flat[None])[0].T
        place = np.median(motion.positions[during, joints[0]] - ankles, axis=0)
        lands, swing = (start / motion.rate, (start - lifted) / motion.rate) if prints else (None, 0.0)
        prints.append(Print("", side, place, flat, lands, swing, edited=False))
        lifted = end
    return prints


def _across(mark: Print, ahead: float, body: Body, lands: float | None = None, swing: float = 0.0) -> Print:
    """A print for the other foot, beside `mark` and `ahead` of it."""
    across = np.array([ahead, -OUTWARD[mark.side] * max(0.8 * body.hip_width, 1.5 * least_gap(body)), 0])
    place = mark.place + foot_orientations(mark.angles[None])[0] @ across
    return replace(mark, side=1 - mark.side, place=place, lands=lands, swing=swing)


def _half_step(before: Print, after: Print) -> float:
    return 0.55 * float((after.place - before.place) @ foot_orientations(after.angles[None])[0, :, 0])


def trace_prints(motion: Motion) -> list[Print]:
    """In order. A motion that starts or ends under way gets footprints that lead in from standing, or out to it."""
    body, step = motion.body, 0.5 * motion.body.tempo
    if not all(len(stance_frames(motion, side)) for side in (0, 1)):
        raise Refusal("The active action does not put both feet down: bake a walk, or add footprints one by one.")
    prints = [mark for side in (0, 1) for mark in _prints_of(motion, side, True)]
    if np.ptp([mark.place[2] for mark in prints]) > 0.06 * body.size:
        prints = [mark for side in (0, 1) for mark in _prints_of(motion, side, False)]
    times = np.concatenate([stance_frames(motion, side) for side in (0, 1)]) / motion.rate
    order = np.argsort(times[:, 0], kind="stable")
    prints, (lands, lifts) = [prints[row] for row in order], times[order].T
    if not all(np.isinf(stances[-1, 1]) for stances in motion.stances):
        lands_next = max(lands[-1], lifts[-2]) + 0.9 * step
        last = _across(prints[-1], _half_step(*prints[-2:]), body, lands_next, lands_next - lifts[-2])
        prints += [last, _across(last, 0, body, lands_next + step, min(0.8 * step, lands_next + step - lifts[-1]))]
    if lands[1]:
        lands[0] = min(lands[0], lands[1] - 0.9 * step)
        first = _across(prints[0], -_half_step(*prints[:2]), body)
        under_way = [replace(mark, lands=time, swing=0.0) for mark, time in zip(prints[:2], lands, strict=False)]
        prints = [_across(first, 0, body), first, *under_way, *prints[2:]]
    first_landing = next((mark.lands for mark in prints if mark.lands is not None), np.inf)
    delay = FIRST_LANDING * body.tempo - first_landing if first_landing < 0.6 * body.tempo else 0.0
    return [mark if mark.lands is None else replace(mark, lands=mark.lands + delay) for mark in prints]


def as_table(prints: Sequence[Print]) -> Array:
    """(n, 9): side, place, angles, landing or -1, and swing."""
    return np.array([(p.side, *p.place, *p.angles, -1 if p.lands is None else p.lands, p.swing) for p in prints])


def from_table(table: Array) -> list[Print]:
    return [Print("", int(r[0]), r[1:4], r[4:7], None if r[7] < 0 else r[7], r[8], False) for r in table.reshape(-1, 9)]


def on_ground(prints: Sequence[Print], ground: Surface, body: Body, strict: bool = True) -> list[Print]:
    """Each print dropped onto the level of `ground` that is nearest to it, and tilted to that.

    Unless `strict`, one that does not fit there is no error.
    """
    laid, faults = [], {}
    for mark in prints:
        sole = body.soles[mark.side]
        middle = mark.place + rot.about(rot.Z, mark.angles[0])[:, 0] * (sole.heel + sole.tip) / 2
        level = level_near(ground, middle, body.size)
        if level is None:
            faults[mark.name] = f"is off the ground mesh {near(mark.place)}: move it, or enlarge the ground"
            laid.append(mark)
            continue
        floor = GroundFloor(ground, np.array([level]), body.size)
        one = Footprints(np.zeros((1, 2), int), mark.place[None], mark.angles[None], np.ones(1, bool))
        if mark.edited and meets_riser(one, mark.side, body, floor)[0]:
            faults[mark.name] = f"runs into a step of the ground {near(mark.place)}: move it onto one tread"
        one = resting(one, mark.side, body, floor)
        laid.append(replace(mark, place=one.places[0], angles=one.angles[0]))
    if faults and strict:
        raise Unreachable(faults)
    return laid
