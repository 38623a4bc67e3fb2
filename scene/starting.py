"""Where a bake that has no route of its own starts."""

import bpy
import numpy as np

from ..solvers.body import rotations as rot
from ..solvers.body.humanoid import pair
from ..solvers.fitting.channels import carried, rotation_of
from ..solvers.routes.route import Stand, wrapped
from .destination import Destination
from .placing import Placing, on_floor
from .posing import pose_at
from .rigs import Rig
from .transforms import can_move, matrices_on
from .units import metres_per_unit


def placed_on(rig: Rig, frame: int) -> Stand:
    """Where the character would stand at rest, with its object as it is on `frame`."""
    placing = Placing.of(rig.fit)
    if not can_move(rig.object):
        return Stand(placing.origin, float(rot.heading(placing.turn)))
    then = matrices_on(rig.object, [frame])[0]
    then[:3] *= metres_per_unit(bpy.context.scene)
    move = then @ np.linalg.inv(rig.armature.world)
    return Stand(carried(move, placing.origin), float(rot.heading(rotation_of(move) @ placing.turn)))


def standing_on(rig: Rig, frame: int, on_ground: bool = False) -> Stand:
    """Where the character stands: as its animation has it on `frame`, or else as it is placed in the scene."""
    stand, body, data = placed_on(rig, frame), rig.fit.body, rig.object.animation_data
    if data and (data.action or data.nla_tracks):
        pose = pose_at(rig, frame)
        floor = float(np.mean(pose.positions[0, pair("foot"), 2] - [sole.depth for sole in body.soles]))
        flat = on_ground or (pose.orientations[0, pair("foot"), 2, 2] > 0.995).all()
        # Small differences are the pose's own, and would add up over repeated bakes.
        place = np.append(pose.pelvis[0, :2], floor if flat else stand.place[2])
        moved = np.array([np.linalg.norm((place - stand.place)[:2])] * 2 + [5 * abs(place[2] - stand.place[2])])
        heading = float(rot.heading(pose.orientations[0, 0]))
        turned = abs(wrapped(heading - stand.heading)) > np.radians(3)
        stand = Stand(np.where(moved > 0.1 * body.size, place, stand.place), heading if turned else stand.heading)
    level = on_floor(stand.place[2], body.size, float(rig.armature.world[2, 3]))
    return Stand(np.append(stand.place[:2], level), stand.heading)


def start_of(rig: Rig, destination: Destination) -> Stand:
    """Where the shot before ends, if this one is chained to it, or else where the character is placed."""
    data, first = rig.object.animation_data, destination.first_frame
    starts = [s.frame_start for track in data.nla_tracks if not track.mute for s in track.strips] if data else []
    starts += [data.action.frame_range[0]] if data and data.action else []
    # The first frame itself may belong to the take that this one replaces.
    follows = destination.nla and min(starts, default=first) < first
    return standing_on(rig, first - 1) if follows or destination.blend_in else placed_on(rig, first)
