"""Step detection against force plates, beside other methods; its invariance; and its cost.

    python benchmarks/steps.py DATA [--gaitkit PYTHON] [--only accuracy|calibration|invariance|time]

DATA holds `c3d/events.json` with its trials, and `mocap/`. PYTHON is an interpreter that has gaitkit and ezc3d.
"""

import argparse
import json
import subprocess
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.signal import find_peaks

from footfall.cli.blender import blender
from footfall.cli.leaving import leave
from footfall.formats.c3d_markers import read_c3d
from footfall.formats.capture_files import captures_in
from footfall.solvers.arrays import Array, dot, resample, unit
from footfall.solvers.stepping.contacts import Timing, detect_contacts
from footfall.solvers.stepping.detection import detect
from footfall.solvers.stepping.markers import foot_tracks
from footfall.solvers.stepping.signals import runs, smooth_at
from footfall.solvers.stepping.tracks import FootTracks, Marks

WINDOW = 0.15
POINTS = ("heel", "toe", "pelvis")
Events = list[list[Array]]
"""For each foot, the times of contact and of foot off."""
GAITKIT = """
import gaitkit, json, sys
found = gaitkit.detect(sys.argv[1], auto_install_deps=False)
kinds = [[found.left_hs, found.left_to], [found.right_hs, found.right_to]]
print(json.dumps([[[event["frame"] / found.fps for event in kind] for kind in foot] for foot in kinds]))
"""


def events_of(marks: Marks) -> Events:
    return [[times[np.isfinite(times)] for times in marks.events(side).T] for side in range(2)]


def zeni(tracks: FootTracks) -> Events:
    """Contact where the heel is furthest ahead of the pelvis, and foot off where the toe is furthest behind."""
    ahead = unit(np.nanmean(tracks.toe - tracks.heel, axis=(0, 1)) * (1, 1, 0))
    events: Events = [[], []]
    for side in range(2):
        for sign, point in ((1, tracks.heel), (-1, tracks.toe)):
            reach = smooth_at(sign * dot(point[:, side] - tracks.pelvis, ahead), tracks.rate, tracks.rate, 12, 2)
            peaks = [a + find_peaks(reach[a:b], prominence=0.02)[0] for a, b in runs(np.isfinite(reach))]
            events[side].append(np.concatenate(peaks) / tracks.rate)
    return events


def toe_speed(tracks: FootTracks) -> Events:
    """Stance while the toe moves at under 0.5 m/s. It is told the speed of a treadmill's belt."""
    belt, events = detect(tracks).ground_velocity, []
    for side in range(2):
        toe = smooth_at(tracks.toe[:, side], tracks.rate, tracks.rate, 12, 2)
        spans = runs(np.linalg.norm(np.gradient(toe, axis=0) * tracks.rate - belt, axis=1) < 0.5)
        events.append([(ends[(ends > 0) & (ends < len(toe))] - 0.5) / tracks.rate for ends in spans.T])
    return events


def gaitkit(python: str, path: Path) -> Events | None:
    result = subprocess.run([python, "-c", GAITKIT, str(path)], capture_output=True, text=True)
    if result.returncode:
        return None
    return [[np.array(times) for times in foot] for foot in json.loads(result.stdout.splitlines()[-1])]


def score(events: Events, truth: dict[str, Any], duration: float) -> Array:
    """Events listed, found and invented, and the mean absolute errors in ms of the contacts and offs found."""
    listed = invented = 0
    errors: list[list[float]] = [[], []]
    for side, foot in enumerate(("left", "right")):
        for kind, name in enumerate(("contact", "off")):
            found, real = events[side][kind], np.array(truth[foot][name])
            apart = np.abs(found[:, None] - real)
            nearest = apart.min(axis=0, initial=np.inf)
            errors[kind] += list(nearest[nearest <= WINDOW])
            listed += len(real)
            inside = (found > WINDOW) & (found < duration - WINDOW)
            invented += truth["complete"] * int((inside & (apart.min(axis=1, initial=np.inf) > WINDOW)).sum())
    means = [1000 * np.mean(kind) if kind else np.nan for kind in errors]
    return np.array([listed, sum(map(len, errors)), invented, *means])


def accuracy(data: Path, trials: dict[str, FootTracks], truth: dict[str, Any], python: str | None) -> None:
    methods: dict[str, Callable[[str], Events | None]] = {
        "Footfall": lambda name: events_of(detect(trials[name])),
        "Zeni": lambda name: zeni(trials[name]),
        "Toe speed": lambda name: toe_speed(trials[name]),
    }
    if python:
        methods["gaitkit"] = lambda name: gaitkit(python, data / "c3d" / name)
    found = {method: {name: run(name) for name in trials} for method, run in methods.items()}
    groups = {"all": list(trials), "walks": [name for name in trials if "walk" in name]}
    if python:
        usable = [name for name, events in found["gaitkit"].items() if events and len(events[0][0])]
        groups["those in which gaitkit finds steps"] = usable
    for group, names in groups.items():
        print(f"\nTrials: {group}\n{'':10} opened     found  invented  contact ms  off ms")
        for method, events in found.items():
            rows = np.array([score(e, truth[name], trials[name].duration) for name in names if (e := events[name])])
            (listed, hits, invented), (contact, off) = rows[:, :3].sum(axis=0), np.nanmean(rows[:, 3:], axis=0)
            opened = f"{len(rows):3}/{len(names):<3}"
            print(f"{method:10} {opened} {hits:4.0f}/{listed:<4.0f} {invented:9.0f} {contact:11.1f} {off:7.1f}")


