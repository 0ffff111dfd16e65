"""The library as a newcomer meets it."""

import numpy as np
import pytest
import sympy

import zerolocus as zl

CONICS = "x^2 + y^2 = 5; x*y = 2"


def test_results_are_python_data():
    u, v = sympy.symbols("u v")
    result = zl.solve([u**2 - 9, v - 1], [u, v])
    assert (result["u"].tolist(), result[0]["v"], result[0][v]) == ([-3, 3], 1, 1)
    assert tuple(result[0]) == (-3, 1)
    assert result.to_pandas()["u"].tolist() == [-3, 3]
    first = zl.formulas([u**2 - 8, 3 * v - 1], [u, v]).as_sympy()[0]
    assert first == {u: -2 * sympy.sqrt(2), v: sympy.Rational(1, 3)}
    x, y = zl.variables("x y")
    f = x**3 * y - 2 * y
    system = zl.read([f.diff(x), f.diff(y)])
    assert system([1, 2]).tolist() == [6, -1]
    assert system.jacobian([1, 2]).tolist() == [[12, 3], [3, 0]]
    sweep = zl.Family("parameters: a\nx^3 - 3*x = a").solve(np.linspace(-4, 4, 200))
    assert [len(branch.values) for branch in sweep.branches()] == [150, 100, 150]
    assert sweep.plot().axes[0].get_xlabel() == "a"


def test_a_frame_keeps_an_unknown_apart_from_a_fact():
    frame = zl.solve([sympy.Symbol("radius") ** 2 + 1]).to_pandas()
    assert frame["radius"].tolist() == [-1j, 1j] and (frame["radius_"] < 1e-12).all()
    assert len(zl.solve("x = 1; x = 2").to_pandas()["x"]) == 0


@pytest.mark.parametrize(
    ("arguments", "keywords", "advice"),
    [
        (("x - 1", "y - 1", ["x", "y"]), {}, r"zl.solve\(\[f, g\], \[x, y\]\)"),
        (("x - 1", "y - 1"), {}, "second argument names the unknowns"),
        ((CONICS, "x", "y"), {}, "unknowns in another"),
        ((CONICS,), {"dict": True}, "as_sympy"),
        ((CONICS,), {"digit": 5}, "did you mean digits="),
    ],
)
def test_a_likely_mistake_names_the_right_call(arguments, keywords, advice):
    with pytest.raises(TypeError, match=advice):
        zl.solve(*arguments, **keywords)


def test_formulas_take_keywords_and_columns_and_a_branch_keeps_the_symbols():
    x, a = sympy.symbols("x a", positive=True)
    result = zl.formulas([x**2 - a * x], [x])
    assert result[1].as_sympy() == [{x: a}]
    assert result.at(a=3).tolist() == result.at({a: 3}).tolist() == [[0], [3]]
    assert result[1].at({a: np.array([2.0, 5.0])}).tolist() == [[[2]], [[5]]]


def test_solutions_show_their_names_and_real_columns_are_real():
    result = zl.solve("x^2 = 2; y = 3")
    assert repr(result[0]) == "<Solution: x = -1.4142136, y = 3; real>"
    assert result["x"].dtype == float and zl.solve("x^3 = 1")["x"].dtype == complex
    sweep = zl.Family("x^3 = a*x", parameters="a").solve([-1, 4])
    assert np.array_equal(sweep.real_points[..., 0], [[0, np.nan, np.nan], [-2, 0, 2]], True)


def test_exact_constants_are_worked_out_and_a_sympy_symbol_names_an_unknown():
    x, y = zl.variables("x y")
    assert repr((x**3 * y - y / 2).subs({x: 2, y: 1})) == "15/2"
    assert (
        repr(zl.constant("sqrt(2)") * 3) == "(sqrt(2))*3" and repr(x.subs(x, 0) ** -1) == "0^(-1)"
    )
    assert repr((x * y).diff(sympy.Symbol("x"))) == "y"
    with pytest.raises(TypeError, match="target=h"):
        zl.cofactors(["u", "v"], sympy.sympify("u*v"))
