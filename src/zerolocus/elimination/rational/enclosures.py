"""The complex points of a resolution over Q, as balls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flint import acb, fmpz_poly

from zerolocus.elimination.algebra.resolution import Resolution
from zerolocus.elimination.rational.aberth import PolynomialRoots, Root, ball_polynomial
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run


@dataclass(frozen=True)
class Enclosure:
    """A ball for each coordinate of one solution, with what is known exactly about it."""

    box: list[acb]
    is_real: bool
    multiplicity: int

    def conjugate(self) -> "Enclosure":
        return Enclosure([x.conjugate(exact=True) for x in self.box], False, self.multiplicity)


class _Factor:
    """A factor of the squarefree polynomial q, to test the roots of q against."""

    def __init__(self, factor: fmpz_poly, q: fmpz_poly) -> None:
        self._factor, self._cofactor = ball_polynomial(factor), ball_polynomial(q // factor)

    def has(self, ball: acb) -> bool | None:
        """Whether the root of q in this ball is one of the factor; None if it is too wide to
        tell.
        """
        if self._cofactor.degree() == 0:
            return True
        if not self._factor(ball).contains(0):
            return False
        return None if self._cofactor(ball).contains(0) else True


class Enclosures:
    """Encloses the points of a resolution over Q to any accuracy, one root of q at a time.

    `multiple` maps each multiplicity above 1 to the factor of q whose points have it. `near` is
    as for `PolynomialRoots`.
    """

    def __init__(
        self,
        resolution: Resolution,
        multiple: Mapping[int, fmpz_poly],
        run: Run,
        near: Sequence[acb] = (),
    ) -> None:
        q = resolution.q.numer()
        self.roots = PolynomialRoots(q, run, near)
        self._slope = ball_polynomial(q.derivative())
        self._numerators = [
            (ball_polynomial(w.numer()), q[q.degree()], w.denom()) for w in resolution.numerators
        ]
        self._zeros = [_Factor(q.gcd(w.numer()), q) for w in resolution.numerators]
        self._multiple = {m: _Factor(factor, q) for m, factor in multiple.items()}
        self._loss = 0

    def of(self, root: Root, bits: int) -> Enclosure:
        """The point at a root of q, with `bits` bits of relative accuracy in each part.

        A coordinate that is zero is exactly zero. A real or imaginary part that is zero, or is so
        to twice the accuracy, has a ball that holds zero.
        """
        extra = max(self._loss, 32)
        while True:
            ball = self.roots.sharpened(root, bits + extra)
            with working_precision(max(root.bits, bits + extra)):
                zeros = [factor.has(ball) for factor in self._zeros]
                kinds = {m: factor.has(ball) for m, factor in self._multiple.items()}
                slope = self._slope(ball)
                box = [
                    acb(0) if is_zero else w(ball) * lead / (slope * denominator)
                    for (w, lead, denominator), is_zero in zip(self._numerators, zeros, strict=True)
                ]
            shows_reality = root.is_real or not all(x.imag.contains(0) for x in box)
            decided = None not in zeros and None not in kinds.values() and shows_reality
            if decided and all(_is_accurate(x, bits) for x in box):
                self._loss = extra // 2
                multiplicity = next((m for m, has in kinds.items() if has), 1)
                return Enclosure(box, root.is_real, multiplicity)
            extra *= 2


def _is_accurate(x: acb, bits: int) -> bool:
    return x.is_finite() and all(
        part.rel_accuracy_bits() >= bits
        or (part.contains(0) and x.rel_accuracy_bits() >= 2 * bits)
        or part.is_zero()
        for part in (x.real, x.imag)
    )
