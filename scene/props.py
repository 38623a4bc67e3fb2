"""What a solved character pushes, carries or walks on."""

from dataclasses import replace
from itertools import permutations, product

import bpy
import numpy as np
from mathutils import Matrix

from ..solvers.arrays import Array
from ..solvers.body import rotations as rot
from ..solvers.fitting import continuous
from ..solvers.fitting.channels import rotation_of
from ..solvers.refusal import Refusal
from ..solvers.solution import Prop
from .actions import Channel, fingerprint, make_cyclic, seal, start_action, write_channels
from .bone_channels import rotation_property
from .destination import Destination
from .placing import Placing
from .strips import add_strip, make_way
from .transforms import world_matrix
from .units import metres_per_unit

MADE_FOR = "footfall_made_for"
"""On a stand-in prop or ramp: the armature that it was made for."""
FIRST_FRAME = "footfall_first_frame"
_SHAPE = "footfall_shape"
_BODY = "footfall_box"
"""On a stand-in: its corners without its handle."""
_KEYS = "footfall_prop_keys"
_CORNERS = np.array(list(product((-0.5, 0.5), repeat=3)))
_FACES = ((0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3))
_SQUARE_TURNS = [
    np.eye(3)[list(order)] * signs for order in permutations(range(3)) for signs in product((1, -1), repeat=3)
]


def check_prop(item: bpy.types.Object, armature: bpy.types.Object) -> None:
    if item == armature or item in armature.children_recursive or armature in item.children_recursive:
        raise Refusal(f"{item.name} is part of the character: choose a separate object for it to handle.")
    if not item.is_editable:
        raise Refusal(f"{item.name} is linked from another file: make a library override of it first.")
    if item.parent or any(c.enabled and c.influence > 0 for c in item.constraints):
        raise Refusal(f"{item.name} has a parent or a constraint, which would overrule its keys: clear that first.")
    deltas = (*item.delta_location, *item.delta_rotation_euler, *item.delta_rotation_quaternion[1:])
    if any(deltas):
        raise Refusal(f"{item.name} has a delta transform, which would shift its keys: clear that first.")


def _box(item: bpy.types.Object, placing: Placing) -> tuple[Array, Array, Array]:
    """The square turn nearest to the object's as the character sees it, and after it the box's centre and size."""
    scale = np.array(item.scale) * item.delta_scale * metres_per_unit(bpy.context.scene)
    seen = placing.turn.T @ rotation_of(world_matrix(item)) * np.sign(scale)
    turn = max((t for t in _SQUARE_TURNS if np.linalg.det(t) > 0), key=lambda t: float(np.sum(t * seen)))
    corners = (np.reshape(item.get(_BODY, item.bound_box), (-1, 3)) * scale) @ turn.T
    return turn, (corners.max(axis=0) + corners.min(axis=0)) / 2, np.ptp(corners, axis=0)


def prop_size(item: bpy.types.Object, placing: Placing) -> Array | None:
    """Depth, width and height in metres; None for an empty, which takes the scenario's own size."""
    size = _box(item, placing)[2]
    return size if size.max() > 0 else None


def _shape(item: bpy.types.Object) -> str:
    points = np.empty(3 * len(item.data.vertices), np.float32)
    item.data.vertices.foreach_get("co", points)
    return f"{len(points)} {np.abs(points).sum():.5f} {item.scale[:]} {len(item.modifiers)} {len(item.children)}"


def stand_ins(armature: bpy.types.Object) -> list[bpy.types.Object]:
    return [item for item in bpy.context.scene.objects if item.get(MADE_FOR) == armature.name and item.type == "MESH"]


def _untouched(item: bpy.types.Object) -> bool:
    action = item.animation_data and item.animation_data.action
    keyed = action and (action.users > 1 or action.get(_KEYS) != fingerprint(action))
    return item.get(_SHAPE) == _shape(item) and item.data.users == 1 and not keyed


