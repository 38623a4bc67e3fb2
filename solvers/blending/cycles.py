"""Motion cycles as Fourier series (Truong, Flavigne, Pettré, Mombaur and Laumond 2010, section II).

A cycle is stated for the adult, at equal Froude number, in a frame that moves at the cycle's steady velocity.
Its channels are the pelvis's place in that frame, then each joint's rotation vector.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import JOINTS, MIRRORED, pair
from ..body.motion import local_from_world, world_from_local

HARMONICS = 12
CHANNELS = 3 + 3 * len(JOINTS)


def leg_channels(side: int) -> slice:
    return slice(3 + 3 * pair("thigh")[side], 6 + 3 * pair("toe")[side])


def fourier_basis(phases: Array, harmonics: int = HARMONICS) -> Array:
    """(phases, 1 + 2 harmonics): a constant, then the cosine and the sine of each harmonic. A cycle is 0 to 1."""
    angles = 2 * np.pi * np.outer(phases, np.arange(1, harmonics + 1))
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(len(angles), -1)
    return np.column_stack([np.ones(len(angles)), waves])


def fit_series(phases: Array, samples: Array, harmonics: int = HARMONICS) -> Array:
    """The coefficients, (1 + 2 harmonics, channels), that best fit `samples` (phases, channels)."""
    return np.linalg.lstsq(fourier_basis(phases, harmonics), samples, rcond=None)[0]


def delayed(series: Array, shift: float) -> Array:
    """The series whose phase 0 is `series`' phase `shift`."""
    phases = np.arange(len(series)) / len(series)
    harmonics = len(series) // 2
    return fit_series(phases, fourier_basis(phases + shift, harmonics) @ series, harmonics)


def mirror_channels(values: Array) -> Array:
    """Channels (..., CHANNELS) with left and right exchanged."""
    joints = values[..., 3:].reshape(*values.shape[:-1], -1, 3)[..., list(MIRRORED), :] * [-1, 1, -1]
    return np.concatenate([values[..., :3] * [1, -1, 1], joints.reshape(*values.shape[:-1], -1)], axis=-1)


def to_channels(pelvis: Array, orientations: Array, places: Array, headings: Array) -> Array:
    """(frames, CHANNELS) for a body, seen from a frame at `places` (frames, 3) that faces `headings`."""
    back = rot.about(rot.Z, -headings)
    joints = rot.to_vector(local_from_world(back[:, None] @ orientations))
    return np.column_stack([rot.turn(back, pelvis - places), joints.reshape(len(pelvis), -1)])


def from_channels(channels: Array, places: Array, headings: Array) -> tuple[Array, Array]:
    """The inverse of `to_channels`: the pelvis and the segments' orientations in the world."""
    facing = rot.about(rot.Z, headings)
    local = rot.from_vector(channels[:, 3:].reshape(len(channels), -1, 3))
    local[:, 0] = facing @ local[:, 0]
    return places + rot.turn(facing, channels[:, :3]), world_from_local(local)


def steady_travel(velocity: Array, times: Array) -> tuple[Array, Array]:
    """Places (times, 3) and headings of a frame that keeps `velocity`, from the origin at time 0."""
    forward, turn, sideways = velocity
    headings = turn * times
    chord = (forward + 1j * sideways) * times * np.sinc(headings / (2 * np.pi)) * np.exp(0.5j * headings)
    return np.column_stack([chord.real, chord.imag, np.zeros(len(times))]), headings


@dataclass(frozen=True)
class Cycle:
    """One stride, from left toe-off to left toe-off."""

    velocity: Array
    """Forward in m/s, turning in rad/s and sideways in m/s; left is positive."""
    period: float
    swings: Array
    """(2, 2): the phases of foot off and of the next contact, for the left foot and the right."""
    series: Array
    """(1 + 2 HARMONICS, CHANNELS)"""
    source: str

    @property
    def runs(self) -> bool:
        """Whether there is a flight."""
        return bool(np.ptp(self.swings, axis=1).sum() > 1)

    def mirrored(self) -> "Cycle":
        shift = self.swings[1, 0]
        return replace(
            self,
            velocity=self.velocity * [1, -1, -1],
            swings=self.swings[::-1] - shift + [[0], [1]],
            series=mirror_channels(delayed(self.series, shift)),
        )


@dataclass(frozen=True)
class Library:
    """A style of locomotion."""

    name: str
    cycles: tuple[Cycle, ...]
    rest: Array
    """(CHANNELS,): standing still."""
    pace: float
    """The adult's natural forward speed in this style."""
