"""From a trajectory to frames: toes, hands and the object, in a level world."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Array, smoothstep
from ..body import rotations as rot
from ..body.humanoid import JOINT, Body, pair
from ..body.motion import Motion
from ..solution import Prop
from .chain import PROP
from .guess import posed
from .pattern import AIR
from .retargeting import onto, reach_for
from .trajectory import Trajectory

_FOREARM_TWIST = 0.6
"""The share of a hand's twist that its forearm takes."""
_REACH_OUT = 0.8
"""The share of a stoop by which the hands are ready to grip."""


@dataclass(frozen=True)
class Playback:
    """`seconds` of a trajectory in `frames` even steps, to be shown at `rate`. A pull runs backward."""

    trajectory: Trajectory
    seconds: float
    frames: int
    rate: float
    body: Body
    """The character's, which a paper's is not."""

    @property
    def backward(self) -> bool:
        return self.trajectory.plan.work.kind == "pull"

    @cached_property
    def times(self) -> Array:
        """On the trajectory's clock."""
        times = np.linspace(0, self.seconds, self.frames + 1)
        return times[::-1] if self.backward else times

    @cached_property
    def readings(self) -> dict[str, Array]:
        return self.trajectory.read(self.times)

    @cached_property
    def _values(self) -> Array:
        return self.trajectory.states(self.times)[:, 0]

    @cached_property
    def _posed(self) -> Motion:
        return posed(self.trajectory.plan.chain, self._values, self.rate)

    @cached_property
    def tilt(self) -> Array:
        """From the ground's frame to the world's."""
        return rot.about(rot.Y, -self.trajectory.plan.chain.slope)

    @property
    def scale(self) -> float:
        return self.body.leg / self._posed.body.leg

    @property
    def own(self) -> bool:
        """Whether the body that was solved is the character's."""
        return self.trajectory.plan.model == "character"

    def points(self, points: Array, scale: float = 1.0) -> Array:
        """From the ground's frame to the world, where the first frame's ankles are either side of the origin."""
        return (points - rot.X * scale * self._posed.positions[0, pair("foot"), 0].mean()) @ self.tilt.T

    @cached_property
    def _box(self) -> tuple[Array, Array]:
        """The object's centres and orientations in the ground's frame."""
        plan, motion = self.trajectory.plan, self._posed
        load = plan.work.load
        assert load
        if plan.work.freedoms:
            slid, turned = plan.chain.pose(self._values, PROP)
            return load.centre + slid, rot.about(rot.Y, load.pitch) @ turned
        bearer = JOINT[load.bearers[0]]
        return motion.positions[:, bearer] + motion.orientations[:, bearer] @ load.centre, motion.orientations[
            :, bearer
        ]

    def _pin(self, orientations: Array, side: int) -> None:
        """Swing the whole leg about its hip, by the fraction of a millimetre that stops its foot from creeping.

        Bending the knee for it would jolt a leg that is nearly straight.
        """
        trajectory, at = self.trajectory, self._posed.positions
        down = np.array([stage.contacts[side] != AIR for stage in trajectory.plan.stages])[
            trajectory.stages(self.times)
        ]
        if not down.any():
            return
        slips, frames = self.readings["slips"][down, 3 * side : 3 * side + 2], np.arange(len(down))
        period = self.frames if trajectory.plan.periodic else None
        shift = np.column_stack([np.interp(frames, frames[down], slip, period=period) for slip in slips.T])
        shift[down] = slips
        line = at[:, pair("foot")[side]] - at[:, pair("thigh")[side]]
        level = line[:, :2] - shift * self._posed.body.size
        drop = np.sqrt(np.maximum(np.sum(line**2, axis=1) - np.sum(level**2, axis=1), 0))
        leg = [pair(part)[side] for part in ("thigh", "shin")]
        orientations[:, leg] = rot.between(line, np.column_stack([level, -drop]))[:, None] @ orientations[:, leg]

    @cached_property
    def _stepping(self) -> Motion:
        """On the character's body, in the ground's frame."""
        orientations = self._posed.orientations.copy()
        for side, (foot, toe) in enumerate(zip(pair("foot"), pair("toe"), strict=True)):
            self._pin(orientations, side)
            orientations[:, toe] = orientations[:, foot] @ rot.about(rot.Y, -self.readings["toes"][:, side])
        stances, pace = self.trajectory.stances(self.seconds), self.frames / self.rate / self.seconds
        left, right = (pace * (self.seconds - s[::-1, ::-1] if self.backward else s) for s in stances)
        motion = replace(self._posed, orientations=orientations, stances=(left, right))
        return motion if self.own else onto(motion, self.body)

    def _wrists(self, centres: Array) -> list[Array]:
        return [centres + self._box[1] @ grip.wrist * self.scale for grip in self.trajectory.plan.work.grips]

    @cached_property
    def _centres(self) -> Array:
        """The object's, within the reach of the character's own arms."""
        centres, work = self._box[0] * self.scale, self.trajectory.plan.work
        if self.own:
            return centres
        off = np.mean(self._stepping.positions[:, pair("hand")].swapaxes(0, 1) - self._wrists(centres), axis=(0, 1))
        return centres + off * [1, 0, work.kind == "deliver"]

    def _holding(self) -> Array:
        """The segments' orientations, with the hands laid on the object."""
        trajectory, motion = self.trajectory, self._stepping
        if trajectory.plan.work.grips and not self.own:
            for side, wrists in enumerate(self._wrists(self._centres)):
                motion = reach_for(motion, side, wrists)
        orientations = motion.orientations.copy()
        held = np.array([stage.holding for stage in trajectory.plan.stages])[trajectory.stages(self.times)]
        share = np.where(held, 1.0, smoothstep(trajectory.staged("stooped", self.times) / _REACH_OUT))
        for grip in trajectory.plan.work.grips:
            forearm, hand = pair("forearm")[grip.side], pair("hand")[grip.side]
            orientations[:, hand] = rot.mix(orientations[:, hand], self._box[1] @ grip.hand, share)
            wrist = rot.inverse(orientations[:, forearm]) @ orientations[:, hand]
            twist = np.unwrap(np.arctan2(wrist[:, 1, 0] - wrist[:, 0, 1], wrist[:, 0, 0] + wrist[:, 1, 1]))
            orientations[:, forearm] = orientations[:, forearm] @ rot.about(rot.Z, _FOREARM_TWIST * twist)
        return orientations

    @property
    def motion(self) -> Motion:
        pelvis = self.points(self._stepping.pelvis, self.scale)
        return replace(self._stepping, pelvis=pelvis, orientations=self.tilt @ self._holding())

    @property
    def prop(self) -> Prop | None:
        work = self.trajectory.plan.work
        if work.load is None:
            return None
        centres = self.points(self._centres, self.scale)
        return Prop(work.name, work.load.size * self.scale, centres, self.tilt @ self._box[1], work.rods)
