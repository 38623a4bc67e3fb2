"""Walking along a curve."""

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty

from ..scene.settings import angle_property, library_property, speed_property
from .base import FootfallOperator, active_armature

_ONCE = {"SKIP_SAVE"}
"""Blender would otherwise hand one call's arguments to the next."""


class FOOTFALL_OT_walk_path(FootfallOperator):
    """Key the character walking along a curve, from standing to standing, into a new action"""

    bl_idname = "footfall.walk_path"
    bl_label = "Walk Along Curve"

    path: StringProperty(name="Path", description="The curve's name", default="Curve", options=_ONCE)
    speed: speed_property(options=_ONCE)
    library: library_property(options=_ONCE | {"PATH_SUPPORTS_BLEND_RELATIVE"})
    first_frame: IntProperty(name="First Frame", description="The scene's first frame if not given", options=_ONCE)
    last_frame: IntProperty(name="Last Frame", description="If not 0, sets the speed so as to end here", options=_ONCE)
    angle: angle_property(options=_ONCE)
    face: StringProperty(name="Face", description="The name of an object to face", options=_ONCE)
    action_name: StringProperty(name="Action", description="The new action's name", options=_ONCE)
    replace: BoolProperty(
        name="Replace Last Bake",
        description="Delete the active action if it is a bake that has not been edited, renamed or used elsewhere",
        options=_ONCE,
    )

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.walking import WalkOptions, walk_path

        armature = active_armature(context)
        first = self.first_frame if self.properties.is_property_set("first_frame") else None
        last = self.last_frame or None
        options = WalkOptions(
            self.path, self.speed, self.library, first, last, self.angle, self.face, self.action_name, self.replace
        )
        walked = walk_path(armature, options)
        self.warnings = walked.warnings
        baked, speed = walked.baked, walked.walk.speed
        return f"Baked {baked.action.name}: frames {baked.first_frame} to {baked.last_frame} at {speed:.2f} m/s."


class FOOTFALL_OT_add_path(FootfallOperator):
    """Add a curve that starts at the character's feet, and make it the character's path"""

    bl_idname = "footfall.add_path"
    bl_label = "Add Path"

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.walking import add_path

        armature = active_armature(context)
        armature.footfall.path = add_path(armature)
        return f"Added {armature.footfall.path.name}."


CLASSES = (FOOTFALL_OT_walk_path, FOOTFALL_OT_add_path)
