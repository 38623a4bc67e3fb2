"""From a cloud of labelled markers to the tracks of the feet and the pelvis."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, dot, unit
from ..refusal import Refusal
from .placement import true_scale, upright_rotation
from .signals import fill_gaps, is_seen
from .tracks import FootTracks

LANDMARKS = {
    "heel": "HEE HEEL HEELBOTTOM FCC CAL CALC CA CALCANEUS HEELBACK HL HEELTOP CAL1 ANKLE ANK FAL LM LMAL LMA",
    "toe": "TOE MT2 FM2 SMH MET2 META2 TOE2 MT1 FM1 FMH FM MET1 META1 MTH1 1MT P1MT MET META TOEIN FOREFOOT "
    "FOREFOOTIN TOES TOETIP MT5 FM5 VMH VM MET5 META5 MTH5 5MT P5MT TOEOUT",
    "inner": "MT1 FM1 FMH FM MET1 META1 MTH1 1MT P1MT TOEIN FOREFOOTIN TOEMED",
    "outer": "MT5 FM5 VMH VM MET5 META5 MTH5 5MT P5MT TOEOUT FOREFOOTOUT TOELAT",
    "front": "ASI ASIS IAS FWT WAISTFRONT HIPFRONT",
    "back": "PSI PSIS IPS BWT WAISTBACK HIPBACK",
    "hip": "GTR GRT GT FTC TRO TROC HIP HJC ILIACCREST",
}
"""What each landmark is called once its side is taken off, best first: Plug-in Gait and CGM2, Helen Hayes,
CAST and IOR, HBM, BTS Davis, OpenSim, Qualisys, OptiTrack and CMU."""
SACRUM = ("SACR", "SACRUM", "VSAC", "VSACRAL", "SACRAL")
SIDE_WORDS = (("LEFT", "L", "LT"), ("RIGHT", "R", "RT"))
REACH_SHARE = 0.545
"""The distance from the pelvis's markers to the heel's, on a straight leg, over the stature."""
FOOT_SHARE = 0.115
"""The distance from the heel's marker to the toe's, over the stature."""


@dataclass(frozen=True)
class Markers:
    labels: tuple[str, ...]
    rate: float
    positions: Array
    """(frames, markers, 3), NaN where a marker was not seen."""


def _spellings(name: str, side: int) -> list[str]:
    words = SIDE_WORDS[side]
    spellings = [word + name for word in words] + [name + word for word in words]
    return spellings + [f"WAIST{words[1]}{name[5:]}"] * name.startswith("WAIST")


def _subjects(labels: tuple[str, ...]) -> list[dict[str, list[int]]]:
    """For each prefix, the markers under each bare label. `Ann:L.Heel` is `LHEEL` of Ann, and so is `Ann_LHeel`."""
    subjects: dict[str, dict[str, list[int]]] = {}
    for index, label in enumerate(labels):
        for start in [0, *(found.end() for found in re.finditer(r"[:_|. -]", label))]:
            bare = re.sub(r"[^A-Z0-9]", "", label[start:].upper())
            subjects.setdefault(label[:start], {}).setdefault(bare, []).append(index)
    return list(subjects.values())


def find_landmarks(markers: Markers) -> dict[str, int]:
    """The marker for each landmark that is there, as `heel.L`, `toe.R` or `sacrum`, on the best seen subject."""
    seen = np.isfinite(markers.positions[..., 0]).sum(axis=0)
    wanted = {"sacrum": list(SACRUM)} | {
        f"{part}.{letter}": [spelling for name in names.split() for spelling in _spellings(name, side)]
        for part, names in LANDMARKS.items()
        for side, letter in enumerate("LR")
    }
    feet = ("heel.L", "toe.L", "heel.R", "toe.R")
    people = []
    for subject in _subjects(markers.labels):
        found = {}
        for role, spellings in wanted.items():
            candidates = [index for spelling in spellings for index in subject.get(spelling, ()) if seen[index]]
            if candidates:
                found[role] = next(index for index in candidates if seen[index] >= 0.5 * seen[candidates].max())
        people.append(found)
    best = max(people, key=lambda found: sum(seen[found[role]] + 1e9 for role in feet if role in found), default={})
    if missing := [role for role in feet if role not in best]:
        names = ", ".join(f"{'left' if role[-1] == 'L' else 'right'} {role[:-2]}" for role in missing)
        raise Refusal(f"The capture has no feet (no marker for the {names}): label them LHEE, LTOE, RHEE and RTOE.")
    return best


def _pelvis(positions: Array, found: dict[str, int]) -> Array:
    """(frames, 3): the mean of the first group of markers that is seen in each frame."""
    pelvis = np.full((len(positions), 3), np.nan)
    front, back = ["front.L", "front.R"], ["back.L", "back.R"]
    for group in (front + back, [*front, "sacrum", "sacrum"], front, back, ["sacrum"], ["hip.L", "hip.R"]):
        if all(role in found for role in group):
            centre = positions[:, [found[role] for role in group]].mean(axis=1)
            pelvis = np.where(np.isnan(pelvis), centre, pelvis)
    return pelvis


def _across(positions: Array, found: dict[str, int], heel: Array, toe: Array) -> Array | None:
    """Each foot's leftward axis, from a third marker: the direction in the foot that is level when it stands."""
    across = np.full(heel.shape, np.nan)
    for side, letter in enumerate("LR"):
        others = [found.get(f"{part}.{letter}") for part in ("outer", "inner")]
        third = next((index for index in others if index not in (None, found[f"toe.{letter}"])), None)
        if third is None:
            continue
        ahead = unit(toe[:, side] - heel[:, side])
        normal = unit(np.cross(ahead, positions[:, third] - heel[:, side]))
        axes = np.stack([normal, np.cross(normal, ahead)], axis=1)
        flat = is_seen(axes) & (np.abs(ahead[:, 2]) < 0.5)
        if flat.any():
            level = unit(np.cross((0.0, 0.0, 1.0), ahead[flat]))
            across[:, side] = unit(np.median(dot(axes[flat], level[:, None]), axis=0)) @ axes
    return across if np.isfinite(across).any() else None


