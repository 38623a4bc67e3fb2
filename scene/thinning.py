"""How closely each channel of a bake must be kept, for the body to stay within a tolerance and its feet planted."""

from dataclasses import replace

import numpy as np

from ..solvers.arrays import Array
from ..solvers.body.humanoid import JOINTS, PARENTS, pair
from ..solvers.body.motion import Motion, in_stance
from ..solvers.body.skeleton import LEG_PARTS, lineage
from ..solvers.keying.contacts import contact_frames
from ..solvers.keying.thinning import slopes_of, thin
from .actions import Channel

_CREEP = 0.016
"""The fastest that thinning one channel may move an adult's standing foot, in m/s."""


class Thinner:
    def __init__(self, motion: Motion, tolerance: float, cyclic: bool) -> None:
        self.motion, self.tolerance, self.cyclic = motion, tolerance * motion.body.size, cyclic
        at, self.levers = motion.positions[0], np.full(len(JOINTS), 0.15 * motion.body.size)
        for joint in range(len(JOINTS)):
            above = lineage(PARENTS, joint)
            self.levers[above] = np.maximum(self.levers[above], np.linalg.norm(at[above] - at[joint], axis=1))

    def _standing(self, joint: int) -> Array | None:
        """(frames,): when a foot that the joint carries is down."""
        sides = [side for side in (0, 1) if joint <= 0 or joint in [pair(part)[side] for part in LEG_PARTS]]
        return np.any([in_stance(self.motion.stances[s], self.motion.times) for s in sides], axis=0) if sides else None

    def thinned(self, channel: Channel, joint: int, metres: float) -> Channel:
        """`channel` is of a bone in `joint`'s segment, or above the pelvis if -1. Its unit of length is `metres`."""
        if len(channel.values) < 3:
            return channel
        name, motion = channel.path.rpartition(".")[2], self.motion
        reach = metres if name == "location" else self.levers[max(joint, 0)] * (2 if "quaternion" in name else 1)
        standing, drift = self._standing(joint), None
        if standing is not None:
            drift = np.where(standing, _CREEP * motion.body.tempo / motion.rate / reach, np.inf)
        slopes, kept = slopes_of(channel.values, self.cyclic), contact_frames(motion)
        return replace(channel, keys=thin(channel.values, slopes, kept, self.tolerance / reach, drift), slopes=slopes)
