from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from formats.reading_checks import assert_reads, contents

import zerolocus as zl

x, y, t = sympy.symbols("x y t")
CONICS = contents("x^2 + y^2 - 5; x*y - 2")
SUPPORT = [[2, 0], [0, 2], [1, 1], [0, 0]]


def _ring_conics(u, v):
    return [u**2 + v**2 - 5, u * v - 2]


@pytest.mark.parametrize(
    "source",
    [
        _ring_conics(x, y),
        [sympy.Eq(x**2 + y**2, 5), "x*y = 2"],
        [sympy.Poly(f, x, y) for f in _ring_conics(x, y)],
        sympy.Matrix(_ring_conics(x, y)),
        sympy.Eq(sympy.Matrix([x**2 + y**2, x * y]), sympy.Matrix([5, 2])),
        _ring_conics(*sympy.ring("x, y", sympy.QQ)[1:]),
        _ring_conics(*sympy.field("x, y", sympy.QQ)[1:]),
        _ring_conics(*flint.fmpz_mpoly_ctx.get(("x", "y"), "lex").gens()),
        _ring_conics(*flint.fmpq_mpoly_ctx.get(("x", "y"), "degrevlex").gens()),
        _ring_conics(*zl.variables("x y")),
        np.array([_ring_conics(*zl.variables("x, y"))]),
        np.array(["x^2 + y^2 - 5", "x*y - 2"]),
    ],
    ids=lambda source: type(source).__name__,
)
def test_objects_that_name_their_variables(source):
    assert contents(source) == CONICS


@pytest.mark.parametrize(
    "source",
    [
        (np.array([[1.0, 1, 0, -5], [0, 0, 1, -2]]), np.array(SUPPORT)),
        [([1, 1, -5], [[2, 0], [0, 2], [0, 0]]), (np.array([1, -2]), np.array([[1, 1], [0, 0]]))],
        [([1, 1, 0, -5], SUPPORT), ([0, 0, 1, -2], SUPPORT)],
        ([[1, 1, -5], [1, -2]], [[[2, 0], [0, 2], [0, 0]], [[1, 1], [0, 0]]]),
        [{(2, 0): 1, (0, 2): 1, (0, 0): -5}, {(1, 1): 1, (0, 0): -2}],
    ],
)
def test_coefficients_and_exponents(source):
    assert contents(source, variables="x y") == CONICS
    assert contents(source) == (("x1", "x2"), *CONICS[1:])


def test_univariate_objects():
    for source in (
        flint.fmpz_poly([-2, 0, 3]),
        flint.fmpq_poly([-2, 0, 3]),
        np.polynomial.Polynomial([-2, 0, 3]),
        np.poly1d([3, 0, -2]),
        {2: 3, 0: -2},
    ):
        assert_reads(source, "3*x**2 - 2")
        assert_reads([source], "3*t**2 - 2", variables="t")


def test_a_modulus_becomes_the_characteristic():
    (u,) = flint.nmod_mpoly_ctx.get(("x",), modulus=7).gens()
    (v,) = flint.fmpz_mod_mpoly_ctx.get(("x",), modulus=7).gens()
    dense = flint.nmod_poly([-2, 0, 1], 7), flint.fmpz_mod_poly_ctx(7)([-2, 0, 1])
    for source in (u**2 - 2, v**2 - 2, *dense, sympy.Poly(x**2 - 2, modulus=7)):
        assert contents(source) == contents("characteristic: 7\nx^2 - 2")


def test_variables_keep_the_order_that_the_objects_give():
    b, a, _ = flint.fmpz_mpoly_ctx.get(("b", "a", "c"), "lex").gens()
    assert zl.read(a - b).variables == ("b", "a", "c")
    assert zl.read(a - b, variables=[a, b, "c"]).variables == ("a", "b", "c")
    assert zl.read(sympy.Poly(x - y, y, x)).variables == ("y", "x")
    assert zl.read(x - y, variables=sympy.Matrix([y, x])).variables == ("y", "x")
    v, u = zl.variables("v u")
    assert zl.read(u - v).variables == ("v", "u")
    assert zl.read(u - v, variables=np.array([u, v])).variables == ("u", "v")