def foot_tracks(markers: Markers, landmarks: dict[str, int] | None = None) -> FootTracks:
    """The feet and pelvis of `markers`, in the markers' own axes and units."""
    found, positions = landmarks or find_landmarks(markers), markers.positions
    heel, toe = (positions[:, [found[f"{part}.L"], found[f"{part}.R"]]] for part in ("heel", "toe"))
    pelvis = _pelvis(positions, found)
    reach, length = np.linalg.norm(pelvis[:, None] - heel, axis=-1), np.linalg.norm(toe - heel, axis=-1)
    if not (length > 0).any():
        raise Refusal("The capture never shows a heel and its toe together: label or fill those markers.")
    height = np.nanpercentile(reach, 75) / REACH_SHARE if (reach > 0).any() else np.nanmedian(length) / FOOT_SHARE
    return FootTracks(markers.rate, heel, toe, pelvis, float(height), _across(positions, found, heel, toe))


def _up(tracks: FootTracks) -> Array:
    rise = (tracks.pelvis[:, None] - tracks.centres).reshape(-1, 3)
    if is_seen(rise).any():
        return np.nanmean(rise, axis=0)
    # With feet alone: when slow they are all at one level, and when fast they are above it.
    points = tracks.centres[1:].reshape(-1, 3)
    speed = np.linalg.norm(np.diff(tracks.centres, axis=0), axis=-1).ravel()
    if np.isnan(speed).all():
        return np.array([0.0, 0.0, 1.0])
    axis = np.argmin(np.nanstd(points[speed <= np.nanmedian(speed)], axis=0))
    return np.eye(3)[axis] * (1 if np.nanmean(points[:, axis]) >= np.nanmedian(points[:, axis]) else -1)


def standardise(markers: Markers, stated: float | None, scale: float = 0.0) -> Markers:
    """`markers` in metres with Z up, the floor at zero, and short gaps filled.

    `stated` is the file's claim of metres per unit, and `scale`, unless 0, the user's, which is never doubted.
    """
    tracks = foot_tracks(markers)
    scale, rotation = scale or true_scale(tracks.height, stated), upright_rotation(_up(tracks))
    positions = markers.positions @ rotation.T * scale
    lowest = float(np.nanpercentile(np.fmin(tracks.heel @ rotation[2], tracks.toe @ rotation[2]), 5)) * scale
    # A laboratory's zero is its floor, unless the feet are nowhere near it. Markers sit about 2 cm up.
    if not 0 <= lowest <= 0.06:
        positions[..., 2] -= lowest - 0.02
    filled = [fill_gaps(positions[:, index], markers.rate) for index in range(positions.shape[1])]
    return replace(markers, positions=np.stack(filled, axis=1))
