"""The blend of Truong et al. (2010, section IV), one frame at a time, with planted feet."""

import cmath
import math

import numpy as np

from ..arrays import Array
from ..blending.adapt import keep_hands_clear
from ..blending.blend import on_body
from ..blending.cycles import HARMONICS, fourier_basis, from_channels, to_channels
from ..blending.space import METRIC
from ..body import rotations as rot
from ..body.humanoid import GRAVITY, JOINT, PARENTS, pair
from ..body.motion import Motion
from ..directing.perform import Walker
from ..planting.footprints import foot_angles
from ..routes.route import Route
from ..terrain.surface import gradients_of
from .feet import LiveFoot, ease, foot_matrix
from .steering import Steering

_NO_STEPS = np.empty((0, 2)), np.empty((0, 2))
_LEGS = list(zip(*(pair(part) for part in ("thigh", "shin", "foot", "toe")), strict=True))
_CALM = 0.05
"""Below this speed, an adult's foot that lands is where it will stand."""
_WEIGHT_SHIFT = 0.12
"""The share of a cycle from setting off to the first toe-off."""
_PARENTS = [0, *PARENTS[1:]]


def _lines() -> Array:
    """(joints, joints): 1 where the second joint is the first or lies above it."""
    lines = np.eye(len(PARENTS))
    for joint, parent in enumerate(PARENTS[1:], 1):
        lines[joint] += lines[parent]
    return lines


_LINES = _lines()


def _suited(walker: Walker, feet: list[LiveFoot]) -> tuple[Array, Array]:
    """The cycles' series on the walker's own body, then its rest's; and how low each takes the soles."""
    mixer, terms = walker.mixer, 1 + 2 * HARMONICS
    basis = fourier_basis(np.arange(terms) / terms)
    poses = np.concatenate([*(basis @ mixer.series), np.tile(mixer.library.rest, (terms, 1))])
    places, headings = np.zeros((len(poses), 3)), np.zeros(len(poses))
    route = Route(terms / walker.body.tempo, places, headings, places[:, :2], (0.0, 0.0))
    motion = keep_hands_clear(on_body(poses, route, walker.body, _NO_STEPS))
    soles = [
        motion.positions[:, joint, 2] - foot.above(foot_angles(motion.orientations[:, joint])[:, 2])
        for foot, joint in zip(feet, pair("foot"), strict=True)
    ]
    channels = to_channels(motion.pelvis, motion.orientations, places, headings).reshape(-1, terms, poses.shape[1])
    return np.linalg.inv(basis) @ channels, np.minimum(*soles).reshape(-1, terms).min(axis=1)


def _cross(a: Array, b: Array) -> Array:
    (ax, ay, az), (bx, by, bz) = a.tolist(), b.tolist()
    return np.array([ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx])


