"""Proofs that polynomials in one variable have no common root but roots of unity.

Each test is sound and none always succeeds: False means only that no proof was found.
"""

from collections.abc import Sequence

from flint import fmpz_poly, nmod_mat, nmod_poly

from zerolocus.lacunary import laurent
from zerolocus.lacunary.absolute_values import is_torsion_by_absolute_values
from zerolocus.lacunary.cyclotomic_part import deflated, without_torsion
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.relations import Lift
from zerolocus.lacunary.torsion import split_cyclotomic
from zerolocus.lacunary.valuations import is_empty_by_valuations
from zerolocus.model.numbers import random_primes
from zerolocus.model.run import Run

# Remainders are taken up to this degree of the divisor, and this product of it with the squarings:
# about a second.
_POWERING_WORK = 1_000_000
_SMALL_DEGREE = 2_000
# Plane curves are intersected if they meet in at most so many points, since matrices of that size
# follow.
_MOST_POINTS = 200


def share_only_torsion(polynomials: Sequence[Laurent], field: NumberField, run: Run) -> bool:
    """Whether every common nonzero root of the polynomials is proved to be a root of unity."""
    if any(len(polynomial) == 1 for polynomial in polynomials):
        return True
    given = deflated([laurent.normalized(p, field) for p in polynomials])[0]
    return (
        is_torsion_by_absolute_values(given)
        or is_empty_by_valuations(given, run)
        or any(_is_cyclotomic(polynomial, field, run) for polynomial in given)
        or _by_remainders(given, field, run)
    )


def _is_cyclotomic(polynomial: Laurent, field: NumberField, run: Run) -> bool:
    """Whether all the roots are roots of unity."""
    top = laurent.degree(polynomial)
    is_symmetric = all((top - e,) in polynomial for (e,) in polynomial)
    return is_symmetric and len(without_torsion(polynomial, field, run)) == 1


def _by_remainders(polynomials: list[Laurent], field: NumberField, run: Run) -> bool:
    """Whether the others are coprime, modulo a prime, to one polynomial of low degree.

    That one's cyclotomic factors are left out.
    """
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
    """Whether a lift of two coprime polynomials in u = x^a and v = x^b proves the same.

    The two plane curves meet in a finite set, and a common root needs u^b = v^a at one of its
    points.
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
