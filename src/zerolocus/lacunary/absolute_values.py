"""A proof that polynomials in one variable share only roots of unity, from absolute values.

A nonzero algebraic number that is no root of unity is small at one place and large at another.
That is Kronecker's theorem with the product formula, so it is enough to rule out either. Newton
polygons do it at the primes, and a term that outweighs all others does it in the complex plane.
"""

import math
from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from zerolocus.lacunary.cosets import prime_powers
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.valuations import FACTORABLE_BITS, integer_terms, valuation
from zerolocus.model.precision import working_precision

# A polynomial with more terms hardly ever has one that outweighs the rest near the unit circle.
_MOST_TERMS = 32
# The rings that cover the disc are found in at most so many steps of the radius.
_MOST_STEPS = 400
# The search gives up where a step would change log|x| by less than this share.
_LEAST_STEP = 2**-8

_Terms = list[tuple[int, int]]
"""Exponents and integer coefficients, from the constant term upwards."""


def is_torsion_by_absolute_values(polynomials: Sequence[Laurent]) -> bool:
    """Whether every common root is shown to be a root of unity. No polynomial has the root 0."""
    rational = filter(None, map(integer_terms, polynomials))
    ascending = [[(e, c) for (e,), c in sorted(terms.items())] for terms in rational]
    inverted = [[(terms[-1][0] - e, c) for e, c in reversed(terms)] for terms in ascending]
    return bool(ascending) and any(
        _is_never_small_at_a_prime(group) and _misses_the_disc(group)
        for group in (ascending, inverted)
    )


def _is_never_small_at_a_prime(polynomials: list[_Terms]) -> bool:
    common = math.gcd(*(terms[0][1] for terms in polynomials))
    return common.bit_length() <= FACTORABLE_BITS and not any(
        set.intersection(*(_positive_valuations(terms, prime) for terms in polynomials))
        for prime in prime_powers(common)
    )


def _positive_valuations(terms: _Terms, prime: int) -> set[Fraction]:
    """The positive valuations of the roots, from the falling sides of the Newton polygon."""
    points = [(e, valuation(c, prime)) for e, c in terms]
    (start, level), slopes = points[0], set()
    while lower := [
        (Fraction(level - v, e - start), e, v) for e, v in points if v < level and e > start
    ]:
        slope, start, level = max(lower)
        slopes.add(slope)
    return slopes


def _misses_the_disc(polynomials: list[_Terms]) -> bool:
    """Whether the open unit disc is covered by rings on which one of the polynomials has no root.

    The other terms' share beside one term is a convex function of the depth -log|x|. So a term
    that outweighs them on two circles does so between them, and a constant term all the way in.
    """
    if any(2 * abs(terms[0][1]) >= sum(abs(c) for _, c in terms) for terms in polynomials):
        return True
    short = [terms for terms in polynomials if len(terms) <= _MOST_TERMS]
    with working_precision(64):
        depth, step = arb(0), 1 / arb(max((terms[-1][0] for terms in short), default=1))
        leaders = _leading_terms(short, depth)
        for _ in range(_MOST_STEPS):
            if any(term == 0 for _, term in leaders):
                return True
            if not leaders or step < depth * _LEAST_STEP:
                return False
            deeper = (depth + step).mid()
            if leaders & (following := _leading_terms(short, deeper)):
                depth, leaders, step = deeper, following, 2 * step
            else:
                step /= 4
    return False


def _leading_terms(polynomials: list[_Terms], depth: arb) -> set[tuple[int, int]]:
    """The terms that outweigh the rest of their polynomial where -log|x| is this depth.

    Each is given by the index of its polynomial, and its own index there.
    """
    leaders = set()
    for index, terms in enumerate(polynomials):
        sizes = [abs(c) * (-depth * e).exp() for e, c in terms]
        total = sum(sizes, arb(0))
        leaders |= {(index, k) for k, size in enumerate(sizes) if 2 * size > total}
    return leaders
