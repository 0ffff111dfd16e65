"""Dividing the roots of unity out of a polynomial in one variable, while it stays sparse."""

import math

from zerolocus.lacunary import laurent
from zerolocus.lacunary.cosets import TorsionClass
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.field_gcd import exact_quotient, field_gcd
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.torsion import torsion_cosets
from zerolocus.model.run import Run

MAX_QUOTIENT_TERMS = 1_000
"""A cyclotomic factor stays when the quotient would be longer than this and than the dividend."""

# Up to this degree, a polynomial of many terms is divided by FLINT's dense arithmetic.
_DENSE_DEGREE = 300_000


def without_torsion(
    polynomial: Laurent, field: NumberField, run: Run, cosets: list[TorsionClass] | None = None
) -> Laurent:
    """The polynomial with its cyclotomic factors removed; `cosets` holds their roots, if known."""
    most_terms = max(MAX_QUOTIENT_TERMS, len(polynomial))
    while len(polynomial) > 1:
        if cosets is None:
            cosets = torsion_cosets([polynomial], field, run)[0]
        if cosets and len(polynomial) > 100 and laurent.degree(polynomial) <= _DENSE_DEGREE:
            rest = _densely(polynomial, cosets, field, run)
            return rest if len(rest) <= most_terms else polynomial
        largest_first = sorted(
            cosets, key=lambda c: -c.exponent * laurent.degree(c.root_polynomial)
        )
        quotients = (
            laurent.quotient(polynomial, coset.polynomial, field, most_terms)
            for coset in largest_first
        )
        shorter = next(filter(None, quotients), None)
        if shorter is None:
            break
        polynomial, cosets = laurent.normalized(shorter, field), None
    return polynomial


def _densely(
    polynomial: Laurent, cosets: list[TorsionClass], field: NumberField, run: Run
) -> Laurent:
    for coset in cosets:
        factor = coset.polynomial
        while len(factor := field_gcd([polynomial, factor], field, run)) > 1:
            polynomial = exact_quotient(polynomial, factor, field) or {}
    return laurent.normalized(polynomial, field)


def deflated(polynomials: list[Laurent]) -> tuple[list[Laurent], int]:
    """The polynomials in x^step, for the largest step that they allow; none has a factor x."""
    step = math.gcd(*(e for polynomial in polynomials for (e,) in polynomial)) or 1
    return [{(e // step,): c for (e,), c in p.items()} for p in polynomials], step
