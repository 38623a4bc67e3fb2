"""The ends of a cycle's phases, found in a walk or keyed by hand."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, resample
from ..blending.blend import Mixer
from ..blending.cycles import from_channels, steady_travel
from ..body.humanoid import ADULT, Body, pair
from ..body.motion import Motion
from ..planting.footprints import foot_angles
from ..planting.rolling import Foot
from ..refusal import Refusal
from .model import INDEX, MIRROR, to_configurations

_HEEL_OFF, _FOOT_FLAT = np.radians(2), np.radians(2)
_LEAST_DOUBLE = 0.2
"""The least share of a step that is spent on both feet. A coarse or brisk capture may show next to none."""
_TRAILING = 0.08
"""The most of a step for which the toes may trail."""
_YAW = INDEX["pelvis_rotation"]


@dataclass(frozen=True)
class Poses:
    """A cycle's eight phases, and the configuration (8, DOF) at the end of each."""

    durations: Array
    postures: Array
    start: float = 0.0
    """When the cycle begins in the motion that it came from."""


def steady_walk(mixer: Mixer, body: Body, speed: float) -> Motion:
    """Three strides of a library's straight walk on `body`, at a speed in m/s."""
    velocity, samples = np.array([speed / body.tempo, 0, 0]), 100
    weights = mixer.space.weights(velocity[None])
    period, phases = float(weights[0] @ mixer.periods), np.arange(3 * samples) / samples
    channels = mixer.channels(np.repeat(weights, len(phases), axis=0), phases)
    channels[:, :3] *= body.size
    channels[:, 2] += body.hip_height - ADULT.hip_height * body.size
    places, headings = steady_travel(velocity, phases * period)
    swings, strides = np.tensordot(weights[0], mixer.swings, 1), np.arange(-1, 3)[:, None]
    left, right = ((strides + [contact, off + 1]) * period * body.tempo for off, contact in swings)
    pelvis, orientations = from_channels(channels, places * body.size, headings)
    return Motion(body, samples / (period * body.tempo), pelvis, orientations, (left, right))


def _toes_leave(motion: Motion, side: int, unloaded: float, step: float) -> float:
    """A stance ends as the foot is unloaded, but its tip trails a moment longer, until it overtakes the pelvis."""
    if not np.isfinite(unloaded):
        return unloaded
    toe, times = pair("toe")[side], unloaded + _TRAILING * step * np.linspace(0, 1, 21)
    tip = motion.positions[:, toe] + motion.orientations[:, toe] @ Foot.of(motion.body, side).tip
    tip, pelvis = (resample(times, motion.times, track[:, :2]) for track in (tip, motion.pelvis))
    return float(times[np.argmin((tip - pelvis) @ (pelvis[-1] - pelvis[0]))])


def _step_ends(motion: Motion, side: int, contact: float) -> Array | None:
    """The times at which the four phases end, in the step whose supporting foot, `side`, lands at `contact`."""
    own, other = motion.stances[side], motion.stances[1 - side]
    leaving = other[(other[:, 0] < contact) & (other[:, 1] > contact), 1]
    landing, own_off = other[other[:, 0] > contact, 0], own[own[:, 1] > contact, 1]
    if not (len(leaving) and len(landing) and len(own_off) and landing[0] < own_off[0]):
        return None
    strike, times = landing[0], motion.times
    step = strike - contact
    off = max(_toes_leave(motion, 1 - side, leaving[0], step), contact + _LEAST_DOUBLE * step)
    relieved = max(_toes_leave(motion, side, own_off[0], step), strike + _LEAST_DOUBLE * step)
    if off >= strike:
        return None
    # A capture's flat foot is seldom level, so its pitch is taken from what it is as the other foot leaves.
    pitches = [foot_angles(motion.orientations[:, joint])[:, 2] for joint in pair("foot")]
    lifted = pitches[side] - np.interp(off + 0.25 * (strike - off), times, pitches[side]) > _HEEL_OFF
    heel_off = times[lifted & (times > off)].min(initial=np.inf)
    heel_off = np.clip(heel_off, off + 0.4 * (strike - off), off + 0.65 * (strike - off))
    both = min(relieved - strike, 2 * (off - contact))
    flat = np.interp(strike + both + 0.05 * (strike - off), times, pitches[1 - side]) - _FOOT_FLAT
    foot_flat = times[(pitches[1 - side] > flat) & (times > strike)].min(initial=np.inf)
    return np.array([off, heel_off, strike, np.clip(foot_flat, strike + 0.4 * both, strike + 0.7 * both)])


def cycle_poses(motion: Motion) -> Poses:
    """The phase ends of the middle one of a walk's whole cycles."""
    found = []
    for side in (1, 0):
        for contact in motion.stances[side][:, 0]:
            first = _step_ends(motion, side, contact) if np.isfinite(contact) else None
            second = None if first is None else _step_ends(motion, 1 - side, first[2])
            if first is not None and second is not None and second[3] <= motion.times[-1]:
                found.append((contact, side, np.concatenate([first, second])))
    if not found:
        raise Refusal(
            "The action holds no whole cycle of a walk: choose one of three steps or more, or key four poses."
        )
    contact, side, ends = sorted(found, key=lambda cycle: cycle[0])[len(found) // 2]
    durations = np.diff(ends, prepend=min(contact + ends[7] - ends[6], contact + 0.7 * (ends[0] - contact)))
    start, configurations = ends[0] - durations[0], to_configurations(motion.pelvis, motion.orientations)
    postures = resample(ends, motion.times, configurations)
    # A walk that turns is straightened.
    turn = postures[7, _YAW] - np.interp(start, motion.times, configurations[:, _YAW])
    postures[:, _YAW] -= turn * (ends - start) / durations.sum()
    return Poses(np.roll(durations, 4 - 4 * side), np.roll(postures, 4 - 4 * side, axis=0), start)


def step_poses(motion: Motion, times: Array) -> Poses:
    """A symmetric cycle from four poses of either step, at `times`: toe-off, heel-off, heel strike and foot flat.

    From foot flat to the next toe-off takes six tenths of the time from heel strike to foot flat.
    """
    postures = to_configurations(motion.pelvis, motion.orientations)
    postures[:, _YAW] -= postures[:, _YAW].mean()
    left, right = postures[2, [INDEX["hip_extension.L"], INDEX["hip_extension.R"]]]
    steps = [postures, postures @ MIRROR]
    durations = np.diff(times, prepend=times[0] - 0.6 * (times[3] - times[2]))
    return Poses(np.tile(durations, 2), np.vstack(steps if left < right else steps[::-1]))


def stride_timing(mixer: Mixer, speed: float) -> tuple[float, float]:
    """The adult's stride time in a library, and the share of it that one double support takes."""
    weights = mixer.space.weights(np.array([[speed, 0, 0]]))[0]
    return float(weights @ mixer.periods), float(0.5 - weights @ np.ptp(mixer.swings, axis=2).mean(axis=1))


def speed_for_stride(mixer: Mixer, stride: float) -> float:
    """The speed at which the adult takes a stride of this length."""
    speeds = np.linspace(0.4, 1.95, 12)
    return float(np.interp(stride, [speed * stride_timing(mixer, speed)[0] for speed in speeds], speeds))
