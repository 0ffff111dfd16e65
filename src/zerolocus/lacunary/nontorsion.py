"""A common divisor of sparse polynomials that has all their common roots but roots of unity.

This is Algorithm 4.2 of Amoroso, Leroux and Sombra, with the relations that lattice reduction
finds in the place of all those below the constant of Bombieri and Zannier.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from zerolocus.lacunary import laurent
from zerolocus.lacunary.blocks import divisor_of_blocks
from zerolocus.lacunary.coprimality import plane_curves_share_only_torsion, share_only_torsion
from zerolocus.lacunary.cyclotomic_part import deflated
from zerolocus.lacunary.field import UNITY, NumberField, height
from zerolocus.lacunary.field_gcd import exact_quotient, field_gcd
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.own_factors import factor_of_one
from zerolocus.lacunary.relations import Lift, Relations
from zerolocus.model.errors import RefusalError
from zerolocus.model.run import Run

MAX_DENSE_DEGREE = 1_000_000
"""The degree up to which a dense gcd answers when the exponents are too many to reduce."""

# Up to this degree, or so much for each term, a dense gcd is quicker than lattice reduction.
_CHEAP_DEGREE = 1_500
_CHEAP_DEGREE_PER_TERM = 16
# Up to this degree a dense gcd takes a second or two, which a proof is worth.
_PROVING_DEGREE = 200_000
# The degree of the first lift, whose gcd is quick and usually settles the matter.
_FIRST_DEGREE = 16
# The norm up to which relations are sought, and the most that long coefficients raise it to.
_REACH = 1_024
_FARTHEST_REACH = 100_000


@dataclass(frozen=True)
class Divisor:
    """A common divisor, and what is known of the common roots that it may lack."""

    polynomial: Laurent
    is_gcd: bool = False
    bound: int | None = None
    """None if no root is missing; else a missing one needs a relation with a norm above this."""


_NO_DIVISOR = Divisor({(0,): UNITY})


def common_divisor(polynomials: Sequence[Laurent], field: NumberField, run: Run) -> Divisor:
    """A divisor of all the polynomials that should have every common root but roots of unity.

    The polynomials are folded in two at a time, which keeps each lattice small.
    """
    first, *others = sorted(polynomials, key=lambda p: (laurent.degree(p) > _CHEAP_DEGREE, len(p)))
    divisor = Divisor(first, is_gcd=True)
    bounds: list[int] = []
    for done, other in enumerate(others):
        run.progress("common divisor", done, len(others))
        if len(divisor.polynomial) == 1:
            return _final(replace(divisor, is_gcd=False), bounds, polynomials, field, run)
        step = _of_pair([divisor.polynomial, other], field, run)
        divisor = replace(step, is_gcd=step.is_gcd and divisor.is_gcd)
        bounds += [] if step.bound is None else [step.bound]
    return _final(divisor, bounds, polynomials, field, run)


def _final(
    divisor: Divisor, bounds: list[int], given: Sequence[Laurent], field: NumberField, run: Run
) -> Divisor:
    """The divisor with its final bound: all the cofactors together may prove what two could not."""
    if bounds and len(given) > 2:
        rest = cofactors(given, divisor.polynomial, field)
        bounds = [] if rest and share_only_torsion(rest, field, run) else bounds
    return replace(divisor, bound=min(bounds, default=None))


def cofactors(
    polynomials: Sequence[Laurent], divisor: Laurent, field: NumberField
) -> list[Laurent] | None:
    """The quotients by a common divisor, unless one is longer than its dividend."""
    quotients = [laurent.quotient(p, divisor, field, len(p)) for p in polynomials]
    return list(filter(None, quotients)) if all(quotients) else None


def _of_pair(pair: list[Laurent], field: NumberField, run: Run) -> Divisor:
    """The common divisor of two polynomials: by a dense gcd where that is cheap or needed."""
    degree = max(map(laurent.degree, deflated(pair)[0]))
    cheap = max(_CHEAP_DEGREE, _CHEAP_DEGREE_PER_TERM * sum(map(len, pair)))
    if degree > cheap:
        try:
            divisor = _by_relations(pair, field, run)
            if divisor.bound is None:
                return divisor
            if degree > (MAX_DENSE_DEGREE if divisor.bound < _FIRST_DEGREE else _PROVING_DEGREE):
                return divisor
        except RefusalError as error:
            if degree > MAX_DENSE_DEGREE:
                message = f"{error}, unless the degree is at most {MAX_DENSE_DEGREE}"
                raise RefusalError(message) from None
    small, step = deflated(pair)
    return Divisor(laurent.inflated(field_gcd(small, field, run), step), is_gcd=True)


def _by_relations(pair: list[Laurent], field: NumberField, run: Run) -> Divisor:
    """The common divisor of two polynomials, from the gcd of their lifts (Algorithm 4.2)."""
    # Long coefficients allow long relations: x - 2 divides x^k - 2^k.
    bits = max(height(c) for polynomial in pair for c in polynomial.values())
    reach = min(max(_REACH, 4 * bits), _FARTHEST_REACH)
    relations = Relations(pair, reach, run)
    previous = None
    for most_degree in (_FIRST_DEGREE, reach):
        lift = relations.lift(most_degree)
        if lift is previous:
            break
        previous = lift
        lifted = field_gcd(lift.polynomials, field, run)
        found = laurent.normalized(lift.pull_back(lifted), field)
        if lift.rank == 1:
            return Divisor(found, is_gcd=True)
        rest = [exact_quotient(p, lifted, field) or {} for p in lift.polynomials]
        rest_in_x = [lift.pull_back(p) for p in rest]
        if share_only_torsion(rest_in_x, field, run) or plane_curves_share_only_torsion(
            Lift(rest, lift.basis, lift.bound), field, run
        ):
            return Divisor(found)
        if sum(map(len, rest_in_x)) < sum(map(len, pair)):
            more = _by_relations(rest_in_x, field, run)
            return replace(more, polynomial=laurent.product(found, more.polynomial, field))
    if lift.bound < reach:
        if shown := factor_of_one(rest_in_x, field, run):
            factor, quotients = shown
            more = _of_pair(quotients, field, run) if min(map(len, quotients)) > 1 else _NO_DIVISOR
            divisor = laurent.product(laurent.product(found, factor, field), more.polynomial, field)
            return Divisor(divisor, bound=more.bound)
        found = laurent.product(found, divisor_of_blocks(rest_in_x, reach, field, run), field)
    return Divisor(found, bound=lift.bound)
