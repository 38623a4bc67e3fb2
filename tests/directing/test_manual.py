import re
from pathlib import Path

import pytest

MANUAL = (Path(__file__).resolve().parents[2] / "docs/directing.md").read_text("utf-8")


@pytest.mark.parametrize("code", re.findall(r"```python\n(.*?)```", MANUAL, re.S), ids=lambda code: f"{len(code)}")
def test_a_snippet_bakes_a_walk(bpy, code):
    exec(code, {"bpy": bpy})
    assert bpy.data.objects["Mannequin"].animation_data.action.frame_range[1] > 48
