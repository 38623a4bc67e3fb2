"""What Footfall adds to Blender."""

import atexit
from importlib import import_module
from types import ModuleType

import bpy

MODULES = (
    "scene.bone_map",
    "scene.destination",
    "scene.settings",
    "scene.step_settings",
    "scene.physics_settings",
    "operators.mannequin",
    "operators.walk",
    "operators.targets",
    "operators.bones",
    "operators.steps",
    "operators.libraries",
    "operators.solve",
    "operators.gaits",
    "panels.main",
    "panels.keys",
    "panels.bones",
    "panels.steps",
    "panels.libraries",
    "panels.physics",
    "panels.gaits",
)
"""In order of registration. Each has `CLASSES`, and may have `attach()` and `detach()` for whatever is no class."""


def _modules() -> list[ModuleType]:
    return [import_module(f".{name}", __package__) for name in MODULES]


def register() -> None:
    for module in _modules():
        for item in module.CLASSES:
            bpy.utils.register_class(item)
        if hasattr(module, "attach"):
            module.attach()
    if not bpy.app.binary_path:
        # Blender as a Python module can hang at exit while classes are still registered.
        atexit.register(unregister)


def unregister() -> None:
    atexit.unregister(unregister)
    for module in reversed(_modules()):
        if hasattr(module, "detach"):
            module.detach()
        for item in reversed(module.CLASSES):
            bpy.utils.unregister_class(item)
