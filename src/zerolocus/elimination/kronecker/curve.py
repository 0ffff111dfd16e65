"""Curves in Kronecker's form: Q(t, T) = 0 and x_j = W_j(t, T) / (dQ/dT).

Giusti, Lecerf and Salvy, "A Groebner free alternative for polynomial system solving", section 4.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from zerolocus.elimination.algebra.equations import Equations
from zerolocus.elimination.algebra.fibre import Fibre, Vector
from zerolocus.elimination.algebra.fields import Field, Poly, Scalar
from zerolocus.elimination.algebra.quotient import Quotient
from zerolocus.elimination.algebra.series import Packed, PackedRing, SeriesAlgebra
from zerolocus.elimination.kronecker.lifting import Lifting
from zerolocus.model.budget import Budget

Bivariate = Sequence[Poly]
"""The coefficients of 1, T, T^2, ..., each a polynomial in t."""


@dataclass(frozen=True)
class Curve:
    """A curve in Kronecker's form, as `lift_curve` finds it."""

    field: Field
    q: Bivariate
    """Monic in T, and of the curve's degree in t and T together."""
    numerators: Sequence[Bivariate]

    @property
    def degree(self) -> int:
        return len(self.q) - 1

    def at(self, t: Scalar) -> tuple[Quotient, list[Poly]]:
        """The algebra and coordinates of the points over t; UnluckyError if two of them meet."""
        algebra = Quotient(self.field, self.specialised(self.q, t))
        inverse = algebra.inverse(algebra.q.derivative())
        return algebra, [algebra.multiply(self.specialised(w, t), inverse) for w in self.numerators]

    def specialised(self, polynomial: Bivariate, t: Scalar) -> Poly:
        """The polynomial in T that a bivariate one becomes at this value of t."""
        return self.field.poly([column(t) for column in polynomial])


def lift_curve(equations: Equations, fibre: Fibre, direction: Vector, budget: Budget) -> Curve:
    """The curve that the fibre sweeps out as its slice moves by t * direction.

    The direction is a combination of the frame's first `fibre.dimension` directions. There are
    as many equations as the slice has dimensions, and they are regular on the fibre.
    """
    lifting = _Centred(PackedRing(fibre.algebra, 1), equations, fibre, direction, budget)
    lifting.lift(fibre.degree + 1)
    ring = lifting.ring
    assert isinstance(ring, PackedRing)
    slope = ring.pack(partial_derivative(ring.modulus))
    numerators = [ring.columns(ring.multiply(x, slope)) for x in lifting.point]
    return Curve(fibre.field, ring.modulus, numerators)


def partial_derivative(polynomial: Bivariate) -> list[Poly]:
    """The derivative in T."""
    return [column * k for k, column in enumerate(polynomial) if k]


class _Centred(Lifting[Packed]):
    """A lifting that changes the modulus at each step, so that T stays a linear form."""

    weight = 60.0

    def _correct(
        self, short: SeriesAlgebra[Packed], known: int, changes: Sequence[Packed], drift: Packed
    ) -> None:
        ring = self.ring
        assert isinstance(ring, PackedRing) and isinstance(short, PackedRing)
        field, size = ring.field, ring.base.degree

        def moved(columns: Bivariate, change: Packed) -> list[Poly]:
            # To first order, substituting T + t^known * drift adds a multiple of the derivative.
            slope = short.multiply(short.pack(partial_derivative(columns)), drift)
            total = short.linear(field.zero, [field.one, -field.one], [slope, change])
            pairs = zip(columns[:size], short.columns(total), strict=True)
            return [(a + b.left_shift(known)).truncate(ring.precision) for a, b in pairs]

        modulus = [*moved(ring.modulus, short.pack([])), ring.modulus[size]]
        self.ring = centred = PackedRing(ring.base, ring.precision, modulus)
        pairs = zip(self.point, changes, strict=True)
        self.point = [centred.pack(moved(ring.columns(x), change)) for x, change in pairs]
