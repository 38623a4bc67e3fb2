"""The markers of a C3D file. Its events and forces are never read."""

import io
import warnings
from pathlib import Path

import c3d
import numpy as np

from ..solvers.refusal import Refusal
from ..solvers.stepping.markers import Markers, standardise
from .capture_files import check_timing, read_bytes

BLOCK = 512
METRES = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "in": 0.0254}
NOT_POSITIONS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")


class _Reader(c3d.Reader):
    """Steps over the analog channels by the header's count: their own parameters are often inconsistent."""

    analog_per_frame = 1

    @property
    def analog_used(self) -> int:
        return int(self.header.analog_count)

    def get_analog_transform(self) -> tuple[float, float]:
        return 1.0, 0.0

    def _check_metadata(self) -> None:
        if self.header.point_count != self.point_used:
            raise ValueError("the header and the parameters count different markers")

    def strings(self, name: str) -> list[str]:
        parameter = self.get(f"POINT:{name}")
        if parameter is None or not parameter.bytes:
            return []
        texts = np.ravel(parameter.string_array) if len(parameter.dimensions) > 1 else [parameter.string_value]
        return [str(text).strip(" \0") for text in texts]


def _check_length(name: str, reader: _Reader, size: int) -> None:
    frame = (4 * int(reader.point_used) + reader.analog_used) * (4 if reader.point_scale < 0 else 2)
    stored, stated = size - (int(reader.header.data_block) - 1) * BLOCK, int(reader.frame_count)
    if stored < stated * frame:
        raise Refusal(
            f"{name} is cut off or miscounts its frames (it states {stated} and holds {max(stored, 0) // frame}): "
            "export it again."
        )
    # Writers pad the end with zeros, some of them by many blocks.
    spare = reader._handle.getvalue()[size - stored + stated * frame :].rstrip(b"\0")
    if len(spare) >= max(2 * frame, 2 * BLOCK):
        raise Refusal(f"{name} miscounts its frames (it states {stated} and holds {stored // frame}): export it again.")


def _parse(name: str, data: bytes) -> tuple[Markers, float | None]:
    reader = _Reader(io.BytesIO(data))
    if not reader.point_used:
        raise Refusal(f"{name} has no markers, and so no feet: export it with its marker trajectories.")
    _check_length(name, reader, len(data))
    check_timing(name, int(reader.frame_count), float(reader.point_rate))
    points = np.array([frame[:, :4] for _, frame, _ in reader.read_frames()], dtype=float)
    positions = points[..., :3]
    positions[(points[..., 3] < 0) | (positions == 0).all(axis=-1)] = np.nan
    labels = [label for part in ("", *"23456789") for label in reader.strings(f"LABELS{part}")]
    labels += [f"*{index}" for index in range(len(labels), positions.shape[1])]
    outputs = {label for group in NOT_POSITIONS for label in reader.strings(group)}
    kept = [index for index in np.flatnonzero(np.isfinite(positions).any(axis=(0, 2))) if labels[index] not in outputs]
    markers = Markers(tuple(labels[index] for index in kept), float(reader.point_rate), positions[:, kept])
    return markers, METRES.get("".join(reader.strings("UNITS")[:1]).lower())


def read_c3d(path: Path, scale: float = 0.0) -> Markers:
    """The file's markers in metres with Z up and the floor at zero, with short gaps filled.

    `scale` is metres per unit, or 0 to find out.
    """
    data = read_bytes(path)
    if data[1:2] != b"\x50":
        raise Refusal(f"{path.name} is not a C3D file (its header lacks the format's key): export it again.")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            markers, metres_per_unit = _parse(path.name, data)
    except Refusal:
        raise
    except Exception as error:  # The reader raises whatever its unpacking happens to hit.
        raise Refusal(f"{path.name} is cut off or damaged in its header ({error}): export it again.") from error
    return standardise(markers, metres_per_unit, scale)
