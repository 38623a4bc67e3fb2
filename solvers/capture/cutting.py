"""The steady cycles in a captured motion (Truong et al. 2010, section II-B)."""

from collections import Counter

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array, resample
from ..blending.cycles import HARMONICS, Cycle, fit_series, fourier_basis, leg_channels, steady_travel, to_channels
from ..blending.space import METRIC
from ..body import rotations as rot
from ..body.humanoid import ADULT, OUTWARD, pair
from ..body.motion import Motion
from .reading import is_loop, thrice
from .travel import floor_heights

_SAMPLES = 64
_PERIODS = (0.35, 2.6)
_STUTTER = 0.47
"""Runners brake for a turn with strides quicker than this, which they could not keep up."""
_SLOWEST = 0.25
_BLUR = 0.016
"""Seconds. A capture's noise would show as a tremor in every stride."""


class _Unsteady(Exception):
    """Why a stride is left out."""


def _for_adult(motion: Motion) -> Motion:
    """At the adult's size and tempo, with its feet as far apart as they were."""
    body, orientations = motion.body, motion.orientations.copy()
    spread = (body.hip_width / body.size - ADULT.hip_width) / (2 * ADULT.leg)
    for side, outward in enumerate(OUTWARD):
        leg = [pair("thigh")[side], pair("shin")[side]]
        orientations[:, leg] = rot.from_vector(outward * spread * orientations[:, :1, :, 0]) @ orientations[:, leg]
    pelvis = motion.pelvis / body.size + (ADULT.hip_height - body.hip_height / body.size) * rot.Z
    left, right = (spans / body.tempo for spans in motion.stances)
    return Motion(ADULT, motion.rate * body.tempo, pelvis, orientations, (left, right))


class _Clip:
    def __init__(self, motion: Motion, loops: bool) -> None:
        self.loops, motion = loops, thrice(motion) if loops else motion
        self.floors = floor_heights(motion) / motion.body.size
        left, right = (motion.positions[:, joint] / motion.body.size for joint in pair("upper_arm"))
        self.shoulders = (left + right) / 2
        across = left - right if np.abs(left - right).max() > 0.01 else motion.orientations[:, 0, :, 1]
        self.headings = np.unwrap(np.arctan2(-across[:, 0], across[:, 1]))
        self.motion = motion = _for_adult(motion)
        self.channels = to_channels(motion.pelvis, motion.orientations, np.zeros(3), self.headings)
        travel = np.gradient(self.shoulders[:, :2], axis=0) * motion.rate
        self.speeds = np.linalg.norm(gaussian_filter1d(travel, 0.06 * motion.rate, axis=0, mode="nearest"), axis=1)
        events = [spans[:, end] for spans in motion.stances for end in (1, 0)]
        self.events = [times[(times >= 0) & (times <= motion.times[-1])] for times in events]
        """Left off, left contact, right off, right contact."""

    def at(self, times: Array, values: Array) -> Array:
        return resample(times, self.motion.times, values)

    def _swings(self, start: float, end: float) -> tuple[float, Array]:
        """The time of the left toe-off, and the `Cycle.swings`."""
        within = [times[(times > start - 1e-9) & (times < end - 1e-9)] for times in self.events]
        if any(len(times) != 1 for times in within):
            raise _Unsteady("the feet do not take turns")
        phases = ((np.concatenate(within) - within[0]) / (end - start) % 1).reshape(2, 2)
        phases[:, 1] += phases[:, 1] < phases[:, 0]
        if not (0.25 < phases[1, 0] < 0.75 and (np.abs(np.diff(phases) - 0.5) < 0.4).all()):
            raise _Unsteady("the steps are too uneven")
        return within[0][0], phases

    def cycle(self, start: float, end: float, source: str) -> Cycle:
        period, ends = end - start, np.array([start, end])
        if not _PERIODS[0] < period < _PERIODS[1]:
            raise _Unsteady("there is a pause or a stumble")
        if period < _STUTTER and not self.loops:
            raise _Unsteady("the runner takes stutter steps")
        toe_off, swings = self._swings(start, end)
        if np.ptp(self.at(ends, self.floors)) > 0.06 and not self.loops:
            raise _Unsteady("the ground is not level")
        speeds = self.at(ends, self.speeds)
        if np.ptp(speeds) > 0.22 + 0.15 * speeds.mean():
            raise _Unsteady("the speed changes")

        since = np.linspace(0, period, _SAMPLES + 1)
        headings = self.at(start + since, self.headings)
        turn = (headings[-1] - headings[0]) / period
        steady = np.mean((headings - turn * since)[:-1]) + turn * since
        x, y = np.diff(self.at(ends, self.shoulders)[:, :2], axis=0)[0]
        along = (x + 1j * y) * np.exp(-1j * steady.mean()) / (period * np.sinc(turn * period / (2 * np.pi)))
        velocity = np.array([along.real, turn, along.imag])
        if np.linalg.norm(velocity * METRIC) < _SLOWEST:
            raise _Unsteady("it goes nowhere")

        channels = self.at(start + since, self.channels)
        pelvis = rot.about(rot.Z, headings - steady) @ rot.from_vector(channels[:, 3:6])
        channels[:, 3:6] = rot.to_vector(pelvis)
        places = steady_travel(velocity, since)[0] @ rot.about(rot.Z, steady[0]).T
        offsets: Array = self.at(start + since, self.motion.pelvis) - places
        channels[:, :3] = rot.turn(rot.about(rot.Z, -steady), offsets - offsets.mean(axis=0) * [1, 1, 0])
        channels[:, 2] -= self.at(start + since, self.floors).mean()
        gap = channels[-1] - channels[0]
        if max(np.abs(gap[leg_channels(side)][:6]).max() for side in (0, 1)) > np.radians(24):
            raise _Unsteady("it ends in another pose than it began")
        if np.abs(gap[3:].reshape(-1, 3)[pair("upper_arm") + pair("forearm")]).max() > np.radians(40):
            raise _Unsteady("the arms are busy with something else")
        closed = (channels - np.outer(since / period - 0.5, gap))[:-1]
        phases = (start + since[:-1] - toe_off) / period
        series = fit_series(phases, closed)
        misfit = np.abs(fourier_basis(phases) @ series - closed)
        if misfit[:, :3].max() > 0.03 or misfit[:, 3:9].max() > np.radians(12):
            raise _Unsteady("the capture jumps")
        orders = np.repeat(np.arange(HARMONICS + 1), 2)[1:]
        series *= np.exp(-0.5 * (2 * np.pi * orders * _BLUR / period) ** 2)[:, None]
        return Cycle(velocity, period, swings, series, source)


