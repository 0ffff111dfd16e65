"""The JSON that the kernel writes is that of `to_json`."""

import families
import pytest

import zerolocus as zl
from zerolocus.homotopy import double_listing


@pytest.mark.parametrize(
    "system",
    [families.text("katsura", 5), "x^2 = -1e-30, y^3 = 1e40*x", "x^2*(x - 1) = 0", "x = 0, x = 1"],
)
def test_the_pieces_are_the_whole(system, monkeypatch):
    monkeypatch.setattr(double_listing, "BLOCK_ROWS", 5)
    result = zl.solve(system)
    assert "".join(result._json_pieces()) == result.to_json()
