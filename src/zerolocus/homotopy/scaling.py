"""Scaling of equations and variables by powers of two, which loses nothing."""

import math
from collections.abc import Sequence

from zerolocus.model.numbers import Gaussian, Number, power_of_two
from zerolocus.model.polynomial import Polynomial

# Coefficients within this many bits of each other do the tracker no harm.
_HARMLESS_SPREAD = 8
# Above this degree, least squares in doubles would round the exponents themselves.
_LARGEST_DEGREE = 2**40


def log_size(number: Number) -> float:
    """Roughly log2 of the modulus of a nonzero number, of any size."""
    if isinstance(number, Gaussian):
        return max(log_size(part) for part in (number.re, number.im) if part)
    return math.log2(abs(int(number.p))) - math.log2(int(number.q))


def variable_shifts(polynomials: Sequence[Polynomial]) -> list[int]:
    """Exponents s for x = 2^s y that bring each equation's coefficients closest together.

    Least squares on their logarithms, after Morgan's "Solving Polynomial Systems Using
    Continuation for Engineering and Scientific Problems".
    """
    n = polynomials[0].variable_count
    sizes = [[log_size(c) for c in p.terms.values()] for p in polynomials]
    spread = max(max(row) - min(row) for row in sizes)
    if spread <= _HARMLESS_SPREAD or max(p.degree for p in polynomials) > _LARGEST_DEGREE:
        return [0] * n
    import numpy as np

    supports = [np.array(p.support, dtype=float) for p in polynomials]
    exponents = np.concatenate([support - support.mean(axis=0) for support in supports])
    logarithms = np.concatenate([np.array(row) - np.mean(row) for row in sizes])
    shifts = np.round(np.linalg.lstsq(exponents, -logarithms, rcond=1e-10)[0])
    gain = np.linalg.norm(logarithms) - np.linalg.norm(logarithms + exponents @ shifts)
    return [int(s) for s in np.ravel(shifts)] if gain > 0 else [0] * n


def equation_shift(polynomial: Polynomial, shifts: Sequence[int]) -> int:
    """The exponent that makes the largest coefficient about 1, once the variables are scaled."""
    if not any(shifts):
        return -round(max(map(log_size, polynomial.terms.values())))
    return -round(max(log_size(c) + _dot(e, shifts) for e, c in polynomial.terms.items()))


def rescaled(polynomial: Polynomial, shifts: Sequence[int], own_shift: int) -> Polynomial:
    """2^own_shift times the polynomial at x = 2^shifts y."""
    if not any(shifts):
        return polynomial.scaled(power_of_two(own_shift))
    terms = {e: c * power_of_two(own_shift + _dot(e, shifts)) for e, c in polynomial.terms.items()}
    return Polynomial(polynomial.variable_count, terms)


def _dot(exponent: Sequence[int], shifts: Sequence[int]) -> int:
    return sum(map(int.__mul__, exponent, shifts))
