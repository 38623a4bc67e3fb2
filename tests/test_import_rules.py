"""The layers of the package, and what Blender's extension platform forbids."""

import ast
import subprocess
import sys
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))

NUMERIC = {"numpy", "scipy", "casadi"}
BLENDER = {"bpy", "bpy_extras", "bmesh", "mathutils", "addon_utils", "gpu", "gpu_extras", "blf"}
DATA = NUMERIC | {"solvers", "formats", "presets", "c3d"}
INTERFACE = DATA | BLENDER | {"scene", "operators", "panels"}
MAY_IMPORT = {
    # The presets are data and import nothing of ours, so any layer may read them.
    "solvers": NUMERIC | {"solvers", "presets"},
    "formats": DATA,
    "presets": {"presets"},
    "scene": DATA | BLENDER | {"scene"},
    "operators": INTERFACE,
    "panels": INTERFACE,
    "cli": INTERFACE | {"cli", "registration", "register", "unregister"},
    "": INTERFACE | {"cli", "registration"},
}
THREADS = {"threading", "_thread", "concurrent", "multiprocessing"}

FOLDERS = [path.parent for path in ROOT.glob("*/__init__.py") if path.parent.name != "tests"]
SHIPPED = sorted(
    path.relative_to(ROOT) for path in (*ROOT.glob("*.py"), *(p for folder in FOLDERS for p in folder.rglob("*.py")))
)


def imported(node, path):
    """The libraries and the package's own layers that a statement names."""
    if isinstance(node, ast.Import):
        return [alias.name.split(".")[0] for alias in node.names]
    if not isinstance(node, ast.ImportFrom):
        return []
    if not node.level:
        return [node.module.split(".")[0]]
    module = resolve_name("." * node.level + (node.module or ""), ".".join(("footfall", *path.parent.parts)))
    return [f"{module}.{alias.name}".split(".")[1] for alias in node.names]


def breaches(source, path):
    allowed = MAY_IMPORT[path.parts[0] if path.parent.parts else ""] | (sys.stdlib_module_names - THREADS)
    for node in ast.walk(ast.parse(source)):
        yield from (f"{path}:{node.lineno} imports {name}" for name in imported(node, path) if name not in allowed)
        if isinstance(node, ast.Name | ast.Attribute) and ast.unparse(node) in ("eval", "exec", "sys.path"):
            yield f"{path}:{node.lineno} uses {ast.unparse(node)}"
        if isinstance(node, ast.ImportFrom) and node.module == "sys" and "path" in (a.name for a in node.names):
            yield f"{path}:{node.lineno} uses sys.path"


def test_shipped_code_keeps_to_its_layer_and_to_the_platforms_rules():
    assert Path("solvers/body/humanoid.py") in SHIPPED
    assert [breach for path in SHIPPED for breach in breaches((ROOT / path).read_text(encoding="utf-8"), path)] == []


@pytest.mark.parametrize(
    ("path", "source"),
    [
        ("solvers/body/a.py", "def f():\n import bpy"),
        ("solvers/body/a.py", "from ...formats.library import load"),
        ("formats/a.py", "from .. import scene"),
        ("scene/a.py", "from ..operators import base"),
        ("panels/a.py", "from ..cli import main"),
        ("cli/a.py", "from footfall.scene import files"),
        ("scene/a.py", "import pinocchio"),
        ("scene/a.py", "from threading import Thread"),
        ("scene/a.py", "sys.path.append('.')"),
        ("scene/a.py", "from sys import path"),
        ("a.py", "eval('1')"),
    ],
)
def test_a_breach_is_noticed(path, source):
    assert len(list(breaches(source, Path(path)))) == 1


def test_the_package_and_its_mathematics_load_without_blender():
    pure = [path for path in SHIPPED if path.parts[0] in ("solvers", "formats") and path.stem != "__main__"]
    modules = ["footfall", *(".".join(("footfall", *path.with_suffix("").parts)) for path in pure)]
    code = f"import sys; sys.modules['bpy'] = None; import {', '.join(modules)}"
    subprocess.run([sys.executable, "-c", code], check=True, timeout=120)


def test_pip_installs_every_package():
    packages = {".".join(("footfall", *path.parent.parts)) for path in SHIPPED}
    assert set(PROJECT["tool"]["setuptools"]["packages"]) == packages


def test_the_extension_and_the_package_have_one_version():
    manifest = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))
    assert manifest["version"] == PROJECT["project"]["version"]
