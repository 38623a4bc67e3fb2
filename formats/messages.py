"""The files that pass between Blender and the solver's process: arrays in an .npz, described by JSON."""

import json
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..solvers.arrays import Array
from ..solvers.blending.cycles import Cycle, Library
from ..solvers.body.humanoid import Body, Sole
from ..solvers.body.motion import Motion
from ..solvers.refusal import Refusal
from ..solvers.scenario import Scenario
from ..solvers.solution import Loop, Prop, Solution, Task

_CLASSES: dict[str, type] = {
    kind.__name__: kind for kind in (Body, Sole, Motion, Scenario, Task, Prop, Loop, Solution, Cycle, Library)
}


def _described(value: Any, arrays: dict[str, Array]) -> Any:
    if isinstance(value, np.ndarray):
        name = f"a{len(arrays)}"
        arrays[name] = value
        return {"array": name}
    if is_dataclass(value):
        return {type(value).__name__: {f.name: _described(getattr(value, f.name), arrays) for f in fields(value)}}
    if isinstance(value, dict):
        return {"dict": {name: _described(item, arrays) for name, item in value.items()}}
    if isinstance(value, tuple | list):
        return {"list" if isinstance(value, list) else "tuple": [_described(item, arrays) for item in value]}
    return value.item() if isinstance(value, np.generic) else value


def _rebuilt(tree: Any, arrays: Any) -> Any:
    if not isinstance(tree, dict):
        return tree
    ((kind, content),) = tree.items()
    if kind == "array":
        return arrays[content]
    if kind in ("list", "tuple"):
        items = [_rebuilt(item, arrays) for item in content]
        return items if kind == "list" else tuple(items)
    named = {name: _rebuilt(item, arrays) for name, item in content.items()}
    return named if kind == "dict" else _CLASSES[kind](**named)


def write_message(path: Path, value: Any) -> None:
    arrays: dict[str, Any] = {}
    tree = json.dumps(_described(value, arrays))
    with path.open("wb") as file:
        np.savez(file, tree=np.frombuffer(tree.encode(), np.uint8), **arrays)


def read_message(path: Path) -> Any:
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return _rebuilt(json.loads(arrays["tree"].tobytes()), arrays)
    except Exception as error:  # The zip reader raises whatever its unpacking happens to hit.
        raise Refusal(
            f"The solver's {path.name} is damaged ({type(error).__name__}): check the disk's space, and solve again."
        ) from error


def plain(value: Any) -> Any:
    """A report with its arrays as lists, ready for JSON."""
    if isinstance(value, dict):
        return {name: plain(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
