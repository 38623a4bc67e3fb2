"""A stepping study's folder of results."""

import json
import re
from pathlib import Path
from typing import Any

import numpy as np

from ..solvers.refusal import Refusal
from ..solvers.stepping.study import Trial, left_shares
from .study_pictures import left_share_picture, starting_foot_picture, step_count_picture
from .tables import check_new, csv_text, write_text

VERSION = 1
REPORT = "study.json"


def performer_of(trial: Path) -> str:
    """Who performed `trial`, a path within the study's folder: its sub-folder, or else its name's first word."""
    return trial.parts[0] if len(trial.parts) > 1 else re.split(r"[_ -]", trial.stem)[0] or trial.stem


def _row(trial: Trial) -> dict[str, Any]:
    return {
        "trial": trial.name,
        "performer": trial.performer,
        "right": round(trial.right, 4),
        "ahead": round(trial.ahead, 4),
        "turn": round(float(np.degrees(trial.turn)), 1),
        "turn_group": trial.turn_group,
        "steps": trial.steps,
        "starting_foot": trial.starting_foot,
    }


def write_study(folder: Path, trials: list[Trial], failed: list[dict[str, str]], overwrite: bool) -> dict[str, Any]:
    """Write the tables and pictures into `folder`, and return the report."""
    rows = [_row(trial) for trial in trials]
    performers = [
        {
            "performer": name,
            "trials_with_steps": count,
            "left_starts": left,
            "left_share": round(left / count, 4) if count else None,
        }
        for name, (left, count) in left_shares(trials).items()
    ]
    files = {
        "trials.csv": csv_text(rows, rows[0]),
        "performers.csv": csv_text(performers, performers[0]),
        "starting_foot.svg": starting_foot_picture(trials),
        "left_starts.svg": left_share_picture(trials),
        "step_counts.svg": step_count_picture(trials, "all performers"),
    }
    for number, name in enumerate(left_shares(trials) if len(performers) > 1 else (), 1):
        own = [trial for trial in trials if trial.performer == name]
        files["step_counts_{}_{}.svg".format(number, re.sub(r"\W", "_", name)[:40])] = step_count_picture(own, name)
    report = {"version": VERSION, "trials": rows, "performers": performers, "failed": failed, "files": [*files, REPORT]}
    files[REPORT] = json.dumps(report, indent=1)
    for name in files:
        check_new(folder / name, overwrite)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(f"Cannot make the folder {folder} ({error.strerror}): choose another place.") from error
    for name, text in files.items():
        write_text(folder / name, text)
    return report
