"""A body on a trail of footprints. The feet give the route and the beat, and the library's cycles play to them."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array, dot, resample, smoothstep
from ..blending.blend import Beat, Mix, pose, weigh
from ..body import rotations as rot
from ..body.humanoid import GRAVITY
from ..body.motion import Motion
from ..planting.footprints import Footprints, find_footprints, foot_orientations, is_pivot
from ..planting.posture import carry, carrying
from ..planting.rolling import Foot
from ..routes.route import Route, Stand, check_length
from ..terrain.surface import gradients_of
from ..terrain.trail_floor import TrailFloor
from .perform import Walk, Walker, describe, finish, stances_of
from .short_move import act_short_move, rest_stance, stepped
from .short_plan import RANGE, Stance, Step
from .trail import Trail, latest_before

_SETTLE, _PAUSE = 0.65, 0.7
"""An adult's seconds after the last step, and on both feet between two bouts of steps."""
_SHUFFLE = 0.25
"""A bout that is slower than this, in an adult's m/s, is stepped like a short move rather than walked."""


def _unwrapped(trail: Trail) -> Array:
    """(prints, 3): their angles, with each heading within half a turn of the one before."""
    angles = np.array([mark.angles for mark in trail.prints])
    angles[:, 0] = np.unwrap(angles[:, 0])
    return angles


def _footprints(trail: Trail, side: int, rate: float, count: int) -> Footprints:
    own = [index for index, mark in enumerate(trail.prints) if mark.side == side]
    times = np.column_stack([trail.lands[own], [*trail.lifts[own[1:]], (count - 1) / rate]])
    places = np.array([trail.prints[index].place for index in own])
    return Footprints(np.round(times * rate).astype(int), places, _unwrapped(trail)[own], np.ones(len(own), bool))


def _route(trail: Trail, prints: list[Footprints], stance: Stance, rate: float, count: int) -> Route:
    """Midway between the feet, smoothed over a step."""
    body, samples, middles = stance.body, np.arange(count), np.zeros((count, 7))
    for side, own in enumerate(prints):
        gradients = gradients_of(foot_orientations(own.angles)[:, :, 2])
        steps = np.diff(own.places, axis=0)
        risers = np.abs(steps[:, 2] - dot(steps[:, :2], gradients[1:] + gradients[:-1]) / 2) > 0.1 * body.size
        stairs = np.append(risers, False) | np.append(False, risers)
        values = np.column_stack([own.places, own.angles[:, 0] - stance.toe_out[side], gradients, stairs])
        middles += resample(samples, own.frames.ravel(), np.repeat(values, 2, axis=0)) / 2
    middles = gaussian_filter1d(middles, 0.17 * rate * body.tempo, axis=0, mode="nearest")
    offsets = stance.places.mean() * np.exp(1j * middles[:, 3])
    positions = middles[:, :3] - np.column_stack([offsets.real, offsets.imag, np.zeros(count)])
    travel = np.gradient(positions, axis=0) * rate
    climbs = travel[:, 2:] * travel[:, :2] / (dot(travel[:, :2], travel[:, :2])[:, None] + 0.02 * body.size)
    gradients = middles[:, 4:6] + middles[:, 6:] * (climbs - middles[:, 4:6])
    moving = trail.lifts[2:].min() - 0.27 * body.tempo, trail.lands[-1] + 0.08 * body.tempo
    return Route(rate, positions, middles[:, 3], gradients, moving, middles[:, 6])


def _phases(times: Array, knots: list[tuple[float, float]]) -> Array:
    """A phase through `knots` of time and phase, which comes to rest on both feet before and after them."""
    when, phases = np.array(
        [(knots[0][0] - 0.4, knots[0][1] - 0.13), *knots, (knots[-1][0] + 0.4, knots[-1][1] + 0.13)]
    ).T
    when = np.maximum.accumulate(when) + 1e-6 * np.arange(len(when))
    return PchipInterpolator(when, phases)(np.clip(times, when[0], when[-1]))


def _beat(trail: Trail, prints: list[Footprints], mix: Mix) -> Beat:
    """Each leg plays its swing between its own two events. The trunk keeps time with the contacts."""
    legs, contacts = [], {}
    for side, own in enumerate(prints):
        knots: list[tuple[float, float]] = []
        for cycle, (off, contact) in enumerate(own.frames.ravel()[1:-1].reshape(-1, 2)):
            first, last = cycle + mix.swings[off, side, 0], cycle + mix.swings[contact, side, 1]
            start, end = mix.times[[off, contact]]
            # A foot that is kept in the air waits with its knee bent.
            held = [(start + 0.17, 0.7 * first + 0.3 * last), (end - 0.3, 0.6 * first + 0.4 * last)]
            knots += [(start, first), *(held if end - start > 0.8 else []), (end, last)]
            contacts[end] = last - cycle
        legs.append(_phases(mix.times, knots or [(0.0, 0.7 - side / 2)]))
    lift, lead = min((own.frames[0, 1], side) for side, own in enumerate(prints))
    knots = [(mix.times[lift], mix.swings[lift, lead, 0])]
    for time, phase in sorted(contacts.items()):
        knots.append((time, phase + np.ceil(knots[-1][1] + 0.1 - phase)))
    stances = stances_of(prints, mix.route.rate * mix.body.tempo)
    return Beat(_phases(mix.times, knots), stances, np.column_stack(legs))


