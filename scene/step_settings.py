"""The Steps panel's settings, as `Scene.footfall_steps`."""

from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, PointerProperty


def method_property(default: str = "AUTO") -> Any:
    items = (
        ("AUTO", "Automatic", "For walks, runs, jumps, stairs, treadmills and in-place loops. A pivot is no step"),
        ("STEPPING", "Stepping", "For stepping on the spot (Boulic et al.). A pivot or a slide is a step"),
    )
    return EnumProperty(name="Method", items=items, default=default, options=set())


def threshold_property() -> Any:
    description = "For Stepping: the speed above which a foot swings, in body heights a second. 0 takes the derived one"
    return FloatProperty(
        name="Threshold", description=description, min=0, soft_max=0.3, precision=3, step=1, options=set()
    )


def footprints_property() -> Any:
    return BoolProperty(name="Footprints", description="Show numbered footprints", default=True, options=set())


def fill_property() -> Any:
    description = "Where the captures lack a speed or a turn, add the built-in cycle in their style"
    return BoolProperty(name="Fill with Built-in", description=description, default=True, options=set())


class StepSettings(bpy.types.PropertyGroup):
    __annotations__ = {
        "method": method_property(),
        "threshold": threshold_property(),
        "footprints": footprints_property(),
        "fill": fill_property(),
    }


CLASSES = (StepSettings,)


def attach() -> None:
    bpy.types.Scene.footfall_steps = PointerProperty(type=StepSettings)


def detach() -> None:
    del bpy.types.Scene.footfall_steps
