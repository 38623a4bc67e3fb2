"""The choice of detector."""

import numpy as np

from ..refusal import Refusal
from .boulic import THRESHOLD, detect_stepping
from .contacts import detect_contacts, with_heel_and_toe
from .loops import detect_in_loop, loop_frames
from .tracks import FootTracks, Marks

METHODS = ("AUTO", "STEPPING")
SHORTEST_CAPTURE = 0.1


def detect(tracks: FootTracks, method: str = "AUTO", threshold: float = 0.0) -> Marks:
    """When each foot is on the ground. `threshold` is STEPPING's, in statures a second; 0 takes the derived one."""
    if method not in METHODS:
        raise Refusal(f"There is no method {method!r}: choose {' or '.join(METHODS)}.")
    if tracks.duration < SHORTEST_CAPTURE:
        raise Refusal(f"The motion lasts under {SHORTEST_CAPTURE:g} s, too short to hold a step: use a longer one.")
    if method == "STEPPING":
        return with_heel_and_toe(tracks, *detect_stepping(tracks, threshold or THRESHOLD))
    frames = loop_frames(tracks)
    return detect_in_loop(tracks, frames) if frames else detect_contacts(tracks)


def require_steps(marks: Marks, name: str) -> None:
    """Refuse a motion in which no foot is seen to land or to leave the ground."""
    if not any(len(stances) for stances in marks.stances):
        raise Refusal(f"{name} has no steps, since neither foot ever rests: use a motion that stands on the ground.")
    if not any(np.isfinite(marks.events(side)).any() for side in range(2)):
        raise Refusal(f"{name} has no steps, since the feet stay where they are: use a motion in which they move.")
