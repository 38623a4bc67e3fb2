"""The stepping study's pictures, as SVG: figures 5, 6 and 8 of Boulic et al."""

import re
from collections.abc import Callable
from html import escape

import numpy as np

from ..solvers.arrays import Array
from ..solvers.stepping.study import LEVELS, Trial, contour, left_chance, left_shares, targets, voronoi_cells

FOOT_COLOURS = {"left": "#0072b2", "right": "#e69f00", None: "#999999"}
LEVEL_COLOURS = ("#e69f00", "#d9bd7c", "#222222", "#86b6d1", "#0072b2")
STEP_COLOURS = ("#5e4fa2", "#3288bd", "#66c2a5", "#e6f598", "#fdae61", "#f46d43", "#c2294a")
LAYOUT = (45, 0, -45, 90, None, -90, 135, 180, -135)
"""Each panel lies in the direction that its trials end up facing. The middle one holds them all."""
PANEL, GUTTER, TOP = 260, 44, 104
SIZE = 3 * PANEL + 4 * GUTTER


def _text(x: float, y: float, words: str, anchor: str = "start", size: int = 13) -> str:
    words = escape(re.sub(r"[\x00-\x1f]", " ", words))
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" font-size="{size}">{words}</text>'


def _box(x: float, y: float, width: float, height: float, fill: str, stroke: str = "none") -> str:
    return f'<rect x="{x:.1f}" y="{y:.1f}" width="{width:.1f}" height="{height:.1f}" fill="{fill}" stroke="{stroke}"/>'


def _page(height: int, title: str, note: str, parts: list[str]) -> str:
    start = f'<svg xmlns="http://www.w3.org/2000/svg" width="{SIZE}" height="{height}" font-family="sans-serif">'
    heading = [_box(0, 0, SIZE, height, "white"), _text(GUTTER, 28, title, size=19), _text(GUTTER, 48, note)]
    return "\n".join([start, *heading, *parts, "</svg>\n"])


def _legend(entries: list[tuple[str, str]]) -> list[str]:
    parts, x = [], float(GUTTER)
    for colour, words in entries:
        parts += [_box(x, 59, 12, 12, colour), _text(x + 16, 70, words)]
        x += 32 + 7 * len(words)
    return parts


def _pixels(places: Array, reach: float) -> Array:
    return (places * (1, -1) / reach + 1) * PANEL / 2


def _path(lines: Array, style: str) -> str:
    strokes = ("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in line) for line in lines)
    return f'<path d="{"".join(strokes)}" {style}/>'


def _dots(trials: list[Trial], reach: float, radius: float, colours: list[str]) -> list[str]:
    places = _pixels(targets(trials), reach)
    return [
        f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{radius}" fill="{colour}"/>'
        for (x, y), colour in zip(places, colours, strict=True)
    ]


def _panels(trials: list[Trial], draw: Callable[[list[Trial], float], list[str]]) -> list[str]:
    reach = max(0.5, float(np.ceil(np.abs(targets(trials)).max() * 11)) / 10)
    arrow = PANEL / 2 + np.array([[(0, 8), (0, -8)], [(-5, -2), (0, -8)], [(5, -2), (0, -8)]])
    parts = []
    for index, turn in enumerate(LAYOUT):
        x, y = GUTTER + index % 3 * (PANEL + GUTTER), TOP + index // 3 * (PANEL + GUTTER)
        group = [trial for trial in trials if turn in (None, trial.turn_group)]
        side = "" if turn in (None, 0, 180) else " left" if (turn or 0) > 0 else " right"
        title = "All turns" if turn is None else f"Turn {abs(turn)}°{side}"
        parts += [
            _text(x + PANEL / 2, y - 6, f"{title} ({len(group)} trial{'s' * (len(group) != 1)})", "middle"),
            f'<svg x="{x}" y="{y}" width="{PANEL}" height="{PANEL}">',
            *(draw(group, reach) if group else []),
            _path(arrow, 'stroke="#222222" stroke-width="1.5" fill="none"'),
            "</svg>",
            _box(x, y, PANEL, PANEL, "none", "#888888"),
        ]
        for share, value in ((0, -reach), (0.5, 0), (1, reach)):
            parts.append(_text(x + share * PANEL, y + PANEL + 13, f"{value:g}", "middle", 10))
            parts.append(_text(x - 4, y + (1 - share) * PANEL + 3, f"{value:g}", "end", 10))
    return parts


def _draw_starts(trials: list[Trial], reach: float) -> list[str]:
    grid = np.stack(np.meshgrid(*[np.linspace(-reach, reach, 121)] * 2), axis=-1)
    chance = left_chance(trials, grid)
    if chance is None:
        parts = [_text(PANEL / 2, PANEL - 8, "Contours need three starts with each foot", "middle", 10)]
    else:
        parts = [
            _path(_pixels(contour(grid, chance, level), reach), f'stroke="{colour}" stroke-width="1.3" fill="none"')
            for level, colour in zip(LEVELS, LEVEL_COLOURS, strict=True)
        ]
    return parts + _dots(trials, reach, 3.5, [FOOT_COLOURS[trial.starting_foot] for trial in trials])


def _draw_steps(trials: list[Trial], reach: float) -> list[str]:
    colours = [STEP_COLOURS[min(trial.steps, len(STEP_COLOURS) - 1)] for trial in trials]
    cells = [
        _path(_pixels(cell, reach)[None], f'fill="{colour}" stroke="white" stroke-width="0.5"')
        for cell, colour in zip(voronoi_cells(targets(trials), reach), colours, strict=True)
    ]
    return cells + _dots(trials, reach, 1.5, ["#222222"] * len(trials))


_AXES = "Each point is a trial's last place, in statures to the right of and ahead of its first (the arrow)."


def starting_foot_picture(trials: list[Trial]) -> str:
    legend = [
        (FOOT_COLOURS["left"], "left start"),
        (FOOT_COLOURS["right"], "right start"),
        (FOOT_COLOURS[None], "no step"),
    ]
    legend += [(colour, f"{level:.0%} left") for level, colour in zip(LEVELS, LEVEL_COLOURS, strict=True)]
    parts = _legend(legend) + _panels(trials, _draw_starts)
    return _page(TOP + 3 * (PANEL + GUTTER), "Starting foot, and the discriminant's contours", _AXES, parts)


def step_count_picture(trials: list[Trial], who: str) -> str:
    counts = [*map(str, range(len(STEP_COLOURS) - 1)), f"{len(STEP_COLOURS) - 1} or more steps"]
    parts = _legend(list(zip(STEP_COLOURS, counts, strict=True))) + _panels(trials, _draw_steps)
    return _page(TOP + 3 * (PANEL + GUTTER), f"Number of steps: {who}", _AXES, parts)


def left_share_picture(trials: list[Trial]) -> str:
    start, width, pitch = 220, 560, 26
    shares = left_shares(trials)
    parts = []
    for row, (performer, (left, count)) in enumerate(shares.items()):
        y = 70 + row * pitch
        parts += [
            _text(start - 8, y + 14, performer[:26], "end"),
            _box(start, y, width, 18, FOOT_COLOURS["right" if count else None]),
            _box(start, y, width * left / max(count, 1), 18, FOOT_COLOURS["left"]),
            _text(start + width + 8, y + 14, f"{left / count:.0%} ({left} of {count})" if count else "no steps"),
        ]
    parts.append(_box(start + width / 2 - 0.5, 64, 1, len(shares) * pitch + 4, "#222222"))
    note = "Left starts are blue and right starts orange. The line marks an even split."
    return _page(90 + len(shares) * pitch, "Each performer's share of left starts", note, parts)
