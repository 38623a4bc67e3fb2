"""Motion that both feet share and that is no step: a moving ground, and a capture's jumps."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from ..arrays import Array, resample
from .signals import is_seen, quantile
from .tracks import FootTracks

WINDOW = 3.0
"""Seconds over which a belt's speed is read: a stride of the slowest walk."""
LOWEST_SHARE = 0.2
"""The share of the time that a foot is surely planted, even in a run."""
SLOWEST_BELT = 0.05
"""Statures a second."""
JUMP_LENGTH, JUMP_SPEED = 0.03, 1.0
"""A pelvis that leaves its course by this many statures in one frame, and this many a second, was moved by a fault."""


def without_jumps(tracks: FootTracks) -> FootTracks:
    """`tracks` joined up wherever the whole body is displaced between two frames."""
    moves = np.nan_to_num(np.diff(tracks.pelvis, axis=0))
    if len(moves) < 5:
        return tracks
    excess = moves - median_filter(moves, size=(5, 1), mode="mirror")
    size = np.linalg.norm(excess, axis=1)
    suspects = np.flatnonzero(size > tracks.height * max(JUMP_LENGTH, JUMP_SPEED / tracks.rate))
    if not len(suspects):
        return tracks
    # A pelvis marker that flickers leaves the feet on their course.
    feet = np.nan_to_num(np.diff(tracks.centres, axis=0))
    feet_excess = np.linalg.norm(feet - median_filter(feet, size=(5, 1, 1), mode="mirror"), axis=-1).min(axis=1)
    jumps = suspects[feet_excess[suspects] > size[suspects] / 2]
    shift = np.zeros_like(tracks.pelvis)
    shift[jumps + 1] = excess[jumps]
    shift = np.cumsum(shift, axis=0)
    return replace(
        tracks, heel=tracks.heel - shift[:, None], toe=tracks.toe - shift[:, None], pelvis=tracks.pelvis - shift
    )


def _belt(heights: Array, velocities: Array, travel: Array) -> Array:
    """The velocity of the feet when lowest, if the body stays behind rather than moving with or over them."""
    planted = []
    for side in range(2):
        seen = is_seen(velocities[:, side]) & np.isfinite(heights[:, side])
        if seen.any():
            levels = heights[seen, side]
            planted.append(velocities[seen, side][levels <= quantile(levels, LOWEST_SHARE) + 1e-4])
    if not planted or not is_seen(travel).any():
        return np.zeros(3)
    belt = quantile(np.concatenate(planted)) * (1, 1, 0)
    speed = np.linalg.norm(belt)
    stays = np.linalg.norm(travel[is_seen(travel), :2].mean(axis=0)) < speed / 2
    return belt if speed > SLOWEST_BELT and stays else np.zeros(3)


def ground_velocities(centres: Array, pelvis: Array, rate: float) -> Array:
    """(frames, 3): the ground's velocity, from the feet's `centres` (frames, 2, 3). Lengths are in statures."""
    velocities = np.gradient(centres, axis=0) * rate
    travel = np.gradient(pelvis, axis=0) * rate
    travel = np.where(np.isnan(travel), velocities.mean(axis=1), travel)
    width = min(round(WINDOW * rate), len(centres))
    starts = np.linspace(0, len(centres) - width, 1 + round(3 * (len(centres) - width) / width)).astype(int)
    spans = [slice(start, start + width) for start in starts]
    belts = np.array([_belt(centres[span, :, 2], velocities[span], travel[span]) for span in spans])
    return resample(np.arange(len(centres)), starts + width / 2, belts)
