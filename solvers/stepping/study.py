"""The analysis of stepping trials in Boulic et al. (CASA 2016), section 4.

Targets are in statures, in the frame of the trial's start: +Y is straight ahead and +X to the right.
"""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import Voronoi
from scipy.special import expit

from ..arrays import Array
from ..refusal import Refusal
from .figures import starting_foot
from .signals import is_seen
from .tracks import FootTracks, Marks

LEVELS = (0.2, 0.4, 0.5, 0.6, 0.8)
"""The chances of a left start at which the paper draws contours."""
FEWEST_STARTS = 3
"""Of each foot, for a covariance in the plane."""
PLACE_ERROR = 0.01
"""Statures. It is added to each spread, so that targets along one line still give a discriminant."""


@dataclass(frozen=True)
class Trial:
    name: str
    performer: str
    right: float
    ahead: float
    turn: float
    """Radians, positive to the left, within half a turn."""
    steps: int
    starting_foot: str | None

    @property
    def turn_group(self) -> int:
        """The nearest of the paper's eight target facings, in degrees from -135 to 180."""
        return 180 - (180 - 45 * round(np.degrees(self.turn) / 45)) % 360


def measure_trial(name: str, performer: str, tracks: FootTracks, marks: Marks) -> Trial:
    """The place is the pelvis's, the facing is midway between the feet's, and the steps are the stances less two."""
    seen = np.flatnonzero(is_seen(tracks.centres))
    if len(seen) < 2 or not all(len(stances) for stances in marks.stances):
        raise Refusal(f"{name} never shows both feet standing: a stepping trial starts and ends at rest.")
    ends = seen[[0, -1]]
    places = tracks.pelvis[ends] if is_seen(tracks.pelvis[ends]).all() else tracks.centres[ends].mean(axis=1)
    first, last = np.angle(np.exp(1j * tracks.headings[ends]).sum(axis=1))
    target = complex(*(places[1] - places[0])[:2]) * np.exp(-1j * first) / tracks.height
    steps = sum(len(stances) for stances in marks.stances) - 2
    turn = float(np.angle(np.exp(1j * (last - first))))
    return Trial(
        name, performer, -float(target.imag), float(target.real), turn, steps, starting_foot(marks) if steps else None
    )


def targets(trials: list[Trial]) -> Array:
    """(trials, 2)"""
    return np.reshape([(trial.right, trial.ahead) for trial in trials], (-1, 2))


def left_shares(trials: list[Trial]) -> dict[str, tuple[int, int]]:
    """For each performer, the trials started with the left foot and all trials that have a step."""
    starts: dict[str, list[str | None]] = {}
    for trial in trials:
        starts.setdefault(trial.performer, []).append(trial.starting_foot)
    return {name: (feet.count("left"), len(feet) - feet.count(None)) for name, feet in sorted(starts.items())}


def left_chance(trials: list[Trial], places: Array) -> Array | None:
    """The chance of a left start at `places` (..., 2), by quadratic discriminant analysis; None for too few trials."""
    scores = []
    for foot in ("left", "right"):
        points = targets([trial for trial in trials if trial.starting_foot == foot])
        if len(points) < FEWEST_STARTS:
            return None
        spread, offsets = np.cov(points.T) + PLACE_ERROR**2 * np.eye(2), places - points.mean(axis=0)
        distances = np.einsum("...i,ij,...j->...", offsets, np.linalg.inv(spread), offsets)
        scores.append(np.log(len(points)) - (np.log(np.linalg.det(spread)) + distances) / 2)
    return expit(scores[0] - scores[1])


def contour(places: Array, values: Array, level: float) -> Array:
    """(n, 2, 2): the segments along which `values` (rows, columns) on the grid `places` equal `level`."""
    grid = np.concatenate([places, values[..., None] - level], axis=-1)
    halves = [(grid[:-1, :-1], grid[1:, :-1], grid[:-1, 1:]), (grid[1:, 1:], grid[1:, :-1], grid[:-1, 1:])]
    corners = np.concatenate([np.stack(half, axis=2).reshape(-1, 3, 3) for half in halves])
    following = np.roll(corners, 1, axis=1)
    # A level cuts two of a triangle's edges or none.
    cut = (corners[..., 2] > 0) != (following[..., 2] > 0)
    start, end = corners[cut], following[cut]
    share = start[:, 2:] / (start[:, 2:] - end[:, 2:])
    return (start + share * (end - start))[:, :2].reshape(-1, 2, 2)


def voronoi_cells(points: Array, reach: float) -> list[Array]:
    """For each of `points` (n, 2), a polygon that holds what is nearest to it within `reach` of the origin."""
    fence = 10 * reach * np.array([(1, 1), (1, -1), (-1, 1), (-1, -1)])
    diagram = Voronoi(np.concatenate([points, fence]))
    cells = []
    for point, region in zip(points, diagram.point_region, strict=False):
        corners = diagram.vertices[diagram.regions[region]]
        cells.append(corners[np.argsort(np.arctan2(*(corners - point).T))])
    return cells
