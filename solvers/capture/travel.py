"""A motion's travel, apart from the sway of its steps."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..arrays import Array
from ..body import rotations as rot
from ..body.humanoid import pair
from ..body.motion import Motion
from ..planting.footprints import foot_angles, stance_frames
from ..planting.rolling import Foot
from ..routes.route import Route

_SMOOTHING = 0.4
"""Seconds, on an adult's clock. It leaves a fourteenth of a walk's sway."""


def floor_heights(motion: Motion) -> Array:
    """(frames,): the height of the floor under the standing foot, run on between stances."""
    times, heights = [], []
    for side, foot in enumerate(pair("foot")):
        pitch = foot_angles(motion.orientations[:, foot])[:, 2]
        soles = motion.positions[:, foot, 2] - Foot.of(motion.body, side).ankle(pitch)[:, 2]
        for first, last in stance_frames(motion, side):
            times.append((first + last) / 2 / motion.rate)
            heights.append(np.median(soles[first : last + 1]))
    if not times:
        return motion.pelvis[:, 2] - motion.body.hip_height
    order = np.argsort(times)
    return np.interp(motion.times, np.array(times)[order], np.array(heights)[order])


def smooth_route(motion: Motion) -> Route:
    """The route that the motion follows. It starts and ends exactly under the pelvis."""
    values = np.column_stack(
        [motion.pelvis[:, :2], floor_heights(motion), np.unwrap(rot.heading(motion.orientations[:, 0]))]
    )
    width = _SMOOTHING * motion.body.tempo * motion.rate
    margin = int(4 * width) + 1
    padded = np.pad(values, ((margin, margin), (0, 0)), "reflect", reflect_type="odd")
    smooth = gaussian_filter1d(padded, width, axis=0)[margin:-margin]
    return Route(motion.rate, smooth[:, :3], smooth[:, 3], np.zeros((len(smooth), 2)), (0.0, float(motion.times[-1])))
