"""Which models go to monodromy before their paths are planned or tracked, and what is kept."""

import random
from functools import partial

import application_models
import pytest
from application_systems import written

import zerolocus as zl
from zerolocus.homotopy.monodromy.search import MonodromySearch
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.starts.planning import Planner
from zerolocus.model.errors import TimeLimitError
from zerolocus.solvers.monodromy import wasted_paths
from zerolocus.solvers.other_engines import OtherEngines


def forbid(monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, lambda *_: pytest.fail(f"{name} was called"))


def sparse(seed):
    """Five equations with random terms, and a random coefficient for each."""
    rng = random.Random(seed)

    def term():
        return f"{rng.randint(20, 999)}" + "".join(f"*x{k}^{rng.randrange(3)}" for k in range(5))

    return [" + ".join([term(), term(), term(), str(rng.randint(20, 999))]) for _ in range(5)]


def test_a_model_is_solved_before_its_mixed_volume_is_known(monkeypatch):
    forbid(monkeypatch, Planner, "choose")
    result = zl.solve(written(application_models.five_cubes))
    assert (result.counts.certified, result.paths, result.method) == (120, 120, "monodromy")


def test_terms_with_their_own_coefficients_wait_for_the_mixed_volume(monkeypatch, switch_off):
    switch_off("count")
    monkeypatch.setattr(wasted_paths, "_LONG_PLANNING", 1)
    monkeypatch.setattr(wasted_paths, "_TURNS", [(1, 10**6)])
    forbid(monkeypatch, OtherEngines, "monodromy")
    assert zl.solve(sparse(0), torus=True).guarantee == "proved"


def test_a_wasteful_decomposition_is_not_tracked(monkeypatch):
    monkeypatch.setattr(wasted_paths, "_MANY_PATHS", 1000)
    forbid(monkeypatch, PathSearch, "begin")
    result = zl.solve(written(partial(application_models.stacked_platforms, 3)))
    assert (result.counts.certified, result.method) == (6**3, "monodromy")


def test_a_trial_that_meets_too_many_roots_is_repeated_with_more(monkeypatch, switch_off):
    switch_off("count")
    asked, monodromy = [], OtherEngines.monodromy

    def recorded(engines, *limits):
        asked.append(answer := monodromy(engines, *limits))
        return answer

    monkeypatch.setattr(wasted_paths, "_TURNS", [(1, 10), (1, 1000)])
    monkeypatch.setattr(OtherEngines, "monodromy", recorded)
    assert len(zl.solve(written(application_models.five_cubes))) == 120
    assert [answer is None for answer in asked] == [True, False]


@pytest.fixture
def failing_tests(monkeypatch, switch_off):
    switch_off("count")
    monkeypatch.setattr(wasted_paths, "_MANY_PATHS", 1000)
    monkeypatch.setattr(MonodromySearch, "evidence", lambda _: None)
    return written(partial(application_models.stacked_platforms, 3))


def test_a_time_limit_in_the_next_route_keeps_what_monodromy_found(failing_tests, monkeypatch):
    def out_of_time(*_):
        raise TimeLimitError("the time allowed ran out")

    monkeypatch.setattr(PathSearch, "begin", out_of_time)
    result = zl.solve(failing_tests)
    assert (result.counts.certified, result.guarantee) == (6**3, "partial")


def test_hopelessly_many_paths_are_left_to_the_user(failing_tests, monkeypatch):
    monkeypatch.setattr(wasted_paths, "_HOPELESS_PATHS", 1000)
    monkeypatch.setattr(wasted_paths, "_HOPELESS_PATHS_PER_ROOT", 10)
    forbid(monkeypatch, PathSearch, "begin")
    result = zl.solve(failing_tests)
    assert (result.counts.certified, result.guarantee) == (6**3, "partial")
    assert "--method decomposable" in result.remarks[0]


def test_a_sharp_partition_spares_the_mixed_volume(monkeypatch, switch_off):
    """Each player's gain is multilinear in the others' choices, and the roots are derangements."""
    switch_off("count")
    rng, lines = random.Random(0), []
    for k in range(6):
        gains = [f"({rng.randint(-999, 999)}/101)" for _ in range(32)]
        for x in (f"x{j}" for j in range(6) if j != k):
            gains = [
                f"({x}*{a} + (1 - {x})*{b})" for a, b in zip(gains[::2], gains[1::2], strict=True)
            ]
        lines += gains
    monkeypatch.setattr(wasted_paths, "_LONG_PLANNING", 1)
    monkeypatch.setattr(wasted_paths, "_TURNS", [(1, 10)])
    volumes, choose = [], Planner.choose

    def recorded(planner, *arguments):
        volumes.append(planner.structure.volume)
        return choose(planner, *arguments)

    monkeypatch.setattr(Planner, "choose", recorded)
    result = zl.solve(lines)
    assert (len(result), result.guarantee, result.method) == (265, "proved", "multihomogeneous")
    assert volumes == [None]
