"""Ways to damage a file: as bytes, as text, and as a tree of JSON."""

import json
import re
import struct
from random import Random
from typing import Any

NUMBERS = (0, 1, -1, 2, 0.5, 1e-9, 1e-300, 255, 65536, 10**8, 2**31, -(2**63), 10**400, 1e30, 1e308)
ODD_VALUES: tuple[Any, ...] = (
    *(*NUMBERS, float("nan"), float("inf"), None, True, "", "1", "L", "\ud800", "a\0\nb", "x" * 5000),
    *([], {}, [[]], [0], [None], [[1, 2], [3]], {"a": 1}),
)
ODD_WORDS = (
    *(str(number).encode() for number in NUMBERS),
    *(
        b"nan",
        b"inf",
        b"-inf",
        b"true",
        b'""',
        b"[]",
        b"{}",
        b"{",
        b"}",
        b'"',
        b"\0",
        b"\xff\xfe",
        b"\r",
        b"1979-05-27",
    ),
    *(b"[" * 3000, b"9" * 5000, b"[[1]]", b"{a = 1}", b'"\\u0000"', "٣".encode()),
)
ODD_BYTES = (
    *(b"\0", b"\xff", b"\x7f", b"\x80", b"\0\0", b"\xff\xff", b"\xff\x7f", b"\xff" * 4),
    *(struct.pack("<f", value) for value in (0, -1, 1e-38, 3e38, 1e9, float("nan"), float("inf"))),
)


def _place(random: Random, count: int) -> int:
    """Mostly near the start, where the headers are."""
    return int(count * random.random() ** random.choice((1, 2, 4)))


def binary(data: bytes, random: Random) -> bytes:
    at, kind = _place(random, len(data)), random.random()
    if kind < 0.8:
        patch = random.choice(ODD_BYTES) if kind < 0.5 else random.randbytes(random.choice((1, 1, 2, 4, 64)))
        at -= at % min(len(patch), 4)
        return data[:at] + patch + data[at + len(patch) :]
    end = at + random.choice((1, 7, 512, len(data)))
    return data[:at] + data[at:end] * random.choice((0, 0, 2, 20)) + data[end:]


def text(data: bytes, random: Random) -> bytes:
    kind = random.random()
    if kind < 0.15:
        return binary(data, random)
    pattern = rb"[^\n]*\n" if kind < 0.35 else rb"-?\d[\d.e-]*" if kind < 0.8 else rb'"[^"\n]*"|[^\s,=]+'
    if not (found := list(re.finditer(pattern, data))):
        return data
    chosen = found[_place(random, len(found))]
    others = (b"", chosen[0] * 2, random.choice(found)[0])
    word = random.choice(others if kind < 0.35 else (*others, *ODD_WORDS))
    return data[: chosen.start()] + word + data[chosen.end() :]


def _changed(value: Any, random: Random) -> Any:
    if isinstance(value, dict | list) and value and random.random() < 0.94:
        key = random.choice(list(value)) if isinstance(value, dict) else _place(random, len(value))
        copy, kind = value.copy(), random.random()
        if kind < 0.04:
            del copy[key]
        elif kind < 0.07 and isinstance(copy, list):
            copy.append(copy[key])
        else:
            copy[key] = _changed(copy[key], random)
        return copy
    if isinstance(value, int | float) and abs(value) < 1e9 and random.random() < 0.5:
        return random.choice((0, -value, value + 1, value * 3, value / 3, value * 100))
    return random.choice(ODD_VALUES)


def tree(data: bytes, random: Random) -> bytes:
    try:
        return json.dumps(_changed(json.loads(data), random)).encode() if random.random() < 0.85 else text(data, random)
    except (ValueError, RecursionError):
        return text(data, random)


def glb(data: bytes, random: Random) -> bytes:
    """Its document as a tree under a header that fits, or else its keys as bytes."""
    if len(data) < 20 or random.random() < 0.1:
        return binary(data, random)
    (length,) = struct.unpack_from("<I", data, 12)
    document, rest = data[20 : 20 + length], data[20 + length :]
    if random.random() < 0.3:
        return data[: 20 + length] + binary(rest, random)
    document = tree(document, random)
    document += b" " * (-len(document) % 4)
    return struct.pack("<4sIII4s", b"glTF", 2, 20 + len(document) + len(rest), len(document), b"JSON") + document + rest
