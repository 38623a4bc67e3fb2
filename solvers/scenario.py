"""What an optimiser is asked: a scenario's keys and values, and the methods that solve one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from importlib import import_module
from typing import Any

from .refusal import Refusal

METHODS = (
    "balance",
    "dynamics",
)  # fmt: skip
"""Packages beside this module. Each has `keys.KEYS`, which loads without SciPy or CasADi, and `solve.solve`."""


@dataclass(frozen=True)
class Key:
    """One setting. Its kind is that of its default: float, int, bool, or one of `choices`."""

    name: str
    default: float | int | bool | str
    about: str
    low: float = 0.0
    high: float = 0.0
    unit: str = ""
    choices: tuple[str, ...] = ()
    slider: bool = True
    """Whether the sidebar shows it for a scenario that sets it."""

    @property
    def allowed(self) -> str:
        if isinstance(self.default, bool):
            return "true or false"
        if isinstance(self.default, str):
            return "one of " + ", ".join(f'"{choice}"' for choice in self.choices)
        kind = "a whole number" if isinstance(self.default, int) else "a number"
        return f"{kind} from {self.low:g} to {self.high:g} {self.unit}".strip()

    def checked(self, value: Any) -> Any:
        if isinstance(self.default, bool):
            good = isinstance(value, bool)
        elif isinstance(self.default, str):
            value = next((choice for choice in self.choices if choice.lower() == str(value).strip().lower()), value)
            good = value in self.choices
        else:
            good = isinstance(value, int | float) and not isinstance(value, bool) and self.low <= value <= self.high
            good = good and (isinstance(self.default, float) or value == math.floor(value))
        if not good:
            raise Refusal(f"{self.name} cannot be {value!r:.40}: give {self.allowed}.")
        return type(self.default)(value)


def keys_of(method: str) -> dict[str, Key]:
    if method not in METHODS:
        raise Refusal(f"method cannot be {method!r:.40}: give one of " + ", ".join(f'"{m}"' for m in METHODS) + ".")
    return {key.name: key for key in import_module(f".{method}.keys", __package__).KEYS}


@dataclass(frozen=True)
class Scenario:
    name: str
    method: str
    given: dict[str, Any]
    """The keys that are set. `scenario[key]` falls back on the default."""
    description: str = ""

    def __getitem__(self, name: str) -> Any:
        return self.given[name] if name in self.given else keys_of(self.method)[name].default

    def changed(self, values: Mapping[str, Any]) -> "Scenario":
        """This scenario with other `values`, each checked."""
        keys = keys_of(self.method)
        for name in values.keys() - keys.keys():
            near = get_close_matches(name.lower(), keys, 1)
            advice = f"did you mean {near[0]}? The keys are" if near else "the keys are"
            raise Refusal(f"A {self.method} scenario has no key {name!r:.40}: {advice} {', '.join(keys)}.")
        return replace(self, given=self.given | {name: keys[name].checked(value) for name, value in values.items()})
