"""Mixed cells whose paths are started block by block, as those of huge systems are."""

import families
import numpy as np
import pytest

import zerolocus as zl
from zerolocus.homotopy import search, sweep
from zerolocus.homotopy.starts import structure

ECO = families.text("eco", 8)


@pytest.fixture
def streamed(monkeypatch):
    monkeypatch.setattr(search, "_STREAMED_FROM", 0)
    monkeypatch.setattr(sweep, "_BLOCK_PATHS", 10)


def test_streaming_changes_no_point(request, monkeypatch):
    whole = zl.solve(ECO, method="polyhedral")
    request.getfixturevalue("streamed")
    monkeypatch.setattr(search.PathSearch, "_attempt_by", lambda *_: pytest.fail("not streamed"))
    blocks = zl.solve(ECO, method="polyhedral")
    assert (len(blocks), blocks.guarantee) == (64, "proved")
    assert np.allclose(blocks.points, whole.points, rtol=1e-14, atol=0)


@pytest.mark.parametrize("fault", ["lost", "crossed"])
def test_a_start_root_that_is_never_found_costs_no_solution(fault, streamed, engines, monkeypatch):
    on_demand = structure.Structure.start_on_demand

    def spoiled(self, run):
        start = on_demand(self, run)

        def points(numbers):
            found = start.points(numbers)
            found[numbers == 40] = np.nan if fault == "lost" else start.points(np.array([3]))
            return found

        return structure.Start(start.write, start.count, points)

    monkeypatch.setattr(structure.Structure, "start_on_demand", spoiled)
    result = zl.solve(ECO, method="polyhedral")
    assert len(result) == 64 and result.guarantee >= zl.Guarantee.PROBABLE


def test_diverging_paths_that_the_sample_missed_are_confirmed(streamed, engines, monkeypatch):
    monkeypatch.setattr(search.PathSearch, "useful_share", lambda _: 1)
    result = zl.solve(families.text("reimer", 4), method="polyhedral")
    assert len(result) == 36 and result.guarantee != "partial"
