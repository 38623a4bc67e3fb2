"""What all of Footfall's operators share."""

import bpy

from ..solvers.refusal import Refusal


def _directs(item: bpy.types.Object, settings: bpy.types.PropertyGroup) -> bool:
    if item == settings.path or item == settings.controls:
        return True
    if item == settings.target or any(item == stop.target for stop in settings.stops):
        return item.type != "ARMATURE"
    return settings.footprints is not None and item.name in settings.footprints.all_objects


def find_armature(context: bpy.types.Context) -> bpy.types.Object | None:
    """The active armature, or the one that the active mesh, path, target or footprint belongs to."""
    active = context.view_layer.objects.active
    if active is None or active.type == "ARMATURE":
        return active
    if active.type == "MESH" and (skeleton := active.find_armature()):
        return skeleton
    characters = [item for item in context.scene.objects if item.type == "ARMATURE"]
    owners = [item for item in characters if _directs(active, item.footfall)]
    owners = owners or [item for item in active.children_recursive if item.type == "ARMATURE" and active.type != "MESH"]
    owners = owners or (characters if active.type in ("EMPTY", "CURVE") else [])
    return owners[0] if len(owners) == 1 else None


def active_armature(context: bpy.types.Context) -> bpy.types.Object:
    armature = find_armature(context)
    if armature is None:
        raise Refusal("No armature is active: select the character's armature, or add a mannequin.")
    return armature


class FootfallOperator(bpy.types.Operator):
    """One undo step, whose `Refusal` becomes an error report."""

    bl_options = {"REGISTER", "UNDO"}
    warnings = ()  # type: tuple[str, ...]

    def run(self, context: bpy.types.Context) -> str:
        """Do the work and say what was done. Raise `Refusal` before changing anything, and set `warnings`."""
        raise NotImplementedError

    def execute(self, context: bpy.types.Context) -> set[str]:
        try:
            message = self.run(context)
        except Refusal as refusal:
            self.report({"ERROR"}, str(refusal))
            return {"CANCELLED"}
        self.report({"INFO"}, message)
        for warning in self.warnings:
            self.report({"WARNING"}, warning)
        return {"FINISHED"}
