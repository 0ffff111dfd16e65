"""The kernel's long real arithmetic, against closed forms and exact products."""

from random import Random

import families
import pytest
from flint import acb, arb, ctx, fmpq, fmpz_poly

import zerolocus as zl
from zerolocus._digits import add_fractions
from zerolocus.elimination.rational.digit_recurrence import (
    ExpandedPoint,
    Zeros,
    from_bytes,
    to_bytes,
)
from zerolocus.model.run import Run
from zerolocus.solvers.exact import NUMERICAL, P_ADIC, solve_isolated


def refined(text, points, bits):
    """Checks the accuracy of each point, and tells which ones the kernel served."""
    program = zl.read(text, variables=["x", "y"]).equations
    with ctx.workprec(60):
        zeros = [
            ExpandedPoint([+acb(c) for c in p], all(acb(c).imag == 0 for c in p)) for p in points
        ]
    all_zeros = Zeros(program, zeros, 1000, Run())
    assert all(all_zeros.refine(goal) for goal in (100, bits // 3, bits))
    for zero, (x, y) in zip(zeros, points, strict=True):
        assert zero.bits >= bits
        for a, b in [(1, 0), (0, 1), (-77, 5), (2**30, 1)]:
            assert abs(zero.value([a, b]) - a * x - b * y) < arb(2) ** (64 - zero.bits)
    return [zero.place is not None for zero in zeros]


@pytest.fixture(autouse=True)
def _long_precision():
    with ctx.workprec(40_000):
        yield


@pytest.mark.parametrize("seed", range(12))
def test_planted_radicals(seed):
    rng = Random(seed)
    degree, size = rng.randint(2, 9), 10 ** rng.choice([1, 6, 15, 60])
    a, b = (fmpq(rng.randint(size, 9 * size), rng.randint(size, 2 * size)) for _ in "ab")
    root = arb(a).root(degree)
    xs = [root, *(root * acb(fmpq(2 * k, degree)).exp_pi_i() for k in range(1, (degree + 1) // 2))]
    text = f"x^{degree} - {a}; (x + 7)*y - {b}"
    assert all(refined(text, [(x, b / (x + 7)) for x in xs], rng.randint(400, 9000)))


def test_periodic_digits_never_give_a_wrong_value():
    # Equal digits make the columns of a product as large as they can be.
    c = fmpq(2**21 - 1, 2**22 - 1)
    refined(f"x^2 - {c * c}; y^2 - x*y", [(arb(c), arb(c))], 30_000)


@pytest.mark.parametrize("shift", range(1, 8))
def test_close_roots_are_right_whichever_method_serves_them(shift):
    y = 1 + arb(2).sqrt() / 10**shift
    served = refined(f"(y - 1)^2 - 2/100^{shift}; x*y - 3", [(3 / y, y)], 3000)
    assert served == [True] or shift > 3


def test_the_chord_method_takes_large_points_and_large_coefficients():
    root = arb(10**24 + 4).sqrt()
    points = [(x, x * x) for x in ((10**12 + root) / 2, (10**12 - root) / 2)]
    assert refined("x^2 - 10^12*x - 1; y - x^2", points, 2000)[0] is False
    x = (1 + arb(10) ** -90).sqrt()
    assert refined("(10^90 + 1)*x^2 - (10^90 + 1)^2/10^90; y - x", [(x, x)], 2000) == [False]


@pytest.mark.parametrize("bits", [150, 197, 198, 199, 396, 1500])
def test_the_kernel_takes_long_fractions(bits):
    rng = Random(bits)
    a, b, c = (
        fmpq(rng.getrandbits(bits), rng.getrandbits(bits - 1) + 2 ** (bits - 1)) for _ in "abc"
    )
    xs = [arb(a).root(3), arb(a).root(3) * acb(fmpq(2, 3)).exp_pi_i()]
    assert all(refined(f"x^3 - {a}; y + {b}*x - {c}", [(x, c - b * x) for x in xs], 4000))


@pytest.mark.parametrize("seed", range(16))
def test_a_sum_of_fractions_agrees_with_exact_arithmetic(seed):
    rng = Random(seed)
    bits, count, polys = rng.choice([40, 300, 1500]), rng.choice([1, 2, 5, 37]), rng.randint(1, 10)

    def number():
        # Positive numbers of equal digits fill the convolutions most.
        return 2**bits // 3 if seed % 4 == 0 else rng.randint(-(2**bits), 2**bits)

    terms, (q, *sums) = [], [fmpz_poly([1])] + [fmpz_poly()] * (polys - 1)
    for degree in rng.choices([1, 2, 3], k=count):
        term = [[number() for _ in range(degree + (k == 0))] for k in range(polys)]
        terms.append([to_bytes(c) for poly in term for c in poly])
        d, *numerators = map(fmpz_poly, term)
        q, sums = q * d, [s * d + w * q for s, w in zip(sums, numerators, strict=True)]
    total, shift = add_fractions(terms, polys, bits, lambda: None)
    exact = [*q.coeffs(), *(s[k] for s in sums for k in range(q.degree()))]
    errors = (from_bytes(a) * arb(2) ** shift - b for a, b in zip(total, exact, strict=True))
    assert all(abs(error) < max(map(abs, exact)) * arb(2) ** (20 - bits) for error in errors)


@pytest.mark.parametrize(("name", "size"), [("dense", 4), ("noon", 3), ("henon", 5)])
def test_the_numerical_route_agrees_with_lifting(name, size):
    system = zl.read(families.text(name, size))
    with ctx.workprec(53):
        lifted, rounded = (solve_isolated(system, Run(), route=r) for r in (P_ADIC, NUMERICAL))
    assert (rounded.method, rounded.resolution) == (NUMERICAL, lifted.resolution)


def test_a_few_sparse_roots_are_proved_by_the_mixed_volume():
    with ctx.workprec(53):
        result = zl.parametrize([f"x{k}*x{(k + 1) % 13} - 2" for k in range(13)])
    assert (result.degree, result.guarantee.value) == (2, "proved")


def test_a_form_that_cancels_to_a_constant_at_a_lone_root():
    with ctx.workprec(53):
        result = zl.eliminate(
            ["x^64*y^64 - 2*x^65*y^64", "x*y - 3"], form="2*(x + 1) - 2*x", torus=True
        )
    assert result.polynomial == fmpz_poly([-2, 1])
