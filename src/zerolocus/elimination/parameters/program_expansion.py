"""A traced program written out as polynomials in the parameters, by running it on their ratios.

With many parameters this is far quicker than interpolation, unless the steps swell. In
characteristic p it is the only route, since interpolation would need points outside F_p.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

from flint import fmpq, fmpz_mod_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx

from zerolocus.elimination.parameters.ratios import Ratio, RatioRing
from zerolocus.elimination.parameters.tracing import Term, TracedProgram
from zerolocus.model.budget import Budget
from zerolocus.model.builder import UNIT


class ProgramExpansion(NamedTuple):
    """Polynomials in the parameters and last in T, over Z."""

    polynomials: list[fmpz_mpoly]
    """The program's outputs, times the common denominator of their coefficients."""
    divisors: list[fmpz_mpoly]
    """The numerators of all that the program divides by."""


def expanded_program(
    program: TracedProgram, count: int, outputs: int, prime: int, budget: Budget
) -> ProgramExpansion:
    """The first few outputs of a program in `count` parameters; the prime may be 0."""
    ring = RatioRing(count + 1, budget, prime)
    values = {UNIT: ring.whole(ring.one)} | dict(enumerate(map(ring.whole, ring.symbols[:count])))
    divisors = []

    def total(terms: Sequence[Term]) -> Ratio:
        products = (
            (int(c) if prime else c, ring.multiply(values[j], values[k])) for c, j, k in terms
        )
        scaled = (Ratio(top * c, bottom) for c, (top, bottom) in products)
        return reduce(ring.add, scaled, ring.whole(ring.zero))

    for node, step in program.steps.items():
        if isinstance(step, int):
            divisors.append(values[step].top)
        values[node] = (
            ring.divide(values[UNIT], values[step]) if isinstance(step, int) else total(step)
        )
    rows = [list(map(total, row)) for row in program.outputs[:outputs]]
    common = ring.one
    for row in rows:
        for _, bottom in row:
            common = ring.times(common, bottom / ring.gcd(common, bottom))
    t = ring.symbols[count]
    polynomials = [
        sum(
            (ring.times(top, common / bottom) * t**k for k, (top, bottom) in enumerate(row)),
            ring.zero,
        )
        for row in rows
    ]
    return ProgramExpansion(
        _integral(polynomials, prime), [_integral([d], prime)[0] for d in divisors]
    )


def factors_modulo(polynomial: fmpz_mpoly, prime: int) -> list[fmpz_mpoly]:
    """The irreducible factors of the image modulo a prime."""
    context = fmpz_mod_mpoly_ctx.get(("p", polynomial.context().nvars()), modulus=prime)
    image = context.from_dict({exponent: c % prime for exponent, c in polynomial.terms()})
    return [_integral([factor], prime)[0] for factor, _ in image.factor()[1]]


def _integral(polynomials: Sequence[Any], prime: int) -> list[fmpz_mpoly]:
    """One multiple of them all over Z: primitive, or with the residues of least absolute value."""
    if prime:
        terms = [
            {e: int(c) - prime * (2 * int(c) > prime) for e, c in p.terms()} for p in polynomials
        ]
    else:
        coefficients = [c for p in polynomials for c in p.coeffs()]
        top = math.gcd(*(int(c.p) for c in coefficients))
        scale = fmpq(math.lcm(*(int(c.q) for c in coefficients)), top)
        terms = [{e: int(c * scale) for e, c in p.terms()} for p in polynomials]
    context = fmpz_mpoly_ctx.get(("p", polynomials[0].context().nvars()), "lex")
    return [context.from_dict(own) for own in terms]
