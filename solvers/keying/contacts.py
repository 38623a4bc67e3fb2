"""A planted motion's footsteps, as the marks that detection would give it."""

import numpy as np

from ..arrays import Array
from ..body.humanoid import pair
from ..body.motion import Motion, in_stance
from ..planting.footprints import foot_angles, stance_frames
from ..stepping.corrections import fit_ends, spans_of
from ..stepping.tracks import Marks

_RAISED = np.radians(3)
_RESTING = np.radians(10)
"""A second."""


def contact_frames(motion: Motion, with_offs: bool = False) -> Array:
    """The frames on which either foot lands, and perhaps those on which it leaves."""
    return np.unique(np.concatenate([stance_frames(motion, side)[:, : 1 + with_offs] for side in (0, 1)]))


def marks_of(motion: Motion, ground_velocity: Array) -> Marks:
    ends = []
    for side, joint in enumerate(pair("foot")):
        pitch, down = foot_angles(motion.orientations[:, joint])[:, 2], in_stance(motion.stances[side], motion.times)
        for first, last in stance_frames(motion, side):
            # On a slope the flat foot is pitched too, and it is flat where it stops turning.
            stance = pitch[first : last + 1]
            resting = stance[1:][np.abs(np.diff(stance)) * motion.rate < _RESTING]
            stance -= np.median(resting) if len(resting) else 0
        heel, toe = (spans_of(np.column_stack([motion.times, down & (sign * pitch < _RAISED)])) for sign in (1, -1))
        ends.append(fit_ends(motion.stances[side], heel, toe))
    return Marks(motion.stances, (ends[0][0], ends[1][0]), (ends[0][1], ends[1][1]), ground_velocity)
