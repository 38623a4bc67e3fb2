import re
from pathlib import Path

import pytest

DOCS = Path(__file__).resolve().parents[2] / "docs"
SNIPPETS = [
    pytest.param(code, id=f"{page}-{number}")
    for page in ("live", "styles", "crowds")
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", (DOCS / f"{page}.md").read_text("utf-8"), re.S))
]


@pytest.mark.parametrize("code", SNIPPETS)
def test_a_snippet_bakes_every_character_that_it_adds(bpy, code):
    exec(code, {"bpy": bpy})
    characters = [item for item in bpy.data.objects if item.type == "ARMATURE"]
    assert characters and all(item.animation_data.action.frame_range[1] > 48 for item in characters)
