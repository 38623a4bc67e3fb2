"""What every capture file must meet before it is read."""

from pathlib import Path

from ..solvers.refusal import Refusal

SUFFIXES = (".bvh", ".fbx", ".glb", ".gltf", ".c3d")
MAX_BYTES = 256 * 2**20
MAX_FRAMES = 200_000
RATES = (1.0, 10_000.0)


def check_file(path: Path) -> None:
    """Refuse a path that is no capture file, or whose file is empty or too large."""
    if not path.is_file():
        raise Refusal(f"There is no file {str(path)!r}: check the path.")
    if path.suffix.lower() not in SUFFIXES:
        raise Refusal(f"{path.name} is not a capture format that Footfall reads: use BVH, FBX, glTF or C3D.")
    size = path.stat().st_size
    if size == 0:
        raise Refusal(f"{path.name} is empty: export the capture again.")
    if size > MAX_BYTES:
        raise Refusal(f"{path.name} is {size / 2**20:.0f} MB, past the limit of {MAX_BYTES >> 20} MB: split the take.")


def read_bytes(path: Path) -> bytes:
    check_file(path)
    try:
        return path.read_bytes()
    except OSError as error:
        raise Refusal(f"{path.name} cannot be read ({error.strerror}): check its permissions.") from error


def check_timing(name: str, frames: int, rate: float) -> None:
    if frames < 2:
        raise Refusal(f"{name} holds no motion (fewer than two frames): export it with its animation.")
    if frames > MAX_FRAMES:
        raise Refusal(f"{name} has {frames:,} frames, past the limit of {MAX_FRAMES:,}: split the take.")
    if not RATES[0] <= rate <= RATES[1]:
        raise Refusal(
            f"{name} states {rate:g} frames a second, outside {RATES[0]:g} to {RATES[1]:g}: correct its frame time."
        )


def captures_in(folder: Path) -> list[Path]:
    """The capture files in `folder` and below it, by name."""
    found = (path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES and path.is_file())
    return sorted(path for path in found if not path.name.startswith("."))
