"""Derivatives, substitution and evaluation, against SymPy and difference quotients."""

import random

import numpy as np
import pytest
import sympy
from formats.reading_checks import values_at

import zerolocus as zl
from zerolocus.model.written import FUNCTION_NAMES

SPELLED = {
    "root": "root(u, 3)",
    "real_root": "cbrt(-u)",
    "pi": "pi*u",
    "reciprocal": "1/u",
    "power": "u^y",
    "acosh": "acosh(1 + u)",
    "abs": "abs(u - I*y)",
} | {name: f"{name}(u, y)" for name in ("min", "max", "atan2")}


@pytest.mark.parametrize("name", FUNCTION_NAMES)
def test_each_function_has_its_value_and_its_derivative(name):
    system = zl.read(f"u := x*y + 1/9\n{SPELLED.get(name, f'{name}(u)')}*x", "x y")
    assert name in system.written.functions
    point, step = np.array([0.4, 0.7]), 1e-6
    assert system(point) == pytest.approx(np.array(values_at(system, point.tolist())[0]))
    slopes = [(system(point + d) - system(point - d))[0] / (2 * step) for d in step * np.eye(2)]
    assert system.jacobian(point)[0] == pytest.approx(np.array(slopes), abs=1e-8)


def random_formula(rng, depth):
    """A function of two unknowns and of a module's functions."""
    if not depth:
        k = rng.randrange(3)
        return lambda x, y, m: (x, y, x + 2)[k]
    a, b = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    return rng.choice(
        [
            lambda *p: a(*p) * b(*p) - 3,
            lambda *p: a(*p) / (b(*p) ** 2 + 1),
            lambda *p: p[2].sin(a(*p)) + b(*p) ** 3,
            lambda *p: p[2].sqrt(a(*p) ** 2 + 2) - b(*p),
        ]
    )


@pytest.mark.parametrize("seed", range(8))
def test_diff_and_subs_agree_with_sympy(seed):
    formula = random_formula(random.Random(seed), 3)
    (x, y), (u, v) = zl.variables("x y"), sympy.symbols("x y")
    ours = formula(x, y, np).diff(x, y).subs(y, x * x).subs({x: 0.25})
    theirs = formula(u, v, sympy).diff(u, v).subs({u: 0.25, v: 0.0625})
    assert float(ours) == pytest.approx(float(theirs))


def test_subs_is_simultaneous_and_takes_a_solution():
    x, y = zl.variables("x y")
    assert float((x - 2 * y).subs({x: y, "y": x}).subs([(x, 1), (y, 5)])) == 3
    assert float((x * y).subs(zl.solve([x - 2, y - 3])[0])) == 6
    assert float((x**3).diff(x, 3)) == 6
    with pytest.raises(TypeError, match="unknowns"):
        float(x)


def test_points_and_batches():
    system = zl.read("parameters: a\nx^2 - a*y; y/x; 7")
    assert system({"y": 2, "x": 1, "a": 3}).tolist() == [-5, 2, 7]
    batch = np.array([[1, 2, 3], [2, 4j, 0]])
    assert system(batch).tolist() == [[-5, 2, 7], [4, 2j, 7]]
    assert system.jacobian(batch)[0].tolist() == [[2, -3], [-2, 1], [0, 0]]
    assert system({"x": 1, "y": [0, 1], "a": 1}).tolist() == [[1, 0, 7], [0, 1, 7]]
    assert zl.read("sqrt(x)")([4, -4]).tolist() == [[2], [2j]]
    assert np.abs(zl.read("x^3 = 2")(zl.solve("x^3 = 2"))).max() < 1e-14
    assert zl.read("characteristic: 7\nx^2 - y").jacobian([5, 1]).tolist() == [[3, 6]]
    for wrong in ([1, 2], "abc", None, {"x": 1}, [[1, 2, 3], [1]]):
        with pytest.raises(zl.InputError, match="point"):
            system(wrong)
