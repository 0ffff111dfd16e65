import random
from fractions import Fraction

import pytest
from flint import fmpq

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.model.rings import EXACT
from zerolocus.model.specialisation import member
from zerolocus.solvers import generic_answers

CONICS = "parameters: a, b\nx^2 + y^2 = a\nx*y = b"
FAMILIES = [
    CONICS,
    "parameters: a\nx^3 + a*x*y - 123456789012345678901234567890\na*y^2 + x - 1/3",
    "parameters: a, b, c\na*x^2 + b*x + c\nx*y = 1",
    "parameters: a\nx^2 = a\ny^2 = a",
    "parameters: a, b\nnonzero: x - y\nx^2 = a\ny*x = b",
    "parameters: a\n(x - a)^2*(x + 1)\ny = x",
    "parameters: a, b\nx*(x - a)\nx*(y - b)\ny*(y - b)",
    "parameters: a, b\na*(x - 1)\n(y - x)*(b*y - 1)",
]


def discriminant_at(result, values):
    text = f"{result.discriminant} + 0*{result.parameters[0]}"
    return zl.read(text, variables=result.parameters).equations.evaluate(EXACT, values)[0]


@pytest.mark.parametrize("text", FAMILIES)
def test_outside_the_discriminant_the_answers_specialise_to_direct_solves(text):
    system, rng = zl.read(text), random.Random(0)
    generic = zl.load(zl.parametrize(system).to_json())
    eliminant = zl.load(zl.eliminate(system, form="x*y + y^2").to_json())
    form = " + ".join(map("({})*{}".format, generic.linear_form, system.variables))
    samples = [[fmpq(rng.randint(-2, 2)) for _ in system.parameters] for _ in range(6)]
    checked = 0
    for values in [*samples, [fmpq(rng.randint(9, 99), 7) for _ in system.parameters]]:
        own = member(system, values)
        if discriminant_at(generic, values):
            special, direct = generic.at([values]), zl.parametrize(own)
            assert special.degree == direct.degree == generic.degree
            assert special.q == zl.eliminate(own, form=form).polynomial
            assert [s.point for s in special.solutions(10)] == [
                s.point for s in direct.solutions(10)
            ]
            checked += 1
        if discriminant_at(eliminant, values):
            direct = zl.eliminate(own, form="x*y + y^2")
            assert eliminant.at([values]).polynomial == direct.polynomial
            assert direct.degree == eliminant.degree
    assert checked


@pytest.mark.parametrize("text", FAMILIES)
def test_interpolation_and_the_expanded_program_agree(text, monkeypatch):
    def answers():
        return zl.parametrize(text), zl.eliminate(text, form="x*y + y^2")

    from_program = answers()
    monkeypatch.setattr(generic_answers, "_PROGRAM_EXPANSION_EFFORT", 1)
    assert answers() == from_program


def test_the_pivots_stand_in_for_conditions_that_cost_too_much(monkeypatch):
    monkeypatch.setattr(generic_answers, "_CONDITIONS_EFFORT", 1)
    result = zl.parametrize("parameters: a, b\na*(x - 1)\nb*y = x + 1")
    assert (sorted(result.conditions), result.guarantee) == (["a", "b"], "probable")


def test_the_quadratic_and_cramers_rule():
    result = zl.parametrize("parameters: a, b, c\na*x^2 + b*x + c")
    assert (result.q, result.numerators) == (("c", "b", "a"), (("-2*c", "-b"),))
    assert result.discriminant == "a*(4*a*c - b^2)"
    assert result.at({"a": 2, "b": -3, "c": 1}).rational_points == ((Fraction(1, 2),), (1,))
    result = zl.parametrize("parameters: a, b, c, d, e, f\na*x + b*y = e\nc*x + d*y = f")
    assert result.q == ("-a*f + c*e", "a*d - b*c")
    assert result.numerators == (("-b*f + d*e",), ("a*f - c*e",))


def test_sparse_answers_in_many_parameters_with_long_coefficients(monkeypatch):
    monkeypatch.setattr(generic_answers, "_PROGRAM_EXPANSION_EFFORT", 1)
    names = [f"p{k}" for k in range(8)]
    constant = f"{10**40}*p0^3*p7^2 + p1*p2*p3 - p4^5 + p5*p6"
    result = zl.eliminate(zl.read(f"p1*x + {constant}", parameters=names), form="x")
    assert result.polynomial == (f"{10**40}*p0^3*p7^2 - p4^5 + p1*p2*p3 + p5*p6", "p1")


@pytest.mark.parametrize(
    ("equations", "form", "discriminant"),
    [
        ("a*(x - 1)", None, "a"),
        ("x = a\nx^2 = b", None, "a^2 - b"),
        ("x*(x - 1)\nx*(a - b)", None, "a - b"),
        ("nonzero: x - 1\nx = a*b", None, "a*b - 1"),
        ("a*x = 1\ny = 2", "y", "a"),
        ("x^2 = 2", None, "1"),
    ],
)
def test_the_discriminant_covers_solutions_that_appear_or_leave(equations, form, discriminant):
    text = f"parameters: a, b\n{equations}"
    result = zl.eliminate(text, form=form) if form else zl.parametrize(text)
    assert result.discriminant == discriminant


def test_on_the_discriminant_a_member_is_solved_on_its_own():
    special = zl.parametrize(CONICS).at([2, 1])
    assert (special.rational_points, list(special.multiple)) == (((-1, -1), (1, 1)), [2])
    assert zl.eliminate(CONICS, form="x^2 + b").at([2, 1]).polynomial.coeffs() == [-2, 1]


def test_an_answer_that_is_not_expanded_still_evaluates(monkeypatch):
    expanded = zl.parametrize(CONICS).at([7, 3])
    monkeypatch.setattr(generic_answers, "EXPANSION_EFFORT", 1)
    monkeypatch.setattr(generic_answers, "_PROGRAM_EXPANSION_EFFORT", 1)
    for result, guarantee in [
        (zl.parametrize(CONICS, expand=False), "probable"),
        (zl.parametrize(CONICS), "probable"),
    ]:
        assert (result.q, result.degree, result.guarantee) == (None, 4, guarantee)
        special = zl.load(result.to_json()).at([7, 3])
        assert (special.q, special.numerators) == (expanded.q, expanded.numerators)
    assert zl.parametrize(CONICS, expand=True).q == ("b^2", "0", "-a", "0", "1")


def test_refusals():
    with pytest.raises(zl.RefusalError, match="dimension 1"):
        zl.parametrize("parameters: a\nx*y = a")
    for equations, cause in [
        ("x*y = a", "an infinite set"),
        ("x^2 = a", "the characteristic divides"),
        ("x^2 + x; y^2 + y; z = a", "no linear form over F_2"),
    ]:
        with pytest.raises(zl.RefusalError, match=cause):
            zl.parametrize(f"parameters: a\ncharacteristic: 2\n{equations}")


def test_command_line(tmp_path, capsys):
    (file := tmp_path / "system.txt").write_text(CONICS)
    for arguments, expected in [
        (["parametrize"], "q(T) = T^4 - a*T^2 + b^2 = 0"),
        (["parametrize", "--set", "a=5,b=2"], "q(T) = T^4 - 5*T^2 + 4 = 0"),
        (["eliminate", "--form", "x^2 + b"], "T^2 + (-a - 2*b)*T + a*b + 2*b^2"),
        (["eliminate", "--form", "x^2 + b", "--set", "b=1"], "wherever (a + 2)*(a - 2) != 0"),
    ]:
        assert main([*arguments, str(file)]) == 0
        assert expected in capsys.readouterr().out
