"""The zeros of a function g on a curve, from the residues of its logarithmic derivative.

Summed over the branches, x dg/g is a rational function of t. Its poles are simple, one at each
zero P, and the residue there is x(P) times the order of g at P. So the sum for x = 1 gives the
values t(P) and the multiplicities, and the sums for the coordinates give the points, however
singular they are.
"""

from collections.abc import Sequence
from functools import reduce

from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Poly
from zerolocus.elimination.algebra.quotient import Quotient

Divisor = dict[int, Fibre]
"""Points by their multiplicity."""


def points_from_ratios(above: Fibre, q: Poly, numerators: Sequence[Poly], common: Poly) -> Fibre:
    """The points x = numerators / common at the roots of q, one dimension below a fibre."""
    coordinates = Quotient(above.field, q).ratios(numerators, common)
    return Fibre(above.frame, above.dimension - 1, q, coordinates)


def added(parts: Sequence[tuple[Fibre, int]]) -> Divisor:
    """The sum of multiples of fibres, which may share points."""
    parts = [(fibre, multiplicity) for fibre, multiplicity in parts if fibre.degree]
    if not parts:
        return {}
    points = reduce(Fibre.union, (fibre for fibre, _ in parts))
    factors = {0: points.q}
    for fibre, multiplicity in parts:
        before, factors = factors, {}
        for known, q in before.items():
            common = q.gcd(fibre.q)
            for total, factor in ((known + multiplicity, common), (known, q // common)):
                if factor.degree():
                    factors[total] = factors.get(total, 1) * factor
    return {total: points.on(factors[total]) for total in sorted(factors)}
