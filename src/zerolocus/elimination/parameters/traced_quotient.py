"""The quotient ring of a finite system over the field of its parameters, in traced arithmetic.

Buchberger's algorithm gives a Groebner basis in the graded reverse lexicographic order, and linear
algebra on normal forms gives minimal polynomials. Reductions to zero leave no trace.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count

from zerolocus.elimination.parameters.tracing import Dense, Traced, Tracer
from zerolocus.model.budget import EffortError
from zerolocus.model.numbers import Number
from zerolocus.model.precision import cached_property
from zerolocus.model.rings import Ring

Sparse = dict[int, Traced]
"""A polynomial in the unknowns, by its monomials as `TracedRing` packs them."""
Rule = Callable[[int], tuple[int, Sparse] | None]
"""For a reducible monomial, a monomial and a polynomial whose product it equals."""

# Bits of an exponent. Degrees of the input are below 2^16, and the budget ends long before this.
_WIDTH = 32
# The program grows with the cube of the number of solutions, and passes its limit before this.
MAX_TRACED_SOLUTIONS = 500


class InfiniteSetError(Exception):
    """The generic member has infinitely many solutions."""


class TracedRing(Ring[Sparse]):
    """Polynomials in `size` unknowns. A monomial is an int; these add and order as it does."""

    def __init__(self, tracer: Tracer, size: int) -> None:
        super().__init__(lambda number: self.combine(number, (), ()))
        self.tracer, self.size = tracer, size
        self._top = 1 << _WIDTH * size
        self.units = [self._top - (1 << _WIDTH * k) for k in range(size)]
        self.unknowns = [{unit: tracer.one} for unit in self.units]

    def exponents(self, monomial: int) -> tuple[int, ...]:
        packed = -monomial % self._top
        return tuple(packed >> _WIDTH * k & (1 << _WIDTH) - 1 for k in range(self.size))

    def monomial(self, exponents: Iterable[int]) -> int:
        return sum(e * unit for e, unit in zip(exponents, self.units, strict=True))

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Sparse]
    ) -> Sparse:
        weights = map(self.tracer.constant, (offset, *coefficients))
        pairs = zip(weights, ({0: self.tracer.one}, *elements), strict=True)
        return self.reduced((weight, 0, element) for weight, element in pairs if weight)

    def multiply(self, left: Sparse, right: Sparse) -> Sparse:
        self.tracer.budget.expect(100 * len(left) * len(right))
        return self.reduced((c, monomial, right) for monomial, c in left.items())

    def reduced(
        self, multiples: Iterable[tuple[Traced, int, Sparse]], rule: Rule | None = None
    ) -> Sparse:
        """The sum of coefficient * monomial * polynomial, reduced by the rule, highest term first.

        Each coefficient is one step: its products are gathered until its monomial's turn.
        """
        pending: defaultdict[int, list[tuple[Traced, Traced]]] = defaultdict(list)
        queue: list[int] = []

        def add(weight: Traced, shift: int, polynomial: Sparse) -> None:
            for monomial, c in polynomial.items():
                if not (pairs := pending[monomial + shift]):
                    heapq.heappush(queue, -monomial - shift)
                pairs.append((weight, c))

        for multiple in multiples:
            add(*multiple)
        result = {}
        while queue:
            monomial = -heapq.heappop(queue)
            if coefficient := self.tracer.dot(pending.pop(monomial)):
                if rule and (replacement := rule(monomial)):
                    add(coefficient, *replacement)
                else:
                    result[monomial] = coefficient
        return result

    def solved(self, polynomial: Sparse) -> tuple[int, Sparse]:
        """The leading monomial, and what it equals where the polynomial vanishes."""
        lead = max(polynomial)
        scale = -self.tracer.reciprocal(polynomial[lead])
        return lead, self.reduced([(scale, 0, {m: c for m, c in polynomial.items() if m != lead})])


class TracedQuotient:
    """The ring modulo some polynomials; InfiniteSetError unless its dimension is finite."""

    def __init__(self, ring: TracedRing, polynomials: Iterable[Sparse]) -> None:
        self.ring, self._one = ring, ring.tracer.one
        self._basis: dict[int, Sparse] = {}
        """What each leading monomial equals. Those that a later one divides are dropped."""
        self._leads: dict[int, tuple[int, ...]] = {}
        self._complete([p for p in polynomials if p])
        self._basis = {lead: self.normal_form(tail) for lead, tail in self._basis.items()}

    def _rule(self, monomial: int) -> tuple[int, Sparse] | None:
        exponents = self.ring.exponents(monomial)
        self.ring.tracer.budget.spend(20 * len(self._basis))
        for lead, tail in self._basis.items():
            if lead <= monomial and _divides(self._leads[lead], exponents):
                return monomial - lead, tail
        return None

    def normal_form(self, polynomial: Sparse, shift: int = 0) -> Sparse:
        return self.ring.reduced([(self._one, shift, polynomial)], self._rule)

    def _complete(self, polynomials: list[Sparse]) -> None:
        """Buchberger's algorithm with his two criteria, lowest common multiples first."""
        ring, one, order = self.ring, self._one, count()
        tails: dict[int, Sparse] = {}
        queue: list[tuple[int, int, Sparse | tuple[int, int]]]
        queue = sorted((max(p), next(order), p) for p in polynomials)
        while queue:
            multiple, _, task = heapq.heappop(queue)
            length = len(ring.tracer.steps)
            if isinstance(task, dict):
                rest = self.normal_form(task)
            else:
                a, b = task
                if self._has_chain(a, b, multiple):
                    continue
                sides = [(one, multiple - a, tails[a]), (-one, multiple - b, tails[b])]
                rest = ring.reduced(sides, self._rule)
            if not rest:
                ring.tracer.forget(length)
                continue
            lead, tail = ring.solved(rest)
            own = self._leads[lead] = ring.exponents(lead)
            for other in list(self._basis):
                multiple = ring.monomial(map(max, own, self._leads[other]))
                if multiple != lead + other:
                    heapq.heappush(queue, (multiple, next(order), (other, lead)))
                if multiple == other:
                    del self._basis[other]
            self._basis[lead] = tails[lead] = tail
            if lead == 0:
                return

    def _has_chain(self, a: int, b: int, multiple: int) -> bool:
        """Whether the pair follows from two with smaller common multiples, by a third member."""
        whole, ends = self.ring.exponents(multiple), (self._leads[a], self._leads[b])
        self.ring.tracer.budget.spend(100 * len(self._basis))
        return any(
            _divides(third, whole) and all(tuple(map(max, third, end)) != whole for end in ends)
            for third in map(self._leads.__getitem__, self._basis)
        )

    @cached_property
    def monomials(self) -> list[int]:
        """The standard monomials, which are a basis of the quotient."""
        leads = [self._leads[lead] for lead in self._basis]
        if not all(any(sum(e) == e[k] for e in leads) for k in range(self.ring.size)):
            raise InfiniteSetError
        found, layer = [], {0}
        while layer := {m for m in layer if self._rule(m) is None}:
            found += sorted(layer)
            layer = {m + unit for m in layer for unit in self.ring.units}
            if len(found) > MAX_TRACED_SOLUTIONS:
                raise EffortError(f"a program takes up to {MAX_TRACED_SOLUTIONS} solutions")
        return found

    def with_polynomials(self, more: Iterable[Sparse]) -> TracedQuotient:
        own = ({lead: -self._one} | tail for lead, tail in self._basis.items())
        return TracedQuotient(self.ring, [*own, *more])


