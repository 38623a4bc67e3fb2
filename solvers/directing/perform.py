"""From an itinerary to a planted motion: where every way of directing ends."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..blending.adapt import keep_hands_clear
from ..blending.blend import Mixer, beat_of, count_steps, pose, weigh
from ..body import rotations as rot
from ..body.humanoid import Body
from ..body.motion import Motion, Stances
from ..planting.floor import Floor, RouteFloor
from ..planting.footprints import Footprints, find_footprints, lay_on, uncross
from ..planting.plant import plant
from ..planting.posture import carry
from ..routes.route import Route, check_length
from ..style import Style
from ..terrain.slopes import draped, slowed, take_slopes
from ..terrain.surface import GroundFloor, Surface, low_ceiling
from ..terrain.treads import bed, count_treads, onto_treads
from .short_move import ShortMove, act_short_move

_LEAST_RATE = 23.0
"""Samples a second, on an adult's clock, that planting needs. A scene with fewer frames is solved between them."""
_NOTICEABLE = 0.15


def substeps(body: Body, fps: float) -> int:
    return int(np.ceil(_LEAST_RATE / (fps * body.tempo)))


@dataclass(frozen=True)
class Walker:
    """Who walks, and on what."""

    body: Body
    mixer: Mixer
    fps: float
    ground: Surface | None = None

    @property
    def substeps(self) -> int:
        return substeps(self.body, self.fps)

    @property
    def rate(self) -> float:
        """Samples a second."""
        return self.fps * self.substeps

    def floor(self, route: Route) -> Floor:
        if self.ground is None:
            return RouteFloor(route.positions, route.gradients)
        return GroundFloor(self.ground, route.positions[:, 2], self.body.size)

    def on_ground(self, route: Route) -> Route:
        return route if self.ground is None else draped(route, self.ground, self.body)

    def paced(self, route: Route, speed: float, keep_time: bool) -> Route:
        """`route` on the ground and slowed by it. With `keep_time`, the level stretches make up the delay."""
        if self.ground is None:
            return route
        if keep_time:
            speed = float(route.speeds().max())
        slow = slowed(self.on_ground(route), self.body, speed, self.mixer.library.pace)
        return slow.retimed(slow.times * route.times[-1] / slow.times[-1]) if keep_time else slow


@dataclass(frozen=True)
class Stage:
    """A part of an itinerary, from standing to standing."""

    route: Route
    wait: int = 0
    """Samples of standing before it."""
    move: ShortMove | None = None
    """The steps, where they are planned one by one."""

    @property
    def samples(self) -> int:
        return self.wait + len(self.route.headings) - 1


@dataclass(frozen=True)
class Walk:
    motion: Motion
    """One pose a frame."""
    route: Route
    speed: float
    """What the route aims at on its straights, in m/s."""
    velocities: Array
    """The route's trace through the control space."""
    warnings: tuple[str, ...]


def _chained(stages: Sequence[Stage], values: Sequence[Array], count: int) -> Array:
    """One array of `count` samples from one for each stage, held through the waits and at the end."""
    parts = [part for s, v in zip(stages, values, strict=True) for part in (np.repeat(v[:1], s.wait, axis=0), v[:-1])]
    return np.concatenate([*parts, np.repeat(values[-1][-1:], count - sum(map(len, parts)), axis=0)])


