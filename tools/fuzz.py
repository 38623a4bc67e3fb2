"""Feed each reader damaged copies of a sample, under caps on time and memory.

A case passes if it is read and used, or refused in one line. Linux only, for the caps.

python tools/fuzz.py --seconds 60 --seed 7 --keep failures      # each reader for a minute
python tools/fuzz.py bvh --first 812 --cases 1                  # one case again
"""

import argparse
import json
import resource
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from random import Random
from typing import Any

from fuzz_targets import TARGETS, Target

import footfall
from footfall.cli.leaving import leave
from footfall.cli.quiet import quiet
from footfall.solvers.refusal import Refusal

MOST_SECONDS = 10.0
"""Of CPU time, for one case."""
MOST_BYTES = 512 * 2**20
"""That one case may add. At four times as much, allocations fail."""
MOST_LETTERS = 700


class Overtime(BaseException):
    """Not an `Exception`, which a reader might turn into a refusal."""


def _overtime(*_: Any) -> None:
    raise Overtime(f"over {MOST_SECONDS:g} s")


def _peak() -> int:
    """The most memory in use since the last call. `getrusage` would give the most ever, even the parent's."""
    peak = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024
    Path("/proc/self/clear_refs").write_text("5")
    return peak


def attempt(use: Callable[[Path], object], path: Path) -> str:
    """Returns "read", "refused", or what went wrong."""
    size = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    _peak()
    limits, before, start = resource.getrlimit(resource.RLIMIT_AS), _peak(), time.process_time()
    resource.setrlimit(resource.RLIMIT_AS, (size + 4 * MOST_BYTES, limits[1]))
    signal.signal(signal.SIGPROF, _overtime)
    signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
    try:
        use(path)
        outcome = "read"
    except Refusal as refusal:
        message = str(refusal)
        clear = message.isprintable() and len(message) < MOST_LETTERS
        outcome = "refused" if clear else f"an unreadable refusal: {message[:90]!a}"
    except (Exception, Overtime) as error:
        frames = traceback.extract_tb(error.__traceback__)
        last = [frame for frame in frames if "site-packages" not in frame.filename and "/lib/" not in frame.filename][
            -1
        ]
        outcome = f"{type(error).__name__} at {Path(last.filename).name}:{last.lineno}: {str(error)[:70]!a}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        resource.setrlimit(resource.RLIMIT_AS, limits)
    if (used := _peak() - before) > MOST_BYTES:
        return f"{used >> 20} MB of memory"
    overdue = outcome in ("read", "refused") and time.process_time() - start > MOST_SECONDS
    return f"over {MOST_SECONDS:g} s" if overdue else outcome


def fuzz(name: str, target: Target, cases: int, args: argparse.Namespace) -> dict[str, Any]:
    sample, outcomes, failures = target.sample(), Counter[str](), dict[str, int]()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"case{target.suffix}")
        path.write_bytes(sample)
        if (outcome := attempt(target.use, path)) != "read":
            failures[f"the sample itself: {outcome}"] = -1
        end = time.process_time() + args.seconds
        for case in range(args.first, args.first + cases):
            random, data = Random(f"{name} {args.seed} {case}"), sample
            for _ in range(random.choice((1, 1, 1, 2, 3, 6))):
                data = target.mutate(data, random)
            path.write_bytes(data)
            outcome = attempt(target.use, path)
            outcomes[outcome if outcome in ("read", "refused") else "failed"] += 1
            if outcome not in ("read", "refused") and failures.setdefault(outcome, case) == case and args.keep:
                args.keep.mkdir(parents=True, exist_ok=True)
                (args.keep / f"{name}-{args.seed}-{case}{target.suffix}").write_bytes(data)
            if time.process_time() > end:
                break
    return {"target": name, **outcomes, "failures": failures}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("targets", nargs="*", metavar="NAME[:CASES]", help=f"of {', '.join(TARGETS)}; all by default")
    parser.add_argument("--cases", type=int, default=10**9, help="for each reader")
    parser.add_argument("--seconds", type=float, default=20, help="of CPU time for each reader")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="where to put the first file for each failure")
    args, failed = parser.parse_args(), False
    footfall.register()
    for name, _, cases in (word.partition(":") for word in args.targets or TARGETS):
        with quiet():
            report = fuzz(name, TARGETS[name], int(cases or args.cases), args)
        print(json.dumps(report), flush=True)
        failed |= bool(report["failures"])
    return int(failed)


if __name__ == "__main__":
    try:
        leave(main())
    except Exception:
        traceback.print_exc(file=sys.stderr)
        leave(1)
