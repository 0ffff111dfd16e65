"""A piece in radicals, if each level of its tower is linear or quadratic in a power of its root."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

from flint import fmpq, fmpz

from zerolocus.elimination.branches.pieces import PrimePiece
from zerolocus.elimination.branches.tower import Level, Tower
from zerolocus.elimination.parameters.ratios import Multivariate, Ratio, RatioRing, symbols_of

# Powers of primes below 2^16 are taken out of a radicand; finding larger ones means factoring.
_SMOOTH_BITS = 16


@dataclass(frozen=True)
class RadicalForm:
    """Each choice of the roots gives one solution. The ring has the problem's symbols and more."""

    ring: RatioRing
    tower: Tower
    """The ground field with the roots."""
    roots: list[tuple[int, int, Ratio]]
    """A new symbol, the index of its root, and the radicand, which may hold the earlier ones."""
    generators: dict[int, Ratio]
    """The piece's generators in terms of the roots."""
    values: dict[int, Ratio]
    """Those of the other unknowns that have no root in their denominator, likewise."""


def has_radicals(piece: PrimePiece) -> bool:
    """Whether the piece has levels, and each is linear or quadratic in a power of its root."""
    return bool(piece.levels) and all(len(row) <= 3 for _, row in _shapes(piece))


def radical_form(piece: PrimePiece) -> RadicalForm:
    """The radicals of a piece that has them."""
    solver = _RadicalSolver(piece)
    ring, generators = solver.ring, dict[int, Ratio]()
    for (generator, _), (index, row) in zip(piece.levels, _shapes(piece), strict=True):
        coefficients = [ring.substituted(solver.embedded(c), generators) for c in row]
        generators[generator] = solver.tower_value(index, coefficients)
    values = {}
    for unknown, value in piece.values.items():
        if not symbols_of(value.bottom) & generators.keys():
            explicit = ring.composed(Ratio(*map(solver.embedded, value)), generators)
            values[unknown] = solver.tower.simplest(explicit)
    return RadicalForm(ring, solver.tower, solver.roots, generators, values)


def _shapes(piece: PrimePiece) -> Iterator[tuple[int, list[Multivariate]]]:
    """For each level, the largest k for which it is a polynomial in x^k, and its coefficients."""
    for generator, modulus in piece.levels:
        coefficients = piece.problem.ring.coefficients(modulus, generator)
        index = math.gcd(*(k for k, c in enumerate(coefficients) if c))
        yield index, coefficients[::index]


class _RadicalSolver:
    """Adjoins one root after another, in a ring with two new symbols for each level."""

    def __init__(self, piece: PrimePiece) -> None:
        small = piece.problem.ring
        self.ring = RatioRing(small.size + 2 * len(piece.levels), small.budget)
        ground = (Level(k, self.embedded(p)) for k, p in piece.problem.ground.levels)
        self.tower = Tower(self.ring, tuple(ground))
        self.roots: list[tuple[int, int, Ratio]] = []
        self._first = small.size

    def embedded(self, polynomial: Multivariate) -> Multivariate:
        return polynomial.project_to_context(self.ring.context)

    def tower_value(self, index: int, coefficients: list[Ratio]) -> Ratio:
        """The x for which x^index is a root of this linear or quadratic polynomial."""
        ring, one = self.ring, fmpq(1)
        if len(coefficients) == 2:
            power = ring.divide(ring.combine(0 * one, [-one], coefficients[:1]), coefficients[1])
        else:
            c, b, a = coefficients
            products = [ring.multiply(b, b), ring.multiply(a, c)]
            root = self._root(ring.combine(0 * one, [one, -4 * one], products), 2)
            power = ring.divide(ring.combine(0 * one, [-one / 2, one / 2], [b, root]), a)
        return self.tower.simplest(power if index == 1 else self._root(power, index))

    def _root(self, value: Ratio, index: int) -> Ratio:
        """A new root of the value, with all perfect powers taken out of its radicand."""
        ring, outside, inside = self.ring, [], []
        value = self.tower.simplest(value)
        for part in value:
            factors = ring.factored(part)
            outside.append(math.prod((f ** (k // index) for f, k in factors), start=ring.one))
            inside.append(math.prod((f ** (k % index) for f, k in factors), start=ring.one))
        leads = [
            part.leading_coefficient()
            / (o.leading_coefficient() ** index * i.leading_coefficient())
            for part, o, i in zip(value, outside, inside, strict=True)
        ]
        scale, rest = _numeric_root(leads[0] / leads[1], index)
        radicand, symbol = ring.ratio(inside[0] * rest, inside[1]), self._first + len(self.roots)
        self.roots.append((symbol, index, radicand))
        root = ring.symbols[symbol]
        self.tower = self.tower.extended(symbol, radicand.bottom * root**index - radicand.top)
        return ring.ratio(outside[0] * scale * root, outside[1])


def _numeric_root(number: fmpq, index: int) -> tuple[fmpq, fmpq]:
    """(s, r) with number = s^index * r. For a square root, r is an integer."""
    (a, top), (b, bottom) = (_power_part(n, index) for n in (abs(number.p), number.q))
    sign = -1 if number < 0 else 1
    if index == 2:
        return fmpq(a, b * bottom), fmpq(sign * top * bottom)
    inner, outer = (1, sign) if index % 2 else (sign, 1)
    return fmpq(outer * a, b), fmpq(inner * top, bottom)


def _power_part(number: fmpz, index: int) -> tuple[fmpz, fmpz]:
    """(s, r) with number = s^index * r, for a positive number."""
    outside = fmpz(1)
    for factor, exponent in number.factor_smooth(_SMOOTH_BITS, 0):
        outside *= factor ** (exponent // index)
    return outside, number // outside**index
