"""The character that is being directed, even while one of its targets or footprints is the active object."""

import bpy

from .base import active_armature, find_armature


def _directs(item: bpy.types.Object, settings: bpy.types.PropertyGroup) -> bool:
    if item == settings.target or any(item == stop.target for stop in settings.stops):
        return item.type != "ARMATURE"
    return settings.footprints is not None and item.name in settings.footprints.all_objects


def find_directed(context: bpy.types.Context) -> bpy.types.Object | None:
    found, active = find_armature(context), context.view_layer.objects.active
    if found is not None or active is None:
        return found
    characters = [item for item in context.scene.objects if item.type == "ARMATURE"]
    owners = [item for item in characters if _directs(active, item.footfall)]
    owners = owners or (characters if active.type == "EMPTY" else [])
    return owners[0] if len(owners) == 1 else None


def directed(context: bpy.types.Context) -> bpy.types.Object:
    return find_directed(context) or active_armature(context)