def test_numbers_mean_their_shortest_decimals():
    (u,) = zl.variables("x")
    for tenth in (0.1, np.float64(0.1), Fraction(1, 10), Decimal("0.1")):
        assert_reads(tenth * u - 2j, "x/10 - 2*I")
    assert_reads(0.1 * x - (0.1 + 0.2), "x/10 - 0.30000000000000004")
    assert_reads(x - sympy.Float("0." + "3" * 40, 40), "x - 0." + "3" * 40)
    assert_reads(x / (1 + sympy.I), "x*(1 - I)/2")


def test_our_variables_inside_arrays():
    v = np.array(zl.variables("x y"))
    matrix = np.array([[1, 2], [0.5, -1]])
    assert_reads([matrix @ v - [1, 2], v @ v == 4], "x + 2*y - 1", "x/2 - y - 2", "x**2 + y**2 - 4")


def test_shared_and_long_expressions():
    (u,) = zl.variables("x")
    s = u
    for _ in range(3000):
        s = s * s - s + 1
    assert zl.read(s).equations.degrees() == [2**3000]
    long = zl.read(sum((-1) ** k * u**k for k in range(3000)) - (u - (1 - u)))
    assert sum(len(step.operands) > 2 for step in long.equations.steps) == 1
    assert [long.polynomials[0].terms[k,] for k in (0, 1, 2, 2999)] == [2, -3, 1, -1]


def test_sympy_is_walked_without_expanding():
    assert zl.read((x + y + 1) ** 10**6).equations.length < 100
    assert contents([x - 1 / y, sympy.Ne(x, 2)]) == contents("x - 1/y\nnonzero: x - 2")


def test_sympy_names_stay_as_they_are():
    q, names = sympy.Function("q")(t), (r"\theta_{1}", "I")
    theta, current = map(sympy.Symbol, names)
    assert zl.read(theta * current - sympy.I).variables == names[::-1]
    assert zl.read(sympy.IndexedBase("a")[1] - 1).variables == ("a[1]",)
    assert zl.read(q**2 - 2, variables=[q]).variables == ("q(t)",)


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        (sympy.gamma(x), "not polynomial"),
        (x - sympy.EulerGamma, "evalf"),
        (x - sympy.oo, "finite"),
        ((x > 1) | (x < 0), "alternatives"),
        (x**2 == 1, "'=='"),
        (sympy.Eq(sympy.Symbol("x", real=True), sympy.I), "decided"),
        (x - sympy.Symbol("x", positive=True), "both called x"),
        (sympy.Symbol("a\nb"), "name"),
        (np.array(zl.variables("x y")) == [1, 2], "'=='"),
        (np.eye(2), "needs its exponents"),
        (([1, 2, 3], [[1, 0], [0, 1]]), "3 coefficients but 2 rows"),
        (([1, 2], [[0.5], [0]]), "not polynomial"),
        (([np.nan, 1], [[1], [0]]), "finite"),
        ([{(1, 0): 1}, {(1, 0, 0): 1}], "length 3"),
        ({"f": "x - 1"}, "exponent"),
        (np.polynomial.Chebyshev([1, 2]), "convert"),
        ([flint.nmod_poly([1, 1], 5), flint.nmod_poly([1, 1], 7)], "different moduli"),
        (flint.arb_poly([1, 1]), "arb_poly"),
        (b"x - 1", "bytes"),
        (None, "from None"),
        ([], "no equation"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_objects_that_are_refused(source, cause):
    with pytest.raises(zl.InputError, match=cause):
        zl.read(source)


def test_a_caret_is_not_a_power():
    with pytest.raises(zl.InputError, match=r"\*\*"):
        zl.variables("x")[0] ^ 2
