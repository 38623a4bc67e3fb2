"""Loops for games."""

import bpy

from ..scene.destination import BakeArguments
from ..scene.loop_settings import NAMES, LoopOptions
from .base import FootfallOperator, active_armature
from .walk import ConditionArguments


class FOOTFALL_OT_bake_loop(LoopOptions, ConditionArguments, BakeArguments, FootfallOperator):
    """Key one seamless stride at a steady velocity into a new action. With no velocity it is an idle"""

    bl_idname = "footfall.bake_loop"
    bl_label = "Bake Loop"

    def run(self, context: bpy.types.Context) -> str:
        import numpy as np

        from ..scene.loops import bake_loop

        armature, velocity = active_armature(context), np.array([self.forward, self.turn, self.sideways])
        looped = bake_loop(armature, velocity, self.frames, self.conditions(), self.destination(armature, "Loop"))
        for name in NAMES:
            setattr(armature.footfall_loop, name, getattr(self, name))
        self.warnings, baked = looped.warnings, looped.baked
        return f"Baked {baked.action.name}: frame {baked.last_frame} is frame {baked.first_frame} again."


class FOOTFALL_OT_bake_set(ConditionArguments, BakeArguments, FootfallOperator):
    """Key an idle, walks in eight directions, a run and turns, as loops with footstep markers on muted NLA tracks"""

    bl_idname = "footfall.bake_set"
    bl_label = "Bake Game Set"

    def run(self, context: bpy.types.Context) -> str:
        from dataclasses import replace

        from ..scene.loops import bake_set

        armature = active_armature(context)
        destination = replace(self.destination(armature, ""), name=self.action_name or armature.name)
        loops = bake_set(armature, self.conditions(), destination)
        self.warnings = tuple(dict.fromkeys(warning for looped in loops for warning in looped.warnings))
        return f"Baked {len(loops)} loops onto muted NLA tracks of {armature.name}."


CLASSES = (FOOTFALL_OT_bake_loop, FOOTFALL_OT_bake_set)
