"""Measuring the physics of the active action."""

import bpy
from bpy.props import FloatProperty

from ..scene.destination import ONCE
from ..scene.physics_record import PHYSICS, faults
from ..scene.physics_settings import CHECKED, typed
from .base import FootfallOperator, active_armature

_LISTED = 4


class FOOTFALL_OT_check_motion(FootfallOperator):
    """Show the action's centre of mass, ZMP, support and ground force, and mark where it would fall or slip"""

    bl_idname = "footfall.check_motion"
    bl_label = "Check Motion"
    bl_options = {"UNDO"}

    # Without limits, so that a value out of range is refused rather than clamped.
    __annotations__ = {name: FloatProperty(description=about, options=ONCE) for name, (_, about) in CHECKED.items()}

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.checking import CheckOptions, check_motion

        armature = active_armature(context)
        given = {name: typed(getattr(self, name)) for name in CHECKED if self.properties.is_property_set(name)}
        physics = check_motion(armature, CheckOptions(**given))
        armature.footfall_physics.show = True
        found = [f"{kind} at frames {a} to {b}" for kind, a, b in faults(armature.animation_data.action[PHYSICS])]
        if found:
            more = f", and {len(found) - _LISTED} more" if len(found) > _LISTED else ""
            self.warnings = (f"{armature.name} {', '.join(found[:_LISTED])}{more}: see the timeline's markers.",)
        verdict = "" if found else " It keeps its balance and its grip."
        return f"Checked {len(physics.com)} frames, which need a friction of {physics.friction.max():.2f}.{verdict}"


CLASSES = (FOOTFALL_OT_check_motion,)
