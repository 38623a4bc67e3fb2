"""A bone map as a small JSON file."""

import json
import re
from pathlib import Path

from ..solvers.body.skeleton import ROLES, BoneMap
from ..solvers.refusal import Refusal

FORMAT = "footfall-bones"
VERSION = 1
MOST_BYTES = 64 * 1024
MOST_NAME_BYTES = 120
_BONE_NAME = re.compile(r"[^\x00-\x1f\x7f-\x9f\ud800-\udfff]{0,255}")
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$)", re.IGNORECASE)


def file_name(name: str) -> str:
    """A file name for the preset `name` that is valid on every system and names no other folder."""
    stem = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", name)
    stem = stem.encode(errors="ignore")[:MOST_NAME_BYTES].decode(errors="ignore").strip(". ")
    if not stem:
        raise Refusal("The preset has no name: give it one.")
    return f"{'_' if _WINDOWS_DEVICE.match(stem) else ''}{stem}.json"


def write_preset(path: Path, bones: BoneMap, overwrite: bool = False) -> None:
    ordered = {role: bones[role] for role in ROLES if role in bones}
    text = json.dumps({"format": FORMAT, "version": VERSION, "bones": ordered}, indent=2, ensure_ascii=False)
    # Written aside first, so that a full disk cannot cost the preset that is being replaced.
    draft = path.with_suffix(".part")
    try:
        if path.exists() and not overwrite:
            raise Refusal(f"There is already a preset '{path.stem}': choose another name, or turn on Overwrite.")
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(text + "\n", encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise Refusal(f"'{path}' cannot be written ({error.strerror}): check the folder's rights and space.") from error


def read_preset(path: Path) -> BoneMap:
    content = _read_json(path)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise Refusal(f"'{path.name}' is not a Footfall bone preset: choose a file saved from the Bones panel.")
    version, bones = content.get("version"), content.get("bones")
    if isinstance(version, int) and version > VERSION:
        raise Refusal(f"'{path.name}' was saved by a newer Footfall: update the add-on, or save the preset again.")
    if version != VERSION or not isinstance(bones, dict):
        raise Refusal(f"'{path.name}' lacks a valid version or table of bones: save the preset again.")
    for role, name in bones.items():
        if role not in ROLES:
            raise Refusal(f"'{path.name}' has the unknown role {role[:40]!r}: use {', '.join(ROLES)}.")
        if name is not None and not (isinstance(name, str) and _BONE_NAME.fullmatch(name)):
            raise Refusal(f"'{path.name}' gives no bone name for '{role}': write the name in quotes.")
    return {role: name for role, name in bones.items() if name}


def _read_json(path: Path) -> object:
    try:
        if not path.is_file():
            raise Refusal(f"There is no preset file '{path}': choose one from the Presets menu.")
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise Refusal(f"'{path}' cannot be read ({error.strerror}): check the file's rights.") from error
    if len(data) > MOST_BYTES:
        raise Refusal(f"'{path.name}' is over {MOST_BYTES // 1024} KiB, too large for a bone preset: choose another.")
    try:
        # Given bytes, `json` tells UTF-8, UTF-16 and UTF-32 apart, with or without a byte order mark.
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise Refusal(f"'{path.name}' is not valid JSON: repair it, or save the preset again.") from error
