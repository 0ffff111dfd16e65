"""Splitting a system into disjoint triangular cases, by factoring and pseudo-division.

This is Wang's elimination method with factorisation. A reducible equation gives one case for each
factor. An unknown is eliminated with the equation of least degree in it, after a case has been
set aside in which that equation's initial vanishes. Linear unknowns go first.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from zerolocus.elimination.branches.problem import SymbolicSystem
from zerolocus.elimination.parameters.ratios import Multivariate, degree, distinct, symbols_of

# A pivot whose initial may vanish costs a further case, so its growth counts this many times.
_DOUBT_PENALTY = 2
# A pivot of so few terms, such as c^2 + s^2 - 1, reduces the chain even if it is not linear.
_SHORT = 4

Factors = tuple[Multivariate, ...]
"""An equation as its distinct irreducible factors, each of which has an unknown."""


class Link(NamedTuple):
    """The symbol is a root of the polynomial."""

    symbol: int
    polynomial: Multivariate


@dataclass(frozen=True)
class SplitCase:
    """The points at which the equations and the chain vanish, and nothing in `nonzero` does."""

    equations: tuple[Factors, ...] = ()
    nonzero: Factors = ()
    chain: tuple[Link, ...] = ()
    """The unknowns eliminated so far. Each is missing from the later links and the equations."""
    target: int | None = None
    """The unknown that Euclid's algorithm is at work on. Keeping to it ensures an end."""
    is_doubtful: bool = False
    """Whether the case was split off since it was last seen to have a solution."""

    @property
    def polynomials(self) -> list[Multivariate]:
        """The equations, once each has a single factor."""
        return [factor for [factor] in self.equations]


class _Pivot(NamedTuple):
    polynomial: Multivariate
    unknown: int
    degree: int
    doubts: Factors
    """The factors of the initial that may vanish."""


