"""Scenario files: TOML, with a version, a method or a preset to start from, and the method's keys."""

import codecs
import re
import tomllib
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..solvers.refusal import Refusal
from ..solvers.scenario import Scenario, keys_of

VERSION = 1
PRESETS = Path(__file__).resolve().parents[1] / "presets" / "scenarios"
MOST_BYTES = 64 * 1024
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def preset_names() -> list[str]:
    return sorted(path.stem for path in PRESETS.glob("*.toml"))


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            raw = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise Refusal(f"it cannot be read ({error.strerror}): check the path.") from error
    if len(raw) > MOST_BYTES:
        raise Refusal(f"it is over {MOST_BYTES // 1024} kB, too large for a scenario: choose a scenario's TOML file.")
    # Keys and values are ASCII, so a legacy code page can only mar a comment or the description.
    unmarked = {0: "utf-16-be", 1: "utf-16-le"}.get(raw.find(0), "utf-8-sig")
    text = raw.decode(next((name for mark, name in _MARKS if raw.startswith(mark)), unmarked), errors="replace")
    return re.sub(r"\r\n?", "\n", text).replace("\N{NO-BREAK SPACE}", " ").rstrip("\x1a")


def _table(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        advice = "write lines of key = value, with straight quotes and full stops for decimals"
        advice += ", and save it as UTF-8" * ("\N{REPLACEMENT CHARACTER}" in text)
        raise Refusal(f"it is not TOML ({error}): {advice}.") from error


def _start(table: dict[str, Any], name: str) -> Scenario:
    """Take the header out of `table`, and return the scenario that the rest of it changes."""
    version, base, method = (table.pop(key, None) for key in ("version", "preset", "method"))
    base, method = (word.strip().lower() if isinstance(word, str) else word for word in (base, method))
    if version != VERSION or isinstance(version, bool):
        newer = isinstance(version, int) and version > VERSION
        advice = "update Footfall" if newer else f"begin it with version = {VERSION}, without quotes"
        raise Refusal(f"its version is {'missing' if version is None else f'{version!r:.20}'}: {advice}.")
    if base is None:
        if method is None:
            raise Refusal('it names no method and no preset: add a line such as preset = "push".')
        keys_of(method)
        return Scenario(name, method, {})
    if base not in preset_names():
        raise Refusal(f"preset cannot be {base!r:.40}: give one of {', '.join(preset_names())}.")
    scenario = read_scenario(base)
    if method not in (None, scenario.method):
        raise Refusal(f"the preset {base} is solved by {scenario.method}, not {method!r:.40}: leave out the method.")
    return replace(scenario, name=name)


def read_scenario(source: str | Path) -> Scenario:
    """A preset by its name, or else a file."""
    path = PRESETS / f"{source}.toml" if source in preset_names() else Path(source).expanduser()
    if not path.suffix and not path.is_file():
        near = get_close_matches(str(source).lower(), preset_names(), 1)
        advice = f"did you mean {near[0]}? Give" if near else "give"
        raise Refusal(f"There is no preset {str(source)!r}: {advice} a .toml file or {', '.join(preset_names())}.")
    try:
        table = _table(_text(path))
        scenario = _start(table, path.stem)
        return replace(scenario, description=str(table.pop("description", scenario.description))).changed(table)
    except Refusal as refusal:
        raise Refusal(f"In {path.name}, {str(refusal)[0].lower()}{str(refusal)[1:]}") from refusal


def parse_setting(text: str) -> tuple[str, Any]:
    """`key=value` as typed on a command line, where a word needs no quotes."""
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise Refusal(f"{text[:40]!r} sets nothing: write key=value, as in force=300.")
    for kind in (int, float):
        with suppress(ValueError):
            return name, kind(value)
    return name, {"true": True, "false": False}.get(value.lower(), value.strip("\"'"))
