"""A manner of walking, as changes to whatever library is in use."""

import json
import math
from dataclasses import dataclass, field, fields
from functools import cache
from pathlib import Path
from typing import Any

from .refusal import Refusal

_PRESETS = Path(__file__).resolve().parents[1] / "presets" / "gait_styles.json"


def _slider(default: float, low: float, high: float, unit: str, description: str) -> Any:
    if unit == "angle":
        low, high = math.radians(low), math.radians(high)
    return field(default=default, metadata={"low": low, "high": high, "unit": unit, "description": description})


@dataclass(frozen=True)
class Style:
    """Lengths are an adult's, in metres, and angles are radians. The defaults change nothing."""

    pace: float = _slider(1.0, 0.3, 1.6, "factor", "The natural pace, against the library's")
    stride: float = _slider(1.0, 0.6, 1.3, "factor", "The length of a stride at the same speed, against the library's")
    step_width: float = _slider(0.0, -0.05, 0.25, "length", "Metres added between an adult's feet")
    bounce: float = _slider(1.0, 0.0, 2.5, "factor", "The rise and fall of the hips, against the library's")
    sway: float = _slider(1.0, 0.0, 3.0, "factor", "The side-to-side swing of hips and trunk, against the library's")
    arm_swing: float = _slider(1.0, 0.0, 2.5, "factor", "The swing of the arms, against the library's")
    arm_spread: float = _slider(0.0, -5, 45, "angle", "Hold the arms this much further from the body")
    elbows: float = _slider(0.0, -10, 90, "angle", "Bend the elbows this much more")
    lean: float = _slider(0.0, -12, 35, "angle", "Tip the trunk forward, or backward if negative")
    head: float = _slider(0.0, -25, 40, "angle", "Lower the gaze, or raise it if negative")
    crouch: float = _slider(0.0, 0.0, 0.3, "length", "Metres by which an adult's hips are lowered")
    toe_out: float = _slider(0.0, -15, 30, "angle", "Turn each foot this much further outward")
    variation: float = _slider(0.0, 0.0, 3.0, "factor", "How much the steps differ; 1 is a relaxed person")
    seed: int = 0

    def __post_init__(self) -> None:
        for name, slider in SLIDERS.items():
            if not slider["low"] - 1e-6 <= getattr(self, name) <= slider["high"] + 1e-6:
                raise Refusal(
                    f"The style's {name} is not a number from {slider['low']:.2f} to {slider['high']:.2f}: correct it."
                )


SLIDERS = {item.name: {"default": item.default, **item.metadata} for item in fields(Style) if item.metadata}


@cache
def presets() -> dict[str, tuple[str, Style]]:
    """Each shipped style's description and values. The file gives angles in degrees."""
    found = {}
    for name, values in json.loads(_PRESETS.read_text(encoding="utf-8"))["styles"].items():
        description = values.pop("description")
        sliders: dict[str, Any] = {
            key: math.radians(value) if SLIDERS[key]["unit"] == "angle" else value for key, value in values.items()
        }
        found[name] = description, Style(**sliders)
    return found
