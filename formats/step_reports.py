"""A motion's steps as JSON and as a table."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ..solvers.arrays import Array
from ..solvers.stepping.figures import FEET, footprints, gait_figures, measure_steps
from ..solvers.stepping.tracks import FootTracks, Marks
from .tables import csv_text

VERSION = 1
STEP_COLUMNS = ("step", "foot", "contact", "off", "x", "y", "z", "heading", "duration", "length", "width", "stance")
FIGURE_COLUMNS = (
    "steps",
    "starting_foot",
    "cadence",
    "step_length",
    "step_width",
    "stance_share",
    "symmetry",
    "length_symmetry",
)


def _plain(value: Any) -> Any:
    """A number to a tenth of a millimetre or millisecond, or None for one that is not finite."""
    if isinstance(value, float):
        return round(float(value), 4) + 0.0 if np.isfinite(value) else None
    return value


def step_report(source: str, tracks: FootTracks, marks: Marks, skipped: float = 0.0) -> dict[str, Any]:
    """Times count from the source's first stored frame, which is `skipped` seconds before that of `tracks`."""

    def spans(times: Array) -> list[list[float | None]]:
        return [[_plain(time + skipped) for time in span] for span in times]

    steps = measure_steps(footprints(tracks, marks))
    rows = [
        (
            mark.number,
            FEET[mark.side],
            mark.contact + skipped,
            mark.off + skipped,
            *mark.place,
            np.degrees(mark.heading),
        )
        + (step.duration, step.length, step.width, step.stance_share)
        for step in steps
        for mark in [step.footprint]
    ]
    return {
        "version": VERSION,
        "source": source,
        **{name: _plain(value) for name, value in asdict(gait_figures(marks, steps)).items()},
        **{foot: spans(marks.events(side)) for side, foot in enumerate(FEET)},
        "heel": {foot: spans(marks.heel[side]) for side, foot in enumerate(FEET)},
        "toe": {foot: spans(marks.toe[side]) for side, foot in enumerate(FEET)},
        "ground_velocity": [_plain(part) for part in marks.ground_velocity],
        "footprints": [dict(zip(STEP_COLUMNS, map(_plain, row), strict=True)) for row in rows],
    }


def steps_csv(reports: list[dict[str, Any]]) -> str:
    """One row for each footprint, followed by its motion's figures."""
    rows = [
        {"source": report["source"], **row, **{name: report[name] for name in FIGURE_COLUMNS}}
        for report in reports
        for row in report["footprints"]
    ]
    return csv_text(rows, ("source", *STEP_COLUMNS, *FIGURE_COLUMNS))
