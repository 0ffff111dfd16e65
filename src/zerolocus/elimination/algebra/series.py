"""Power series in t whose coefficients are functions on a fibre: F[t, T] / (t^precision, Q)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self, TypeVar

from zerolocus.elimination.algebra.fields import Field, Poly, Scalar
from zerolocus.elimination.algebra.quotient import Algebra, Quotient, balanced
from zerolocus.model.precision import cached_property

T = TypeVar("T")


class SeriesAlgebra(Algebra[T]):
    """What Newton's iteration needs of a ring of series."""

    def __init__(self, base: Quotient, precision: int) -> None:
        super().__init__(base.field)
        self.base = base
        self.precision = precision
        self._relatives: dict[int, Self] = {}

    def at(self, precision: int) -> Self:
        """The same ring at another precision."""
        if precision == self.precision:
            return self
        if precision not in self._relatives:
            self._relatives[precision] = self._resized(precision)
        return self._relatives[precision]

    def _resized(self, precision: int) -> Self:
        raise NotImplementedError

    def embed(self, value: Poly) -> T:
        """A function on the fibre, as a constant series."""
        raise NotImplementedError

    def initial(self, element: T) -> Poly:
        """The value at t = 0."""
        raise NotImplementedError

    def shifted(self, element: T, by: int = 0) -> T:
        """t^by times an element of any precision, in this ring; negative powers are dropped."""
        raise NotImplementedError

    def minus_dot(self, start: T, left: Sequence[T], right: Sequence[T]) -> T:
        """start - sum of left * right."""
        products = [self.multiply(a, b) for a, b in zip(left, right, strict=True)]
        signs = [self.field.one] + [-self.field.one] * len(products)
        return self.settled(self.linear(self.field.zero, signs, [start, *products]))

    def inverse(self, element: T) -> T:
        """UnluckyError unless the element is a unit."""
        if self.precision == 1:
            return self.embed(self.base.inverse(self.initial(element)))
        known = (self.precision + 1) // 2
        half, one = self.at(known), self.field.one
        guess = half.inverse(half.shifted(element))
        long_guess = self.shifted(guess)
        error = half.shifted(self.multiply(element, long_guess), -known)
        change = self.shifted(half.multiply(error, guess), known)
        return self.linear(self.field.zero, [one, -one], [long_guess, change])


@dataclass(slots=True)
class Packed:
    """A polynomial in t and T, as one in t alone with T = t^stride. Products wait unreduced."""

    ring: PackedRing
    poly: Poly
    reduced: bool = True


class PackedRing(SeriesAlgebra[Packed]):
    """Series over any finite field, by Kronecker substitution. The modulus may depend on t."""

    def __init__(self, base: Quotient, precision: int, modulus: Sequence[Poly] = ()) -> None:
        """`modulus` lists the coefficients of Q, each a series in t; by default Q is q."""
        super().__init__(base, precision)
        self.modulus = modulus or [self.field.poly([c]) for c in base.q.coeffs()]
        self._stride = 2 * precision - 1

    def _resized(self, precision: int) -> Self:
        return type(self)(self.base, precision, self.modulus)

    def pack(self, columns: Sequence[Poly]) -> Packed:
        """The element with these coefficients of 1, T, T^2, ..."""
        return Packed(self, _joined(self.field, columns, self._stride, self.precision))

    def columns(self, element: Packed) -> list[Poly]:
        """The inverse of `pack`."""
        ring = element.ring
        return _pieces(ring.settled(element).poly, ring._stride, self.base.degree)

    def embed(self, value: Poly) -> Packed:
        return self.pack([self.field.poly([c]) for c in value.coeffs()])

    def initial(self, element: Packed) -> Poly:
        return self.field.poly([column[0] for column in self.columns(element)])

    def shifted(self, element: Packed, by: int = 0) -> Packed:
        columns = self.columns(element)
        return self.pack([c.left_shift(by) if by >= 0 else c.right_shift(-by) for c in columns])

    def linear(
        self, offset: Scalar, weights: Sequence[Scalar], elements: Sequence[Packed]
    ) -> Packed:
        total = self.field.poly([offset])
        for weight, element in zip(weights, elements, strict=True):
            total += element.poly if weight == 1 else element.poly * weight
        return Packed(self, total, all(element.reduced for element in elements))

    def multiply(self, left: Packed, right: Packed) -> Packed:
        return Packed(self, self.settled(left).poly * self.settled(right).poly, reduced=False)

    def settled(self, element: Packed) -> Packed:
        """Barrett's reduction in T."""
        if not element.reduced:
            size = self.base.degree * self._stride
            high = self._truncated(element.poly.right_shift(size))
            quotient = self._truncated((high * self._reciprocal).right_shift(size))
            low = element.poly.truncate(size) - quotient.mul_low(self._packed_modulus, size)
            element.poly, element.reduced = self._truncated(low), True
        return element

    def _truncated(self, poly: Poly) -> Poly:
        return self.pack(_pieces(poly, self._stride, poly.degree() // self._stride + 1)).poly

    @cached_property
    def _packed_modulus(self) -> Poly:
        return self.pack(self.modulus).poly

    @cached_property
    def _reciprocal(self) -> Poly:
        """The quotient of T^(2 degree) by Q, by Newton's iteration on Q reversed."""
        count, reverse = self.base.degree + 1, self.pack(self.modulus[::-1]).poly
        inverse, known = self.field.poly([1]), 1
        while known < count:
            known = min(2 * known, count)
            error = self._truncated(reverse.mul_low(inverse, known * self._stride)) - 1
            inverse -= self._truncated(error.mul_low(inverse, known * self._stride))
        return self.pack(_pieces(inverse, self._stride, count)[::-1]).poly


def _joined(field: Field, columns: Sequence[Poly], stride: int, precision: int) -> Poly:
    blocks = [(c.truncate(precision), stride) for c in columns] or [(field.poly([]), 0)]
    return balanced(blocks, lambda a, b: (a[0] + b[0].left_shift(a[1]), a[1] + b[1]))[0]


def _pieces(poly: Poly, stride: int, count: int) -> list[Poly]:
    if count <= 1:
        return [poly] * count
    half = count // 2
    low, high = poly.truncate(half * stride), poly.right_shift(half * stride)
    return _pieces(low, stride, half) + _pieces(high, stride, count - half)
