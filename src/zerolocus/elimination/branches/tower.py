"""Fields given as towers of simple extensions of a field of rational functions.

Each level adjoins a root of a polynomial that is irreducible over the levels below. Polynomials
over a tower are factored by Trager's method: the factors of a squarefree norm are the norms of
the factors.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from zerolocus.elimination.parameters.ratios import (
    Multivariate,
    Ratio,
    RatioRing,
    degree,
    symbols_of,
)
from zerolocus.model.budget import EffortError

# Up to this degree of the field, an inverse costs less than the growth that it prevents in a gcd.
_CHEAP_INVERSES = 4
# In units of `Budget`, about 30 ms: what an attempt to shorten a value may take.
_SIMPLIFYING_EFFORT = 3e6
# A value without roots in its denominator is preferred even if it is so many times as long. In a
# number field it may be this many characters longer as well, since 1/sqrt(2) is no usual form.
_RATIONALISED_FACTOR, _IN_NUMBER_FIELD = 1.25, 200
# Bits of the values at which irreducibility is sampled. A bad value costs time, and nothing else.
_SAMPLE_BITS = 10


class Level(NamedTuple):
    """The symbol `generator` is a root of the polynomial."""

    generator: int
    polynomial: Multivariate

    @property
    def degree(self) -> int:
        return degree(self.polynomial, self.generator)


@dataclass(frozen=True)
class Tower:
    """A field. Every symbol of the ring that is no generator is transcendental in it."""

    ring: RatioRing
    levels: tuple[Level, ...] = ()
    """Lowest first."""

    @property
    def degree(self) -> int:
        return math.prod(level.degree for level in self.levels)

    @property
    def generators(self) -> list[int]:
        return [level.generator for level in self.levels]

    def extended(self, generator: int, polynomial: Multivariate) -> Tower:
        """The field with a root of a polynomial that is irreducible over this one."""
        return Tower(self.ring, (*self.levels, Level(generator, polynomial)))

    def reduced(self, polynomial: Multivariate) -> Ratio:
        """The same element, with a numerator of lower degree than each level."""
        bottom = self.ring.one
        for generator, modulus in reversed(self.levels):
            multiplier, _, polynomial = self.ring.pseudo_division(polynomial, modulus, generator)
            bottom = self.ring.times(bottom, multiplier)
        return self.ring.ratio(polynomial, bottom)

    def is_zero(self, polynomial: Multivariate) -> bool:
        for generator, modulus in reversed(self.levels):
            polynomial = self.ring.remainder(polynomial, modulus, generator)
        return bool(polynomial.is_zero())

    def inverse(self, polynomial: Multivariate) -> Ratio:
        """The inverse of a nonzero element, with no generator in its denominator."""
        ring, top = self.ring, self.ring.one
        for height, (generator, modulus) in reversed(list(enumerate(self.levels))):
            # Euclid's algorithm, in which s * polynomial = a and t * polynomial = b in the field.
            below = Tower(ring, self.levels[:height])
            t, _, rest = ring.pseudo_division(polynomial, modulus, generator)
            a, s, b = modulus, ring.zero, below._trimmed(rest, generator)
            while degree(b, generator) > 0:
                multiplier, quotient, rest = ring.pseudo_division(a, b, generator)
                cofactor = ring.times(multiplier, s) - ring.times(quotient, t)
                rest = below._trimmed(rest, generator)
                a, s, (t, b) = b, t, ring.ratio(cofactor, rest)
            polynomial, top = b, ring.times(top, t)
        return ring.ratio(top, polynomial)

    def rationalised(self, value: Ratio) -> Ratio:
        """The same element, reduced and with no generator in its denominator."""
        ring, generators = self.ring, set(self.generators)
        while True:
            if generators & symbols_of(value.bottom):
                value = ring.multiply(ring.whole(value.top), self.inverse(value.bottom))
            value = ring.divide(self.reduced(value.top), ring.whole(value.bottom))
            if not generators & symbols_of(value.bottom):
                return value

    def simplest(self, value: Ratio) -> Ratio:
        """The shortest of some forms of an element: as it is, reduced, or rationalised."""
        ring, generators = self.ring, set(self.generators)
        if not generators & symbols_of(*value):
            return value
        with suppress(EffortError), ring.limited(_SIMPLIFYING_EFFORT):
            reduced = ring.divide(self.reduced(value.top), self.reduced(value.bottom))
            value = min(reduced, value, key=_length)
            plain = self.rationalised(reduced)
            is_numeric = symbols_of(*(modulus for _, modulus in self.levels)) <= generators
            allowance = _IN_NUMBER_FIELD * is_numeric
            if _length(plain) <= _RATIONALISED_FACTOR * _length(value) + allowance:
                return plain
        return value

    def normalised(self, polynomial: Multivariate, symbol: int) -> Multivariate:
        """A reduced, primitive multiple of a polynomial in the symbol, by a unit of the field."""
        ring = self.ring
        polynomial = self.reduced(polynomial).top
        if self.degree <= _CHEAP_INVERSES and polynomial:
            unit = self.inverse(ring.initial(polynomial, symbol)).top
            polynomial = self.reduced(ring.times(polynomial, unit)).top
        return ring.primitive(polynomial, symbol)

    def _trimmed(self, polynomial: Multivariate, symbol: int) -> Multivariate:
        """The polynomial without the leading coefficients that are zero in the field."""
        while polynomial and self.is_zero(lead := self.ring.initial(polynomial, symbol)):
            polynomial -= lead * self.ring.symbols[symbol] ** degree(polynomial, symbol)
        return polynomial

    def common_factor(self, a: Multivariate, b: Multivariate, symbol: int) -> Multivariate:
        """The gcd over the field of two polynomials in the symbol that have a common root."""
        a, b = self._trimmed(a, symbol), self._trimmed(b, symbol)
        while degree(b, symbol) > 1:
            rest = self._trimmed(self.ring.remainder(a, b, symbol), symbol)
            is_long = degree(rest, symbol) > 1 and self.degree <= _CHEAP_INVERSES
            a, b = b, (self.normalised if is_long else self.ring.primitive)(rest, symbol)
        return b or a

    def norm(self, polynomial: Multivariate) -> Multivariate:
        """The product of the conjugates, up to powers of the norms of the levels' initials."""
        for generator, modulus in reversed(self.levels):
            polynomial = self.ring.resultant(modulus, polynomial, generator)
        return polynomial

    def sampled_norm(self, polynomial: Multivariate, symbol: int, draw: int) -> list[int]:
        """The exponents of the factors of the norm, at random values of the other symbols.

        The list is empty if the degree drops there. Otherwise the norm itself is squarefree if
        all are 1, and irreducible if the list is [1].
        """
        ring = self.ring
        point = ring.random_point([*self.generators, symbol], f"norm {draw}", _SAMPLE_BITS)
        levels = tuple(Level(k, modulus.subs(point)) for k, modulus in self.levels)
        if [level.degree for level in levels] != [level.degree for level in self.levels]:
            return []
        norm = Tower(ring, levels).norm(polynomial.subs(point))
        if degree(norm, symbol) != self.degree * degree(polynomial, symbol):
            return []
        return [exponent for _, exponent in ring.factored(norm)]

    def shifts(self) -> Iterator[Multivariate]:
        """Integer combinations of the generators: zero, and then ever larger ones."""
        symbols = [self.ring.symbols[k] for k in self.generators]
        yield self.ring.zero
        for base in count(1):
            terms = (x * base ** (k + 1) for k, x in enumerate(symbols))
            yield sum(terms, self.ring.zero)

    def factors(self, polynomial: Multivariate, symbol: int) -> list[Multivariate]:
        """The distinct irreducible factors over the field. The initial must not be zero in it."""
        ring, x = self.ring, self.ring.symbols[symbol]
        if not self.levels:
            return [f for f in ring.factors([polynomial]) if degree(f, symbol)]
        polynomial = ring.primitive(self.reduced(polynomial).top, symbol)
        for draw, shift in enumerate(self.shifts()):
            if degree(polynomial, symbol) == 1:
                break
            shifted = ring.substituted(polynomial, {symbol: ring.whole(x - shift)}).top
            exponents = self.sampled_norm(shifted, symbol, draw)
            if exponents == [1]:
                break
            if set(exponents) == {1}:
                back = {symbol: ring.whole(x + shift)}
                norms = [f for f in ring.factors([self.norm(shifted)]) if degree(f, symbol)]
                multiples = (ring.substituted(norm, back).top for norm in norms)
                factors = (self.common_factor(m, polynomial, symbol) for m in multiples)
                return [self.normalised(factor, symbol) for factor in factors]
            if draw == 2:
                polynomial = self._squarefree(polynomial, symbol)
        return [polynomial]

    def _squarefree(self, polynomial: Multivariate, symbol: int) -> Multivariate:
        ring = self.ring
        common = self.common_factor(polynomial, polynomial.derivative(symbol), symbol)
        # `common_factor` takes a common root for granted, and here there may be none.
        divides = (
            ring.remainder(p, common, symbol) for p in (polynomial, polynomial.derivative(symbol))
        )
        if degree(common, symbol) == 0 or not all(map(self.is_zero, divides)):
            return polynomial
        return self.normalised(ring.pseudo_division(polynomial, common, symbol)[1], symbol)


def _length(value: Ratio) -> int:
    """In characters, about, without the braces of the symbols."""
    return sum(len(text) - 2 * text.count("{") for text in map(str, value))
