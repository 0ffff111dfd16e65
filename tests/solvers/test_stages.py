"""Which stage answers, that no work is done twice, and what a stopped search keeps."""

import families
import numpy as np
import pytest

import zerolocus as zl
from zerolocus.elimination import modular_points
from zerolocus.homotopy.attempt import Attempt
from zerolocus.homotopy.few_paths import track_few
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.search import PathSearch
from zerolocus.model.run import Run, progress_listener
from zerolocus.solvers.monodromy import wasted_paths
from zerolocus.solvers.other_engines import OtherEngines

# Solutions of multiplicity 3 where the circle meets the hyperbola, beside simple ones.
TANGENCIES = "(x^2 + y^2 - 5)^3 + (x*y - 1)*(x + y^3); (x*y - 1)*(x - 2*y + 7)"


def test_multiple_solutions_are_lifted_from_the_count_and_certified(monkeypatch):
    exact = zl.solve(TANGENCIES, method="exact")
    monkeypatch.setattr(OtherEngines, "exact", lambda *_: None)
    monkeypatch.setattr(OtherEngines, "endgames", lambda *_: pytest.fail("asked"))
    result = zl.solve(TANGENCIES, method="total-degree")
    assert (result.counts, result.guarantee) == (exact.counts, "probable")
    assert result.counts.certified == len(result) < result.counts.with_multiplicity
    assert np.allclose(result.points, exact.points)


def test_endgames_find_the_same_multiple_solutions(switch_off):
    exact = zl.solve(TANGENCIES, method="exact")
    switch_off("exact", "presolve")
    result = zl.solve(TANGENCIES)
    assert (result.counts[:3], result.guarantee) == (exact.counts[:3], "numerical")


def test_the_exact_engine_starts_from_the_count(monkeypatch):
    calls, count = [], modular_points.PointSearch.points

    def counted(*arguments):
        calls.append(arguments)
        return count(*arguments)

    monkeypatch.setattr(modular_points.PointSearch, "points", counted)
    assert zl.solve("x^2 + y^2 - 1; x^2 + y^3 - 1").method == "exact"
    assert len(calls) == 1


def test_the_search_takes_over_the_few_paths(monkeypatch):
    square = Problem.of(zl.read("x^3 + y^2 - 2*x; y^2 + x*y - 3")).square(Run().random(""))
    search = PathSearch(square, Run())
    monkeypatch.setattr(Attempt, "follow", lambda _: pytest.fail("tracked again"))
    monkeypatch.setattr(Attempt, "sweep", lambda _: pytest.fail("tracked again"))
    search.begin(track_few(square, Run()))
    ends = search.attempt.paths.high.copy()
    search.attempt.retrack(np.ones(6, dtype=bool))
    assert search.meets_bound() and np.allclose(ends, search.attempt.paths.high)


def test_monodromy_is_asked_only_if_most_paths_are_wasted(monkeypatch):
    asked = []
    monkeypatch.setattr(wasted_paths, "_MANY_PATHS", 100)
    monkeypatch.setattr(OtherEngines, "monodromy", lambda _, paths, *limit: asked.append(paths))
    assert zl.solve(families.text("cyclic", 6)).guarantee == "proved" and not asked
    assert len(zl.solve(families.text("reimer", 5))) == 144 and asked == [720]


def test_a_system_with_too_many_roots_is_refused_without_monodromy(monkeypatch):
    monkeypatch.setattr(OtherEngines, "monodromy", lambda *_: pytest.fail("asked"))
    with pytest.raises(zl.RefusalError, match="find-root"):
        zl.solve([f"x{k}^2 + x{(k + 1) % 30} + x{(k + 7) % 30}^2 = {k}" for k in range(30)])


def test_options_of_monodromy():
    system = "x^2 + y^2 = 517/100; x*y = 213/100"
    assert zl.solve(system, method="monodromy").method == "monodromy"
    assert len(zl.solve(system, expect=4)) == len(zl.solve(system, symmetry="x->y, y->x")) == 4
    with pytest.raises(zl.InputError, match="monodromy"):
        zl.solve(system, expect=4, method="polyhedral")
    with pytest.raises(zl.InputError, match="expect"):
        zl.solve(system, expect=0)


def test_ctrl_c_keeps_the_certified_solutions():
    def listener(stage, done, total):
        if stage == "counting modulo a prime, 36 roots found":
            raise KeyboardInterrupt

    token = progress_listener.set(listener)
    try:
        with pytest.raises(KeyboardInterrupt) as stop:
            zl.solve(families.text("reimer", 4), real=True)
    finally:
        progress_listener.reset(token)
    kept = stop.value.partial
    assert (kept.counts, kept.guarantee) == ((8, 8, 8, 8), "partial") and "interrupt" in kept.reason
