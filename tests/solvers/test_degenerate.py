"""Hard input, with every engine at hand and again with the homotopy on its own."""

from fractions import Fraction

import families
import pytest
from flint import arb, ctx

import zerolocus as zl
from zerolocus.homotopy.ball_tracking import finish_in_arb
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.singular.dual_space import multiplicity
from zerolocus.model.run import Run
from zerolocus.solvers.modular_count import ModularCount

# The system; its distinct, counted and real isolated solutions; whether they are all there is.
CASES = [
    ("x^2, y^2", 1, 4, 1, True),
    ("(x + y)^2, (x + 2)^2, 4*x^2 + y*z", 1, 4, 1, True),
    ("x^2 + y^2 - 1, y - 1", 1, 2, 1, True),
    ("(x^2 + 1)^3, y - x", 2, 6, 0, True),
    ("x^3 - y*z, y^3 - x*z, z^3 - x*y", 17, 27, 5, True),
    ("x^2, x*y, y^2", 1, 3, 1, True),
    ("x^2 + y^2 - 5, x*y - 2, 2 - x*y, x^3 + y^3 - 9", 2, 2, 2, True),
    ("x^2 - 1, y - 2, y - 4", 0, 0, 0, True),
    ("x*y - 1, x", 0, 0, 0, True),
    ("x - 1, 0, y + z - 1", 0, 0, 0, False),
    ("x - 1, y - 2, 5 = 0", 0, 0, 0, True),
    ("x + y - 1, 2*x + 2*y - 2", 0, 0, 0, False),
    ("variables: x, y\ny^2 - 2", 0, 0, 0, False),
    ("x*(w + 1), y*(w - 1), z*(w - 1), x^2 + y^2 + z^2 - 1", 2, 2, 2, False),
    ("x*(x - 1), x*(x*y - 3)", 1, 1, 1, False),
    ("(x^2 + y^2 - 1)*(x - 3), (x^2 + y^2 - 1)*(y - 2)^2", 1, 2, 1, False),
    ("nonzero: x\nx*(x - 1), x*(y - 3)", 1, 1, 1, True),
    ("x*y + z^2, z^2 - 3*x*z + y + 2, x^3 + y^2 + z - 1", 10, 10, 2, True),
    (families.text("cyclic", 4), 0, 0, 0, False),
]


@pytest.mark.parametrize(("text", "distinct", "counted", "real", "finite"), CASES)
def test_counts(text, distinct, counted, real, finite, engines):
    result = zl.solve(text)
    assert (*result.counts[:3], result.finite) == (distinct, counted, real, finite)
    assert result.guarantee != "partial" or engines == "homotopy alone"


def test_a_multiple_root_is_refined_by_deflation(engines):
    result = zl.solve("(x^2 - 2)^2, (y - x)^2 + x^2 - 2", digits=60, method="total-degree")
    assert [s.multiplicity for s in result] == [4, 4]
    with ctx.workprec(400):
        assert abs(arb(result.solutions[1].point[1][0]) - arb(2).sqrt()) < 1e-58
    assert result.counts.certified == (2 if engines in ("all engines", "no presolve") else 0)


@pytest.mark.parametrize(
    "roots",
    [
        ["1e160", "2e160"],
        ["1e-44", "1"],
        ["1", "1.000000000001", "2"],
        ["1", "1.000000000000000000000000000000000000001"],
        ["1e-400", "1", "1e400"],
        ["-3e1000", "5e1000"],
    ],
)
def test_extreme_roots(roots):
    expanded = zl.read("*".join(f"(x - ({root}))" for root in roots)).polynomials[0].text("x")
    result = zl.solve([expanded, "y - 3*x"])
    assert result.counts == (len(roots),) * 4
    found = sorted(Fraction(s.point[0][0]) for s in result)
    for value, root in zip(found, roots, strict=True):
        assert abs(value / Fraction(root) - 1) < 1e-15
    assert len(set(found)) == len(roots)


def test_fewer_equations_than_unknowns_can_have_no_solution():
    result = zl.solve("x*y - 1, x*y*z - z - 1")
    assert (len(result), result.finite) == (0, True)


def test_a_nearly_real_pair_is_not_real():
    result = zl.solve("x^2 - 6*x + 9.0000000000000000000000000001")
    assert (result.counts, result.guarantee) == ((2, 2, 0, 2), "proved")


def test_a_rounded_coefficient_leaves_a_huge_solution():
    result = zl.solve(["x^2 - y^2 - 1", "x - 1.000000000000000000000000000001*y - 2"])
    assert sorted(abs(result.points[:, 1])) == pytest.approx([0.75, 2e30])


def test_without_a_modular_count_long_coefficients_make_divergence_doubtful(monkeypatch):
    monkeypatch.setattr(ModularCount, "count", lambda *_: None)
    result = zl.solve(["x^2 - y^2 - 1", "x - (1 + 1e-200)*y - 2"])
    assert len(result) == 2 or result.guarantee == "partial"


def test_ball_arithmetic_finishes_what_double_double_cannot():
    run = Run()
    problem = Problem.of(zl.read(["x^2 - y^2 - 1", "x - (1 + 1e-50)*y - 2"]))
    search = PathSearch(problem.square(run.random("")), run)
    search.begin()
    search.raise_precision(diverged=True)
    assert len(search.roots) == 1
    finish_in_arb(search, search.attempt.root < 0, 512, 1e7, search.meets_bound)
    assert search.meets_bound()


def test_verify_checks_the_count_whatever_it_costs(monkeypatch):
    count = ModularCount.count
    monkeypatch.setattr(ModularCount, "count", lambda self, *_: count(self, 0))
    system = families.text("reimer", 4)
    plain, verified = zl.solve(system), zl.solve(system, verify=True)
    assert (plain.guarantee, plain.finite, verified.guarantee) == ("numerical", True, "probable")
    assert len(plain) == len(verified) == 36


def test_easy_systems_never_count_modulo_a_prime(monkeypatch):
    monkeypatch.setattr(ModularCount, "count", lambda *_: pytest.fail("asked"))
    assert zl.solve(families.text("noon", 4)).guarantee == "proved"


@pytest.mark.parametrize(
    ("text", "dimension"),
    [
        ("x, y", 1),
        ("x^3, y^4", 12),
        ("x^2 - y^3, y^2 - x^3", 4),
        ("x^2, x*y, y^3", 4),
        ("x^3 - y*z, y^3 - x*z, z^3 - x*y", 11),
        ("x*y, x^2", None),
    ],
)
def test_dual_space(text, dimension):
    system = zl.read(text)
    assert multiplicity(system.equations, [0] * len(system.variables), 20) == dimension


def test_a_huge_power_is_answered_without_expanding_it():
    result = zl.solve("(x + y + z)^1000000 - 1")
    assert (len(result), result.guarantee) == (0, "proved")
    assert result.finite is not True


@pytest.mark.parametrize(
    ("text", "holds"),
    [("x*y + y^2, x^3*y - y", True), ("x*y + y^2, x^3", False), ("x*y - 1, y", False)],
)
def test_an_axis_of_solutions_is_seen_in_the_terms(text, holds):
    assert Problem.of(zl.read(text)).holds_an_axis is holds


def test_a_root_of_high_multiplicity_in_expanded_form():
    result = zl.solve(zl.read("(x - 1)^200*(x + 2)").polynomials[0].text("x"))
    assert [(s.coordinates, s.multiplicity) for s in result] == [((-2,), 1), ((1,), 200)]
