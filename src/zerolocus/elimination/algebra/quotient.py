"""The algebra F[T]/q of functions on a finite set, and univariate tools over a finite field."""

from __future__ import annotations

import math
import weakref
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from zerolocus.elimination.algebra.fields import Field, Poly, Scalar, UnluckyError
from zerolocus.model.numbers import Number
from zerolocus.model.precision import cached_property
from zerolocus.model.rings import Ring
from zerolocus.model.run import check_deadline

T = TypeVar("T")

# Above this degree, a product takes far longer than a look at the clock.
_SLOW_DEGREE = 256


class Algebra(Ring[T]):
    """A ring over a finite field, in which programs can be evaluated."""

    def __init__(self, field: Field) -> None:
        # A weak reference, so that large rings are freed without waiting for the collector.
        ring = weakref.proxy(self)
        super().__init__(lambda number: ring.combine(number, (), ()))
        self.field = field

    def linear(self, offset: Scalar, weights: Sequence[Scalar], elements: Sequence[T]) -> T:
        """offset + sum of weight * element, with offset and weights in the field."""
        raise NotImplementedError

    def combine(self, offset: Number, coefficients: Sequence[Number], elements: Sequence[T]) -> T:
        image = self.field.constant
        return self.linear(image(offset), [image(c) for c in coefficients], elements)

    def settled(self, element: T) -> T:
        """The element with any postponed work done, for a caller that will use it many times."""
        return element


