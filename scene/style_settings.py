"""The style's sliders, as an operator's arguments and as a character's settings."""

from dataclasses import replace
from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty

from ..solvers.style import SLIDERS, Style, presets
from .destination import ONCE

_PRESETS = [(name, name.title(), description) for name, (description, _) in presets().items()]


def _properties(stored: bool) -> dict[str, Any]:
    """The sidebar holds a slider to its range. An operator takes any number, so that it can refuse one outside."""
    options = set() if stored else ONCE
    made = {"seed": IntProperty(name="Seed", description="Chooses one variation of many", min=0, options=options)}
    for name, slider in SLIDERS.items():
        limits = {("" if stored else "soft_") + key: slider[end] for key, end in (("min", "low"), ("max", "high"))}
        made[name] = FloatProperty(
            name=name.replace("_", " ").title() + " (m)" * (slider["unit"] == "length"),
            description=slider["description"],
            default=slider["default"],
            subtype="ANGLE" if slider["unit"] == "angle" else "NONE",
            options=options,
            **limits,
        )
    return made


class StyleArguments:
    """A mix-in for operators."""

    __annotations__ = _properties(stored=False) | {
        "style": EnumProperty(
            name="Style", description="A preset, for the sliders that are not given", items=_PRESETS, options=ONCE
        )
    }

    def chosen_style(self: Any) -> Style:
        given = {name: getattr(self, name) for name in (*SLIDERS, "seed") if self.properties.is_property_set(name)}
        return replace(presets()[self.style][1], **given)


def _load_preset(settings: "StyleSettings", _: bpy.types.Context) -> None:
    for name in SLIDERS:
        setattr(settings, name, getattr(presets()[settings.preset][1], name))


class StyleSettings(bpy.types.PropertyGroup):
    __annotations__ = _properties(stored=True) | {
        "preset": EnumProperty(
            name="Preset", description="Sets all the sliders", items=_PRESETS, update=_load_preset, options=set()
        )
    }

    def read(self) -> Style:
        # Blender stores single precision, and an untouched slider must change nothing.
        values: dict[str, Any] = {name: round(getattr(self, name), 6) for name in SLIDERS}
        return Style(**values, seed=self.seed)

    def remember(self, style: Style) -> None:
        for name, (_, preset) in presets().items():
            if all(abs(getattr(preset, key) - getattr(style, key)) < 1e-5 for key in SLIDERS):
                self.preset = name
        self.pass_on(style, self)

    @staticmethod
    def pass_on(source: Any, target: Any) -> None:
        for name in (*SLIDERS, "seed"):
            setattr(target, name, getattr(source, name))
