import pytest

from footfall.formats.bone_preset import file_name, read_preset, write_preset
from footfall.solvers.refusal import Refusal

BONES = {"hips": '腰 "x"', "thigh.L": "左足"}
START = b'{"format": "footfall-bones", '


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_a_preset_survives_any_editor(tmp_path, encoding):
    path = tmp_path / "new" / "a.json"
    write_preset(path, BONES)
    path.write_bytes(path.read_text("utf-8").replace("\n", "\r\n").encode(encoding))
    assert read_preset(path) == BONES


@pytest.mark.parametrize(
    ("content", "reason"),
    [
        (b"", "not valid JSON"),
        (b"\x80\x81\x82", "not valid JSON"),
        (b"[" * 50_000, "not valid JSON"),
        (b" " * 70_000, "too large"),
        (b"[]", "not a Footfall bone preset"),
        (START + b'"version": 2}', "newer Footfall"),
        (START + b'"version": 1, "bones": []}', "table of bones"),
        (START + b'"version": 1, "bones": {"tail": "a"}}', "unknown role 'tail'"),
        (START + b'"version": 1, "bones": {"hips": 3}}', "no bone name for 'hips'"),
    ],
    ids=range(9),
)
def test_a_damaged_preset_is_refused(tmp_path, content, reason):
    (tmp_path / "a.json").write_bytes(content)
    with pytest.raises(Refusal, match=reason):
        read_preset(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("name", "expected"),
    [("Elf 2.1", "Elf 2.1"), ("../a/b", "_a_b"), ("C:\\x?", "C__x_"), ("nul", "_nul"), ("足" * 99, "足" * 40)],
)
def test_names_become_safe_file_names(name, expected):
    assert file_name(name) == f"{expected}.json"
