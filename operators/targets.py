"""Walking to targets."""

from typing import TYPE_CHECKING

import bpy
from bpy.props import BoolProperty, CollectionProperty, IntProperty, StringProperty

from ..scene.destination import ONCE, BakeArguments
from ..scene.settings import StopOptions, speed_property, strategy_property
from ..solvers.refusal import Refusal
from .base import FootfallOperator, active_armature
from .walk import ConditionArguments, obstacles_property, summary

if TYPE_CHECKING:
    from ..scene.touring import TourOptions


class StopArgument(StopOptions, bpy.types.PropertyGroup):
    """Its `name` is the object's."""


class TourArguments(ConditionArguments):
    target: StringProperty(name="Target", description="The name of the object to go to", default="Empty", options=ONCE)
    speed: speed_property(options=ONCE)
    obstacles: obstacles_property()
    last_frame: IntProperty(name="Last Frame", description="If not 0, the frame on which to finish", options=ONCE)
    stops: CollectionProperty(type=StopArgument, options=ONCE | {"HIDDEN"})
    strategy: strategy_property(options=ONCE)

    def tour(self) -> "TourOptions":
        from ..scene.touring import TourOptions, Visit

        visits = [Visit(stop.name, stop.wait, stop.frame or None) for stop in self.stops]
        return TourOptions((*visits, Visit(self.target, 0.0, self.last_frame or None)), self.speed, self.strategy)


class FOOTFALL_OT_walk_to(TourArguments, BakeArguments, FootfallOperator):
    """Key the character going from where it stands to a target, and facing the target's -Y, into a new action"""

    bl_idname = "footfall.walk_to"
    bl_label = "Walk to Target"

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.touring import walk_to

        armature, conditions = active_armature(context), self.conditions(self.obstacles)
        return summary(self, walk_to(armature, self.tour(), conditions, self.destination(armature, "Walk")))


class FOOTFALL_OT_route_to_curve(TourArguments, FootfallOperator):
    """Turn the route to the target into a curve that can be edited, and make that the character's path"""

    bl_idname = "footfall.route_to_curve"
    bl_label = "Route to Curve"

    first_frame: IntProperty(name="First Frame", description="The frame on which the route starts", options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.touring import route_to_curve

        first = self.first_frame if self.properties.is_property_set("first_frame") else context.scene.frame_start
        curve = route_to_curve(active_armature(context), self.tour(), self.conditions(self.obstacles), first)
        return f"Added {curve.name}."


class FOOTFALL_OT_add_target(FootfallOperator):
    """Add an arrow on the floor for the character to go to"""

    bl_idname = "footfall.add_target"
    bl_label = "Add Target"

    as_stop: BoolProperty(name="On the Way", description="Add it as a stop before the target", options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.touring import add_target

        return f"Added {add_target(active_armature(context), self.as_stop).name}."


class FOOTFALL_OT_remove_stop(FootfallOperator):
    """Take this stop out of the tour. Its object stays in the scene"""

    bl_idname = "footfall.remove_stop"
    bl_label = "Remove Stop"

    index: IntProperty(name="Stop", description="Counted from 0", options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        stops = active_armature(context).footfall.stops
        if not 0 <= self.index < len(stops):
            raise Refusal(f"There is no stop {self.index}: choose one of the {len(stops)} in the list.")
        stops.remove(self.index)
        return "Removed the stop."


CLASSES = (
    StopArgument,
    FOOTFALL_OT_walk_to,
    FOOTFALL_OT_route_to_curve,
    FOOTFALL_OT_add_target,
    FOOTFALL_OT_remove_stop,
)