def _aligned(wanted: list[Footprints], motion: Motion) -> tuple[list[Footprints], list[Footprints]]:
    """The footprints of `motion`, and `wanted` with the same count of whole turns."""
    found = [find_footprints(motion, side) for side in (0, 1)]
    turns = [np.round((f.angles - w.angles) / (2 * np.pi)) for f, w in zip(found, wanted, strict=True)]
    return found, [replace(w, angles=w.angles + 2 * np.pi * t) for w, t in zip(wanted, turns, strict=True)]


def _walked(trail: Trail, prints: list[Footprints], route: Route, walker: Walker) -> tuple[Motion, Mix]:
    """The cycles along a route that is corrected until their own footprints fall near the trail's."""
    for last in (False, False, True):
        mix = weigh(walker.mixer, route, walker.body)
        motion = pose(mix, _beat(trail, prints, mix))
        if not last:
            moves = gaussian_filter1d(
                carrying(motion, *_aligned(prints, motion)), 0.15 * route.rate * walker.body.tempo, 0, mode="nearest"
            )
            route = replace(route, positions=route.positions + moves[:, :3] * [1, 1, 0])
    return carry(motion, *_aligned(prints, motion)), mix


def _stepping_share(trail: Trail, route: Route, walker: Walker) -> Array:
    """(frames,): 1 through each bout of steps that is too short or too slow to be a walk."""
    body, knots = walker.body, []
    starts = [2, *(i for i in range(3, len(trail.prints)) if trail.lifts[i] - trail.lands[i - 1] > _PAUSE * body.tempo)]
    for first, after in zip(starts, [*starts[1:], len(trail.prints)], strict=True):
        start, end = trail.lifts[first], trail.lands[after - 1]
        during = (route.times >= start) & (route.times <= end)
        speed = route.speeds()[during].mean()
        short = speed * (end - start) < 2.2 * RANGE * body.size or speed < _SHUFFLE * body.tempo
        share = float(
            short and route.stair_shares()[during].max() < 0.5 and not set(range(first, after)) & {*trail.hops}
        )
        knots += [(start - 0.2 * body.tempo, share), (end + 0.2 * body.tempo, share)]
    return smoothstep(np.interp(route.times, *np.transpose(knots)))


def _stepped(trail: Trail, prints: list[Footprints], route: Route, stance: Stance, walker: Walker) -> Motion:
    angles, own, steps = _unwrapped(trail), latest_before(trail.prints)[0], []
    for index, mark in enumerate(trail.prints):
        pair = [own[index], index]
        places = np.array([trail.prints[row].place for row in pair])
        pivot = bool(is_pivot(places, angles[pair], Foot.of(walker.body, mark.side))[0])
        steps.append(
            Step(mark.side, complex(*mark.place[:2]), angles[index, 0] - stance.toe_out[mark.side], pivot, True)
        )
    swings = np.round(np.column_stack([trail.lifts, trail.lands])[2:] * route.rate).astype(int)
    move = stepped(Stand(np.zeros(3), 0.0), stance, steps[:2], steps[2:], swings, len(route.headings), route.rate)
    raised = replace(move.route, positions=move.route.positions + route.positions * rot.Z)
    motion, found = act_short_move(move, raised, walker.mixer)
    return carry(replace(motion, stances=stances_of(prints, route.rate)), found, prints)


def _hopping(motion: Motion, trail: Trail) -> Motion:
    """`motion` with the pelvis thrown through each hop, after a dip and before another."""
    heights = np.zeros(len(motion.pelvis))
    for index in trail.hops:
        flight = trail.lands[index] - trail.lifts[index]
        away = np.abs(motion.times - trail.lifts[index] - flight / 2) / flight
        dip = -np.sin(np.pi * np.minimum(away - 0.5, 1)) / (2 * np.pi)
        heights += GRAVITY * flight**2 * np.where(away < 0.5, (0.25 - away**2) / 2, dip * smoothstep(3 - 2 * away))
    return replace(motion, pelvis=motion.pelvis + heights[:, None] * rot.Z)


def tread(trail: Trail, walker: Walker) -> Walk:
    body, rate = walker.body, walker.rate
    frames = np.ceil((trail.lands[-1] + _SETTLE * body.tempo) * walker.fps)
    check_length(frames)
    count, stance = int(frames) * walker.substeps + 1, rest_stance(walker.mixer, body)
    prints = [_footprints(trail, side, rate, count) for side in (0, 1)]
    route = _route(trail, prints, stance, rate, count)
    share = _stepping_share(trail, route, walker)
    motion, mix = _walked(trail, prints, route, walker)
    if share.any():
        other = _stepped(trail, prints, route, stance, walker)
        pelvis = motion.pelvis + share[:, None] * (other.pelvis - motion.pelvis)
        orientations = rot.mix(motion.orientations, other.orientations, share[:, None])
        motion = replace(motion, pelvis=pelvis, orientations=orientations)
    floor = walker.floor(route)
    if walker.ground is None:
        floor = TrailFloor.of(prints, (body.soles[0].heel + body.soles[0].tip) / 2, count)
    motion = finish(_hopping(motion, trail), route, _aligned(prints, motion)[1], walker, supple=True, floor=floor)
    return describe(motion, route, walker, np.zeros(count))
