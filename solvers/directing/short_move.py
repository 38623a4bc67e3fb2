"""The whole body through the planned steps of a short move. The weight leads, as an inverted pendulum's must."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .. import banded
from ..arrays import Array, smoothstep
from ..blending.blend import Mixer, on_body
from ..body import rotations as rot
from ..body.humanoid import GRAVITY, JOINT, OUTWARD, Body, pair
from ..body.motion import Motion
from ..planting.footprints import Footprints, find_footprints
from ..planting.plant import knee_angles, pose_leg
from ..planting.posture import envelope, knee_for, too_high
from ..planting.reach import span
from ..planting.rolling import Foot, tiptoe_share
from ..routes.route import Route, Stand
from .short_plan import Stance, Step, plan_steps

_SHIFT, _BOTH_DOWN, _SETTLE = 0.5, 0.16, 0.65
"""An adult's seconds before the first step, between steps, and after the last."""
_PUSH = 0.022
"""How far the push before a first step takes an adult's weight toward the standing foot, in metres."""
_ALWAYS = np.array([[-np.inf, np.inf]])


@dataclass(frozen=True)
class ShortMove:
    start: Stand
    stance: Stance
    steps: list[Step]
    swings: Array
    """(steps, 2): the samples of each foot off and contact."""
    route: Route
    """Of the pelvis itself, sway and all."""
    places: Array
    """(samples, 2), complex: under each ankle, seen from the start."""
    headings: Array
    """(samples, 2): as a step's."""


def _in_world(start: Stand, places: Array) -> Array:
    turned = places * np.exp(1j * start.heading)
    return start.place + np.stack([turned.real, turned.imag, np.zeros(places.shape)], axis=-1)


def _standing(mixer: Mixer, body: Body, route: Route) -> Motion:
    return on_body(np.tile(mixer.library.rest, (len(route.headings), 1)), route, body, (_ALWAYS, _ALWAYS))


def rest_stance(mixer: Mixer, body: Body) -> Stance:
    motion = _standing(mixer, body, Route(1.0, np.zeros((2, 3)), np.zeros(2), np.zeros((2, 2)), (0, 0)))
    prints = [find_footprints(motion, side) for side in (0, 1)]
    return Stance(
        body, np.array([complex(*p.places[0, :2]) for p in prints]), np.array([p.angles[0, 0] for p in prints])
    )


def _timing(stance: Stance, steps: list[Step], ticks: float) -> Array:
    feet, time, swings = [(place, 0.0) for place in stance.places], _SHIFT, []
    for step in steps:
        place, heading = feet[step.side]
        lasts = 0.34 + 0.2 * abs(step.place - place) / stance.body.size + 0.07 * abs(step.heading - heading)
        swings.append((time, time + lasts))
        feet[step.side], time = (step.place, step.heading), time + lasts + _BOTH_DOWN
    return np.round(np.reshape(swings, (-1, 2)) * ticks).astype(int)


def _feet(stance: Stance, standing: list[Step], steps: list[Step], swings: Array, count: int) -> tuple[Array, Array]:
    """Each swing is straight as seen from between the two feet, so it goes round the standing one."""
    places, headings = np.tile(stance.places, (count, 1)), np.zeros((count, 2))
    for step in standing:
        places[:, step.side], headings[:, step.side] = step.place, step.heading
    for step, (off, contact) in zip(steps, swings, strict=True):
        side, share = step.side, smoothstep((np.arange(off, count) - off) / (contact - off))
        place, heading = places[off, side], headings[off, side]
        turned = heading + share * (step.heading - heading)
        if step.pivot:
            places[off:, side] = place + stance.ball(side, heading) - stance.ball(side, turned)
        else:
            other, frame = places[off, 1 - side], np.exp(0.5j * turned)
            places[off:, side] = other + frame * (
                (1 - share) * (place - other) / frame[0] + share * (step.place - other) / frame[-1]
            )
        headings[off:, side] = turned
    return places, headings


def plan_short_move(start: Stand, end: Stand, mixer: Mixer, body: Body, rate: float, strategy: str) -> ShortMove:
    stance, ticks = rest_stance(mixer, body), rate * body.tempo
    target = complex(complex(*(end.place - start.place)[:2]) * np.exp(-1j * start.heading))
    steps = plan_steps(stance, target, end.heading - start.heading, strategy)
    swings = _timing(stance, steps, ticks)
    return stepped(start, stance, [], steps, swings, int(swings.max(initial=0) + _SETTLE * ticks) + 1, rate)


