"""The irreducible components of an ideal over Q or F_p, by splitting it until the parts are prime.

The search keeps cases: an ideal, and polynomials that are assumed not to vanish. Every component
that is not yet found is a component of some case, and satisfies its assumptions. A case splits

- on a product f g in its ideal, into f = 0, and g = 0 with f nonzero;
- on a leading coefficient h that divides zero, into the saturation by h, and h = 0;
- on the factors of a minimal polynomial (see `primality.py`).

The cases of highest dimension go first. So a prime that contains no earlier one is a component,
and a case that contains one is dropped. No change of coordinates is made, which keeps a sparse
ideal sparse, and a binomial one binomial. For monomials the search is that for minimal covers.
"""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from random import Random

from zerolocus.elimination.algebra.fields import AMPLE_ORDER
from zerolocus.elimination.ideals.f4 import GroebnerBasis, Polynomials, Terms, total_degree
from zerolocus.elimination.varieties.ground_ideal import GroundIdeal
from zerolocus.elimination.varieties.ground_ring import GroundRing
from zerolocus.elimination.varieties.primality import (
    GenericFibre,
    best_free_unknowns,
    has_irreducible_sections,
    is_cohen_macaulay,
    is_graph,
)

# The equations' own factors split the search so many times before any basis can prune it.
_BLIND_SPLITS = 8
# Up to this degree, a dense section costs less than a basis in a block order usually does,
# unless the ideal is binomial.
_SECTION_DEGREE = 128
# Terms of a polynomial that FLINT factors in about the time that one case takes.
_SHORT = 12
# What the interpreter spends on one case, in units of `Budget`.
_CASE_COST = 10_000


@dataclass(frozen=True)
class PrimeIdeal:
    """The ideal of a component that is irreducible over the ground field."""

    dimension: int
    degree: int
    generators: Polynomials
    """Over the ground field."""
    free: tuple[int, ...] | None = None
    """Unknowns of which the others are rational functions, if such were met."""


@dataclass(frozen=True)
class _Case:
    ideal: GroundIdeal
    nonzero: Polynomials
    equations: int
    """The ideal is a saturation of one with so many generators."""
    floor: int
    """No component that this case has to find has a lower dimension (Krull)."""

    def where(self, zeros: Sequence[Terms], nonzero: Sequence[Terms] = ()) -> _Case:
        assumed = tuple(dict.fromkeys((*self.nonzero, *nonzero)))
        return _Case(self.ideal.plus(zeros), assumed, self.equations + len(zeros), self.floor)

    def split(self, factors: Sequence[Terms]) -> list[_Case]:
        """The cases in which each factor is the first to vanish."""
        return [self.where([f], factors[:k]) for k, f in enumerate(factors)]


