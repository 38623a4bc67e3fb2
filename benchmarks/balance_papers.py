"""The papers' cases, measured as the papers measure them, and plotted for the docs. `balance.py papers` runs it."""

from pathlib import Path
from typing import Any

import numpy as np

from footfall.formats.library import read_library
from footfall.formats.scenarios import read_scenario
from footfall.solvers.arrays import Array
from footfall.solvers.balance.guess import posed
from footfall.solvers.balance.instant import support
from footfall.solvers.balance.pattern import AIR
from footfall.solvers.balance.solve import optimise
from footfall.solvers.balance.trajectory import Trajectory
from footfall.solvers.body.humanoid import ADULT, GRAVITY, JOINT, Body
from footfall.solvers.planting.rolling import Foot
from footfall.solvers.solution import Task

WIDTH, HEIGHT, EDGE = 260, 170, 44
ZMP, COM, SUPPORT = "#111", "#1f6fd0", "#bfe3c4"


def solved(name: str, body: Body = ADULT, **values: Any) -> tuple[Trajectory, dict[str, Any]]:
    return optimise(Task(read_scenario(name).changed(values), body, 30, seconds=300, library=read_library()))[:2]


def _times(trajectory: Trajectory) -> Array:
    return np.linspace(0, trajectory.duration, 240)


def _figures(trajectory: Trajectory) -> str:
    times, chain = _times(trajectory), trajectory.plan.chain
    values, readings = trajectory.states(times)[:, 0], trajectory.read(times)
    trunk = posed(chain, values).positions[:, JOINT["neck"]] - posed(chain, values).pelvis
    upright = np.sum(np.cross(trunk, GRAVITY * chain.up) ** 2, axis=1).mean() * trajectory.duration
    arms, legs = (
        values[:, chain.index[f"{j} bend.L"]] - values[:, chain.index[f"{j} bend.R"]] for j in ("shoulder", "hip")
    )
    lean = np.degrees(np.arctan2(*(readings["com"] - readings["zmp"]).mean(axis=0)[::2]))
    swing, along = np.degrees(np.ptp(arms)) / 2, np.corrcoef(arms, legs)[0, 1]
    return (
        f"{trajectory.duration:.2f} s in {trajectory.unknowns.durations.round(2)}; upright cost {upright:.2e}; "
        f"from the normal, body {lean:.1f} and trunk {np.degrees(np.arctan2(*trunk.mean(axis=0)[::2])):.1f} degrees; "
        f"each arm swings {swing:.1f} degrees, with its leg by {along:.2f}; "
        f"yaw at most {np.abs(readings['yaw']).max():.2f} N m"
    )


def _extent(trajectory: Trajectory, times: Array) -> Array:
    """(times, 2, 2): the least and the greatest coordinates of the support."""
    found = []
    for stage, prints in zip(trajectory.stages(times), trajectory.footprints(times), strict=True):
        corners = []
        for side, contact in enumerate(trajectory.plan.stages[stage].contacts):
            foot = Foot.of(trajectory.plan.chain.body, side)
            own = np.add.outer(support(foot, contact), foot.sole.half_width * np.array([1j, -1j])).ravel()
            corners += [] if contact == AIR else list(complex(*prints[side, :2]) + own * np.exp(1j * prints[side, 2]))
        places = np.column_stack([np.real(corners), np.imag(corners)])
        found.append([places.min(axis=0), places.max(axis=0)])
    return np.array(found)


def _panel(name: str, trajectory: Trajectory, axis: int) -> str:
    times, up = _times(trajectory), trajectory.plan.chain.up
    readings, extent = trajectory.read(times), _extent(trajectory, times)[..., axis]
    below = readings["com"] - np.outer(readings["com"][:, 2] / up[2], up)
    low, high = min(extent.min(), below[:, axis].min()), max(extent.max(), below[:, axis].max())

    def points(when: Array, values: Array) -> str:
        places = zip(when / times[-1] * WIDTH, (high - values) / (high - low) * HEIGHT, strict=True)
        return " ".join(f"{x:.1f},{y:.1f}" for x, y in places)

    band = points(np.append(times, times[::-1]), np.append(extent[:, 0], extent[::-1, 1]))
    lines = [
        f'<polyline points="{points(times, track[:, axis])}" fill="none" stroke="{colour}" stroke-width="1.3"/>'
        for track, colour in ((readings["zmp"], ZMP), (below, COM))
    ]
    labels = [(0, -6, "start", f"{name}: metres {('ahead', 'to the left')[axis]}"), (0, HEIGHT + 14, "start", "0")]
    labels += [(WIDTH, HEIGHT + 14, "end", f"{times[-1]:.2f} s"), (-4, 9, "end", f"{high:.2f}")]
    labels += [(-4, HEIGHT, "end", f"{low:.2f}")]
    texts = [f'<text x="{x}" y="{y}" text-anchor="{anchor}">{text}</text>' for x, y, anchor, text in labels]
    frame = f'<rect width="{WIDTH}" height="{HEIGHT}" fill="none" stroke="#888"/>'
    return "".join([f'<polygon points="{band}" fill="{SUPPORT}"/>', *lines, frame, *texts])


def _write(path: Path, rows: list[list[str]]) -> None:
    width, height = len(rows[0]) * (WIDTH + EDGE) + 10, len(rows) * (HEIGHT + EDGE)
    panels = "\n".join(
        f'<g transform="translate({EDGE + x * (WIDTH + EDGE)} {22 + y * (HEIGHT + EDGE)})">{panel}</g>'
        for y, row in enumerate(rows)
        for x, panel in enumerate(row)
    )
    head = f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" font-family="sans-serif"'
    path.write_text(f'{head} font-size="11">\n<rect width="100%" height="100%" fill="#fff"/>\n{panels}\n</svg>\n')


def papers(images: Path) -> None:
    spatial, planar, found = ("zmp-level", "zmp-slope", "zmp-steep"), ("push-250", "push-500", "climb", "deliver"), {}
    for name in (*spatial, *planar):
        found[name], report = solved(name)
        print(f"{name}: {report['iterations']} iterations, cost {report['cost']:.2f}; {_figures(found[name])}")
    print(f"zmp-level with no yaw limit: {_figures(solved('zmp-level', yaw=1000)[0])}")
    _write(images / "balance-spatial.svg", [[_panel(name, found[name], axis) for name in spatial] for axis in (0, 1)])
    _write(images / "balance-planar.svg", [[_panel(n, found[n], 0) for n in row] for row in (planar[:2], planar[2:])])
