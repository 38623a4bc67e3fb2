"""Install a zip into an empty user folder, use it as an animator would, and disable it.

Blender is the module of this environment, seen from a copy of it that lacks Footfall and the bundled libraries.
With --pip, build a wheel from the last commit instead, install it, and run its demo outside the checkout.
"""

import argparse
import os
import platform
import subprocess
import sys
import sysconfig
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
STEPS = Path(__file__).with_name("install_steps.py")
BUNDLED = ("scipy", "casadi", "c3d")


def own_zip() -> Path:
    version = tomllib.loads((ROOT / "blender_manifest.toml").read_text(encoding="utf-8"))["version"]
    system = {"Linux": "linux-x64", "Darwin": "macos-arm64", "Windows": "windows-x64"}[platform.system()]
    return ROOT / "dist" / f"footfall-{version}-{system}.zip"


def bare_python(folder: Path, hidden: tuple[str, ...] = ()) -> Path:
    """A Python with all of this one's packages but Footfall and those `hidden`."""
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": str(folder), "platbase": str(folder)})
    for package in Path(sysconfig.get_path("platlib")).iterdir():
        if not package.name.lower().startswith(("footfall", "__editable__", *hidden)) and package.suffix != ".pth":
            Path(paths["platlib"], package.name).symlink_to(package, package.is_dir())
    return Path(paths["scripts"], "python.exe" if os.name == "nt" else "python")


def commands(blender: str | None, archive: Path, folder: Path) -> list[list[str]]:
    if blender is None:
        python = str(bare_python(folder / "python", BUNDLED))
        return [[python, "-P", str(STEPS), step, str(archive)] for step in ("install", "use")]
    script = [blender, "-b", "--python-exit-code", "1", "--python", str(STEPS), "--"]
    return [
        [*script, "install", str(archive)],
        [blender, "-c", "footfall", "demo", "--out", str(folder / "demo")],
        [*script, "use", str(archive)],
    ]


def pip_commands(folder: Path) -> list[list[str]]:
    python, wheels = bare_python(folder / "python"), str(folder / "wheels")
    pip = [str(python), "-m", "pip", "--quiet", "--disable-pip-version-check"]
    return [
        [*pip, "wheel", "--no-deps", "--wheel-dir", wheels, f"git+{ROOT.as_uri()}"],
        [*pip, "install", "--no-index", "--find-links", wheels, "footfall"],
        [str(python.with_name("footfall")), "demo", "--out", str(folder / "demo")],
    ]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("zip", type=Path, nargs="?", default=own_zip(), help="by default this machine's, in dist")
    parser.add_argument("--blender", metavar="PROGRAM", help="a real Blender, in place of the module")
    parser.add_argument("--pip", action="store_true", help="check the package for pip, not the zip")
    args = parser.parse_args()
    if not args.pip and not args.zip.is_file():
        print(f"There is no {args.zip}: run `python tools/run.py build` first.", file=sys.stderr)
        return 1
    with tempfile.TemporaryDirectory() as scratch:
        user = Path(scratch, "Zoë's 設定")
        user.mkdir()
        environment = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
        environment["BLENDER_USER_RESOURCES"] = str(user)
        folder = Path(scratch)
        # The module runs in the scratch folder, where it cannot import the checkout by accident.
        place = None if args.blender else folder
        for command in pip_commands(folder) if args.pip else commands(args.blender, args.zip.absolute(), folder):
            if subprocess.run(command, cwd=place, env=environment, stdin=subprocess.DEVNULL, timeout=600).returncode:
                print(f"The install check failed in: {' '.join(command)}", file=sys.stderr)
                return 1
    print(f"{'The wheel' if args.pip else args.zip.name} installs and works.")
    return 0


if __name__ == "__main__":
    sys.exit(main())
