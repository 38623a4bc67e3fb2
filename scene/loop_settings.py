"""A loop's velocity, as operator arguments and as the sidebar's settings."""

import bpy
from bpy.props import FloatProperty, IntProperty, PointerProperty

from .destination import ONCE

NAMES = ("forward", "sideways", "turn", "frames")


class LoopOptions:
    forward: FloatProperty(
        name="Forward (m/s)", description="Negative is backwards", default=1.25, soft_min=-2, soft_max=6, options=ONCE
    )
    sideways: FloatProperty(
        name="Sideways (m/s)", description="Positive is to the left", soft_min=-1.2, soft_max=1.2, options=ONCE
    )
    turn: FloatProperty(
        name="Turn a Second",
        description="Positive is to the left",
        subtype="ANGLE",
        soft_min=-3.1416,
        soft_max=3.1416,
        options=ONCE,
    )
    frames: IntProperty(
        name="Frames", description="The loop's length; 0 for the natural one", min=0, max=10_000, options=ONCE
    )


class LoopSettings(LoopOptions, bpy.types.PropertyGroup):
    pass


CLASSES = (LoopSettings,)


def attach() -> None:
    bpy.types.Object.footfall_loop = PointerProperty(type=LoopSettings, override={"LIBRARY_OVERRIDABLE"})


def detach() -> None:
    del bpy.types.Object.footfall_loop
