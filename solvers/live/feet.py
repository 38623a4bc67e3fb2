"""A foot that is planted as it goes, with no knowledge of what comes next.

It is one frame's work, so it uses plain floats where arrays of three would cost ten times as much.
"""

import cmath
import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ..arrays import Array
from ..body.humanoid import OUTWARD, Body
from ..planting.footprints import least_gap, settled
from ..planting.rolling import Foot
from ..planting.tracks import CLEARANCE

Ground: TypeAlias = Callable[[list[complex]], tuple[Array, Array]]
"""Heights (n,) and gradients (n, 2) at places."""
_ROLLS = np.linspace(-1.0, 2.0, 601)


def ease(share: float) -> float:
    share = min(max(share, 0.0), 1.0)
    return share * share * (3 - 2 * share)


def foot_matrix(heading: float, bank: float, pitch: float) -> Array:
    """`foot_orientations` for one frame."""
    ch, sh, cb, sb, cp, sp = (f(angle) for angle in (heading, bank, pitch) for f in (math.cos, math.sin))
    return np.array(
        [
            [ch * cp - sh * sb * sp, -sh * cb, ch * sp + sh * sb * cp],
            [sh * cp + ch * sb * sp, ch * cb, sh * sp - ch * sb * cp],
            [-cb * sp, sb, cb * cp],
        ]
    )


def _tilt(heading: float, gradient: Array) -> Array:
    """The bank and the pitch of a flat foot on a plane."""
    own = complex(*gradient) * complex(math.cos(heading), -math.sin(heading))
    bank = math.atan(own.imag)
    return np.array([bank, -math.atan(own.real * math.cos(bank))])


class LiveFoot:
    """After each `stand` or `swing`, `ankle`, `heading`, `tilt`, `roll` and `toe_bend` say where the foot is."""

    def __init__(self, body: Body, side: int, ground: Ground) -> None:
        self.size, self.sole, self.outward, self.ground = body.size, body.soles[side], OUTWARD[side], ground
        self.gap, self._marks = least_gap(body), np.array([0, self.sole.heel, self.sole.tip])
        foot = Foot.of(body, side)
        self._tip = complex(*foot.tip[::2])
        self._ahead, _, self._above = foot.ankle(_ROLLS).T.copy()
        self._bends, self._settled = foot.toe_bend(_ROLLS), settled(_ROLLS)
        self.down, self.progress = True, 0.0
        self.place, self.ankle, self.tilt = np.zeros(3), np.zeros(3), np.zeros(2)
        self.heading = self.roll = self.toe_bend = self._raised = 0.0
        self._lag, self._turned, self._gap, self._tilt = 0j, 0.0, 0.0, np.zeros(2)

    def above(self, pitch: Array | float) -> Array:
        """The height of the ankle over the lowest point of the sole."""
        return np.asarray(np.interp(pitch, _ROLLS, self._above))

    def _rolled(self, roll: float) -> Array:
        self.roll, self.toe_bend = roll, float(np.interp(roll, _ROLLS, self._bends))
        return foot_matrix(self.heading, *self.tilt) @ (np.interp(roll, _ROLLS, self._ahead), 0.0, self.above(roll))

    def land(self, ankle: Array, heading: float, pitch: float) -> None:
        """Make a footprint under `ankle`."""
        self.down, self.heading, self._raised = True, heading, 0.0
        self.place = ankle - self._rolled(float(np.interp(pitch, _ROLLS, self._settled)))
        spot, along = complex(*self.place[:2]), complex(math.cos(heading), math.sin(heading))
        heights, gradients = self.ground([spot + along * ahead for ahead in self._marks])
        # Across the edge of a step, the higher part of the sole bears the weight.
        self.place[2] = (heights - self._marks * (gradients[0] @ (along.real, along.imag))).max()
        self.tilt = _tilt(heading, gradients[0])

    def stand(self, pitch: float, raised: float = 0.0) -> None:
        """Roll on the footprint, with the heel `raised` further than the cycle has it."""
        self._raised = raised
        self.ankle = self.place + self._rolled(float(np.interp(pitch, _ROLLS, self._settled)) + raised)

    def lift(self, ankle: Array, heading: float, pitch: float, clear: float) -> None:
        """Leave the footprint. The cycle has the foot at `ankle`, with its sole `clear` of the floor."""
        self.stand(pitch, self._raised)
        self.down, self.progress = False, 0.0
        self._lag, self._turned = complex(*(self.ankle - ankle)[:2]), math.remainder(self.heading - heading, math.tau)
        self._gap, self._tilt = min(clear, 0.0), self.tilt

    def swing(self, ankle: Array, heading: float, pitch: float, clear: float, landing: complex) -> None:
        """Follow the cycle's foot toward `landing`, making up on the way what the stance had fallen behind it."""
        left, arch = 1 - ease(self.progress), math.sin(math.pi * self.progress) ** 2
        spot = complex(*ankle[:2]) + left * self._lag
        self.heading = heading + left * self._turned
        along = complex(math.cos(self.heading), math.sin(self.heading))
        heights, gradients = self.ground([landing, *(spot + along * ahead for ahead in 1.2 * self._marks)])
        self.tilt = left * self._tilt + (1 - left) * _tilt(heading, gradients[0])
        height = self._rolled(float(np.interp(pitch, _ROLLS, self._settled)) + left * self._raised)[2]
        # Toes that straighten reach lower.
        toes = self._tip * cmath.rect(1, self.toe_bend - self.roll)
        released = self.toe_bend * ease(self.progress / 0.4)
        self.toe_bend -= released
        clear -= (dip := (toes - toes * cmath.rect(1, -released)).imag)
        height += dip
        rise = heights[0] - self.place[2]
        floor = self.place[2] + rise * ease(1.5 * self.progress - (0.5 if rise < 0 else 0))
        under = (heights[1:] - 1.2 * self._marks * (gradients[1] @ (along.real, along.imag))).max()
        floor += max(under - floor, 0) * ease(self.progress / 0.1)
        least = 1.5 * CLEARANCE * self.size * arch
        clear = math.hypot(max(clear - left * self._gap, 0) * ease(self.progress / 0.1), least)
        self.ankle = np.array([spot.real, spot.imag, floor + height + clear * ease((1 - self.progress) / 0.15)])

    def pass_by(self, other: "LiveFoot", facing: complex) -> None:
        """Keep a swinging foot to its own side of `other`."""
        apart = complex(*(self.ankle - other.ankle)[:2]) / facing
        wanted = 1.15 * self.gap * (1 - ease(abs(apart.real) / (0.6 * self.size)))
        short = max(wanted - self.outward * apart.imag, 0) * ease(self.progress / 0.3) * min(wanted / self.gap, 1)
        shift = 1j * facing * self.outward * short
        self.ankle[:2] += shift.real, shift.imag