class Splitter:
    """Splits the cases of one problem. `is_empty` may spare it the work on those without points."""

    def __init__(self, problem: SymbolicSystem, is_empty: Callable[[SplitCase], bool]) -> None:
        self._problem, self._ring, self._is_empty = problem, problem.ring, is_empty

    def cores(self, equations: Sequence[Multivariate]) -> Iterator[SplitCase]:
        """The cases that factoring and substituting linear unknowns give, which costs little."""
        return self._cases(self._with(SplitCase(), equations, self._problem.nonzero), False)

    def triangular(self, core: SplitCase) -> Iterator[SplitCase]:
        """The cases of a core in which no equation is left."""
        return self._cases([core], True)

    def _cases(self, pending: list[SplitCase], to_the_end: bool) -> Iterator[SplitCase]:
        while pending:
            case = pending.pop()
            if not case.equations:
                yield case
            elif products := [factors for factors in case.equations if len(factors) > 1]:
                pending += self._by_factors(case, min(products, key=len))[::-1]
            elif not (case.is_doubtful and self._is_empty(case)):
                pivot = self._pivot(case)
                if to_the_end or (pivot.degree == 1 and not pivot.doubts):
                    pending += self._by_pivot(case, pivot)
                else:
                    yield case

    def _factors(self, polynomial: Multivariate, known: Factors) -> Factors:
        """The factors that may vanish, given some that do not."""
        problem, kept = self._problem, []
        for factor, _ in self._ring.factored(polynomial):
            if not problem.has_unknown(factor):
                problem.check_unit(factor)
            elif factor not in known:
                kept.append(factor)
        return tuple(kept)

    def _reduced_factors(self, polynomial: Multivariate, known: Factors) -> Factors | None:
        """As `_factors`, reduced over the ground field; None if the polynomial is zero there.

        It is factored before it is reduced as well, since putting -1 for I^2 hides a product.
        """
        ground = self._problem.ground
        parts = self._ring.factors([polynomial]) if ground.levels else [polynomial]
        parts = [ground.reduced(part).top for part in parts]
        if not (polynomial and all(parts)):
            return None
        return tuple(distinct(f for part in parts for f in self._factors(part, known)))

    def _with(
        self,
        case: SplitCase,
        equations: Sequence[Multivariate],
        nonzero: Sequence[Multivariate] = (),
    ) -> list[SplitCase]:
        """The case with more equations and conditions; no case if they plainly conflict."""
        known = case.nonzero
        for condition in nonzero:
            if (factors := self._reduced_factors(condition, known)) is None:
                return []
            known += factors
        products = [tuple(f for f in factors if f not in known) for factors in case.equations]
        for equation in sorted(equations, key=len):
            if (factors := self._reduced_factors(equation, known)) is not None:
                products.append(factors)
            if not all(products):
                return []
        if not all(products):
            return []
        single = [factors[0] for factors in products if len(factors) == 1]
        needed = (p for p in products if len(p) == 1 or not any(f in single for f in p))
        return [replace(case, equations=tuple(distinct(needed)), nonzero=known)]

    def _by_factors(self, case: SplitCase, factors: Factors) -> list[SplitCase]:
        others = tuple(equation for equation in case.equations if equation is not factors)
        cases = []
        for k, factor in enumerate(factors):
            own = replace(case, equations=(*others, (factor,)), is_doubtful=True)
            cases += self._with(own, (), factors[:k])
        return cases

    def _pivot(self, case: SplitCase) -> _Pivot:
        """The equation and unknown whose elimination promises the least growth."""
        polynomials, unknowns = case.polynomials, self._problem.unknowns
        degrees = [list(map(int, p.degrees()[: len(unknowns)])) for p in polynomials]
        totals = [sum(column) for column in zip(*degrees, strict=True)]
        target = case.target if case.target is not None and totals[case.target] else None
        ranked = []
        for polynomial, row in zip(polynomials, degrees, strict=True):
            for unknown, size in enumerate(row):
                if size == 1 or (size and target in (None, unknown)):
                    elsewhere = totals[unknown] - size
                    rank = (size > 1, size > 1 and elsewhere > 0, size)
                    ranked.append((rank, elsewhere, polynomial, unknown))
        ranked.sort(key=lambda entry: entry[0])
        choices: list[tuple[tuple[float, ...], _Pivot]] = []
        for rank, elsewhere, polynomial, unknown in ranked:
            if choices and rank != choices[0][0][:3]:
                break
            initial = self._ring.initial(polynomial, unknown)
            varies = self._problem.has_unknown(initial)
            doubts = self._factors(initial, case.nonzero) if varies else ()
            if not doubts or target in (None, unknown):
                growth = elsewhere * (len(polynomial) - 1) * polynomial.total_degree()
                growth *= _DOUBT_PENALTY if doubts else 1
                key = (*rank, growth, bool(doubts), varies, len(symbols_of(initial)), unknown)
                choices.append((key, _Pivot(polynomial, unknown, rank[2], doubts)))
        return min(choices, key=lambda choice: choice[0])[1]

    def _by_pivot(self, case: SplitCase, pivot: _Pivot) -> list[SplitCase]:
        """The case in which the initial vanishes, if it can, and the one in which it does not."""
        ring, (polynomial, unknown, size, doubts) = self._ring, pivot
        others = [p for p in case.polynomials if p is not polynomial]
        initial = ring.initial(polynomial, unknown)
        case = replace(case, target=unknown if size > 1 else case.target)
        cases = []
        if doubts:
            equations = (*((p,) for p in others), doubts)
            tail = polynomial - initial * ring.symbols[unknown] ** size
            cases = self._with(replace(case, equations=equations, is_doubtful=True), [tail])
        elif not self._problem.has_unknown(initial):
            self._problem.check_unit(initial)
        kept = [p for p in others if degree(p, unknown) < size]
        rests = [ring.remainder(p, polynomial, unknown) for p in others if p not in kept]
        nonzero, conditions = (*case.nonzero, *doubts), []
        if size == 1:
            changed = [p for p in nonzero if degree(p, unknown)]
            conditions = [ring.remainder(p, polynomial, unknown) for p in changed]
            nonzero = tuple(p for p in nonzero if not degree(p, unknown))
        is_shared, chain = any(degree(p, unknown) for p in others), case.chain
        if size == 1 or is_shared:
            chain = tuple(self._updated(link, pivot) for link in chain)
        if size == 1 or not is_shared:
            chain += (Link(unknown, polynomial),)
        else:
            kept.append(polynomial)
        case = replace(case, equations=tuple((p,) for p in kept), nonzero=nonzero, chain=chain)
        return cases + self._with(case, rests, conditions)

    def _updated(self, link: Link, pivot: _Pivot) -> Link:
        """A linear link reduced by the pivot, so that factors cancel while they are small."""
        ring, (symbol, polynomial) = self._ring, link
        if degree(polynomial, symbol) > 1 or degree(polynomial, pivot.unknown) < pivot.degree:
            return link
        if pivot.degree > 1 and len(pivot.polynomial) > _SHORT:
            return link
        rest = ring.primitive(ring.remainder(polynomial, pivot.polynomial, pivot.unknown), symbol)
        return Link(symbol, rest) if degree(rest, symbol) == 1 else link
