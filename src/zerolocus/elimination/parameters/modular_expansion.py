"""A traced program in characteristic p, written out as polynomials in the parameters.

Interpolation would need points outside F_p. Here the program is run on rational functions.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

from flint import fmpz_mod_mpoly_ctx, fmpz_mpoly, fmpz_mpoly_ctx

from zerolocus.elimination.parameters.ratios import Ratio, RatioRing
from zerolocus.elimination.parameters.tracing import Term, TracedProgram
from zerolocus.model.budget import Budget
from zerolocus.model.builder import UNIT


class ModularExpansion(NamedTuple):
    """Polynomials in the parameters and last in T, with integers that stand for residues."""

    polynomials: list[fmpz_mpoly]
    """The program's outputs, times the common denominator of their coefficients."""
    divisors: list[fmpz_mpoly]
    """The numerators of all that the program divides by."""


def expanded_modulo(
    program: TracedProgram, count: int, outputs: int, prime: int, budget: Budget
) -> ModularExpansion:
    """The first few outputs of a program in `count` parameters."""
    ring = RatioRing(count + 1, budget, prime)
    values = {UNIT: ring.whole(ring.one)} | dict(enumerate(map(ring.whole, ring.symbols[:count])))
    divisors = []

    def total(terms: Sequence[Term]) -> Ratio:
        products = ((int(c), ring.multiply(values[j], values[k])) for c, j, k in terms)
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
    return ModularExpansion(list(map(_lifted, polynomials)), list(map(_lifted, divisors)))


def factors_modulo(polynomial: fmpz_mpoly, prime: int) -> list[fmpz_mpoly]:
    """The irreducible factors of the image modulo a prime."""
    context = fmpz_mod_mpoly_ctx.get(("p", polynomial.context().nvars()), modulus=prime)
    image = context.from_dict({exponent: c % prime for exponent, c in polynomial.terms()})
    return [_lifted(factor) for factor, _ in image.factor()[1]]


def _lifted(polynomial: Any) -> fmpz_mpoly:
    """With the coefficients of least absolute value."""
    size, prime = polynomial.context().nvars(), int(polynomial.context().modulus())
    terms = {e: int(c) - prime * (2 * int(c) > prime) for e, c in polynomial.terms()}
    return fmpz_mpoly_ctx.get(("p", size), "lex").from_dict(terms)
