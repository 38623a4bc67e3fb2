"""Keeps the settings of a linked character's override when the file is saved.

Blender 5 records a group of settings that the linked object has never had as one change, which it cannot apply on
loading. Once the linked object has the group too, if only in memory, it records each setting.
"""

from collections.abc import Iterator
from typing import Any

import bpy


def _groups(owner: bpy.types.bpy_struct, prefix: str = "") -> Iterator[str]:
    """The paths of Footfall's groups. Reading a group makes it."""
    for field in owner.bl_rna.properties:
        if field.type == "POINTER" and field.is_runtime and (prefix or field.identifier.startswith("footfall")):
            group = getattr(owner, field.identifier)
            if isinstance(group, bpy.types.PropertyGroup):
                yield prefix + field.identifier
                yield from _groups(group, f"{prefix}{field.identifier}.")


@bpy.app.handlers.persistent
def _record_each_setting(*_: Any) -> None:
    for item in bpy.data.objects:
        override = item.override_library
        if item.library or override is None or override.reference is None or override.is_system_override:
            continue
        paths = {*_groups(override.reference), *_groups(item)}
        for whole in [change for change in override.properties if change.rna_path in paths]:
            override.properties.remove(whole)
        override.operations_update()


CLASSES = ()


def attach() -> None:
    if bpy.app.version >= (5, 0):
        bpy.app.handlers.save_pre.append(_record_each_setting)


def detach() -> None:
    if _record_each_setting in bpy.app.handlers.save_pre:
        bpy.app.handlers.save_pre.remove(_record_each_setting)
