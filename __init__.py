"""Footfall: natural locomotion with planted feet for any rigged humanoid.

Importing this package does not import ``bpy``, so the solvers also run outside Blender.
"""


def register() -> None:
    """Add the operators, the sidebar and the command to Blender."""
    from . import registration

    registration.register()


def unregister() -> None:
    """Take out everything that `register` added."""
    from . import registration

    registration.unregister()
