"""Adding the mannequin."""

import bpy
from bpy.props import FloatProperty

from ..solvers.body.basics import ADULT_HEIGHT
from .base import FootfallOperator


class FOOTFALL_OT_add_mannequin(FootfallOperator):
    """Add a rigged, jointed figure at the 3D cursor"""

    bl_idname = "footfall.add_mannequin"
    bl_label = "Add Mannequin"

    height: FloatProperty(
        name="Height (m)",
        description="From the soles to the top of the head, in metres",
        default=ADULT_HEIGHT,
        soft_min=0.3,
        soft_max=5.0,
    )

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.mannequin import add_mannequin

        return f"Added {add_mannequin(context, self.height).name}, {self.height:.2f} m tall."


CLASSES = (FOOTFALL_OT_add_mannequin,)
