"""From residues and approximations to exact numbers, over Q and Q(I)."""

from random import Random

import families
import pytest
from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq, fmpq_poly, fmpz, fmpz_mat

import zerolocus as zl
from zerolocus.elimination.rational.chord import Layered, RefinedPoint, Refiner
from zerolocus.elimination.rational.gaussian import GaussianResidues, over_rationals
from zerolocus.elimination.rational.lehmer_lll import reduced_basis, row_bits
from zerolocus.elimination.rational.reconstruction import Reconstructor, rational_polynomials
from zerolocus.elimination.rational.substitution import holds_exactly
from zerolocus.model.rings import EXACT
from zerolocus.model.run import Run
from zerolocus.solvers.exact import NUMERICAL, P_ADIC, solve_isolated
from zerolocus.solvers.exact_listing import solve_exactly


@pytest.mark.parametrize(("size", "bits"), [(2, 40_000), (3, 6000), (5, 3000), (4, 50)])
def test_a_reduced_basis_spans_the_lattice_and_is_nearly_orthogonal(size, bits):
    rng = Random(size)
    rows = [[fmpz(2**bits * (j == k)) for j in range(size)] for k in range(size)]
    rows[0] = [fmpz(1), *(fmpz(rng.getrandbits(bits)) for _ in range(size - 1))]
    basis = reduced_basis(rows)
    change = fmpz_mat(rows).transpose().solve(fmpz_mat(basis).transpose())
    assert change.numer_denom()[1] == 1 and abs(change.det()) == 1
    assert sum(map(row_bits, basis)) <= (size - 1) * bits + 3 * size


