"""Scenario files, as people save them, and the pages that describe them."""

import re
from pathlib import Path

import pytest

from footfall.formats.scenarios import parse_setting, preset_names, read_scenario
from footfall.solvers.refusal import Refusal
from footfall.solvers.scenario import keys_of

CLEAN = '# Caisse lourde, à pousser\nversion = 1\npreset = "push"\nforce = 312.5\nends = "standing"\n'
DOCS = Path(__file__).resolve().parents[2] / "docs"


def read(tmp_path, content):
    (tmp_path / "mine.toml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_scenario(tmp_path / "mine.toml")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_ending_reads_alike(tmp_path, encoding, newline):
    scenario = read(tmp_path, CLEAN.replace("\n", newline).encode(encoding))
    assert [scenario[key] for key in ("work", "force", "ends", "mass")] == ["push", 312.5, "standing", 75]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("force", "froce", "no key 'froce': did you mean force"),
        ("312.5", "-1", "force cannot be -1: give a number from 0 to 20000 N"),
        ("312.5", "nan", "force cannot be nan"),
        ("312.5", '"a lot"', "force cannot be 'a lot'"),
        ("312.5", "312,5", "not TOML.*line 4"),
        ("force = 312.5", "steps = 2.5", "steps cannot be 2.5: give a whole number"),
        ("standing", "sitting", 'ends cannot be .* give one of "moving", "standing"'),
        ("version = 1", "version = 2", "update Footfall"),
        ("version = 1", "", "version is missing"),
        ('"push"', '"shove"', "preset cannot be 'shove'"),
        ('preset = "push"', "", "no method and no preset"),
    ],
)
def test_a_mistake_names_the_key_and_what_is_allowed(tmp_path, old, new, words):
    with pytest.raises(Refusal, match=f"In mine.toml, .*{words}"):
        read(tmp_path, CLEAN.replace(old, new))


def test_words_may_have_capitals(tmp_path):
    scenario = read(tmp_path, CLEAN.replace("push", "Push").replace("standing", "STANDING"))
    assert (scenario["work"], scenario["ends"]) == ("push", "standing")


def test_a_missing_file_or_preset(tmp_path):
    with pytest.raises(Refusal, match="cannot be read"):
        read_scenario(tmp_path / "gone.toml")
    with pytest.raises(Refusal, match="did you mean push"):
        read_scenario("Pusch")


def test_settings_on_a_command_line():
    assert dict(map(parse_setting, ["a=3", "b = left", "c=true"])) == {"a": 3, "b": "left", "c": True}


def test_the_docs_name_every_key_and_preset_and_their_examples_read(tmp_path):
    page, manual = ((DOCS / name).read_text(encoding="utf-8") for name in ("scenarios.md", "balance.md"))
    assert all(f"| `{key}`" in page for key in keys_of("balance"))
    assert all(f"`{name}`" in manual for name in preset_names() if read_scenario(name).method == "balance")
    examples = re.findall(r"```toml\n(.*?)```", page, re.S)
    assert examples and all(read(tmp_path, example).given for example in examples)
