"""The manual's examples run, its links lead somewhere, and it leaves no operator or command out."""

import re
from pathlib import Path

import pytest

from footfall.cli import COMMANDS

ROOT = Path(__file__).resolve().parents[1]
PAGES = {page: page.read_text("utf-8") for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
SCRIPTING = PAGES[ROOT / "docs/scripting.md"]
EXAMPLES = {
    f"{page.stem}-{number}": code
    for page, text in PAGES.items()
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", text, re.S))
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_an_example_bakes_every_character(bpy, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if not re.search("add_mannequin|add_crowd_example", EXAMPLES[name]):
        bpy.ops.footfall.add_mannequin()
    exec(EXAMPLES[name], {"bpy": bpy})
    characters = [item.animation_data for item in bpy.data.objects if item.type == "ARMATURE"]
    assert characters
    for data in characters:
        assert (data.action or data.nla_tracks[-1].strips[0].action).frame_range[1] > 20


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", PAGES[page]):
        target = (page.parent / file).resolve() if file else page
        assert target.exists(), file
        headings = re.findall(r"^#+ (.*)", PAGES.get(target, ""), re.M)
        assert not anchor or anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], anchor


def test_the_readme_lists_every_page():
    assert not [
        page.name for page in PAGES if page.parent != ROOT and f"docs/{page.name}" not in PAGES[ROOT / "README.md"]
    ]


def test_the_reference_has_every_operator_and_command_with_real_arguments(bpy):
    listed = dict(re.findall(r"`(\w+)\(([\w, ]*)\)`", SCRIPTING))
    assert set(listed) == set(dir(bpy.ops.footfall))
    for name, arguments in listed.items():
        assert set(re.findall(r"\w+", arguments)) <= set(
            getattr(bpy.ops.footfall, name).get_rna_type().properties.keys()
        )
    assert all(f"`footfall {command}" in SCRIPTING for command in COMMANDS)
