"""Keeps Blender's chatter out of the command's output."""

import ctypes
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        if stream is not None:
            stream.flush()
    # C buffers its own output when that is a pipe, and would write it out after the streams are restored.
    ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).fflush(None)


@contextmanager
def quiet() -> Iterator[None]:
    """Discard whatever Python or C code writes to stdout and stderr, unless `FOOTFALL_VERBOSE` is set."""
    if os.environ.get("FOOTFALL_VERBOSE"):
        yield
        return
    _flush()
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    # Never closed: an importer's log handler keeps the stream that it saw first, and writes to it later.
    sink = io.StringIO()
    try:
        with open(os.devnull, "wb") as null:
            for descriptor in saved:
                os.dup2(null.fileno(), descriptor)
        with redirect_stdout(sink), redirect_stderr(sink):
            yield
    finally:
        _flush()
        for descriptor, original in saved.items():
            os.dup2(original, descriptor)
            os.close(original)
