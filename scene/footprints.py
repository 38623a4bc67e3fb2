"""Numbered footprints on the floor, in a collection that belongs to one character."""

import math
from collections.abc import Iterable, Sequence

import bpy
import numpy as np

from ..solvers.arrays import Array
from .units import metres_per_unit

COLOURS = ((0.0, 0.17, 0.45, 1.0), (0.79, 0.35, 0.0, 1.0))
"""Blue for the left and orange for the right, which the colour-blind can tell apart."""
_TAG = "footfall_footprints"
OUTLINE = (
    *((-0.5, 0.0), (-0.47, 0.08), (-0.39, 0.125), (-0.2, 0.135), (0.0, 0.165), (0.18, 0.19), (0.33, 0.15)),
    *((0.45, 0.05), (0.5, -0.06), (0.47, -0.14), (0.36, -0.185), (0.18, -0.19), (0.02, -0.11), (-0.14, -0.08)),
    *((-0.3, -0.12), (-0.4, -0.12), (-0.47, -0.08)),
)
"""A left sole of length one, pointing along +X."""
_CLEARANCE = 0.008
"""Sole lengths above the floor, so that the floor does not flicker through."""


def coloured(name: str, colour: Sequence[float]) -> bpy.types.Material:
    material = bpy.data.materials.get(name)
    if material is None:
        material = bpy.data.materials.new(name)
        material.diffuse_color = colour
        for node in material.node_tree.nodes if material.node_tree else ():
            if node.type == "BSDF_PRINCIPLED":
                node.inputs["Base Color"].default_value = colour
    return material


def _sole(side: int) -> bpy.types.Mesh:
    name = f"Footprint.{'LR'[side]}"
    outline = [(x, -y, 0.0) for x, y in OUTLINE] if side else [(x, y, 0.0) for x, y in OUTLINE[::-1]]
    mesh = bpy.data.meshes.new(name)
    mesh.from_pydata(outline, [], [range(len(outline))])
    mesh.materials.append(coloured(name, COLOURS[side]))
    return mesh


def _label(number: int, sole: bpy.types.Object) -> bpy.types.Object:
    text = bpy.data.curves.new(f"{sole.name} number", "FONT")
    text.body, text.align_x, text.align_y = str(number), "CENTER", "CENTER"
    text.size = 0.34 if number < 100 else 0.22
    text.materials.append(coloured("Footprint number", (1.0, 1.0, 1.0, 1.0)))
    label = bpy.data.objects.new(text.name, text)
    label.parent, label.location, label.rotation_euler = sole, (0.2, 0, _CLEARANCE), (0, 0, -math.pi / 2)
    return label


def footprints_of(owner: bpy.types.Object) -> bpy.types.Collection | None:
    collection = owner.get(_TAG)
    if collection is None or collection.library:
        return None
    # A duplicate of the character inherits the pointer, but the prints stay the original's.
    original = bpy.data.objects.get(collection.get(_TAG, ""))
    return None if original not in (None, owner) and original.get(_TAG) == collection else collection


def remove_footprints(owner: bpy.types.Object) -> None:
    """Delete the character's prints. Whatever the user has put in their collection stays."""
    collection = footprints_of(owner)
    if collection is None:
        return
    ours = [item for item in collection.objects if _TAG in item]
    shapes = {item.data for item in ours}
    bpy.data.batch_remove(ours)
    bpy.data.batch_remove([shape for shape in shapes if not shape.users])
    if not collection.objects and not collection.children:
        del owner[_TAG]
        bpy.data.collections.remove(collection)


def add_footprints(
    context: bpy.types.Context, owner: bpy.types.Object, prints: Iterable[tuple[int, int, Array, float]], length: float
) -> bpy.types.Collection:
    """Replace the character's prints by soles `length` metres long, which cannot be selected and are not rendered.

    Each of `prints` is a side (0 is left), a number, the sole's middle (3,) in metres, and a heading from +X.
    """
    remove_footprints(owner)
    collection = footprints_of(owner) or bpy.data.collections.new(f"{owner.name} footprints")
    if collection not in context.scene.collection.children_recursive:
        context.scene.collection.children.link(collection)
        collection.hide_render = True
    owner[_TAG], collection[_TAG] = collection, owner.name
    metres = metres_per_unit(context.scene)
    soles: dict[int, bpy.types.Mesh] = {}
    for side, number, place, heading in prints:
        soles[side] = soles.get(side) or _sole(side)
        sole = bpy.data.objects.new(f"Footprint {number} {'LR'[side]}", soles[side])
        sole.location = np.add(place, (0, 0, _CLEARANCE * length)) / metres
        sole.rotation_euler, sole.scale, sole.color = (0, 0, heading), [length / metres] * 3, COLOURS[side]
        for item in (sole, _label(number, sole)):
            item[_TAG], item.hide_select = True, True
            collection.objects.link(item)
    return collection
