"""Blender's key events as held moves, and the wall clock as frames. It knows nothing of windows."""

from .takes import Held

KEYS = {
    **dict.fromkeys(("W", "UP_ARROW"), "forward"),
    **dict.fromkeys(("S", "DOWN_ARROW"), "back"),
    **dict.fromkeys(("A", "LEFT_ARROW"), "left"),
    **dict.fromkeys(("D", "RIGHT_ARROW"), "right"),
    "Q": "step_left",
    "E": "step_right",
    **dict.fromkeys(("LEFT_SHIFT", "RIGHT_SHIFT"), "run"),
}
_LONGEST_STALL = 0.25
"""Seconds. After a longer hitch the take carries on from where it was, instead of leaping ahead."""


class Keyboard:
    """The clock starts with the first move, so that nobody has to hurry."""

    def __init__(self, fps: float) -> None:
        self.fps, self._owed = fps, 0.0
        self._down: set[str] = set()
        self._tapped: set[str] = set()
        self._then: float | None = None

    def key(self, name: str, pressed: bool, now: float) -> None:
        if name not in KEYS:
            return
        if not pressed:
            self._down.discard(name)
            return
        self._down.add(name)
        if KEYS[name] != "run":
            self._tapped.add(name)
            self._then = now if self._then is None else self._then

    def release_all(self) -> None:
        """A window that loses the focus never hears of the keys' release."""
        self._down.clear()

    def frames(self, now: float) -> list[Held]:
        """What is held on each frame that has come due. A tap between two frames counts for one."""
        if self._then is None:
            return []
        self._owed += min(now - self._then, max(_LONGEST_STALL, 1 / self.fps)) * self.fps
        self._then, frames = now, []
        while self._owed >= 0.5:
            frames.append(frozenset(KEYS[name] for name in self._down | self._tapped))
            self._owed -= 1
            self._tapped.clear()
        return frames
