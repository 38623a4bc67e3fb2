"""Library files: JSON text, laid out in docs/libraries.md."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ..solvers.arrays import Array
from ..solvers.blending.cycles import CHANNELS, HARMONICS, Cycle, Library
from ..solvers.body.humanoid import JOINTS
from ..solvers.refusal import Refusal

FORMAT = "footfall-library"
VERSION = 1
SUFFIX = ".fflib"
MOST_BYTES = 64 * 2**20
MOST_CYCLES = 2000
BUILT_IN = Path(__file__).resolve().parents[1] / "presets" / f"built_in{SUFFIX}"
_TERMS = 1 + 2 * HARMONICS


def _rounded(values: Array) -> list[Any]:
    return (np.round(values, 5) + 0.0).tolist()


def dumps(library: Library) -> str:
    """The library as text, with a line for each channel."""
    head = {"format": FORMAT, "version": VERSION, "name": library.name, "pace": round(library.pace, 5)}
    head |= {"joints": JOINTS, "rest": _rounded(library.rest)}
    entries = []
    for cycle in library.cycles:
        facts = {"source": cycle.source, "velocity": _rounded(cycle.velocity), "period": round(cycle.period, 5)}
        facts["swings"] = _rounded(cycle.swings)
        rows = [json.dumps(np.trim_zeros(row, "b"), separators=(",", ":")) for row in _rounded(cycle.series.T)]
        entries.append(json.dumps(facts)[:-1] + ', "series": [\n' + ",\n".join(rows) + "]}")
    return json.dumps(head)[:-1] + ', "cycles": [\n' + ",\n".join(entries) + "]}\n"


def _numbers(value: Any, shape: tuple[int, ...], what: str, low: float, high: float) -> Array:
    array = np.array(value, float)
    if array.shape != shape or not ((array >= low) & (array <= high)).all():
        raise ValueError(f"{what} is not valid")
    return array


def _cycle(entry: dict[str, Any]) -> Cycle:
    rows = [row + [0.0] * (_TERMS - len(row)) for row in entry["series"]]
    swings = _numbers(entry["swings"], (2, 2), "a cycle's swings", 0, 2)
    _numbers(np.append(np.diff(swings), swings[1, 0] - swings[0, 0]), (3,), "a cycle's swings", 0.05, 0.95)
    return Cycle(
        _numbers(entry["velocity"], (3,), "a cycle's velocity", -30, 30),
        float(_numbers(entry["period"], (), "a cycle's period", 0.1, 20)),
        swings,
        _numbers(rows, (CHANNELS, _TERMS), "a cycle's series", -10, 10).T,
        str(entry["source"]),
    )


def loads(text: str, name: str) -> Library:
    """`name` is what messages call the text."""
    try:
        data = json.loads(text)
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise Refusal(f"{name} is not a Footfall library: choose a {SUFFIX} file, or none for the built-in one.")
        if data["version"] > VERSION:
            raise Refusal(f"{name} is a library of version {data['version']}, which needs a newer Footfall.")
        if not 0 < len(data["cycles"]) <= MOST_CYCLES:
            raise ValueError(f"it must hold 1 to {MOST_CYCLES} cycles")
        if tuple(data["joints"]) != JOINTS:
            raise ValueError("its joints are not Footfall's")
        return Library(
            str(data["name"]),
            tuple(map(_cycle, data["cycles"])),
            _numbers(data["rest"], (CHANNELS,), "the rest pose", -10, 10),
            float(_numbers(data["pace"], (), "the pace", 0.05, 30)),
        )
    except (ValueError, TypeError, KeyError, RecursionError, OverflowError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error).split(":")[0]
        raise Refusal(f"The library {name} is damaged ({cause}): build it again, or choose another.") from error


def read_text(path: Path) -> str:
    """A library file's text, in whichever Unicode encoding an editor left it."""
    try:
        if not path.is_file():
            raise Refusal(f"There is no library file {path}: correct the path, or leave it empty for the built-in one.")
        if path.stat().st_size > MOST_BYTES:
            raise Refusal(f"{path.name} is over {MOST_BYTES >> 20} MB, too large for a library: choose another file.")
        data = path.read_bytes()
    except OSError as error:
        raise Refusal(f"The library {path} cannot be read ({error.strerror}): check the path and rights.") from error
    return data.decode(json.detect_encoding(data), errors="replace")


def read_library(path: Path = BUILT_IN) -> Library:
    return loads(read_text(path), path.name)
