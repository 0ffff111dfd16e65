"""Proofs that polynomials in one variable have no common root but roots of unity.

Each test is sound and none always succeeds: False means only that no proof was found.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import fmpz, fmpz_poly, nmod_mat, nmod_poly

from zerolocus.lacunary import laurent
from zerolocus.lacunary.cosets import prime_powers
from zerolocus.lacunary.cyclotomic_part import deflated, without_torsion
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.relations import Lift
from zerolocus.lacunary.torsion import split_cyclotomic
from zerolocus.model.numbers import random_primes, remove_factor
from zerolocus.model.run import Run

_POWERING_WORK = 1_000_000
_SMALL_DEGREE = 2_000
_MOST_POINTS = 200
_FACTORABLE_BITS = 80


def share_only_torsion(polynomials: Sequence[Laurent], field: NumberField, run: Run) -> bool:
    if any(len(polynomial) == 1 for polynomial in polynomials):
        return True
    given = deflated([laurent.normalized(p, field) for p in polynomials])[0]
    return (
        _by_absolute_values(given)
        or any(_is_cyclotomic(polynomial, field, run) for polynomial in given)
        or _by_remainders(given, field, run)
    )


def _is_cyclotomic(polynomial: Laurent, field: NumberField, run: Run) -> bool:
    top = laurent.degree(polynomial)
    is_symmetric = all((top - e,) in polynomial for (e,) in polynomial)
    return is_symmetric and len(without_torsion(polynomial, field, run)) == 1


def _by_absolute_values(polynomials: list[Laurent]) -> bool:
    """A number that is no root of unity is small at one place and large at another.

    That is Kronecker's theorem with the product formula. It is enough to rule out either.
    """
    rational = [p for p in polynomials if all(c.degree() == 0 for c in p.values())]
    ascending = [[(e, int(p[(e,)][0].p)) for (e,) in sorted(p)] for p in rational]
    inverted = [[(terms[-1][0] - e, c) for e, c in reversed(terms)] for terms in ascending]
    return bool(rational) and (_is_never_small(ascending) or _is_never_small(inverted))


def _is_never_small(polynomials: list[list[tuple[int, int]]]) -> bool:
    if all(2 * abs(terms[0][1]) < sum(abs(c) for _, c in terms) for terms in polynomials):
        return False
    common = math.gcd(*(terms[0][1] for terms in polynomials))
    return common.bit_length() <= _FACTORABLE_BITS and not any(
        set.intersection(*(_positive_valuations(terms, prime) for terms in polynomials))
        for prime in prime_powers(common)
    )


def _positive_valuations(terms: list[tuple[int, int]], prime: int) -> set[Fraction]:
    """The positive valuations of the roots, from the falling sides of the Newton polygon."""
    points = [(e, remove_factor(fmpz(c), fmpz(prime))[1]) for e, c in terms]
    (start, level), slopes = points[0], set()
    while lower := [
        (Fraction(level - v, e - start), e, v) for e, v in points if v < level and e > start
    ]:
        slope, start, level = max(lower)
        slopes.add(slope)
    return slopes


def _by_remainders(polynomials: list[Laurent], field: NumberField, run: Run) -> bool:
    """One polynomial has a low degree: reduce the others by it, modulo a prime."""
    small, *others = sorted(polynomials, key=laurent.degree)
    size = laurent.degree(small) * field.degree
    squarings = sum(e.bit_length() for p in others for (e,) in p)
    if size > _SMALL_DEGREE or (size > 16 and size * squarings > _POWERING_WORK):
        return False
    core = split_cyclotomic(laurent.dense_norm(small, field), run)[1]
    place = next(field.places(run.random("coprimality"), []))
    common = nmod_poly(core, place.prime)
    if common.degree() < core.degree():
        return False
    x = nmod_poly([0, 1], place.prime)
    for polynomial in (small, *others):
        if common.degree() > 0:
            run.check()
            terms = (place(c) * x.pow_mod(e, common) for (e,), c in polynomial.items())
            common = common.gcd(sum(terms, 0 * x))
    return bool(common.degree() == 0)


def plane_curves_share_only_torsion(lift: Lift, field: NumberField, run: Run) -> bool:
    """The same for two coprime polynomials in u = x^a and v = x^b, which meet in a finite set.

    A common root needs u^b = v^a at one of its points.
    """
    if lift.rank != 2 or 2 * lift.degree**2 * field.degree > _MOST_POINTS:
        return False
    if [0] in lift.basis:
        return False
    first, second = (laurent.to_flint(p, 2) for p in lift.polynomials)
    prime = next(random_primes(run.random("coprimality")))
    powers = []
    for kept, (exponent,) in enumerate(reversed(lift.basis)):
        # Where neither polynomial has the other variable, being coprime, they have no common zero.
        eliminant = laurent.norm(first.resultant(second, 1 - kept), field)
        core = split_cyclotomic(laurent.to_dense(eliminant, kept), run)[1]
        if core.degree() == 0:
            return True
        if core[0] * core.leading_coefficient() % prime == 0:
            return False
        powers.append(_polynomial_of_powers(core, exponent, prime))
    return bool(powers[0].gcd(powers[1]).degree() == 0)


def _polynomial_of_powers(polynomial: fmpz_poly, exponent: int, prime: int) -> nmod_poly:
    """The polynomial modulo the prime whose roots are the powers of this one's."""
    modulus = nmod_poly(polynomial.coeffs()[:: -1 if exponent < 0 else 1], prime)
    element, rows = nmod_poly([0, 1], prime).pow_mod(abs(exponent), modulus), []
    for _ in range(modulus.degree()):
        element %= modulus
        rows.append([int(element[k]) for k in range(modulus.degree())])
        element = element.left_shift(1)
    characteristic: nmod_poly = nmod_mat(rows, prime).charpoly()
    return characteristic
