"""For each size, sample or agreement of counts that could decide an answer, what would fool it."""

import random
from fractions import Fraction

import families
import numpy as np
import pytest
from flint import acb

import zerolocus as zl
from zerolocus.homotopy import attempt
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.root_filter import RootFilter, Verdict
from zerolocus.homotopy.search import first_pass
from zerolocus.model.run import Run
from zerolocus.solvers import inspection
from zerolocus.solvers.modular_count import ModularCount


def reals(result, column=0):
    return sorted(Fraction(s.point[column][0]) for s in result if s.real)


def close(found, wanted, digits=14):
    pairs = zip(found, sorted(wanted), strict=True)
    return all(abs(x - y) * 10**digits <= abs(y) for x, y in pairs)


# Far roots


@pytest.mark.parametrize("power", [6, 14])
@pytest.mark.parametrize("method", ["auto", "multihomogeneous", "total-degree"])
def test_a_far_root_is_not_taken_for_a_diverging_path(power, method, engines):
    system = ["x^2 - 100*x + z", "z^2 - x - 14", f"y - x^{power}"]
    result = zl.solve(system, "x z y", method=method)
    assert result.counts == (4, 4, 4, 4) and result.guarantee != "partial"
    assert np.allclose(result.real_points[:, 2], result.real_points[:, 0] ** power, rtol=1e-12)


@pytest.mark.parametrize("gap", ["1e-9", "1e-25", "1e-70"])
def test_a_root_that_is_far_by_cancellation_is_found_or_the_answer_is_partial(gap, engines):
    result = zl.solve(["x^2 - y^2 - 1", f"x^2 - (1 + {gap})*x*y - 2 + y"])
    assert len(result) == 4 or (engines == "homotopy alone" and result.guarantee == "partial")


@pytest.mark.parametrize(("power", "digits"), [(2, 10), (2, 14), (3, 6), (4, 3), (6, 2)])
def test_a_slow_path_to_a_far_multiple_root_is_not_taken_to_diverge(power, digits, engines):
    system = (
        f"d := 1/10^{digits}; (x + y)*(x - y) - 1 + (z - 1)*x;"
        f"(x - y - d)^{power} + (z - 1)*y; (z - 1)*(z + x)"
    )
    result = zl.solve(system)
    # On z = 1 lies a root of this multiplicity, with x + y = 1/d.
    is_found = any(s.multiplicity == power and abs(s["x"]) > 10**digits / 3 for s in result)
    assert is_found or (engines != "all engines" and result.guarantee == "partial")


def test_a_root_beyond_the_range_of_doubles_is_not_lost_silently(switch_off):
    switch_off("exact", "count", "presolve", "monodromy")
    result = zl.solve(["x^2 - 4000*x + 1", "y - x^90"], method="multihomogeneous")
    assert len(result) == 2 or result.guarantee == "partial"


def test_divergence_needs_a_second_run(switch_off):
    switch_off("count", "monodromy")
    result = zl.solve(families.text("reimer", 4))
    assert (len(result), result.guarantee) == (36, "numerical") and result.paths >= 2 * 120


# Values that are tiny and not zero

PHANTOMS = "(1000*x - 1)*(x - 3); y - x^100 - 1; (y - 1)*(x - 3); z^2 - z - 1"


def test_points_that_nearly_solve_a_surplus_equation_are_not_listed(engines):
    result = zl.solve(PHANTOMS)
    if result.guarantee == "partial":
        assert engines == "homotopy alone"
    else:
        assert reals(result) == [3, 3] and close(reals(result, 1), [3**100 + 1] * 2)


@pytest.mark.parametrize("x", ["10*x = 1", "100*x^2 = 1"])
def test_a_system_that_is_inconsistent_by_a_hair(x, switch_off):
    switch_off("exact", "count")
    result = zl.solve([x, "y = 1 + x^200", "y = 1"])
    assert len(result) == 0 and result.guarantee != "partial"


def test_a_condition_that_holds_by_a_hair(engines):
    result = zl.solve("nonzero: y - 1\n100*x^2 = 1\ny = 1 + x^120")
    assert reals(result) == [Fraction(-1, 10), Fraction(1, 10)]


def test_a_surplus_equation_is_proved_to_vanish_without_a_prime(switch_off):
    switch_off("exact", "count", "presolve")
    result = zl.solve("x^2 + y^2 - 5; x^2 - x*y + 1; x^2 + 2*y - 5")
    assert (result.points.tolist(), result.guarantee) == ([[1, 2]], "proved")
    assert result.counts.certified == 1


def test_a_presumed_point_never_completes_a_count(monkeypatch):
    """The search is made to lose the true solution, and the phantom is never exposed."""
    from zerolocus.solvers.evidence import Evidence

    system, run = zl.read("(10*x - 1)*(x - 3); (y - 1)*(x - 3) + x*y - 3*y; y - 1"), Run()
    problem = Problem.of(system)
    search = first_pass(Problem.of(zl.read("(10*x - 1)*(x - 3); y - 1")), 100, run)
    search.roots = search.roots[
        np.abs(search.roots.high[:, 0] * 2.0 ** search.system.shifts[0]) < 1
    ]
    monkeypatch.setattr(RootFilter, "_verdict", lambda *_: Verdict.PRESUMED_KEPT)
    evidence = Evidence(RootFilter(problem, search), ModularCount(system, False, run))
    evidence.count(1e8)
    assert evidence.simple_count == evidence.modular_count.counts.isolated == 1
    assert evidence.judgement() is None


