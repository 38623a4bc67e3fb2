"""A whole body's joint angles for a steady velocity, before its feet are planted.

Legs and pelvis follow the published means. Those hold no trunk or arms for walking, so the figures for these were
read off walks and runs in the CMU and ACCAD motion-capture databases.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..arrays import Array, smoothstep
from ..blending.cycles import Cycle, fit_series, to_channels
from ..body import rotations as rot
from ..body.humanoid import ADULT, GRAVITY, JOINT, JOINTS, OUTWARD, SIDES
from ..body.motion import Motion
from ..planting.rolling import Foot
from .stride import FASTEST_WALK, Stride, stride

SAMPLES = 64
_PHASES = np.arange(SAMPLES) / SAMPLES
_STANDING_WIDTH = 0.19

_SPEEDS = (0.0, 0.4, 0.85, 1.25, 1.95, 2.2, 3.0, 5.0)
_BY_SPEED = {
    "shoulder_mean": (-2, -3, -5, -6, -7, -26, -29, -29),
    "shoulder_swing": (1.5, 5, 9, 13, 20, 16, 20, 32),
    "elbow_mean": (15, 16, 19, 23, 35, 100, 104, 100),
    "elbow_swing": (1, 3, 7, 10, 15, 7, 9, 14),
    "arm_out": (6, 6, 6, 6, 7, 13, 13, 12),
    "arm_inward": (12, 12, 12, 12, 14, 24, 22, 16),
    "chest_swing": (0.5, 1.5, 3, 3.8, 5, 9, 11, 13),
    "trunk_lean": (0.5, 1, 1.5, 2, 4.5, 7, 8, 11),
    "toe_out": (7, 7, 6.5, 6, 5, 5, 4, 3),
    "step_width": (18, 14.5, 11.5, 10.5, 10.5, 9.5, 9, 9),
}
"""Degrees, and centimetres for the width."""


def _turned(yaw: Array | float, roll: Array | float, pitch: Array | float) -> Array:
    return rot.about(rot.Z, yaw) @ rot.about(rot.X, roll) @ rot.about(rot.Y, pitch)


def _wave(peak: float, harmonic: int = 1) -> Array:
    return np.cos(2 * np.pi * harmonic * (_PHASES - peak))


def _other(curve: Array) -> Array:
    """The same curve for the other side, half a cycle on."""
    return np.roll(curve, SAMPLES // 2)


def _figures(speed: float) -> dict[str, float]:
    figures = {name: float(np.interp(abs(speed), _SPEEDS, values)) for name, values in _BY_SPEED.items()}
    return {name: value / 100 if name == "step_width" else np.radians(value) for name, value in figures.items()}


def _upper_body(world: Array, figures: dict[str, float], reach: float, twist: float, look: float, sway: Array) -> None:
    """Trunk and arms over the pelvis in `world`. `reach` is the phase at which the left leg is furthest forward."""
    lean = figures["trunk_lean"] * (1 + 0.25 * _wave(0.12, 2))
    chest = _turned(0.3 * twist + 0.3 * look + figures["chest_swing"] * _wave(reach + 0.03), -0.45 * sway, lean)
    head = _turned(
        0.1 * twist + look + 0.15 * figures["chest_swing"] * _wave(reach + 0.06), -0.1 * sway, 0.25 * lean + 0.02
    )
    world[:, JOINT["spine"]] = rot.mix(world[:, 0], chest, 0.55)
    world[:, JOINT["chest"]] = chest
    world[:, JOINT["neck"]] = rot.mix(chest, head, 0.5)
    world[:, JOINT["head"]] = head
    for side, outward, back in zip(SIDES, OUTWARD, (reach, reach + 0.5), strict=True):
        # Each arm swings against its own leg, the forearm a little behind the upper arm and the hand behind that.
        swing = -figures["shoulder_swing"] * _wave(back + 0.02)
        elbow = figures["elbow_mean"] - figures["elbow_swing"] * _wave(back + 0.07)
        wrist = 0.06 - 0.3 * figures["elbow_swing"] * _wave(back + 0.17)
        world[:, JOINT[f"clavicle.{side}"]] = chest @ rot.about(rot.Z, -outward * 0.14 * swing)
        hanging = rot.about(rot.Z, 0.6 * rot.heading(chest)) @ rot.about(rot.Y, -figures["shoulder_mean"] - swing)
        arm = (
            hanging
            @ rot.about(rot.X, outward * figures["arm_out"])
            @ rot.about(rot.Z, -outward * figures["arm_inward"])
        )
        world[:, JOINT[f"upper_arm.{side}"]] = arm
        world[:, JOINT[f"forearm.{side}"]] = arm @ rot.about(rot.Y, -elbow)
        world[:, JOINT[f"hand.{side}"]] = arm @ rot.about(rot.Y, -elbow - wrist)


def _legs(world: Array, curves: dict[str, Array], twist: float, toe_out: float, offsets: Array) -> None:
    """Both legs, with the ankles at `offsets` (2, samples) to the left of the pelvis."""
    for index, (side, outward) in enumerate(zip(SIDES, OUTWARD, strict=True)):
        thigh, knee, pitch = (
            _other(curves[name]) if index else curves[name] for name in ("thigh", "knee_flexion", "foot_pitch")
        )
        drop = ADULT.thighs[index] * np.cos(thigh) + ADULT.shins[index] * np.cos(thigh - knee)
        spread = np.arcsin((offsets[index] - outward * ADULT.hip_width / 2) / np.maximum(drop, 0.6))
        leg = _turned(twist + 0.4 * outward * toe_out, spread, 0.0)
        world[:, JOINT[f"thigh.{side}"]] = leg @ rot.about(rot.Y, -thigh)
        world[:, JOINT[f"shin.{side}"]] = leg @ rot.about(rot.Y, knee - thigh)
        world[:, JOINT[f"foot.{side}"]] = world[:, JOINT[f"toe.{side}"]] = _turned(
            twist + outward * toe_out, 0.0, -pitch
        )


def _heights(world: Array, steps: Stride) -> Array:
    """The pelvis's height that keeps the standing foot on the floor, as one rise and fall a step."""
    ankles = Motion(ADULT, 1.0, np.zeros((SAMPLES, 3)), world, (np.empty(0), np.empty(0))).positions[:, JOINT["foot.L"]]
    heights = Foot.of(ADULT, 0).ankle(-steps.curves["foot_pitch"])[:, 2] - ankles[:, 2]
    down = min(steps.stance, 0.55) >= _PHASES
    waves = np.column_stack([np.ones(SAMPLES), _wave(0, 2), _wave(0.125, 2)])
    return waves @ np.linalg.lstsq(waves[down], heights[down], rcond=None)[0]


