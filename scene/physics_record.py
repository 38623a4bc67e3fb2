"""What an action remembers of its physics. Cheap enough for the viewport and a panel to read."""

from collections.abc import Iterator
from typing import Any

import bpy

VERSION = 1
PHYSICS = "footfall_physics"
"""On an action: what was measured, a row a frame, in the world and in Blender's units."""
FORCES = "footfall_forces"
"""On a solved action: the mass, the friction, gravity, and what pushed on the body."""
_FAULTS = ("falls", "slips")


def read_record(item: bpy.types.Object | None, name: str) -> Any:
    """Of the active action; None if it has none, or one of another version."""
    action = item and item.animation_data and item.animation_data.action
    record = action.get(name) if action else None
    return record if record and hasattr(record, "get") and record.get("version") == VERSION else None


def faults(record: Any) -> Iterator[tuple[str, int, int]]:
    """Each stretch's kind, and its first and last frame."""
    for kind in _FAULTS:
        ends = list(record[kind])
        yield from ((kind, first, last) for first, last in zip(ends[::2], ends[1::2], strict=True))


def clear_markers(armature: bpy.types.Object) -> None:
    """Those of its last check, unless the user has renamed them or bound a camera to them."""
    markers, starts = bpy.context.scene.timeline_markers, [f"{armature.name[:40]} {kind} to " for kind in _FAULTS]
    for marker in list(markers):
        start, _, frame = marker.name.rpartition(" ")
        if f"{start} " in starts and frame.lstrip("-").isdigit() and not marker.camera:
            markers.remove(marker)


def mark_faults(armature: bpy.types.Object, record: Any) -> None:
    clear_markers(armature)
    for kind, first, last in faults(record):
        bpy.context.scene.timeline_markers.new(f"{armature.name[:40]} {kind} to {last}", frame=first)
