"""Enabling and disabling, each in a Blender of its own."""

import json
import subprocess
import sys

import pytest

PROBE = """
import json, os, sys
import bpy

def state():
    kinds = {name: getattr(bpy.types, name) for name in dir(bpy.types)}
    owners = [kind for kind in kinds.values() if isinstance(kind, type) and hasattr(kind, "bl_rna")]
    lists = {name: value for name in dir(bpy.app.handlers) if type(value := getattr(bpy.app.handlers, name)) is list}
    keys = bpy.context.window_manager.keyconfigs.addon
    return {
        *(f"type {name}" for name in kinds),
        *(f"operator {name}" for name in dir(bpy.ops.footfall)),
        *(f"group {kind.__name__}" for kind in bpy.types.PropertyGroup.__subclasses__() if kind.is_registered),
        *(f"property {kind.__name__}.{p.identifier}" for kind in owners for p in kind.bl_rna.properties),
        *(f"menu {name} {entry.__module__}.{entry.__name__}" for name, kind in kinds.items()
          for entry in getattr(getattr(kind, "draw", None), "_draw_funcs", ()) if "footfall" in entry.__module__),
        *(f"handler {name} {handler}" for name, handlers in lists.items() for handler in handlers),
        *(f"key {item.idname}" for keymap in (keys.keymaps if keys else ()) for item in keymap.keymap_items),
        *(f"driver {name}" for name in bpy.app.driver_namespace),
    }

def data():
    return sorted(item.name for item in bpy.data.user_map())

before, blocks, seen = state(), data(), {}
# Blender as a module has loaded NumPy already, which the program has not.
numpy, sys.modules["numpy"] = sys.modules.get("numpy"), None
import footfall
footfall.register()
sys.modules["numpy"] = numpy
seen["loaded"] = [name for name in ("scipy", "casadi", "c3d") if name in sys.modules]
seen["added"], seen["same data"] = sorted(state() - before), data() == blocks
bpy.app.driver_namespace["footfall_inputs"] = []
footfall.unregister()
seen["left"] = sorted(state() ^ before)

from footfall import registration
last = sys.modules["footfall." + registration.MODULES[-1]]
classes, last.CLASSES = last.CLASSES, (*last.CLASSES, type("Nameless", (bpy.types.Operator,), {}))
try:
    footfall.register()
except Exception:
    seen["left by a failure"] = sorted(state() ^ before)
last.CLASSES = classes
footfall.register()
seen["added again"] = sorted(state() - before)
footfall.unregister()

sys.modules["scipy"] = None
try:
    footfall.register()
except RuntimeError as error:
    seen["without SciPy"] = str(error)
with open(sys.argv[1], "w") as file:
    json.dump(seen, file)
os._exit(0)
"""


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    path = tmp_path_factory.mktemp("registration") / "seen.json"
    guard = "import os, sys; sys.excepthook = lambda *error: (sys.__excepthook__(*error), os._exit(1))"
    done = subprocess.run([sys.executable, "-c", guard + PROBE, path], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return json.loads(path.read_text())


def test_enabling_loads_no_numerical_library_and_touches_no_data(seen):
    assert seen["loaded"] == [] and seen["same data"]


def test_disabling_leaves_nothing_behind(seen):
    assert {"operator walk_path", "property Object.footfall", "type FOOTFALL_PT_main"} <= set(seen["added"])
    assert seen["left"] == []


def test_a_failure_leaves_nothing_and_enabling_works_afterwards(seen):
    assert seen["left by a failure"] == []
    assert seen["added again"] == seen["added"]


def test_a_zip_for_another_python_says_how_to_build_the_right_one(seen):
    assert f"build --python 3.{sys.version_info.minor}" in seen["without SciPy"]
