"""Exact loops: one stride at a steady velocity, in a whole number of frames."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..blending.adapt import lean
from ..blending.blend import on_body, weigh
from ..blending.cycles import steady_travel
from ..blending.space import METRIC
from ..body import rotations as rot
from ..body.humanoid import GRAVITY, JOINT, pair
from ..body.motion import Motion
from ..directing.perform import Walker, finish
from ..fitting.channels import carried
from ..planting.plant import place_footprints
from ..refusal import Refusal
from ..routes.pacing import FASTEST, NATURAL, in_direction
from ..routes.route import Route, Stand
from ..stepping.corrections import within_clip
from .root_motion import root_moves

_LAPS = 7
"""Planting treats a motion's ends differently, so the loop is the middle one of several strides."""
_IDLE_SECONDS = 4.0
_FEWEST_FRAMES = 4
_FASTEST_TURN = 2 * np.pi
_RUN = 3.2
_DIRECTIONS = ("Forward", "Forward Left", "Left", "Back Left", "Back", "Back Right", "Right", "Forward Right")


@dataclass(frozen=True)
class Loop:
    motion: Motion
    """Its last frame is its first again, one stride on."""
    route: Route
    beyond: float
    """How far the velocity is outside the library's range, in m/s."""


def standard_set(walker: Walker) -> dict[str, Array]:
    """A game's locomotion set: each loop's name and its forward, turning and sideways velocity."""
    tempo, pace = walker.body.tempo, walker.mixer.library.pace
    pace = min(pace, 1.9)
    velocities = {"Idle": (0.0, 0.0, 0.0)}
    for angle, name in zip(np.arange(8) * np.pi / 4, _DIRECTIONS, strict=True):
        speed = in_direction(NATURAL * pace, angle)
        velocities[f"Walk {name}"] = (speed * np.cos(angle), 0.0, speed * np.sin(angle))
    velocities["Run Forward"] = (_RUN, 0.0, 0.0)
    for sign, name in ((1, "Left"), (-1, "Right")):
        velocities[f"Turn {name}"] = (0.0, sign * 1.2, 0.0)
        velocities[f"Walk Turn {name}"] = (0.9 * pace, sign * 0.9 * pace / 1.5, 0.0)
        velocities[f"Run Turn {name}"] = (0.9 * _RUN, sign * 0.9 * _RUN / 3, 0.0)
    return {name: np.round(velocity, 9) * [tempo, 1 / tempo, tempo] for name, velocity in velocities.items()}


def _check(velocity: Array, tempo: float) -> None:
    forward, turn, sideways = velocity
    if not np.abs(velocity).max() < 1e30:
        raise Refusal("The velocity is not a number: give metres a second, and 0 for standing still.")
    most = float(in_direction(FASTEST, np.arctan2(sideways, forward))) * tempo
    if np.hypot(forward, sideways) > most:
        raise Refusal(f"This character can go at most {most:.2f} m/s in that direction: lower the speed.")
    if abs(turn) > _FASTEST_TURN / tempo:
        raise Refusal(f"This character can turn at most {np.degrees(_FASTEST_TURN / tempo):.0f}°/s: turn more slowly.")


def _steady_route(velocity: Array, stand: Stand, rate: float, first: int, count: int) -> Route:
    places, headings = steady_travel(velocity, (first + np.arange(count)) / rate)
    places = stand.place + places @ rot.about(rot.Z, stand.heading).T
    return Route(rate, places, stand.heading + headings, np.zeros((count, 2)), (0.0, (count - 1) / rate))


