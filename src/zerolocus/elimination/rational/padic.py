"""Lifting a resolution from F_p to Q or Q(I), by Newton's iteration with p in the place of t.

Giusti, Lecerf and Salvy, "A Groebner free alternative for polynomial system solving", section 4.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from flint import fmpz, fmpz_poly

from zerolocus.elimination.algebra.equations import Equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import Poly, Scalar
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.algebra.resolution import Resolution
from zerolocus.elimination.algebra.series import SeriesAlgebra
from zerolocus.elimination.kronecker.lifting import Lifting
from zerolocus.elimination.rational.gaussian import GaussianResidues, GaussianResolution
from zerolocus.elimination.rational.reconstruction import Reconstructor, from_the_top
from zerolocus.model.budget import Budget
from zerolocus.model.numbers import IMAGINARY_UNIT, Number, parts
from zerolocus.model.precision import cached_property


@dataclass(slots=True)
class _Adic:
    """An element of an `_AdicRing`. Its reduction is put off until the value is needed."""

    ring: _AdicRing
    poly: fmpz_poly
    reduced: bool = True


class _AdicRing(SeriesAlgebra[_Adic]):
    """Z[T] / (p^precision, Q). Scalars of F_p stand for their smallest representatives.

    FLINT's own ring modulo n is not used, because making one tests n for primality.
    """

    def __init__(self, base: Quotient, precision: int, modulus: fmpz_poly) -> None:
        super().__init__(base, precision)
        self._p = fmpz(base.field.characteristic)
        self.order = self._p**precision
        self.modulus = self.truncated(modulus)

    def truncated(self, poly: fmpz_poly) -> fmpz_poly:
        """The polynomial with its coefficients reduced modulo p^precision."""
        return fmpz_poly([c % self.order for c in poly.coeffs()])

    def _resized(self, precision: int) -> Self:
        return type(self)(self.base, precision, self.modulus)

    def embed(self, value: Poly) -> _Adic:
        return _Adic(self, _lifted(value))

    def initial(self, element: _Adic) -> Poly:
        return self.field.poly(element.ring.settled(element).poly.coeffs())

    def shifted(self, element: _Adic, by: int = 0) -> _Adic:
        poly, scale = element.ring.settled(element).poly, self._p ** abs(by)
        poly = poly * scale if by >= 0 else fmpz_poly([c // scale for c in poly.coeffs()])
        fits = element.ring.precision + by <= self.precision
        return _Adic(self, poly if fits else self.truncated(poly))

    def linear(self, offset: Scalar, weights: Sequence[Scalar], elements: Sequence[_Adic]) -> _Adic:
        p = int(self._p)
        return self.total([(int(c) + p // 2) % p - p // 2 for c in (offset, *weights)], elements)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Adic]
    ) -> _Adic:
        real, imaginary = zip(*map(parts, (offset, *coefficients)), strict=True)
        common = math.lcm(*(int(c.q) for c in (*real, *imaginary)))
        total = self.total([(c * common).p for c in real], elements)
        if any(imaginary):
            other = self.total([(c * common).p for c in imaginary], elements)
            total.poly += self.truncated(other.poly) * self.unit
        if common > 1:
            # A short multiple of the order makes the division exact, which spares a long product.
            weight = -pow(int(self.order % common), -1, common)
            carries = fmpz_poly([c % common * weight % common for c in total.poly.coeffs()])
            total.poly = (total.poly + carries * self.order) / common
        return total

    @cached_property
    def unit(self) -> fmpz:
        """The square root of -1 that the field takes for I."""
        if self.precision == 1:
            return fmpz(int(self.field.constant(IMAGINARY_UNIT)))
        root = _AdicRing(self.base, (self.precision + 1) // 2, fmpz_poly()).unit
        return root * (3 + root * root) * ((self.order + 1) // 2) % self.order

    def total(self, integers: Sequence[int | fmpz], elements: Sequence[_Adic]) -> _Adic:
        """The first integer plus the others times the elements, not yet reduced."""
        poly = fmpz_poly([integers[0]])
        for weight, element in zip(integers[1:], elements, strict=True):
            if weight:
                poly += element.poly if weight == 1 else element.poly * weight
        return _Adic(self, poly, reduced=False)

    def multiply(self, left: _Adic, right: _Adic) -> _Adic:
        return _Adic(self, self.settled(left).poly * self.settled(right).poly, reduced=False)

    def settled(self, element: _Adic) -> _Adic:
        if not element.reduced:
            poly, size = element.poly, self.base.degree
            if poly.degree() >= size:
                high = self.truncated(poly.right_shift(size))
                quotient = self.truncated((high * self._reciprocal).right_shift(size))
                poly = poly.truncate(size) - quotient.mul_low(self.modulus, size)
            element.poly, element.reduced = self.truncated(poly), True
        return element

    @cached_property
    def _reciprocal(self) -> fmpz_poly:
        """The quotient of T^(2 degree) by Q."""
        count, reverse = self.base.degree + 1, fmpz_poly(self.modulus.coeffs()[::-1])
        inverse, known = fmpz_poly([1]), 1
        for halvings in reversed(range((count - 1).bit_length())):
            length = -(-count >> halvings)
            error = self.truncated(reverse.mul_low(inverse, length).right_shift(known))
            inverse += self.truncated(-error.mul_low(inverse, length - known)).left_shift(known)
            known = length
        return fmpz_poly([inverse[k] for k in reversed(range(count))])


class _AdicLifting(Lifting[_Adic]):
    """A `Lifting` in powers of p. It changes the modulus at each step, so that T stays the form."""

    weight = 100.0
    stage = "lifting to the rationals"
    ring: _AdicRing

    def __init__(self, equations: Equations, fibre: Fibre, form: Sequence[int], budget: Budget):
        ring = _AdicRing(fibre.algebra, 1, _lifted(fibre.q))
        super().__init__(ring, equations, fibre, fibre.frame.origin, budget)
        self._form = form

    def _correct(
        self, short: SeriesAlgebra[_Adic], known: int, changes: Sequence[_Adic], drift: _Adic
    ) -> None:
        assert isinstance(short, _AdicRing)
        ring = self.ring
        # Carries leave the form's value a little off T even before the correction.
        excess = ring.total([0, -1, *self._form], [_Adic(ring, fmpz_poly([0, 1])), *self.point])
        drift = short.total([0, -1, *self._form], [short.shifted(excess, -known), *changes])

        def moved(poly: fmpz_poly, change: _Adic) -> fmpz_poly:
            slope = short.multiply(_Adic(short, short.truncated(poly.derivative())), drift)
            return poly + ring.shifted(short.total([0, 1, -1], [slope, change]), known).poly

        modulus = moved(ring.modulus, _Adic(short, fmpz_poly()))
        self.ring = centred = _AdicRing(ring.base, ring.precision, modulus)
        self.point = [
            _Adic(centred, centred.truncated(moved(ring.settled(x).poly, change)))
            for x, change in zip(self.point, changes, strict=True)
        ]


class Approximation:
    """A resolution modulo a power of p, from which the exact resolution can be guessed.

    A guess is right if the power is large enough. The caller has to check it.
    """

    def __init__(self, ring: _AdicRing, point: Sequence[_Adic], form: Sequence[int]) -> None:
        self._ring, self._point, self._form = ring, point, tuple(form)
        self.bits = ring.order.bit_length()

    def over_rationals(self) -> Resolution | None:
        """The guess over Q, or None if the power of p is visibly too small."""
        residues = Reconstructor(self._ring.order)
        if (cleared := self._cleared(residues)) is None:
            return None
        polys, factor, known = cleared
        q, *numerators = (residues.fractions(p, factor, known) for p in polys)
        return Resolution(self._form, q, tuple(numerators))

    def over_gaussians(self) -> GaussianResolution | None:
        """The guess over Q(I), or None if the power of p is visibly too small."""
        residues = GaussianResidues(self._ring.order, self._ring.unit)
        if (cleared := self._cleared(residues)) is None:
            return None
        polys, factor, _ = cleared
        q, *numerators = (residues.polynomial(factor * c for c in p) for p in polys)
        return GaussianResolution(self._form, q, tuple(numerators))

    def _cleared(self, residues: Reconstructor) -> tuple[list[list[fmpz]], fmpz, fmpz] | None:
        """The residues of q and the numerators times q's denominator, and two factors.

        The first factor makes the numerators integral too, and the second is q's denominator. The
        answer is None if either cannot be found yet.
        """
        ring = self._ring
        if (known := residues.multiplier(ring.modulus.coeffs()[::-1])) is None:
            return None
        q = ring.truncated(ring.modulus * known)
        slope = _Adic(ring, ring.truncated(q.derivative()))
        numerators = (ring.settled(ring.multiply(x, slope)).poly for x in self._point)
        polys = [p.coeffs() for p in (q, *numerators)]
        factor = residues.multiplier(from_the_top(polys), known)
        return None if factor is None else (polys, factor, known)


def approximations(
    equations: Equations, fibre: Fibre, form: Sequence[int], budget: Budget
) -> Iterator[Approximation]:
    """An endless series of approximations of a fibre, modulo ever higher powers of p.

    The fibre is that of a `Resolution` for this form. The leading minors of the equations' Jacobian
    matrix must not vanish on it.
    """
    lifting = _AdicLifting(equations, fibre, form, budget)
    while True:
        lifting.lift(lifting.ring.precision + 1, math.inf)
        yield Approximation(lifting.ring, lifting.point, form)


def _lifted(poly: Poly) -> fmpz_poly:
    """The integer polynomial with coefficients from 0 to p - 1 that has this image."""
    return fmpz_poly([int(c) for c in poly.coeffs()])
