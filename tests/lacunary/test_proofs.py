"""The proofs of coprimality and of emptiness, against dense arithmetic and planted solutions."""

import random
from fractions import Fraction

import pytest
from flint import fmpz_poly

import zerolocus as zl
from zerolocus.lacunary import laurent
from zerolocus.lacunary.absolute_values import is_torsion_by_absolute_values
from zerolocus.lacunary.torsion import split_cyclotomic
from zerolocus.lacunary.valuations import is_empty_by_valuations
from zerolocus.model.run import Run


def polynomials(lines, variables):
    system = zl.read(lines, variables)
    return laurent.polynomials_of(system, laurent.coefficient_field(system)[0])[0]


def test_no_common_factor_is_ever_proved_away():
    rng, proved = random.Random(1), {"valuations": 0, "absolute values": 0}

    def sparse(count):
        polynomial = fmpz_poly()
        for exponent in [0, *rng.sample(range(1, 12), count - 1)]:
            polynomial[exponent] = rng.choice([1, -1, 2, -2, 3, 4, -6, 9, 20])
        return polynomial

    for case in range(600):
        common = sparse(rng.randint(2, 3)) if case % 2 else 1
        pair = [common * sparse(rng.randint(2, 4)) for _ in range(2)]
        given, shared = polynomials(list(map(str, pair)), "x"), pair[0].gcd(pair[1])
        if is_empty_by_valuations(given, Run()):
            proved["valuations"] += 1
            assert shared.degree() == 0
        if is_torsion_by_absolute_values(given):
            proved["absolute values"] += 1
            assert split_cyclotomic(shared, Run())[1].degree() == 0
    assert min(proved.values()) > 50


def test_rings_of_two_polynomials_cover_the_disc():
    d = 10**40
    pair = polynomials([f"1 + 9*x^{d} + x^{2 * d + 1}", f"1 + 9*x^{d // 1000} + x^{3 * d}"], "x")
    assert is_torsion_by_absolute_values(pair)


@pytest.mark.parametrize("unknowns", [2, 3])
def test_valuations_never_lose_a_planted_solution(unknowns):
    rng, names, proved = random.Random(unknowns), "xyz"[:unknowns], 0
    for _ in range(40):
        point = [Fraction(rng.choice([1, 2, 3, 4]), rng.choice([1, 2, 3])) for _ in names]
        planted, free = [], []
        for _ in range(unknowns + 1):
            terms, value = [], 0
            for _ in range(2):
                term, exponents = rng.randint(1, 8), [rng.randint(1, 6) for _ in names]
                terms.append("*".join([str(term), *map("{}^{}".format, names, exponents)]))
                for x, e in zip(point, exponents, strict=True):
                    term *= x**e
                value += term
            planted.append(f"{' + '.join(terms)} - {value}")
            free.append(f"{' + '.join(terms)} - {rng.randint(1, 8)}")
        assert not is_empty_by_valuations(polynomials(planted, list(names)), Run())
        proved += is_empty_by_valuations(polynomials(free, list(names)), Run())
    assert proved > 10


def hidden_factor(seed, digits):
    """a + b + c times a cofactor, and a^3 + b^3 + c^3 - 3abc times another."""
    rng = random.Random(seed)
    a, b = (rng.randrange(10**digits) for _ in range(2))
    first, second = (
        " + ".join(f"{rng.choice([1, 2, -5])}*x^{rng.randrange(10**digits)}" for _ in range(6))
        for _ in range(2)
    )
    cubes = f"x^{3 * a} + x^{3 * b} + 27 - 9*x^{a + b}"
    return [f"({cubes})*(1 + {first})", f"(x^{a} + x^{b} + 3)*(1 + {second})"], {a, b, 0}


@pytest.mark.parametrize("digits", [7, 9, 12, 30])
@pytest.mark.parametrize("seed", range(3))
def test_a_factor_behind_longer_relations_is_found(seed, digits):
    pair, support = hidden_factor(seed, digits)
    assert set(zl.gcd(pair).nontorsion) == support


def test_a_shallow_search_claims_nothing():
    rng = random.Random(0)
    pair = [
        " + ".join(f"{rng.randint(1, 9)}*x^{rng.randrange(10**8)}" for _ in range(16)) + " + 1"
        for _ in range(2)
    ]
    result = zl.gcd(pair)
    assert (result.coprime, result.guarantee) == (None, zl.Guarantee.PARTIAL)
    assert zl.reduce(pair).empty is None


def test_reduce_leads_with_whether_anything_is_left():
    rng = random.Random(3)
    lines = [
        " + ".join(f"x^{rng.randrange(10**30)}*y^{rng.randrange(10**30)}" for _ in range(4))
        + " + 3"
        for _ in range(3)
    ]
    result = zl.reduce(lines, torus=True)
    assert (result.empty, result.summary(), result.guarantee) == (
        True,
        "no solution",
        "conditional",
    )
    assert result.pieces and not result.significant
    assert zl.reduce(lines[:1], torus=True).empty is False