class PrimeSearch:
    """The search for one system. After an EffortError, `finish` can be called again."""

    def __init__(self, ring: GroundRing, equations: Polynomials, conditions: Polynomials) -> None:
        self._ring, self._equations, self._conditions = ring, equations, conditions
        self.primes: list[PrimeIdeal] = []
        """The components of positive dimension, highest first."""
        self.bases: list[GroebnerBasis] = []
        """Their bases modulo the ring's prime."""
        self.finite: list[tuple[GroundIdeal, Polynomials]] = []
        """Finite sets with their assumptions. Each isolated solution is in one and meets these."""
        self.has_split = False
        """Whether any case differs from the system's own ideal."""
        self._zero_variables: list[int] = []
        self._waiting: list[_Case] | None = None
        self._queue: list[tuple[int, int, _Case]] = []
        self._numbers = count()

    def finish(self) -> None:
        """Find all `primes`, and the `finite` rest."""
        if self._waiting is None:
            self._waiting = self._first_cases()
        while self._waiting or self._queue:
            self._ring.budget.spend(_CASE_COST)
            if self._waiting:
                case = self._waiting[-1]
                self.has_split |= case.ideal.generators != self._equations
                basis = case.ideal.basis
                if basis.dimension >= case.floor:
                    heapq.heappush(self._queue, (-basis.dimension, next(self._numbers), case))
                self._waiting.pop()
            else:
                _, number, case = self._queue[0]
                self._waiting = self._successors(case, number)[::-1]
                heapq.heappop(self._queue)

    def _first_cases(self) -> list[_Case]:
        ring = self._ring
        if not all(self._conditions):
            return []
        nonzero = tuple({g: None for f in self._conditions for g in ring.factors(f, if_quick=True)})
        products = [tuple(dict.fromkeys(ring.factors(f, if_quick=True))) for f in self._equations]
        is_monomial = all(len(f) == 1 for f in self._equations)
        cases = []
        for zeros, assumed in self._choices(
            products, nonzero, -1 if is_monomial else _BLIND_SPLITS
        ):
            ideal = GroundIdeal.spanned(ring, zeros)
            cases.append(_Case(ideal, assumed, len(zeros), max(0, ring.size - len(zeros))))
        return cases[::-1]

    def _choices(
        self, products: Sequence[Polynomials], nonzero: Polynomials, splits: int
    ) -> Iterator[tuple[Polynomials, Polynomials]]:
        """Equations and assumptions for each way to make products, given by their factors, zero."""
        ring, pending = self._ring, [(products, nonzero, splits)]
        while pending:
            products, nonzero, splits = pending.pop()
            ring.budget.spend(200 * len(products))
            assumed = set(nonzero)
            products = [tuple([f for f in factors if f not in assumed]) for factors in products]
            zeros = {factors[0]: None for factors in products if len(factors) == 1}
            rest = [factors for factors in products if zeros.keys().isdisjoint(factors)]
            if not all(products):
                continue
            if not (rest and splits):
                yield (*zeros, *map(ring.product, rest)), nonzero
                continue
            [(commonest, _)] = Counter(f for factors in rest for f in factors).most_common(1)
            products = [*((f,) for f in zeros), *rest]
            pending.append((products, (*nonzero, commonest), splits - 1))
            pending.append(([*products, (commonest,)], nonzero, splits - 1))

    def _successors(self, case: _Case, number: int) -> list[_Case]:
        """Record what a case holds, or return the cases that replace it."""
        ideal, basis, ring = case.ideal, case.ideal.basis, self._ring
        if self._is_covered(basis) or not all(basis.remainders(case.nonzero)):
            return []
        if basis.dimension and all(sum(f[0][0]) == 1 for f in basis.elements):
            self._record(ideal, basis.independent)
            return []
        # In a small field, multiple points are out of the eigenvalues' reach unless they split.
        is_split = basis.dimension or (self.primes and ring.prime < AMPLE_ORDER)
        if is_split and (cases := self._by_factors(case)) is not None:
            return cases
        if not basis.dimension:
            self.finite.append((ideal, case.nonzero))
            return []
        if ideal.generators is not None and is_graph(ring, ideal.generators):
            self._record(ideal)
            return []
        for factor in case.nonzero:
            ideal = ideal.saturated(factor)
        if ideal is not case.ideal:
            return [replace(case, ideal=ideal)]
        rng = ring.budget.run.random(f"case {number}")
        if basis.degree <= _SECTION_DEGREE and not _is_binomial(basis):
            # A complete intersection has no smaller components (Macaulay).
            is_complete = min(case.equations, len(basis.elements)) == ring.size - basis.dimension
            is_unmixed = is_complete or is_cohen_macaulay(basis, rng)
            if is_unmixed and has_irreducible_sections(ideal, rng):
                self._record(ideal)
                return []
        return self._by_generic_fibre(case, rng)

    def _is_covered(self, basis: GroebnerBasis) -> bool:
        absent = ~_zero_variables(basis)
        pairs = zip(self._zero_variables, self.bases, strict=True)
        return any(not zeros & absent and basis.contains(other) for zeros, other in pairs)

    def _record(self, ideal: GroundIdeal, free: tuple[int, ...] | None = None) -> None:
        basis = ideal.basis
        generators = ideal.lifted() if ideal.generators is None else ideal.generators
        self.primes.append(PrimeIdeal(basis.dimension, basis.degree, generators, free))
        self.bases.append(basis)
        self._zero_variables.append(_zero_variables(basis))

    def _by_factors(self, case: _Case) -> list[_Case] | None:
        """The cases for the reducible elements of the basis; None if there are none."""
        ring, basis = self._ring, case.ideal.basis
        reducible = (k for k, element in enumerate(basis.elements) if ring.may_split(element))
        places = list(islice(reducible, 1))
        if places:
            # Beyond the first, only short elements are worth their factoring.
            later = enumerate(basis.elements[places[0] + 1 :], places[0] + 1)
            places += [k for k, f in later if len(f) <= _SHORT and ring.may_split(f)]
        elements = [f for k in places if (f := ring.if_small(basis.elements[k]))]
        if places and not elements and basis.dimension:
            elements = list(ring.lifted(lambda p: case.ideal.image(p).elements[places[0] :][:1]))
        products = [
            [f for f in dict.fromkeys(factors) if f not in case.nonzero]
            for element in elements
            if len(factors := ring.factors(element, if_quick=True)) > 1
        ]
        if not products:
            return None
        if not all(products):
            return []
        if zeros := [factors[0] for factors in products if len(factors) == 1]:
            return [case.where(list(dict.fromkeys(zeros)))]
        return case.split(min(products, key=lambda fs: (max(map(total_degree, fs)), len(fs))))

    def _by_generic_fibre(self, case: _Case, rng: Random) -> list[_Case]:
        fibre, others = GenericFibre(case.ideal, best_free_unknowns(case.ideal.basis, rng)), []
        for factor in fibre.denominators():
            if factor not in case.nonzero:
                saturated = case.ideal.saturated(factor)
                if saturated is not case.ideal:
                    others.append(case.where([factor]))
                case = replace(case, ideal=saturated, nonzero=(*case.nonzero, factor))
        if factors := fibre.splitting(case.ideal, rng):
            return [*case.split(list(dict.fromkeys(factors))), *others]
        if not (others and self._is_covered(case.ideal.basis)):
            self._record(case.ideal, fibre.free if fibre.degree == 1 else None)
        return others


def _is_binomial(basis: GroebnerBasis) -> bool:
    return all(len(f) <= 2 for f in basis.elements)


def _zero_variables(basis: GroebnerBasis) -> int:
    """A bit for each unknown that is in the ideal."""
    leads = (f[0][0] for f in basis.elements if len(f) == 1)
    return sum(1 << lead.index(1) for lead in leads if sum(lead) == 1)
