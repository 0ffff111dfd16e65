"""Theorem 4: answers over the field of the parameters, as programs."""

import copy
import pickle
import random
from fractions import Fraction
from itertools import combinations_with_replacement

import pytest

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.descriptions import parametric
from zerolocus.elimination.parameters import program_values, tracing

FAMILIES = [
    "x^2 + y^2 = a; x*y = b",
    "x^3 + a*x*y - 12345678901234567890; a*y^2 + x - b/3",
    "x^2 = a; y^2 = a + 0*b",
    "nonzero: x - y\nx^2 = a; y*x = b",
    "(x - a)^2*(x + 1); y = x + b",
    "(x - a)^2; (x - a)*(y - b); (y - b)^2*(y + 1)",
    "x*(x - a); x*(y - b); y*(y - b)",
    "a*(x - 1); (y - x)*(b*y - 1)",
    "x/a + y/b = 1; 1/x + y = a",
    "x = a; x = b; y = 1",
]


def forbid_solving(monkeypatch):
    monkeypatch.setattr(parametric, "solve_isolated", None)
    monkeypatch.setattr(parametric, "eliminant_of", None)


def agrees(special, system, values, form):
    """Whether a specialised answer is that of the member, solved on its own."""
    own = zl.read(system, values=values)
    direct = zl.parametrize(own)
    if system.characteristic:
        same = special.rational_points == direct.rational_points
    else:
        same = [(s.point, s.multiplicity) for s in special.solutions(10)] == [
            (s.point, s.multiplicity) for s in direct.solutions(10)
        ]
    same_degrees = special.summary() == direct.summary()
    return same and same_degrees and special.q == zl.eliminate(own, form=form).polynomial


@pytest.mark.parametrize("prime", [0, 7, 2**89 - 1])
@pytest.mark.parametrize("text", FAMILIES)
def test_wherever_the_program_runs_it_gives_the_member(text, prime):
    system = zl.read(text, "x, y", parameters="a, b", characteristic=prime)
    generic = zl.load(zl.parametrize(system, expand=False).to_json())
    eliminant = zl.load(zl.eliminate(system, form="x*y + a*y^2", expand=False).to_json())
    form = " + ".join(map("({})*{}".format, generic.linear_form, system.variables))
    specialised = 0
    for a, b in [(0, 1), (1, 1), (-1, 2), (2, 0), (3, 5), (5, 3)]:
        values = {"a": a, "b": b}
        try:
            generic.program.evaluate(values)
            eliminant.program.evaluate(values)
        except zl.RefusalError:
            continue
        special = generic.at(values)
        specialised += special.method == "specialised"
        assert special.method != "specialised" or agrees(special, system, values, form)
        direct = zl.eliminate(zl.read(system, values=values), form=f"x*y + ({a})*y^2")
        assert eliminant.at(values).polynomial == direct.polynomial
    assert specialised


@pytest.mark.parametrize("by_residues", [False, True])
def test_three_quadrics_in_thirty_parameters_evaluate_without_solving(by_residues, monkeypatch):
    if by_residues:
        monkeypatch.setattr(program_values, "_LONG_PIVOT", 0)
        monkeypatch.setattr(program_values, "_LONG_PROGRAM", 0)
        monkeypatch.setattr(program_values, "_FIRST_POWER", 1)
    monomials = ["*".join(pair) for pair in combinations_with_replacement("1xyz", 2)]
    lines = [" + ".join(f"c{j}_{k}*{m}" for k, m in enumerate(monomials)) for j in range(3)]
    system, rng = zl.read(lines, "x, y, z", parameters=...), random.Random(1)
    values = {name: rng.randrange(-99, 99) for name in system.parameters}
    direct = zl.parametrize(zl.read(system, values=values))
    stored = zl.parametrize(system, expand=False).to_json()
    forbid_solving(monkeypatch)
    special = zl.load(stored).at(values)
    assert (special.degree, special.q, special.numerators) == (8, direct.q, direct.numerators)