@pytest.mark.parametrize("seed", range(12))
def test_no_value_that_is_not_zero_lies_in_the_gap(seed):
    rng = random.Random(seed)
    a, k = rng.randint(2, 999), rng.randint(1, 60)
    # (sqrt(a^2 + 1) - a)^k is a unit, and so about as small as an algebraic number can be.
    system = zl.read(f"nonzero: (x - {a})^{k}, x^2 - {a * a + 1}\nx^2 - {a * a + 1}")
    problem = Problem.of(system, unroll=False)
    root_filter = RootFilter(problem, first_pass(problem, 10, Run()))
    zeros = root_filter.zeros
    bits = int(2 * max(zeros.gaps(system.nonzero))) + 300
    for root in range(2):
        box = zeros.sharpened(root_filter.search.roots.box(root), bits, Run())
        tiny, zero = zeros.values(system.nonzero, box, bits)
        assert not tiny.contains(0) and zero == acb(0)
        assert float(abs(tiny).log()) / np.log(2) > -zeros.gaps(system.nonzero)[0]


def test_a_double_root_under_a_huge_coefficient_is_no_component(engines):
    result = zl.solve("642/997*x + 600/997*y + 7*10^8*x*y; -2*x^2 + y^2 + 2*x*y")
    assert result.guarantee == "partial" or (result.counts[:2], result.finite) == ((3, 4), True)


# What rests on a prime


@pytest.mark.parametrize("seed", range(3))
def test_linear_systems_need_no_prime(seed, switch_off):
    switch_off("count")
    line = zl.solve("x + y + z = 0; x + 348641705328642*y + z = 1", seed=seed)
    nothing = zl.solve("x + y + z = 0; 2*x + 2*y + 2*z = 1", seed=seed)
    point = zl.solve("x + y = 3; x - y = 1; 3*x + y = 7", seed=seed)
    assert [(len(r), r.finite) for r in (line, nothing, point)] == [
        (0, False),
        (0, True),
        (1, True),
    ]
    assert {r.guarantee for r in (line, nothing, point)} == {"proved"}


@pytest.mark.parametrize("text", ["x*y - 1, x*y*z^2 - z^2 - 1", "x^2*y^2 - 1, x*y - 2"])
def test_emptiness_modulo_a_prime_is_only_probable(text, switch_off, monkeypatch):
    switch_off("presolve")
    assert zl.solve(text).finite is True
    for module in ("inspection", "evidence"):
        monkeypatch.setattr(f"zerolocus.solvers.{module}.is_proved_empty", lambda *_: False)
    result = zl.solve(text)
    assert (len(result), result.finite, result.guarantee) == (0, True, "probable")


def test_a_certified_point_proves_that_there_are_infinitely_many(monkeypatch):
    monkeypatch.setattr(inspection, "_by_prime", lambda *_: None)
    result = zl.solve("x^2 + y^2 + z^2 = 4; x^2 - y^2*z^2 = 1")
    assert (result.finite, result.guarantee) == (False, "proved")


# Digits


@pytest.mark.parametrize("digits", [None, 3, 10, 40])
@pytest.mark.parametrize(
    ("system", "tiny"),
    [
        ("x = y^60; 10*y = 1", [Fraction(1, 10**60)]),
        ("x + z = y^8 + 1; z = 1; 10000*y = 1", [Fraction(1, 10**32)]),
        ("x + y^2 = 1/100 + y^50; 100*y^2 = 1", [Fraction(1, 10**50)] * 2),
    ],
)
def test_a_tiny_coordinate_has_its_digits(system, tiny, digits, engines):
    assert close(reals(zl.solve(system, digits=digits)), tiny, (digits or 16) - 1)


def test_a_zero_coordinate_is_written_zero():
    assert {s.point for s in zl.solve("x^2 + y^2 = 1; x + y = 1")} == {
        (("0", "0"), ("1", "0")),
        (("1", "0"), ("0", "0")),
    }


def test_few_digits_do_not_write_two_solutions_alike():
    assert len({s.point for s in zl.solve("x^2 - 2.0007x + 1.00070012; y", digits=3)}) == 2


@pytest.mark.parametrize("gap", ["1/4000", "z^9", "z^13"])
def test_far_roots_among_many_growing_paths(gap, switch_off, monkeypatch):
    """Such paths get fewer steps once they are ill-conditioned. Powers of z hide the gap's size."""
    switch_off("exact", "count", "presolve", "monodromy")
    monkeypatch.setattr(attempt, "_MOST_CRAWLING", 0)
    system = ["(x + y)*(x - y) - 1", f"(x - y)*(x^2 + y) - {gap}*x^3 - 2*x", "10*z - 1"]
    truth = len(zl.solve(system, method="exact"))
    result = zl.solve(system)
    assert len(result) == truth or result.guarantee == "partial"
