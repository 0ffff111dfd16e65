"""`gcd` at degrees that no dense method reaches, on planted answers."""

import json
import math
import random

import pytest
from flint import fmpz

import zerolocus as zl
from zerolocus.cli.main import main
from zerolocus.lacunary import torsion

A, B, C, D = 10**30 + 57, 7**36, 3**60 + 2, 11**29


def sparse(rng, terms, digits):
    exponents = [0, *(fmpz(rng.randrange(10**digits)) for _ in range(terms - 1))]
    return f"({' + '.join(f'({rng.choice([-3, -1, 1, 2, 5])})*x^{e}' for e in exponents)})"


def has_order(result, order):
    return any(order // math.gcd(order, c.exponent) == c.order for c in result.torsion)


@pytest.mark.parametrize("digits", [9, 30, 100, 5000])
def test_planted_factor(digits):
    rng = random.Random(digits)
    high, low = sorted((rng.randrange(10**digits) for _ in range(2)), reverse=True)
    factor = f"(3*x^{fmpz(high)} - 2*x^{fmpz(low)} + 7)"
    result = zl.gcd([f"{factor}*{sparse(rng, 4, digits)}" for _ in range(3)])
    assert result.nontorsion == {high: "3", low: "-2", 0: "7"}
    assert zl.CommonRoots.from_dict(json.loads(result.to_json())) == result


def test_long_factor_of_low_degree():
    factor = " + ".join(f"{k + 2}*x^{k}" for k in range(150))
    result = zl.gcd([f"({factor})*(x^{A} + x^{B} + 3)", f"({factor})*(x^{C} - 5)"])
    assert result.nontorsion == {k: str(k + 2) for k in range(150)}


def test_long_coefficients_allow_long_relations():
    result = zl.gcd([f"x^{A}*(x^5000 - 2^5000) + x - 2", f"(x - 2)*(x^{B} + 3)"])
    assert result.nontorsion == {1: "1", 0: "-2"}


def test_a_small_factor_behind_relations_longer_than_the_chance_ones():
    first = [(599524, 113), (7225437, 1), (9129775, 1)]
    second = [(460448, 1), (6375592, 168), (2759657, 274)]
    polynomials = [
        " + ".join(f"x^{start}*(x^{k} - 2^{k})" for start, k in blocks)
        for blocks in (first, second)
    ]
    assert zl.gcd(polynomials).nontorsion == {1: "1", 0: "-2"}


def test_two_such_factors_with_their_own_steps():
    hidden = "(x^90 - 2^90)*(x^(70*1009) - 3^70)"
    plain = "(x - 2)*(x^1009 - 3)"
    result = zl.gcd([f"x^123456791*{hidden} + {plain}", f"{hidden} + 5*x^987654323*{plain}"])
    assert result.nontorsion == {1010: "1", 1009: "-2", 1: "-3", 0: "6"}


def test_repeated_factors_keep_their_multiplicity():
    result = zl.gcd([f"(x^{A} - 2)^2*(x^{B} + 3)", f"(x^{A} - 2)^3*(x^{C} + 5)"])
    assert result.nontorsion == {2 * A: "1", A: "-4", 0: "4"}


def test_schinzel():
    result = zl.gcd([f"x^{A * B} - 1", f"(x^{A} - 1)*(x^{B} - 1)"])
    assert result.torsion == ((A, 1, None), (B, 1, None))
    assert (result.nontorsion, result.guarantee, result.coprime) == ({0: "1"}, "proved", False)


@pytest.mark.parametrize("order", [3, 5, 7, 11])
def test_roots_of_unity_that_no_relation_shows(order):
    rng = random.Random(order)
    terms = [f"x^{A * (order * rng.randrange(10**30) + k)}" for k in range(order)]
    result = zl.gcd([" + ".join(terms), f"x^{A * order * (B + 2)} - 1"])
    assert has_order(result, order) and has_order(result, order * A)
    assert not has_order(result, 1)


def test_cyclotomic_factor_is_divided_out_while_the_rest_is_sparse():
    factor = f"(x^{A} - 1)^2*(x^{2 * B} + x^{B} + 1)*(x^{C} - 3)"
    result = zl.gcd([f"{factor}*(x + 2)", f"{factor}*(x^{D} - 7)"])
    assert result.nontorsion == {C: "1", 0: "-3"}
    assert {coset[:2] for coset in result.torsion} == {(A, 1), (B, 3)}
    result = zl.gcd([f"x^{A} + x - 2"])
    assert (len(result.nontorsion), result.torsion) == (3, ((1, 1, None),))


def test_zero():
    assert zl.gcd([f"x^{A} + x", "x^2", "0"]).zero
    assert zl.gcd([f"x^{A} + x", "x^2 + 3"]).coprime
    assert zl.gcd(["nonzero: x", f"x^{A} + x", "x^2"]).coprime


@pytest.mark.parametrize(
    "polynomials",
    [
        pytest.param([f"x^{A} + 3*x^{C} - 7", f"x^{B} - 5*x^{D} + 2"], id="absolute values"),
        pytest.param([f"x^{A} + x^{C} - 1", "x^7 - x - 1"], id="remainders"),
        pytest.param([f"x^{A} - x^{B} + 1", f"x^{2 * A} - x^{B} - 1"], id="plane curves"),
        pytest.param([f"x^{B} + x^{C} + 3", f"x^{A} + 1"], id="cyclotomic"),
    ],
)
def test_coprimality_is_proved_where_it_can_be(polynomials):
    result = zl.gcd(polynomials)
    assert (result.coprime, result.guarantee, result.relation_bound) == (True, "proved", None)


def test_otherwise_the_bound_is_stated():
    result = zl.gcd([f"x^{A} + x^{C} - 1", f"x^{B} - x^{D} - 1"])
    assert (result.coprime, result.guarantee) == (True, "conditional")
    assert str(result.relation_bound) in result.reason


def test_a_root_behind_a_relation_out_of_reach_is_not_proved_absent():
    """x^2 - x - 1 divides x^n - F(n) x - F(n - 1); the relation has norm n."""
    n = 200_000
    hidden = f"x^{n} - {fmpz.fib_ui(n)}*x - {fmpz.fib_ui(n - 1)}"
    result = zl.gcd([f"x^{A}*({hidden}) + x^2 - x - 1", f"(x^2 - x - 1)*(x^{B} + 3)"])
    assert len(result.nontorsion) == 3 or result.guarantee != "proved"


@pytest.mark.parametrize(
    ("field", "constant"), [("a^2 - 2", "a + 1"), ("3*a^3 - a + 5", "a^2 - 7"), ("a - 3", "3")]
)
def test_number_fields(field, constant):
    factor = f"(x^{B} + 2*x^{C} + {constant})"
    result = zl.gcd([f"algebraic: {field}", f"{factor}*(a*x^{D} + 1)", f"{factor}*(x^{A} - a)"])
    assert result.nontorsion == {B: "1", C: "2", 0: constant}


def test_part_of_a_coset_over_a_number_field():
    result = zl.gcd(["algebraic: a^2 - 2", f"x^{2 * A} - a*x^{A} + 1", f"x^{8 * A} - 1"])
    assert result.torsion == ((A, 8, f"x^{2 * A} - x^{A}*a + 1"),)
    assert result.nontorsion == {0: "1"}
    result = zl.gcd([f"x^{4 * A + 1} - I", f"x^{4 * B + 3} + I", "x^4 - 1"])
    assert result.torsion == ((1, 4, "x - I"),)


def test_conditions():
    assert zl.gcd(["nonzero: x - 3", f"x^{A} - 1"]).torsion == ((A, 1, None),)
    with pytest.raises(zl.RefusalError, match="`reduce`"):
        zl.gcd(["nonzero: x - 1", f"x^{A} - 1"])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x*y - 1", "one variable"),
        ("x - x", "every polynomial is zero"),
        ("characteristic: 5\nx - 1", "characteristic"),
        ("algebraic: a^2 - 2\nx - a*I", "one generator"),
        (f"algebraic: a^2 - 2\nx - a^{A}", "bits"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(zl.ZerolocusError, match=message):
        zl.gcd(text)


def test_limits(monkeypatch):
    rng = random.Random(0)
    with pytest.raises(zl.RefusalError, match="the limit is 128"):
        zl.gcd([sparse(rng, 70, 30), sparse(rng, 70, 30)])
    assert zl.gcd([sparse(rng, 70, 4), sparse(rng, 70, 4)]).guarantee == "proved"
    monkeypatch.setattr(torsion, "MAX_SEARCH_STEPS", 20)
    result = zl.gcd([sparse(rng, 6, 30), sparse(rng, 6, 30)])
    assert (result.guarantee, result.coprime) == ("partial", None)


def test_display(tmp_path, capsys):
    path = tmp_path / "system.txt"
    path.write_text(f"x*(x^{A} - 2)*(x^{2 * B} + x^{B} + 1)\nx^2*(x^{A} - 2)*(x^{3 * B} - 1)")
    assert main(["gcd", str(path)]) == 0
    assert capsys.readouterr().out.splitlines()[2:] == [
        "x = 0",
        f"x^{A} - 2 = 0",
        f"x^{B} is a primitive root of unity of order 3",
    ]
