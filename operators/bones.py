"""Find a character's bones, and save and load the map."""

from pathlib import Path

import bpy
from bpy.props import BoolProperty, StringProperty

from ..scene.bone_map import ensure_map, search_map, store_map
from ..solvers.body.skeleton import ROLES
from ..solvers.refusal import Refusal
from .base import FootfallOperator, active_armature


def _editable_armature(context: bpy.types.Context) -> bpy.types.Object:
    armature = active_armature(context)
    if not armature.is_editable:
        raise Refusal(f"'{armature.name}' is linked from another file: make a library override of it first.")
    # Bones that were changed in Edit Mode reach the armature only when asked to.
    armature.update_from_editmode()
    return armature


class FOOTFALL_OT_map_bones(FootfallOperator):
    """Find the hips, legs, arms and head of the active character, replacing its bone map"""

    bl_idname = "footfall.map_bones"
    bl_label = "Find Bones"

    use_presets: BoolProperty(name="Use Presets", default=True, description="Try the saved presets first")

    def run(self, context: bpy.types.Context) -> str:
        from ..scene.skeleton import read_skeleton
        from ..solvers.mapping import find_bones

        armature = _editable_armature(context)
        bones = (search_map if self.use_presets else find_bones)(read_skeleton(armature))
        store_map(armature, bones, automatic=True)
        return f"Found {len(bones)} of {len(ROLES)} bones in '{armature.name}'."


class FOOTFALL_OT_save_bone_preset(FootfallOperator):
    """Save the bone map, to be used for every rig that has these bones"""

    bl_idname = "footfall.save_bone_preset"
    bl_label = "Save Bone Preset"
    bl_options = {"REGISTER"}

    name: StringProperty(name="Name")
    overwrite: BoolProperty(name="Overwrite", description="Replace a preset of this name", options={"SKIP_SAVE"})

    def invoke(self, context: bpy.types.Context, event: bpy.types.Event) -> set[str]:
        return context.window_manager.invoke_props_dialog(self)

    def run(self, context: bpy.types.Context) -> str:
        from ..formats.bone_preset import write_preset
        from ..scene.bone_presets import preset_path

        bones = ensure_map(active_armature(context))
        path = preset_path(self.name)
        write_preset(path, bones, self.overwrite)
        return f"Saved the bone preset to '{path}'."


class FOOTFALL_OT_load_bone_preset(FootfallOperator):
    """Replace the active character's bone map with a saved one"""

    bl_idname = "footfall.load_bone_preset"
    bl_label = "Load Bone Preset"

    name: StringProperty(name="Name", description="A saved preset", options={"SKIP_SAVE"})
    filepath: StringProperty(
        name="File", description="A preset file, instead of a name", subtype="FILE_PATH", options={"SKIP_SAVE"}
    )

    def run(self, context: bpy.types.Context) -> str:
        from ..formats.bone_preset import read_preset
        from ..scene.bone_presets import preset_path
        from ..scene.skeleton import read_skeleton
        from ..solvers.mapping import check_map

        armature = _editable_armature(context)
        path = Path(bpy.path.abspath(self.filepath)) if self.filepath else preset_path(self.name)
        bones = read_preset(path)
        check_map(read_skeleton(armature), bones)
        store_map(armature, bones, automatic=False)
        return f"Loaded the bone preset '{path.stem}'."


CLASSES = (FOOTFALL_OT_map_bones, FOOTFALL_OT_save_bone_preset, FOOTFALL_OT_load_bone_preset)
