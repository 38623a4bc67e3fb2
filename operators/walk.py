"""Walking along a curve."""

import bpy
from bpy.props import IntProperty, StringProperty

from ..scene.destination import ONCE, BakeArguments
from ..scene.settings import angle_property, library_property, speed_property
from .base import FootfallOperator, active_armature


class FOOTFALL_OT_walk_path(BakeArguments, FootfallOperator):
    """Key the character walking along a curve, from standing to standing, into a new action"""

    bl_idname = "footfall.walk_path"
    bl_label = "Walk Along Curve"

    path: StringProperty(name="Path", description="The curve's name", default="Curve", options=ONCE)
    speed: speed_property(options=ONCE)
    library: library_property(options=ONCE | {"PATH_SUPPORTS_BLEND_RELATIVE"})
    last_frame: IntProperty(name="Last Frame", description="If not 0, sets the speed so as to end here", options=ONCE)
    angle: angle_property(options=ONCE)
    face: StringProperty(name="Face", description="The name of an object to face", options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.walking import WalkOptions, walk_path

        armature = active_armature(context)
        options = WalkOptions(self.path, self.speed, self.library, self.last_frame or None, self.angle, self.face)
        walked = walk_path(armature, options, self.destination(armature, "Walk"))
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
