"""The multiplicity of a root that has zero coordinates, where it is cheap to prove."""

import math
from collections.abc import Sequence
from itertools import combinations
from operator import le

from flint import arb, arb_mat, fmpq_mat, fmpz_mat

from zerolocus.model.numbers import ONE, rational
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.real.gale import echelon
from zerolocus.real.pieces import Restriction
from zerolocus.real.precision import sign

# Factors followed and candidate facets tried, about a second's worth. Past them, the multiplicity
# is left undecided.
_MAX_STEPS = 200
_MAX_FACETS = 10_000


class LocalRing:
    """Finds the dimension of a root's local ring, which if found proves the root isolated.

    The dimension is a volume where the lowest terms are regular (Kouchnirenko, "Polyedres de Newton
    et nombres de Milnor"), and is additive over the factors of an equation.
    """

    def __init__(self) -> None:
        self._steps = 0

    def dimension(self, equations: Sequence[Polynomial], point: Sequence[arb]) -> int | None:
        """The multiplicity of a root whose zero coordinates are exact; None if it does not show."""
        self._steps += 1
        rows = echelon(equations)
        if len(rows) != len(point) or self._steps > _MAX_STEPS:
            return None
        zeros = [k for k, x in enumerate(point) if x.is_zero()]
        if not rows:
            return 1
        if volume := _volume_under_diagram(rows, point, zeros):
            return volume
        for k in zeros:
            *others, last = echelon(rows, by_variable=k)
            if last.lowest_exponents[k]:
                return self._by_factors(others, last, point, k)
        return None

    def _by_factors(
        self, others: list[Polynomial], last: Polynomial, point: Sequence[arb], k: int
    ) -> int | None:
        size, power = len(point), last.lowest_exponents[k]
        section = Restriction.of(size, others, []).without([k]).equations
        on_hyperplane = self.dimension(section, [*point[:k], *point[k + 1 :]])
        if on_hyperplane is None:
            return None
        cofactor = last.shifted([-power * (j == k) for j in range(size)])
        terms = (_monomial(e, point) * rational(c) for e, c in cofactor.terms.items())
        if sign(sum(terms, arb(0))):
            return power * on_hyperplane
        zeros = [j for j, x in enumerate(point) if x.is_zero()]
        with_it, without = (
            Restriction.of(size, fs, []).without(zeros) for fs in ([*others, cofactor], others)
        )
        if len(with_it.echelon) > len(without.echelon):
            return None
        rest = self.dimension([*others, cofactor], point)
        return rest and rest + power * on_hyperplane


def _monomial(exponent: Exponent, point: Sequence[arb]) -> arb:
    return math.prod((x**k for x, k in zip(point, exponent, strict=True) if k), start=arb(1))


def _lowest_terms(
    equations: Sequence[Polynomial], point: Sequence[arb], zeros: Sequence[int]
) -> tuple[list[list[arb]], dict[Exponent, list[arb]]]:
    """Columns of the expansion about the point.

    First the derivatives in the logarithms of the nonzero coordinates; then the coefficients of
    those monomials in the zero coordinates that no other divides.
    """
    units = [arb(1) if x.is_zero() else x for x in point]
    slopes = {k: [arb(0)] * len(point) for k in range(len(point)) if k not in zeros}
    columns: dict[Exponent, list[arb]] = {}
    for row, equation in enumerate(equations):
        for exponent, coefficient in equation.terms.items():
            value = _monomial(exponent, units) * rational(coefficient)
            if any(order := tuple(exponent[k] for k in zeros)):
                columns.setdefault(order, [arb(0)] * len(point))[row] += value
            else:
                for k, slope in slopes.items():
                    slope[row] += value * exponent[k]
    lowest = [e for e in columns if not any(d != e and all(map(le, d, e)) for d in columns)]
    return list(slopes.values()), {e: columns[e] for e in lowest}


def _volume_under_diagram(
    equations: Sequence[Polynomial], point: Sequence[arb], zeros: Sequence[int]
) -> int | None:
    """The multiplicity, if the Newton diagram in the zero coordinates is regular on every facet.

    The nonzero coordinates are then power series in the others, and putting those in adds only
    terms above the diagram.
    """
    slopes, columns = _lowest_terms(equations, point, zeros)
    size = len(zeros)
    if size == 0:
        return 1 if sign(arb_mat(slopes).det()) else None
    on_axes = sum(sum(e) == max(e) for e in columns)
    if on_axes < size or math.comb(len(columns), size) * size > _MAX_FACETS:
        return None
    exponents = fmpq_mat(fmpz_mat(list(map(list, columns))))
    volume = 0
    for facet in combinations(columns, size):
        corners = fmpq_mat(fmpz_mat(list(map(list, facet))))
        if not (determinant := corners.det()):
            continue
        normal = corners.solve(fmpq_mat([[1]] * size))
        heights = (exponents * normal).entries()
        if min(normal.entries()) <= 0 or min(heights) < 1:
            continue
        if heights.count(ONE) > size or not sign(
            arb_mat(slopes + [columns[e] for e in facet]).det()
        ):
            return None
        volume += abs(int(determinant.p))
    return volume
