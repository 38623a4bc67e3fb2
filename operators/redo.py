"""The Adjust Last Operation panel of a bake."""

from typing import Any

import bpy

from ..scene.destination import BakeArguments, KeyOptions
from ..scene.style_settings import StyleArguments

_SHARED_LAST = ("ground", "obstacles", "library")
_FOLDED = {
    "Style": sorted(StyleArguments.__annotations__, key=lambda name: (name != "style", name == "seed")),
    "Keys": [*KeyOptions.__annotations__, *BakeArguments.__annotations__],
}


class FoldedArguments:
    """A mix-in for operators: their own arguments first, and folded away those that every bake has."""

    def draw(self: Any, context: bpy.types.Context) -> None:
        layout, properties = self.layout, self.properties.bl_rna.properties
        layout.use_property_split, layout.use_property_decorate = True, False
        names = [p.identifier for p in properties if not (p.is_hidden or p.type in ("POINTER", "COLLECTION"))]
        folded = {title: group for title, group in _FOLDED.items() if set(group) <= set(properties.keys())}
        own = [name for name in names if not any(name in group for group in folded.values())]
        for name in sorted(own, key=lambda name: name in _SHARED_LAST):
            layout.prop(self, name)
        for title, group in folded.items():
            header, body = layout.panel(f"footfall_redo_{title}", default_closed=True)
            header.label(text=title)
            for name in group if body else ():
                body.prop(self, name)
