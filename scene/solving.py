"""Solving a scenario for a character, and baking the answer. The scene is not changed until there is one."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..formats.scenarios import preset_names, read_scenario
from ..solvers.arrays import Array
from ..solvers.body import rotations as rot
from ..solvers.refusal import Refusal
from ..solvers.scenario import Scenario
from ..solvers.solution import Solution, Task
from . import props
from .bake import Baked, Destination, bake, check_editable
from .conditions import out_of_edit_mode
from .curves import find_object
from .gaits import phase_inputs, rig_for
from .libraries import open_library
from .physics_record import clear_markers
from .physics_settings import show_scenario
from .placing import Placing
from .sampling import scene_rate
from .solver_process import SolverProcess
from .staging import stage
from .starting import start_of

_VECTORS = ("ground_force", "outside_force", "outside_moment")
_WARM: dict[tuple[str, str], dict[str, Array]] = {}
"""By armature and scenario: where the next solve starts."""
LAST: dict[str, Solution] = {}
"""By armature: its last solution since Blender started, in the optimiser's world."""


@dataclass(frozen=True)
class SolveOptions:
    """`solve`'s arguments."""

    scenario: str
    values: Mapping[str, Any] = field(default_factory=dict)
    """Keys that overrule the scenario's."""
    prop: str = ""
    destination: Destination | None = None
    """Without one, or its name, the action is named for the scenario."""
    seconds: float = 120.0
    warm: bool = True


@dataclass(frozen=True)
class Solved:
    scenario: Scenario
    solution: Solution
    baked: Baked
    placing: Placing
    warnings: tuple[str, ...]

    @property
    def report(self) -> dict[str, Any]:
        """The solution's, with its points and forces where the character is in the scene, in metres."""
        report, placing = self.solution.report, self.placing
        points = {name: placing.points(report[name]) for name in ("com", "zmp")}
        return report | points | {name: report[name] @ placing.turn.T for name in _VECTORS if name in report}


def open_scenario(source: str) -> Scenario:
    """A preset, or a file whose path may be relative to the .blend."""
    return read_scenario(source if source in preset_names() else Path(bpy.path.abspath(source)))


class Solving:
    """A solve under way. It holds names and no Blender data, since the user may undo or delete meanwhile."""

    def __init__(self, armature: bpy.types.Object, options: SolveOptions) -> None:
        if not 1 <= options.seconds <= 3600:
            raise Refusal("The time limit must be from 1 to 3600 seconds: correct it.")
        self.scenario = open_scenario(options.scenario).changed(options.values)
        self.armature, self.options = armature.name, options
        prop = self._checked_prop(armature)
        with out_of_edit_mode():
            fit, poses = rig_for(armature, self.scenario).fit, phase_inputs(armature, self.scenario)
        warm = _WARM.get((armature.name, options.scenario), {}) if options.warm else {}
        size = props.prop_size(prop, Placing.of(fit)) if prop else None
        rate, library = scene_rate(bpy.context.scene), open_library("").mixer.library
        self.task = Task(self.scenario, fit.body, rate, warm, size, options.seconds, library, poses)
        self.process = SolverProcess(self.task, bpy.app.tempdir or None)

    def _checked_prop(self, armature: bpy.types.Object) -> bpy.types.Object | None:
        check_editable(armature)
        prop = find_object(self.options.prop, "object to handle") if self.options.prop else None
        if prop:
            props.check_prop(prop, armature)
        return prop

    def finish(self, solution: Solution) -> Solved:
        scene, options = bpy.context.scene, self.options
        armature = find_object(self.armature, "armature")
        prop = self._checked_prop(armature)
        destination = options.destination or Destination("", scene.frame_start)
        destination = replace(destination, name=destination.name or f"{armature.name} {self.scenario.name}")
        with out_of_edit_mode():
            rig = rig_for(armature, self.scenario)
            body, start = rig.fit.body, start_of(rig, destination)
            placing = Placing(rot.about(rot.Z, start.heading), start.place)
            same = np.allclose(body.offsets, self.task.body.offsets, atol=1e-4 * body.size)
            if not same or scene_rate(scene) != self.task.rate:
                raise Refusal(f"{armature.name} or the frame rate changed during the solve: solve again.")
            if destination.blend_in or destination.nla:
                placing = placing.under(solution.motion)
            motion = placing.motion(solution.motion)
            baked = bake(rig, motion, destination, placing.route(solution.motion), solution.cyclic)
        stage(armature, self.scenario, solution, placing, destination, baked.action, prop)
        clear_markers(armature)
        _WARM[self.armature, options.scenario], LAST[self.armature] = solution.warm, solution
        show_scenario(armature.footfall_physics, options.scenario, self.scenario, prop)
        unused = (
            (f"{self.scenario.name} handles no object, so {prop.name} stays.",) if prop and not solution.prop else ()
        )
        return Solved(self.scenario, solution, baked, placing, solution.warnings + baked.warnings + unused)


def solve(armature: bpy.types.Object, options: SolveOptions) -> Solved:
    """Blocks until the answer is baked."""
    solving = Solving(armature, options)
    return solving.finish(solving.process.wait())
