"""Whether a sum of logarithms with huge weights is exactly zero. No weight becomes an exponent."""

from collections.abc import Callable, Sequence
from functools import cache

from flint import arb, fmpq_poly, fmpz, fmpz_mat, fmpz_mod_poly_ctx, fmpz_poly

from zerolocus.model.numbers import random_primes, remove_factor
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.real.counts import UndecidedError
from zerolocus.real.precision import accurate, first_answer, sign
from zerolocus.toric.lattice import rank

# In bits: the logarithms that LLL is given, and the products that verify a relation. Past either,
# the work takes minutes and the count is left unknown.
_MAX_RELATION_PRECISION = 2**15
_MAX_RELATION_BITS = 2**24


def weighted_sum(weights: Sequence[int], values: Sequence[arb]) -> arb:
    """The sum of weight * value, in which a value of weight 0 may be infinite."""
    return sum((value * w for w, value in zip(weights, values, strict=True) if w), arb(0))


def rational_sign(weights: Sequence[int], numbers: Sequence[int], run: Run) -> int:
    """The sign of the sum of weight * log(number), for positive integers."""

    def evaluate(_: int) -> arb:
        return weighted_sum(weights, [arb(number).log() for number in numbers])

    with working_precision(64):
        if at_once := sign(evaluate(64)):
            return at_once
    return 0 if cancels(weights, numbers) else sign(accurate(evaluate, 2, run))


def cancels(weights: Sequence[int], numbers: Sequence[int]) -> bool:
    """Whether the product of number^weight is 1. Over a coprime basis, every weight is then 0."""
    basis: dict[fmpz, int] = {}
    waiting = [(fmpz(number), weight) for number, weight in zip(numbers, weights, strict=True)]
    while waiting:
        number, weight = waiting.pop()
        if number == 1 or weight == 0:
            continue
        other = next((known for known in basis if known.gcd(number) != 1), None)
        if other is None:
            basis[number] = weight
            continue
        common, other_weight = other.gcd(number), basis.pop(other)
        number, power = remove_factor(number, common)
        other, other_power = remove_factor(other, common)
        common_weight = power * weight + other_power * other_weight
        waiting += [(number, weight), (other, other_weight), (common, common_weight)]
    return not basis


def cancels_in_field(
    weights: Sequence[int],
    numbers: Sequence[fmpz_poly],
    minimal: fmpz_poly,
    logarithms: Callable[[int], list[arb]],
    run: Run,
) -> bool:
    """Whether the product of number^weight is 1, for positive numbers of Q[T] / minimal.

    No is proved modulo a prime. For yes, the weights must lie in the span of short multiplicative
    relations, which LLL finds from the logarithms and exact arithmetic verifies; that the
    relations have a short basis is Masser's theorem.
    """
    field = fmpq_poly(minimal)
    size = minimal.degree() * (minimal.height_bits() + max(x.height_bits() for x in numbers))
    primes = (
        p for p in random_primes(run.random("logarithms")) if minimal.leading_coefficient() % p
    )

    @cache
    def holds(relation: tuple[int, ...]) -> bool:
        if sum(map(abs, relation)) * size > _MAX_RELATION_BITS:
            return False
        sides = [fmpq_poly([1]), fmpq_poly([1])]
        for number, power in zip(numbers, relation, strict=True):
            run.check()
            sides[power < 0] = sides[power < 0] * _power(number, abs(power), field) % field
        return sides[0] == sides[1]

    def attempt(precision: int) -> bool | None:
        if _differs_modulo(weights, numbers, minimal, next(primes)):
            return False
        if precision > _MAX_RELATION_PRECISION:
            raise UndecidedError("a critical value looks like zero, but no proof was found")
        relations = [r for r in _likely_relations(logarithms(precision), precision) if holds(r)]
        return rank([*relations, weights]) == len(relations) or None

    return first_answer(attempt, 64 + 16 * len(numbers), run)


def _likely_relations(logarithms: Sequence[arb], precision: int) -> list[tuple[int, ...]]:
    """Independent short vectors, found with half the precision, that the other half bears out."""
    count = len(logarithms)
    scaled = [(value * (1 << precision // 2)).mid().fmpq().floor() for value in logarithms]
    lattice = fmpz_mat([[*(int(j == k) for j in range(count)), x] for k, x in enumerate(scaled)])
    vectors = [tuple(map(int, row[:count])) for row in lattice.lll().tolist()]
    return [vector for vector in vectors if not sign(weighted_sum(vector, logarithms))]


def _power(number: fmpz_poly, exponent: int, field: fmpq_poly) -> fmpq_poly:
    """number^exponent modulo the field's polynomial."""
    result = fmpq_poly([1])
    for bit in f"{exponent:b}":
        result = result * result * (number if bit == "1" else 1) % field
    return result


def _differs_modulo(
    weights: Sequence[int], numbers: Sequence[fmpz_poly], minimal: fmpz_poly, prime: int
) -> bool:
    """Whether this prime shows that the product is not 1."""
    ring = fmpz_mod_poly_ctx(prime)
    modulus = ring(minimal)
    sides = [ring(1), ring(1)]
    for number, weight in zip(numbers, weights, strict=True):
        if weight:
            power = ring(number).pow_mod(abs(weight), modulus)
            sides[weight < 0] = sides[weight < 0] * power % modulus
    return sides[0] != sides[1]
