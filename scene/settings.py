"""The settings stored with each character, as `Object.footfall`."""

import bpy
from bpy.props import IntProperty, PointerProperty

VERSION = 1


class CharacterSettings(bpy.types.PropertyGroup):
    version: IntProperty(default=0, options={"HIDDEN"}, description="Format of these settings; 0 until first stored")


CLASSES = (CharacterSettings,)


def attach() -> None:
    bpy.types.Object.footfall = PointerProperty(type=CharacterSettings)


def detach() -> None:
    del bpy.types.Object.footfall
