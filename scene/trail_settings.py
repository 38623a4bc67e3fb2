"""What an object stores when it is an editable footprint, as `Object.footfall_print`."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)


def foot_property(automatic: str, **more: Any) -> Any:
    items = (("AUTO", "Automatic", automatic), ("LEFT", "Left", "The left foot"), ("RIGHT", "Right", "The right foot"))
    return EnumProperty(name="Foot", description="Which foot steps here", items=items, **more)


def _fix_time(settings: "PrintSettings", _: bpy.types.Context) -> None:
    settings.timed = True


def _reshape(settings: "PrintSettings", _: bpy.types.Context) -> None:
    from .trail_objects import reshape

    reshape(settings.id_data)


class PrintSettings(bpy.types.PropertyGroup):
    foot: foot_property("As the object's name says, or else in turn", update=_reshape, options=set())
    number: IntProperty(
        name="Number",
        description="The place in the order, among footprints with no set frame. 0 comes last, by name",
        min=0,
        options=set(),
    )
    timed: BoolProperty(name="Set Frame", description="Land on a set frame, and not whenever suits", options=set())
    frame: FloatProperty(
        name="Lands",
        description="The frame on which the foot lands",
        step=100,
        precision=1,
        update=_fix_time,
        options=set(),
    )
    swing: FloatProperty(
        name="Swing",
        description="Frames in the air before landing here. 0 is whatever suits the step",
        min=0,
        step=100,
        precision=1,
        options=set(),
    )
    fault: StringProperty(name="Fault", description="Why the last bake could not step here", options=set())
    shown: FloatVectorProperty(size=5, description="Its place, heading and frame as it was shown", options={"HIDDEN"})


CLASSES = (PrintSettings,)


def attach() -> None:
    bpy.types.Object.footfall_print = PointerProperty(type=PrintSettings)


def detach() -> None:
    del bpy.types.Object.footfall_print
