"""`formulas` as a user meets it: its shapes, texts, numbers, SymPy objects and refusals."""

import copy
import json
import math
import pickle
from fractions import Fraction

import formulas as benchmark
import numpy as np
import pytest

import zerolocus as zl
from zerolocus.cli.main import main

PREDATOR_PREY = "variables: x, y\nx*(r - x - a*y)\ny*(b*x - m)"


@pytest.mark.parametrize(
    ("name", "degrees"),
    [
        ("vaccination", [1, 2]),
        ("transistor-bias", [4]),
        ("competitive-binding", [5]),
        ("food-web", [1] * 14),
        ("four-bar", [2]),
    ],
)
def test_models_give_the_points_that_solve_finds(name, degrees):
    unknowns, text = benchmark.MODELS[name]
    result = zl.formulas(text, unknowns)
    assert ([branch.degree for branch in result], result.guarantee) == (degrees, "proved")
    assert benchmark.is_right(zl.load(result.to_json()), name)


def test_json_of_rational_branches():
    data = json.loads(zl.formulas(PREDATOR_PREY).to_json())
    assert data["parameters"] == ["a", "b", "m", "r"]
    assert [(b["degree"], b["root"], b["free"]) for b in data["branches"]] == [(1, None, [])] * 3
    assert data["branches"][2]["values"] == {"x": "m/b", "y": "(b*r - m)/(a*b)"}
    assert sorted(data["branches"][2]["nonzero"]) == ["a", "b"]


def test_the_root_is_an_unknown_where_one_separates_and_has_a_new_name():
    [branch] = zl.formulas("x^2 = 2; y^2 = 3; T = x + y")
    assert (branch.root, branch.form, branch["T"]) == ("T1^4 - 10*T1^2 + 1", "T", "T1")
    [branch] = zl.formulas("x^2 = 2; y^2 = 3")
    assert (branch.root, branch.form) == ("T^4 - 10*T^2 + 1", "x + y")


@pytest.mark.parametrize(
    ("text", "unknowns", "shown"),
    [
        ("u^2 = 8; 3*v = 1", None, "u = 2*sqrt(2)\nv = 1/3\nwith both signs of sqrt(2)"),
        ("2*x^2 = 1", None, "x = sqrt(2)/2\nwith both signs of sqrt(2)"),
        ("x^3 = 16*a^4", "x", "x = 2*a*root(2*a, 3)\nwith all 3 values of root(2*a, 3)"),
        ("x^5 + a*x + 1; x*y = b", "x, y", "x is any root of x^5 + a*x + 1\ny = b/x\nif x != 0"),
        ("x^2 + y^2 = 1", None, "x = sqrt(1 - y^2)\nwith both signs of sqrt(1 - y^2)\nfor any y"),
        ("(1 + I)*x = a", "x", "x = a*(1 - I)/2"),
        ("x*sqrt(2) = sqrt(8) + sqrt(6)/sqrt(3)", None, "x = 3"),
        ("x*cos(a) - y*sin(a) = p; x*sin(a) + y*cos(a)", "x, y", "x = p*cos(a)\ny = -p*sin(a)"),
        ("(x^2 - 1)/(x - 1) = a", "x", "x = a - 1\nif a - 2 != 0"),
        ("x = a*tan(pi/3)", "x", "x = a*sqrt(3)"),
        ("x = 0.25*a", "x", "x = a/4"),
    ],
)
def test_texts(text, unknowns, shown):
    assert zl.formulas(text, unknowns).to_text() == shown


@pytest.mark.parametrize(
    ("text", "shape"),
    [
        ("x^2 + 1", [(0, 2)]),
        ("x^2 + 1; y = I", [(0, 1)] * 2),
        ("x^2 = 3; y = sqrt(3)", [(0, 1)] * 2),
        ("x^2 = 5; y = cos(pi/5)", [(0, 1)] * 2),
        ("x^2 = 2; y^2 = 8; z^2 = 3", [(0, 4)] * 2),
        ("x^3 = 2; y^3 = 2", [(0, 3), (0, 6)]),
        ("(x^2 - 2)^3; (y - x)^2", [(0, 2)]),
        ("x^2 = 2; y^2 - 2*x*y + 2", [(0, 2)]),
        ("x^2 = 2; x^3 = 2*x; x*y = 2; y^2 = 2", [(0, 2)]),
        ("x*y; x*z", [(2, 1), (1, 1)]),
        ("x*y = z*w", [(3, 1)]),
        ("x*z - y^2; y*w - z^2", [(2, 1), (2, 1)]),
        ("x*(y - 1); x*(x - 2)", [(1, 1), (0, 1)]),
        ("x/(x - y); y*(y - 1)", [(0, 1)]),
        ("x^2 + y^2 = 1; x^2 + y^2 = 2", []),
    ],
)
def test_dimensions_and_degrees(text, shape):
    assert [(len(branch.free), branch.degree) for branch in zl.formulas(text)] == shape


