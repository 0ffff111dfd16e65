"""Polynomials over Q or F_p and their quotients, with every costly operation charged to a budget.

FLINT cannot be interrupted, so each product, gcd and factorisation is paid for before it starts.
A symbol is known by its position in the ring.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mod_mpoly_ctx

from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Number, rational
from zerolocus.model.rings import Ring

Multivariate: TypeAlias = Any
"""An fmpq_mpoly, or an fmpz_mod_mpoly."""

MAX_FORMULA_DEGREE = 10_000
"""In one symbol. Polynomials are split into dense lists of coefficients, and factored."""

# In the units of `Budget`, as measured: a call into FLINT, and what a gcd and a factorisation
# take for each term of their arguments.
_CALL, _GCD_TERM, _FACTOR_TERM = 800, 100, 300
# In pairs of terms. It bounds the memory of one product, to 4 GiB if no two terms combine.
_LARGEST_PRODUCT = 1e8
# Coefficients of so many bits double the cost of an operation on more than a few terms.
_COSTLY_BITS, _FEW_TERMS = 256, 4


class Ratio(NamedTuple):
    """A quotient of coprime polynomials."""

    top: Multivariate
    bottom: Multivariate


def degree(polynomial: Multivariate, symbol: int) -> int:
    """The degree in one symbol; -1 for zero."""
    return int(polynomial.degrees()[symbol])


def symbols_of(*polynomials: Multivariate) -> set[int]:
    """The symbols that occur in any of the polynomials."""
    return {k for p in polynomials for k, d in enumerate(p.degrees()) if d > 0}


def weight(polynomial: Multivariate) -> float:
    """The number of terms, counted more than once if the coefficients are long."""
    if len(polynomial) <= _FEW_TERMS or not isinstance(polynomial, fmpq_mpoly):
        return len(polynomial)
    ends = (polynomial.coefficient(k).height_bits() for k in (0, len(polynomial) - 1))
    return len(polynomial) * (1 + int(max(ends)) / _COSTLY_BITS)


class RatioRing(Ring[Ratio]):
    """The rational functions in `size` symbols, and the algorithms on their numerators."""

    def __init__(self, size: int, budget: Budget, characteristic: int = 0) -> None:
        super().__init__(self._constant)
        self.size, self.budget = size, budget
        # With these names, the text of a polynomial is a template for `str.format`.
        names = tuple(f"{{{k}}}" for k in range(size))
        self.context: Any = (
            fmpz_mod_mpoly_ctx.get(names, modulus=characteristic)
            if characteristic
            else fmpq_mpoly_ctx.get(names, "lex")
        )
        self.symbols: Sequence[Multivariate] = self.context.gens()
        self.zero: Multivariate = self.context.constant(0)
        self.one: Multivariate = self.context.constant(1)
        self._factored: dict[tuple[object, ...], list[tuple[Multivariate, list[Any]]]] = {}

    def _constant(self, number: Number) -> Ratio:
        return Ratio(self.one * rational(number), self.one)

    @contextmanager
    def limited(self, effort: float) -> Iterator[None]:
        """Raise EffortError in the block before it spends more than this."""
        budget, outer = self.budget, self.budget.cap
        budget.cap = budget.spent + effort if outer is None else min(outer, budget.spent + effort)
        try:
            yield
        finally:
            budget.cap = outer

    def whole(self, polynomial: Multivariate) -> Ratio:
        return Ratio(polynomial, self.one)

    def from_terms(self, terms: Mapping[Any, Any], places: Sequence[int]) -> Multivariate:
        """The polynomial with these coefficients, by their exponents in the symbols at `places`."""
        where = [places.index(k) if k in places else -1 for k in range(self.size)]
        spread = {tuple(e[k] if k >= 0 else 0 for k in where): c for e, c in terms.items()}
        return self.context.from_dict(spread)

    def times(self, left: Multivariate, right: Multivariate) -> Multivariate:
        if left.is_one() or right.is_one():
            return right if left.is_one() else left
        if (pairs := weight(left) * weight(right)) > _LARGEST_PRODUCT:
            raise EffortError("a product of polynomials is too long")
        self.budget.spend(_CALL + pairs)
        return left * right

    def gcd(self, left: Multivariate, right: Multivariate) -> Multivariate:
        if left.is_one() or right.is_one():
            return self.one
        self.budget.spend(5 * _CALL + _GCD_TERM * (weight(left) + weight(right)))
        return left.gcd(right)

    def ratio(self, top: Multivariate, bottom: Multivariate) -> Ratio:
        """top / bottom in lowest terms, with a monic denominator."""
        if bottom.is_one():
            return Ratio(top, bottom)
        common = self.gcd(top, bottom) * bottom.leading_coefficient()
        return Ratio(top / common, bottom / common)

    def add(self, left: Ratio, right: Ratio) -> Ratio:
        if not (left.top and right.top):
            return left if left.top else right
        if left.bottom == right.bottom:
            return self.ratio(left.top + right.top, left.bottom)
        common = self.gcd(left.bottom, right.bottom)
        a, b = left.bottom / common, right.bottom / common
        top, rest = self.ratio(self.times(left.top, b) + self.times(right.top, a), common)
        return Ratio(top, self.times(self.times(a, b), rest) if top else self.one)

    def multiply(self, left: Ratio, right: Ratio) -> Ratio:
        if not (left.top and right.top):
            return self.whole(self.zero)
        (a, b), (c, d) = self.ratio(left.top, right.bottom), self.ratio(right.top, left.bottom)
        return Ratio(self.times(a, c), self.times(b, d))

    def divide(self, left: Ratio, right: Ratio) -> Ratio:
        return self.multiply(left, Ratio(right.bottom, right.top))

    def power(self, base: Ratio, exponent: int) -> Ratio:
        if exponent * max(*base.top.degrees(), *base.bottom.degrees()) > MAX_FORMULA_DEGREE:
            raise RefusalError(f"formulas takes degrees of up to {MAX_FORMULA_DEGREE}")
        return super().power(base, exponent)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Ratio]
    ) -> Ratio:
        terms = map(self.multiply, map(self.constant, coefficients), elements)
        return reduce(self.add, terms, self.constant(offset))

    def coefficients(self, polynomial: Multivariate, symbol: int) -> list[Multivariate]:
        """The coefficients of the powers of a symbol, constant first; none for zero."""
        found = []
        while polynomial:
            self.budget.spend(_CALL + 5 * len(polynomial))
            polynomial, constant = divmod(polynomial, self.symbols[symbol])
            found.append(constant)
        return found

    def initial(self, polynomial: Multivariate, symbol: int) -> Multivariate:
        """The coefficient of the highest power of a symbol."""
        return polynomial // self.symbols[symbol] ** degree(polynomial, symbol)

    def substituted(self, polynomial: Multivariate, values: Mapping[int, Ratio]) -> Ratio:
        """The polynomial with values for some of its symbols, all at once."""
        used = [k for k in symbols_of(polynomial) if k in values]
        if not used:
            return self.whole(polynomial)
        symbol, total = min(used), self.whole(self.zero)
        for coefficient in reversed(self.coefficients(polynomial, symbol)):
            total = self.add(
                self.multiply(total, values[symbol]), self.substituted(coefficient, values)
            )
        return total

    def composed(self, ratio: Ratio, values: Mapping[int, Ratio]) -> Ratio:
        """The ratio with values for some of its symbols, which leave its denominator nonzero."""
        return self.divide(*(self.substituted(part, values) for part in ratio))

    def pseudo_division(
        self, dividend: Multivariate, divisor: Multivariate, symbol: int
    ) -> tuple[Multivariate, Multivariate, Multivariate]:
        """(m, q, r) with m * dividend = q * divisor + r, and r of lower degree in the symbol.

        The multiplier m divides a power of the divisor's initial.
        """
        size, multiplier, quotient, rest = degree(divisor, symbol), self.one, self.zero, dividend
        if degree(dividend, symbol) < size:
            return multiplier, quotient, rest
        self.budget.spend(5 * _CALL)
        first = divisor.monomial(0)
        if first[symbol] == sum(first) == size and len(symbols_of(divisor)) <= 2:
            # The leading monomial is this power, so FLINT's division by terms is the same one.
            self.budget.spend(10 * weight(dividend) * weight(divisor))
            return multiplier, *divmod(dividend, divisor)
        lead = self.initial(divisor, symbol)
        while (excess := degree(rest, symbol) - size) >= 0:
            top, scale = self.ratio(self.initial(rest, symbol), lead)
            self.budget.spend(5 * _CALL)
            top *= self.symbols[symbol] ** excess
            rest = self.times(rest, scale) - self.times(top, divisor)
            multiplier, quotient = self.times(multiplier, scale), self.times(quotient, scale) + top
        return multiplier, quotient, rest

    def remainder(self, dividend: Multivariate, divisor: Multivariate, symbol: int) -> Multivariate:
        """The r of `pseudo_division`."""
        return self.pseudo_division(dividend, divisor, symbol)[2]

    def primitive(self, polynomial: Multivariate, symbol: int) -> Multivariate:
        """The polynomial without its factors that are free of the symbol."""
        if not polynomial:
            return polynomial
        coefficients = sorted(filter(None, self.coefficients(polynomial, symbol)), key=len)
        polynomial /= reduce(self.gcd, coefficients)
        return polynomial / polynomial.leading_coefficient()

    def resultant(self, left: Multivariate, right: Multivariate, symbol: int) -> Multivariate:
        """The resultant, by Collins's subresultant sequence, up to its sign."""
        a, b = sorted((left, right), key=lambda p: -degree(p, symbol))
        g = h = self.one
        while degree(b, symbol) > 0:
            gap, lead = degree(a, symbol) - degree(b, symbol), self.initial(b, symbol)
            multiplier, _, rest = self.pseudo_division(a, b, symbol)
            rest = self.times(rest, self._raised(lead, gap + 1) / multiplier)
            a, b, g = b, rest / self.times(g, self._raised(h, gap)), lead
            h = self._raised(g, gap) / self._raised(h, gap - 1) if gap else h
        size = degree(a, symbol)
        return self._raised(b, size) / self._raised(h, size - 1)

    def _raised(self, polynomial: Multivariate, exponent: int) -> Multivariate:
        return reduce(self.times, [polynomial] * exponent, self.one)

    def factored(self, polynomial: Multivariate) -> list[tuple[Multivariate, int]]:
        """The irreducible factors with their exponents, simplest first.

        Each has coprime integer coefficients, of which the first is positive.
        """
        if polynomial.is_constant():
            return []
        polynomial = polynomial / polynomial.leading_coefficient()
        key = (len(polynomial), polynomial.degrees(), polynomial.monomial(len(polynomial) // 2))
        known = self._factored.setdefault(key, [])
        for other, factors in known:
            if other == polynomial:
                return factors
        highest = int(max(polynomial.degrees()))
        self.budget.spend(20 * _CALL + (_FACTOR_TERM + 10 * highest) * weight(polynomial))
        factors = [(factor, int(exponent)) for factor, exponent in polynomial.factor()[1]]
        factors.sort(key=lambda pair: (len(pair[0]), pair[0].total_degree()))
        known.append((polynomial, factors))
        return factors

    def factors(self, polynomials: Iterable[Multivariate]) -> list[Multivariate]:
        """The distinct irreducible factors of all the polynomials."""
        return distinct(factor for p in polynomials for factor, _ in self.factored(p))

    def random_point(self, kept: Collection[int], purpose: str, bits: int) -> dict[int, fmpq]:
        """Random integers of so many bits for all symbols but those kept, for `subs`."""
        rng = self.budget.run.random(purpose)
        values = [fmpq(rng.randrange(2 ** (bits - 1), 2**bits)) for _ in range(self.size)]
        return {k: value for k, value in enumerate(values) if k not in kept}


def distinct(items: Iterable[Any]) -> list[Any]:
    """The items without repeats. FLINT's polynomials cannot be hashed."""
    found: list[Any] = []
    for item in items:
        if item not in found:
            found.append(item)
    return found
