"""Walking along a curve."""

from typing import TYPE_CHECKING, Any

import bpy
from bpy.props import IntProperty, StringProperty

from ..scene.destination import ONCE, BakeArguments
from ..scene.settings import angle_property, facings_property, library_property, speed_property
from ..scene.style_settings import StyleArguments
from .base import FootfallOperator, active_armature
from .redo import FoldedArguments

if TYPE_CHECKING:
    from ..scene.conditions import Conditions, Walked


class ConditionArguments(StyleArguments, FoldedArguments):
    """A mix-in for the operators that make a character walk."""

    library: library_property(options=ONCE | {"PATH_SUPPORTS_BLEND_RELATIVE"})
    ground: StringProperty(name="Ground", description="The name of a mesh or a collection to walk on", options=ONCE)

    def conditions(self, obstacles: str = "") -> "Conditions":
        from ..scene.conditions import Conditions

        return Conditions(self.library, self.ground, obstacles, self.chosen_style())


def obstacles_property() -> Any:
    return StringProperty(name="Obstacles", description="The name of a collection to walk round", options=ONCE)


def summary(operator: FootfallOperator, walked: "Walked") -> str:
    """What to report of a bake. Its warnings become the operator's."""
    operator.warnings, baked = walked.warnings, walked.baked
    return (
        f"Baked {baked.action.name}: frames {baked.first_frame} to {baked.last_frame} at {walked.walk.speed:.2f} m/s."
    )


class FOOTFALL_OT_walk_path(ConditionArguments, BakeArguments, FootfallOperator):
    """Key the character walking along a curve, from standing to standing, into a new action"""

    bl_idname = "footfall.walk_path"
    bl_label = "Walk Along Curve"

    path: StringProperty(name="Path", description="The curve's name", default="Curve", options=ONCE)
    speed: speed_property(options=ONCE)
    obstacles: obstacles_property()
    last_frame: IntProperty(name="Last Frame", description="If not 0, sets the speed so as to end here", options=ONCE)
    angle: angle_property(options=ONCE)
    face: StringProperty(name="Face", description="The name of an object to face", options=ONCE)
    facings: facings_property(options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.walking import WalkOptions, walk_path

        armature = active_armature(context)
        options = WalkOptions(
            *(self.path, self.speed, self.library, self.last_frame or None, self.angle, self.face),
            ground=self.ground,
            obstacles=self.obstacles,
            style=self.chosen_style(),
            facings=tuple(self.facings) if self.properties.is_property_set("facings") else None,
        )
        return summary(self, walk_path(armature, options, self.destination(armature, "Walk")))


class FOOTFALL_OT_add_path(FootfallOperator):
    """Add a curve that starts at the character's feet, and make it the character's path"""

    bl_idname = "footfall.add_path"
    bl_label = "Add Path"

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.walking import add_path

        armature = active_armature(context)
        armature.footfall.path, armature.footfall.goal = add_path(armature), "PATH"
        return f"Added {armature.footfall.path.name}."


CLASSES = (FOOTFALL_OT_walk_path, FOOTFALL_OT_add_path)
