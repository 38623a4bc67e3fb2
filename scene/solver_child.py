"""The solver's process: `python solver_child.py FOLDER PARENT`. It loads neither Blender nor the add-on's interface.

It reads FOLDER/task.npz, adds lines to FOLDER/progress.txt, and writes FOLDER/answer.npz.
"""

import ctypes
import importlib.util
import os
import shutil
import signal
import sys
from pathlib import Path
from typing import Any

_PR_SET_PDEATHSIG = 1


def _follow(parent: int, folder: Path) -> None:
    """End when the parent does, however it ends. On Windows the parent's job object sees to that."""
    if sys.platform == "win32":
        return

    def look(*_: Any) -> None:
        if os.getppid() != parent:
            shutil.rmtree(folder, ignore_errors=True)
            os._exit(1)

    signal.signal(signal.SIGALRM, look)
    signal.siginterrupt(signal.SIGALRM, False)
    signal.setitimer(signal.ITIMER_REAL, 0.2, 0.2)
    if sys.platform == "linux":
        # The timer waits for compiled code to return; the kernel does not.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    look()


def _load_package() -> None:
    """As `footfall`, whatever its folder is called and wherever Blender has put it."""
    spec = importlib.util.spec_from_file_location("footfall", Path(__file__).resolve().parents[1] / "__init__.py")
    assert spec and spec.loader
    sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[spec.name])


def main(folder: Path, parent: int) -> None:
    _follow(parent, folder)
    _load_package()
    messages, refusal, solution = (
        importlib.import_module(f"footfall.{name}")
        for name in ("formats.messages", "solvers.refusal", "solvers.solution")
    )
    with (folder / "progress.txt").open("a", encoding="utf-8", buffering=1) as progress:
        try:
            answer = solution.solve(messages.read_message(folder / "task.npz"), lambda text: print(text, file=progress))
        except refusal.Refusal as error:
            answer = {"unsolved": isinstance(error, refusal.NoSolution), "message": str(error)}
    messages.write_message(folder / "answer.npz", answer)


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
    os._exit(0)
