"""Answers in binary: whole, readable by NumPy alone, and refused when damaged."""

import io
import json

import families
import numpy as np
import pytest

import zerolocus as zl


@pytest.fixture(scope="module")
def katsura():
    return zl.solve(families.text("katsura", 9))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("x^2 + y^2 = 5; x*y = 2", {}),
        ("x^2 = 2", {"digits": 60}),
        ("x^2*(x - 1e400)", {}),
        ("x - 1; x - 2", {}),
        ("characteristic: 7\nx^2 = 2", {}),
        ("(x - 1e-200)*(x^2 + 1)*(x - 3); y^2 = 2", {}),
    ],
)
def test_an_answer_comes_back_whole(text, options, tmp_path):
    result = zl.solve(text, **options)
    result.to_npz(tmp_path / "answer.npz")
    assert zl.load(tmp_path / "answer.npz").to_json() == result.to_json()


def test_numpy_reads_the_arrays(katsura, tmp_path):
    katsura.to_npz(tmp_path / "answer.npz")
    with np.load(tmp_path / "answer.npz", allow_pickle=False) as file:
        assert file["format"] == 1 and tuple(file["variables"]) == katsura.variables
        assert np.array_equal(file["points"], katsura.points)
        assert file["real"].sum() == katsura.counts.real and file["certified"].all()
        assert (file["multiplicity"] == 1).all() and (file["radius"] < 1e-15).all()
        assert json.loads(file["answer"].item())["counts"]["distinct"] == 512
    loaded = zl.load(tmp_path / "answer.npz")
    assert loaded == katsura and np.array_equal(loaded.real_points, katsura.real_points)
    loaded.to_npz(tmp_path / "again.npz")
    assert (tmp_path / "again.npz").read_bytes() == (tmp_path / "answer.npz").read_bytes()


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("format", lambda _: np.array(2), "later version"),
        ("answer", None, "not an answer"),
        ("points", None, "damaged"),
        ("points", lambda points: points[:-1], "wrong type or shape"),
        ("points", lambda points: points * np.nan, "do not describe"),
        ("real", lambda real: real[::-1], "do not describe"),
        ("radius", lambda radius: radius.astype(object), "damaged"),
        ("written", lambda _: np.array(b"[[9999, {}]]"), "damaged"),
        ("answer", lambda _: np.array(b"[]"), "damaged"),
    ],
)
def test_a_changed_file_is_refused(katsura, tmp_path, name, change, message):
    katsura.to_npz(tmp_path / "answer.npz")
    with np.load(tmp_path / "answer.npz") as file:
        arrays = dict(file)
    old = arrays.pop(name)
    np.savez(tmp_path / "changed.npz", **arrays, **({name: change(old)} if change else {}))
    with pytest.raises(zl.InputError, match=message):
        zl.load(tmp_path / "changed.npz")


def test_a_truncated_or_flipped_file_is_refused(katsura, tmp_path):
    katsura.to_npz(tmp_path / "answer.npz")
    data = (tmp_path / "answer.npz").read_bytes()
    for damaged in (data[:-100], data[:5000] + bytes([data[5000] ^ 1]) + data[5001:]):
        with pytest.raises(zl.InputError, match="damaged"):
            zl.load(io.BytesIO(damaged))