def stepped(
    start: Stand, stance: Stance, standing: list[Step], steps: list[Step], swings: Array, count: int, rate: float
) -> ShortMove:
    """The move through `steps`, for `count` samples. The feet start as in `stance`, or where `standing` puts them."""
    body, ticks = stance.body, rate * stance.body.tempo
    places, headings = _feet(stance, standing, steps, swings, count)
    samples = np.arange(count)
    loads = np.repeat([(0.85 if step.pivot else 0.95) * -OUTWARD[step.side] for step in steps], 2)
    marks = np.array([0, *swings.ravel(), count - 1])
    # Through a pause, and at both ends, the weight is on both feet.
    pauses = [(off, on) for off, on in marks.reshape(-1, 2) if on - off > 0.8 * ticks or off == 0 or on == count - 1]
    rests = [(off + 0.25 * ticks * bool(off), max(on - 0.35 * ticks, off)) for off, on in pauses]
    marks = np.concatenate([marks, np.ravel(rests)])
    order = np.argsort(marks, kind="stable")
    on_left = (1 + np.interp(samples, marks[order], np.pad(loads, (1, 1 + 2 * len(rests)))[order])) / 2
    under = places - (stance.places.real + 1j * stance.places.imag.mean()) * np.exp(1j * headings)
    pressure = on_left * under[:, 0] + (1 - on_left) * under[:, 1]
    pendulum = banded.roughness(count, banded.SLOPE) * rate**2 * body.hip_height / GRAVITY
    pendulum[0] += 1
    weight = banded.solve(pendulum, np.column_stack([pressure.real, pressure.imag])) @ [1, 1j]
    # From rest, a person first pushes off the foot that is about to leave.
    for step, (off, _) in zip(steps, swings, strict=True):
        if any(off == on for _, on in pauses):
            toward = np.exp(1j * np.angle(under[off, 1 - step.side] - under[off, step.side]))
            weight += _PUSH * body.size * toward * _hump(samples, off - _SHIFT * ticks, off, off + 0.6 * ticks)
    turned = gaussian_filter1d(headings.mean(axis=1), 0.12 * ticks, mode="nearest")
    for edge in (0, -1):
        fading = 1 - smoothstep(np.abs(samples - samples[edge]) / (_SHIFT * ticks))
        weight += (under[edge].mean() - weight[edge]) * fading
    moving = (swings[0, 0] / rate, swings[-1, 1] / rate) if steps else (0.0, 0.0)
    route = Route(rate, _in_world(start, weight), start.heading + turned, np.zeros((count, 2)), moving)
    return ShortMove(start, stance, steps, swings, route, places, headings)


def _hump(samples: Array, start: float, peak: float, end: float) -> Array:
    rising = np.interp(samples, (start, peak, end), (0, 0.5, 1))
    return np.sin(np.pi * rising) ** 2


def _rolls_and_lifts(move: ShortMove, ticks: float) -> tuple[Array, Array]:
    """Each (samples, 2). The heel peels off first; a long step forward lands on the heel, and any other on the ball."""
    samples, size = np.arange(len(move.places)), move.stance.body.size
    rolls, lifts = np.zeros((2, len(samples), 2))
    for step, (off, contact) in zip(move.steps, move.swings, strict=True):
        side, middle, early = step.side, (off + contact) / 2, off - 0.22 * ticks
        if step.pivot:
            rolls[:, side] += 0.3 * _hump(samples, early, middle, contact + 0.22 * ticks)
            continue
        travel = (step.place - move.places[off, side]) / size
        leaving, landing = ((travel * np.exp(-1j * h)).real for h in (move.headings[off, side], step.heading))
        rolls[:, side] += (0.2 + 0.5 * max(leaving, 0)) * _hump(samples, early, off + 0.1 * ticks, contact)
        strike = float(np.interp(landing, (-0.5, 0.1, 0.3, 0.7), (0.3, 0.1, -0.08, -0.25)))
        rolls[:, side] += strike * _hump(samples, off + 0.1 * ticks, contact - 0.04 * ticks, contact + 0.2 * ticks)
        lifts[:, side] += (0.014 + 0.025 * abs(travel)) * size * _hump(samples, off, middle, contact)
    return rolls * [0.1 + 0.9 * tiptoe_share(move.stance.body, side) for side in (0, 1)], lifts