def _breathing(rest: Array, phases: Array) -> Array:
    """Standing: one breath, and one slow shift of the weight from foot to foot."""
    channels, (sway, breath) = np.tile(rest, (len(phases), 1)), (f(2 * np.pi * phases) for f in (np.sin, np.cos))
    channels[:, 0] += 0.003 * np.sin(4 * np.pi * phases)
    channels[:, 1] += 0.012 * sway
    moves = {("pelvis", 0): 0.014 * sway, ("spine", 0): -0.012 * sway, ("chest", 0): -0.006 * sway}
    moves |= {("chest", 1): 0.014 * breath, ("neck", 1): -0.01 * breath, ("head", 2): 0.015 * sway}
    moves |= {("clavicle.L", 0): -0.012 * breath, ("clavicle.R", 0): 0.012 * breath}
    for (joint, axis), angles in moves.items():
        channels[:, 3 + 3 * JOINT[joint] + axis] += angles
    # The legs lean with the pelvis and the feet stay flat, so that planting has little to correct.
    for thigh, foot in zip(pair("thigh"), pair("foot"), strict=True):
        channels[:, 3 + 3 * thigh] -= 0.028 * sway
        channels[:, 3 + 3 * foot] += 0.014 * sway
    return channels


def _closed(motion: Motion, route: Route) -> Motion:
    """`motion` with its last frame exactly its first, carried along `route`."""
    move = root_moves(
        route.positions[-1:], route.headings[-1:], route.positions[0], rot.about(rot.Z, route.headings[0])
    )
    share = np.linspace(0, 1, len(motion.pelvis))[:, None]
    apart = rot.to_vector(rot.inverse(motion.orientations[-1]) @ move[0, :3, :3] @ motion.orientations[0])
    return replace(
        motion,
        pelvis=motion.pelvis + share * (carried(move[0], motion.pelvis[0]) - motion.pelvis[-1]),
        orientations=motion.orientations @ rot.from_vector(share[..., None] * apart),
    )


def steady_loop(velocity: Array, stand: Stand, walker: Walker, frames: int = 0) -> Loop:
    """A stride from left toe-off at `velocity` (forward, turning, sideways), in `frames` or as many as it takes."""
    body, mixer, between = walker.body, walker.mixer, walker.substeps
    _check(velocity, body.tempo)
    idle = np.linalg.norm(velocity * METRIC) < 1e-4
    mix = weigh(mixer, _steady_route(velocity, stand, walker.rate, -200, 401), body)
    natural = body.tempo * walker.fps * (_IDLE_SECONDS if idle else 1 / mix.cadence[200])
    if frames and not (0.25 if idle else 0.6) <= frames / natural <= (8 if idle else 1.4):
        raise Refusal(
            f"This loop takes about {natural:.0f} frames, and {frames} is too far from that: set Frames to 0."
        )
    frames = max(frames or round(natural), _FEWEST_FRAMES)
    lap, before = frames * between, _LAPS // 2
    route = _steady_route(velocity, stand, walker.rate, -before * lap, _LAPS * lap + 1)
    phases = np.arange(_LAPS * lap + 1) / lap

    if idle:
        channels, stances = _breathing(mixer.library.rest, phases), [np.array([[-np.inf, np.inf]])] * 2
    else:
        channels = mixer.channels(np.tile(mix.weights[200], (len(phases), 1)), phases)
        laps = np.arange(-2, _LAPS + 1)[:, None] * lap
        stances = [(laps + np.round(lap * np.array([on, off + 1]))) / walker.rate for off, on in mix.swings[200]]
    motion = on_body(channels, route, body, (stances[0], stances[1]))
    motion = lean(motion, route.headings, np.tile(mix.pushes[200] / GRAVITY, (len(phases), 1)))
    planted = finish(motion, route, place_footprints(motion, walker.floor(route)), walker)

    middle, period = slice(before * frames, (before + 1) * frames + 1), frames / walker.fps
    left, right = (within_clip(spans - before * period + 1e-9, period) for spans in stances)
    route = _steady_route(velocity, stand, walker.fps, 0, frames + 1)
    stride = Motion(body, walker.fps, planted.pelvis[middle], planted.orientations[middle], (left, right))
    return Loop(_closed(stride, route), route, float(mix.beyond[200] * body.tempo))
