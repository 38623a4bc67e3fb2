"""Tables and reports as text files."""

import csv
import io
import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from ..solvers.refusal import Refusal


def _cell(value: object) -> object:
    # A spreadsheet would run such a name as a formula.
    risky = isinstance(value, str) and (value.lstrip().startswith(("=", "+", "-", "@")) or value[:1] in ("\t", "\r"))
    return f"'{value}" if risky else value


def csv_text(rows: Iterable[Mapping[str, object]], columns: Iterable[str]) -> str:
    """A table whose byte-order mark tells a spreadsheet that it is UTF-8. None is an empty cell."""
    text = io.StringIO()
    writer = csv.DictWriter(text, list(columns))
    writer.writeheader()
    writer.writerows({column: _cell(value) for column, value in row.items()} for row in rows)
    return "\ufeff" + text.getvalue()


def check_new(path: Path, overwrite: bool) -> None:
    if os.path.isdir(path):
        raise Refusal(f"Cannot write {path}: it is a folder, so give a file's name.")
    if os.path.exists(path) and not overwrite:
        raise Refusal(f"{path} is already there: choose another place, or ask to overwrite it.")


def write_text(path: Path, text: str) -> None:
    """The file appears complete or not at all."""
    draft = path.parent / f"footfall-{uuid.uuid4().hex[:12]}.tmp"
    try:
        draft.write_bytes(text.encode(errors="replace"))
        draft.replace(path)
    except OSError as error:
        if os.path.exists(draft):
            draft.unlink()
        raise Refusal(f"Cannot write {path} ({error.strerror}): choose another place.") from error
