"""A style applied to a library's cycles, so that every way of directing inherits it."""

from copy import copy
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..body.humanoid import ADULT_LEG, JOINT, OUTWARD, SIDES
from ..style import Style
from .blend import Mixer
from .cycles import CHANNELS

_ROLL, _PITCH, _YAW = range(3)


def _at(joint: str, axis: int) -> int:
    return 3 + 3 * JOINT[joint] + axis


def _posture(style: Style) -> Array:
    """(CHANNELS,): what is added to every pose."""
    added = np.zeros(CHANNELS)
    # The back curves, so its joints turn by more than the line from the hips to the neck does.
    lean = 1.23 * style.lean
    # The hips go back as the trunk tips, which keeps the weight over the feet.
    back = 0.13 * lean
    added[0], added[2] = -back, -style.crouch
    for joint, share in (("pelvis", 0.35), ("spine", 0.35), ("chest", 0.4)):
        added[_at(joint, _PITCH)] = share * lean
    added[[_at("neck", _PITCH), _at("head", _PITCH)]] = (style.head - 1.1 * lean) / 2 + np.multiply((0.25, -0.25), lean)
    for side, outward in zip(SIDES, OUTWARD, strict=True):
        spread = outward * style.step_width / (2 * ADULT_LEG)
        added[_at(f"thigh.{side}", _ROLL)], added[_at(f"foot.{side}", _ROLL)] = spread, -spread
        added[_at(f"thigh.{side}", _PITCH)] = -0.35 * lean - back / ADULT_LEG
        added[_at(f"foot.{side}", _PITCH)] = back / ADULT_LEG
        added[_at(f"foot.{side}", _YAW)] = outward * style.toe_out
        added[_at(f"clavicle.{side}", _YAW)] = -outward * 0.45 * lean
        added[_at(f"upper_arm.{side}", _YAW)] = outward * 0.45 * lean
        added[_at(f"upper_arm.{side}", _ROLL)] = outward * style.arm_spread
        added[_at(f"upper_arm.{side}", _PITCH)] = -0.95 * lean + 0.15 * style.elbows
        added[_at(f"forearm.{side}", _PITCH)] = -style.elbows
    return added


def _waves(series: Array, style: Style) -> Array:
    """`series` (cycles, terms, CHANNELS) with its swings scaled."""
    series = series.copy()
    waves = series[:, 1:]
    # The legs are straight at the top of the bounce, so a change of bounce can only lower the hips.
    series[:, 0, 2] -= abs(style.bounce - 1) * np.linalg.norm(waves[..., 2], axis=1)
    waves[..., 2] *= style.bounce
    shift = (style.sway - 1) * waves[..., 1]
    tip = 0.4 * (style.sway - 1) * waves[..., _at("pelvis", _ROLL)]
    waves[..., 1] += 0.6 * shift
    waves[..., _at("pelvis", _ROLL)] += tip
    waves[..., _at("spine", _ROLL)] -= tip + 1.6 * shift
    waves[..., _at("neck", _ROLL)] += shift
    for side in SIDES:
        hip = tip + 0.6 * shift / ADULT_LEG
        waves[..., _at(f"thigh.{side}", _ROLL)] -= hip
        waves[..., _at(f"foot.{side}", _ROLL)] += hip - tip
        # A shorter stride is a smaller one in every joint, so that the foot's roll shrinks with it.
        for part, power in (("thigh", 1.0), ("shin", 0.5), ("foot", 0.5)):
            waves[..., _at(f"{part}.{side}", _PITCH)] *= style.stride**power if style.stride < 1 else 1
        longer = max(style.stride - 1, 0) * waves[..., _at(f"thigh.{side}", _PITCH)]
        waves[..., _at(f"thigh.{side}", _PITCH)] += longer
        waves[..., _at(f"foot.{side}", _PITCH)] -= longer
        for part in ("upper_arm", "forearm", "hand"):
            waves[..., _at(f"{part}.{side}", _PITCH)] *= style.arm_swing
        waves[..., _at(f"clavicle.{side}", _YAW)] *= style.arm_swing
        # An elbow that swings further must not pass the straight.
        elbow = _at(f"forearm.{side}", _PITCH)
        series[:, 0, elbow] -= max(1 - 1 / max(style.arm_swing, 1e-6), 0) * np.linalg.norm(waves[..., elbow], axis=1)
    knees = [_at(f"shin.{side}", _PITCH) for side in SIDES]
    eased = series[:, 0, knees] * (1 - min(style.stride, 1) ** 0.5)
    series[:, 0, knees] -= eased
    series[:, 0, [_at(f"thigh.{side}", _PITCH) for side in SIDES]] += eased / 2
    series[:, 0, [_at(f"foot.{side}", _PITCH) for side in SIDES]] += eased / 2
    return series


def styled(mixer: Mixer, style: Style) -> Mixer:
    """A mixer whose cycles and whose rest are in `style`."""
    if replace(style, seed=0) == Style():
        return mixer
    posture, library = _posture(style), mixer.library
    changed = copy(mixer)
    changed.series = _waves(mixer.series, style)
    changed.series[:, 0] += posture
    changed.periods = mixer.periods * style.stride
    changed.library = replace(library, rest=library.rest + posture, pace=library.pace * style.pace)
    changed.style = style
    return changed
