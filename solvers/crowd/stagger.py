"""Keeping a crowd out of step."""

from copy import copy
from dataclasses import replace

from ..directing.perform import Walker

_STRIDE = 1.1
"""An adult's, in seconds."""
_PACES = 0.06
_STEP_TURN = (5**0.5 - 1) / 4
"""Multiples of the golden ratio are as evenly spread as can be however many are taken. A step is half a stride."""
_PACE_TURN = 2**0.5 - 1


def staggered(walker: Walker, number: int) -> tuple[Walker, int]:
    """The `number`th of a crowd with a natural pace and a variation of its own, and the samples that it waits."""
    mixer = copy(walker.mixer)
    pace = mixer.library.pace * (1 + _PACES * (2 * ((0.5 + number * _PACE_TURN) % 1) - 1))
    mixer.library, mixer.style = replace(mixer.library, pace=pace), replace(mixer.style, seed=mixer.style.seed + number)
    return replace(walker, mixer=mixer), round(number * _STEP_TURN % 1 * _STRIDE * walker.body.tempo * walker.rate)
