"""Certified solutions from a parametrization."""

import json
from random import Random

import families
import pytest
from flint import acb, arb, ctx, fmpz_poly

import zerolocus as zl
from zerolocus.elimination.rational.aberth import PolynomialRoots
from zerolocus.model.run import Run
from zerolocus.solvers.exact_listing import solve_exactly

X = fmpz_poly([0, 1])


def solved(text, digits=None):
    return solve_exactly(zl.read(text), digits, Run())


@pytest.mark.parametrize(
    ("q", "real"),
    [
        (X, 1),
        (X * (X**2 + 1), 1),
        (X**40 - 2 * (10**30 * X - 1) ** 2, 4),
        (10**600 * (X - 1) ** 12 - 1, 2),
        ((X**2 - 2 * 10**600) * (10**700 * X**3 - 3) * (X**20 - X - 1), 5),
        (10**100 * (10**50 * (X**2 - 2) ** 2 - 1) ** 2 + 1, 0),
        (fmpz_poly.chebyshev_t(40), 40),
    ],
)
def test_hard_polynomials_have_their_roots_isolated(q, real):
    upper = PolynomialRoots(q, Run()).upper
    assert sum(root.is_real for root in upper) == real
    assert 2 * len(upper) - real == q.degree()


@pytest.mark.parametrize("seed", range(6))
def test_roots_agree_with_flint(seed):
    rng = Random(seed)
    q = fmpz_poly([rng.randint(-(4**k), 4**k) for k in rng.choices(range(20), k=15)] + [1])
    roots = PolynomialRoots(q, Run())
    balls = [roots.sharpened(root, 200) for root in roots.upper]
    with ctx.workprec(200):
        expected = [z for z, _ in q.complex_roots() if not z.imag < 0]
    assert [sum(z.overlaps(ball) for ball in balls) for z in expected] == [1] * len(balls)


def test_many_digits_are_right():
    result = zl.parametrize("x^2 - 2; y^3 - x").solutions(300, real=True)
    assert len(result) == 2
    with ctx.workprec(1200):
        for solution, sign in zip(result, (-1, 1), strict=True):
            for (re, im), order in zip(solution.point, (2, 6), strict=True):
                error = abs(arb(re) - sign * arb(2).root(order))
                assert im == "0" and error < arb(solution.radius) < arb("1e-298")


def test_exact_zeros_and_tiny_coordinates_differ():
    result = solved("x*(10^300*x - 1); y - 10^500*x^2 - 10^400")
    assert [s.point[0] for s in result] == [("0", "0"), ("1e-300", "0")]


def test_close_roots_keep_their_reality_and_read_differently():
    pair = solved("x^2 - 6*x + 9 + 1/10^80")
    assert [s.point for s in pair] == [(("3", "-1e-40"),), (("3", "1e-40"),)]
    assert pair.counts.real == 0
    pair = solved("x^2 - 6*x + 9 - 1/10^80")
    assert sorted(s.point[0][0] for s in pair) == ["2." + "9" * 40, "3." + "0" * 39 + "1"]
    assert pair.counts.real == 2


def test_isolated_points_beside_a_curve():
    result = solved("x*(x - 1)^2; x*(y^2 + 4)")
    assert result.finite is False
    assert result.counts == (2, 4, 0, 2)
    assert result.points.tolist() == [[1, -2j], [1, 2j]]


def test_gaussian_coefficients():
    result = solved("(x^2 - 2)*(x - I)^2*(10^40*x - 10^40 - I); y - (x^2 - 2)*I")
    assert result.counts == (4, 5, 2, 4)
    assert [s.point[1] for s in result][:2] == [("0", "0")] * 2
    assert [s.point for s in result if s.multiplicity == 2] == [(("0", "1"), ("0", "-3"))]


def test_krawczyk_certifies_what_was_checked_modulo_a_prime():
    exact = zl.parametrize(families.text("henon", 6))
    assert exact.substitution == "modular"
    result, numerical = exact.solutions(), zl.solve(families.text("henon", 6))
    assert result.counts == numerical.counts
    for point in numerical.points:
        assert abs(result.points - point).max(axis=1).min() < 1e-13
    # Without the system, nothing can stand in for the exact check.
    assert (
        zl.Parametrization.from_dict(json.loads(exact.to_json())).solutions().counts.certified == 0
    )


def test_enclosures_hold_the_roots_of_unity():
    with ctx.workprec(200):
        roots = [(acb(2 * k) / 7).exp_pi_i() for k in range(7)]
        for solution in solved("x^7 - 1", 30):
            centre = acb(*map(arb, solution.point[0]))
            assert sum(abs(centre - root) <= arb(solution.radius) for root in roots) == 1
