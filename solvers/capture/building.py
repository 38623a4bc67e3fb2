"""A library from captured cycles: mirrored, rid of outliers, and filled out in their style."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..blending.blend import Mixer
from ..blending.cycles import CHANNELS, Cycle, Library, leg_channels, mirror_channels
from ..blending.space import METRIC
from ..body.humanoid import JOINT, JOINTS

_NEIGHBOURS = 6
_NEAR = 0.5
"""Metres a second."""
_OUTLYING = 4.0
"""Robust standard deviations."""
_EMPTY = 0.22
"""A built-in cycle is added where no captured one is within this many m/s."""
_LEGS = np.zeros(CHANNELS, bool)
_LEGS[leg_channels(0)] = _LEGS[leg_channels(1)] = True
_ARMS = np.concatenate([np.zeros(3, bool), np.repeat([("." in name) for name in JOINTS], 3)]) & ~_LEGS
_UPPER = ~_LEGS & (np.arange(CHANNELS) >= 3 + 3 * JOINT["spine"])


def _distances(cycles: Sequence[Cycle], others: Sequence[Cycle]) -> Array:
    a, b = (np.array([cycle.velocity * METRIC for cycle in group]) for group in (cycles, others))
    return np.linalg.norm(a[:, None] - b, axis=2)


def without_outliers(cycles: list[Cycle]) -> tuple[list[Cycle], list[Cycle]]:
    """The cycles that are like their neighbours in velocity, and those that are not.

    A cycle with no near neighbours is all that is known of its region, so it is kept.
    """
    if len(cycles) < 2 * _NEIGHBOURS:
        return cycles, []
    distances = _distances(cycles, cycles)
    nearest = np.argsort(distances, axis=1)[:, 1 : _NEIGHBOURS + 1]
    series = np.array([cycle.series[:7, 3:] for cycle in cycles])
    periods = np.log([cycle.period for cycle in cycles])
    unlike = np.sqrt(((series - np.median(series[nearest], axis=1)) ** 2).sum(axis=1).mean(axis=1))
    unlike = np.hypot(unlike, 0.5 * (periods - np.median(periods[nearest], axis=1)))
    unlike /= 1 + 2 * np.take_along_axis(distances, nearest, axis=1).mean(axis=1)
    typical = np.median(unlike)
    odd = unlike > typical + _OUTLYING * max(1.48 * np.median(np.abs(unlike - typical)), 0.01)
    odd &= np.take_along_axis(distances, nearest, axis=1)[:, _NEIGHBOURS // 2] < _NEAR
    return [c for c, out in zip(cycles, odd, strict=True) if not out], [cycles[i] for i in np.flatnonzero(odd)]


def _plain(cycles: Sequence[Cycle]) -> list[Cycle]:
    """The cycles that show the style best: walks straight ahead, or the nearest thing that there is."""
    ahead = [c for c in cycles if c.velocity[0] > 3 * np.linalg.norm((c.velocity * METRIC)[1:])]
    return [c for c in ahead if not c.runs] or ahead or list(cycles)


def _styled(cycle: Cycle, models: list[Cycle], built_in: Mixer) -> Cycle:
    """A built-in `cycle`, changed as the captured `models` differ from the built-in ones at their own velocities."""
    alike = [model for model in models if model.runs == cycle.runs] or models
    nearness = 1 / (_distances([cycle], alike)[0] + 0.2) ** 4
    nearness /= nearness.sum()
    velocities = np.array([model.velocity for model in alike])
    weights = nearness @ built_in.space.weights(velocities)
    series, swings, period = (
        np.tensordot(nearness, np.array([getattr(model, name) for model in alike]), 1) - np.tensordot(weights, own, 1)
        for name, own in (("series", built_in.series), ("swings", built_in.swings), ("period", built_in.periods))
    )
    # Posture carries over to any velocity; the swing of the limbs fades as the pace falls or turns aside.
    pace = nearness @ velocities
    share = np.clip(cycle.velocity[0] * pace[0] / max(pace[0] ** 2, 0.04), 0, 1)
    if alike[0].runs != cycle.runs:
        series[:, ~_UPPER | _ARMS], share = 0, 0.0
    series[1:] *= share
    series[0, ~_UPPER] *= 0.5 + 0.5 * share
    return replace(
        cycle,
        series=cycle.series + series,
        swings=cycle.swings + share * swings,
        period=cycle.period * (1 + share * period / (weights @ built_in.periods)),
    )


def build_library(name: str, captured: list[Cycle], built_in: Mixer, fill: bool) -> Library:
    """Each of the `captured` cycles and its mirror image and, with `fill`, built-in ones where those leave room."""
    cycles = [either for cycle in captured for either in (cycle, cycle.mirrored())]
    plain = _plain(cycles)
    pace = max(float(np.median([np.hypot(cycle.velocity[0], cycle.velocity[2]) for cycle in plain])), 0.2)
    rest = built_in.library.rest.copy()
    if not plain[0].runs:
        posture = np.mean([cycle.series[0] for cycle in plain], axis=0)
        rest[_UPPER] = ((posture + mirror_channels(posture)) / 2)[_UPPER]
    if fill:
        own = built_in.library.cycles
        missing = [cycle for cycle, gap in zip(own, _distances(own, cycles).min(axis=1), strict=True) if gap > _EMPTY]
        cycles += [_styled(cycle, cycles, built_in) for cycle in missing]
    return Library(name, tuple(cycles), rest, pace)
