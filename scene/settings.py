"""The settings stored with each character, as `Object.footfall`."""

from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from .bone_map import BoneMapSettings
from .destination import KeySettings

VERSION = 1


def speed_property(**more: Any) -> Any:
    description = "Metres a second on the straights. 0 is this character's natural pace, and an adult runs above 2"
    return FloatProperty(name="Speed", description=description, soft_min=0, soft_max=6, step=5, **more)


def angle_property(**more: Any) -> Any:
    description = "Turn the body this far to its left: 90° steps to the right, and 180° walks backward"
    return FloatProperty(
        name="Angle", description=description, subtype="ANGLE", soft_min=-3.1416, soft_max=3.1416, step=500, **more
    )


def library_property(**more: Any) -> Any:
    description = "A library file of motion cycles. Empty for the built-in one"
    return StringProperty(name="Library", description=description, subtype="FILE_PATH", **more)


class CharacterSettings(bpy.types.PropertyGroup):
    version: IntProperty(options={"HIDDEN"}, description="Format of these settings; 0 until the first bake")
    bones: PointerProperty(type=BoneMapSettings)
    path: PointerProperty(
        name="Path", description="The curve to walk", type=bpy.types.Object, poll=lambda _, item: item.type == "CURVE"
    )
    timing: EnumProperty(
        name="Timing",
        items=(
            ("SPEED", "Speed", "Go at a set speed, for as long as that takes"),
            ("FRAME", "Last Frame", "Go at whatever speed ends the walk on a set frame"),
        ),
        options=set(),
    )
    speed: speed_property(min=0, options=set())
    last_frame: IntProperty(
        name="Last Frame", description="The frame on which the walk ends", default=250, options=set()
    )
    output: PointerProperty(type=KeySettings)
    angle: angle_property(options=set())
    face: PointerProperty(name="Face", description="An object to face instead of the way ahead", type=bpy.types.Object)
    library: library_property(options={"PATH_SUPPORTS_BLEND_RELATIVE"})


CLASSES = (CharacterSettings,)


def attach() -> None:
    bpy.types.Object.footfall = PointerProperty(type=CharacterSettings)


def detach() -> None:
    del bpy.types.Object.footfall
