import json
import random
from dataclasses import astuple
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from flint import fmpz

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.elimination.bad_reduction.factoring import Factoring
from zerolocus.elimination.bad_reduction.prime_test import PrimeTest
from zerolocus.model.run import Run

PRIMES = [p for p in range(100) if fmpz(p).is_prime()]
ESCAPE, COLLISION = [("escape", 0, 1)], [("collision", 0, 1)]
SEMIPRIME = (2**521 - 1) * (2**607 - 1)


def faults(result):
    return {p: [astuple(fault) for fault in found] for p, found in result.faults.items()}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("6x - 1", {2: ESCAPE, 3: ESCAPE}),
        ("x^2 - 15", {2: COLLISION, 3: COLLISION, 5: COLLISION}),
        ("x - 2, x - 37", {5: [("jump", 0, 1)], 7: [("jump", 0, 1)]}),
        ("x + y, x + 12y", {11: [("jump", 1, 1), ("embedding", 0, 1)]}),
        ("x*(x - 7), x*y", {7: [("embedding", 0, 1)]}),
        ("x^2 + y^2 - 1", {2: [("collision", 1, 1)]}),
        ("x*y - 13", {}),
        ("y - x^2, z - x^3", {}),
        ("x/2 - 1", {}),
        ("5x - 5", {5: [("jump", 1, 1), ("embedding", 0, 1)]}),
        ("11x*y + x - 1", {11: [("escape", 1, 1)]}),
        ("nonzero: x\nx - 7", {7: ESCAPE}),
        ("x^2, x*y, y^2", {}),
        # No form over F_2 separates the four points of its plane.
        ("x^2 - x, y^2 - y, x*y*(x - y)", {}),
        # One point escapes and another appears, so the degree alone shows nothing.
        ("(7x - 1)*(x - 2), (7x - 1)*(x + 5)", {7: [*ESCAPE, ("jump", 0, 1)]}),
        (
            "(7x + 7y - 1)*(x - y), (7x + 7y - 1)*(x - y + 7)",
            {7: [("escape", 1, 1), ("jump", 1, 1)]},
        ),
        # The line y = 0 meets this conic in points that stay distinct modulo 13.
        ("y^2 + 13*(x^2 - 2)", {2: [("collision", 1, 1)], 13: [("collision", 1, 1)]}),
        (f"x*(x - {2**127 - 1})", {2**127 - 1: COLLISION}),
    ],
)
def test_the_bad_primes_and_what_goes_wrong(source, expected):
    result = zl.bad_primes(source)
    assert faults(result) == expected
    assert result.bad == tuple(sorted(expected))
    assert result.delta > 0 and all(result.delta % p == 0 for p in result.bad)
    assert (result.guarantee, result.unfactored) == (zl.Guarantee.PROBABLE, ())


@pytest.mark.parametrize("condition", ["x + 3", "2*(x + 3)", "2*x + 6", "2/5*x + 6/5"])
def test_a_constant_factor_of_a_condition_does_not_count(condition):
    for source in (f"nonzero: {condition}\nx", f"x/({condition})"):
        assert faults(zl.bad_primes(source)) == {3: ESCAPE}


@pytest.mark.parametrize("seed", range(5))
def test_planted_points_agree_with_a_search_of_each_small_field(seed):
    """Lines meet in points of F_p^2, and from p = 5 on a common line has more than four."""
    rng = random.Random(seed)
    while True:
        sides = [[[rng.randint(-4, 4) for _ in range(3)] for _ in range(2)] for _ in range(2)]
        meetings = [np.cross(first, second).tolist() for first, second in product(*sides)]
        if all(w for _, _, w in meetings):
            break
    points = {(Fraction(x, w), Fraction(y, w)) for x, y, w in meetings}

    def is_good(p):
        if any(c.denominator % p == 0 for point in points for c in point):
            return False
        images = [tuple(c.numerator * pow(c.denominator, -1, p) % p for c in x) for x in points]
        return sorted(images) == [
            (x, y)
            for x, y in product(range(p), repeat=2)
            if all(any((a * x + b * y + c) % p == 0 for a, b, c in side) for side in sides)
        ]

    system = ["*".join(f"(({a})*x + ({b})*y + ({c}))" for a, b, c in side) for side in sides]
    bad = zl.bad_primes(system, variables="x y").bad
    assert [p for p in bad if 5 <= p < 100] == [p for p in PRIMES if p >= 5 and not is_good(p)]