def _channels(pelvis: Array, world: Array) -> Array:
    return to_channels(pelvis, world, np.zeros((SAMPLES, 3)), np.zeros(SAMPLES))


def standing() -> Array:
    """The channels of the pose at rest."""
    zero = np.zeros(SAMPLES)
    world = np.tile(np.eye(3), (SAMPLES, len(JOINTS), 1, 1))
    figures = _figures(0.0) | {"shoulder_swing": 0.0, "elbow_swing": 0.0, "chest_swing": 0.0, "trunk_lean": 0.0}
    _upper_body(world, figures, 0.0, 0.0, 0.0, zero)
    curves = {"thigh": zero + np.radians(0.5), "knee_flexion": zero + np.radians(6), "foot_pitch": zero}
    _legs(world, curves, 0.0, figures["toe_out"], np.outer(OUTWARD, zero + _STANDING_WIDTH / 2))
    return _channels(np.column_stack([zero, zero, _heights(world, Stride(1.0, 1.0, curves))]), world)[0]


def sketch(norms: dict[str, Any], velocity: Array) -> Cycle:
    """The cycle for `velocity`, with feet that still slide."""
    forward, turn, sideways = velocity
    running = forward > FASTEST_WALK
    # On a diagonal the hips turn toward the way of travel, which leaves less to step sideways.
    twist = 0.45 * np.sin(2 * np.arctan2(sideways, forward)) * float(smoothstep(np.array(abs(forward) / 0.5)))
    along = (forward + 1j * sideways) * np.exp(-1j * twist)
    steps = stride(norms, along.real if not running else max(along.real, 2.01), SAMPLES)
    if not running:
        hurry = 1 + 0.55 * abs(along.imag) + 0.09 * abs(turn)
        steps = replace(steps, period=min(steps.period, max(steps.period / hurry, 0.85)))
    curves, figures = steps.curves, _figures(along.real)

    tilt = (curves["pelvis_tilt"] + _other(curves["pelvis_tilt"])) / 2
    # Skin markers on the pelvis overstate its drop, which on a rig reads as a catwalk.
    drop = 0.75 * (curves["pelvis_obliquity"] - _other(curves["pelvis_obliquity"])) / 2
    swing = (curves["pelvis_rotation"] - _other(curves["pelvis_rotation"])) / 2
    world = np.tile(np.eye(3), (SAMPLES, len(JOINTS), 1, 1))
    world[:, 0] = _turned(twist - swing, drop, tilt - tilt.mean() + 0.7 * figures["trunk_lean"])

    # The feet part by enough for the closing step not to cross, and the toes turn out by enough not to meet.
    width = figures["step_width"] + abs(along.imag) * steps.period / 2 * (0.9 if abs(forward) < 0.3 else 0.75)
    toe_out = figures["toe_out"] + 0.11 * abs(turn) * steps.period * (1 - float(smoothstep(np.array(abs(forward)))))
    # An inverted pendulum's answer to support that changes sides once a step.
    pendulum = 1 + (2 * np.pi / steps.period) ** 2 * ADULT.hip_height / GRAVITY
    sway = min(0.85 * width / pendulum, 0.05) * _wave(steps.stance / 2 - 0.01)
    _legs(world, curves, twist, toe_out, np.outer(OUTWARD, np.full(SAMPLES, width / 2)) - sway)
    if along.real < 0:
        figures["trunk_lean"] *= 0.5
    reach = steps.stance if along.real < 0 else -0.14 if running else 0.0
    _upper_body(world, figures, reach, twist, np.clip(0.22 * turn + 0.35 * sideways, -0.4, 0.4), sway)

    bank = np.arctan(turn * np.array([forward, sideways, 0.0]) / GRAVITY)
    leaning = [joint for joint, name in enumerate(JOINTS) if not name.startswith(("foot", "toe", "head"))]
    world[:, leaning] = rot.from_vector(-0.85 * bank) @ world[:, leaning]
    world[:, JOINT["head"]] = rot.from_vector(-0.35 * bank) @ world[:, JOINT["head"]]

    surge = 0.0 if running else 0.011 * np.tanh(along.real) * _wave(steps.stance - 0.5 + 0.06, 2)
    pelvis = np.column_stack([surge + 0 * sway, sway, _heights(world, steps)])
    swings = np.array([[0.0, 1 - steps.stance], [0.5, 1.5 - steps.stance]])
    series = fit_series(_PHASES - steps.stance, _channels(pelvis, world))
    return Cycle(np.array(velocity, float), steps.period, swings, series, "built-in")