class Powers:
    """The span of the powers of an element of a quotient, in echelon form.

    A negative monomial -1 - k is a tag, which says how much of the k-th power a row holds.
    """

    def __init__(self, quotient: TracedQuotient, element: Sparse) -> None:
        self._quotient, self._ring = quotient, quotient.ring
        self._element, self._one = quotient.normal_form(element), quotient.ring.tracer.one
        self._columns: dict[int, Sparse] = {}
        self._rows: dict[int, Sparse] = {}
        self.minimal = self._cycle(0)
        """The element's minimal polynomial, monic."""

    def _reduced(self, vector: Sparse) -> Sparse:
        rows = self._rows
        return self._ring.reduced(
            [(self._one, 0, vector)], lambda m: (0, rows[m]) if m in rows else None
        )

    def _cycle(self, start: int) -> Dense:
        """The least monic polynomial in the element that takes a monomial into the span so far."""
        vector = self._quotient.normal_form({start: self._one})
        for power in count():
            rest = self._reduced(vector | {-1 - power: self._one})
            if max(rest) < 0:
                break
            lead, self._rows[lead] = self._ring.solved(rest)
            for monomial in vector.keys() - self._columns.keys():
                self._columns[monomial] = self._quotient.normal_form(self._element, monomial)
            vector = self._ring.reduced((c, 0, self._columns[m]) for m, c in vector.items())
        return [rest.get(-1 - k) for k in range(power + 1)]

    def as_polynomial(self, other: Sparse) -> Dense:
        """Another element as a polynomial in this one, which must generate the quotient."""
        rest = self._reduced(self._quotient.normal_form(other))
        return [(c := rest.get(-1 - k)) and -c for k in range(len(self.minimal) - 1)]

    def characteristic_polynomial(self) -> Dense:
        """Of the multiplication by the element. After it, `as_polynomial` no longer works."""
        product = self.minimal
        for monomial in self._quotient.monomials:
            self._rows = {
                k: {m: c for m, c in row.items() if m >= 0} for k, row in self._rows.items()
            }
            if len(self._rows) < len(self._quotient.monomials):
                product = self._ring.tracer.product(product, self._cycle(monomial))
        return product


def _divides(low: Sequence[int], high: Sequence[int]) -> bool:
    return all(map(int.__le__, low, high))
