import random
from dataclasses import replace

import pytest
from flint import acb, ctx, fmpq

import zerolocus as zl
from zerolocus.model.builder import program_of, with_jacobian
from zerolocus.model.numbers import IMAGINARY_UNIT, gaussian, number_power, parse_rational, to_ball
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.rings import COMPLEX_BALLS, EXACT
from zerolocus.model.solution import Solution


def random_polynomial(rng, terms, low=0):
    def coefficient():
        return gaussian(fmpq(rng.randint(-9, 9), rng.randint(1, 5)), fmpq(rng.choice([0, 0, 2])))

    exponents = (tuple(rng.randint(low, 6) for _ in range(3)) for _ in range(terms))
    return Polynomial.collect(3, ((e, coefficient()) for e in exponents))


def value(polynomial, point):
    total = fmpq(0)
    for exponent, coefficient in polynomial.terms.items():
        for x, k in zip(point, exponent, strict=True):
            coefficient = coefficient * number_power(x, k)
        total = total + coefficient
    return total


@pytest.mark.parametrize("terms", [3, 80])
def test_laurent_arithmetic_commutes_with_evaluation(terms):
    rng = random.Random(terms)
    p, q = (random_polynomial(rng, terms, low=-3) for _ in range(2))
    point = [fmpq(2, 3), gaussian(fmpq(1), fmpq(2)), fmpq(-5)]
    assert value(p * q - p**2, point) == value(p, point) * (value(q, point) - value(p, point))


@pytest.mark.parametrize("seed", range(5))
def test_a_program_its_expansion_and_its_derivatives_agree(seed):
    polynomials = [random_polynomial(random.Random(seed + k), 8) for k in range(2)]
    derivatives = [p.derivative(k) for p in polynomials for k in range(3)]
    program = with_jacobian(program_of(polynomials, 3))
    assert program.expand() == polynomials + derivatives
    point = [fmpq(1, 3), IMAGINARY_UNIT, fmpq(7)]
    balls = program.evaluate(COMPLEX_BALLS, [to_ball(x) for x in point])
    for ball, exact in zip(balls, program.evaluate(EXACT, point), strict=True):
        assert ball.overlaps(to_ball(exact))


def test_text_reads_back():
    polynomial = random_polynomial(random.Random(0), 20)
    assert zl.read(polynomial.text("xyz"), variables="x y z").polynomials == [polynomial]


def test_subexpressions_are_shared():
    steps = [f"s{k + 1} := s{k}*s{k} + s{k}" for k in range(200)]
    program = zl.read([*steps, "s200"]).equations
    assert (len(program.steps), program.degrees()) == (400, [2**200])


def test_exponents_of_any_size():
    degree = 10**5000
    assert zl.read("x^(10^5000)*y - 1").polynomials[0].terms == {(degree, 1): 1, (0, 0): -1}


def test_a_vast_expansion_is_refused():
    with pytest.raises(zl.RefusalError, match="500001500001 terms"):
        zl.read("(x + y + z)^1000000").equations.expand()


@pytest.mark.parametrize(
    ("text", "exact"),
    [("0.1", (1, 10)), ("-2.50e-2", (-1, 40)), ("3/4", (3, 4)), (".5E+1", (5, 1))],
)
def test_decimals_are_exact(text, exact):
    assert parse_rational(text) == fmpq(*exact)


@pytest.mark.parametrize(
    "text", ["1", "-0.00125", "9.99999999999999999999e30", "1e-400", "12345.678"]
)
def test_a_printed_solution_covers_its_ball(text):
    with ctx.workprec(200):
        ball = acb(parse_rational(text), fmpq(1, 3))
        solution = Solution.from_balls([ball], real=False, digits=10)
        printed = acb(*map(parse_rational, solution.point[0]))
        assert abs(printed - ball) < parse_rational(solution.radius) < abs(ball) * 2e-9


def test_term_bounds_hold_and_are_exact_on_dense_powers():
    system = zl.read("(x + y + 1)^30, (x^9 - y)^3*(z + 1)^40 + x, (x*z - 1)*(x*z + 1), x - x")
    bounds, counts = system.equations.term_bounds(10**6), list(map(len, system.polynomials))
    assert bounds[0] == counts[0] == 496
    assert all(bound >= count for bound, count in zip(bounds, counts, strict=True))
    assert system.equations.term_bounds(100)[:2] == [100, 100]


def test_a_deep_program_is_refused_by_its_bound_unless_its_terms_cancel():
    steps = [f"s{k + 2} := 1 - s{k + 1}^2 + s{k}" for k in range(30)]
    with pytest.raises(zl.RefusalError, match="may be over"):
        _ = zl.read("\n".join(["s0 := y", "s1 := x", *steps, "s31 - x"])).polynomials
    telescope = "*".join(["(x - 1)", *(f"(x^{2**k} + 1)" for k in range(40))])
    assert zl.read(telescope).polynomials == zl.read(f"x^{2**40} - 1").polynomials


def test_a_system_with_other_equations_forgets_how_the_old_ones_were_written():
    system, other = zl.read("x/y = 2; x + y = 3"), zl.read("x = 5; y = 7")
    assert replace(system, remarks=("same",)).written is system.written is not None
    assert replace(system, equations=other.equations)([5, 7]).tolist() == [0, 0]
