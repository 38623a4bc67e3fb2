import re
import struct

import numpy as np
import pytest

from footfall.formats import capture_files
from footfall.formats.bvh_text import read_bvh
from footfall.formats.c3d_markers import read_c3d
from footfall.solvers.refusal import Refusal
from footfall.solvers.stepping.markers import foot_tracks

SPELLINGS = {
    "windows": lambda text: text.replace("\n", "\r\n").encode(),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "lower case": lambda text: text.lower().encode(),
    "upper case": lambda text: text.upper().encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n")).encode(),
    "brace on the same line": lambda text: text.replace("\n{\n", " { ").encode(),
    "decimal commas": lambda text: text.replace(".", ",").encode(),
}
FAULTS = {
    "cut off in frame": lambda text: text[:-100],
    "cut off before its MOTION": lambda text: text[:300],
    "states 300 and holds 253": lambda text: text.replace("Frames: 253", "Frames: 300"),
    "states 200 and holds 253": lambda text: text.replace("Frames: 253", "Frames: 200"),
    "past the limit": lambda text: text.replace("Frames: 253", "Frames: 999999999"),
    r"line \d+: 'abc' is not a number": lambda text: text.replace(" 0.00000\n", " abc\n", 1),
    "'nan' is not a number": lambda text: text.replace(" 0.00000\n", " nan\n", 1),
    "'1e39' is too large": lambda text: text.replace(" 0.00000\n", " 1e39\n", 1),
    "35 values for 36 channels": lambda text: text.replace(" 0.00000\n", "\n", 1),
    "correct its frame time": lambda text: re.sub("Time: .*", "Time: 0", text),
    "never closed": lambda text: text.replace("}\nMOTION", "MOTION"),
    "CHANNELS are miscounted": lambda text: text.replace("CHANNELS 6", "CHANNELS 5"),
    "not a BVH file": lambda text: "<html>" + text,
    "is empty": lambda text: "",
    "no feet": lambda text: (
        "HIERARCHY\nROOT Ball\n{\nOFFSET 0 0 0\nCHANNELS 1 Xposition\nEnd Site\n{\nOFFSET 0 1 0\n"
        "}\n}\nMOTION\nFrames: 3\nFrame Time: 0.1\n1\n2\n3\n"
    ),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_bvh_reads_the_same_however_it_is_spelled(walk, tmp_path, spelling):
    clean = read_bvh(path := walk.bvh(tmp_path / "walk.bvh"))
    path.write_bytes(SPELLINGS[spelling](path.read_text().replace("Head", "Tête")))
    other = read_bvh(path)
    assert (other.hierarchy, other.rate, other.names[-1].lower()) == (clean.hierarchy, 60, "tête")
    assert np.array_equal(other.values, clean.values)


@pytest.mark.parametrize("cause", FAULTS)
def test_a_bad_bvh_is_refused_by_its_cause_and_leaves_nothing(bpy, walk, tmp_path, cause):
    from footfall.scene.scratch import datablocks

    path = walk.bvh(tmp_path / "walk.bvh")
    path.write_text(FAULTS[cause](path.read_text()))
    before = datablocks()
    with pytest.raises(RuntimeError, match=f"^Error: walk.bvh.*{cause}"):
        bpy.ops.footfall.import_mocap(filepath=str(path))
    assert datablocks() == before


def test_a_file_past_the_size_limit_is_refused(walk, tmp_path, monkeypatch):
    monkeypatch.setattr(capture_files, "MAX_BYTES", 1000)
    with pytest.raises(Refusal, match="past the limit"):
        read_bvh(walk.bvh(tmp_path / "walk.bvh"))


@pytest.mark.parametrize(
    "options",
    [
        {"labels": "Ann:LHEE Ann:RHEE Ann:LTOE Ann:RTOE Ann:SACR"},
        {"labels": "Ann_L_FCC Ann_R_FCC Ann_L_FM2 Ann_R_FM2 Ann_SACRUM"},
        {"labels": "l heel,r heel,l met,r met,sacrum"},
        {"labels": "Heel.L Heel.R Toe.L Toe.R V.Sacral"},
        {"axes": ((1, 0, 0), (0, 0, 1), (0, -1, 0))},
        {"axes": ((1, 0, 0), (0, -1, 0), (0, 0, -1))},
        {"axes": ((1, 0, 0), (0, 0, 1), (0, -1, 0)), "labels": "LHEE RHEE LTOE RTOE Other"},
        {"scale": 1},
        {"hide": [(0, 62, 74)]},
    ],
    ids=["prefix", "underscores", "spaces", "suffixes", "y up", "z down", "no pelvis", "units that lie", "gap"],
)
def test_a_c3d_comes_out_upright_in_metres(walk, tmp_path, options):
    tracks, truth = foot_tracks(read_c3d(walk.c3d(tmp_path / "walk.c3d", **options))), walk.tracks(100)
    np.testing.assert_allclose([tracks.heel, tracks.toe], [truth.heel, truth.toe], atol=0.002)


def test_a_long_gap_is_left_open(walk, tmp_path):
    tracks = foot_tracks(read_c3d(walk.c3d(tmp_path / "walk.c3d", hide=[(0, 50, 100)])))
    assert np.flatnonzero(np.isnan(tracks.heel[:, 0, 0])).tolist() == list(range(50, 100))


def test_a_bad_c3d_is_refused_by_its_cause(walk, tmp_path):
    path = tmp_path / "walk.c3d"
    with pytest.raises(Refusal, match="no feet .*right toe"):
        read_c3d(walk.c3d(path, labels="LHEE RHEE LTOE RWRA SACR"))
    data = walk.c3d(path).read_bytes()
    for cause, damaged in {
        "cut off or miscounts": data[:9000],
        "cut off or damaged": data[:530],
        "not a C3D": b"HIERARCHY" * 99,
        "miscounts its frames": data + struct.pack("f", 1) * 2000,
    }.items():
        path.write_bytes(damaged)
        with pytest.raises(Refusal, match=cause):
            read_c3d(path)
