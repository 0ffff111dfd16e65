"""What a user of SymPy or SciPy types first either works, or names the call that does."""

import pickle
import random

import numpy as np
import pytest
import sympy

import zerolocus as zl

x, y = zl.variables("x y")


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (x * y + x**2 - y, "x*y + x^2 - y"),
        (x - (y - 1), "x - (y - 1)"),
        (-(x + 1) / (2 * y), "-(x + 1)/(2*y)"),
        (x + -0.25 * y, "x - 0.25*y"),
        ((-x) ** 2 * -3, "(-x)^2*(-3)"),
        (np.sqrt(x) ** (1 / 3), "sqrt(x)^(1/3)"),
        (zl.pi / 2, "pi/2"),
    ],
)
def test_an_expression_prints_as_it_was_written(expression, text):
    assert repr(expression) == text


def test_the_printed_text_has_the_value_of_the_expression():
    rng = random.Random(0)

    def built(depth):
        if not depth:
            return rng.choice([x, y, x * -1, y + 1j, x / 3, -2.5 * y, -3 + x])
        a, b = built(depth - 1), built(rng.randrange(depth))
        return rng.choice([a + b, a - b, a * b, a / (b**2 + 7), -a, a**2, a - -2, a / -b.exp()])

    for _ in range(150):
        f = built(3)
        printed, original = (zl.read(g, "x y")([0.3, -0.7])[0] for g in (repr(f), f))
        assert printed == pytest.approx(original), f


def test_an_exponentially_long_expression_prints_short():
    f = x
    for _ in range(2000):
        f = f * f + y
    assert len(repr(f)) < 500


def test_the_best_critical_point_is_found_by_its_value():
    f = x**4 - 2 * x**2 + x / 2 + y**2
    points = zl.solve([f.diff(x), f.diff(y)], real=True)
    best = min(points, key=f.subs)
    assert best["x"] == pytest.approx(min(np.roots([4, 0, -4, 0.5])))
    assert repr(f.subs(best)) == repr(float(f.subs(best)))
    assert (x**2).subs(x, 3) == 9
    assert (x**2).subs(x, 3) != 8
    with pytest.raises(zl.InputError, match="neither true nor false"):
        bool(x < y)
    with pytest.raises(zl.InputError, match="for s in result"):
        f.subs(points)
    with pytest.raises(zl.InputError, match="gradient"):
        f.diff([x, y])


def test_a_norm_along_an_axis_leaves_the_unknowns_real():
    offsets = np.array([[0, 0], [6, 0]]) - np.array([x, y])
    result = zl.solve(np.linalg.norm(offsets, axis=1) - 5)
    assert (result.domain, result.real_points.tolist()) == ("real", [[3, -4], [3, 4]])
    [modulus] = np.linalg.norm(np.array([[x + 3j]]), axis=1)
    assert complex(modulus.subs(x, 4)) == 5
    assert repr(np.conj(x)) == "conj(x)"


def test_one_unknown_that_was_not_unpacked():
    t = zl.variables("t")
    for mistake in (lambda: t**2, lambda: 2 * t, lambda: x + t, lambda: t * x, lambda: t > 0):
        with pytest.raises(zl.InputError, match=r"\(t,\) ="):
            mistake()
    assert repr(t + zl.variables("u") + (x,)) == "(t, u, x)"
    assert repr(pickle.loads(pickle.dumps(t))) == "(t,)"


def test_an_inequality_that_sympy_has_decided_gets_a_remark():
    u, a = sympy.symbols("u a", positive=True)
    equations = [u**2 - a, u > 0]
    assert "into True" in zl.Family(equations, [u]).solve([4]).remarks[0]
    family = zl.Family(zl.read(equations, parameters=[a], assumptions=True))
    assert family.solve([4])[0].real_points.tolist() == [[2]]


@pytest.mark.parametrize("command", [zl.solve, zl.fit])
def test_a_function_or_a_guess_as_scipy_takes_them(command):
    with pytest.raises(zl.InputError, match="call it on unknowns"):
        command(lambda p: p - 1, [0, 0])
    with pytest.raises(zl.InputError, match="near=guess"):
        command([x - 1, y - 2], [0, 0])


def test_the_one_symbol_beside_the_unknowns_is_the_parameter():
    assert zl.Family([x**2 - y], [x]).parameters == ("y",)
    with pytest.raises(zl.InputError, match='parameters="a b"'):
        zl.Family("a*x = b", "x")


def test_grids_of_values():
    family = zl.Family("a*x = b", parameters="a b")
    for sparse in (False, True):
        a, b = np.meshgrid([1, 2, 4], [4.0, 8.0], sparse=sparse)
        assert family.solve({"a": a, "b": b}).points.ravel().tolist() == [4, 2, 1, 8, 4, 2]
    with pytest.raises(zl.InputError, match="different shapes"):
        family.solve({"a": np.ones((2, 3)), "b": [1, 2]})
