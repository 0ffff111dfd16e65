"""Systems that are not circuits: their structure is divided out, and the engines do the rest."""

import random
import re

import families
import pytest
from flint import fmpz_poly

import zerolocus as zl

N = 10**30


def counts(result):
    assert result.guarantee in ("proved", "probable"), result.reason
    return result.positive, result.real_torus, result.real


def substituted(system, **images):
    return [re.sub(r"x\d+", lambda m: f"({images.get(m[0], m[0])})", f) for f in system]


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        (families.katsura(3), (1, 4, 6)),
        (families.noon(3), (0, 7, 7)),
        (families.cyclic(5), (0, 10, 10)),
        (families.eco(6), (0, 4, 4)),
    ],
)
def test_known_counts(system, expected):
    assert counts(zl.count_real(system)) == expected


def test_a_tiny_coordinate_is_not_zero():
    result = zl.count_real("(x + y - 1)*(x - 2*y + 5), (x + 1/10^60*y)*(x - 3*y + 3)")
    assert counts(result) == (0, 3, 4)
    assert result.orthants == {"-+": 2, "--": 1}


def test_powers_of_the_variables_are_divided_out():
    """Of the real roots, each with x2 > 0 comes from two, and each with x2 < 0 from none."""
    small = zl.solve(families.katsura(3), real=True).real_points
    expected = sum(1 + (x > 1e-9) - (x < -1e-9) for x in small[:, 2])
    result = zl.count_real(substituted(families.katsura(3), x1=f"x1^{N + 1}", x2=f"x2^{N}"))
    assert (result.real, result.method) == (expected, "lacunary, homotopy")


def test_a_monomial_substitution_is_undone():
    small = zl.count_real(families.dense(3))
    huge = zl.count_real(substituted(families.dense(3), x0=f"x0*x1^{N}", x1=f"x1*x2^{-N}"))
    assert huge.orthants == small.orthants != {}


def test_fibres_of_huge_degree_over_a_dense_base():
    """z^N + z^2 = x0 has two real roots or none, and z^(N+1) + z = x0 has one."""
    base = zl.count_real(families.dense(3))
    with_positive_x0 = sum(n for signs, n in base.orthants.items() if signs[0] == "+")
    even = zl.count_real([*families.dense(3), f"z^{N} + z^2 = x0"])
    odd = zl.count_real([*families.dense(3), f"z^{N + 1} + z = x0"])
    assert (even.real, "triangular" in even.method) == (2 * with_positive_x0, True)
    assert odd.orthants == {signs + signs[0]: n for signs, n in base.orthants.items()}


def test_dense_fibres_over_a_base_of_huge_degree():
    """The base has the roots 1/3 and 1, to many digits."""
    fibre = [f"{f} + 40*w" for f in families.dense(3)]
    expected = sum(zl.count_real([*fibre, f"w = {w}"]).real for w in ("1/3", "1"))
    result = zl.count_real([*fibre, f"w^{N} - 3*w + 1"])
    assert (result.real, result.guarantee) == (expected, "proved")
    assert {"triangular", "circuit"} < set(result.method.split(", "))


def test_a_degenerate_fibre_goes_to_the_engines():
    assert counts(zl.count_real("x^3 - 2*x^2 - x + 2, y^2 - 2*x*y + x^3 - 2*x^2 + 2")) == (3, 5, 5)


@pytest.mark.parametrize("seed", range(25))
def test_sparse_polynomials_agree_with_their_complex_roots(seed):
    rng = random.Random(seed)
    terms = {k: rng.choice([-3, -2, -1, 1, 2, 3]) for k in [0, *rng.sample(range(1, 160), 4)]}
    roots = fmpz_poly([terms.get(k, 0) for k in range(160)]).complex_roots()
    real = [z.real for z, _ in roots if z.imag.is_zero()]
    text = " + ".join(f"({c})*x^{k}" for k, c in terms.items())
    assert counts(zl.count_real(text)) == (sum(x > 0 for x in real), len(real), len(real))


def test_sparse_polynomials_of_huge_degree():
    assert counts(zl.count_real(f"(x^{N} - 2)*(x^2 - 3*x + 1)*x")) == (3, 4, 5)
    assert counts(zl.count_real(f"(x^{N} + 2)*(x - 1)^2*(x + 1)^3")) == (1, 2, 2)


def test_two_roots_that_agree_to_three_hundred_digits():
    assert counts(zl.count_real("x^200 + x^199 - 2*(1000*x - 1)^2")) == (3, 4, 4)


def test_wilkinson():
    assert counts(zl.count_real("*".join(f"(x - {k})" for k in range(-5, 40)))) == (39, 44, 45)


@pytest.mark.parametrize(
    ("system", "reason"),
    [
        (f"(x^{N} + 2)*(x - 3)^2", "cannot be told from zero"),
        ("(x^2 + y^2 - 2*x - 2*y + 2)*(x^4 + y^4 + 1)", "infinitely many complex solutions"),
        (f"x^{N} + x*y + y^3 - 2*x - 1, y^{N} + x^2*y - 3*y + x^3 - 5", "no circuit"),
    ],
)
def test_what_is_not_decided_is_null_with_a_reason(system, reason):
    result = zl.count_real(system)
    assert (result.positive, result.real, result.guarantee) == (None, None, "partial")
    assert reason in result.reason


def test_an_empty_complex_set_is_proved_only_by_exact_arithmetic(monkeypatch):
    # The mixed volume is zero, which by itself says nothing about curves.
    system = "x^5 + 3x^2 + x - 7, x^4 - x^3 + 2x - 11, y^2 + z^2 + x*y*z + y + z - 1"
    proved = zl.count_real(system)
    monkeypatch.setattr("zerolocus.elimination.ideals.staircase._EFFORT", 0)
    sampled = zl.count_real(system)
    assert (proved.real, proved.guarantee) == (0, "proved")
    assert (sampled.real, sampled.guarantee) == (0, "probable")
