"""A route laid on the ground, and how pace and posture answer to its slope."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ..arrays import dot, resample, smoothstep, soft_positive
from ..blending.adapt import bow
from ..body.humanoid import Body, pair
from ..body.motion import Motion
from ..planting.footprints import foot_angles
from ..planting.posture import pitch_feet
from ..planting.rolling import tiptoe_share
from ..routes.path import plan_lengths
from ..routes.route import Route
from .surface import Surface, trace

_SPACING = 0.03
_RISER = 0.04
"""An adult's least step up or down that is more than roughness, in metres."""
_STAIR_RISE = 0.31
"""How fast an adult at the natural pace climbs stairs, in m/s: a riser of 17 cm in 0.55 s."""
_PACE_BY_SLOPE = ((-1.0, -0.47, -0.1, 0.0, 0.1, 0.47, 1.0), (0.35, 0.6, 1.0, 1.0, 0.94, 0.52, 0.3))
"""The natural pace over the map, as a share of that on the level."""
_TOE_FIRST, _ON_BALL = np.radians(20), np.radians(20)


def draped(route: Route, surface: Surface, body: Body) -> Route:
    """`route` at the ground's smoothed height, with its gradients and its stairs."""
    lengths = plan_lengths(route.positions)
    spacing = _SPACING * body.size
    marks = np.linspace(0, lengths[-1], max(round(lengths[-1] / spacing), 1) + 1)
    points = resample(marks, lengths, route.positions)
    heights, gradients = trace(surface, points, spacing, body.size)
    steps = np.diff(points[:, :2], axis=0)
    jumps = np.append(np.diff(heights) - dot(steps, gradients[1:] + gradients[:-1]) / 2, 0)
    risers = np.abs(jumps) > _RISER * body.size
    stairs = gaussian_filter1d(maximum_filter1d(risers.astype(float), 21), 4, mode="nearest")
    # A flight of stairs counts as the ramp that it approximates.
    climbs = jumps[:, None] * risers[:, None] * np.vstack([steps, steps[-1:]]) / spacing**2
    width = 0.2 / _SPACING
    gradients = gaussian_filter1d(gradients + climbs, width, axis=0, mode="nearest")
    heights = gaussian_filter1d(np.pad(heights, 30, "reflect", reflect_type="odd"), width)[30:-30]
    at = resample(lengths, marks, np.column_stack([heights, gradients, stairs]))
    at = gaussian_filter1d(at, 0.05 * route.rate * body.tempo, axis=0, mode="nearest")
    positions = np.column_stack([route.positions[:, :2], at[:, 0]])
    return replace(route, positions=positions, gradients=at[:, 1:3], stairs=at[:, 3])


def slowed(route: Route, body: Body, speed: float, natural: float) -> Route:
    """A draped route that takes longer over slopes and stairs. A set `speed` is kept along a ramp's surface."""
    rate, slopes = route.rate * body.tempo, route.slopes()
    speeds = route.speeds() / body.tempo
    cruise = speed / body.tempo or natural
    limits = cruise / np.hypot(1, slopes) if speed else cruise * np.interp(slopes, *_PACE_BY_SLOPE)
    climbing = _STAIR_RISE * np.sqrt(cruise / 1.25) / np.maximum(np.abs(slopes), 1e-3)
    limits = limits + route.stair_shares() * np.minimum(climbing - limits, 0)
    stretch = np.maximum(speeds / limits, 1)
    if stretch.max() < 1.02:
        return route
    stretch = gaussian_filter1d(maximum_filter1d(stretch, 2 * round(0.2 * rate) + 1), 0.14 * rate, mode="nearest")
    return route.retimed(np.concatenate([[0], np.cumsum(stretch[1:] + stretch[:-1])]) / (2 * route.rate))


def take_slopes(motion: Motion, route: Route) -> Motion:
    """Lean into a climb and look down a descent; land flat going up, and on the toes going down stairs."""
    rate, stairs = motion.rate * motion.body.tempo, route.stair_shares()
    ahead = dot(route.gradients, np.column_stack([np.cos(route.headings), np.sin(route.headings)]))
    under_way = smoothstep(route.speeds() / (0.35 * motion.body.tempo))
    angles = gaussian_filter1d(np.arctan(ahead) * under_way, 0.25 * rate, mode="nearest")
    up, down = np.maximum(angles, 0), np.maximum(-angles, 0)
    motion = bow(
        motion, route.headings, up * (0.85 - 0.4 * stairs) - 0.12 * down * (1 - stairs), 0.15 * up + 0.5 * down
    )
    flatter = np.maximum(stairs, 0.7 * smoothstep(up / 0.5))
    pitches = np.zeros((len(angles), 2))
    for side, joint in enumerate(pair("foot")):
        pitch = foot_angles(motion.orientations[:, joint])[:, 2]
        pitches[:, side] = flatter * soft_positive(-pitch, 0.03) * under_way
        # Downhill, the slope itself tips the foot, and there is little to push off for.
        pitches[:, side] -= 0.6 * down * (1 - stairs) * soft_positive(pitch, 0.03)
        # Rolling onto the tip would swing the toes into the next riser.
        pitches[:, side] -= 0.7 * stairs * smoothstep(up / 0.3) * soft_positive(pitch - _ON_BALL, 0.15)
        # Uphill, the trailing leg pushes off from higher on its toes.
        offs = motion.stances[side][:-1, 1]
        if len(offs):
            nearest = offs[np.round(np.interp(motion.times, offs, np.arange(len(offs)))).astype(int)]
            until = (nearest - motion.times) / motion.body.tempo
            pushing = smoothstep(1.35 - until / 0.3) * smoothstep(1 + (until - 0.1) / 0.3)
            pitches[:, side] += tiptoe_share(motion.body, side) * (0.9 - 0.5 * stairs) * up * pushing
        contacts = motion.stances[side][1:, 0]
        if len(contacts):
            following = contacts[
                np.minimum(np.searchsorted(contacts, motion.times - 0.3 * motion.body.tempo), len(contacts) - 1)
            ]
            since = (motion.times - following) / motion.body.tempo
            reaching = smoothstep(since / 0.25 + 1.15) * smoothstep(1 - (since + 0.08) / 0.32)
            pitches[:, side] += (
                tiptoe_share(motion.body, side) * _TOE_FIRST * reaching * stairs * smoothstep(down / 0.3)
            )
    return pitch_feet(motion, pitches)
