"""A body on a trail of footprints. The feet give the route and the beat, and the library's cycles play to them."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d

from .. import banded
from ..arrays import Array, dot, resample, smoothstep
from ..blending.blend import Beat, Mix, pose, weigh
from ..body import rotations as rot
from ..body.humanoid import GRAVITY
from ..body.motion import Motion
from ..planting.footprints import Footprints, foot_orientations, is_pivot, laid_flat
from ..planting.posture import carry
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
_BRISKEST = 1.9
"""The adult's fastest walk, in m/s."""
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


def _velocities(trail: Trail, route: Route, walker: Walker) -> Array:
    """Those at which the library takes strides like the trail's, however they are timed. A run keeps its own."""
    body, mixer = walker.body, walker.mixer
    own, middles = latest_before(trail.prints)[0][2:], (trail.lifts + trail.lands)[2:] / 2
    places, headings = np.array([complex(*mark.place[:2]) for mark in trail.prints]), _unwrapped(trail)[:, 0]
    strides = (places[2:] - places[own]) * np.exp(-1j * np.interp(middles, route.times, route.headings)) / body.size
    strides = np.column_stack([strides.real, headings[2:] - headings[own], strides.imag])
    paced = strides
    for _ in range(4):
        paced = strides / (mixer.space.weights(paced) @ mixer.periods)[:, None]
        paced *= np.minimum(_BRISKEST / np.maximum(np.hypot(paced[:, 0], paced[:, 2]), 1e-9), 1)[:, None]
    paced = resample(route.times, np.sort(middles), paced)
    nearest = middles[np.round(np.interp(route.times, np.sort(middles), np.arange(len(middles)))).astype(int)]
    paced *= smoothstep((0.95 - np.abs(route.times - nearest) / body.tempo) / 0.6)[:, None]
    actual = route.velocities() * [1 / body.tempo, body.tempo, 1 / body.tempo]
    return paced + smoothstep((route.speeds() / body.tempo - _BRISKEST + 0.3) / 0.5)[:, None] * (actual - paced)


def _phases(times: Array, knots: list[tuple[float, float]]) -> Array:
    """A phase through `knots` of time and phase, which comes to rest on both feet before and after them."""
    when, phases = np.array(
        [(knots[0][0] - 0.4, knots[0][1] - 0.13), *knots, (knots[-1][0] + 0.4, knots[-1][1] + 0.13)]
    ).T
    when = np.maximum.accumulate(when) + 1e-6 * np.arange(len(when))
    phases = PchipInterpolator(when, phases)(np.clip(times, when[0], when[-1]))
    return gaussian_filter1d(phases, 0.06 / times[1], mode="nearest")


def _leg_knots(prints: list[Footprints], side: int, mix: Mix) -> list[tuple[float, float]]:
    """Times and phases for one leg: its own swings, and in each stance the other leg's."""
    knots, others = [], prints[1 - side].frames.ravel()[1:-1].reshape(-1, 2)
    landed = -np.inf
    for cycle, (contact, off) in enumerate(prints[side].frames):
        leaving = cycle + mix.swings[off, side, 0]
        passing = others[(others[:, 0] >= contact) & (others[:, 1] <= off)]
        for event, frame in enumerate(passing[[0, -1], [0, 1]] if len(passing) else ()):
            phase = cycle + side - 1 + mix.swings[frame, 1 - side, event]
            if landed < phase < leaving:
                knots.append((mix.times[frame], phase))
        if cycle + 1 < len(prints[side].frames):
            following = prints[side].frames[cycle + 1, 0]
            (start, end), landed = mix.times[[off, following]], cycle + mix.swings[following, side, 1]
            # A foot that is kept in the air waits with its knee bent.
            held = [(start + 0.17, 0.7 * leaving + 0.3 * landed), (end - 0.3, 0.6 * leaving + 0.4 * landed)]
            knots += [(start, leaving), *(held if end - start > 1 else []), (end, landed)]
    return knots


def _beat(prints: list[Footprints], mix: Mix) -> Beat:
    """Each leg keeps its own phase. The trunk keeps time with the contacts."""
    legs = [_phases(mix.times, _leg_knots(prints, side, mix)) for side in (0, 1)]
    contacts = {mix.times[at]: mix.swings[at, side, 1] for side in (0, 1) for at in prints[side].frames[1:, 0]}
    lift, lead = min((own.frames[0, 1], side) for side, own in enumerate(prints))
    knots = [(mix.times[lift], mix.swings[lift, lead, 0])]
    for time, phase in sorted(contacts.items()):
        knots.append((time, phase + np.ceil(knots[-1][1] + 0.1 - phase)))
    stances = stances_of(prints, mix.route.rate * mix.body.tempo)
    return Beat(_phases(mix.times, knots), stances, np.column_stack(legs))


def _aligned(prints: list[Footprints], motion: Motion) -> list[Footprints]:
    """`prints` with the same count of whole turns as the feet of `motion` have."""
    turns = [laid_flat(motion, side)[own.frames[:, 0], 3] - own.angles[:, 0] for side, own in enumerate(prints)]
    turns = [np.outer(np.round(turn / (2 * np.pi)), (2 * np.pi, 0, 0)) for turn in turns]
    return [replace(own, angles=own.angles + turn) for own, turn in zip(prints, turns, strict=True)]


def _misses(motion: Motion, prints: list[Footprints]) -> Array:
    """(frames, 3): smoothed, from where `motion` has its standing feet to where they belong."""
    rate, misses = motion.rate * motion.body.tempo, np.zeros_like(motion.pelvis)
    for side, own in enumerate(prints):
        latest, down = own.current(len(misses))
        misses += banded.bridge(own.places[latest] - laid_flat(motion, side)[:, :3], down, 0.1 * rate) / 2
    smooth, samples = gaussian_filter1d(misses, 0.17 * rate, axis=0, mode="nearest"), np.arange(len(misses))
    for end in (0, -1):
        smooth += (misses[end] - smooth) * (1 - smoothstep(np.abs(samples - samples[end]) / (0.55 * rate)))[:, None]
    return smooth


def _walked(trail: Trail, prints: list[Footprints], route: Route, walker: Walker) -> Motion:
    mix = weigh(walker.mixer, route, walker.body, _velocities(trail, route, walker))
    motion = pose(mix, _beat(prints, mix))
    return replace(motion, pelvis=motion.pelvis + _misses(motion, prints))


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
    motion = _walked(trail, prints, route, walker)
    if share.any():
        other = _stepped(trail, prints, route, stance, walker)
        pelvis = motion.pelvis + share[:, None] * (other.pelvis - motion.pelvis)
        orientations = rot.mix(motion.orientations, other.orientations, share[:, None])
        motion = replace(motion, pelvis=pelvis, orientations=orientations)
    floor = walker.floor(route)
    if walker.ground is None:
        floor = TrailFloor.of(prints, (body.soles[0].heel + body.soles[0].tip) / 2, count)
    motion = finish(_hopping(motion, trail), route, _aligned(prints, motion), walker, supple=True, floor=floor)
    return describe(motion, route, walker, np.zeros(count))
