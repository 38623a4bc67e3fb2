"""A way round obstacles: the cheapest path on a roadmap, pulled taut like a band that keeps its distance.

The roadmap is a coarse grid, with the Voronoi vertices of the outlines added so that no narrow gap is missed.
"""

import numpy as np
from scipy.ndimage import binary_dilation, gaussian_filter1d, label
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import Delaunay, Voronoi

from ..arrays import Array, dot, resample, unit
from ..refusal import Refusal
from .obstacles import Obstacles
from .path import plan_lengths
from .route import near

_GRID = 0.3
_MOST_NODES = 6000
_SPACING = 0.05
_SQUEEZE = 4.0
"""A metre side-on costs as much as this many more in the open."""


def _nodes(obstacles: Obstacles, ends: Array, low: Array, high: Array) -> Array:
    size, girth = obstacles.size, obstacles.girth
    cell = max(_GRID * size, float(np.sqrt(np.prod(high - low) / _MOST_NODES)))
    axes = [np.linspace(a, b, int((b - a) / cell) + 2) for a, b in zip(low, high, strict=True)]
    nodes = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    points = obstacles.points[((obstacles.points > low) & (obstacles.points < high)).all(axis=1)]
    points = points[np.unique(np.floor(points / (0.05 * size)) @ [1, 1j], return_index=True)[1]]
    if len(points) > 3:
        middles = Voronoi(np.vstack([points, nodes[[0, -1]]]) - low, qhull_options="Qbb Qc QJ").vertices + low
        middles = middles[((middles > low) & (middles < high)).all(axis=1)]
        middles = middles[obstacles.clearance(middles, 2 * cell + girth.comfort) < 2 * cell + girth.comfort]
        middles = middles[np.unique(np.floor(middles / (0.04 * size)) @ [1, 1j], return_index=True)[1]]
        nodes = np.vstack([nodes, middles])
    return np.vstack([ends, nodes[obstacles.clearance(nodes, girth.comfort) >= girth.depth]])


def _cheapest(obstacles: Obstacles, nodes: Array) -> Array | None:
    """The path from the first of `nodes` to the second."""
    girth = obstacles.girth
    if len(nodes) < 4:
        return None
    corners = Delaunay(nodes - nodes[0], qhull_options="Qbb Qc QJ").simplices
    pairs = np.sort(np.stack([corners, np.roll(corners, 1, axis=1)], axis=2).reshape(-1, 2), axis=1).astype(np.int64)
    first, second = np.divmod(np.unique(pairs[:, 0] * len(nodes) + pairs[:, 1]), len(nodes))
    steps = nodes[second] - nodes[first]
    lengths = np.linalg.norm(steps, axis=1)
    room = obstacles.clearance(nodes)
    least = np.minimum(room[first], room[second])
    doubtful = np.flatnonzero(least - lengths / 2 < girth.width)
    counts = np.ceil(lengths[doubtful] / (0.4 * girth.depth)).astype(int)
    owners = np.repeat(doubtful, counts)
    shares = (np.arange(len(owners)) - np.repeat(np.cumsum(counts) - counts, counts) + 0.5) / np.repeat(counts, counts)
    np.minimum.at(
        least, owners, obstacles.clearance(nodes[first[owners]] + shares[:, None] * steps[owners], girth.comfort)
    )
    costs = lengths * (1 + np.maximum(1 - least / girth.comfort, 0) + _SQUEEZE * (least < girth.width)) + 1e-9
    open_ = least >= 0.97 * np.where(first < 2, np.minimum(room[first], girth.depth), girth.depth)
    graph = coo_array((costs[open_], (first[open_], second[open_])), shape=(len(nodes),) * 2)
    before = dijkstra(graph.tocsr(), directed=False, indices=0, return_predecessors=True)[1]
    chain = [1]
    while chain[-1] > 0:
        chain.append(before[chain[-1]])
    return nodes[chain[::-1]] if chain[-1] == 0 else None


def _evenly(points: Array, spacing: float) -> Array:
    lengths = plan_lengths(points)
    return resample(np.linspace(0, lengths[-1], max(round(lengths[-1] / spacing), 4) + 1), lengths, points)


