"""Buchberger's algorithm with a record of how each element was made, which gives cofactors.

Pairs are taken by sugar (Giovini et al., "One sugar cube, please") and pruned as by Gebauer and
Moeller. A run modulo a prime finds which steps matter, and `Replay` repeats only those over Q.
Whatever needs a basis but no cofactors uses the kernel's F4, which is far faster and keeps no
record.
"""

from __future__ import annotations

import heapq
import math
import operator
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import flint

from zerolocus.elimination.algebra.fields import UnluckyError
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.numbers import rational, residue
from zerolocus.model.polynomial import Exponent, Polynomial

MPoly: TypeAlias = Any
"""An fmpq_mpoly, nmod_mpoly or fmpz_mod_mpoly in the graded reverse lexicographic order."""

_CALL_COST = 300
_TERM_COST = 4
# FLINT cannot be interrupted in a division, so a long quotient is estimated beforehand.
_SHORT_QUOTIENT_DEGREE = 24
_MOST_QUOTIENT_WORDS = 10**7


def to_mpoly(polynomial: Polynomial, prime: int = 0) -> MPoly:
    """The polynomial in FLINT, over Q or modulo the prime."""
    names, terms = ("x", polynomial.variable_count), polynomial.terms.items()
    if not prime:
        context = flint.fmpq_mpoly_ctx.get(names, "degrevlex")
        return context.from_dict({e: rational(c) for e, c in terms})
    kind: Any = flint.nmod_mpoly_ctx if prime < 2**63 else flint.fmpz_mod_mpoly_ctx
    modular = kind.get(names, modulus=prime, ordering="degrevlex")
    return modular.from_dict({e: image for e, c in terms if (image := residue(c, prime))})


def lead(polynomial: MPoly) -> Exponent:
    return tuple(map(int, polynomial.monomial(0)))


def divides(small: Exponent, large: Exponent) -> bool:
    return all(map(operator.le, small, large))


def _lcm(left: Exponent, right: Exponent) -> Exponent:
    return tuple(map(max, left, right))


def _monomial(like: MPoly, upper: Exponent, lower: Exponent) -> MPoly:
    return like.context().from_dict({tuple(map(operator.sub, upper, lower)): 1})


