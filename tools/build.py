"""Build the extension: one zip for each platform, with the wheels for each Python that Blender ships.

Wheels are those pinned in requirements.txt, and are kept in build/wheels. Blender's own builder packs and validates.
"""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).resolve().parents[1]
MANIFEST = "blender_manifest.toml"
BUNDLED = ("scipy", "casadi", "c3d")
"""Never NumPy: Blender has its own."""
PYTHONS = ("3.11", "3.13")
"""Blender 4.5 and 5.0 ship the first, and 5.1 and later the second."""
PLATFORMS = {
    "linux-x64": ("manylinux_2_28_x86_64", "manylinux_2_27_x86_64", "manylinux2014_x86_64"),
    # Blender takes a wheel for any macOS, so it must be the oldest that SciPy supports.
    "macos-arm64": ("macosx_12_0_arm64",),
    "windows-x64": ("win_amd64",),
}
"""Blender's name for each platform, and the tags of the wheels that run wherever Blender does."""
MOST_BYTES = 200 * 10**6
"""The limit of Blender's extension platform."""


class BuildError(Exception):
    """Why there is no zip."""


def call(task: str, *command: str | Path) -> None:
    done = subprocess.run([sys.executable, *map(str, command)], capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise BuildError(f"Could not {task}:\n{(done.stdout + done.stderr).strip()}")


def pin(name: str, python: str) -> str:
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    for wanted in (Requirement(line) for line in lines if line.strip() and not line.startswith("#")):
        if wanted.name == name and (not wanted.marker or wanted.marker.evaluate({"python_version": python})):
            return f"{name}{wanted.specifier}"
    raise BuildError(f"requirements.txt pins no {name} for Python {python}: add a line for it.")


def wheel(requirement: str, platform: str, python: str, cache: Path) -> Path:
    """The one wheel that pip chooses for this platform and Python."""
    folder = cache / f"{requirement.replace('==', '-')}-{python}-{PLATFORMS[platform][0]}"
    if not any(map(zipfile.is_zipfile, folder.glob("*.whl"))):
        shutil.rmtree(folder, ignore_errors=True)
        # A wheel for the stable interface serves several Pythons, and need be fetched only once.
        local = [f"--find-links={other}" for other in cache.glob(f"{requirement.replace('==', '-')}-*")]
        call(
            f"get a wheel of {requirement} for Python {python} on {platform}",
            *("-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps", "--only-binary=:all:"),
            *(f"--platform={tag}" for tag in PLATFORMS[platform]),
            *(f"--python-version={python}", f"--dest={folder}", *local, requirement),
        )
    return next(folder.glob("*.whl"))


def stage(folder: Path, platform: str, wheels: Sequence[Path]) -> None:
    """The source and the wheels, under a manifest that names them."""
    for part in ROOT.iterdir():
        if part.suffix == ".py" or part.name in ("LICENSE", "README.md"):
            shutil.copy2(part, folder)
        elif (part / "__init__.py").exists():
            shutil.copytree(part, folder / part.name, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "wheels").mkdir()
    for path in wheels:
        shutil.copy2(path, folder / "wheels")
    names = sorted({f"./wheels/{path.name}" for path in wheels})
    added = f"platforms = {json.dumps([platform])}\nwheels = {json.dumps(names, indent=4)}\n"
    (folder / MANIFEST).write_text(added + (ROOT / MANIFEST).read_text(encoding="utf-8"), encoding="utf-8")


def extension_command(task: str, *arguments: str | Path) -> None:
    """`blender -c extension`, which is a script of its own inside Blender's module."""
    spec = find_spec("bpy")
    if spec is None or spec.origin is None:
        raise BuildError("Blender's module is missing: build with `python tools/run.py build`.")
    scripts = next(Path(spec.origin).parent.glob("*/scripts"))
    tags = f"--valid-tags={scripts / 'modules/_bpy_internal/extensions/tags.py'}"
    call(task, scripts / "addons_core/bl_pkg/cli/blender_ext.py", *arguments, tags)


def build(platform: str, pythons: Sequence[str], out: Path, cache: Path) -> Path:
    """A zip that fails a check never reaches `out`."""
    version = tomllib.loads((ROOT / MANIFEST).read_text(encoding="utf-8"))["version"]
    special = "" if set(pythons) == set(PYTHONS) else f"-python{'-'.join(pythons)}"
    name = f"footfall-{version}-{platform}{special}.zip"
    wheels = [wheel(pin(package, python), platform, python, cache) for package in BUNDLED for python in pythons]
    with tempfile.TemporaryDirectory() as scratch:
        source, draft = Path(scratch, "source"), Path(scratch, name)
        source.mkdir()
        stage(source, platform, wheels)
        extension_command(f"pack {name}", "build", f"--source-dir={source}", f"--output-filepath={draft}")
        extension_command(f"validate {name}", "validate", draft)
        if (size := draft.stat().st_size) >= MOST_BYTES:
            raise BuildError(f"{name} is {size / 1e6:.0f} MB, over {MOST_BYTES / 1e6:g}: build for fewer Pythons.")
        out.mkdir(parents=True, exist_ok=True)
        return Path(shutil.move(draft, out / name))


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--platform", nargs="+", choices=PLATFORMS, default=list(PLATFORMS))
    parser.add_argument("--python", nargs="+", default=PYTHONS, help="for a Blender that uses the system's Python")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", metavar="DIR")
    args = parser.parse_args(arguments)
    try:
        for platform in args.platform:
            path = build(platform, args.python, args.out, ROOT / "build/wheels")
            print(f"{path}: {path.stat().st_size / 1e6:.0f} MB", flush=True)
    except (BuildError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