class Quotient(Algebra[Poly]):
    """The ring of polynomials modulo a monic q: the functions on the roots of q."""

    def __init__(self, field: Field, q: Poly) -> None:
        super().__init__(field)
        self.q = q
        self.degree: int = q.degree()

    def linear(self, offset: Scalar, weights: Sequence[Scalar], elements: Sequence[Poly]) -> Poly:
        total = self.field.poly([offset] if self.degree else [])
        for weight, element in zip(weights, elements, strict=True):
            total += element * weight
        return total

    def multiply(self, left: Poly, right: Poly) -> Poly:
        if self.degree > _SLOW_DEGREE:
            check_deadline()
        return left * right % self.q

    def inverse(self, element: Poly) -> Poly:
        """The reciprocal; UnluckyError if the element vanishes at a root of q."""
        common, inverse, _ = element.xgcd(self.q)
        if common.degree() != 0:
            raise UnluckyError
        return inverse

    def ratios(self, numerators: Iterable[Poly], denominator: Poly) -> tuple[Poly, ...]:
        """Each numerator divided by the denominator; UnluckyError if that has no inverse."""
        inverse = self.inverse(denominator % self.q)
        return tuple(self.multiply(w % self.q, inverse) for w in numerators)

    def norm(self, element: Poly) -> Scalar:
        """The product of the values at the roots of q."""
        if not self.field.modulus:
            return self.q.resultant(element)
        norm, a, b = self.field.one, self.q, element
        while b.degree() > 0:
            rest = a % b
            sign = -1 if a.degree() * b.degree() % 2 else 1
            norm *= sign * b.leading_coefficient() ** (a.degree() - max(rest.degree(), 0))
            a, b = b, rest
        return norm * b[0] ** a.degree()

    @cached_property
    def _reciprocal(self) -> Poly:
        return self.q.reverse().inverse_series_trunc(self.degree)

    def residues(self, weight: Poly) -> list[Scalar]:
        """The sums of weight * T^k / q' over the roots, k < degree; traces if weight is q'."""
        series = weight.reverse(self.degree - 1).mul_low(self._reciprocal, self.degree)
        return padded(self.field, series, self.degree)

    def power_sums(self, element: Poly, weights: Sequence[Poly], count: int) -> list[Poly]:
        """For each weight, the series of the sums of weight * element^k / q', k < count.

        Baby and giant steps, as in Shoup, "Fast construction of irreducible polynomials".
        """
        stride = min(count, math.isqrt(count * len(weights)) + 1)
        babies, giant = [], self.field.poly([1])
        for _ in range(stride):
            babies.append(padded(self.field, giant, self.degree))
            giant = self.multiply(giant, element)
        rows, blocks = [], -(-count // stride)
        for weight in weights:
            for block in range(blocks):
                weight = self.multiply(weight, giant) if block else weight
                rows.append(self.residues(weight))
        sums = [value for row in self.field.dots(rows, babies) for value in row]
        starts = range(0, len(sums), blocks * stride)
        return [self.field.poly(sums[start : start + count]) for start in starts]

    def separating_polynomial(self, element: Poly) -> Poly | None:
        """The element's minimal polynomial if it has a different value at each root, else None."""
        if element == self.field.poly([0, 1]):
            return self.q
        traced = self._traced_values(element)
        return traced if traced.degree() == self.degree else None

    def minimal_polynomial(self, element: Poly) -> Poly:
        """The monic polynomial whose roots are the element's distinct values."""
        minimal, count, shift = self._traced_values(element), 2 * self.degree, 0
        if minimal.degree() == self.degree or self.field.characteristic > self.degree:
            return minimal
        # Wiedemann's sequences, which start from other weights, find the remaining values.
        while not (rest := minimal.compose_mod(element, self.q)).is_zero():
            weight = rest.left_shift(shift % self.degree) % self.q
            minimal *= recurrence(self.power_sums(element, [weight], count)[0], count)
            shift += 1
        return minimal

    def _traced_values(self, element: Poly) -> Poly:
        """The polynomial whose roots are the values that are taken a number of times prime to p."""
        size, weight = self.degree, self.q.derivative()
        if not size:
            return self.field.poly([1])
        if self.field.modulus or self.field.characteristic <= size:
            return recurrence(self.power_sums(element, [weight], 2 * size)[0], 2 * size)
        # Newton's identities, as one exponential.
        [sums] = self.power_sums(element, [weight], size + 1)
        return radical(exponential(-sums.right_shift(1).integral(), size + 1).reverse(size))


def padded(field: Field, poly: Poly, length: int) -> list[Scalar]:
    """The polynomial's coefficients, constant first, filled up with zeros to this length."""
    coefficients: list[Scalar] = poly.coeffs()
    return coefficients + [field.zero] * (length - len(coefficients))


def monic(poly: Poly) -> Poly:
    return poly * (1 / poly.leading_coefficient())


def radical(poly: Poly) -> Poly:
    """The monic polynomial with the same roots, each of them simple."""
    distinct = poly * 0 + 1
    for factor, _ in poly.factor_squarefree()[1]:
        distinct *= monic(factor)
    return distinct


def exponential(series: Poly, precision: int) -> Poly:
    """The exponential of a series without constant term, to this precision.

    The characteristic must be at least the precision.
    """
    if precision == 1:
        return series * 0 + 1
    half = exponential(series, (precision + 1) // 2)
    logarithm = half.derivative().mul_low(half.inverse_series_trunc(precision), precision - 1)
    return half.mul_low(series + 1 - logarithm.integral(), precision)


def recurrence(series: Poly, count: int) -> Poly:
    """The monic characteristic polynomial of the shortest recurrence of `count` terms.

    It is meaningful when twice its degree is at most `count`.
    """
    one = series * 0 + 1
    a, b = one.left_shift(count), series.reverse(count - 1)
    previous, current = one * 0, one
    while b.degree() >= current.degree():
        check_deadline()
        quotient, rest = divmod(a, b)
        a, b, previous, current = b, rest, current, previous - quotient * current
    return monic(current)


def balanced(items: Sequence[T], join: Callable[[T, T], T]) -> T:
    """Join at least one item in a balanced tree, so that fast multiplication pays."""
    if len(items) == 1:
        return items[0]
    half = len(items) // 2
    return join(balanced(items[:half], join), balanced(items[half:], join))
