import io
import json
import sys

from footfall.cli import COMMANDS, main, report


def test_help_returns_a_status_and_lists_every_command(capsys):
    assert main(["--help"]) == 0
    shown = capsys.readouterr().out.split()
    assert all(name in shown for name in COMMANDS)


def test_a_name_outside_the_code_page_reaches_the_output_and_the_report(monkeypatch, tmp_path):
    message = "Wrote 歩き\udcff.blend."
    monkeypatch.setattr(report, "run", lambda args: {"message": message})
    monkeypatch.setattr(sys, "stdout", out := io.TextIOWrapper(io.BytesIO(), "cp1252", write_through=True))
    assert main(["report", "a.json", "-o", "a.html", "--json", str(tmp_path / "b.json")]) == 0
    assert out.buffer.getvalue().startswith(b"Wrote \\u6b69")
    assert json.loads((tmp_path / "b.json").read_bytes()) == {"message": message}


def test_a_report_never_overwrites_an_input_under_another_name(tmp_path, capsys):
    (tmp_path / "a.json").write_text("mine")
    (tmp_path / "b.json").hardlink_to(tmp_path / "a.json")
    assert main(["report", str(tmp_path / "a.json"), "-o", "a.html", "--json", str(tmp_path / "b.json")]) == 2
    assert "would overwrite" in capsys.readouterr().err and (tmp_path / "a.json").read_text() == "mine"
