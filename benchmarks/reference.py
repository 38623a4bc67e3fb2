"""The reference data beside the repository, and its referee, which measures a rig without our code."""

import importlib.util
from pathlib import Path
from types import ModuleType

SHARED = Path(__file__).resolve().parents[2] / "shared"


def load_referee() -> ModuleType:
    spec = importlib.util.spec_from_file_location("referee", SHARED / "tools/referee.py")
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
