"""The `footfall` command.

Each command is a module with `add_parser(subparsers)`, which returns its parser, and `run(args)`, which returns
its report. A report's "message" is printed, its "warnings" go to stderr, and `--json` writes it whole.
"""

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from ..solvers.refusal import NoSolution, Refusal

COMMANDS = (
    "demo",
    "walk",
    "loops",
    "steps",
    "library",
    "study",
    "solve",
    "report",
    "urdf",
    "render",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise Refusal(f"{message[0].upper()}{message[1:]}: see `{self.prog} --help`.")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="footfall", description="Natural locomotion with planted feet for any rigged humanoid.")
    subparsers = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in COMMANDS:
        module = import_module(f".{name}", __package__)
        command = module.add_parser(subparsers)
        command.add_argument("--json", type=Path, metavar="FILE", help="write the report here")
        command.set_defaults(run=module.run)
    return parser


def same_file(one: str | Path, other: str | Path) -> bool:
    """Also through links, and on disks that ignore letter case."""
    try:
        return os.path.samefile(one, other)
    except (OSError, ValueError):
        return os.path.normcase(os.path.abspath(one)) == os.path.normcase(os.path.abspath(other))


def _check_report_path(args: argparse.Namespace) -> None:
    if not args.json.parent.is_dir() or args.json.is_dir():
        raise Refusal(f"The report cannot be written to {args.json}: name a file in a folder that exists.")
    given = [
        v for key, value in vars(args).items() if key != "json" for v in (value if isinstance(value, list) else [value])
    ]
    if any(isinstance(value, str | Path) and same_file(value, args.json) for value in given):
        raise Refusal(f"The report would overwrite {args.json}: give --json a name of its own.")


def _deliver(report: dict[str, Any], path: Path | None) -> None:
    if path:
        try:
            text = json.dumps(report, indent=1, ensure_ascii=False) + "\n"
            path.write_text(text, encoding="utf-8", errors="backslashreplace")
        except OSError as error:
            raise Refusal(f"The report cannot be written to {path} ({error.strerror}): choose another file.") from error
    for warning in report.get("warnings", ()):
        print(f"footfall: warning: {warning}", file=sys.stderr)
    if "message" in report:
        print(report["message"])


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit status: 0, or 2 for bad input, or 1 for a solve that found no answer."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows a redirected stream has a legacy code page, which cannot hold every name.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        args = _parser().parse_args(arguments)
        if args.json:
            _check_report_path(args)
        _deliver(args.run(args), args.json)
    except Refusal as refusal:
        print("footfall:", *str(refusal).split(), file=sys.stderr)
        return 1 if isinstance(refusal, NoSolution) else 2
    except SystemExit as leaving:  # After --help. Blender wants a status returned.
        return int(leaving.code or 0)
    return 0