def whole_route(stages: Sequence[Stage], between: int = 1) -> Route:
    """The stages end to end, lasting a whole number of frames of `between` samples."""
    samples, routes = sum(stage.samples for stage in stages), [stage.route for stage in stages]
    check_length(samples / between)
    count, rate = -(-samples // between) * between + 1, routes[0].rate
    columns = [np.column_stack([r.positions, r.headings, r.gradients, r.stair_shares()]) for r in routes]
    at = _chained(stages, columns, count)
    moving = stages[0].wait / rate + routes[0].moving[0], samples / rate - routes[-1].times[-1] + routes[-1].moving[1]
    return Route(rate, at[:, :3], np.unwrap(at[:, 3]), at[:, 4:6], moving, at[:, 6])


def _chained_prints(stages: Sequence[Stage], prints: Sequence[Footprints], count: int) -> Footprints:
    """One foot's footprints, where each stage's first is the last of the stage before."""
    rows: list[Array] = []
    start = 0
    for stage, own in zip(stages, prints, strict=True):
        table = np.column_stack([own.frames + start + stage.wait, own.places, own.angles])
        if rows:
            table[:, 5] += 2 * np.pi * round((rows[-1][5] - table[0, 5]) / (2 * np.pi))
            rows[-1][1] = table[0, 1]
        rows += list(table[bool(rows) :])
        start += stage.samples
    table = np.array(rows)
    table[0, 0], table[-1, 1] = 0, count - 1
    return Footprints(table[:, :2].astype(int), table[:, 2:5], table[:, 5:], np.ones(len(table), bool))


def stances_of(prints: Sequence[Footprints], rate: float) -> Stances:
    left, right = (p.frames / rate for p in prints)
    for stances in (left, right):
        stances[0, 0], stances[-1, 1] = -np.inf, np.inf
    return left, right


def _draft(stage: Stage, walker: Walker) -> tuple[Motion, list[Footprints], Array]:
    """A stage's motion before planting, its footprints, and how far outside the library each sample is."""
    if stage.move:
        return *act_short_move(stage.move, stage.route, walker.mixer), np.zeros(len(stage.route.headings))
    mix = weigh(walker.mixer, stage.route, walker.body)
    count = count_steps(mix)
    if walker.ground is not None:
        count = count_treads(mix, count, walker.floor(stage.route))
    motion = pose(mix, beat_of(mix, count))
    prints = [find_footprints(motion, side) for side in (0, 1)]
    return motion, uncross(prints, walker.body, rot.heading(motion.orientations[:, 0])), mix.beyond


def finish(
    motion: Motion,
    route: Route,
    prints: list[Footprints],
    walker: Walker,
    supple: bool = False,
    floor: Floor | None = None,
) -> Motion:
    """`motion` along `route`, planted on `prints`, with one pose a frame. A `floor` stands in for the walker's."""
    style, rough = walker.mixer.style, walker.ground is not None or floor is not None
    # A style that leaves the legs and the pelvis alone keeps the library's knees.
    plain = Style(stride=style.stride, bounce=style.bounce, crouch=style.crouch, sway=style.sway) == Style()
    sloping = bool(np.abs(route.gradients).max() > 0.02)
    if sloping:
        motion = take_slopes(motion, route)
    supple = supple or sloping or not plain
    planted = plant(keep_hands_clear(motion), floor or walker.floor(route), prints, supple=supple, rough=rough)
    return planted.every(walker.substeps)


def describe(motion: Motion, route: Route, walker: Walker, beyond: Array) -> Walk:
    tempo, warnings = walker.body.tempo, []
    outside = np.mean(beyond > _NOTICEABLE)
    if outside > 0.01:
        warnings.append(
            f"For {outside:.0%} of the walk the velocity is outside the library's range, by up to "
            f"{beyond.max() * tempo:.2f} m/s, so the nearest cycles are stretched to fit."
        )
    if walker.ground is not None:
        warnings += low_ceiling(walker.ground, route.positions, walker.body.size)
    velocities = route.velocities()[:: walker.substeps] * [1 / tempo, tempo, 1 / tempo]
    return Walk(motion, route, float(route.speeds().max()), velocities, tuple(warnings))


def perform(stages: Sequence[Stage], walker: Walker, leeway: float = 0.0) -> Walk:
    """The walker going through `stages`, whose routes are at its rate and already on its ground.

    A velocity within `leeway` of the library's range, in an adult's m/s, gets no warning.
    """
    route, body = whole_route(stages, walker.substeps), walker.body
    count, floor = len(route.headings), walker.floor(route)
    motions, own_prints, outside = zip(*(_draft(stage, walker) for stage in stages), strict=True)
    found = [_chained_prints(stages, [own[side] for own in own_prints], count) for side in (0, 1)]
    pelvis = _chained(stages, [motion.pelvis for motion in motions], count)
    orientations = _chained(stages, [motion.orientations for motion in motions], count)
    beyond = np.concatenate(outside)
    motion = Motion(body, route.rate, pelvis, orientations, stances_of(found, route.rate))
    if len(stages) == 1 and not stages[0].wait and not stages[0].move:
        motion = replace(motion, stances=motions[0].stances)
    if walker.ground is None:
        prints = [lay_on(own, floor) for own in found]
    else:
        prints = [bed(own, s, body, route, floor) for s, own in enumerate(onto_treads(found, body, route, floor))]
        if np.ptp(route.positions[:, 2]) > 1e-3 * body.size or route.gradients.any():
            motion = carry(motion, found, prints)
    return describe(finish(motion, route, prints, walker), route, walker, beyond * (beyond > leeway))
