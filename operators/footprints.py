"""Editable footprints."""

import bpy
from bpy.props import StringProperty

from ..scene.destination import ONCE, BakeArguments
from ..scene.scratch import select_only
from ..scene.settings import speed_property
from ..scene.trail_settings import foot_property
from .base import FootfallOperator, active_armature, find_armature
from .walk import ConditionArguments, summary


class FOOTFALL_OT_show_footprints(FootfallOperator):
    """Show the active action's footprints as objects that can be moved, turned, retimed, copied and deleted"""

    bl_idname = "footfall.show_footprints"
    bl_label = "Footprints from Bake"

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.trails import show_prints

        armature = active_armature(context)
        collection, self.warnings = show_prints(armature)
        # The active object may have been one of the earlier footprints.
        context.view_layer.update()
        if find_armature(context) != armature:
            context.view_layer.objects.active = armature
        return f"Added {len(collection.objects)} footprints in {collection.name}."


class FOOTFALL_OT_add_footprint(FootfallOperator):
    """Add a footprint after the active one, or else after the last, and select it"""

    bl_idname = "footfall.add_footprint"
    bl_label = "Add Footprint"

    foot: foot_property("The other foot than the one before", options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.trails import add_footprint

        item = add_footprint(active_armature(context), self.foot, context.view_layer.objects.active)
        context.view_layer.update()
        if context.mode == "OBJECT" and item.visible_get():
            select_only([item], item)
        return f"Added {item.name}."


class FOOTFALL_OT_walk_footprints(ConditionArguments, BakeArguments, FootfallOperator):
    """Key the character stepping on each of its footprints in turn, into a new action"""

    bl_idname = "footfall.walk_footprints"
    bl_label = "Walk on Footprints"

    footprints: StringProperty(
        name="Footprints", description="A collection's name. Empty for the character's own", options=ONCE
    )
    speed: speed_property(options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.trails import walk_footprints

        armature = active_armature(context)
        destination = self.destination(armature, "Walk")
        return summary(self, walk_footprints(armature, self.footprints, self.speed, self.conditions(), destination))


CLASSES = (FOOTFALL_OT_show_footprints, FOOTFALL_OT_add_footprint, FOOTFALL_OT_walk_footprints)
