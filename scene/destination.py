"""Where and how a bake's keys are written: the arguments that every baking operator shares."""

from dataclasses import dataclass, fields
from typing import Any

import bpy
from bpy.props import BoolProperty, IntProperty, StringProperty

ONCE = {"SKIP_SAVE"}
"""Blender would otherwise hand one call's arguments to the next."""


@dataclass(frozen=True)
class Destination:
    name: str
    first_frame: int
    replace: bool = False
    """Whether an earlier bake that nobody has touched makes way."""


class KeyOptions:
    """The properties that a baking operator and the sidebar's settings both have."""

    first_frame: IntProperty(
        name="First Frame", description="The frame of the first key; the scene's first if not given", options=ONCE
    )


_SHARED = [field.name for field in fields(Destination) if field.name not in ("name", "first_frame", "replace")]


class BakeArguments(KeyOptions):
    """A mix-in for operators."""

    action_name: StringProperty(name="Action", description="The new action's name", options=ONCE)
    replace: BoolProperty(
        name="Replace Last Bake",
        description="Delete the active action if it is a bake that has not been edited, renamed or used elsewhere",
        options=ONCE,
    )

    def destination(self: Any, armature: bpy.types.Object, kind: str) -> Destination:
        first = self.first_frame if self.properties.is_property_set("first_frame") else bpy.context.scene.frame_start
        shared = {name: getattr(self, name) for name in _SHARED}
        return Destination(self.action_name or f"{armature.name} {kind}", first, self.replace, **shared)


class KeySettings(KeyOptions, bpy.types.PropertyGroup):
    use_first_frame: BoolProperty(
        name="Start Later", description="Start on a frame other than the scene's first", options=set()
    )

    def remember(self, destination: Destination) -> None:
        self.first_frame = destination.first_frame
        self.use_first_frame = destination.first_frame != bpy.context.scene.frame_start
        for name in _SHARED:
            setattr(self, name, getattr(destination, name))

    def pass_to(self, button: bpy.types.OperatorProperties) -> None:
        """Fill in the `BakeArguments` of a button in the sidebar."""
        button.replace = True
        if self.use_first_frame:
            button.first_frame = self.first_frame
        for name in _SHARED:
            setattr(button, name, getattr(self, name))


CLASSES = (KeySettings,)
