"""What Footfall adds to Blender."""

import atexit
import sys
from contextlib import ExitStack
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

import bpy

MODULES = (
    "scene.bone_map",
    "scene.destination",
    "scene.settings",
    "scene.trail_settings",
    "scene.loop_settings",
    "scene.live_settings",
    "scene.step_settings",
    "scene.physics_settings",
    "scene.physics_overlay",
    "scene.overrides",
    "operators.mannequin",
    "operators.walk",
    "operators.targets",
    "operators.footprints",
    "operators.live",
    "operators.crowds",
    "operators.bones",
    "operators.steps",
    "operators.libraries",
    "operators.loops",
    "operators.solve",
    "operators.check",
    "operators.gaits",
    "panels.main",
    "panels.style",
    "panels.directing",
    "panels.live",
    "panels.keys",
    "panels.loops",
    "panels.bones",
    "panels.crowds",
    "panels.physics",
    "panels.gaits",
    "panels.steps",
    "panels.libraries",
)
"""In order of registration. Each has `CLASSES`, and may have `attach()` and `detach()` for whatever is no class."""

_UNDO = ExitStack()


def _modules() -> list[ModuleType]:
    return [import_module(f".{name}", __package__) for name in MODULES]


def _command(arguments: list[str]) -> int:
    """`blender -c footfall`."""
    from .cli import main

    return main(arguments)


def _check_installation() -> None:
    """A zip of the bare source installs too, and would fail only at the first bake."""
    if find_spec("scipy") is None:
        python = f"{sys.version_info.major}.{sys.version_info.minor}"
        raise RuntimeError(
            f"This copy of Footfall has no SciPy for Python {python} on this platform: install the zip for your "
            f"platform, or build one with `python tools/run.py build --python {python}`."
        )


def _forget() -> None:
    for name in [name for name in bpy.app.driver_namespace if str(name).startswith("footfall")]:
        del bpy.app.driver_namespace[name]


def _make_overridable(group: type) -> None:
    """Without this flag, a linked character's settings are greyed out in its override, and are not saved."""
    for base in group.__mro__:
        for declared in getattr(base, "__annotations__", {}).values():
            if hasattr(declared, "keywords"):
                inserts = {"USE_INSERTION"} if declared.function is bpy.props.CollectionProperty else set()
                declared.keywords.setdefault("override", {"LIBRARY_OVERRIDABLE"} | inserts)


def _cancel_running() -> None:
    """Blender drops a modal operator without a word when its class goes, which would leave a solver running."""
    for window in bpy.context.window_manager.windows:
        for operator in list(window.modal_operators):
            if hasattr(operator, "cancel") and operator.bl_idname.startswith("FOOTFALL_OT_"):
                with bpy.context.temp_override(window=window):
                    operator.cancel(bpy.context)


def register() -> None:
    """All or nothing, so that enabling can be tried again after a failure."""
    _check_installation()
    with ExitStack() as undo:
        undo.callback(_forget)
        for module in _modules():
            for item in module.CLASSES:
                if issubclass(item, bpy.types.PropertyGroup):
                    _make_overridable(item)
                bpy.utils.register_class(item)
                undo.callback(bpy.utils.unregister_class, item)
            if hasattr(module, "attach"):
                module.attach()
            if hasattr(module, "detach"):
                undo.callback(module.detach)
        undo.callback(bpy.utils.unregister_cli_command, bpy.utils.register_cli_command("footfall", _command))
        if not bpy.app.background:
            undo.callback(_cancel_running)
        if not bpy.app.binary_path:
            # Blender as a Python module can hang at exit while classes are still registered.
            atexit.register(unregister)
        _UNDO.push(undo.pop_all())


def unregister() -> None:
    atexit.unregister(unregister)
    _UNDO.close()