def _words(polynomial: MPoly) -> float:
    """What arithmetic on one coefficient costs, judging by three of them."""
    if not isinstance(polynomial, flint.fmpq_mpoly) or polynomial.is_zero():
        return 1
    size = len(polynomial)
    bits = max(polynomial.coefficient(k).height_bits() for k in (0, size // 2, size - 1))
    return float(2 + (bits / 40) ** 1.5)


def _divided(dividend: MPoly, divisor: MPoly, budget: Budget) -> tuple[MPoly, MPoly]:
    gap = int(dividend.total_degree() - divisor.total_degree())
    if gap > _SHORT_QUOTIENT_DEGREE:
        spread = min(len(divisor) - 1, sum(d > 0 for d in divisor.degrees()))
        growth = 0.0
        if isinstance(divisor, flint.fmpq_mpoly) and spread:
            longest = max(c.height_bits() for c in divisor.coeffs())
            growth = longest - 1 + math.log2(len(divisor) - 1)
        terms = math.comb(gap + spread, spread)
        if terms > _MOST_QUOTIENT_WORDS or (
            growth and terms * gap * growth > 64 * _MOST_QUOTIENT_WORDS
        ):
            raise EffortError("a quotient would be too long")
    quotient, rest = divmod(dividend, divisor)
    work = len(quotient) * len(divisor) * _words(rest) + len(dividend)
    budget.spend(_CALL_COST + _TERM_COST * work)
    return quotient, rest


class Recipe(NamedTuple):
    """How one element of the basis was made."""

    source: tuple[int, ...]
    """A generator, or the two elements of an S-polynomial."""
    divisors: tuple[int, ...]
    """The elements that it was divided by, in turn."""


class CofactorBasis:
    """A Groebner basis in the making, which remembers each element's `Recipe`.

    The generators must not be zero. After an EffortError the work can be resumed.
    """

    def __init__(self, generators: Sequence[MPoly], budget: Budget) -> None:
        self.generators, self.budget = list(generators), budget
        self.elements: list[MPoly] = []
        self.leads: list[Exponent] = []
        self.recipes: list[Recipe] = []
        self.active: list[int] = []
        """The elements whose leading terms are minimal."""
        self._sugars: list[int] = []
        self._pairs: list[tuple[int, int, Exponent, tuple[int, ...]]] = sorted(
            (sum(lead(g)), 0, lead(g), (k,)) for k, g in enumerate(generators)
        )

    def add(self, generator: MPoly) -> None:
        """Enlarge the ideal by a generator, which is taken before any pair that waits."""
        self.generators.append(generator)
        heapq.heappush(self._pairs, (-1, 0, lead(generator), (len(self.generators) - 1,)))

    def advance(self) -> bool:
        """Find one more element; False if the basis is complete."""
        while self._pairs:
            sugar, _, _, source = self._pairs[0]
            self.budget.run.progress("Groebner basis", len(self.elements))
            start = self.generators[source[0]] if len(source) == 1 else self._s_polynomial(source)
            rest, divisors = self.reduced(start)
            heapq.heappop(self._pairs)
            if not rest.is_zero():
                sugar = sum(lead(start)) if sugar < 0 else sugar
                self._insert(rest / rest.leading_coefficient(), sugar, Recipe(source, divisors))
                return True
        return False

    def contains(self, target: MPoly) -> bool:
        """Whether the target is in the ideal. It stops as soon as the target reduces to zero."""
        rest = self.reduced(target)[0]
        while not rest.is_zero() and self.advance():
            if divides(self.leads[-1], lead(rest)):
                rest = self.reduced(rest)[0]
                # Short of a complete basis, the way of dividing matters.
                rest = self.reduced(target)[0] if rest.is_zero() else rest
        return bool(self.reduced(target)[0].is_zero())

    def _s_polynomial(self, pair: Sequence[int]) -> MPoly:
        top = _lcm(*(self.leads[k] for k in pair))
        a, b = (_monomial(self.elements[k], top, self.leads[k]) * self.elements[k] for k in pair)
        return a - b

    def reduced(self, rest: MPoly) -> tuple[MPoly, tuple[int, ...]]:
        """The remainder, and the divisors that were used."""
        used: list[int] = []
        while not rest.is_zero():
            top = lead(rest)
            divisor = next((k for k in self.active if divides(self.leads[k], top)), None)
            if divisor is None:
                break
            self.budget.spend(20 * len(self.active))
            rest = _divided(rest, self.elements[divisor], self.budget)[1]
            used.append(divisor)
        known = -1
        while known < len(used) and not rest.is_zero():
            known = len(used)
            for k in reversed(self.active):
                quotient, rest = _divided(rest, self.elements[k], self.budget)
                used += [k] * (not quotient.is_zero())
        return rest, tuple(used)

    def _insert(self, element: MPoly, sugar: int, recipe: Recipe) -> None:
        new, top, leads = len(self.elements), lead(element), self.leads
        self.budget.spent += 100 * (len(self._pairs) + len(self.active) ** 2 / 4)
        self._pairs = [
            (s, d, m, pair)
            for s, d, m, pair in self._pairs
            if any(top)
            and (
                len(pair) == 1 or not divides(top, m) or any(_lcm(leads[k], top) == m for k in pair)
            )
        ]
        minimal: list[Exponent] = []
        candidates = ((_lcm(leads[k], top), k) for k in self.active if any(top))
        # Among equal multiples a coprime pair comes first, and so removes the others.
        for degree, shared, m, k in sorted(
            (sum(m), sum(top) + sum(leads[k]) > sum(m), m, k) for m, k in candidates
        ):
            if not any(divides(other, m) for other in minimal):
                minimal.append(m)
                excess = max(sugar - sum(top), self._sugars[k] - sum(leads[k]))
                self._pairs += [(degree + excess, degree, m, (k, new))] * shared
        heapq.heapify(self._pairs)
        self.elements.append(element)
        self.leads.append(top)
        self._sugars.append(sugar)
        self.recipes.append(recipe)
        kept = [k for k in self.active if not divides(top, leads[k])]
        self.active = sorted(
            [*kept, new], key=lambda k: (sum(leads[k]), [-e for e in leads[k][::-1]])
        )


class Replay:
    """The steps of a `CofactorBasis` run, repeated on the same generators over another field.

    Whatever the prime did, each result is in the ideal of these generators.
    """

    def __init__(self, model: CofactorBasis, generators: Sequence[MPoly], budget: Budget) -> None:
        self._model, self._generators, self._budget = model, generators, budget
        self._elements: dict[int, MPoly] = {}
        # Each element as a sum of multiplier * element, where -1 - k stands for generator k.
        self._sums: dict[int, list[tuple[int, MPoly]]] = {}

    def elements(self, wanted: Iterable[int]) -> list[MPoly]:
        """The elements with these indices; UnluckyError unless they have the model's leading
        terms.
        """
        wanted = list(wanted)
        needed = set(wanted) - self._elements.keys()
        for k in range(max(needed, default=-1), -1, -1):
            source, divisors = self._model.recipes[k]
            if k in needed:
                needed.update(divisors, source if len(source) == 2 else ())
        for k in sorted(needed - self._elements.keys()):
            self._make(k)
        return [self._elements[k] for k in wanted]

    def combination(self, index: int) -> list[tuple[int, MPoly]]:
        """An element as a sum of multiples of earlier ones, where -1 - k stands for generator k."""
        self.elements([index])
        return self._sums[index]

    def _make(self, index: int) -> None:
        (source, divisors), leads = self._model.recipes[index], self._model.leads
        if len(source) == 1:
            start = self._generators[source[0]]
            terms = [(-1 - source[0], start * 0 + 1)]
        else:
            top, like = _lcm(*(leads[k] for k in source)), self._generators[0]
            terms = [
                (k, _monomial(like, top, leads[k]) * s)
                for k, s in zip(source, (1, -1), strict=True)
            ]
            start = sum(factor * self._elements[k] for k, factor in terms)
        rest, quotients = self.divided(start, divisors)
        if rest.is_zero() or lead(rest) != leads[index]:
            raise UnluckyError
        scale = rest.leading_coefficient()
        self._elements[index] = rest / scale
        terms += [(k, -quotient) for k, quotient in quotients]
        self._sums[index] = [(k, factor / scale) for k, factor in terms]

    def divided(
        self, rest: MPoly, divisors: Sequence[int]
    ) -> tuple[MPoly, list[tuple[int, MPoly]]]:
        """The remainder by these elements in turn, and the quotient by each."""
        quotients = []
        for k in divisors:
            quotient, rest = _divided(rest, self._elements[k], self._budget)
            quotients.append((k, quotient))
        return rest, quotients

    def cofactors(self, target: MPoly, divisors: Sequence[int]) -> list[MPoly]:
        """The expanded cofactors of a target that these divisors reduce to zero."""
        self.elements(divisors)
        rest, quotients = self.divided(target, divisors)
        if not rest.is_zero():
            raise UnluckyError
        weights: dict[int, MPoly] = {}
        for k, quotient in quotients:
            weights[k] = weights.get(k, 0) + quotient
        while weights and (last := max(weights)) >= 0:
            weight = weights.pop(last)
            for k, factor in self._sums[last]:
                size = len(weight) * len(factor) * max(_words(weight), _words(factor))
                self._budget.spend(_CALL_COST + _TERM_COST * size)
                weights[k] = weights.get(k, 0) + weight * factor
        return [weights.get(-1 - k, target * 0) for k in range(len(self._generators))]
