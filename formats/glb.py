"""Corrections to a binary glTF file that Blender has written."""

import json
import struct
from pathlib import Path

import numpy as np


def stretch_time(path: Path, factor: float) -> None:
    """Make every animation in the file last `factor` times as long."""
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    document, chunk = json.loads(data[20 : 20 + length]), bytearray(data[20 + length :])
    for index in {sampler["input"] for clip in document.get("animations", ()) for sampler in clip["samplers"]}:
        accessor = document["accessors"][index]
        start = 8 + document["bufferViews"][accessor["bufferView"]].get("byteOffset", 0) + accessor.get("byteOffset", 0)
        times = np.frombuffer(chunk, "<f4", accessor["count"], start)
        times *= factor
        accessor["min"], accessor["max"] = [float(times.min())], [float(times.max())]
    text = json.dumps(document, separators=(",", ":")).encode()
    text += b" " * (-len(text) % 4)
    header = struct.pack("<4sIII4s", b"glTF", 2, 20 + len(text) + len(chunk), len(text), b"JSON")
    path.write_bytes(header + text + chunk)
