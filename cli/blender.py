"""Blender, for a command."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..solvers.refusal import Refusal
from .quiet import quiet


@contextmanager
def blender() -> Iterator[None]:
    """Blender with Footfall registered, and silent."""
    with quiet():
        try:
            import bpy
        except ImportError as error:
            raise Refusal(f"Blender's module did not load ({error}): see Installing in the README.") from error
        from .. import register

        if not hasattr(bpy.types.Object, "footfall"):
            register()
        yield