def _upper_body(move: ShortMove, motion: Motion, ticks: float, busy: Array) -> Array:
    """The head turns first and the chest next, and each arm swings a little against its leg."""
    turned, samples = move.route.headings, np.arange(len(busy))
    orientations = motion.orientations.copy()
    lead = gaussian_filter1d(np.interp(samples + 0.4 * ticks, samples, turned), 0.1 * ticks, mode="nearest") - turned
    lead = np.tanh(lead / 0.8) * 0.8 * busy
    apart = move.places @ [1, -1] - move.stance.places @ [1, -1] * np.exp(1j * (turned - move.start.heading))
    stride = (apart * np.exp(-1j * (turned - move.start.heading))).real / motion.body.leg
    stride = gaussian_filter1d(stride, 0.1 * ticks, mode="nearest")
    left = rot.about(rot.Z, turned)[:, :, 1]
    shares = {"spine": 0.12, "chest": 0.3, "neck": 0.6, "head": 0.9}
    for side, outward in zip("LR", OUTWARD, strict=True):
        shares[f"clavicle.{side}"] = 0.3
        for part, swing in (("upper_arm", 0.3), ("forearm", 0.45), ("hand", 0.5)):
            joint, shares[f"{part}.{side}"] = JOINT[f"{part}.{side}"], 0.15
            angles = outward * swing * stride - (swing - 0.3) * 0.7 * busy
            orientations[:, joint] = rot.from_vector(angles[:, None] * left) @ orientations[:, joint]
    for name, share in shares.items():
        orientations[:, JOINT[name]] = rot.about(rot.Z, share * lead) @ orientations[:, JOINT[name]]
    return orientations


def _footprints(move: ShortMove, side: int, heights: Array) -> Footprints:
    own = move.swings[[step.side == side for step in move.steps]]
    frames = np.concatenate([[0], own.ravel(), [len(move.places) - 1]]).reshape(-1, 2)
    places = _in_world(move.start, move.places[frames[:, 0], side])
    places[:, 2] = heights[frames.sum(axis=1) // 2]
    headings = move.start.heading + move.headings[frames[:, 0], side] + move.stance.toe_out[side]
    return Footprints(frames, places, np.outer(headings, (1, 0, 0)), np.ones(len(frames), bool))


def act_short_move(move: ShortMove, route: Route, mixer: Mixer) -> tuple[Motion, list[Footprints]]:
    """The motion, not yet planted, and its footprints. `route` is the move's own, at the floor's height."""
    body, ticks = move.stance.body, route.rate * move.stance.body.tempo
    standing, samples = _standing(mixer, body, route), np.arange(len(move.places))
    busy = smoothstep(samples / (_SHIFT * ticks)) * smoothstep(samples[::-1] / (_SETTLE * ticks)) * bool(move.steps)
    orientations = _upper_body(move, standing, ticks, busy)
    rolls, lifts = _rolls_and_lifts(move, ticks)
    lines, flats, needs = [], [], []
    for side, (thigh, foot) in enumerate(zip(pair("thigh"), pair("foot"), strict=True)):
        flats.append(rot.about(rot.Z, move.start.heading + move.headings[:, side] + move.stance.toe_out[side]))
        ankles = _in_world(move.start, move.places[:, side]) + rot.turn(
            flats[side], Foot.of(body, side).ankle(rolls[:, side])
        )
        # A style or a build may stand with its soles off the floor, which planting mends.
        stood = standing.positions[0, foot, 2] - route.positions[0, 2] - body.soles[side].depth
        ankles[:, 2] += lifts[:, side] + stood + route.positions[:, 2] - move.start.place[2]
        lines.append(standing.positions[:, thigh] - ankles)
        knees = knee_angles(standing, side) + np.radians(8) * busy
        needs.append(too_high(lines[side], span(body.thighs[side], body.shins[side], knees)))
    drop = envelope(np.maximum(*needs), 0.12 * ticks)
    drop *= smoothstep(samples / (0.3 * ticks)) * smoothstep(samples[::-1] / (0.3 * ticks))
    for side, joints in enumerate(zip(*(pair(part) for part in ("thigh", "shin", "foot", "toe")), strict=True)):
        line = lines[side] - drop[:, None] * rot.Z
        knees = gaussian_filter1d(knee_for(body, side, np.linalg.norm(line, axis=1)), 0.025 * ticks, mode="nearest")
        twist = 0.75 * (move.start.heading + move.headings[:, side] - route.headings)
        hinge = rot.turn(rot.about(rot.Z, twist), standing.orientations[:, joints[0], :, 1])
        orientations[:, joints[0]], orientations[:, joints[1]] = pose_leg(body, side, -line, hinge, knees)
        orientations[:, joints[2]] = orientations[:, joints[3]] = flats[side] @ rot.about(rot.Y, rolls[:, side])
    prints = [_footprints(move, side, route.positions[:, 2]) for side in (0, 1)]
    pelvis = standing.pelvis - drop[:, None] * rot.Z
    return replace(standing, pelvis=pelvis, orientations=orientations), prints
