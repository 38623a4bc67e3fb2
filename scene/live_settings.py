"""Settings for driving, stored with each character as `Object.footfall_live`, and the scene's for crowds."""

from typing import Any

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from .destination import ONCE

VERSION = 1


def run_speed_property(**more: Any) -> Any:
    description = "Metres a second while running. 0 is an easy run for this character"
    return FloatProperty(name="Run Speed", description=description, soft_min=0, soft_max=8, step=5, **more)


def take_property(**more: Any) -> Any:
    description = 'Moves and the seconds for which they are held, such as "forward 2, forward+left 1.5, wait 1"'
    return StringProperty(name="Take", description=description, **more)


def follow_property(**more: Any) -> Any:
    description = "Move the view with the character while driving"
    return BoolProperty(name="View Follows", description=description, default=True, **more)


class LiveSettings(bpy.types.PropertyGroup):
    version: IntProperty(options={"HIDDEN"}, description="Format of the take; 0 until the first")
    take: take_property(options=set())
    run_speed: run_speed_property(min=0, options=set())
    follow: follow_property(options=set())


class CrowdArguments:
    """The properties that the crowd's operator and the sidebar's settings both have."""

    spacing: FloatProperty(
        name="Spacing (m)",
        description="The least distance from one character's hips to another's. 0 suits their builds",
        soft_min=0,
        soft_max=2,
        options=ONCE,
    )
    side_stepping: FloatProperty(
        name="Side-Stepping",
        description="How to get round another: 0 by turning, 1 by stepping sideways with the facing kept",
        default=0.4,
        min=0,
        max=1,
        subtype="FACTOR",
        options=ONCE,
    )
    stagger: BoolProperty(
        name="Out of Step",
        description="Start each character up to a stride later, and vary the natural paces by a few percent",
        default=True,
        options=ONCE,
    )
    seed: IntProperty(name="Seed", description="Chooses one way of being out of step", min=0, options=ONCE)


CROWD_OPTIONS = tuple(CrowdArguments.__annotations__)


class CrowdSettings(CrowdArguments, bpy.types.PropertyGroup):
    target: PointerProperty(
        name="All Go To", description="An object to gather at, in place of each one's own goal", type=bpy.types.Object
    )


CLASSES = (LiveSettings, CrowdSettings)


def attach() -> None:
    bpy.types.Object.footfall_live = PointerProperty(type=LiveSettings, override={"LIBRARY_OVERRIDABLE"})
    bpy.types.Scene.footfall_crowd = PointerProperty(type=CrowdSettings)


def detach() -> None:
    del bpy.types.Object.footfall_live, bpy.types.Scene.footfall_crowd