def test_numbers_are_right_despite_cancellation_and_repeats():
    quadratic = zl.formulas("a*x^2 + b*x + c", "x")
    assert quadratic.at([1, 10**30, 1]).tolist() == [[-1e30], [-1e-30]]
    assert quadratic.at({"a": 1, "b": 0, "c": 4}).tolist() == [[-2j], [2j]]
    assert quadratic.at([9, Fraction(-2), Fraction(1, 9)]).tolist() == [[1 / 9]] * 2
    cubic = zl.formulas("x^3 + a*x + b", "x")
    assert cubic.at([-3, 2]).tolist() == [[-2], [1], [1]]
    assert np.allclose(np.poly(cubic.at([1j, 2])[:, 0]), [1, 0, 1j, 2])
    assert zl.formulas("x = sin(a)*y", "x, y").at({"a": 1, "y": 2}).tolist() == [
        [2 * math.sin(1), 2]
    ]


def test_values_that_the_formulas_do_not_take():
    with pytest.raises(zl.RefusalError, match="where a vanishes"):
        zl.formulas("a*x^2 + x = 1", "x").at([0])
    with pytest.raises(zl.InputError, match="no value for b"):
        zl.formulas("a*x = b", "x").at({"a": 1})


@pytest.mark.parametrize("names", ["a b x y", "k_{2} k_{-1} S^* T", "I pi sqrt r1", "1/2 a*b a b"])
def test_sympy_gets_its_own_symbols_back(names):
    sympy = pytest.importorskip("sympy")
    a, b, x, y = (sympy.Symbol(name, positive=k < 2) for k, name in enumerate(names.split()))
    equations = [x * (x**2 - a * y), (y - b) * (y**3 + a * y + 1)]
    result = zl.formulas(equations, [x, y])
    solutions = result.as_sympy()
    assert len(solutions) == 12
    assert solutions[:2] == [{x: 0, y: b}, {x: -sympy.sqrt(a * b), y: b}]
    for solution in solutions[2:7:2]:
        point = {key: value.subs({a: 2.0, b: 3}).evalf() for key, value in solution.items()}
        assert all(abs(f.subs({a: 2, b: 3}).subs(point).evalf()) < 1e-12 for f in equations)
    for own in zl.load(result.to_json()), pickle.loads(pickle.dumps(result)), copy.deepcopy(result):
        assert own == result
        assert own.at({a: 2, b: 3}).tolist() == result.at({a.name: 2, b.name: 3}).tolist()
    assert pickle.loads(pickle.dumps(result[1])) == result[1]


def test_sympy_radicals_and_roots():
    sympy = pytest.importorskip("sympy")
    u, v, a = sympy.symbols("u v a")
    third, root = sympy.Rational(1, 3), 2 * sympy.sqrt(2)
    assert zl.formulas([u**2 - 8, 3 * v - 1], [u, v]).as_sympy() == [
        {u: -root, v: third},
        {u: root, v: third},
    ]
    assert zl.formulas(u**5 - u - 1).as_sympy()[0][u].evalf(10) == pytest.approx(1.167303978)
    [first, *_] = zl.formulas(u**3 + a * u - 2, [u]).as_sympy()
    assert first[u].subs(a, 1) == 1
    assert zl.formulas("I*x = pi", "x").as_sympy() == [{sympy.Symbol("x"): -sympy.I * sympy.pi}]


def test_latex_and_notebooks_keep_names_as_text():
    assert r"x_{1} &= \frac{\alpha}{k_{on}}" in zl.formulas("k_on*x1 = alpha", "x1").to_latex()
    sympy = pytest.importorskip("sympy")
    result = zl.formulas(sympy.Symbol("<b>$\\input{f}") ** 2 - 2)
    assert "<b>" not in result._repr_html_()
    assert r"\input" not in result._repr_latex_()
    assert r"\sqrt{2}" in result._repr_html_()


def test_a_hidden_relation_between_functions_is_never_trusted():
    with pytest.raises(zl.RefusalError, match="a relation"):
        zl.formulas("(sin(2*a) - 2*sin(a)*cos(a))*x = 1", "x")
    assert not zl.formulas("(sin(a)^2 + cos(a)^2 - 1)*x = 1", "x").branches
    assert zl.formulas("x*sin(2*a) = sin(a)", "x").guarantee == "conditional"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sin(x) = a", "not of an unknown"),
        ("x^2 = a; x > 0", "no inequality"),
        ("characteristic: 7\nx = a", "characteristic 0"),
        ("x = sqrt(a^2)", "up to its sign"),
        ("x^1000000 = a", "degrees of up to"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(zl.RefusalError, match=cause):
        zl.formulas(text, "x")


def test_command_line(tmp_path, capsys):
    (file := tmp_path / "system.txt").write_text(PREDATOR_PREY)
    for arguments, expected in [
        ([], "branch 3\n  x = m/b\n"),
        (["--set", "m=5,b=3"], "x = 5/3"),
        (["--latex"], r"x &= \frac{m}{b}"),
        (["--variables", "x,y,r"], "for any"),
    ]:
        assert main(["formulas", str(file), *arguments]) == 0
        assert expected in capsys.readouterr().out
