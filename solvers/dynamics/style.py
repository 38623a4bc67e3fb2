"""A solved stride, from either optimiser, as a library that follows any curve."""

from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..blending.blend import Mixer
from ..blending.cycles import Cycle, Library, fit_series, to_channels
from ..body.humanoid import ADULT, JOINT, pair
from ..refusal import Refusal
from ..solution import Loop
from .poses import speed_for_stride


def _channels(joints: list[int]) -> Array:
    return (3 + 3 * np.array(joints)[:, None] + np.arange(3)).ravel()


_ARMS = _channels([joint for part in ("clavicle", "upper_arm", "forearm", "hand") for joint in pair(part)])
_TRUNK = _channels([JOINT[name] for name in ("spine", "chest", "neck", "head")])


def cycle_of(loop: Loop, source: str) -> Cycle:
    """The stride as the adult would take it."""
    motion, body, period = loop.motion, loop.motion.body, loop.motion.times[-1]
    events = [times[np.isfinite(times)] for stances in motion.stances for times in stances.T[::-1]]
    if abs(loop.travel[2]) > 0.01 * body.leg or not all(map(len, events)):
        raise Refusal("A library holds walks on level ground, to which a path adds its own slope: solve with no slope.")
    start, shares = events[0][0], motion.times[:-1] / period
    swings = (np.array([times[0] for times in events]) - start).reshape(2, 2) / period % 1
    swings[:, 1] += swings[:, 1] < swings[:, 0]
    places = np.outer(shares, loop.travel)
    places += (motion.pelvis[:-1] - places).mean(axis=0) * [1, 1, 0]
    channels = to_channels(motion.pelvis[:-1], motion.orientations[:-1], places, np.zeros(len(shares)))
    channels[:, :3] /= body.size
    channels[:, 2] += ADULT.hip_height - body.hip_height / body.size
    # A stride of few frames is interpolated, so that every harmonic is determined.
    even = np.arange(100) / 100
    samples = np.column_stack([np.interp(even, shares - start / period, values, period=1) for values in channels.T])
    velocity = np.array([loop.travel[0], 0, loop.travel[1]]) / period / body.tempo
    return Cycle(velocity, float(period / body.tempo), swings, fit_series(even, samples), source)


def library_of(loop: Loop, name: str, built_in: Mixer) -> Library:
    """The built-in walks, changed as the stride differs from the one of its length, and slowed to its time.

    Nothing is mirrored, so a limp stays on its side.
    """
    solved = cycle_of(loop, name)
    stride = solved.velocity[0] * solved.period
    if abs(stride) < 0.2:
        raise Refusal("The solved steps go nowhere, so they make no library: solve a walk that travels.")
    speed = np.sign(stride) * speed_for_stride(built_in, abs(stride))
    weights = built_in.space.weights(np.array([[speed, 0, 0]]))[0]
    series, swings = (np.tensordot(weights, own, 1) for own in (built_in.series, built_in.swings))
    slower, longer = solved.period / (weights @ built_in.periods), stride / (speed * (weights @ built_in.periods))

    def styled(cycle: Cycle) -> Cycle:
        # The posture carries over to any velocity; the rest fades as the pace falls or turns back.
        share = float(np.clip(cycle.velocity[0] / speed, 0, 1))
        change = share * (solved.series - series)
        change[0, _TRUNK] = (solved.series - series)[0, _TRUNK]
        mixed = cycle.series + change
        mixed[0, _ARMS], mixed[1:, _ARMS] = solved.series[0, _ARMS], share * solved.series[1:, _ARMS]
        velocity = cycle.velocity * [longer if cycle.velocity[0] * speed > 0 else 1, 1, 1] / slower
        timing = cycle.swings + share * (solved.swings - swings)
        return replace(cycle, velocity=velocity, period=cycle.period * slower, swings=timing, series=mixed)

    others = [styled(cycle) for cycle in built_in.library.cycles if not cycle.runs]
    others = [cycle for cycle in others if np.linalg.norm(cycle.velocity - solved.velocity) * slower > 0.03]
    rest = built_in.library.rest.copy()
    rest[_ARMS], rest[_TRUNK] = solved.series[0, _ARMS], solved.series[0, _TRUNK]
    return Library(name, (solved, *others), rest, abs(float(solved.velocity[0])))
