"""The multiplicity of a root that has zero coordinates, where it is cheap to prove."""

import math
from collections.abc import Sequence
from itertools import combinations

from flint import arb, arb_mat, fmpq_mat, fmpz_mat

from zerolocus.model.numbers import ONE, rational
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.real.gale import coefficient_matrix, echelon
from zerolocus.real.pieces import Piece
from zerolocus.real.precision import sign

_MAX_STEPS = 200
_MAX_FACETS = 2_000


class LocalRing:
    """Dimensions of local rings, at the current precision. A number proves the root isolated.

    A regular Jacobian gives 1. Otherwise the dimension is additive over the factors of an equation,
    and at the origin it is a volume (Kouchnirenko, "Polyedres de Newton et nombres de Milnor").
    """

    def __init__(self) -> None:
        self._steps = 0

    def dimension(self, equations: Sequence[Polynomial], point: Sequence[arb]) -> int | None:
        """At a root, whose zero coordinates are exact; None if it does not show."""
        self._steps += 1
        rows = echelon(equations)
        if len(rows) != len(point) or self._steps > _MAX_STEPS:
            return None
        zeros = [k for k, x in enumerate(point) if x.is_zero()]
        if not rows or sign(_jacobian(rows, point, zeros).det()):
            return 1
        if len(zeros) == len(point) and (volume := _volume_under_diagram(rows)):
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
        section = Piece.of(size, others, []).without([k]).equations
        on_hyperplane = self.dimension(section, [*point[:k], *point[k + 1 :]])
        if on_hyperplane is None:
            return None
        cofactor = last.shifted([-power * (j == k) for j in range(size)])
        terms = (_monomial(e, point) * rational(c) for e, c in cofactor.terms.items())
        if sign(sum(terms, arb(0))):
            return power * on_hyperplane
        zeros = [j for j, x in enumerate(point) if x.is_zero()]
        with_it, without = (
            Piece.of(size, fs, []).without(zeros) for fs in ([*others, cofactor], others)
        )
        if len(with_it.echelon) > len(without.echelon):
            return None
        rest = self.dimension([*others, cofactor], point)
        return rest and rest + power * on_hyperplane


def _monomial(exponent: Exponent, point: Sequence[arb]) -> arb:
    return math.prod((x**k for x, k in zip(point, exponent, strict=True) if k), start=arb(1))


def _jacobian(equations: Sequence[Polynomial], point: Sequence[arb], zeros: list[int]) -> arb_mat:
    """With the column of each nonzero coordinate multiplied by that coordinate."""
    exponents, coefficients = coefficient_matrix(equations)
    units = [arb(1) if x.is_zero() else x for x in point]
    gradients = arb_mat(len(exponents), len(point))
    for row, exponent in enumerate(exponents):
        order = sum(exponent[k] for k in zeros)
        if order <= 1:
            value = _monomial(exponent, units)
            for k in zeros if order else range(len(point)):
                gradients[row, k] = value * exponent[k]
    return arb_mat(coefficients) * gradients


def _volume_under_diagram(equations: Sequence[Polynomial]) -> int | None:
    """The multiplicity of the origin, if the Newton diagram meets every axis and is regular.

    Regular means here that on each compact facet the monomials have independent coefficients.
    """
    size = len(equations)
    exponents, coefficients = coefficient_matrix(equations)
    on_axes = {e.index(max(e)) for e in exponents if sum(e) == max(e)}
    if len(on_axes) < size or math.comb(len(exponents), size) * size > _MAX_FACETS:
        return None
    volume = 0
    for facet in combinations(range(len(exponents)), size):
        corners = fmpz_mat([list(exponents[j]) for j in facet])
        if not (determinant := corners.det()):
            continue
        normal = fmpq_mat(corners).solve(fmpq_mat([[1]] * size))
        heights = (fmpq_mat(fmpz_mat(list(map(list, exponents)))) * normal).entries()
        if min(normal.entries()) <= 0 or min(heights) < 1:
            continue
        minor = fmpq_mat([[coefficients[i, j] for j in facet] for i in range(size)])
        if heights.count(ONE) > size or not minor.det():
            return None
        volume += abs(int(determinant))
    return volume
