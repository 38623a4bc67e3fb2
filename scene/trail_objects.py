"""Editable footprints as objects. Each has its origin on the floor under the ankle, and its toes toward -Y."""

import re
from collections import Counter
from collections.abc import Mapping
from itertools import pairwise

import bpy
import numpy as np
from mathutils import Matrix

from ..solvers.arrays import Array
from ..solvers.body import rotations as rot
from ..solvers.body.humanoid import Body
from ..solvers.directing.trail import Print
from ..solvers.planting.footprints import foot_angles, foot_orientations
from ..solvers.refusal import Refusal
from ..solvers.routes.route import wrapped
from .footprints import COLOURS, OUTLINE, coloured
from .sampling import scene_rate
from .transforms import world_matrix
from .units import metres_per_unit

VERSION = 1
TRAIL = "footfall_trail"
"""On a collection of footprints, the format's version. On a sole's mesh, its side and its heel and tip."""
FEET = ("LEFT", "RIGHT")
_FAULTY = (0.9, 0.02, 0.02, 1.0)
_AXES = rot.about(rot.Z, np.pi / 2)
"""From a foot's axes, with the toes toward +X, to an object's."""
_MOST_TILT = np.radians(55)


def _sole(side: int, heel: float, tip: float) -> bpy.types.Mesh:
    for mesh in bpy.data.meshes:
        if TRAIL in mesh and not mesh.library and np.allclose(mesh[TRAIL], (side, heel, tip)):
            return mesh
    length, outward = tip - heel, 1 - 2 * side
    outline = [(outward * y * length, -heel - (x + 0.5) * length, 0.008 * length) for x, y in OUTLINE[::-outward]]
    mesh = bpy.data.meshes.new(f"Step.{'LR'[side]}")
    mesh.from_pydata(outline, [], [range(len(outline))])
    mesh.materials.append(coloured(f"Footprint.{'LR'[side]}", COLOURS[side]))
    mesh[TRAIL] = (float(side), heel, tip)
    return mesh


def _is_ours(item: bpy.types.Object) -> bool:
    return item.type == "MESH" and TRAIL in item.data


def reshape(item: bpy.types.Object) -> None:
    """Give one of our soles the shape and colour of its foot."""
    if _is_ours(item) and item.footfall_print.foot in FEET:
        side = FEET.index(item.footfall_print.foot)
        item.data, item.color = _sole(side, *item.data[TRAIL][1:]), COLOURS[side]


def mark(collection: bpy.types.Collection, faults: Mapping[str, str]) -> None:
    """Show the footprints in `faults` in red with their names, and all others as usual."""
    for item in footprints_in(collection):
        fault = faults.get(item.name, "")
        if not item.is_editable or not (fault or item.footfall_print.fault):
            continue
        item.footfall_print.fault, item.show_name = fault, bool(fault)
        if _is_ours(item) and item.material_slots:
            item.show_in_front, item.color = bool(fault), _FAULTY if fault else COLOURS[int(item.data[TRAIL][0])]
            item.material_slots[0].link = "OBJECT" if fault else "DATA"
            if fault:
                item.material_slots[0].material = coloured("Footprint out of reach", _FAULTY)


def new_trail(armature: bpy.types.Object) -> bpy.types.Collection:
    collection = bpy.data.collections.new(f"{armature.name} Steps")
    collection[TRAIL], collection.hide_render = VERSION, True
    bpy.context.scene.collection.children.link(collection)
    return collection


def put(item: bpy.types.Object, print_: Print) -> None:
    turn = Matrix(foot_orientations(print_.angles[None])[0] @ _AXES).to_quaternion()
    place = print_.place / metres_per_unit(bpy.context.scene)
    item.matrix_world = Matrix.LocRotScale(place, turn, item.matrix_world.to_scale())


def _state(item: bpy.types.Object, world: Array) -> Array:
    settings = item.footfall_print
    return np.array([*world[:3, 3], np.arctan2(world[1, 0], world[0, 0]), settings.frame * settings.timed])


def is_edited(item: bpy.types.Object) -> bool:
    return not np.allclose(_state(item, world_matrix(item)), item.footfall_print.shown, rtol=1e-6, atol=1e-4)


def add_print(
    collection: bpy.types.Collection, print_: Print, number: int, body: Body, first_frame: int
) -> bpy.types.Object:
    scene, sole = bpy.context.scene, body.soles[print_.side]
    mesh = _sole(print_.side, sole.heel / metres_per_unit(scene), sole.tip / metres_per_unit(scene))
    item = bpy.data.objects.new(f"Step {number:02}.{'LR'[print_.side]}", mesh)
    collection.objects.link(item)
    put(item, print_)
    settings = item.footfall_print
    settings.foot, settings.number, settings.swing = FEET[print_.side], number, print_.swing * scene_rate(scene)
    if print_.lands is not None:
        settings.frame = first_frame + print_.lands * scene_rate(scene)
    if not print_.edited:
        settings.shown = _state(item, np.array(item.matrix_basis))
    return item


