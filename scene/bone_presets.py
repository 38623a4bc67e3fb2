"""The folder of the user's saved bone maps."""

from pathlib import Path

import bpy

from ..formats.bone_preset import file_name, read_preset
from ..solvers.body.skeleton import BoneMap, Skeleton
from ..solvers.mapping import check_map
from ..solvers.refusal import Refusal


def preset_folder() -> Path:
    """Where presets are kept. It does not exist until one is saved."""
    try:
        return Path(bpy.utils.extension_path_user(__package__.rpartition(".")[0], path="bone_presets"))
    except ValueError:  # Installed by pip, not as an extension.
        return Path(bpy.utils.user_resource("CONFIG", path="footfall")) / "bone_presets"


def saved_presets() -> list[Path]:
    return sorted(preset_folder().glob("*.json"), key=lambda path: path.name.casefold())


def preset_path(name: str) -> Path:
    """The file that holds, or would hold, the preset `name`."""
    return next((path for path in saved_presets() if path.stem == name), None) or preset_folder() / file_name(name)


def fitting_preset(skeleton: Skeleton) -> BoneMap | None:
    """Of the saved presets that fit the rig, the one that fills most roles; among those, the newest."""
    fitting = []
    for path in saved_presets():
        try:
            bones = read_preset(path)
            check_map(skeleton, bones)
        except Refusal:  # A damaged preset, or one for another rig, must not stop this one from walking.
            continue
        fitting.append((len(bones), path.stat().st_mtime_ns, bones))
    return max(fitting, key=lambda item: item[:2])[2] if fitting else None
