"""Checks a BVH file, and writes it again in the one spelling that Blender's importer reads without fail."""

import codecs
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..solvers.arrays import Array
from ..solvers.refusal import Refusal
from .capture_files import check_timing, read_bytes

MAX_JOINTS = 2000
LARGEST_VALUE = 1e9
CHANNELS = {f"{axis}{kind}".lower(): axis + kind for axis in "XYZ" for kind in ("position", "rotation", "scale")}
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_Line = tuple[int, str]


@dataclass(frozen=True)
class Bvh:
    hierarchy: str
    """With `joint0`, `joint1` and so on for names: the importer reads text in the system's code page."""
    names: tuple[str, ...]
    rate: float
    values: Array
    """(frames, channels)"""

    def write(self, path: Path) -> None:
        header = f"{self.hierarchy}\nMOTION\nFrames: {len(self.values)}\nFrame Time: {1 / self.rate:.12f}"
        np.savetxt(path, self.values, fmt="%.9g", header=header, comments="")


def _decode(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    if data[:64].count(0) > 16:
        return data.decode("utf-16-be" if data[0] == 0 else "utf-16-le", errors="replace")
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        # Only joints' names can be other than ASCII, so the wrong code page leaves the motion as it is.
        return data.decode("cp1252", errors="replace")


def _number(word: str, line: int, name: str) -> float:
    try:
        value = float(word)
    except ValueError:
        value = np.nan
    if not abs(value) < LARGEST_VALUE:
        fault = "too large" if np.isfinite(value) else "not a number"
        raise Refusal(f"{name}, line {line}: {word[:24]!r} is {fault}; correct it or export the capture again.")
    return value


def _statements(lines: list[_Line]) -> list[tuple[int, list[str]]]:
    """Each line's words, with every brace and every OFFSET or CHANNELS starting a statement of its own."""
    pattern = re.compile(r"([{}])|\s(?=(?:OFFSET|CHANNELS)\s+[-+.\d])", re.IGNORECASE)
    return [(number, part.split()) for number, line in lines for part in pattern.split(line) if part and part.strip()]


def _hierarchy(lines: list[_Line], name: str) -> tuple[str, tuple[str, ...], int]:
    """The hierarchy's text, its joints' names, and its number of channels."""
    text, names = ["HIERARCHY"], list[str]()
    depth = channels = 0
    due: list[str] = []
    for number, (first, *rest) in _statements(lines):
        word = first.upper()
        allowed = [due.pop(0)] if due else ["JOINT", "END", "ENDSITE", "}"] if depth else ["ROOT"]
        if word not in allowed:
            raise Refusal(f"{name}, line {number}: {first[:24]!r} stands where {allowed[0]} belongs; export it again.")
        if word in ("ROOT", "JOINT"):
            text.append(f"{word} joint{len(names)}")
            names.append(" ".join(rest) or "Joint")
            due = ["{", "OFFSET", "CHANNELS"]
        elif word in ("END", "ENDSITE"):
            text.append("End Site")
            due = ["{", "OFFSET", "}"]
        elif word == "OFFSET":
            if len(rest) != 3:
                raise Refusal(f"{name}, line {number}: an OFFSET has {len(rest)} values and needs 3; export it again.")
            text.append("OFFSET " + " ".join(f"{_number(value, number, name):.9g}" for value in rest))
        elif word == "CHANNELS":
            kinds = [CHANNELS.get(kind.lower(), "") for kind in rest[1:]]
            if rest[:1] != [str(len(kinds))] or "" in kinds:
                raise Refusal(f"{name}, line {number}: the CHANNELS are miscounted or unknown; export it again.")
            text.append(" ".join([word, rest[0], *kinds]))
            channels += len(kinds)
        else:
            text.append(word)
            depth += 1 if word == "{" else -1
    if depth or due or not channels:
        raise Refusal(f"{name} has an incomplete hierarchy (a joint is missing or never closed): export it again.")
    if len(names) > MAX_JOINTS:
        raise Refusal(f"{name} has {len(names):,} joints, past the limit of {MAX_JOINTS:,}: export one skeleton.")
    return "\n".join(text), tuple(names), channels


def _timing(lines: list[_Line], name: str) -> tuple[int, float]:
    stated = {}
    for number, line in lines:
        if found := re.fullmatch(r"(frames|frame\s*time)\s*:?\s*(\S+)", line, re.IGNORECASE):
            stated["frames" if found[1].lower() == "frames" else "time"] = _number(found[2], number, name)
    if len(stated) < 2:
        raise Refusal(f"{name} is cut off or lacks its 'Frames:' and 'Frame Time:' lines: export it again.")
    rate = 1 / stated["time"] if stated["time"] > 0 else 0.0
    check_timing(name, int(stated["frames"]), rate)
    # Frame times are written rounded: 0.008333 means 120 a second.
    return int(stated["frames"]), float(round(rate)) if abs(rate - round(rate)) < 5e-4 * rate else rate


def _values(lines: list[_Line], frames: int, channels: int, name: str) -> Array:
    rows = []
    for number, line in lines:
        try:
            row = np.array(line.split(), dtype=float)
        except ValueError:
            row = np.array([np.nan])
        rows.append(
            row
            if (np.abs(row) < LARGEST_VALUE).all()
            else np.array([_number(word, number, name) for word in line.split()])
        )
    odd = [index for index, row in enumerate(rows) if len(row) != channels]
    # Some writers wrap a frame over several lines.
    wrapped = len(rows) >= 2 * frames and sum(map(len, rows)) == frames * channels
    if odd and not wrapped:
        number, count = lines[odd[0]][0], len(rows[odd[0]])
        if odd == [len(rows) - 1] and count < channels:
            raise Refusal(f"{name} is cut off in frame {len(rows)} of {frames} (line {number}): export it again.")
        raise Refusal(f"{name}, line {number}: a frame has {count} values for {channels} channels; export it again.")
    if len(rows) != frames and not wrapped:
        fault = "is cut off or miscounts its frames" if len(rows) < frames else "miscounts its frames"
        raise Refusal(
            f"{name} {fault} (it states {frames} and holds {len(rows)}): correct 'Frames:' or export it again."
        )
    return np.concatenate(rows).reshape(frames, channels)


def read_bvh(path: Path) -> Bvh:
    text = _decode(read_bytes(path)).replace("\N{MINUS SIGN}", "-")
    if not re.search(r"\d\.\d", text):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    stripped = (line.strip().strip("\ufeff\x1a\0") for line in re.split(r"\r*\n|\r", text))
    lines = [(number, line) for number, line in enumerate(stripped, 1) if line and not line.startswith(("#", "//"))]
    if not lines or lines[0][1].upper() != "HIERARCHY":
        raise Refusal(f"{path.name} is not a BVH file (it does not start with HIERARCHY): export it again.")
    motion = next((index for index, (_, line) in enumerate(lines) if line.upper() == "MOTION"), None)
    if motion is None:
        raise Refusal(f"{path.name} is cut off before its MOTION section: export it again.")
    hierarchy, names, channels = _hierarchy(lines[1:motion], path.name)
    frames, rate = _timing(lines[motion + 1 : motion + 3], path.name)
    return Bvh(hierarchy, names, rate, _values(lines[motion + 3 :], frames, channels, path.name))