def calibration(trials: dict[str, FootTracks], truth: dict[str, Any]) -> None:
    """Choose the two calibrated shares without each trial in turn, and score that trial."""
    timings = [Timing(off=0.16 + 0.02 * step, contact=0.015 * step) for step in range(11)]
    errors = np.array(
        [
            [score(events_of(detect_contacts(tracks, timing)), truth[name], tracks.duration)[3:] for timing in timings]
            for name, tracks in trials.items()
        ]
    )
    chosen = (errors.sum(axis=0) - errors).argmin(axis=1)
    contact, off = np.take_along_axis(errors, chosen[:, None], axis=1).mean(axis=(0, 1))
    print(f"\nLeaving one trial out: contact {contact:.1f} ms, off {off:.1f} ms")


def _changed(tracks: FootTracks, change: Callable[[Array], Array], **more: Any) -> FootTracks:
    more |= {name: change(getattr(tracks, name)) for name in POINTS}
    return replace(tracks, across=None, **more)


def _differences(first: Events, second: Events, duration: float) -> int:
    """Events of either with none of the other within a frame at 30 fps, the clip's first and last 0.1 s aside."""
    count = 0
    for a, b in zip(sum(first, []), sum(second, []), strict=True):
        lone = [
            u[(np.abs(u[:, None] - v).min(axis=1, initial=np.inf) > 1 / 30) & (u > 0.1) & (u < duration - 0.1)]
            for u, v in ((a, b), (b, a))
        ]
        count += max(map(len, lone))
    return count


def invariance(captures: dict[str, FootTracks]) -> None:
    turn = np.array([[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]])
    changes: dict[str, Callable[[FootTracks], FootTracks]] = {
        "30 fps": lambda t: _changed(t, lambda p: resample(np.arange(0, t.duration, 1 / 30), t.times, p), rate=30.0),
        "scaled by 100": lambda t: _changed(t, lambda p: 100 * p, height=100 * t.height),
        "turned": lambda t: _changed(t, lambda p: p @ turn),
        "mirrored": lambda t: _changed(t, lambda p: p * (1, -1, 1)),
    }
    before = {name: events_of(detect(tracks)) for name, tracks in captures.items()}
    total = sum(len(times) for events in before.values() for foot in events for times in foot)
    print(f"\nEvents that differ, of {total} in {len(captures)} captures")
    for label, change in changes.items():
        counts = {
            name: _differences(before[name], events_of(detect(change(t))), t.duration) for name, t in captures.items()
        }
        print(f"{label:14} {sum(counts.values())}", *(f"{name}: {count}" for name, count in counts.items() if count))


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    times = []
    for _ in range(5):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


def cost(captures: dict[str, FootTracks], from_rigs: dict[str, float]) -> None:
    print("\nShare of the clip's duration")
    for label, seconds in (
        ("detection", {n: _seconds(detect, t) for n, t in captures.items()}),
        ("with reading the rig", from_rigs),
    ):
        durations = np.array([captures[name].duration for name in seconds])
        shares = np.array(list(seconds.values())) / durations
        print(
            f"{label:21} overall {shares @ durations / durations.sum():.2%}, median {np.median(shares):.2%}, "
            f"worst {shares.max():.2%}; {np.sum(shares >= 0.01)} of {len(shares)} clips at 1% or more, "
            f"the longest {durations[shares >= 0.01].max(initial=0):.1f} s"
        )
    short = max(captures.values(), key=lambda tracks: tracks.duration)
    long = _changed(short, lambda points: np.concatenate([points, points[::-1]] * 5))
    print(
        f"Ten times {short.duration:.0f} s costs {_seconds(detect, long) / _seconds(detect, short):.1f} times as much"
    )


def read_rigs(folder: Path) -> tuple[dict[str, FootTracks], dict[str, float]]:
    """Each capture's tracks, and the seconds that it takes to find its marks from the imported rig."""
    tracks, seconds = {}, {}
    with blender():
        import bpy

        from footfall.scene.captures import import_capture
        from footfall.scene.marks import find_marks, read_tracks

        for path in captures_in(folder):
            bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
            armature = import_capture(bpy.context, path)
            tracks[path.name], seconds[path.name] = read_tracks(armature), _seconds(find_marks, armature)
    return tracks, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--gaitkit", metavar="PYTHON")
    parser.add_argument("--only", choices=("accuracy", "calibration", "invariance", "time"))
    args = parser.parse_args()
    truth = json.loads((args.data / "c3d/events.json").read_text())
    trials = {name: foot_tracks(read_c3d(args.data / "c3d" / name)) for name in truth}
    if args.only in (None, "accuracy"):
        accuracy(args.data, trials, truth, args.gaitkit)
    if args.only in (None, "calibration"):
        calibration(trials, truth)
    if args.only in (None, "invariance", "time"):
        rigs, seconds = read_rigs(args.data / "mocap")
        if args.only != "time":
            invariance(trials | rigs)
        if args.only != "invariance":
            cost(trials | rigs, seconds)


if __name__ == "__main__":
    main()
    leave(0)
