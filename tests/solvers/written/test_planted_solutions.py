"""Each rewriting finds a planted solution, and lists only points of the original equations.

The equations are Python expressions as well, so the check shares nothing with the rewriting. In one
unknown, the changes of sign on a grid also show that no solution is missing.
"""

import cmath
import math
import random
from fractions import Fraction

import numpy as np
import pytest

import zerolocus as zl

SEEDS = range(2)
NAMES = ["sqrt", "abs", "sin", "cos", "tan", "exp", "log", "cbrt", "conj", "sinh", "cosh", "sign"]
FUNCTIONS = {name: getattr(np, name) for name in NAMES} | {
    "pi": np.pi,
    "I": 1j,
    "re": np.real,
    "im": np.imag,
    "min": np.minimum,
    "max": np.maximum,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
}


def value(text, point):
    with np.errstate(all="ignore"):
        return eval(text.replace("^", "**"), {"__builtins__": {}}, FUNCTIONS | point)


def filled(template, rng):
    """Each # becomes a positive decimal."""
    return "".join(f"{rng.randint(30, 290) / 100}" if c == "#" else c for c in template)


def solved_around(templates, planted, rng, conditions=()):
    """The right sides are the values at the planted point, to 12 decimals."""
    sides = [filled(template, rng) for template in templates]
    targets = [complex(value(side, planted)) for side in sides]
    texts = [f"{z.real:.12f}" + (f" + ({z.imag:.12f})*I" if z.imag else "") for z in targets]
    equations = [f"{side} = {text}" for side, text in zip(sides, texts, strict=True)]
    result = zl.solve([*equations, *conditions], list(planted))
    assert result.guarantee >= "probable" and result.finite
    assert result.counts.certified == result.counts.with_multiplicity == len(result)
    for point in result.as_dicts():
        assert [value(side, point) for side in sides] == pytest.approx(targets, rel=1e-7, abs=1e-7)
    assert any(point == pytest.approx(planted, abs=1e-6) for point in result.as_dicts())
    return result, sides, targets


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "template",
    [
        "sqrt(x + #) - #*sqrt(x^2 + #) + #*x",
        "(x + 1)^(1/3) - #*(x + 1)^(1/2) + #*(x + 1)^(-1/2)",
        "cbrt(x - #) - #*x",
        "sqrt(# + sqrt(x^2 + #)) - #*x^2",
        "abs(x - #) - #*abs(x^2 - #) + abs(abs(x) - #)",
        "max(x^2, # - x) - #*min(x, #*x^3)",
        "#*sin(2*x + #) + cos(3*x - pi/7) + #*sin(x)",
        "sin(x)^2*cos(x + pi/5) + #*abs(sin(2*x))",
        "atan(#*x) - 2*atan(x - #)",
        "asin(x/3) + 2*acos(x/4)",
        "exp(2*x) - #*exp(x + 1) + #*cosh(x)",
        "log(x + #) - 2*log(x^2 + #)",
        "sqrt(2)*x^3 - 3^(1/3)*x + #*pi*abs(x)",
    ],
)
def test_one_unknown(template, seed):
    rng = random.Random(f"{template} {seed}")
    result, [side], [target] = solved_around([template], {"x": rng.uniform(-0.25, 2.9)}, rng)
    assert result.domain == "real"
    end = math.pi if "sin(2" in template else 60
    grid = np.linspace(-end, end, 200_001)
    values = value(side, {"x": grid}) - target.real
    for crossing in grid[:-1][values[:-1] * values[1:] < 0]:
        assert np.abs(result.real_points - crossing).min() < 1e-3


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "templates",
    [
        ["sqrt((x - #)^2 + y^2) - sqrt(x^2 + y^2)", "sqrt(x^2 + (y - #)^2) + sqrt(x^2 + y^2)"],
        ["#*x*abs(x) - #*y*abs(y) + sign(x)", "x + #*y"],
        ["#*cos(x) + #*cos(x + y + #)", "#*sin(x) + #*sin(x + y)"],
        ["tan(x) + #*tan(y)", "cos(x - 2*y) + #*sin(y)"],
        ["#*exp(I*x) + #*exp(I*y)"],
        ["atan2(y - #, x) - atan2(y, x + #)", "x^2 + #*y"],
        ["y*cos(x) + #*y^2", "y*sin(x)/(# + cos(x)^2)"],
    ],
)
def test_two_unknowns(templates, seed):
    rng = random.Random(f"{templates} {seed}")
    result, _, _ = solved_around(templates, {name: rng.uniform(-3, 3) for name in "xy"}, rng)
    if "cos" in templates[-1]:
        assert (np.abs(result.real_points[:, 0]) <= math.pi).all()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(
    "templates",
    [
        ["z*conj((1 - z)/(# + #*I))"],
        ["z^2 + #*conj(z) + #*abs(z)"],
        ["z + #/conj(z - #)"],
        ["sqrt(z) + #*re(z)"],
        ["z*conj(w) + #*im(z)", "w + #*I*abs(z)^2"],
    ],
)
def test_complex_unknowns(templates, seed):
    rng = random.Random(f"{templates} {seed}")
    planted = {name: cmath.rect(1.5, rng.uniform(-3, 3)) for name in "zw"[: len(templates)]}
    if "sqrt" in templates[0]:
        FUNCTIONS["sqrt"] = np.emath.sqrt
    try:
        assert solved_around(templates, planted, rng)[0].domain == "complex"
    finally:
        FUNCTIONS["sqrt"] = np.sqrt


@pytest.mark.parametrize("seed", SEEDS)
def test_constants_leave_the_problem_complex(seed):
    rng = random.Random(seed)
    templates = ["sqrt(2)*x^2 + cos(pi/5)*y^2 + log(#)*x", "sin(#)*x*y - 5^(1/3)*y + exp(1)*pi*x"]
    result, _, _ = solved_around(templates, {"x": 0.5 + 1j, "y": rng.random()}, rng)
    assert (len(result), result.domain, result.guarantee) == (4, "complex", "proved")


RELATIONS = {
    ">": Fraction.__gt__,
    ">=": Fraction.__ge__,
    "<": Fraction.__lt__,
    "<=": Fraction.__le__,
}


@pytest.mark.parametrize("seed", range(12))
def test_inequalities_through_planted_points(seed):
    """The solutions are a grid, scaled by an irrational number, and the lines pass through it."""
    rng = random.Random(seed)
    xs, ys = (rng.sample(range(-4, 5), 3) for _ in range(2))
    equations = ["s^2 = 2", "s > 0"] if seed % 2 else ["s = sqrt(2)"]
    for name, roots in (("x", xs), ("y", ys)):
        equations.append("*".join(f"({name} - ({k})*s)" for k in roots) + " = 0")
    kept = {(x, y) for x in xs for y in ys}
    for _ in range(2):
        a, b, relation = rng.randint(1, 2), rng.randint(-2, 2), rng.choice(list(RELATIONS))
        c = Fraction(a * rng.choice(xs) + b * rng.choice(ys))
        c += rng.choice([0, 0, 1, -1]) * Fraction(1, 10**120)
        equations.append(f"{a}*x + ({b})*y {relation} ({c})*s")
        kept = {(x, y) for x, y in kept if RELATIONS[relation](Fraction(a * x + b * y), c)}
    result = zl.solve(equations, ["x", "y", "s"], seed=seed)
    assert result.guarantee >= "probable" and len(result) == len(kept)
    assert {tuple(np.round(p[:2] / p[2]).astype(int)) for p in result.real_points} == kept
