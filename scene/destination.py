"""Where and how a bake's keys are written: the arguments that every baking operator shares."""

from dataclasses import dataclass, fields
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, StringProperty

ONCE = {"SKIP_SAVE"}
"""Blender would otherwise hand one call's arguments to the next."""

TRAVELS = (
    ("HIPS", "Hips", "The hips carry the travel, and the object and any root bone stay"),
    ("ROOT", "Root Bone", "The root bone glides along the floor and turns, and the body sways over it"),
    ("OBJECT", "Object", "The armature object is keyed along the floor"),
    ("IN_PLACE", "In Place", "The character stays where it is, as on a treadmill"),
)
LEGS = (
    ("IK", "IK", "Key the foot, heel and pole controls"),
    ("FK", "FK", "Key the thigh, shin and foot controls"),
)
PARTS = (
    ("ARMS", "Arms", "Shoulders to fingertips", 1),
    ("FINGERS", "Fingers", "The relaxed curl of the hands", 2),
    ("HEAD", "Head", "Neck and head", 4),
    ("SPINE", "Spine", "Waist and chest", 8),
)


@dataclass(frozen=True)
class Destination:
    name: str
    first_frame: int
    replace: bool = False
    """Whether an earlier bake that nobody has touched makes way."""
    travel: str = "HIPS"
    legs: str = "IK"
    thin: bool = False
    tolerance: float = 0.003
    nla: bool = False
    blend_in: int = 0
    leave_out: frozenset[str] | set[str] = frozenset()
    leave_collection: str = ""
    footsteps: bool = False


class KeyOptions:
    """The properties that a baking operator and the sidebar's settings both have."""

    first_frame: IntProperty(
        name="First Frame", description="The frame of the first key; the scene's first if not given", options=ONCE
    )
    travel: EnumProperty(name="Travel", description="What carries the character along", items=TRAVELS, options=ONCE)
    legs: EnumProperty(name="Legs", description="Which of Rigify's leg controls to key", items=LEGS, options=ONCE)
    thin: BoolProperty(
        name="Thin Keys", description="Keep only the contact poses and the keys that the curves need", options=ONCE
    )
    tolerance: FloatProperty(
        name="Tolerance",
        description="How far, in metres on an adult, thinning one bone's keys may move the body. Feet stay planted",
        default=Destination.tolerance,
        min=0.0001,
        max=0.1,
        precision=4,
        step=0.1,
        options=ONCE,
    )
    nla: BoolProperty(
        name="NLA Strip", description="Put the bake on a new NLA track, above what plays already", options=ONCE
    )
    blend_in: IntProperty(
        name="Blend In",
        description="Start in the pose that the character has on the first frame, and leave it over this many frames",
        min=0,
        max=1000,
        soft_max=60,
        options=ONCE,
    )
    leave_out: EnumProperty(
        name="Leave Out", description="Parts that get no keys", items=PARTS, options=ONCE | {"ENUM_FLAG"}
    )
    leave_collection: StringProperty(
        name="Leave Out Bones", description="A bone collection whose bones get no keys", options=ONCE
    )
    footsteps: BoolProperty(
        name="Footsteps", description="Add a marker and contact keys for each foot's landing and leaving", options=ONCE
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
            value = getattr(destination, name)
            setattr(self, name, set(value) if isinstance(value, frozenset) else value)

    def pass_to(self, button: bpy.types.OperatorProperties) -> None:
        """Fill in the `BakeArguments` of a button in the sidebar."""
        button.replace = True
        if self.use_first_frame:
            button.first_frame = self.first_frame
        for name in _SHARED:
            setattr(button, name, getattr(self, name))


CLASSES = (KeySettings,)