def footprints_in(collection: bpy.types.Collection) -> list[bpy.types.Object]:
    """By number, and then by the numbers and words in their names."""

    def order(item: bpy.types.Object) -> tuple[float, list[int], str]:
        return item.footfall_print.number or np.inf, [int(n) for n in re.findall(r"\d+", item.name)], item.name

    return sorted((item for item in collection.all_objects if item.type in ("MESH", "EMPTY")), key=order)


def _named_side(item: bpy.types.Object) -> int | None:
    if item.footfall_print.foot in FEET:
        return FEET.index(item.footfall_print.foot)
    words = {word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", item.name)}
    return 0 if words & {"l", "left"} else 1 if words & {"r", "right"} else None


def _sides(items: list[bpy.types.Object], worlds: Array) -> list[int]:
    """As named, or else in turn. With none named, the trail's zigzag tells which foot is first."""
    named = [_named_side(item) for item in items]
    known = next((index for index, side in enumerate(named) if side is not None), None)
    if known is None:
        leftward = np.einsum("ni,ni->n", np.diff(worlds[:, :3, 3], axis=0), worlds[1:, :3, 0])
        sides = [int(leftward @ (-1) ** np.arange(len(leftward)) > 0)]
    else:
        sides = [((named[known] or 0) + known) % 2]
    for side in named[1:]:
        sides.append(1 - sides[-1] if side is None else side)
    return sides


def _copies_in_place(items: list[bpy.types.Object]) -> tuple[list[bpy.types.Object], set[bpy.types.Object]]:
    """`items` with each duplicate put where it lengthens the trail least, and those duplicates."""
    seen: Counter[int] = Counter()
    ordered: list[bpy.types.Object] = []
    copies: list[bpy.types.Object] = []
    for item in items:
        settings = item.footfall_print
        seen[settings.number] += 1
        (copies if seen[settings.number] > 1 and settings.number and _is_ours(item) else ordered).append(item)
    for copy in copies:
        places, own = [world_matrix(item)[:3, 3] for item in ordered], world_matrix(copy)[:3, 3]
        away = np.linalg.norm(np.subtract(places, own), axis=1)
        detours = [*(away[:-1] + away[1:] - [np.linalg.norm(b - a) for a, b in pairwise(places)]), away[-1]]
        # Of places that are nearly as good, one after a step of the other foot.
        repeats = [item.footfall_print.foot == copy.footfall_print.foot for item in ordered]
        costs = np.add(detours, 0.2 * away.min() * np.array(repeats))
        ordered.insert(2 + int(costs[1:].argmin()) if len(costs) > 1 else 1, copy)
    taken = Counter(item.footfall_print.frame for item in items if item.footfall_print.timed)
    return ordered, {copy for copy in copies if taken[copy.footfall_print.frame] > 1}


def _angles(item: bpy.types.Object, world: Array) -> Array:
    ahead, up = -world[:3, 1], world[:3, 2]
    if not (np.isfinite(world).all() and np.linalg.norm(np.cross(ahead, up)) > 0):
        raise Refusal(f"{item.name} has a transform that is zero or not a number: clear its rotation and scale.")
    if up[2] < np.cos(_MOST_TILT) * np.linalg.norm(up):
        raise Refusal(f"{item.name} is tilted too far to stand on: turn it so that its Z axis points up.")
    angles = foot_angles(rot.frame(up, np.cross(up, ahead))[None])[0]
    return np.array([wrapped(angles[0]), *angles[1:]])


def read_prints(collection: bpy.types.Collection, first_frame: int) -> list[Print]:
    """A duplicate that still has its original's frame counts as having none."""
    if collection.get(TRAIL, VERSION) > VERSION:
        raise Refusal(f"{collection.name} was made by a newer Footfall: update the add-on.")
    items, untimed = _copies_in_place(footprints_in(collection))
    if not items:
        return []
    scene, worlds, prints = bpy.context.scene, np.array([world_matrix(item) for item in items]), []
    for item, world, side in zip(items, worlds, _sides(items, worlds), strict=True):
        settings, fps = item.footfall_print, scene_rate(scene)
        if not abs(settings.frame) + settings.swing < 1e30:
            raise Refusal(f"{item.name} has a frame that is not a number: set its frame and its swing.")
        lands = (settings.frame - first_frame) / fps if settings.timed and item not in untimed else None
        place = world[:3, 3] * metres_per_unit(scene)
        prints.append(Print(item.name, side, place, _angles(item, world), lands, settings.swing / fps, is_edited(item)))
    return prints
