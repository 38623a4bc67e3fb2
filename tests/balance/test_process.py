"""The solver's process: answers, refusals, crashes, time-outs and orphans."""

import os
import signal
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest

from footfall.formats.messages import write_message
from footfall.scene import solver_process
from footfall.scene.solver_process import SolverProcess
from footfall.solvers.refusal import NoSolution, Refusal

PARENT = """
import sys, time
from pathlib import Path
from footfall.formats.messages import read_message
from footfall.scene.solver_process import SolverProcess
child = SolverProcess(read_message(Path(sys.argv[1], "task.npz")), sys.argv[1])
while child.progress == "starting":
    time.sleep(0.01)
print(child.process.pid, flush=True)
time.sleep(100)
"""


def test_it_answers_shows_progress_and_leaves_nothing(task, solved, tmp_path):
    child, seen = SolverProcess(task("climb"), str(tmp_path)), set()
    while (solution := child.poll()) is None:
        seen.add(child.progress.split()[0])
        time.sleep(0.005)
    assert "iteration" in seen and not list(tmp_path.iterdir())
    assert solution.report["cost"] == pytest.approx(solved("climb")[1]["cost"], rel=1e-3)


def test_a_refusal_keeps_its_kind(task):
    with pytest.raises(NoSolution, match="friction limit"):
        SolverProcess(task("push-500", friction=0.45)).wait()
    with pytest.raises(Refusal, match="distance cannot be") as refusal:
        SolverProcess(task("push", distance=99)).wait()
    assert not isinstance(refusal.value, NoSolution)


def test_a_crash_becomes_a_message(task):
    child = SolverProcess(task("push"))
    child.process.kill()
    with pytest.raises(NoSolution, match="crashed .exit status"):
        child.wait()
    with pytest.raises(NoSolution, match="crashed .AssertionError"):
        SolverProcess(replace(task("push"), library=None)).wait()


def test_a_child_that_hangs_is_stopped(task, tmp_path, monkeypatch):
    (tmp_path / "hang.py").write_text("import time; time.sleep(100)")
    monkeypatch.setattr(solver_process, "CHILD", tmp_path / "hang.py")
    child = SolverProcess(replace(task("push"), seconds=0.3))
    with pytest.raises(NoSolution, match="no answer in 0.3 s"):
        child.wait()
    assert child.process.returncode is not None and not child.folder.exists()


def running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_the_child_dies_with_a_parent_that_is_killed(task, tmp_path):
    write_message(tmp_path / "task.npz", task("carry", ends="standing"))
    with subprocess.Popen([sys.executable, "-c", PARENT, tmp_path], stdout=subprocess.PIPE) as parent:
        # Blender 5 writes lines of its own first.
        child = int(next(line for line in parent.stdout if line.strip().isdigit()))
        # Stopped, it can neither finish nor notice for itself.
        os.kill(child, signal.SIGSTOP)
        assert running(child)
        parent.kill()
    deadline = time.monotonic() + 10
    while running(child) and time.monotonic() < deadline:
        time.sleep(0.02)
    if running(child):
        os.kill(child, signal.SIGKILL)
        pytest.fail("The solver outlived its parent.")
