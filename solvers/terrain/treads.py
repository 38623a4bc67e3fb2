"""Footprints that lie whole on the ground: one to a tread on stairs, and tilted to whatever is under the sole."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array, dot, resample, unit
from ..blending.blend import Count, Mix
from ..body import rotations as rot
from ..body.humanoid import OUTWARD, Body, Sole
from ..planting.floor import Floor
from ..planting.footprints import Footprints, tilted
from ..refusal import Refusal
from ..routes.route import Route, near
from .surface import HIGHEST_STEP

_UNEVEN = 0.03
"""Ground this far from the plane of an adult's sole is another tread, in metres."""
_TOE_ROOM = 0.008
_SHOE = ((0.008, 1.5), (0.018, 1.5), (0.028, 0.3), (0.038, 0.2), (0.048, 0.1))
"""A shoe reaches past the edges that it rolls on. How far, for an adult, and the cost of a riser within that."""
_INSIDE = 4.0
"""The cost of a riser within the shoe's own skin."""
_NEAR_ENOUGH = 0.9
"""A place along the route that costs less than this is taken without a look to the sides."""
_CHOICES = 32
"""Places to choose from in the length of a natural step."""
_SHIFTS = np.array(sorted(np.arange(-0.24, 0.241, 0.005), key=abs))


def _sole_points(sole: Sole, size: float) -> Array:
    """(points, 2) from the ankle: the middle, then the outline with a little room at each end."""
    length, side = sole.tip - sole.heel, 0.8 * sole.half_width
    along = [(sole.heel - _TOE_ROOM * size, 0), (sole.tip + _TOE_ROOM * size, 0), (0, 0), (sole.tip - 0.25 * length, 0)]
    corners = [(x, y) for x in (sole.heel + 0.04 * length, sole.tip - 0.08 * length) for y in (side, -side)]
    return np.array([(sole.heel + length / 2, 0), *along, *corners])


def _probe(floor: Floor, places: Array, headings: Array, frames: Array, outline: Array) -> tuple[Array, ...]:
    """For each sole: its points from its ankle, the plane at its middle, and the ground's heights over that."""
    offsets = rot.turn(rot.about(rot.Z, headings)[:, None, :2, :2], outline)
    points = np.pad(places[:, None, :2] + offsets, ((0, 0), (0, 0), (0, 1)))
    heights, gradients = floor.under(points.reshape(-1, 3), np.repeat(frames, len(outline)))
    heights, gradients = heights.reshape(len(places), -1), np.median(gradients.reshape(len(places), -1, 2), axis=1)
    level = heights[:, 0] - dot(gradients, offsets[:, 0])
    return offsets, level, gradients, heights - level[:, None] - dot(gradients[:, None], offsets)


def _misfits(over: Array, size: float) -> Array:
    """0 for a sole that lies whole on one tread. An overhang is bad, and a toe inside a riser is worse."""
    return 4.0 * (over > _UNEVEN * size).sum(axis=1) + (over < -_UNEVEN * size).sum(axis=1)


