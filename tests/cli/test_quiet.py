import os
import subprocess
import sys

NOISY = """
import ctypes, os, sys
from footfall.cli.quiet import quiet
print("before")
try:
    with quiet():
        print("python"); print("python", file=sys.stderr); os.write(2, b"descriptor\\n")
        ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None).puts(b"buffered by C")
        raise ValueError
except ValueError:
    print("after", file=sys.stderr)
"""


def run(code, verbose=""):
    environment = os.environ | {"FOOTFALL_VERBOSE": verbose}
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=environment, timeout=120)


def test_chatter_is_dropped_and_the_streams_come_back_after_an_error():
    done = run(NOISY)
    assert (done.stdout, done.stderr) == ("before\n", "after\n")


def test_chatter_can_be_asked_for():
    assert "buffered by C" in run(NOISY, verbose="1").stdout


def test_a_damaged_file_gives_one_line_and_the_process_ends(tmp_path):
    rig = tmp_path / "rig.glb"
    rig.write_bytes(b"glTF" + bytes(40))
    arguments = ["footfall", "walk", str(rig), "--path", "0,0 0,-4", "-o", str(tmp_path / "out.glb")]
    done = run(f"import sys; sys.argv = {arguments!r}; from footfall.cli.leaving import command; command()")
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert "rig.glb is damaged" in done.stderr
