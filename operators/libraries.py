"""Locking feet, and building and showing libraries."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, StringProperty

from ..scene.destination import ONCE
from ..scene.step_settings import fill_property
from ..solvers.refusal import Refusal
from .base import FootfallOperator, active_armature, find_armature


class FOOTFALL_OT_lock_feet(FootfallOperator):
    """Take the slide out of the active action's feet, into a new action. Corrected marks are obeyed"""

    bl_idname = "footfall.lock_feet"
    bl_label = "Lock Feet"

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.conditions import out_of_edit_mode
        from ..scene.locking import lock_feet

        with out_of_edit_mode():
            locked = lock_feet(active_armature(context))
        moved = f"{100 * locked.furthest:.1f} cm"
        return f"Made {locked.action.name}: {locked.stances} stances locked, and no foot moved more than {moved}."


class _LibraryOperator(FootfallOperator):
    def build(self, context: bpy.types.Context, clips: list, folder: Path, name: str) -> str:
        from ..formats.library import SUFFIX
        from ..scene.library_building import write_library

        path = Path(bpy.path.abspath(self.output)) if self.output else folder / f"{bpy.path.clean_name(name)}{SUFFIX}"
        number = 1
        while not self.output and path.exists():
            number += 1
            path = folder / f"{bpy.path.clean_name(name)}-{number}{SUFFIX}"
        character, window = find_armature(context), context.window_manager
        window.progress_begin(0, len(clips))
        try:
            report = write_library(
                clips, path, self.fill, self.overwrite, lambda done, *_: window.progress_update(done)
            )
        finally:
            window.progress_end()
        if character and character.is_editable:
            character.footfall.library = str(path)
        self.warnings = tuple(f"L{warning[1:]}" for warning in report["warnings"])
        return report["message"]


class _LibraryArguments:
    output: StringProperty(name="Library", description="The file to write. Empty for a new name", options=ONCE)
    fill: fill_property()
    overwrite: BoolProperty(name="Overwrite", description="Replace the file if it is there", options=ONCE)


class FOOTFALL_OT_library_from_folder(_LibraryArguments, _LibraryOperator):
    """Build a library from a folder of captures, save it there, and give it to the active character"""

    bl_idname = "footfall.library_from_folder"
    bl_label = "Library from Folder"

    directory: StringProperty(name="Captures", subtype="DIR_PATH")

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.library_building import file_clips
        from ..scene.steps import folder_captures

        if not self.directory:
            raise Refusal("No folder was given: choose the one that holds the captures.")
        folder = Path(bpy.path.abspath(self.directory))
        return self.build(context, file_clips(folder_captures(folder)), folder, folder.name)


class FOOTFALL_OT_library_from_actions(_LibraryArguments, _LibraryOperator):
    """Build a library from the selected armatures' actions, save it beside this file, and give it to the active one"""

    bl_idname = "footfall.library_from_actions"
    bl_label = "Library from Actions"

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.conditions import out_of_edit_mode
        from ..scene.library_building import action_clips

        active = active_armature(context)
        others = [item for item in context.view_layer.objects.selected if item.type == "ARMATURE" and item != active]
        with out_of_edit_mode():
            if not (clips := action_clips([active, *others])):
                raise Refusal(f"No action moves the bones of {active.name}: import a capture, or select its armature.")
            # The .blend keeps a copy of any library that it bakes with, so a temporary file loses nothing.
            folder = Path(bpy.data.filepath).parent if bpy.data.filepath else Path(bpy.app.tempdir)
            return self.build(context, clips, folder, clips[0].name if len(clips) == 1 else active.name)


class FOOTFALL_OT_show_control_space(FootfallOperator):
    """Show the character's library as points and tetrahedra at the 3D cursor, with its action's trace through them"""

    bl_idname = "footfall.show_control_space"
    bl_label = "Show Control Space"

    hide: BoolProperty(name="Hide", description="Remove it again", options=ONCE)

    def run(self, context: bpy.types.Context) -> str:
        import numpy as np

        from ..scene.conditions import out_of_edit_mode
        from ..scene.control_space import hide_control_space, show_control_space
        from ..scene.libraries import open_library
        from ..scene.reading import read_motion
        from ..scene.units import metres_per_unit

        if self.hide:
            return "Removed the control space." if hide_control_space() else "No control space was showing."
        armature = active_armature(context)
        mixer = open_library(armature.footfall.library).mixer
        with out_of_edit_mode():
            motion = read_motion(armature) if armature.animation_data and armature.animation_data.action else None
            show_control_space(mixer, motion, np.array(context.scene.cursor.location) * metres_per_unit(context.scene))
        return f"{mixer.library.name} has {len(mixer.library.cycles)} cycles."


CLASSES = (
    FOOTFALL_OT_lock_feet,
    FOOTFALL_OT_library_from_folder,
    FOOTFALL_OT_library_from_actions,
    FOOTFALL_OT_show_control_space,
)