def random_system(seed):
    rng = random.Random(seed)

    def line():
        return f"(({rng.randint(1, 4)})*x + ({rng.randint(-4, 4)})*y + ({rng.randint(-6, 6)}))"

    a, b, c, d, e = (line() for _ in range(5))
    shapes = [
        [f"{a}*{b} - 1", c],
        [f"{a}*{b}", f"{c}*{d} - 2"],
        [a, b, c],
        [f"{a}*{b}", f"{a}*{e}"],
    ]
    return zl.read(shapes[seed % 4], variables="x y")


@pytest.mark.parametrize("seed", range(6))
def test_the_list_agrees_with_checking_every_prime_below_100(seed):
    system = random_system(seed)
    listed = zl.bad_primes(system, seed=seed)
    checked = {}
    for prime in PRIMES:
        checked |= faults(zl.bad_primes(system, check=prime, seed=seed + 100))
    assert checked == {p: found for p, found in faults(listed).items() if p < 100}


@pytest.mark.parametrize("seed", [1, 3, 7])
def test_the_verdict_is_that_of_the_expanded_chow_forms(seed):
    system = random_system(seed)
    equations = [p.text(system.variables) for p in system.polynomials]

    def forms(characteristic, prime):
        source = zl.read(equations, variables="x y", characteristic=characteristic)
        found = []
        for form in (component.chow_form for component in zl.decompose(source).components):
            [image] = zl.read(
                form.expand(), variables=form.unknowns, characteristic=prime
            ).polynomials
            found.append(image.scaled(1 / image.terms[max(image.terms)]).modulo(prime))
        return found

    for prime in (3, 5, 7):
        assert bool(zl.bad_primes(system, check=prime).bad) == (
            forms(0, prime) != forms(prime, prime)
        )


def test_what_is_not_factored_makes_the_answer_partial(monkeypatch):
    monkeypatch.setattr("zerolocus.elimination.bad_reduction.factoring._ALLOWANCE", 0.1)
    result = zl.bad_primes(f"x*(x - {3 * SEMIPRIME})")
    assert (result.bad, result.guarantee) == ((3,), zl.Guarantee.PARTIAL)
    assert result.unfactored == (SEMIPRIME,) and result.delta % (3 * SEMIPRIME) == 0
    assert zl.BadPrimes.from_dict(json.loads(result.to_json())) == result
    assert zl.bad_primes(f"x*(x - {SEMIPRIME})", check=2**521 - 1).bad == (2**521 - 1,)


def test_a_prime_that_cannot_be_checked_in_time_is_undecided(monkeypatch):
    def expire(*_):
        raise zl.TimeLimitError("the time allowed ran out")

    monkeypatch.setattr(PrimeTest, "faults_modulo", expire)
    result = zl.bad_primes("6x - 1")
    assert (result.bad, result.guarantee) == ((), zl.Guarantee.PARTIAL)
    assert {2, 3} <= set(result.undecided)


def test_factoring_gives_each_prime_once():
    large = 2**61 - 1, 2**31 - 1, 1_000_003
    numbers = [12, 18 * large[0] ** 2, 65521 * 65537 * large[1] * large[2] ** 3, large[0] * 5, 1]
    factoring = Factoring(map(fmpz, numbers), Run())
    assert sorted(factoring.primes()) == sorted([2, 3, 5, 65521, 65537, *large])
    assert factoring.unfactored == []


@pytest.mark.parametrize("value", [0, 1, -3, 91, 2.5, "7"])
def test_check_takes_a_prime(value):
    with pytest.raises(zl.InputError, match="check must be"):
        zl.bad_primes("x", check=value)


@pytest.mark.parametrize("source", ["characteristic: 7\nx", "x - I", "parameters: a\nx - a"])
def test_only_systems_over_the_rationals_have_bad_primes(source):
    with pytest.raises(zl.RefusalError):
        zl.bad_primes(source)


def test_the_command_line(tmp_path, capsys):
    path = tmp_path / "system.txt"
    path.write_text("x^2 + y^2 - 1\n")
    assert main(["bad-primes", str(path), "--check", "2"]) == 0
    assert capsys.readouterr().out.startswith("2 is a bad prime; probable")
    assert main(["bad-primes", str(path), "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["bad"], answer["unfactored"]) == (["2"], [])