def remove_stand_ins(armature: bpy.types.Object, but: bpy.types.Object | None, shot: int | None) -> None:
    """Delete the stand-ins that nobody has reshaped or keyed: all, or those of the `shot` that starts on that frame."""
    for item in stand_ins(armature):
        if item != but and shot in (None, item.get(FIRST_FRAME)) and _untouched(item):
            action = item.animation_data and item.animation_data.action
            bpy.data.batch_remove([block for block in (item, item.data, action) if block])


def _add_boxes(armature: bpy.types.Object, name: str, corners: Array) -> bpy.types.Object:
    mesh = bpy.data.meshes.new(f"{armature.name} {name}")
    faces = np.reshape(np.arange(0, len(corners), 8)[:, None, None] + _FACES, (-1, 4))
    mesh.from_pydata((corners / metres_per_unit(bpy.context.scene)).tolist(), [], faces.tolist())
    item = bpy.data.objects.new(mesh.name, mesh)
    bpy.context.scene.collection.objects.link(item)
    item[MADE_FOR], item[_SHAPE] = armature.name, _shape(item)
    return item


def add_ramp(armature: bpy.types.Object, placing: Placing, slope: float, ends: Array, size: float) -> None:
    """A slab under a walk that goes between `ends`, in metres along a slope."""
    corners = (_CORNERS + [0.5, 0, -0.5]) * [np.ptp(ends) + 4 * size, 2 * size, 0.05 * size] + rot.X * (
        ends.min() - 2 * size
    )
    _add_boxes(armature, "Ramp", placing.points(corners @ rot.about(rot.Y, -slope).T))


def _rod(ends: Array, thickness: float) -> Array:
    way = ends[1] - ends[0]
    return ends.mean(axis=0) + (_CORNERS * (thickness + rot.Z * np.linalg.norm(way))) @ rot.between(rot.Z, way).T


def add_stand_in(armature: bpy.types.Object, prop: Prop, placing: Placing, size: float, box: bool) -> bpy.types.Object:
    """The object's handle for a character of `size`, and its `box` unless the user has chosen one."""
    rods = [_rod(ends, 0.025 * size) for ends in (() if prop.rods is None else prop.rods)]
    item = _add_boxes(armature, prop.name if box else "Handle", np.vstack([_CORNERS * prop.size] * box + rods))
    item[_BODY] = (_CORNERS * prop.size / metres_per_unit(bpy.context.scene)).ravel()
    item.matrix_world = Matrix(placing.turn.tolist()).to_4x4()
    return item


def key_prop(
    item: bpy.types.Object, prop: Prop, placing: Placing, moves: Array, destination: Destination, cyclic: bool
) -> None:
    """Key the object, in a new action, so that its bounding box follows `prop`, after `moves` (frames, 4, 4)."""
    first_frame = destination.first_frame
    turn, centre, _ = _box(item, placing)
    axes = moves[:, :3, :3] @ placing.turn @ prop.orientations
    places = rot.turn(moves[:, :3, :3], placing.points(prop.centres)) + moves[:, :3, 3]
    places = (places - axes @ centre) / metres_per_unit(bpy.context.scene)
    mode = item.rotation_mode
    whole = {"QUATERNION": continuous.quaternions, "AXIS_ANGLE": continuous.axis_angles}.get(mode)
    turns = whole(axes @ turn) if whole else continuous.eulers(axes @ turn, mode)
    # A stand-in is new, and so has no other shots to keep.
    own = replace(destination, nla=destination.nla and bool(item.animation_data))
    bag = start_action(item, f"{item.name} Moved", make_way(item, own))
    channels = [
        Channel(name, values, "Object Transforms")
        for name, values in (("location", places), (rotation_property(mode), turns))
    ]
    write_channels(bag, first_frame + np.arange(len(places)), channels)
    if cyclic:
        make_cyclic(bag.id_data, first_frame, first_frame + len(places) - 1, repeats=True)
    seal(bag.id_data)
    bag.id_data[_KEYS] = fingerprint(bag.id_data)
    if own.nla:
        add_strip(item)