def _taut(obstacles: Obstacles, line: Array) -> Array:
    """`line` straightened, at a comfortable distance from walls, or midway between two that allow less."""
    girth, spacing = obstacles.girth, _SPACING * obstacles.size
    for width in np.geomspace(12, 1.5, 50):
        line = _evenly(line, spacing)
        lengths = plan_lengths(line)
        room = obstacles.clearance(line, 1e3 * spacing)
        reach = int(4 * width) + 1
        pull = gaussian_filter1d(np.pad(line, ((reach, reach), (0, 0)), "reflect", reflect_type="odd"), width, axis=0)
        pull = pull[reach:-reach] - line
        # No point moves far enough at once to pass through a wall.
        line = line + pull * np.minimum(0.3 * room / np.maximum(np.linalg.norm(pull, axis=1), 1e-12), 1)[:, None]
        wanted = np.minimum(
            girth.comfort, np.minimum(room[0] + 0.3 * lengths, room[-1] + 0.3 * (lengths[-1] - lengths))
        )
        across = unit(np.gradient(line, axis=0)) @ np.array([[0, 1], [-1, 0]])
        room, away = obstacles.away(line)
        close = np.flatnonzero(room < wanted)
        outward = across[close] * np.sign(dot(away[close], across[close]))[:, None]
        shifts = np.minimum(wanted - room, 0.6 * room)[close, None] * np.array([0, 0.04, 0.1, 0.2, 0.45, 1])
        options = line[close, None] + shifts[..., None] * outward[:, None]
        line[close] = options[np.arange(len(close)), obstacles.clearance(options, girth.comfort).argmax(axis=1)]
    return line


def check_room(obstacles: Obstacles, place: Array, name: str) -> None:
    if obstacles.clearance(place) < 0.8 * obstacles.girth.depth:
        raise Refusal(f"{name} is against an obstacle {near(place)}: move one of them to leave room to stand.")


def way_round(obstacles: Obstacles, start: Array, end: Array, name: str) -> Array:
    """A polyline (n, 3) from `start` to `end` that is clear of the obstacles. `name` is the end's, for a refusal."""
    ends = np.array([start[:2], end[:2]])
    check_room(obstacles, start, "The start")
    check_room(obstacles, end, name)
    everything, margin = np.vstack([ends, obstacles.points]), 1.5 * obstacles.size
    widest = everything.min(axis=0) - margin, everything.max(axis=0) + margin
    for reach in 4 * obstacles.size * 4.0 ** np.arange(12):
        low, high = np.maximum(ends.min(axis=0) - reach, widest[0]), np.minimum(ends.max(axis=0) + reach, widest[1])
        line = _cheapest(obstacles, _nodes(obstacles, ends, low, high))
        if line is not None:
            line = _taut(obstacles, line)
            return np.column_stack([line, np.linspace(start[2], end[2], len(line))])
        if (low == widest[0]).all() and (high == widest[1]).all():
            break
    raise Refusal(
        f"{name} cannot be reached {near(end)}, since obstacles close every way to it: "
        f"open a gap of {2.1 * obstacles.girth.depth:.2f} m or more, or move it."
    )


def avoiding(obstacles: Obstacles, points: Array) -> Array:
    """The drawn polyline `points` (n, 3), with a detour wherever it runs into something."""
    spacing = _SPACING * obstacles.size
    line = _evenly(points, spacing)
    blocked = obstacles.clearance(line, obstacles.girth.comfort) < obstacles.girth.width + 0.04 * obstacles.size
    if not blocked.any():
        return points
    stretches, count = label(binary_dilation(blocked, iterations=round(1.2 / _SPACING)))
    spans = [np.flatnonzero(stretches == number)[[0, -1]] for number in range(1, count + 1)]
    parts, done, index = [], 0, 0
    while index < count:
        first = spans[index][0]
        # Where the curve runs through the inside of something large, the way round ends further on.
        for later in range(index, count):
            try:
                last = spans[later][1]
                detour = way_round(obstacles, line[first], line[last], "The curve")
                break
            except Refusal:
                if later == count - 1:
                    raise
        parts += [line[done:first], detour]
        done, index = last + 1, later + 1
    return np.concatenate([*parts, line[done:]])
