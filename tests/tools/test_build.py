"""The builder, on stand-in wheels from a folder. CI builds and installs the real ones."""

import importlib.util
import tomllib
import zipfile
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHIPPED = {
    path.relative_to(ROOT).as_posix()
    for package in ROOT.glob("*/__init__.py")
    for path in package.parent.rglob("*")
    if path.is_file() and "__pycache__" not in path.parts
}


@pytest.fixture(scope="module")
def build():
    spec = importlib.util.spec_from_file_location("build", ROOT / "tools/build.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


@pytest.fixture
def stand_ins(build, tmp_path, monkeypatch):
    def wheel(requirement, platform, python, cache):
        tag = f"cp{python.replace('.', '')}"
        tags = f"{tag}-{tag}-{build.PLATFORMS[platform][0]}" if "scipy" in requirement else "py3-none-any"
        path = tmp_path / f"{requirement.replace('==', '-')}-{tags}.whl"
        zipfile.ZipFile(path, "w").close()
        return path

    monkeypatch.setattr(build, "wheel", wheel)


def test_a_zip_holds_the_product_and_a_scipy_for_each_python(build, stand_ins, tmp_path):
    with zipfile.ZipFile(build.build("windows-x64", build.PYTHONS, tmp_path / "dist", tmp_path)) as archive:
        names, manifest = set(archive.namelist()), tomllib.loads(archive.read("blender_manifest.toml").decode())
    wheels = {name for name in names if name.endswith(".whl")}
    assert manifest["platforms"] == ["windows-x64"] and {name[2:] for name in manifest["wheels"]} == wheels
    assert sorted(Path(name).name.split("-")[0] for name in wheels) == ["c3d", "casadi", "scipy", "scipy"]
    assert {name.split("-")[2] for name in wheels if "scipy" in name} == {"cp311", "cp313"}
    top = {"__init__.py", "registration.py", "blender_manifest.toml", "LICENSE", "README.md"}
    assert {name for name in names if not name.endswith("/")} - wheels == SHIPPED | top


def test_a_zip_over_the_limit_is_not_delivered(build, stand_ins, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(build, "MOST_BYTES", 1000)
    assert build.main(["--platform", "linux-x64", "--out", str(tmp_path / "dist")]) == 1
    assert "build for fewer Pythons" in capsys.readouterr().err and not (tmp_path / "dist").exists()


def test_a_missing_wheel_fails_the_build(build, tmp_path, monkeypatch):
    monkeypatch.setenv("PIP_NO_INDEX", "1")
    monkeypatch.setenv("PIP_FIND_LINKS", str(tmp_path))
    with pytest.raises(build.BuildError, match="a wheel of scipy==.* for Python 3.11 on macos-arm64"):
        build.build("macos-arm64", build.PYTHONS, tmp_path / "dist", tmp_path / "cache")
    with pytest.raises(build.BuildError, match="pins no scipy for Python 3.12"):
        build.build("macos-arm64", ["3.12"], tmp_path / "dist", tmp_path / "cache")
    assert not (tmp_path / "dist").exists()


def test_pip_installs_every_module_and_data_file():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["setuptools"]
    patterns = [(package, "*.py") for package in settings["packages"]]
    patterns += [(package, pattern) for package, some in settings["package-data"].items() for pattern in some]
    packed = {path for package, pattern in patterns for path in ROOT.joinpath(*package.split(".")[1:]).glob(pattern)}
    assert SHIPPED - {path.relative_to(ROOT).as_posix() for path in packed} == set()
