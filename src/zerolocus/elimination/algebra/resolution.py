"""Finite sets in Kronecker's form: q(T) = 0 and x_j = w_j(T) / q'(T), where T is a linear form."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count
from random import Random

from zerolocus.elimination.algebra.fibre import Fibre, Frame
from zerolocus.elimination.algebra.fields import Field, Poly, Scalar
from zerolocus.elimination.algebra.quotient import Quotient

# So many variables are tried as the form, since one of them gives the shortest answer.
_SINGLE_VARIABLES = 12


@dataclass(frozen=True)
class Resolution:
    """A finite set of points, as rational functions of the roots of one polynomial.

    It is over a finite field, or over Q with an integer form and polynomials of type fmpq_poly.
    """

    form: tuple[Scalar, ...]
    q: Poly
    """Monic and squarefree."""
    numerators: tuple[Poly, ...]

    @property
    def degree(self) -> int:
        return int(self.q.degree())

    def union(self, other: Resolution) -> Resolution:
        """The resolution of both sets, which must be disjoint and have the same form."""
        pairs = zip(self.numerators, other.numerators, strict=True)
        numerators = tuple(v * other.q + w * self.q for v, w in pairs)
        return Resolution(self.form, self.q * other.q, numerators)

    def modulo(self, field: Field) -> Resolution:
        """The image of a resolution over Q; ZeroDivisionError if p divides a denominator."""
        q, *numerators = (reduced(poly, field) for poly in (self.q, *self.numerators))
        return Resolution(self.form, q, tuple(numerators))

    def fibre(self, field: Field) -> Fibre:
        """The same points, in the frame of the coordinate axes; UnluckyError if two coincide."""
        coordinates = Quotient(field, self.q).ratios(self.numerators, self.q.derivative())
        return Fibre(Frame.standard(field, len(self.form)), 0, self.q, coordinates)


def reduced(poly: Poly, field: Field) -> Poly:
    """The image of an fmpq_poly in a word-sized prime field."""
    return type(field.poly([]))(poly.numer(), field.characteristic) * (
        1 / field.scalar(poly.denom())
    )


def resolution_of(fibre: Fibre, form: Sequence[Scalar]) -> Resolution | None:
    """The fibre's points in terms of the form, or None if it fails to separate them."""
    algebra, size = fibre.algebra, fibre.degree
    if not size:
        return Resolution(tuple(form), fibre.q, fibre.coordinates)
    value = fibre.linear(form)
    q = algebra.separating_polynomial(value)
    if q is None:
        return None
    weights = [algebra.multiply(x, fibre.q.derivative()) for x in fibre.coordinates]
    if value == fibre.field.poly([0, 1]):
        return Resolution(tuple(form), q, tuple(weights))
    # Expanded in 1/T, w_j / q is the series of the sums of x_j * value^k.
    sums = algebra.power_sums(value, weights, size)
    numerators = tuple(s.mul_low(q.reverse(), size).reverse(size - 1) for s in sums)
    return Resolution(tuple(form), q, numerators)


def small_forms(
    size: int, rng: Random, preferred: Sequence[int] | None = None
) -> Iterator[tuple[int, ...]]:
    """Linear forms to try: single variables from the last, then ever larger coefficients.

    A `preferred` form goes first, unless it is zero, which would pass for separating a lone point.
    """
    if preferred and any(preferred):
        yield tuple(preferred)
    for k in range(size)[: -_SINGLE_VARIABLES - 1 : -1]:
        yield tuple(int(j == k) for j in range(size))
    for step in count(2):
        bound = 2 ** (step // 2)
        yield tuple(rng.randint(-bound, bound) for _ in range(size))
