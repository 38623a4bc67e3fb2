"""A solved gait's report as one HTML page: its curves on the norms' bands, and its figures beside the paper's."""

import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from ..solvers.arrays import Array
from ..solvers.dynamics.norms import Norm, likeness, nearest_norm
from ..solvers.refusal import Refusal
from .study_pictures import FOOT_COLOURS

SIDES = ("left", "right")
CHARTS = {
    "Joint angles, degrees": (
        *("pelvis_tilt", "pelvis_obliquity", "pelvis_rotation", "hip_flexion", "hip_adduction", "hip_rotation"),
        *("knee_flexion", "ankle_dorsiflexion", "ankle_eversion"),
    ),
    "Joint moments, N m/kg": (
        *("hip_extensor_moment", "knee_extensor_moment", "ankle_plantarflexor_moment"),
        *("hip_abductor_moment", "ankle_evertor_moment"),
    ),
    "Ground force, body weights": ("grf_vertical", "grf_forward", "grf_medial"),
}
PAPER_RANGES = {
    "hip_flexion": ("sagittal", "62 / 59", "57 / 54"),
    "knee_flexion": ("sagittal", "48 / 51", "66 / 67"),
    "ankle_dorsiflexion": ("sagittal", "35 / 36", "35 / 34"),
    "hip_adduction": ("frontal", "26 / 23", "26 / 24"),
    "ankle_eversion": ("frontal", "29 / 30", "29 / 27"),
    "hip_rotation": ("transverse", "13 / 12", "16 / 16"),
}
"""Table I of Boukheddimi et al. 2019, left and right: their simulations, and their captures."""
_FACTS = {"mass": "kg", "gravity": "m/s²", "speed": "m/s", "stride_time": "s", "stride_length": "m"}
_WIDTH, _HEIGHT, _LEFT, _TOP, _BELOW = 290, 170, 42, 22, 20
_MOST_BYTES = 64 * 2**20
_STYLE = (
    "body{font-family:sans-serif;max-width:900px;margin:2em auto;color:#222;background:#fff}svg{max-width:100%}"
    "table{border-collapse:collapse}td,th{padding:3px 12px;border-bottom:1px solid #ddd;text-align:right}"
    "td:first-child,th:first-child{text-align:left}"
)
Curves = Mapping[str, Mapping[str, Array]]


def _words(name: str) -> str:
    return name.replace("grf_", "").replace("_", " ").capitalize()


def _chart(name: str, curves: Curves, norm: Norm) -> list[str]:
    lines = [curves[side][name] for side in SIDES]
    band = [norm.means[name] + sign * norm.deviations[name] for sign in (-1, 1)] if name in norm.means else []
    low, high = np.min(lines + band), np.max(lines + band)
    rough = max(high - low, 1e-3) / 5
    tick = min(size for size in 10 ** np.floor(np.log10(rough)) * np.array([1, 2, 5, 10]) if size >= rough)
    ticks = tick * np.arange(np.floor(low / tick), np.floor(high / tick) + 2) + 0.0
    xs = np.linspace(_LEFT, _WIDTH - 12, 101)

    def y(values: Array) -> Array:
        return np.interp(values, ticks[[0, -1]], (_HEIGHT - _BELOW, _TOP))

    def points(values: Array) -> list[str]:
        return [f"{a:.0f},{b:.1f}" for a, b in zip(xs, y(np.append(values, values[0])), strict=True)]

    parts = [f'<text x="{_LEFT}" y="14" font-size="13">{_words(name)}</text>']
    if band:
        parts.append(f'<polygon points="{" ".join(points(band[0]) + points(band[1])[::-1])}" fill="#dddddd"/>')
    for value, at in zip(ticks, y(ticks), strict=True):
        parts.append(f'<path d="M{_LEFT} {at:.1f}H{xs[-1]}" stroke="#000" opacity="{0.08 if value else 0.4}"/>')
        parts.append(f'<text x="{_LEFT - 4}" y="{at + 3:.1f}" text-anchor="end">{value:.3g}</text>')
    parts += [f'<text x="{xs[p]}" y="{_HEIGHT - 6}" text-anchor="middle">{p}%</text>' for p in (0, 50, 100)]
    for side, line, dashes in zip(SIDES, lines, ("none", "5 4"), strict=True):
        stroke = f'stroke="{FOOT_COLOURS[side]}" stroke-width="1.8" stroke-dasharray="{dashes}"'
        parts.append(f'<polyline points="{" ".join(points(line))}" fill="none" {stroke}/>')
    return parts


