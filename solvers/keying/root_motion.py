"""A motion's travel as a rigid move, for a root bone or an object to carry."""

from dataclasses import replace

import numpy as np

from ..arrays import Array, resample
from ..body import rotations as rot
from ..body.motion import Motion
from ..capture.reading import is_loop
from ..capture.travel import floor_heights, smooth_route
from ..fitting.channels import carried, moved
from ..routes.route import Route


def travel(motion: Motion, route: Route | None = None) -> tuple[Array, Array]:
    """The places (frames, 3) on the floor and the headings that the body sways about: `route`'s, if it is known."""
    if route is not None:
        return resample(motion.times, route.times, route.positions), np.interp(
            motion.times, route.times, route.headings
        )
    if not is_loop(motion):
        route = smooth_route(motion)
        return route.positions, route.headings
    # A loop's travel must be steady, or it would jerk at the seam.
    line = np.linspace(0, motion.pelvis[-1] - motion.pelvis[0], len(motion.pelvis))
    under = np.column_stack([motion.pelvis[:, :2], floor_heights(motion)])
    heading = np.unwrap(rot.heading(motion.orientations[:, 0])).mean()
    return line + (under - line).mean(axis=0), np.full(len(line), heading)


def root_moves(places: Array, headings: Array, origin: Array, turn: Array) -> Array:
    """(frames, 4, 4): what takes a character that stands at `origin`, facing as `turn`, along its travel."""
    return moved(rot.about(rot.Z, headings) @ turn.T, origin, places)


def without_travel(motion: Motion, moves: Array) -> Motion:
    back = np.linalg.inv(moves)
    return replace(
        motion, pelvis=carried(back, motion.pelvis), orientations=back[:, None, :3, :3] @ motion.orientations
    )
