"""Set up .venv-oracles, where Pinocchio and Crocoddyl check the dynamics solver and are timed beside it.

python tools/oracles.py

They need another NumPy than Blender's, so tests and benchmarks call them in a process of their own.
"""

import subprocess
import sys
from pathlib import Path

VENV = Path(__file__).resolve().parents[1] / ".venv-oracles"
PACKAGES = ("crocoddyl==3.2.0", "pin==3.9.0", "cmeel-urdfdom==4.0.1", "cmeel-tinyxml2==10.0.0")
"""Crocoddyl 3.2.1 with Pinocchio 4.1.0 crashes on its own walking example."""


def main() -> int:
    if sys.platform == "win32":
        print("Pinocchio and Crocoddyl have no Windows wheels, so the tests that need them will skip.")
        return 0
    stamp = VENV / "installed"
    if stamp.exists() and stamp.read_text() == " ".join(PACKAGES):
        return 0
    pip = [str(VENV / "bin" / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    create = [sys.executable, "-m", "venv", "--clear", str(VENV)]
    if subprocess.call(create) or subprocess.call([*pip, "--only-binary=:all:", *PACKAGES]):
        print(f"Could not install {', '.join(PACKAGES)} in {VENV}: see the message above.", file=sys.stderr)
        return 1
    stamp.write_text(" ".join(PACKAGES))
    return 0


if __name__ == "__main__":
    sys.exit(main())