def test_the_parameters_are_never_expanded(monkeypatch):
    text = "characteristic: 101\nparameters: a, b\nx^2 = (a + b + 1)^1000000000"
    generic = zl.parametrize(text, expand=False)
    forbid_solving(monkeypatch)
    root = pow(6, 500000000, 101)
    assert len(generic.program) < 100
    assert generic.at([2, 3]).rational_points == tuple(sorted([(root,), (101 - root,)]))


def test_a_coefficient_that_vanishes_on_the_prime_field_is_not_zero():
    generic = zl.parametrize("characteristic: 5\nparameters: a\n(a^5 - a)*x^2 + x = 1")
    assert (generic.degree, generic.q) == (2, ("-1", "1", "a^5 - a"))
    assert generic.at([3]).rational_points == ((1,),)


def test_an_expansion_in_characteristic_p():
    generic = zl.parametrize("characteristic: 7\nparameters: a, b\nx^2 + y^2 = a; x*y = b")
    assert generic.q == ("b^2", "0", "-a", "0", "1")
    assert sorted(generic.discriminant.split(")*(")) == ["a - 2*b)", "b*(a + 2*b"]
    with pytest.raises(zl.InputError, match="no meaning modulo 7"):
        generic.at([Fraction(1, 7), 1])


def test_the_printed_program_is_input_that_computes_the_coefficients():
    program = zl.parametrize("parameters: a, b\na*x^2 + y = 1; x*y = b", expand=False).program
    steps = "\n".join(f"{name} := {text}" for name, text in program.steps)
    text = f"parameters: a, b\n{steps}\nu = {program.outputs['q'][0]}"
    [(value,)] = zl.parametrize(zl.read(text, values={"a": 3, "b": 5})).rational_points
    assert value == program.evaluate([3, 5])["q"][0] == Fraction(75)


@pytest.mark.parametrize("expand", [None, False])
@pytest.mark.parametrize("names", [("k_{2}", "k_{-1}"), ("S^*", "S"), ("s1", "1/2"), ("I", "a b")])
def test_awkward_names(names, expand):
    sympy = pytest.importorskip("sympy")
    a, b, x = *map(sympy.Symbol, names), sympy.Symbol("x_{1}")
    system = zl.read([a * x**2 - b], [x], parameters=[a, b])
    for generic in (
        zl.parametrize(system, expand=expand),
        zl.eliminate(system, form=x, expand=expand),
    ):
        generic.at([1, 2])
        assert pickle.loads(pickle.dumps(generic.program)) == generic.program
        for own in zl.load(generic.to_json()), copy.deepcopy(generic):
            for values, q in ({a: 2, b: 8}, [-4, 0, 1]), ({a: 2, b: 0}, [0, 1]):
                special = own.at(values)
                assert special.variables == ("x_{1}",)
                assert (special.q if hasattr(special, "q") else special.polynomial).coeffs() == q


def test_a_program_past_its_limit_is_partial_and_still_evaluates(monkeypatch):
    monkeypatch.setattr(tracing, "MAX_PROGRAM_TERMS", 1)
    generic = zl.parametrize("parameters: a, b\na*x^2 + b*x = 1", expand=False)
    assert (generic.program, generic.guarantee) == (None, "partial")
    assert generic.at([1, 0]).rational_points == ((-1,), (1,))


@pytest.mark.parametrize("text", ["s9", "a*a*a", "1/(a + b)", "__import__('os')"])
def test_a_damaged_program_is_an_input_error(text):
    data = zl.parametrize("parameters: a, b\na*x = b", expand=False).to_dict()
    data["program"]["steps"][0][1] = text
    with pytest.raises(zl.InputError, match="damaged"):
        zl.load(data).at([1, 2])


def test_command_line(tmp_path, capsys):
    (file := tmp_path / "system.txt").write_text("parameters: a, b\na*x^2 = b")
    assert main(["parametrize", str(file), "--program"]) == 0
    assert "s1 := 1/a\ns2 := b*s1\nq(T) = T^2 - s2 = 0\n" in capsys.readouterr().out
