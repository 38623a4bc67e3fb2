import importlib.util
import struct
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def run(tmp_path):
    """The script in a folder of its own, with the commands that it would run collected in `calls`."""
    spec = importlib.util.spec_from_file_location("run", ROOT / "tools/run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ROOT, module.VENV, module.calls = tmp_path, tmp_path / ".venv", []
    module.call = lambda *command: module.calls.append(command) or 0
    return module


def test_packages_are_installed_again_only_when_their_list_changes(run, tmp_path):
    run.install_libraries, run.suits = lambda: None, lambda python: True
    run.program("pip").parent.mkdir(parents=True)
    for path in (run.program("pip"), tmp_path / "pyproject.toml"):
        path.touch()
    counts = []
    for pins in ("a==1", "a==1", "a==2"):
        (tmp_path / "requirements.txt").write_text(pins)
        run.set_up()
        counts.append(len(run.calls))
    assert counts == [1, 1, 2]


def test_an_unsuitable_python_is_passed_over_or_explained(run):
    run.PYTHONS = (f"3.{sys.version_info.minor}",)
    run.interpreters = lambda: [["no-such-python"], [sys.executable]]
    assert run.find_python() == [sys.executable]
    run.PYTHONS = ("3.1",)
    with pytest.raises(run.SetupError, match="needs 64-bit Python 3.1. Install one"):
        run.find_python()


def test_without_rights_it_names_the_missing_packages(run, monkeypatch):
    monkeypatch.setattr(run.os, "geteuid", lambda: 1000, raising=False)
    monkeypatch.setattr(run.shutil, "which", lambda name: name == "apt-get")
    run.has_library = lambda file: file != "libSM.so.6"
    with pytest.raises(run.SetupError, match="sudo apt-get install -y libsm6$"):
        run.install_libraries()
    assert not run.calls


def test_pytest_ends_with_a_failures_status_while_blender_is_loaded(tmp_path):
    test = tmp_path / "test_failing.py"
    test.write_text("import footfall\ndef test():\n    footfall.register()\n    assert False\n")
    command = [sys.executable, "-m", "pytest", "-c", ROOT / "pyproject.toml", "--rootdir", tmp_path, test]
    done = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1 and "1 failed" in done.stdout


def test_the_contact_sheet_tool_draws_a_capture(shared, tmp_path):
    arguments = [shared("data/mocap/cmu/07_01.bvh"), tmp_path / "a.png", "--count", "3", "--tile", "40", "60"]
    subprocess.run([sys.executable, ROOT / "tools/contact_sheet.py", *arguments], check=True, timeout=120)
    assert struct.unpack_from(">II", (tmp_path / "a.png").read_bytes(), 16) == (120, 120)


def test_a_chosen_python_gets_an_environment_of_its_own(monkeypatch, request):
    monkeypatch.setenv("FOOTFALL_PYTHON", "3.13")
    spec = importlib.util.spec_from_file_location("run", ROOT / "tools/run.py")
    spec.loader.exec_module(chosen := importlib.util.module_from_spec(spec))
    assert (chosen.PYTHONS, chosen.VENV.name) == (("3.13",), ".venv-3.13")
    monkeypatch.setenv("FOOTFALL_PYTHON", "3.12")
    run = request.getfixturevalue("run")
    with pytest.raises(run.SetupError, match="choose 3.11 or 3.13"):
        run.set_up()
