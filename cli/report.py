"""`footfall report`: a dynamics solve's report as a page."""

import argparse
from pathlib import Path
from typing import Any

from ..solvers.refusal import Refusal


def add_parser(subparsers: Any) -> argparse.ArgumentParser:
    parser = subparsers.add_parser("report", help="plot a solved gait on the norms' bands")
    parser.add_argument("report", type=Path, metavar="REPORT", help="what `solve --json` wrote for a dynamics scenario")
    parser.add_argument("-o", "--out", type=Path, required=True, metavar="PAGE", help="an .html file")
    return parser


def run(args: argparse.Namespace) -> dict[str, Any]:
    from ..formats.gait_page import gait_page, read_report
    from ..formats.tables import write_text

    if args.out.suffix.lower() != ".html" or args.out.absolute() == args.report.absolute():
        raise Refusal(f"{args.out.name} is no name for the page: give it one of its own that ends in .html.")
    report = read_report(args.report)
    write_text(args.out, gait_page(report, str(report.get("scenario", args.report.stem))))
    return {"message": f"Wrote {args.out}."}
