"""Mixing a library's cycles along a route (Truong et al. 2010, section IV)."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array, dot, smoothstep
from ..body.humanoid import ADULT, GRAVITY, JOINT, Body, pair
from ..body.motion import Motion, Stances
from ..routes.route import Route
from ..style import Style
from .adapt import adapt, keep_hands_clear, lean
from .cycles import CHANNELS, Cycle, Library, fourier_basis, from_channels, leg_channels
from .space import METRIC, ControlSpace

_EASE = 0.09
"""Seconds over which the weights are smoothed, since they turn a corner at each face of a tetrahedron."""
_LONGEST_STRIDE = 1.15
"""How far a stride is stretched past the library's before the cadence takes the rest."""
_FIRST_STEP = 0.27
_LAST_STEP = 0.08
"""Seconds from setting off to the first toe-off, and from the last contact to the stop."""
_DOUBLE_SUPPORT = 0.14
_STILL_SWINGS = np.array([[0.0, 0.36], [0.5, 0.86]])
_CADENCE_BY_SLOPE = ((-0.6, 0.0, 0.15, 0.6), (0.36, 0.0, 0.0, 0.3))
"""The share by which the cadence rises on a gradient, which shortens the stride."""


@dataclass(frozen=True)
class Blend:
    motion: Motion
    """Not yet planted."""
    velocities: Array
    """(frames, 3): the route in the control space."""
    beyond: Array
    """(frames,): how far each is outside the library's hull, in m/s."""


class Mixer:
    """A library made ready to blend."""

    def __init__(self, library: Library) -> None:
        self.library = library
        self.style = Style()
        cycles = list(library.cycles)
        slowest = min(cycles, key=lambda cycle: float(np.linalg.norm(cycle.velocity * METRIC)))
        if np.linalg.norm(slowest.velocity * METRIC) > 0.05:
            still = np.zeros_like(slowest.series)
            still[0] = library.rest
            cycles.append(Cycle(np.zeros(3), max(slowest.period, 1.0), _STILL_SWINGS, still, "rest"))
        self.space = ControlSpace(np.array([cycle.velocity for cycle in cycles]))
        self.periods = np.array([cycle.period for cycle in cycles])
        self.swings = np.array([cycle.swings for cycle in cycles])
        self.series = np.array([cycle.series for cycle in cycles])

    def channels(self, weights: Array, phases: Array) -> Array:
        """(frames, CHANNELS): the mixed Fourier series at `phases`."""
        basis = fourier_basis(phases)
        channels = np.zeros((len(phases), self.series.shape[2]))
        for cycle in np.flatnonzero(weights.any(axis=0)):
            rows = np.flatnonzero(weights[:, cycle])
            channels[rows] += weights[rows, cycle, None] * (basis[rows] @ self.series[cycle])
        return channels


def _cadence(periods: Array, wanted: Array, served: Array, pushes: Array) -> Array:
    """Cycles a second: the paper's, but quicker past the library's speeds and while speeding up or braking."""
    speeds = [np.hypot(np.linalg.norm(v * METRIC, axis=1), 0.5) for v in (wanted, served)]
    excess = np.maximum(speeds[0] / speeds[1], 1.0)
    return np.maximum(np.sqrt(excess), excess / _LONGEST_STRIDE) * (1 + 0.12 * np.tanh(pushes**2)) / periods


@dataclass(frozen=True)
class Mix:
    """Which cycles serve a route at each frame. Times and velocities are on an adult's clock."""

    mixer: Mixer
    route: Route
    body: Body
    times: Array
    weights: Array
    """(frames, cycles)"""
    velocities: Array
    beyond: Array
    pushes: Array
    """(frames, 2): the acceleration that the cycles do not already lean into."""
    cadence: Array
    swings: Array
    """(frames, 2, 2): as a cycle's."""

    @property
    def ends(self) -> Array:
        """The times of the first toe-off and of the last contact."""
        return np.array(self.route.moving) / self.body.tempo + [_FIRST_STEP, -_LAST_STEP]


@dataclass(frozen=True)
class Count:
    """A phase that runs evenly past both ends. Step n begins near phase n / 2, and the even ones are the left's."""

    phases: Array
    first: int
    last: int


@dataclass(frozen=True)
class Beat:
    """When the steps fall, on an adult's clock."""

    phases: Array
    stances: Stances
    legs: Array | None = None
    """(frames, 2): each leg's own phase, where the feet do not keep to the body's."""


def _wander(style: Style, stream: int, steps: Array) -> Array:
    """A smooth signal that takes a new seeded value at each whole number of `steps`, as large as the variation."""
    steps = steps - steps.min()
    values = np.random.default_rng([abs(style.seed), stream]).normal(size=int(steps.max()) + 3)
    return style.variation * CubicSpline(np.arange(len(values)), np.clip(values, -2, 2), bc_type="clamped")(steps)


def weigh(mixer: Mixer, route: Route, body: Body, velocities: Array | None = None) -> Mix:
    """The cycles for the route's own velocities, or else for `velocities` on an adult's clock."""
    times, rate = route.times / body.tempo, route.rate * body.tempo
    if velocities is None:
        velocities = route.velocities() * [1 / body.tempo, body.tempo, 1 / body.tempo]
    weights = mixer.space.weights(velocities)
    beyond = np.linalg.norm((velocities - weights @ mixer.space.velocities) * METRIC, axis=1)
    used = weights.any(axis=0)
    weights[:, used] = gaussian_filter1d(weights[:, used], _EASE * rate, axis=0, mode="nearest")
    served = weights @ mixer.space.velocities

    # A cycle already leans into its own turn; the rest of the route's acceleration needs a lean too.
    pushes = route.accelerations() - served[:, 1:2] * np.column_stack([-served[:, 2], served[:, 0]])
    pushes = gaussian_filter1d(pushes, 0.12 * rate, axis=0, mode="nearest")
    cadence = _cadence(weights @ mixer.periods, velocities, served, np.linalg.norm(pushes, axis=1))
    cadence *= 1 + np.interp(route.slopes(), *_CADENCE_BY_SLOPE) * (1 - route.stair_shares())
    if mixer.style.variation:
        cadence *= 1 + 0.03 * _wander(mixer.style, 0, 2 * np.cumsum(cadence) / rate)
    swings = np.einsum("fc,cse->fse", weights, mixer.swings)
    return Mix(mixer, route, body, times, weights, velocities, beyond, pushes, cadence, swings)


