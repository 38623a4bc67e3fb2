"""What Footfall adds to Blender."""

import bpy

CLASSES: tuple[type, ...] = ()


def register() -> None:
    for item in CLASSES:
        bpy.utils.register_class(item)


def unregister() -> None:
    for item in reversed(CLASSES):
        bpy.utils.unregister_class(item)
