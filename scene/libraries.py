"""Libraries for a bake. A .blend keeps a copy of each that it has used, so that it can be baked anywhere."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import bpy

from ..formats.library import BUILT_IN, loads, read_text
from ..solvers.blending.blend import Mixer

_SOURCE = "footfall_library"
"""On a text block: the path, as the user gave it, of the library that it is a copy of."""


@dataclass(frozen=True)
class OpenLibrary:
    mixer: Mixer
    path: str
    text: str
    warnings: tuple[str, ...] = ()


@lru_cache(maxsize=4)
def _mixer(text: str, name: str) -> Mixer:
    return Mixer(loads(text, name))


def _stored(path: str) -> bpy.types.Text | None:
    return next((text for text in bpy.data.texts if text.get(_SOURCE) == path), None)


def open_library(path: str) -> OpenLibrary:
    """The library at `path`, or the .blend's copy if the file is gone; the built-in one for an empty path."""
    file = Path(bpy.path.abspath(path)).expanduser() if path else BUILT_IN
    copy = _stored(path) if path and not file.exists() else None
    text = copy.as_string() if copy else read_text(file)
    warnings = (f"{file.name} was not found, so the copy in this .blend was used.",) if copy else ()
    return OpenLibrary(_mixer(text, file.name), path, text, warnings)


def keep_copy(library: OpenLibrary) -> None:
    if not library.path:
        return
    copy = _stored(library.path)
    if copy is None or copy.library:
        copy = bpy.data.texts.new(Path(library.path).name)
        copy[_SOURCE] = library.path
    if copy.as_string() != library.text:
        copy.from_string(library.text)
