"""Set up everything that Footfall needs in .venv, and run it.

python tools/run.py demo            write the demo to the folder demo
python tools/run.py test [ARGS]     run the tests; ARGS go to pytest
python tools/run.py check           run ruff and mypy
python tools/run.py build [ARGS]    build the extension's zips in dist; see build --help
python tools/run.py install-check   install this machine's zip from dist afresh, and use it
python tools/run.py setup           only set up

With FOOTFALL_PYTHON=3.13 it uses that Python, and so the newest Blender, in .venv-3.13. With 3.11 it is Blender 4.5.
"""

# Any Python 3 from 3.7 on must get as far as finding a suitable one.
from __future__ import annotations

import ctypes
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
BUILT_FOR = ("3.11", "3.13")
"""The versions of Python for which bpy is built."""
CHOSEN = os.environ.get("FOOTFALL_PYTHON", "")
PYTHONS = (CHOSEN,) if CHOSEN else BUILT_FOR
VENV = ROOT / (f".venv-{CHOSEN}" if CHOSEN else ".venv")

LIBRARIES = {
    "libxi6": "libXi.so.6",
    "libxxf86vm1": "libXxf86vm.so.1",
    "libxfixes3": "libXfixes.so.3",
    "libxrender1": "libXrender.so.1",
    "libgl1": "libGL.so.1",
    "libsm6": "libSM.so.6",
    "libxkbcommon0": "libxkbcommon.so.0",
    "libegl1": "libEGL.so.1",
    "libgl1-mesa-dri": "dri/swrast_dri.so",
}
"""What bpy needs on Linux to load and to render: Debian's package, and a file that shows that it is there."""


class SetupError(Exception):
    """What stopped the set-up, and what to do about it."""


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def call(*command: str | Path, cwd: Path = ROOT) -> int:
    return subprocess.call([str(word) for word in command], cwd=cwd)


def program(name: str) -> Path:
    """A program in the virtual environment."""
    return VENV / "Scripts" / f"{name}.exe" if os.name == "nt" else VENV / "bin" / name


def suits(python: list[str]) -> bool:
    """Whether the command starts a 64-bit Python for which bpy is built."""
    probe = "import sys; print('%d.%d' % sys.version_info[:2] if sys.maxsize > 2**32 else '')"
    try:
        return subprocess.run([*python, "-c", probe], capture_output=True, text=True).stdout.strip() in PYTHONS
    except OSError:
        return False


def interpreters() -> Iterator[list[str]]:
    """Commands that may start a suitable Python: this one, those on the path, then pyenv's and uv's."""
    yield [sys.executable]
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    uv = Path.home() / ".local/share/uv/python"
    for version in PYTHONS:
        yield ["py", f"-{version}"] if os.name == "nt" else [f"python{version}"]
        for found in (*pyenv.glob(f"versions/{version}.*/bin/python"), *uv.glob(f"cpython-{version}.*/bin/python")):
            yield [str(found)]


def find_python() -> list[str]:
    for python in interpreters():
        if suits(python):
            return python
    install = {"win32": "winget install Python.Python.", "darwin": "brew install python@"}
    way = install.get(sys.platform, "uv python install ") + PYTHONS[0]
    raise SetupError(f"Blender's module needs 64-bit Python {' or '.join(PYTHONS)}. Install one, as with: {way}")


def has_library(file: str) -> bool:
    if "/" in file:
        return any(any(Path("/usr").glob(f"{folder}/{file}")) for folder in ("lib*", "lib/*-linux-gnu"))
    try:
        ctypes.CDLL(file)
    except OSError:
        return False
    return True