def count_treads(mix: Mix, count: Count, floor: Floor) -> Count:
    """`count` with its steps lengthened, shortened, added or dropped so that each stance falls on a tread.

    Dynamic programming over the moment of each mid-stance, when the foot is beside the pelvis.
    """
    route, body = mix.route, mix.body
    middles = np.maximum.accumulate(2 * count.phases - 1 - np.ptp(mix.swings, axis=2).mean(axis=1))
    marks = count.first - 1 + np.arange((count.last - count.first) * _CHOICES + 1) / _CHOICES
    samples = np.arange(len(middles))
    at = np.interp(marks, middles, samples)
    frames, places, headings = (
        np.round(at).astype(int),
        *(resample(at, samples, v) for v in (route.positions, route.headings)),
    )
    stairs = np.flatnonzero(route.stair_shares()[frames] > 0.02)
    if not len(stairs) or count.last - count.first < 2:
        return count
    misfits, levels = np.zeros((len(marks), 2)), np.repeat(places[:, 2:], 2, axis=1)
    for side, outward in enumerate(OUTWARD):
        beside = places + rot.about(rot.Z, headings) @ np.array([-0.03, 0.07 * outward, 0]) * body.size
        outline = _sole_points(body.soles[side], body.size)
        _, levels[stairs, side], _, over = _probe(floor, beside[stairs], headings[stairs], frames[stairs], outline)
        misfits[stairs, side] = _misfits(over, body.size)
    # A miss by a centimetre or two is mended when the footprint is placed.
    misfits = np.minimum(np.minimum(misfits, np.roll(misfits, 1, axis=0) + 0.1), np.roll(misfits, -1, axis=0) + 0.1)

    strides = np.arange(_CHOICES // 3, round(1.45 * _CHOICES))
    efforts = 6 * np.log(strides / _CHOICES) ** 2
    costs, origins = np.full((len(marks), 2), np.inf), np.zeros((len(marks), 2), int)
    costs[0, (count.first - 1) % 2] = 0
    for mark in range(strides[0], len(marks)):
        before = mark - strides[strides <= mark]
        rises = np.abs(levels[mark] - levels[before, ::-1]) / body.size
        totals = costs[before, ::-1] + efforts[: len(before), None] + 40 * np.maximum(rises - 0.22, 0)
        costs[mark], origins[mark] = totals.min(axis=0) + misfits[mark], before[totals.argmin(axis=0)]
    chosen, side = [len(marks) - 1], int(costs[-1].argmin())
    while chosen[-1]:
        chosen.append(origins[chosen[-1], side])
        side = 1 - side
    knots = marks[chosen[::-1]]
    gained = np.interp(middles, knots, marks[0] + np.arange(len(knots)) - knots)
    phases = count.phases + gaussian_filter1d(gained, 0.08 * route.rate * body.tempo, mode="nearest") / 2
    return Count(phases, count.first, count.first + len(knots) - 1)


def _crowding(places: Array, heading: float, others: Footprints, frames: Array, sole: Sole) -> Array:
    """For a sole at each of `places`, how far it is on top of the other foot's while both are down: 0 to 1."""
    beside = (others.frames[:, 0] <= frames[1]) & (others.frames[:, 1] >= frames[0])
    along = np.linspace(sole.heel, sole.tip, 5)
    own = (places[:, :2] @ [1, 1j])[:, None] + along * np.exp(1j * heading)
    theirs = (others.places[beside, :2] @ [1, 1j])[:, None] + along * np.exp(1j * others.angles[beside, :1])
    gaps = np.abs(own[..., None] - theirs.ravel()).min(axis=(1, 2), initial=np.inf)
    return np.maximum(1 - gaps / (2.2 * sole.half_width), 0)


def onto_treads(found: list[Footprints], body: Body, route: Route, floor: Floor) -> list[Footprints]:
    """Each footprint that lies across an edge, slid along the route or across it to where it does not."""
    moved = [replace(prints, places=prints.places.copy()) for prints in found]
    travel = np.gradient(route.positions, axis=0) * route.rate * [1, 1, 0]
    shoe, risks = np.transpose(_SHOE)
    for prints, others, sole in zip(moved, moved[::-1], body.soles, strict=True):
        rooms = [(end, 0) for room in shoe * body.size for end in (sole.heel - room, sole.tip + room)]
        rooms += [(sole.heel - sole.heel_overhang, 0), (sole.tip + sole.tip_overhang, 0)]
        outline = np.concatenate([_sole_points(sole, 0.25 * body.size), rooms])
        places, frames, headings = prints.places, prints.frames.sum(axis=1) // 2, prints.angles[:, 0]
        for index in np.flatnonzero(_misfits(_probe(floor, places, headings, frames, outline)[3], body.size)):
            frame, heading, alike = frames[index], headings[index], np.ones(len(_SHIFTS), int)
            way = unit(travel[frame] + 0.01 * rot.about(rot.Z, heading)[:, 0])
            start, least = places[index].copy(), np.inf
            for direction, effort in ((way, 4), (np.cross(rot.Z, way), 6)):
                options = start + np.outer(_SHIFTS * max(body.size, 2.5 * (sole.tip - sole.heel)), direction)
                over = _probe(floor, options, heading * alike, frame * alike, outline)[3]
                under, beyond = np.split(over, [-len(rooms)], axis=1)
                costs = _misfits(under, body.size) + (beyond > _UNEVEN * body.size) @ np.repeat([*risks, _INSIDE], 2)
                costs += effort * np.abs(_SHIFTS)
                costs += 12 * _crowding(options, heading, others, prints.frames[index], sole)
                if costs.min() < least:
                    places[index], least = options[costs.argmin()], costs.min()
                if least < _NEAR_ENOUGH:
                    break
    return moved


def meets_riser(prints: Footprints, side: int, body: Body, floor: Floor) -> Array:
    """(n,): whether a part of each sole is inside a higher tread."""
    outline, frames = _sole_points(body.soles[side], 0.0), prints.frames.sum(axis=1) // 2
    return (_probe(floor, prints.places, prints.angles[:, 0], frames, outline)[3] > _UNEVEN * body.size).any(axis=1)


def bed(prints: Footprints, side: int, body: Body, route: Route, floor: Floor) -> Footprints:
    """The footprints `resting` on the ground, which must be there."""
    prints = resting(prints, side, body, floor)
    lost = prints.places[:, 2] < route.positions[prints.frames.sum(axis=1) // 2, 2] - 1.5 * HIGHEST_STEP * body.size
    if lost.any():
        place = near(prints.places[lost.argmax()])
        raise Refusal(f"A foot would land off the ground {place}: keep the route further from the edge.")
    return prints


def resting(prints: Footprints, side: int, body: Body, floor: Floor) -> Footprints:
    """The footprints on the plane that best fits the ground under each sole, with none of it above."""
    outline, frames = _sole_points(body.soles[side], body.size), prints.frames.sum(axis=1) // 2
    offsets, levels, gradients, over = _probe(floor, prints.places, prints.angles[:, 0], frames, outline)
    bearing = np.abs(over) < _UNEVEN * body.size
    terms = np.concatenate([offsets, np.ones((*over.shape, 1))], axis=2) * bearing[..., None]
    normal = terms.swapaxes(1, 2) @ terms + np.diag([1e-4, 1e-3, 0]) * body.size**2
    fits = np.linalg.solve(normal, terms.swapaxes(1, 2) @ over[..., None])[..., 0]
    levels = levels + np.where(bearing, over - dot(offsets, fits[:, None, :2]), -np.inf).max(axis=1)
    return tilted(prints, levels, gradients + fits[:, :2])
