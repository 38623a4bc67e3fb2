"""Ways to work in the user's file and put it back as it was."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy

_INTERFACE = (bpy.types.WindowManager, bpy.types.Screen, bpy.types.WorkSpace)


def datablocks() -> set[bpy.types.ID]:
    """Everything that the file holds, apart from its interface."""
    kinds = (item.identifier for item in bpy.data.bl_rna.properties if item.type == "COLLECTION")
    return {block for kind in kinds for block in getattr(bpy.data, kind) if not isinstance(block, _INTERFACE)}


def remove_since(before: set[bpy.types.ID]) -> None:
    """Delete whatever was added after `before` was taken by `datablocks`."""
    bpy.data.batch_remove([block for block in datablocks() - before if not block.is_embedded_data])


@contextmanager
def temporary_data() -> Iterator[None]:
    """Delete on leaving whatever was added inside."""
    before = datablocks()
    try:
        yield
    finally:
        remove_since(before)


@contextmanager
def overridden(owner: Any, **values: Any) -> Iterator[None]:
    """Give `owner`'s attributes other values for a while."""
    saved = {name: getattr(owner, name) for name in values}

    def assign(wanted: dict[str, Any]) -> None:
        for name, value in wanted.items():
            # Even the same value again makes Blender evaluate the scene.
            if getattr(owner, name) != value:
                setattr(owner, name, value)

    try:
        assign(values)
        yield
    finally:
        assign(saved)


@contextmanager
def keeping_frame(scene: bpy.types.Scene) -> Iterator[None]:
    """Return to the current frame on leaving."""
    frame, subframe = scene.frame_current, scene.frame_subframe
    try:
        yield
    finally:
        scene.frame_set(frame, subframe=subframe)


def leave_mode() -> None:
    """Go to Object mode from any other."""
    if bpy.context.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")


def select_only(objects: Iterable[bpy.types.Object], active: bpy.types.Object | None) -> None:
    """Select `objects` and nothing else."""
    layer = bpy.context.view_layer
    layer.update()
    wanted = set(objects)
    for item in layer.objects:
        item.select_set(item in wanted)
    layer.objects.active = active


@contextmanager
def keeping_selection() -> Iterator[None]:
    """Work in Object mode, and return to the present selection, active object and mode on leaving."""
    layer = bpy.context.view_layer
    selected, active = list(layer.objects.selected), layer.objects.active
    mode = active.mode if active else "OBJECT"
    leave_mode()
    try:
        yield
    finally:
        leave_mode()
        select_only(selected, active)
        if mode != "OBJECT":
            bpy.ops.object.mode_set(mode=mode)
