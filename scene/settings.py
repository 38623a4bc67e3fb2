"""The settings stored with each character, as `Object.footfall`."""

from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    CollectionProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from .bone_map import BoneMapSettings
from .destination import KeySettings
from .style_settings import StyleSettings

VERSION = 2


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


def strategy_property(**more: Any) -> Any:
    items = (
        ("AUTO", "Automatic", "Line of sight where the turn passes through it anyway, and else the shortest path"),
        ("LINE_OF_SIGHT", "Line of Sight", "Turn toward the target, step to it, and then take up its facing"),
        ("SHORTEST_PATH", "Shortest Path", "Turn straight to the target's facing while stepping to it"),
    )
    return EnumProperty(name="Short Moves", description="How to step to a near target", items=items, **more)


def facings_property(**more: Any) -> Any:
    description = "The facing at the start and at the end, as a turn about Z from facing -Y"
    return FloatVectorProperty(name="Facings", description=description, size=2, unit="ROTATION", step=500, **more)


class StopOptions:
    """A stop on the way to the target, as an argument and as a setting."""

    wait: FloatProperty(name="Wait (s)", description="Seconds to stay before going on", soft_min=0, options=set())
    frame: IntProperty(name="Arrive", description="The frame on which to be standing here; 0 for any", options=set())


class StopSettings(StopOptions, bpy.types.PropertyGroup):
    target: PointerProperty(name="Stop", description="An object to stop at, facing its -Y", type=bpy.types.Object)


class KeyedControls(bpy.types.PropertyGroup):
    """Keyed on an object of their own, since a bake replaces the character's action."""

    speed: FloatProperty(
        name="Speed (m/s)", description="Forward, or backward if negative", soft_min=-2, soft_max=6, step=5
    )
    sideways: FloatProperty(
        name="Sideways (m/s)", description="To the character's left; unused on a path", soft_min=-1, soft_max=1, step=5
    )
    facing: FloatProperty(
        name="Facing", description="The turn to the left of the first facing, or of the path", subtype="ANGLE", step=500
    )


class CharacterSettings(bpy.types.PropertyGroup):
    version: IntProperty(options={"HIDDEN"}, description="Format of these settings; 0 until the first bake")
    bones: PointerProperty(type=BoneMapSettings)
    goal: EnumProperty(
        name="Go",
        description="How to say where the character goes",
        items=(
            ("PATH", "Along a Path", "Follow a curve", "CURVE_BEZCURVE", 0),
            ("TARGET", "To a Target", "Find the way to a place and a facing", "EMPTY_SINGLE_ARROW", 1),
            ("FOOTPRINTS", "On Footprints", "Step on footprints that can be moved and retimed", "MOD_DYNAMICPAINT", 2),
            ("KEYS", "By Keys", "Follow a speed and a facing that are keyed on the timeline", "KEYFRAME", 3),
            ("LIVE", "By Keyboard", "Drive the character in the viewport, and record the take", "PLAY", 4),
        ),
        options=set(),
    )
    target: PointerProperty(
        name="Target", description="The object to go to, ending up facing its -Y", type=bpy.types.Object
    )
    stops: CollectionProperty(type=StopSettings)
    strategy: strategy_property(options=set())
    footprints: PointerProperty(name="Footprints", description="The footprints to step on", type=bpy.types.Collection)
    controls: PointerProperty(name="Controls", description="The object that holds the keys", type=bpy.types.Object)
    keyed: PointerProperty(type=KeyedControls)
    keep_to_path: BoolProperty(name="Along Path", description="Follow the path at the keyed speed", options=set())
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
    use_facings: BoolProperty(name="End Facings", description="Start and finish facing set ways", options=set())
    facings: facings_property(options=set())
    ground: PointerProperty(
        name="Ground", description="A mesh to walk on", type=bpy.types.Object, poll=lambda _, item: item.type == "MESH"
    )
    ground_collection: PointerProperty(
        name="Ground Collection", description="Meshes to walk on, if no single one is chosen", type=bpy.types.Collection
    )
    obstacles: PointerProperty(name="Obstacles", description="Meshes to walk round", type=bpy.types.Collection)
    style: PointerProperty(type=StyleSettings)

    def ground_name(self) -> str:
        ground = self.ground or self.ground_collection
        return ground.name if ground else ""

    def obstacles_name(self) -> str:
        return self.obstacles.name if self.obstacles else ""

    def remember_timing(self, speed: float, last_frame: int | None) -> None:
        if last_frame is None:
            self.timing, self.speed = "SPEED", speed
        else:
            self.timing, self.last_frame = "FRAME", last_frame


CLASSES = (StyleSettings, StopSettings, KeyedControls, CharacterSettings)


def attach() -> None:
    bpy.types.Object.footfall = PointerProperty(type=CharacterSettings, override={"LIBRARY_OVERRIDABLE"})


def detach() -> None:
    del bpy.types.Object.footfall
