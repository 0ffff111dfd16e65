"""The lattices and directions that the exponents of polynomials span."""

import math
from collections.abc import Iterable, Sequence
from itertools import combinations

from zerolocus.lacunary import laurent
from zerolocus.lacunary.laurent import Laurent
from zerolocus.model.polynomial import Exponent
from zerolocus.toric import lattice
from zerolocus.toric.lattice import Vectors
from zerolocus.toric.polytopes import subtract


def primitive(vector: Sequence[int]) -> Exponent:
    """The shortest multiple of a nonzero vector whose first nonzero entry is positive."""
    scale = math.gcd(*vector) * (1 if next(filter(None, vector)) > 0 else -1)
    return tuple(x // scale for x in vector)


def spanning_vectors(polynomials: Iterable[Laurent]) -> list[Exponent]:
    return [vector for polynomial in polynomials for vector in laurent.differences(polynomial)]


def support_rank(polynomials: Iterable[Laurent]) -> int:
    """How many monomials the polynomials depend on, up to factors that are monomials."""
    return lattice.rank(spanning_vectors(polynomials))


def all_differences(polynomial: Laurent) -> set[Exponent]:
    return {subtract(high, low) for low, high in combinations(sorted(polynomial), 2)}


def all_directions(polynomial: Laurent) -> set[Exponent]:
    return set(map(primitive, all_differences(polynomial)))


def line_of(polynomial: Laurent) -> Exponent | None:
    """The direction of the exponents, if they lie on a line."""
    first, *others = map(primitive, laurent.differences(polynomial))
    return first if all(other == first for other in others) else None


def along(polynomial: Laurent, direction: Exponent) -> Laurent:
    """A polynomial with exponents on a line, in the one variable x^direction."""
    k = next(k for k, x in enumerate(direction) if x)
    lowest = min(polynomial)[k]
    return {((e[k] - lowest) // direction[k],): c for e, c in polynomial.items()}


def across(polynomial: Laurent, direction: Sequence[int]) -> Laurent:
    """The inverse of `along`, up to a monomial factor."""
    return {tuple(e * x for x in direction): c for (e,), c in polynomial.items()}


def divided(vector: Sequence[int], hermite: Vectors) -> tuple[list[int], Exponent]:
    """A vector's coordinates along a Hermite basis, and its one remainder modulo that lattice."""
    quotients, rest = [], tuple(vector)
    for row in hermite:
        k = next(k for k, x in enumerate(row) if x)
        quotients.append(multiple := rest[k] // row[k])
        if multiple:
            rest = tuple(x - multiple * y for x, y in zip(rest, row, strict=True))
    return quotients, rest


def is_member(vector: Sequence[int], hermite: Vectors) -> bool:
    return not any(divided(vector, hermite)[1])


def classes(polynomial: Laurent, hermite: Vectors) -> dict[Exponent, Laurent]:
    """The polynomial as a sum of x^remainder times polynomials in the monomials of a lattice."""
    parts: dict[Exponent, Laurent] = {}
    for exponent, c in polynomial.items():
        quotients, rest = divided(exponent, hermite)
        parts.setdefault(rest, {})[tuple(quotients)] = c
    return parts
