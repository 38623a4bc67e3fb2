"""The Physics panel's settings, as `Object.footfall_physics`. The sliders are made from the methods' keys."""

import zlib
from functools import cache
from pathlib import Path
from typing import Any

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from ..formats.scenarios import preset_names, read_scenario
from ..solvers.refusal import Refusal
from ..solvers.scenario import METHODS, Key, Scenario, keys_of

VERSION = 1
NONE, FILE = "NONE", "FILE"
CHECKED = {
    "mass": ("Mass (kg)", "The character's; 0 takes it from the solve that made the action, or from the height"),
    "friction": (
        "Friction",
        "Between the soles and the ground; 0 takes it from the solve that made the action, or 0.8",
    ),
    "force": ("Push (N)", "How hard something resists the hands; negative for a pull. Replaces a solve's forces"),
    "load": ("Load (kg)", "What the hands carry. Replaces a solve's forces"),
}
"""`check_motion`'s arguments: a label and a description."""


def typed(value: Any) -> Any:
    """Blender holds single precision, in which 0.45 is a little less than 0.45."""
    return float(f"{value:.7g}") if isinstance(value, float) else value


def _number(name: str) -> int:
    """A .blend stores a choice as its number, which must not shift when another is added."""
    return zlib.crc32(name.encode()) >> 9


def _slider(key: Key) -> Any:
    label = key.name.replace("_", " ").title() + (f" ({key.unit.replace('degrees', '°')})" if key.unit else "")
    common: dict[str, Any] = {"name": label, "description": key.about, "default": key.default, "options": set()}
    if isinstance(key.default, bool):
        return BoolProperty(**common)
    if isinstance(key.default, str):
        return EnumProperty(items=[(c, c.replace("-", " ").title(), "", _number(c)) for c in key.choices], **common)
    if isinstance(key.default, int):
        return IntProperty(min=int(key.low), max=int(key.high), **common)
    return FloatProperty(min=key.low, max=key.high, step=100 if key.high - key.low > 50 else 1, **common)


def _sliders(method: str) -> type:
    annotations = {name: _slider(key) for name, key in keys_of(method).items()}
    return type(f"Footfall{method.title()}Sliders", (bpy.types.PropertyGroup,), {"__annotations__": annotations})


@cache
def _presets() -> dict[str, Scenario]:
    return {name: read_scenario(name) for name in preset_names()}


@cache
def _choices() -> list[tuple[Any, ...]]:
    """Blender needs the strings of a list that is made on demand to stay alive."""
    choices: list[tuple[Any, ...]] = []
    for method in METHODS:
        choices.append(("", method.title(), ""))
        for name, preset in _presets().items():
            label = " ".join(word.upper() if word in ("ddp", "zmp") else word.title() for word in name.split("-"))
            choices += [(name, label, preset.description, _number(name))] * (preset.method == method)
    return [*choices, ("", "Other", ""), (FILE, "From a File", "A scenario in a TOML file", 1), (NONE, "Choose", "", 0)]


def source_of(settings: bpy.types.PropertyGroup) -> str:
    return {FILE: settings.file, NONE: ""}.get(settings.preset, settings.preset)


def _set_sliders(settings: bpy.types.PropertyGroup, scenario: Scenario) -> None:
    keys, sliders = keys_of(scenario.method), getattr(settings, scenario.method)
    for name in keys:
        setattr(sliders, name, scenario[name])
    settings.version, settings.method, settings.fault = VERSION, scenario.method, ""
    settings.shown = " ".join(name for name in keys if name in scenario.given and keys[name].slider)


def _load(settings: bpy.types.PropertyGroup, _: bpy.types.Context) -> None:
    settings.shown = settings.fault = ""
    try:
        if settings.preset in _presets():
            _set_sliders(settings, _presets()[settings.preset])
        elif settings.preset == FILE and settings.file:
            _set_sliders(settings, read_scenario(Path(bpy.path.abspath(settings.file))))
    except Refusal as refusal:
        settings.fault = str(refusal)


def slider_values(settings: bpy.types.PropertyGroup) -> dict[str, Any]:
    """Those that the scenario sets, and those that the user has moved."""
    if settings.method not in METHODS:
        return {}
    sliders, shown = getattr(settings, settings.method), settings.shown.split()
    values = {key: typed(getattr(sliders, name)) for name, key in keys_of(settings.method).items() if key.slider}
    return {key.name: value for key, value in values.items() if key.name in shown or value != key.default}


def show_scenario(settings: bpy.types.PropertyGroup, source: str, scenario: Scenario, prop: Any) -> None:
    """Leave the sidebar ready to solve the same again."""
    if source not in _presets():
        settings.file = source
    settings.preset, settings.prop = source if source in _presets() else FILE, prop
    _set_sliders(settings, scenario)


_SLIDERS = {method: _sliders(method) for method in METHODS}


class CheckSettings(bpy.types.PropertyGroup):
    """Zero leaves an argument out."""

    __annotations__ = {
        name: FloatProperty(name=label, description=about, min=-2e4 * (name == "force"), max=2e4, options=set())
        for name, (label, about) in CHECKED.items()
    }


class PhysicsSettings(bpy.types.PropertyGroup):
    __annotations__ = {
        "version": IntProperty(options={"HIDDEN"}, description="Format of these settings; 0 until they are used"),
        "preset": EnumProperty(
            name="Scenario",
            description="What to solve: a preset, or a file",
            items=lambda _, context: _choices(),
            update=_load,
            options=set(),
        ),
        "file": StringProperty(
            name="File",
            description="A scenario in a TOML file",
            subtype="FILE_PATH",
            update=_load,
            options={"PATH_SUPPORTS_BLEND_RELATIVE"},
        ),
        "prop": PointerProperty(
            name="Object", description="What is pushed, pulled or carried. Empty adds a box", type=bpy.types.Object
        ),
        "method": StringProperty(options={"HIDDEN"}),
        "shown": StringProperty(options={"HIDDEN"}, description="The keys that have sliders"),
        "fault": StringProperty(options={"HIDDEN"}, description="Why the file cannot be read"),
        "more": BoolProperty(name="All Settings", description="Show what the scenario leaves unset", options=set()),
        "show": BoolProperty(
            name="Show Physics",
            description="Draw the centre of mass, the ZMP, the support polygon and the ground's force",
            options=set(),
        ),
        "check": PointerProperty(type=CheckSettings),
    } | {method: PointerProperty(type=group) for method, group in _SLIDERS.items()}


CLASSES = (*_SLIDERS.values(), CheckSettings, PhysicsSettings)


def attach() -> None:
    bpy.types.Object.footfall_physics = PointerProperty(type=PhysicsSettings, override={"LIBRARY_OVERRIDABLE"})


def detach() -> None:
    del bpy.types.Object.footfall_physics
