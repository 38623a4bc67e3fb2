"""What a solved gait becomes: a library, a report, and its model as URDF."""

from pathlib import Path
from typing import TYPE_CHECKING

import bpy
from bpy.props import BoolProperty, FloatProperty, StringProperty

from ..scene.destination import ONCE
from ..solvers.refusal import Refusal
from .base import FootfallOperator, active_armature

if TYPE_CHECKING:
    from ..solvers.solution import Solution


def _last_solution(armature: bpy.types.Object) -> "Solution":
    from ..scene.solving import LAST

    if armature.name not in LAST:
        raise Refusal(f"{armature.name} has not been solved since Blender started: solve a scenario first.")
    return LAST[armature.name]


def _title(armature: bpy.types.Object) -> str:
    action = armature.animation_data and armature.animation_data.action
    return action.name if action else armature.name


class _Writes:
    filepath: StringProperty(name="File", description="Empty for a new name beside the .blend", options=ONCE)
    overwrite: BoolProperty(name="Overwrite", description="Replace the file if it is there", options=ONCE)

    def target(self, name: str, suffix: str) -> Path:
        from ..formats.tables import check_new

        if self.filepath:
            path = Path(bpy.path.abspath(self.filepath)).expanduser()
            if path.suffix.lower() != suffix:
                raise Refusal(f"{path.name} does not end in {suffix}: correct the name.")
            check_new(path, self.overwrite)
            return path
        folder = Path(bpy.data.filepath).parent if bpy.data.filepath else Path(bpy.app.tempdir)
        stem, number = bpy.path.clean_name(name), 1
        while (path := folder / f"{stem}{f'-{number}' * (number > 1)}{suffix}").exists():
            number += 1
        return path


class FOOTFALL_OT_library_from_solve(_Writes, FootfallOperator):
    """Turn the last solved gait into this character's library, so that it follows any curve"""

    bl_idname = "footfall.library_from_solve"
    bl_label = "Use as Library"

    def run(self, context: bpy.types.Context) -> str:
        from ..formats.library import SUFFIX, dumps, loads
        from ..formats.tables import write_text
        from ..scene.bake import check_editable
        from ..scene.libraries import keep_copy, open_library
        from ..solvers.dynamics.style import library_of

        armature = active_armature(context)
        check_editable(armature)
        loop = _last_solution(armature).loop
        if loop is None:
            raise Refusal("The last solve has no steady stride: solve a scenario that repeats one, such as ddp-walk.")
        path = self.target(_title(armature), SUFFIX)
        text = dumps(library_of(loop, path.stem, open_library("").mixer))
        count = len(loads(text, path.name).cycles)
        write_text(path, text)
        keep_copy(open_library(str(path)))
        armature.footfall.library = str(path)
        return f"Wrote {path}, with {count} cycles. {armature.name} now walks its path in this gait."


class FOOTFALL_OT_gait_report(_Writes, FootfallOperator):
    """Write the last dynamics solve's angles, moments and ground forces, on the norms' bands, as a web page"""

    bl_idname = "footfall.gait_report"
    bl_label = "Gait Report"

    show: BoolProperty(name="Show", description="Open the page in the browser", options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..formats.gait_page import gait_page
        from ..formats.tables import write_text

        armature = active_armature(context)
        page = gait_page(_last_solution(armature).report, _title(armature))
        path = self.target(_title(armature), ".html")
        write_text(path, page)
        if self.show and not bpy.app.background:
            bpy.ops.wm.url_open(url=path.absolute().as_uri())
        return f"Wrote {path}."


class FOOTFALL_OT_export_urdf(_Writes, FootfallOperator):
    """Write the character's dynamics model, of 42 degrees of freedom, as URDF"""

    bl_idname = "footfall.export_urdf"
    bl_label = "Export URDF"

    mass: FloatProperty(name="Mass", description="In kilograms; 0 takes it from the height", options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        from ..formats.tables import write_text
        from ..formats.urdf import character_urdf
        from ..scene.conditions import out_of_edit_mode
        from ..scene.rigs import read_rig

        armature = active_armature(context)
        path = self.target(armature.name, ".urdf")
        with out_of_edit_mode():
            write_text(path, character_urdf(read_rig(armature).fit.body, self.mass))
        return f"Wrote {path}."


CLASSES = (FOOTFALL_OT_library_from_solve, FOOTFALL_OT_gait_report, FOOTFALL_OT_export_urdf)
