"""What install_check.py does inside Blender: `install ZIP` in one process, then `use ZIP` in the next."""

import os
import sys
import traceback
from importlib.util import find_spec
from pathlib import Path

import bpy

MODULE = "bl_ext.user_default.footfall"
BUNDLED = ("scipy", "casadi", "c3d")


def install(archive: str) -> None:
    assert not any(map(find_spec, (*BUNDLED, "footfall"))), "this Python must lack Footfall and what it bundles"
    bpy.ops.extensions.package_install_files(filepath=archive, repo="user_default", enable_on_install=True)
    assert hasattr(bpy.types.Object, "footfall"), "installing did not enable it"
    bpy.ops.wm.save_userpref()


def travel() -> float:
    """How far the active character's left foot gets."""
    scene, rig, places = bpy.context.scene, bpy.context.object, []
    for frame in rig.animation_data.action.frame_range:
        scene.frame_set(int(frame))
        places.append(rig.matrix_world @ rig.pose.bones["foot.L"].head)
    return (places[1] - places[0]).length


def use(archive: str) -> None:
    if MODULE not in sys.modules:  # Blender as a module starts without the user's preferences.
        bpy.ops.preferences.addon_enable(module=MODULE)
    assert not set(BUNDLED) & set(sys.modules), "enabling loaded a bundled library"
    user = Path(os.environ["BLENDER_USER_RESOURCES"])
    for name in BUNDLED:
        spec = find_spec(name)
        assert spec and Path(str(spec.origin)).is_relative_to(user), f"{name} does not come from the zip"
    bpy.ops.wm.read_homefile(use_empty=True)
    bpy.ops.footfall.add_mannequin()
    bpy.ops.footfall.add_path()
    assert bpy.ops.footfall.walk_path(path=bpy.context.object.footfall.path.name) == {"FINISHED"}
    assert travel() > 2, "the walk goes nowhere"
    walk = bpy.context.object.animation_data.action
    assert bpy.ops.footfall.solve(scenario="zmp-level") == {"FINISHED"}
    assert bpy.context.object.animation_data.action != walk and travel() > 0.3, "the solve goes nowhere"
    assert "casadi" not in sys.modules, "the solve ran inside Blender"
    bpy.ops.preferences.addon_disable(module=MODULE)
    assert not dir(bpy.ops.footfall) and not hasattr(bpy.types.Object, "footfall"), "disabling left parts behind"
    assert not any(user.glob("extensions/.local/**/scipy/__init__.py")), "disabling left the wheels behind"


if __name__ == "__main__":
    status = 0
    try:
        {"install": install, "use": use}[sys.argv[-2]](sys.argv[-1])
    except Exception:
        traceback.print_exc()
        status = 1
    sys.stdout.flush()
    # Blender as a module can hang in its own shutdown.
    os._exit(status)
