"""Polynomials and their quotients as text, factored and grouped so that a person can read them."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress

from flint import fmpq

from zerolocus.elimination.parameters.ratios import Multivariate, Ratio, RatioRing, symbols_of
from zerolocus.model.budget import EffortError

# In units of `Budget`, about 0.3 s: a polynomial that takes longer to factor stays expanded.
_FACTORING_EFFORT = 3e7
# A sum of so many terms is grouped by a symbol, if that leaves at most this part of its length.
# Shorter sums read well as they are, and nobody reads longer ones.
_GROUPED_TERMS, _GROUPED_LENGTH = range(6, 200), 0.8
# For the same reason, grouping stops after so many sums of one answer.
_MOST_GROUPINGS = 200


class FormulaPrinter:
    """The text of polynomials and ratios, given that of each symbol.

    Terms are collected by the powers of the `roots`, of which the last is the outermost.
    `groupings` has the shorter form of the sums that were grouped so far, by their plain text.
    """

    def __init__(
        self, ring: RatioRing, texts: Sequence[str], roots: Sequence[int], groupings: dict[str, str]
    ) -> None:
        self._ring, self._texts, self._roots = ring, texts, roots
        self._groupings = groupings

    def expanded(self, polynomial: Multivariate) -> str:
        """A sum of terms, which begins with a positive one if there is any."""
        text = str(polynomial)
        if text.startswith("-") and (found := re.search(r" \+ (\S+)", text)):
            text = f"{found[1]} - {text[1 : found.start()]}{text[found.end() :]}"
        return text.format(*self._texts)

    def collected(self, polynomial: Multivariate) -> str:
        """By the powers of the outermost root, with factored and coprime integer coefficients."""
        [scale, _] = _content(polynomial)
        return self._by_powers(polynomial / scale)

    def _by_powers(self, polynomial: Multivariate) -> str:
        root = next((k for k in reversed(self._roots) if k in symbols_of(polynomial)), None)
        return self._grouped(polynomial) if root is None else self._in_powers_of(root, polynomial)

    def _grouped(self, polynomial: Multivariate) -> str:
        """Collected by the symbol whose coefficients factor best, if that saves enough."""
        plain = self.expanded(polynomial)
        if plain in self._groupings or len(self._groupings) >= _MOST_GROUPINGS:
            return self._groupings.get(plain, plain)
        if len(polynomial) not in _GROUPED_TERMS:
            return plain
        self._groupings[plain] = plain
        ring = self._ring

        def terms(symbol: int) -> int:
            coefficients = filter(None, ring.coefficients(polynomial, symbol))
            return sum(1 + sum(len(f) - 1 for f, _ in ring.factored(c)) for c in coefficients)

        with suppress(EffortError), ring.limited(_FACTORING_EFFORT):
            grouped = self._in_powers_of(min(sorted(symbols_of(polynomial)), key=terms), polynomial)
            if len(grouped) <= _GROUPED_LENGTH * len(plain):
                self._groupings[plain] = grouped
        return self._groupings[plain]

    def _in_powers_of(self, root: int, polynomial: Multivariate) -> str:
        terms = []
        for power, c in reversed(list(enumerate(self._ring.coefficients(polynomial, root)))):
            if c:
                monomial = [_power(self._texts[root], power)] if power else []
                scale, factors = self._factored(c)
                terms.append(
                    _product(scale, _in_order(factors, monomial, root in self._roots), True)
                )
        return terms[0] + "".join(f" - {t[1:]}" if t[0] == "-" else f" + {t}" for t in terms[1:])

    def factor(self, polynomial: Multivariate) -> str:
        """An irreducible polynomial, in the shorter of the two forms."""
        return min(self._by_powers(polynomial), self.expanded(polynomial), key=len)

    def _factored(self, polynomial: Multivariate) -> tuple[fmpq, list[str]]:
        """A number, and the texts of the other factors, each ready to be multiplied."""
        factors = [] if polynomial.is_constant() else [(_content(polynomial)[1], 1)]
        with suppress(EffortError), self._ring.limited(_FACTORING_EFFORT):
            factors = self._ring.factored(polynomial)
        leads = (factor.leading_coefficient() ** exponent for factor, exponent in factors)
        scale = polynomial.leading_coefficient() / math.prod(leads)
        # Single symbols come first: parameters, constants, then unknowns and roots.
        factors = sorted(factors, key=lambda pair: self._place(pair[0]))
        signed = next(
            (k for k, (f, e) in enumerate(factors) if e % 2 and min(f.coeffs()) < 0), None
        )
        if scale < 0 and signed is not None:
            scale, factors[signed] = -scale, (-factors[signed][0], factors[signed][1])
        texts = [(self.factor(f) if len(f) == 1 else f"({self.factor(f)})", e) for f, e in factors]
        return scale, [_power(text, exponent) for text, exponent in texts]

    def _place(self, factor: Multivariate) -> tuple[int, bool, int]:
        first = min(symbols_of(factor))
        return len(factor), first in self._roots, first

    def radicand(self, value: Ratio) -> str:
        """As `ratio`, unless a polynomial is shorter expanded, as 1 - y^2 is."""
        expanded = [self.expanded(value.top)] if value.bottom.is_one() else []
        return min([self.ratio(value), *expanded], key=len)

    def ratio(self, value: Ratio) -> str:
        if not value.top:
            return "0"
        (a, top), (b, bottom) = map(self._factored, value)
        scale = a / b
        if not bottom and scale.q == 1:
            return _product(scale, top, as_term=True)
        below = _product(fmpq(scale.q), bottom)
        is_single = len(bottom) + (scale.q != 1) == 1
        return f"{_product(fmpq(scale.p), top)}/{below if is_single else f'({below})'}"


def _content(polynomial: Multivariate) -> tuple[fmpq, Multivariate]:
    """A number, and the quotient by it, which has coprime integer coefficients."""
    coefficients = polynomial.coeffs()
    top = math.gcd(*(int(c.p) for c in coefficients))
    scale = fmpq(top, math.lcm(*(int(c.q) for c in coefficients)))
    return scale, polynomial / scale


def _in_order(factors: list[str], monomial: list[str], is_root: bool) -> list[str]:
    """The power of a root follows its coefficient, and that of a parameter leads it."""
    return factors + monomial if is_root else monomial + factors


def _power(text: str, exponent: int) -> str:
    return text if exponent == 1 else f"{text}^{exponent}"


def _product(scale: fmpq, factors: list[str], as_term: bool = False) -> str:
    """scale * factors. As a term of a sum, a lone sum needs no parentheses."""
    if not factors:
        return str(scale)
    if as_term and scale == 1 and len(factors) == 1 and factors[0][0] + factors[0][-1] == "()":
        return factors[0][1:-1]
    return {"1": "", "-1": "-"}.get(str(scale), f"{scale}*") + "*".join(factors)