class Stride:
    """The body that a `Steering` carries. `pelvis`, `orientations` and `positions` are its pose in the world."""

    def __init__(self, steering: Steering) -> None:
        self.steering, self.mixer, self.body = steering, steering.walker.mixer, steering.walker.body
        self.size, self._lengths = self.body.size, np.column_stack([self.body.thighs, self.body.shins]).tolist()
        self.feet = [LiveFoot(self.body, side, self._ground) for side in (0, 1)]
        self._series, self._lowest = _suited(steering.walker, self.feet)
        self._velocity = np.zeros(3)
        self._wanted = self._weights = self.mixer.space.weights(self._velocity[None])[0]
        self._phase = self._share = self._drop = 0.0
        self._lean, self._settled, self._raised = 0j, [True, True], [0.0, 0.0]
        self._blend()
        for foot, (_, _, joint, _) in zip(self.feet, _LEGS, strict=True):
            foot.land(self.positions[joint], *self._foot_angles(joint))
        self.advance()

    @property
    def standing(self) -> bool:
        return all(self._settled)

    def motion(self) -> Motion:
        """The present pose."""
        return Motion(self.body, self.steering.walker.rate, self.pelvis[None], self.orientations[None], _NO_STEPS)

    def _ground(self, places: list[complex]) -> tuple[Array, Array]:
        surface, level = self.steering.walker.ground, self.steering.height
        if surface is None:
            return np.full(len(places), level), np.zeros((len(places), 2))
        top = level + 0.8 * self.size
        distances, normals = surface.cast(np.array([(p.real, p.imag, top) for p in places]), -rot.Z, 1.5 * self.size)
        return np.where(np.isfinite(distances), top - distances, level), gradients_of(normals)

    def _eased(self, seconds: float) -> float:
        return 1 - math.exp(-self.steering.tick / seconds)

    def _keep_time(self) -> float:
        """Weigh the cycles and move the phase on. Returns the cadence."""
        steering, space = self.steering, self.mixer.space
        velocity = np.array([steering.travel.real, steering.turn, steering.travel.imag])
        if np.abs(velocity - self._velocity).max() > 0.01:
            self._velocity, self._wanted = velocity, space.weights(velocity[None])[0]
        self._weights = self._weights + self._eased(0.07) * (self._wanted - self._weights)
        self._weights[self._weights < 1e-5] = 0
        speed, served = (math.hypot(*v * METRIC) for v in (velocity, self._wanted @ space.velocities))
        excess = max(math.hypot(speed, 0.5) / math.hypot(served, 0.5), 1)
        cadence = excess * (1 + 0.2 * math.tanh(abs(self._lean) ** 2)) / float(self._weights @ self.mixer.periods)
        # A foot that is being left behind pulls the hips down, and hurries the next step.
        cadence *= 1 + min(4 * max(self._drop / self.size - 0.02, 0), 0.6) * (abs(steering.slope) < 0.1)
        self._calm = speed < _CALM and not steering.urged
        if not self._calm:
            if self.standing and self._share < 0.05:
                self._phase = 0.5 * (steering.travel.imag + 0.4 * steering.turn < 0) - _WEIGHT_SHIFT
            self._settled = [False, False]
        if not self.standing:
            self._phase += cadence * steering.tick
        self._share += self._eased(0.16) * ((not self.standing) * (0.6 if self._calm else 1) - self._share)
        self._lean += self._eased(0.15) * (steering.push - self._lean)
        return cadence

    def _blend(self) -> None:
        steering, used = self.steering, np.flatnonzero(self._weights)
        channels = self._weights[used] @ (fourier_basis(np.array([self._phase]))[0] @ self._series[used])
        channels = self._share * channels + (1 - self._share) * self._series[-1, 0]
        self._floor = self._share * (self._weights @ self._lowest[:-1]) + (1 - self._share) * self._lowest[-1]
        tilt = np.array([-self._lean.imag, self._lean.real]) / GRAVITY
        channels[3:5] += 0.6 * tilt
        channels[3 + 3 * JOINT["head"] :][:2] -= 0.35 * tilt
        place = np.array([[steering.place.real, steering.place.imag, steering.height]])
        (self.pelvis,), (self.orientations,) = from_channels(channels[None], place, np.array([steering.heading]))
        self._place_joints()

    def _place_joints(self) -> None:
        self.positions = self.pelvis + _LINES[:, 1:] @ rot.turn(self.orientations[_PARENTS], self.body.offsets)[1:]

    def _foot_angles(self, joint: int) -> tuple[float, float]:
        """The heading and the pitch that the blend gives a foot."""
        foot = self.orientations[joint]
        return math.atan2(-foot[0, 1], foot[1, 1]), math.atan2(-foot[2, 0], foot[2, 2])

    def _step(self, side: int, swing: Array, cadence: float) -> None:
        foot, joint, steering = self.feet[side], _LEGS[side][2], self.steering
        ankle, (heading, pitch) = self.positions[joint], self._foot_angles(joint)
        clear = float(ankle[2] - foot.above(pitch) - steering.height - self._floor)
        length = swing[1] - swing[0]
        progress = (self._phase - swing[0]) % 1 / length
        if foot.down and progress < 0.5 and not self.standing:
            foot.lift(ankle, heading, pitch, clear)
            self._settled[side] = False
        if not foot.down:
            foot.progress = min(max(progress, foot.progress), 1.0)
            facing = cmath.rect(1, steering.heading)
            seconds = ((1 - foot.progress) * length + 0.4 * (1 - length)) / cadence
            landing = steering.place + facing * (steering.travel * seconds + 0.06j * foot.outward) * self.size
            foot.swing(ankle, heading, pitch, clear, landing)
            foot.pass_by(self.feet[1 - side], facing)
            if foot.progress == 1:
                foot.land(foot.ankle, heading, pitch)
                self._settled[side], self._raised[side] = self._calm, 0.0
        if foot.down:
            foot.stand(pitch, self._raised[side])

    def _too_high(self, side: int) -> float:
        """How far the hip must come down for the knee to keep most of the bend that the blend gives it."""
        (thigh, shin), (hip, knee, _, _) = self._lengths[side], _LEGS[side]
        bend = math.acos(min(self.orientations[hip, :, 2] @ self.orientations[knee, :, 2], 1))
        reach = thigh**2 + shin**2 + 2 * thigh * shin * math.cos(max(min(bend, 0.6 * bend + 0.08), 0.07))
        x, y, z = self.positions[hip] - self.feet[side].ankle
        return float(z - math.sqrt(max(reach - x * x - y * y, 0.1 * reach)))

    def _give(self) -> None:
        """Raise a trailing heel, and then lower the pelvis, until the legs reach."""
        needs = [0.0]
        for side, foot in enumerate(self.feet):
            if foot.down:
                behind = (complex(*foot.ankle[:2]) - self.steering.place) / cmath.rect(self.size, foot.heading)
                pitch = self._foot_angles(_LEGS[side][2])[1]
                lift = max(self._too_high(side), 0) / foot.sole.tip + self._raised[side] * 0.6
                wanted = min(lift, 0.5, (0.15 * self.size / foot.sole.tip) ** 2) * ease(-behind.real / 0.25)
                self._raised[side] += self._eased(0.05) * (wanted - self._raised[side])
                foot.stand(pitch, self._raised[side])
            bearing = 1 if foot.down else ease(2.5 * abs(foot.progress - 0.5))
            needs.append(bearing * self._too_high(side))
        self._drop = max(*needs, self._drop * (1 - self._eased(0.12)))
        self.pelvis = self.pelvis - self._drop * rot.Z

    def _pose_leg(self, side: int) -> None:
        (thigh, shin), (hip, knee, ankle, toe), foot = self._lengths[side], _LEGS[side], self.feet[side]
        line = self.positions[hip] - self._drop * rot.Z - foot.ankle
        distance = math.hypot(*line)
        bend = math.acos(min(max((distance**2 - thigh**2 - shin**2) / (2 * thigh * shin), -0.9), 0.999))
        lead = math.atan2(shin * math.sin(bend), thigh + shin * math.cos(bend))
        twist = 0.75 * math.remainder(foot.heading - self._foot_angles(ankle)[0], math.tau)
        up = line / distance
        ahead = _cross(foot_matrix(twist, 0, 0) @ self.orientations[hip, :, 1], up)
        ahead /= math.hypot(*ahead)
        along = np.array([ahead, _cross(up, ahead), up]).T
        self.orientations[hip] = along @ foot_matrix(0, 0, -lead)
        self.orientations[knee] = along @ foot_matrix(0, 0, bend - lead)
        bank, pitch = foot.tilt
        self.orientations[ankle] = foot_matrix(foot.heading, bank, pitch + foot.roll)
        self.orientations[toe] = foot_matrix(foot.heading, bank, pitch + foot.roll - foot.toe_bend)

    def advance(self) -> None:
        """Follow the steering through the sample that it has just taken."""
        cadence = self._keep_time()
        self._blend()
        swings = (self._weights @ self.mixer.swings.reshape(-1, 4)).reshape(2, 2) / self._weights.sum()
        for side in (0, 1):
            self._step(side, swings[side], cadence)
        self._give()
        for side in (0, 1):
            self._pose_leg(side)
        self._place_joints()
