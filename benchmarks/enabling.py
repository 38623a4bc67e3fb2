"""How long enabling takes, beside Rigify: `python benchmarks/enabling.py [BLENDER]`.

Each figure is the median CPU time of five fresh processes. BLENDER is a real Blender with the extension installed;
without it, this environment's module is used.
"""

import re
import statistics
import subprocess
import sys
import tempfile

PROBE = """
import addon_utils, os, sys, time
from importlib.machinery import SourceFileLoader

name, cache = {name!r}, {cache!r}
if name in sys.modules:
    raise SystemExit("Start from preferences in which it is not enabled.")
read = SourceFileLoader.get_code

def get_code(loader, module):
    # Only the add-on's own compiled files go to the empty cache; Python's library keeps its own.
    own = module.startswith(name)
    sys.pycache_prefix, sys.dont_write_bytecode = cache if own else None, not own
    return read(loader, module)

SourceFileLoader.get_code = get_code
start = time.thread_time()
if name == "footfall":
    __import__(name).register()
else:
    assert addon_utils.enable(name, default_set=True)
print("seconds", time.thread_time() - start, flush=True)
os._exit(0)
"""


def seconds(name: str, cache: str, blender: str | None) -> float:
    code = "import bpy" + PROBE.format(name=name, cache=cache)
    command = [blender, "-b", "--factory-startup", "--python-expr", code] if blender else [sys.executable, "-c", code]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300)
    if not (found := re.search(r"^seconds (\S+)", done.stdout, re.MULTILINE)):
        raise SystemExit(f"Could not enable {name}:\n{done.stdout}{done.stderr}")
    return float(found[1])


def first_and_later(name: str, blender: str | None) -> tuple[float, float]:
    """The first time, when the source is compiled, and every time after it."""
    first, later = [], []
    for _ in range(5):
        with tempfile.TemporaryDirectory() as cache:
            first.append(seconds(name, cache, blender))
            later.append(seconds(name, cache, blender))
    return statistics.median(first), statistics.median(later)


def main() -> None:
    blender = sys.argv[1] if len(sys.argv) > 1 else None
    ours = first_and_later("bl_ext.user_default.footfall" if blender else "footfall", blender)
    for label, own, peer in zip(("First", "Later"), ours, first_and_later("rigify", blender), strict=True):
        print(f"{label}: Footfall {own:.3f} s, Rigify {peer:.3f} s, ratio {own / peer:.2f}")


if __name__ == "__main__":
    main()
