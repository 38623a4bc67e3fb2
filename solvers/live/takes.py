"""A take: what was held down on each frame, and the same as text, such as "forward 2, forward+left 1.5, wait 1"."""

from collections.abc import Sequence
from itertools import groupby
from typing import TypeAlias

from ..refusal import Refusal
from ..routes.route import MOST_FRAMES

MOVES = ("forward", "back", "left", "right", "step_left", "step_right", "run")
Held: TypeAlias = frozenset[str]
"""Some of `MOVES`."""
NOTHING: Held = frozenset()
_WAIT = "wait"


def _part(text: str) -> tuple[Held, float]:
    words, _, number = text.strip().rpartition(" ")
    names = frozenset(words.lower().replace("+", " ").split())
    try:
        seconds = float(number)
    except ValueError:
        seconds = -1.0
    if not names or not 0 <= seconds < 1e30:
        raise Refusal(f'"{text.strip()[:40]}" in the take is not moves and seconds: write it like "forward+left 1.5".')
    if unknown := names - {*MOVES, _WAIT}:
        raise Refusal(f'The take has no move called "{min(unknown)[:40]}": use {", ".join(MOVES)} or {_WAIT}.')
    return names - {_WAIT}, seconds


def read_take(text: str, fps: float) -> list[Held]:
    """What is held on each frame."""
    frames: list[Held] = []
    time = 0.0
    for part in filter(str.strip, text.replace("\n", ",").split(",")):
        held, seconds = _part(part)
        time += seconds
        if time * fps > MOST_FRAMES:
            raise Refusal(f"The take is longer than the limit of {MOST_FRAMES:,} frames: shorten it.")
        frames += [held] * (round(time * fps) - len(frames))
    return frames


def write_take(frames: Sequence[Held], fps: float) -> str:
    """The inverse of `read_take`."""
    parts, count, written = [], 0, 0.0
    for held, run in groupby(frames):
        count += len(list(run))
        # Rounding the running total keeps a long take from drifting off its frames.
        seconds = round(count / fps - written, 3)
        written += seconds
        parts.append(f"{'+'.join(move for move in MOVES if move in held) or _WAIT} {seconds:.10g}")
    return ", ".join(parts)
