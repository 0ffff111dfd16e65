"""The complex number that the generator of an `algebraic:` header stands for."""

from collections.abc import Callable
from typing import Any

from flint import acb, arb, fmpq, fmpq_mpoly_ctx, fmpq_poly

from zerolocus.model.errors import RefusalError
from zerolocus.model.precision import working_precision
from zerolocus.rewriting.constant_functions import rotation
from zerolocus.rewriting.constants import (
    IMAGINARY,
    PI,
    ClosedForm,
    Irrational,
    complex_roots,
    real_roots,
)
from zerolocus.rewriting.number_field import MAX_FIELD_DEGREE


def chosen_root(minimal: fmpq_poly) -> ClosedForm:
    """The root that the generator of an `algebraic:` header stands for.

    It is the largest real root, or else the root above the axis that has the largest real part:
    sqrt(2) for w^2 - 2, and exp(2 pi I / n) for a cyclotomic polynomial.
    """
    if minimal.degree() == 1:
        return ClosedForm.of(-minimal[0] / minimal[1])
    if order := minimal.numer().is_cyclotomic():
        return rotation(PI.scaled(fmpq(2, order)))

    def value() -> acb:
        roots = [z for z in complex_roots(minimal) if not z.imag < 0]
        real = [z for z in roots if z.imag.is_zero()]
        rightmost = max(real or roots, key=lambda z: z.real.mid())
        level = [z for z in real or roots if z.real.overlaps(rightmost.real)]
        return max(level, key=lambda z: z.imag.mid())

    with working_precision(128):
        if value().imag.is_zero():
            return _real_zero(minimal, lambda: value().real)
    if minimal.degree() ** 2 > 4 * MAX_FIELD_DEGREE:
        raise RefusalError("an 'algebraic:' header without a real root may have degree 16 at most")
    x, y = fmpq_mpoly_ctx.get(("x", "y"), "lex").gens()

    def resultant(other: Any) -> fmpq_poly:
        own, moved = (
            sum((c * v**k for k, c in enumerate(minimal.coeffs())), 0 * y) for v in (y, other)
        )
        terms = own.resultant(moved, "y").to_dict()
        return fmpq_poly([terms.get((k, 0), 0) for k in range(minimal.degree() ** 2 + 1)])

    # With the conjugate root y, the root is 2 re - y, and also y + 2 I im.
    differences = resultant(y + 2 * x).right_shift(minimal.degree())
    turned = fmpq_poly([c * (-1) ** (k // 2) for k, c in enumerate(differences.coeffs())])
    re = _real_zero(resultant(2 * x - y), lambda: value().real)
    return re + IMAGINARY * _real_zero(turned, lambda: value().imag)


def _real_zero(polynomial: fmpq_poly, ball: Callable[[], arb]) -> ClosedForm:
    """The real zero of the polynomial that `ball` encloses at any working precision."""
    factors, bits = [factor for factor, _ in polynomial.factor()[1]], 128
    while True:
        with working_precision(bits):
            target, found = ball(), []
            for factor in factors:
                zeros = enumerate(real_roots(factor))
                found += [(factor, k) for k, zero in zeros if zero.overlaps(target)]
        if len(found) == 1:
            [(factor, place)] = found
            if factor.degree() == 1:
                return ClosedForm.of(-factor[0] / factor[1])
            return ClosedForm.of(
                Irrational("zero", tuple(map(ClosedForm.of, factor.coeffs())), place)
            )
        bits *= 2
