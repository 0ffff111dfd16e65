"""Models with more equations than unknowns: their routes, and their exact certificates."""

from fractions import Fraction
from functools import partial

import application_models
import pytest
from application_systems import written
from flint import acb

import zerolocus as zl
from zerolocus.elimination.rational import digit_recurrence
from zerolocus.model.run import Run
from zerolocus.solvers import quotient_unknowns, rebuilding
from zerolocus.solvers.modular_count import SECOND, ModularCount
from zerolocus.solvers.other_engines import OtherEngines
from zerolocus.solvers.rebuilding import rebuilt


def model(name):
    write, count = application_models.MODELS[name]
    return written(write, 3), count


@pytest.mark.parametrize("name", ["five-point-rotation", "linear-covariance"])
def test_loops_in_the_data_meet_only_true_solutions(name):
    text, count = model(name)
    result = zl.solve(text)
    assert (result.method, result.paths, result.counts.certified) == ("monodromy", count, count)
    assert (len(result), str(result.guarantee)) == (count, "probable")


def test_a_start_system_gives_certificates_too(monkeypatch):
    monkeypatch.setattr(OtherEngines, "exact", lambda *_: None)
    text, count = model("optimal-pose")
    result = zl.solve(text, method="total-degree")
    assert (len(result), result.counts.certified, result.paths) == (count, count, 512)


def test_special_data_have_solutions_that_loops_in_the_data_miss():
    # For b other than c, only the roots of x^2 = a solve both of the first two equations.
    text = """a := 1234/1009; b := 777/1009; c := 777/1009; d := 555/1009
        (x^2 - a)*(x - b); (x^2 - a)*(x*y - c*y + x - c); y^2 - d*x"""
    result = zl.solve(text, method="monodromy")
    assert len(result) == result.counts.certified == 6


def test_related_data_in_the_constant_terms():
    """A planar arm of three links, whose pose is given by a whole matrix of rotation."""
    turns = [
        ((1 - t * t) / (1 + t * t), 2 * t / (1 + t * t))
        for t in map(Fraction, ("3/7", "-5/11", "13/9"))
    ]
    lines = ["u0 := 1; v0 := 0; x0 := 0; y0 := 0"]
    u, v, x, y = 1, 0, 0, 0
    for k, (c, s) in enumerate(turns, 1):
        length, j = Fraction(100 + 17 * k, 101), k - 1
        u, v = u * c - v * s, u * s + v * c
        x, y = x + length * u, y + length * v
        lines += [f"u{k} := u{j}*c{k} - v{j}*s{k}; v{k} := u{j}*s{k} + v{j}*c{k}"]
        lines += [f"x{k} := x{j} + {length}*u{k}; y{k} := y{j} + {length}*v{k}"]
        lines += [f"c{k}^2 + s{k}^2 = 1"]
    lines += [f"u3 = {u}; v3 = {v}; x3 = {x}; y3 = {y}"]
    result = zl.solve("\n".join(lines), method="monodromy")
    assert (len(result), result.counts.certified, result.counts.real) == (2, 2, 2)


@pytest.mark.parametrize("error", ["0", "1/10^40", "1/10^400"])
def test_a_near_solution_gets_no_certificate(error):
    system = zl.read(f"x^2 - 2; y - x - 1; y^2 - 2*y - 1 + {error}")
    square = zl.read("x^2 - 2; y - x - 1").equations
    roots = [([acb(x), acb(x + 1)], True) for x in (2**0.5, -(2**0.5))]
    solutions = rebuilt(system, square, roots, None, Run())
    assert (solutions and len(solutions)) == (2 if error == "0" else None)


def test_surplus_equations_with_denominators_and_no_count(switch_off):
    """A planar arm of two links in the tangents of its half angles, with a third equation."""
    switch_off("count")
    text = """
        c := (1 - s^2)/(1 + s^2); d := 2*s/(1 + s^2); e := (1 - t^2)/(1 + t^2); f := 2*t/(1 + t^2)
        x := 123/101*c + 77/103*e; y := 123/101*d + 77/103*f
        x = 111/107; y = 99/109; x^2 + y^2 = (111/107)^2 + (99/109)^2"""
    result = zl.solve(text, method="monodromy")
    assert (len(result), result.counts.certified, str(result.guarantee)) == (2, 2, "numerical")


def test_too_long_a_substitution_leaves_the_answer_numerical(monkeypatch):
    monkeypatch.setattr(rebuilding, "LONGEST_EXACT_WORK", 0)
    text, count = model("gaussian-cycle-6")
    result = zl.solve(text)
    assert (len(result), result.counts.certified) == (count, 0)
    assert str(result.guarantee) == "numerical"


def test_a_network_with_dependent_equations_is_not_planned():
    text = written(partial(application_models.binding, 18))
    result = zl.solve(text)
    assert (len(result), result.counts.certified, result.paths) == (19, 19, 19)


def test_denominators_are_counted_with_unknowns_of_their_own():
    text, count = model("table-3x4")
    assert ModularCount(zl.read(text), False, Run()).count(SECOND / 10).isolated == count
    # The lifting of a multiple solution gets its points without those unknowns.
    result = zl.solve("(x - 2)^2/(x + y) + (y - 1)/x; (y - 1)/(x - 3)")
    assert [(s["x"], s["y"], s.multiplicity, s.certified) for s in result] == [(2, 1, 2, True)]


@pytest.mark.parametrize("error", ["0", "1/10^400"])
def test_the_steps_of_a_chain_are_substituted_one_by_one(error):
    """x -> x^2 - 1234/1009 leaves its fixed points in place, however often it is applied."""
    chain = "; ".join(f"u{k + 1} := u{k}^2 - 1234/1009" for k in range(6))
    system = zl.read(f"u0 := x; {chain}; u1 - x; u6 - x + {error}")
    assert max(rebuilding._shortest(system, 2).degrees()) == 2
    square = zl.read("x^2 - x - 1234/1009").equations
    roots = [([acb(0.5 + sign * (0.25 + 1234 / 1009) ** 0.5)], True) for sign in (1, -1)]
    solutions = rebuilt(system, square, roots, None, Run())
    assert (solutions and len(solutions)) == (2 if error == "0" else None)


def test_a_chain_of_quotients_is_counted_with_an_unknown_for_each():
    text, count = model("arm-half-angles")
    assert ModularCount(zl.read(text), False, Run()).count(SECOND).isolated == count


def test_quotients_as_unknowns_keep_conditions_and_multiplicities(monkeypatch):
    monkeypatch.setattr(quotient_unknowns, "_FEW_TERMS", 0)
    monkeypatch.setattr(quotient_unknowns, "_LEAST_GAIN", 0)
    system = zl.read("q := (x - 2)/(x + y); q^2*(x - 1)*(x - 5)*(x + 1); y*y/y - 1\nnonzero: x - 5")
    assert len(quotient_unknowns.without_division(system.written).variables) > 4
    assert ModularCount(system, False, Run()).count(SECOND).multiplicities == {1: 1, 2: 1}


def test_the_chord_method_refines_a_chain_without_its_steps(monkeypatch):
    monkeypatch.setattr(digit_recurrence, "_LONGEST", 0)
    test_the_steps_of_a_chain_are_substituted_one_by_one("0")