def apt_install(packages: list[str]) -> None:
    rights = [] if os.geteuid() == 0 else ["sudo", "-n"]
    apt = [*rights, "env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if not rights or (shutil.which("sudo") and call(*rights, "true") == 0):
        say(f"Installing {' '.join(packages)}")
        # One unreachable source fails the update, though the packages may come from another.
        call(*apt, "update")
        if call(*apt, "install", "-y", "--no-install-recommends", *packages) == 0:
            return
    command = f"sudo apt-get update && sudo apt-get install -y {' '.join(packages)}"
    raise SetupError(f"System packages are missing. Install them, then run this again:\n  {command}")


def install_libraries() -> None:
    missing = [package for package, file in LIBRARIES.items() if not has_library(file)]
    if missing and shutil.which("apt-get"):
        apt_install(missing)
        return
    # Other distributions keep Mesa's drivers in places of their own.
    files = [LIBRARIES[package] for package in missing if "/" not in LIBRARIES[package]]
    if files:
        raise SetupError(f"Install Mesa and the packages that provide {', '.join(files)}, then run this again.")


def create_environment() -> None:
    python = find_python()
    bare = subprocess.run([*python, "-c", "import ensurepip"], capture_output=True).returncode != 0
    if bare and shutil.which("apt-get"):
        version = subprocess.check_output([*python, "-c", "import sys; print(sys.version_info[1])"], text=True)
        apt_install([f"python3.{version.strip()}-venv"])
    say(f"Creating {VENV}")
    if call(*python, "-m", "venv", "--clear", VENV):
        raise SetupError(f"Could not create {VENV}: see the message above.")


def fingerprint() -> str:
    """Changes whenever the installed packages may be out of date."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml"))
    return hashlib.sha256(os.fsencode(ROOT) + recipe).hexdigest()


def set_up() -> None:
    if CHOSEN not in ("", *BUILT_FOR):
        raise SetupError(f"Blender's module is not built for Python {CHOSEN}: choose {' or '.join(BUILT_FOR)}.")
    if sys.platform == "linux":
        install_libraries()
    python, stamp = program("python"), VENV / "footfall-installed"
    if not (program("pip").exists() and suits([str(python)])):
        create_environment()
    if stamp.exists() and stamp.read_text() == fingerprint():
        return
    say("Installing Blender's Python module and the other packages (about 400 MB the first time)")
    pip = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
    if call(python, *pip, "-r", "requirements.txt", "-e", "."):
        raise SetupError("pip could not install the packages in requirements.txt: see its message above.")
    stamp.write_text(fingerprint())


def check_types() -> int:
    """mypy names a package after its folder, so it is given a copy of the source in one called footfall."""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "footfall")
        parts = [part for part in ROOT.iterdir() if part.suffix == ".py" or (part / "__init__.py").exists()]
        copy.mkdir()
        for part in parts:
            if part.is_file():
                shutil.copy2(part, copy)
            elif part.name != "tests":
                shutil.copytree(part, copy / part.name)
        for name in ("tools", "benchmarks"):
            if any((ROOT / name).glob("*.py")):
                shutil.copytree(ROOT / name, Path(folder, name))
        settings = ("--config-file", ROOT / "pyproject.toml", "--cache-dir", ROOT / ".mypy_cache")
        return call(program("python"), "-m", "mypy", *settings, *os.listdir(folder), cwd=Path(folder))


def check(arguments: list[str]) -> int:
    ruff = (program("python"), "-m", "ruff")
    return int(any([call(*ruff, "check", "."), call(*ruff, "format", "--check", "."), check_types()]))


def demo(arguments: list[str]) -> int:
    return call(program("footfall"), "demo", "--out", "demo", *arguments)


def test(arguments: list[str]) -> int:
    # A later -n among the arguments overrides this one.
    return call(program("python"), "-m", "pytest", "-n", "2", *arguments)


def build(arguments: list[str]) -> int:
    return call(program("python"), ROOT / "tools/build.py", *arguments, cwd=Path.cwd())


def install_check(arguments: list[str]) -> int:
    return call(program("python"), ROOT / "tools/install_check.py", *arguments, cwd=Path.cwd())


def main(arguments: list[str]) -> int:
    commands = {"demo": demo, "test": test, "check": check, "build": build, "install-check": install_check}
    commands["setup"] = lambda arguments: 0
    if not arguments or arguments[0] not in commands:
        say(__doc__.strip())
        return 0 if arguments[:1] in (["-h"], ["--help"]) else 2
    try:
        set_up()
    except SetupError as error:
        say(str(error))
        return 1
    return commands[arguments[0]](arguments[1:])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
