"""Between varieties and their expanded Chow forms, in the unknowns u{i}_{j}."""

import math
from collections.abc import Sequence
from typing import Any

from flint import fmpq

from zerolocus.elimination.algebra.fields import ATTEMPTS
from zerolocus.elimination.chow.standard_monomials import Form, expanded
from zerolocus.elimination.varieties.ground import with_prime
from zerolocus.elimination.varieties.hypersurface import context_of
from zerolocus.elimination.varieties.variety import Variety, varieties_of
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.numbers import Number, count_text
from zerolocus.model.polynomial import Exponent, Polynomial
from zerolocus.model.run import Run
from zerolocus.model.system import System

# Terms of an expanded form, whose text then takes about 100 MB.
MAX_TERMS = 1_000_000
# The estimate is exact for points, and several times too high in positive dimension.
MAX_TERMS_FOR_POINTS = 100_000
# Bits of a projection's random slopes. One that is not generic costs only another draw.
_PROJECTION_BITS = 12


def unknowns(dimension: int, size: int) -> tuple[str, ...]:
    """The names of the hyperplanes' coefficients, for a variety in `size` variables."""
    return tuple(f"u{i}_{j}" for i in range(dimension + 1) for j in range(size + 1))


def term_bound(parts: Sequence[Variety], run: Run) -> int:
    """An upper bound on the terms of the union's form, from its degree in each hyperplane."""
    if not parts:
        return 1
    rows, degree = parts[0].dimension + 1, sum(part.degree for part in parts)
    size = len(parts[0].system.variables)
    if math.comb(degree + size, size) ** rows > MAX_TERMS_FOR_POINTS:
        size = len(set().union(*(_used_coordinates(part, run) for part in parts)))
    in_brackets = math.comb(math.perm(size + 1, rows) + degree - 1, degree)
    return min(int(math.comb(degree + size, size) ** rows), in_brackets)


def _used_coordinates(variety: Variety, run: Run) -> set[int]:
    def modulo(prime: int, run: Run) -> set[int]:
        fibre = variety.generic_fibre(prime, run)
        return {k for k, x in enumerate(fibre.coordinates) if not x.is_zero()}

    return with_prime(variety.system, modulo, run)


def check_size(parts: Sequence[Variety], run: Run) -> None:
    """Refuse to expand the form of the parts' union if it may have too many terms."""
    terms = term_bound(parts, run)
    limit = MAX_TERMS if parts and parts[0].dimension else MAX_TERMS_FOR_POINTS
    if terms > limit:
        degree = sum(part.degree for part in parts)
        raise RefusalError(
            f"the Chow form of dimension {parts[0].dimension} and degree {degree} has up to "
            f"{count_text(terms)} terms; the limit is {limit}. It can still be evaluated at "
            "given hyperplanes"
        )


def chow_polynomial(parts: Sequence[Variety], context: Any, run: Run) -> Form:
    """The Chow form of distinct parts of one dimension: primitive over Q, monic over F_p."""
    check_size(parts, run)
    total = context.constant(1)
    for piece in (piece for part in parts for piece in part.pieces(run)):
        if piece.chow_form is None:
            form = expanded(piece, context, run)
            form /= form.leading_coefficient()
            if not piece.system.characteristic:
                form *= math.lcm(*{int(c.q) for c in form.coeffs()})
            piece.chow_form = form
        total *= piece.chow_form
    return total


def variety_of_form(
    form: Form, variables: Sequence[str], characteristic: int, shape: tuple[int, int], run: Run
) -> Variety:
    """The variety of this dimension and degree that has the Chow form.

    Hyperplanes through a point x with fixed slopes make the form an equation in x, that of a cone
    over the variety (Elliott and Schost, section 4.2). In characteristic p the slopes are
    polynomials in z, so that a small field has enough of them.
    """
    size, rng = len(variables), run.random("projections")
    context = context_of([f"x{k}" for k in range(size + 1)], characteristic)
    *point, z = context.gens()
    digits = -(-_PROJECTION_BITS // (characteristic.bit_length() - 1)) if characteristic else 1
    cones: list[Polynomial] = []
    for drawn in range(size + ATTEMPTS):
        rows = []
        for _ in range(shape[0] + 1):
            slopes = [
                sum(rng.getrandbits(_PROJECTION_BITS) * z**k for k in range(digits)) for _ in point
            ]
            rows += [-sum((c * x for c, x in zip(slopes, point, strict=True)), z * 0), *slopes]
        by_power: dict[int, dict[Exponent, Number]] = {}
        for (*exponent, power), c in form.compose(*rows, ctx=context).terms():
            by_power.setdefault(power, {})[tuple(map(int, exponent))] = fmpq(c)
        cones += [Polynomial(size, terms) for terms in by_power.values()]
        if drawn >= size - shape[0]:
            system = System.from_polynomials(variables, cones, characteristic=characteristic)
            parts = varieties_of(system, run)
            if [(part.dimension, part.degree) for part in parts] == [shape]:
                return parts[0]
    raise InputError(f"this is not a Chow form of dimension {shape[0]} and degree {shape[1]}")