def _lone_side_step(clip: _Clip) -> list[tuple[float, float]]:
    """One step out and one to close repeat as they are, which a step forward and one to close do not."""
    ends = np.array([np.min(clip.events), min(np.max(clip.events) + 0.12, clip.motion.times[-1])])
    x, y, _ = np.diff(clip.at(ends, clip.shoulders), axis=0)[0]
    sideways = abs(np.sin(np.arctan2(y, x) - clip.at(ends, clip.headings).mean())) > 0.9
    return [(ends[0], ends[1])] if sideways else []


def cut_cycles(motion: Motion, source: str) -> tuple[list[Cycle], Counter[str]]:
    """The steady strides of a motion that travels, stated for the adult, and a count of the others by their fault.

    A stride is cut between two like events, whichever kind gives the most, and then turned to start at left toe-off.
    """
    if min(map(len, motion.stances)) == 0:
        return [], Counter()
    loops = is_loop(motion)
    clip = _Clip(motion, loops)
    windows = []
    for times in clip.events:
        if loops:
            lap = clip.motion.times[-1] / 3
            times = times[times >= lap][: np.count_nonzero((times >= lap) & (times < 2 * lap)) + 1]
        windows.append(list(zip(times, times[1:], strict=False)))
    if all(len(times) == 1 for times in clip.events):
        windows += [[(0.0, clip.motion.times[-1])], _lone_side_step(clip)]
    tried = []
    for strides in windows:
        cycles, faults = [], Counter[str]()
        for start, end in strides:
            try:
                cycles.append(clip.cycle(start, end, source))
            except _Unsteady as fault:
                faults[str(fault)] += 1
        tried.append((cycles, faults))
    return max(tried, key=lambda found: (len(found[0]), found[1].total() * (-1 if found[0] else 1)))