def charts_picture(names: Sequence[str], curves: Curves, norm: Norm) -> str:
    """An SVG with three charts a row."""
    size = f'width="{3 * _WIDTH}" height="{-(-len(names) // 3) * _HEIGHT}"'
    parts = [f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="10">']
    parts.append(f'<rect {size} fill="white"/>')
    for index, name in enumerate(names):
        parts += [
            f'<g transform="translate({index % 3 * _WIDTH} {index // 3 * _HEIGHT})">',
            *_chart(name, curves, norm),
            "</g>",
        ]
    return "\n".join([*parts, "</svg>\n"])


def _table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = ["".join(f"<th>{cell}</th>" for cell in head), *("".join(f"<td>{c}</td>" for c in row) for row in rows)]
    return "<table>\n" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>"


def _tables(curves: Curves, norm: Norm) -> list[str]:
    def legs(name: str, measure: Any, form: str) -> str:
        return " / ".join(format(measure(curves[side][name]), form) for side in SIDES)

    def usual(name: str, measure: Any, form: str) -> str:
        return format(measure(norm.means[name]), form) if name in norm.means else "–"

    def peak(values: Array) -> float:
        return float(np.abs(values).max())

    ranges = [
        (_words(name), plane, legs(name, np.ptp, ".0f"), usual(name, np.ptp, ".0f"), *papers)
        for name, (plane, *papers) in PAPER_RANGES.items()
    ]
    moments = [
        (
            _words(name),
            legs(name, peak, ".2f"),
            usual(name, peak, ".2f"),
            legs(name, lambda m: np.mean(abs(m) <= 1), ".0%"),
        )
        for name in CHARTS["Joint moments, N m/kg"]
    ]
    alike = [likeness(dict(curves[side]), norm) for side in SIDES]
    labels = {f"{joint}_r": f"Correlation of the {joint}" for joint in ("hip", "knee", "ankle")}
    labels |= {"knee_range_error": "Knee range less the norm's, degrees", "humps": "Humps in the vertical force"}
    labels |= {"peak_force_error": "Peak force less the norm's, body weights"}
    return [
        "<h2>Ranges of motion, degrees</h2><p>Pairs are left / right. The paper is Boukheddimi et al. 2019.</p>",
        _table(("", "Plane", "This gait", "Norm", "Paper's gaits", "Paper's captures"), ranges),
        "<h2>Size of the moments, N m/kg</h2><p>The paper's lie mostly within ±1, and reach 4.</p>",
        _table(("", "Peak", "Norm's peak", "Time within ±1"), moments),
        "<h2>Likeness to the norm</h2>",
        _table(("", "Left", "Right"), [(label, *(f"{leg[k]:.3g}" for leg in alike)) for k, label in labels.items()]),
    ]


def gait_page(report: Mapping[str, Any], title: str) -> str:
    """`report` is a dynamics solve's."""
    try:
        names = [name for group in CHARTS.values() for name in group]
        curves = {side: {name: np.array(report["curves"][side][name], float) for name in names} for side in SIDES}
        facts = {name: float(report[name]) for name in (*_FACTS, "adult_speed")}
        if not all(
            line.shape == (100,) and (abs(line) < 1e6).all() for leg in curves.values() for line in leg.values()
        ):
            raise ValueError
    except (KeyError, TypeError, ValueError, IndexError, OverflowError) as error:
        raise Refusal("That is no report of a dynamics solve: solve a ddp- preset first.") from error
    norm, title = nearest_norm(facts["adult_speed"]), escape(title)
    key = ", ".join(f'<b style="color:{FOOT_COLOURS[side]}">{side}</b>' for side in SIDES)
    parts = [
        f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>',
        f"<h1>{title}</h1>",
        "<p>" + " · ".join(f"{_words(name)} {facts[name]:.3g} {unit}" for name, unit in _FACTS.items()) + "</p>",
        f"<p>Each leg ({key}) over its own cycle from heel strike. Grey is the mean ± 1 SD of adults at "
        f"{norm.speed:.2f} m/s (Bovi et al. 2011); at an equal Froude number this gait is an adult's at "
        f"{facts['adult_speed']:.2f} m/s. Mass and weight include any load. Moments are internal.</p>",
        *(f"<h2>{heading}</h2>\n{charts_picture(group, curves, norm)}" for heading, group in CHARTS.items()),
        *_tables(curves, norm),
    ]
    return "\n".join([*parts, "</html>\n"])


def read_report(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _MOST_BYTES or not isinstance(report := json.loads(path.read_bytes()), dict):
            raise ValueError
    except OSError as error:
        raise Refusal(f"{path} cannot be read ({error.strerror}): check the path.") from error
    except (ValueError, RecursionError) as error:
        raise Refusal(f"{path.name} is not a solve's report: give the file that `solve --json` wrote.") from error
    return report
