import importlib.util
from pathlib import Path

import pytest
from hypothesis import settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The path of a file of the reference data, which is read in place; skips where it is absent."""

    def path(relative):
        if not (SHARED / relative).exists():
            pytest.skip(f"needs ../shared/{relative}, which is not part of the repository")
        return SHARED / relative

    return path


@pytest.fixture(scope="session")
def referee(shared):
    spec = importlib.util.spec_from_file_location("referee", shared("tools/referee.py"))
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture(scope="session")
def blender():
    import bpy

    import footfall

    footfall.register()
    return bpy


@pytest.fixture
def bpy(blender):
    """Blender with Footfall registered and an empty scene."""
    blender.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    return blender
