"""Running either optimiser in a process of its own, on Blender's Python. Nothing here blocks but `wait`."""

import ctypes
import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from ..formats.messages import read_message, write_message
from ..solvers.refusal import NoSolution, Refusal
from ..solvers.solution import Solution, Task

CHILD = Path(__file__).with_name("solver_child.py")
_LIBRARIES = ("scipy", "casadi", "numpy")
"""NumPy last: a distribution keeps it beside a SciPy of its own."""


def _environment() -> dict[str, str]:
    """The child finds each library where this process would: Blender keeps an extension's wheels apart."""
    folders = []
    for name in _LIBRARIES:
        spec = importlib.util.find_spec(name)
        if spec is None or spec.origin is None:
            raise Refusal(f"The solver needs {name}, which is missing: install Footfall's zip for this platform.")
        folders.append(str(Path(spec.origin).parents[1]))
    # The matrices are small, so more threads would only take cores from Blender.
    single = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1")
    # Blender ignores a PYTHONHOME that was meant for another Python, and so must its child.
    kept = {k: v for k, v in os.environ.items() if not (sys.flags.ignore_environment and k.startswith("PYTHON"))}
    return kept | single | {"PYTHONPATH": os.pathsep.join(dict.fromkeys(folders)), "PYTHONUTF8": "1"}


def _tie_on_windows(pid: int) -> int:
    """Put the process in a job that Windows ends when its handle, which this returns, is closed."""
    if sys.platform != "win32":
        return 0
    kernel, handle = ctypes.WinDLL("kernel32"), ctypes.c_void_p
    kernel.CreateJobObjectW.restype = kernel.OpenProcess.restype = handle
    job = kernel.CreateJobObjectW(None, None)
    limits = (ctypes.c_uint32 * 36)()  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION
    limits[4] = 0x2000  # JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE
    kernel.SetInformationJobObject(handle(job), 9, limits, ctypes.sizeof(limits))
    process = kernel.OpenProcess(0x0101, False, pid)  # PROCESS_SET_QUOTA | PROCESS_TERMINATE
    kernel.AssignProcessToJobObject(handle(job), handle(process))
    kernel.CloseHandle(handle(process))
    return job or 0


class SolverProcess:
    """Started on creation. `poll` until it returns a solution or raises; `close` stops it at once."""

    def __init__(self, task: Task, scratch: str | None = None) -> None:
        environment = _environment()
        self.folder = Path(tempfile.mkdtemp(prefix="footfall-", dir=scratch))
        self.seconds, self.started = task.seconds, time.monotonic()
        try:
            write_message(self.folder / "task.npz", task)
            (self.folder / "progress.txt").touch()
            with (self.folder / "log.txt").open("wb") as log:
                self.process = subprocess.Popen(
                    [sys.executable, "-P", "-s", str(CHILD), str(self.folder), str(os.getpid())],
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    env=environment,
                    creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
                )
        except OSError as error:
            shutil.rmtree(self.folder, ignore_errors=True)
            raise Refusal(f"The solver could not be started ({error}): check the disk and Blender's Python.") from error
        self._job = _tie_on_windows(self.process.pid)

    def _last_line(self, name: str) -> str:
        lines = (self.folder / name).read_text(encoding="utf-8", errors="replace").strip().splitlines()
        return lines[-1][:200] if lines else ""

    @property
    def progress(self) -> str:
        return self._last_line("progress.txt") or "starting"

    def _answer(self) -> Solution:
        if self.process.returncode is None:
            raise NoSolution(
                f"The solver found no answer in {self.seconds:g} s ({self.progress}): "
                "ease the scenario, or raise the time limit."
            )
        if self.process.returncode or not (self.folder / "answer.npz").exists():
            cause = self._last_line("log.txt") or f"exit status {self.process.returncode}"
            raise NoSolution(f"The solver crashed ({cause}): try again, and report it if it recurs.")
        answer = read_message(self.folder / "answer.npz")
        if isinstance(answer, dict):
            raise (NoSolution if answer["unsolved"] else Refusal)(answer["message"])
        return answer

    def poll(self) -> Solution | None:
        """The solution, or None while the solver works. A refusal, a crash or a time-out raises `Refusal`."""
        if self.process.poll() is None and time.monotonic() - self.started < self.seconds:
            return None
        try:
            return self._answer()
        finally:
            self.close()

    def wait(self) -> Solution:
        try:
            while (solution := self.poll()) is None:
                time.sleep(0.01)
            return solution
        finally:
            self.close()

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        if sys.platform == "win32" and self._job:
            ctypes.WinDLL("kernel32").CloseHandle(ctypes.c_void_p(self._job))
            self._job = 0
        shutil.rmtree(self.folder, ignore_errors=True)
