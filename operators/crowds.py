"""Baking several characters at once, and the example scenes."""

import math
from dataclasses import fields, replace

import bpy
from bpy.props import BoolProperty, EnumProperty, IntProperty, StringProperty

from ..scene.destination import ONCE, BakeArguments, Destination
from ..scene.live_settings import CROWD_OPTIONS, CrowdArguments
from ..solvers.refusal import Refusal
from .base import FootfallOperator
from .redo import FoldedArguments

_MOST_WARNINGS = 5


def selected_characters(context: bpy.types.Context) -> list[bpy.types.Object]:
    """The selected armatures, and those of the selected meshes."""
    owners = (item.find_armature() if item.type == "MESH" else item for item in context.view_layer.objects.selected)
    return [item for item in dict.fromkeys(owners) if item and item.type == "ARMATURE"]


class CrowdOperator(CrowdArguments, BakeArguments, FoldedArguments, FootfallOperator):
    def _own_destination(self, armature: bpy.types.Object) -> Destination:
        """The character's own settings, but for the arguments that are given."""
        given, stored = self.destination(armature, "Walk"), armature.footfall.output
        names = [field.name for field in fields(Destination) if field.name not in ("name", "replace")]
        names = [name for name in names if name != "first_frame" or stored.use_first_frame]
        return replace(given, **{n: getattr(stored, n) for n in names if not self.properties.is_property_set(n)})

    def bake_all(self, context: bpy.types.Context, armatures: list[bpy.types.Object], target: str = "") -> str:
        from ..scene.crowds import CrowdOptions, walk_crowd

        options = {name: getattr(self, name) for name in CROWD_OPTIONS}
        crowd = walk_crowd(
            {armature: self._own_destination(armature) for armature in armatures},
            CrowdOptions(**options, target=target),
        )
        for name, value in options.items():
            setattr(context.scene.footfall_crowd, name, value)
        more = len(crowd.warnings) - _MOST_WARNINGS
        self.warnings = crowd.warnings[:_MOST_WARNINGS] + (f"There are {more} more warnings.",) * (more > 0)
        count, last = len(crowd.walked), max(walked.baked.last_frame for walked in crowd.walked)
        message = f"Baked {count} character{'s' * (count > 1)} to frame {last}"
        if len(armatures) > count:
            message += f", round {len(armatures) - count} with no path, target or keys"
        return message + (f"; the closest pass is {crowd.closest:.2f} m." if math.isfinite(crowd.closest) else ".")


class FOOTFALL_OT_walk_crowd(CrowdOperator):
    """Key all the selected characters, each by its own settings, out of step and avoiding one another"""

    bl_idname = "footfall.walk_crowd"
    bl_label = "Bake Selected"

    target: StringProperty(
        name="All Go To", description="The name of an object to gather at, in place of each one's goal", options=ONCE
    )

    def run(self, context: bpy.types.Context) -> str:
        armatures = selected_characters(context)
        if not armatures:
            raise Refusal("No character is selected: select the armatures to bake.")
        return self.bake_all(context, armatures, self.target)


class FOOTFALL_OT_add_crowd_example(CrowdOperator):
    """Add an example at the 3D cursor, in which mannequins find their own ways past one another"""

    bl_idname = "footfall.add_crowd_example"
    bl_label = "Add Crowd Example"

    example: EnumProperty(
        name="Example",
        items=(
            ("CORRIDOR", "Corridor Corner", "Two people meet where one corridor joins another"),
            ("SQUARE", "Square", "People cross a square from all four sides"),
        ),
        options=ONCE,
    )
    count: IntProperty(
        name="People", description="How many cross the square", default=20, soft_min=1, soft_max=100, options=ONCE
    )
    bake: BoolProperty(name="Bake", description="Bake the characters at once", default=True, options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.crowd_examples import add_corridor, add_square
        from ..scene.scratch import datablocks, remove_since, select_only

        layer = context.view_layer
        before, selected, active = datablocks(), list(layer.objects.selected), layer.objects.active
        armatures = add_corridor() if self.example == "CORRIDOR" else add_square(self.count, self.seed)
        try:
            return self.bake_all(context, armatures) if self.bake else f"Added {len(armatures)} characters."
        except Refusal:
            remove_since(before)
            select_only(selected, active)
            raise


CLASSES = (FOOTFALL_OT_walk_crowd, FOOTFALL_OT_add_crowd_example)
