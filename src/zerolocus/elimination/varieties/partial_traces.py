"""Sums over the blocks of a partition of algebraic points, from that partition modulo one prime.

Let c be a function on the roots of q modulo p that is constant just on the blocks, and m any lift
of its minimal polynomial. Newton's iteration lifts c to a root of m modulo any power of p, and that
root has the same blocks. For a function f, write N(Z) / m(Z) for the sum of f / (Z - c) over the
points. Then N(c) / m'(c) is the sum of f over a point's own block, and has rational coefficients.
"""

from __future__ import annotations

from typing import Any

from flint import fmpq_poly, fmpz, fmpz_mod_poly_ctx

from zerolocus.elimination.algebra.fields import Field, Poly, UnluckyError
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.algebra.resolution import reduced
from zerolocus.elimination.rational.reconstruction import rational_polynomials
from zerolocus.model.run import Run

# The sums have about the digits of the data. So many times more show that the prime was unlucky.
_PATIENCE = 64
_LARGEST_SHIFT = 99


def block_labels(
    q: fmpq_poly, constant: Poly, count: int, other: Field, run: Run
) -> tuple[fmpq_poly, fmpq_poly]:
    """A function with one value for each of the `count` blocks: times q', and its polynomial.

    It is the sum over the block of the first (T + r)^k that tells the blocks apart. The power 1
    does not if two components have the same points at infinity. `constant` is c, modulo a prime,
    and the answer is checked in the `other` prime field.
    """
    prime = int(constant.modulus())
    algebra = Quotient(Field(prime), reduced(q, Field(prime)))
    minimal = algebra.minimal_polynomial(constant)
    if minimal.degree() != count:
        raise UnluckyError
    inverse = algebra.inverse(minimal.derivative().compose_mod(constant, algebra.q))
    root, modulus, shift = constant, fmpz(prime), run.random("shift").randint(1, _LARGEST_SHIFT)
    ring, function = _PadicQuotient(q, modulus), q.derivative()
    for _ in range(q.degree() // count):
        function = function * fmpq_poly([shift, 1]) % q
        if ring.block_sums(function, minimal, root, inverse)[1].is_squarefree():
            break
    else:
        raise UnluckyError
    height = sum(x.numer().height_bits() + x.denom().bit_length() for x in (q, function))
    while modulus.bit_length() < _PATIENCE * (height + 100):
        run.progress("separating conjugate components", modulus.bit_length())
        modulus *= modulus
        ring = _PadicQuotient(q, modulus)
        m, root, inverse = (ring.image(x) for x in (minimal, root, inverse))
        root -= ring.times(ring.at(m, root), inverse)
        inverse = ring.times(inverse, 2 - ring.times(inverse, ring.at(m.derivative(), root)))
        numerator, polynomial = (
            rational_polynomials([[fmpz(int(c)) for c in x.coeffs()]], modulus)
            for x in ring.block_sums(function, m, root, inverse)
        )
        if numerator and polynomial and _is_root(numerator[0], polynomial[0], q, other):
            return numerator[0], polynomial[0]
    raise UnluckyError


def _is_root(numerator: fmpq_poly, minimal: fmpq_poly, q: fmpq_poly, field: Field) -> bool:
    try:
        weight, polynomial, modulus = (reduced(x, field) for x in (numerator, minimal, q))
    except ZeroDivisionError:
        raise UnluckyError from None
    [value] = Quotient(field, modulus).ratios([weight], modulus.derivative())
    return bool(polynomial.compose_mod(value, modulus).is_zero())


class _PadicQuotient:
    """Polynomials modulo q and a power of a prime."""

    def __init__(self, q: fmpq_poly, modulus: fmpz) -> None:
        self._modulus = int(modulus)
        self._context: Any = fmpz_mod_poly_ctx(modulus)
        self.q = self.image(q)

    def image(self, polynomial: Any) -> Poly:
        if isinstance(polynomial, fmpq_poly):
            return self.image(polynomial.numer()) * pow(int(polynomial.denom()), -1, self._modulus)
        return self._context([int(c) for c in polynomial.coeffs()])

    def times(self, left: Poly, right: Poly) -> Poly:
        return left * right % self.q

    def at(self, polynomial: Poly, element: Poly) -> Poly:
        value = self._context([])
        for c in reversed(polynomial.coeffs()):
            value = self.times(value, element) + c
        return value

    def block_sums(self, weight: fmpq_poly, m: Poly, c: Poly, inverse: Poly) -> tuple[Poly, Poly]:
        """The sums of weight / q', times q', and their polynomial. `inverse` is 1 / m'(c)."""
        m, c, inverse, count = self.image(m), self.image(c), self.image(inverse), m.degree()
        series = self.power_sums(self.image(weight), c, count)
        numerator = series.mul_low(m.reverse(), count).reverse(count - 1)
        sums = self.times(self.at(numerator, c), inverse)
        return self.times(sums, self.q.derivative()), self.polynomial_of(sums, count)

    def power_sums(self, weight: Poly, element: Poly, count: int) -> Poly:
        """The series of the sums of weight * element^k / q' over the roots, for k < count."""
        sums = []
        for _ in range(count):
            sums.append(weight[self.q.degree() - 1])
            weight = self.times(weight, element)
        return self._context(sums)

    def polynomial_of(self, element: Poly, count: int) -> Poly:
        """That of an element which takes so many values equally often, by Newton's identities."""
        sums, found = self.power_sums(self.q.derivative(), element, count + 1), [1]
        for k in range(1, count + 1):
            total = sum(int(sums[k - j]) * c for j, c in enumerate(found))
            scale = pow(k * self.q.degree() // count, -1, self._modulus)
            found.append(-total * scale % self._modulus)
        return self._context(found[::-1])
