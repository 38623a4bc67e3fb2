"""The paper's inputs: each phase's duration, and the posture, centre of mass and feet at its end."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import OUTWARD, pair
from ..body.motion import Motion
from ..planting.footprints import foot_angles
from ..refusal import Refusal
from .model import AHEAD, INDEX, NAMES, SLIDES, both, to_orientations
from .phases import PAPER, Footholds, held_rows
from .poses import Poses
from .shooting import Engine

_YAW = INDEX["pelvis_rotation"]
_GIVE = np.array([{"hip": 1.0, "knee": 1.0, "ankle": 0.7, "toes": 6.0}.get(name.split("_")[0], 0.3) for name in NAMES])
"""How readily each freedom moves to put a foot on its print."""


@dataclass(frozen=True)
class PhaseEnds:
    """`Poses` that travel along X with their feet on their prints."""

    durations: Array
    postures: Array
    footholds: Footholds

    def at(self, progress: Array) -> Array:
        """Configurations on a periodic spline through the postures, at `progress` phases from the start."""
        ends = np.append(0, np.cumsum(self.durations))
        travel = self.footholds.stride / ends[-1] * AHEAD
        on_the_spot = self.postures - ends[1:, None] * travel
        spline = CubicSpline(ends, np.vstack([on_the_spot[-1], on_the_spot]), bc_type="periodic")
        times = np.interp(progress % 8, np.arange(9), ends) + progress // 8 * ends[-1]
        return spline(times) + times[:, None] * travel


def _settle(engine: Engine, posture: Array, rows: Array, prints: Array) -> Array:
    """The nearest posture whose contacts hold, or nearly hold where the legs are at full stretch."""
    for _ in range(12):
        error, slopes = engine.signals.of_pose("misplacement", posture, prints)
        slopes = slopes[rows] * _GIVE
        posture = posture - _GIVE * (
            slopes.T @ np.linalg.solve(slopes @ slopes.T + 2e-3 * np.eye(len(rows)), error[rows])
        )
    return posture


def _levelled(postures: Array) -> Array:
    """Facing +X, and with each ankle's zero moved so that the foot lies flat as the other one leaves."""
    postures, turns = postures.copy(), np.exp(1j * postures[:, _YAW])
    postures[:, _YAW] = np.angle(turns / turns.sum())
    for side, key in ((0, 4), (1, 0)):
        _, bank, pitch = foot_angles(to_orientations(postures[key : key + 1])[:, pair("foot")[side]])[0]
        postures[:, both("ankle_plantarflexion")[side]] -= pitch
        postures[:, both("ankle_eversion")[side]] -= OUTWARD[side] * bank
    return postures


def chain(engine: Engine, poses: Poses) -> PhaseEnds:
    """Chain the poses by their supporting feet, so that it matters not where or which way they were keyed."""
    postures, body = _levelled(poses.postures), engine.model.body
    posed = Motion(body, 1.0, np.zeros((8, 3)), to_orientations(postures), (np.zeros((0, 2)),) * 2)
    headings = rot.heading(posed.orientations[[4, 0], pair("foot")])
    # Each foot's print from the pelvis, by its ankle while it lies flat and by its ball once the heel is up.
    under = posed.positions[:, pair("foot")] - body.soles[0].depth * rot.Z
    balls = rot.turn(rot.about(rot.Z, headings), body.offsets[pair("toe")]) + body.soles[0].depth * rot.Z
    places = np.zeros((3, 3))
    for step, side in enumerate((1, 0)):
        flat, rolling = slice(4 * step, 4 * step + 2), slice(4 * step + 2, 4 * step + 4)
        under[rolling, side] = posed.positions[rolling, pair("toe")[side]] - balls[side]
        for keys in (flat, rolling):
            postures[keys, :SLIDES] = places[step] - under[keys, side]
        places[step + 1, :2] = (postures[4 * step + 3, :SLIDES] + under[4 * step + 3, 1 - side])[:2]
    stride = float(np.linalg.norm(places[2]))
    if not (stride > 0.2 * body.leg and places[2, 0] > 0.8 * stride):
        raise Refusal("The poses do not step forward: key toe-off, heel-off, heel strike and foot flat, in that order.")
    heading = np.arctan2(places[2, 1], places[2, 0])
    back = rot.about(rot.Z, -heading)
    middle = back @ places[1] * [0, 0.5, 0]
    postures[:, :SLIDES] = postures[:, :SLIDES] @ back.T - middle
    postures[:, _YAW] -= heading
    prints = places[[1, 0]] @ back.T - middle - [[stride, 0, 0], [0, 0, 0]]
    footholds = Footholds(np.column_stack([prints[:, :2], headings - heading]), stride)
    for phase in range(8):
        # At a phase's end its own contacts hold, and so do those that the next one starts.
        rows = np.union1d(held_rows(PAPER, phase), held_rows(PAPER, phase + 1))
        postures[phase] = _settle(engine, postures[phase], rows, footholds.during(phase))
    return PhaseEnds(poses.durations, postures, footholds)
