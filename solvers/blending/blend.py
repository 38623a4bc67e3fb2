"""Mixing a library's cycles along a route (Truong et al. 2010, section IV)."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array, dot, smoothstep
from ..body.humanoid import ADULT, GRAVITY, Body
from ..body.motion import Motion, Stances
from ..routes.route import Route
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


def _phases(times: Array, cadence: Array, swings: Array, ends: Array, lead: int) -> tuple[Array, Stances]:
    """One unbroken phase that takes a whole number of steps between the two `ends`, and those steps' stances."""
    first, last = ends

    def total(rate: Array) -> Array:
        summed = np.concatenate([[0], np.cumsum((rate[1:] + rate[:-1]) / 2 * np.diff(times))])
        return summed - np.interp(first, times, summed)

    def at(time: float, values: Array) -> float:
        return float(np.interp(time, times, values))

    start = at(first, swings[:, lead, 0])
    natural = start + total(cadence)
    # The steps are numbered by half cycles; the first and last few take up what is left over, as a person's do.
    near = round(2 * at(last, natural - swings[:, 0, 1]))
    landings = {n: n // 2 + at(last, swings[:, n % 2, 1]) for n in range(max(near - 1, lead + 1), max(near, lead) + 2)}
    final = min(landings, key=lambda n: abs(landings[n] - at(last, natural) - 0.05))
    spread = total(cadence * (1 - smoothstep((last - times) / 4.0) * smoothstep((times - first) / 3.0)))
    phases = natural + spread * (landings[final] - at(last, natural)) / at(last, spread)

    stances = []
    for side in (0, 1):
        cycles = np.array([n // 2 for n in range(lead, final + 1) if n % 2 == side])
        offs, contacts = (np.interp(cycles, np.maximum.accumulate(phases - e), times) for e in swings[:, side].T)
        stances.append(np.column_stack([[-np.inf, *contacts], [*offs, np.inf]]))
    # Before the first step and after the last, the phase comes to rest within the double support.
    for end, outside in ((start, times < first), (landings[final], times > last)):
        phases[outside] = end + _DOUBLE_SUPPORT * np.tanh((phases[outside] - end) / _DOUBLE_SUPPORT)
    return phases, (stances[0], stances[1])


def blend(mixer: Mixer, route: Route, body: Body) -> Blend:
    """`body` going along `route` from rest to rest."""
    times, rate = route.times / body.tempo, route.rate * body.tempo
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

    ends = np.array(route.moving) / body.tempo + [_FIRST_STEP, -_LAST_STEP]
    opening = velocities[times < ends[0] + 0.6].mean(axis=0)
    lead = int(dot(opening, METRIC * [0, 1, 1]) < -0.02)
    phases, stances = _phases(times, cadence, np.einsum("fc,cse->fse", weights, mixer.swings), ends, lead)

    stepping = smoothstep(times / (ends[0] + 0.1)) * smoothstep((times[-1] - times) / (times[-1] - ends[1] + 0.1))
    shares = np.repeat(stepping[:, None], CHANNELS, axis=1)
    for side, stance in enumerate(stances):
        # A leg that has taken its last step makes no start on another.
        landed = min(stance[-1, 0], times[-1] - 0.7)
        shares[:, leg_channels(side)] *= smoothstep((landed + 0.85 - times) / 0.8)[:, None]
    channels = mixer.library.rest + shares * (mixer.channels(weights, phases) - mixer.library.rest)
    channels[:, :3] *= body.size
    channels[:, 2] += body.hip_height - ADULT.hip_height * body.size
    pelvis, orientations = from_channels(channels, route.positions, route.headings)
    motion = Motion(body, route.rate, pelvis, orientations, (stances[0] * body.tempo, stances[1] * body.tempo))
    tilt = stepping[:, None] * pushes / GRAVITY
    return Blend(keep_hands_clear(lean(adapt(motion, route.headings), route.headings, tilt)), velocities, beyond)