def count_steps(mix: Mix) -> Count:
    """One unbroken phase that takes a whole number of steps between the two ends."""
    times, cadence, swings, (first, last) = mix.times, mix.cadence, mix.swings, mix.ends
    opening = mix.velocities[times < first + 0.6].mean(axis=0)
    lead = int(dot(opening, METRIC * [0, 1, 1]) < -0.02)

    def total(rate: Array) -> Array:
        summed = np.concatenate([[0], np.cumsum((rate[1:] + rate[:-1]) / 2 * np.diff(times))])
        return summed - np.interp(first, times, summed)

    def at(time: float, values: Array) -> float:
        return float(np.interp(time, times, values))

    natural = at(first, swings[:, lead, 0]) + total(cadence)
    # The steps are numbered by half cycles; the first and last few take up what is left over, as a person's do.
    near = round(2 * at(last, natural - swings[:, 0, 1]))
    landings = {n: n // 2 + at(last, swings[:, n % 2, 1]) for n in range(max(near - 1, lead + 1), max(near, lead) + 2)}
    final = min(landings, key=lambda n: abs(landings[n] - at(last, natural) - 0.05))
    spread = total(cadence * (1 - smoothstep((last - times) / 4.0) * smoothstep((times - first) / 3.0)))
    return Count(natural + spread * (landings[final] - at(last, natural)) / at(last, spread), lead, final)


def beat_of(mix: Mix, count: Count) -> Beat:
    times, phases, stances = mix.times, count.phases.copy(), []
    for side in (0, 1):
        cycles = np.array([n // 2 for n in range(count.first, count.last + 1) if n % 2 == side])
        offs, contacts = (np.interp(cycles, np.maximum.accumulate(phases - e), times) for e in mix.swings[:, side].T)
        stances.append(np.column_stack([[-np.inf, *contacts], [*offs, np.inf]]))
    # Before the first step and after the last, the phase comes to rest within the double support.
    first, last = mix.ends
    for end, outside in zip(np.interp(mix.ends, times, phases), (times < first, times > last), strict=True):
        phases[outside] = end + _DOUBLE_SUPPORT * np.tanh((phases[outside] - end) / _DOUBLE_SUPPORT)
    return Beat(phases, (stances[0], stances[1]))


def _vary(channels: Array, style: Style, phases: Array) -> None:
    """Let the line of the steps, the arms' swing and the head wander. `channels` are differences from the rest."""
    channels[:, 1] += 0.008 * _wander(style, 1, 2 * phases)
    for stream, joint in enumerate(pair("upper_arm"), 2):
        channels[:, 4 + 3 * joint] *= 1 + 0.12 * _wander(style, stream, 2 * phases)
    for stream, joint in enumerate(pair("foot"), 4):
        channels[:, 5 + 3 * joint] += 0.025 * _wander(style, stream, phases)
    channels[:, 5 + 3 * JOINT["head"]] += 0.04 * _wander(style, 6, 0.7 * phases)


def on_body(channels: Array, route: Route, body: Body, stances: Stances) -> Motion:
    """`body` carried along `route` in the adult's poses `channels`."""
    channels = channels.copy()
    channels[:, :3] *= body.size
    channels[:, 2] += body.hip_height - ADULT.hip_height * body.size
    pelvis, orientations = from_channels(channels, route.positions, route.headings)
    return adapt(Motion(body, route.rate, pelvis, orientations, stances), route.headings)


def pose(mix: Mix, beat: Beat) -> Motion:
    """The mixed cycles played to `beat`, from rest to rest. The hands are not yet clear of the thighs."""
    mixer, times, ends, tempo = mix.mixer, mix.times, mix.ends, mix.body.tempo
    stepping = smoothstep(times / (ends[0] + 0.1)) * smoothstep((times[-1] - times) / (times[-1] - ends[1] + 0.1))
    shares = np.repeat(stepping[:, None], CHANNELS, axis=1)
    moves = mixer.channels(mix.weights, beat.phases) - mixer.library.rest
    for side, stance in enumerate(beat.stances):
        leg = leg_channels(side)
        # A leg that has taken its last step makes no start on another.
        landed = min(stance[-1, 0], times[-1] - 0.7)
        shares[:, leg] *= smoothstep((landed + 0.85 - times) / 0.8)[:, None]
        if beat.legs is not None:
            moves[:, leg] = (mixer.channels(mix.weights, beat.legs[:, side]) - mixer.library.rest)[:, leg]
    if mixer.style.variation:
        _vary(moves, mixer.style, beat.phases)
    stances = beat.stances[0] * tempo, beat.stances[1] * tempo
    motion = on_body(mixer.library.rest + shares * moves, mix.route, mix.body, stances)
    return lean(motion, mix.route.headings, stepping[:, None] * mix.pushes / GRAVITY)


def blend(mixer: Mixer, route: Route, body: Body) -> Blend:
    """`body` going along `route` from rest to rest."""
    mix = weigh(mixer, route, body)
    return Blend(keep_hands_clear(pose(mix, beat_of(mix, count_steps(mix)))), mix.velocities, mix.beyond)
