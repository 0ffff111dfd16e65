"""Endgames: many multiple roots, and systems that only come close to having them."""

from random import Random

import pytest

import zerolocus as zl
from zerolocus.homotopy.singular import cauchy
from zerolocus.solvers.other_engines import OtherEngines
from zerolocus.solvers.stages import Stages

HOMOTOPY_ALONE = ("exact", "count", "presolve", "monodromy")


def powers(first, second):
    """Sixteen solutions, each of multiplicity first * second."""
    rng, names = Random(first), ["1", "w", "x", "y", "z"]
    terms = [f"{a}*{b}" for k, a in enumerate(names) for b in names[k:]]
    lines = [
        f"f{k} := " + " + ".join(f"({rng.randint(-30, 30)})*{term}" for term in terms)
        for k in range(5)
    ]
    return "\n".join([*lines, f"f0^{first} + f2*f4", f"f1^{second} + f3*f4", "f2", "f3"])


def summary(result):
    return len(result), result.counts.with_multiplicity, result.counts.real, result.finite


@pytest.mark.parametrize(("first", "second"), [(2, 1), (3, 1), (2, 2)])
def test_many_multiple_roots_are_certified_without_lifting(first, second, monkeypatch):
    monkeypatch.setattr(OtherEngines, "_lifted", lambda *_: pytest.fail("lifted"))
    result = zl.solve(powers(first, second))
    assert [s.multiplicity for s in result] == [first * second] * 16
    assert (result.counts.certified, str(result.guarantee)) == (16, "probable")


def test_rebuilt_roots_are_those_of_the_exact_engine():
    rebuilt, exact = (zl.solve(powers(2, 1), digits=40, method=m) for m in (None, "exact"))
    assert [s.point for s in rebuilt] == [s.point for s in exact]


def test_each_path_of_a_cycle_makes_one_turn(switch_off, monkeypatch):
    switch_off("exact")
    turns, original = [], cauchy._turns

    def counted(*arguments):
        found = original(*arguments)
        turns.extend(found[2])
        return found

    monkeypatch.setattr(cauchy, "_turns", counted)
    assert summary(zl.solve(powers(3, 1)))[:2] == (16, 48)
    assert set(turns) == {1}


def test_the_endgames_stop_when_the_count_is_met(switch_off, monkeypatch):
    switch_off("exact", "presolve")
    original, finished = cauchy.limits, []

    def limits(*arguments):
        yield from original(*arguments)
        finished.append(True)

    monkeypatch.setattr(cauchy, "limits", limits)
    result = zl.solve("(x + y - 1)*(x - 2)^2; (x + y - 1)*(y - 3)")
    assert (summary(result), finished) == ((1, 2, 1, False), [])


NEAR_MISSES = {
    "a circle": "(x^2 + y^2 - 1)*(x - 2) + {d}*y; (x^2 + y^2 - 1)*(y - 3) + {d}*(x + 2)",
    "a line": "(x + y - 1)*(x - 2) + {d}*y; (x + y - 1)*(y - 3) + {d}*(x + 2)",
    "a double line": "(x + y - 1)^2*(x - 2) + {d}*y; (x + y - 1)^2*(y - 3) + {d}*(x + 2)",
    "a triple root": "(x - 1)^2*(x - 1 - {d}) + (y - x)*x; (y - x)*(y + 5)",
    "an axis": "nonzero: x, y\n(x - {d})^2*(x - 1)^3 + (y - 2)*x; (y - 2)*(y + x + 5)",
    "a condition": "nonzero: x - 1 - {d}\n(x - 1)^2 + (y - x)*x; (y - x)*(y + 5)",
}


@pytest.mark.parametrize(
    ("name", "digits"),
    [
        *(("a circle", digits) for digits in (10, 14)),
        *((name, 60) for name in ("a line", "a double line", "a condition")),
        *((name, 10) for name in ("a triple root", "an axis")),
    ],
)
def test_a_near_miss_does_not_pass_for_the_real_thing(name, digits, switch_off, monkeypatch):
    monkeypatch.setattr(Stages, "_finish_in_arb", lambda _: None)  # It would take minutes.
    text = NEAR_MISSES[name].format(d=f"1/10^{digits}")
    truth = summary(zl.solve(text, method="exact"))
    switch_off(*HOMOTOPY_ALONE)
    result = zl.solve(text)
    assert result.finite is not False
    assert summary(result)[:3] == truth[:3] or str(result.guarantee) == "partial"


@pytest.mark.parametrize("curve", ["x + y - 1", "(x + y - 1)^2", "(x^2 + y^2 - 1.234567891)^3"])
def test_a_true_curve_is_confirmed(curve, switch_off):
    switch_off(*HOMOTOPY_ALONE)
    result = zl.solve(f"({curve})*(x - 2); ({curve})*(y - 3)")
    assert (summary(result), str(result.guarantee)) == ((1, 1, 1, False), "numerical")


def test_a_path_of_monodromy_does_not_stay_on_an_excluded_root(switch_off):
    switch_off("count")
    text = "nonzero: x, y\n(x + y - 2 - 1/10^60)*(x + y - 2) + (y - 2)*x; (y - 2)*(y + x + 5)"
    assert len(zl.solve(text, method="monodromy")) == 3