def test_a_long_partial_quotient_does_not_end_the_reduction():
    modulus = fmpz(3) ** 9000
    rows = [[fmpz(1), modulus // 7 + (modulus >> 3000) + fmpz(5) ** 4000], [fmpz(0), modulus]]
    assert sum(map(row_bits, reduced_basis(rows))) <= modulus.bit_length() + 4


@pytest.mark.parametrize("kind", ["equal", "growing", "dependent"])
def test_fractions_come_back_from_well_under_twice_their_bits(kind):
    rng, modulus = Random(kind), 101**460
    denominator = 2**500 * 3**315 * 7**356
    numerators = [rng.getrandbits(2000) - 2**1999 for _ in range(30)]
    if kind == "growing":
        numerators = [(c >> 10 * k) << 10 * k for k, c in enumerate(numerators)]
    elif kind == "dependent":
        numerators[-2] = 3 * numerators[-1]

    def recovered(modulus):
        inverse = pow(denominator, -1, modulus)
        residues = [fmpz(c * inverse % modulus) for c in numerators]
        return rational_polynomials([residues], fmpz(modulus))

    assert recovered(modulus) == [fmpq_poly(numerators, denominator)]
    assert recovered(101**290) is None


def test_a_denominator_shows_in_rounded_values():
    rng, scale, denominator = Random(1), 2**3000, 3**1400
    values = [fmpz(rng.getrandbits(2500) * scale // denominator) for _ in range(9)]
    assert Reconstructor(fmpz(scale), rounded=True).multiplier(values) == denominator


def test_gaussian_fractions_come_back():
    rng, modulus = Random(2), 13**1000
    unit = pow(2, 3 * 13**999, modulus)
    (a, b), *numerators = ((rng.getrandbits(1200), -rng.getrandbits(1200)) for _ in range(12))
    inverse = pow(a + b * unit, -1, modulus)
    values = [fmpz((re + im * unit) * inverse % modulus) for re, im in numerators]
    residues = GaussianResidues(fmpz(modulus), fmpz(unit))
    factor = residues.multiplier(values)
    c, d = residues.smallest(factor)
    for (re, im), value in zip(numerators, values, strict=True):
        x, y = residues.smallest(factor * value)
        assert (x * a - y * b, x * b + y * a) == (re * c - im * d, re * d + im * c)


def complex_quadrics(seed):
    rng, terms = Random(seed), ["1", "x", "y", "z", "x^2", "x*y", "y*z", "z^2", "y^2"]

    def number():
        return f"({rng.uniform(-1, 1):.9f} + {rng.random():.9f}*I)"

    return [" + ".join(f"{number()}*{term}" for term in terms) for _ in range(3)]


@pytest.mark.parametrize("route", [P_ADIC, NUMERICAL])
@pytest.mark.parametrize(
    ("text", "degree"),
    [
        (complex_quadrics(0), 8),
        ("(x^2 - 2)*(x^2 + 1)*(x - 2*I); y - I*(x^2 - 2)/3", 5),
        ("s := (x + I*y)^2 - 1/3\ns^2 - y; x*y - I; x*(s^2 - y)", 8),
        ("nonzero: x - I\nx^4 - 1; y^2 - I*x", 6),
    ],
)
def test_gaussian_systems_are_solved_with_their_conjugates(text, degree, route):
    system = zl.read(text)
    resolution = solve_isolated(system, Run(), route=route).resolution
    assert resolution.degree == 2 * degree
    assert resolution.q.gcd(resolution.q.derivative()) == 1
    assert holds_exactly(over_rationals(system).equations, resolution, Run())


def test_gaussian_systems_take_the_numerical_route_too():
    assert solve_isolated(zl.read(complex_quadrics(1)), Run(), route=NUMERICAL).method == NUMERICAL


@pytest.mark.parametrize(
    ("text", "counts", "guarantee"),
    [
        ("x^2 - I; y^2 - x - 1", (4, 4, 0, 4), "proved"),
        ("x*y - I; x*y + x - 2", (1, 1, 0, 1), "probable"),
        ("(x - I)^2*(x + I)*(x - 1); (y - x)^3", (3, 12, 1, 3), "probable"),
        ("(x^2 - 12345/89*I)^12; (3*y - x)^5", (2, 120, 0, 2), "probable"),
        ("x - I; x + I", (0, 0, 0, 0), "probable"),
    ],
)
def test_gaussian_counts(text, counts, guarantee):
    result = solve_exactly(zl.read(text), None, Run())
    assert (result.counts, result.guarantee) == (counts, zl.Guarantee(guarantee))


@pytest.mark.parametrize(
    "text",
    [
        families.text("henon", 4),
        families.text("katsura", 4),
        "x^5/3 - 2/7*y^2; 3/4",
        [f"x{k}^2 - {k}/3*x{(k + 1) % 60} - 1" for k in range(60)],
    ],
)
def test_layers_evaluate_the_program(text):
    program = zl.read(text).equations
    point = [fmpq(k - 2, 3) for k in range(program.input_count)]
    with ctx.workprec(200):
        for ball, kind in ((arb, arb_mat), (acb, acb_mat)):
            values = Layered(program)(list(map(ball, point)), kind)
            for value, exact in zip(values, program.evaluate(EXACT, point), strict=True):
                assert abs(value - exact) < 1e-40


@pytest.mark.parametrize("expected", [100, 5000, 10**6])
@pytest.mark.parametrize("shift", [0, 9])
def test_refined_points_are_about_as_accurate_as_they_claim(expected, shift):
    program = zl.read(f"(y - 1)^2 - 2/100^{shift}; x*y - 3", variables=["x", "y"]).equations
    with ctx.workprec(20_000):
        y = 1 + arb(2).sqrt() / 10**shift
        exact = [3 / y, y]
    with ctx.workprec(70):
        point = RefinedPoint([acb(+c) for c in exact], True)
    assert Refiner(program, expected).refine(point, 5000)
    with ctx.workprec(20_000):
        errors = (abs(c - d) for c, d in zip(point.coordinates, exact, strict=True))
        assert all(error < arb(2) ** (64 - point.bits) for error in errors)


@pytest.mark.parametrize(("text", "start"), [("x^2 + 1", 0.3), ("x^2 + 1", 0), ("x^2", 1e-9)])
def test_refinement_gives_up_where_there_is_no_simple_zero(text, start):
    assert not Refiner(zl.read(text).equations, 1000).refine(RefinedPoint([acb(start)], True), 1000)
