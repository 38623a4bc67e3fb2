"""A short, seeded run of tools/fuzz.py, in a process of its own for the sake of its caps."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps on time and memory are Linux's")

TOOLS = Path(__file__).resolve().parents[1] / "tools"
CASES = {
    "bones": 600,
    "library": 40,
    "library-walk": 30,
    "scenario": 600,
    "scenario-preset": 300,
    "setting": 300,
    "gait-report": 50,
    "message": 200,
    "bvh": 80,
    "c3d": 200,
    "bvh-steps": 40,
    "c3d-steps": 40,
    "glb-steps": 30,
    "marks": 100,
}
FAULTS = """
import json, os, sys
import fuzz, numpy

def spin(path):
    while True:
        try:
            sum(range(1000))
        except Exception:
            pass

def ramble(path):
    raise fuzz.Refusal("Two\\nlines")

fuzz.MOST_SECONDS = 0.3
outcomes = [fuzz.attempt(use, None) for use in (spin, ramble, lambda path: {}[0], lambda path: numpy.ones(2**30))]
fuzz.MOST_BYTES, fuzz.MOST_SECONDS = 2**26, 10
outcomes.append(fuzz.attempt(lambda path: numpy.ones(3 * 2**23), None))
print(json.dumps([list(fuzz.TARGETS), outcomes]), flush=True)
os._exit(0)
"""


def test_damaged_files_are_read_or_refused_in_one_line():
    command = [sys.executable, TOOLS / "fuzz.py", *(f"{name}:{count}" for name, count in CASES.items())]
    done = subprocess.run(command, capture_output=True, text=True, timeout=900)
    reports = [json.loads(line) for line in done.stdout.splitlines() if line.startswith("{")]
    assert {report["target"]: report["failures"] for report in reports} == dict.fromkeys(CASES, {}), done.stderr
    # The damage must be neither always fatal nor always harmless.
    assert all(report["read"] and report["refused"] for report in reports)


def test_the_fuzzer_notices_each_kind_of_fault_and_every_reader_is_run():
    done = subprocess.run([sys.executable, "-c", FAULTS], cwd=TOOLS, capture_output=True, text=True, timeout=120)
    targets, outcomes = json.loads(done.stdout.splitlines()[-1])
    assert targets == list(CASES)
    for outcome, words in zip(outcomes, ("Overtime", "unreadable", "KeyError", "MemoryError", "MB of"), strict=True):
        assert words in outcome
