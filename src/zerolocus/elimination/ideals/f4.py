"""Groebner bases modulo a prime below 2^49, and the operations on ideals that they give.

The kernel runs the F4 algorithm of Faugere, "A new efficient algorithm for computing Groebner
bases". This module is its one interface:

    basis = F4(size, Budget(run)).basis(prime, generators)
    basis.dimension, basis.degree, basis.elements
    basis.plus([f]), basis.saturated(f), basis.projected(kept), basis.intersection(other)
"""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence

from zerolocus._groebner import Basis
from zerolocus.model.budget import Budget, check_memory
from zerolocus.model.polynomial import Exponent
from zerolocus.model.precision import cached_property, without_flint

Terms = tuple[tuple[Exponent, int], ...]
"""A polynomial, as exponents with nonzero integer coefficients. A basis lists the lead first."""
Polynomials = tuple[Terms, ...]

_NANOSECONDS_PER_UNIT = 10
# What the interpreter spends on one call of the kernel and on one term, in units of `Budget`.
_CALL_COST, _TERM_COST = 5000, 60
# Finished bases are remembered until they hold this many terms, which take about 100 MB.
_REMEMBERED_TERMS = 10**6

_Problem = tuple[int, tuple[int, ...], Polynomials, Polynomials, int]


class F4:
    """Computes bases in `size` unknowns at the expense of a budget.

    It remembers them, finished or not. So work that an EffortError has stopped can be started
    again with a higher cap, and soon is where it was.
    """

    def __init__(self, size: int, budget: Budget) -> None:
        self.size, self.budget = size, budget
        self.rng = budget.run.random("f4")
        self._unfinished: dict[_Problem, Basis] = {}
        self._finished: dict[_Problem, Polynomials] = {}
        self._terms = 0

    def meter(self, nanoseconds: float, memory: int) -> None:
        """Charge the budget for the kernel's work, and refuse too large a matrix."""
        check_memory("a Groebner basis", memory)
        self.budget.spend(nanoseconds / _NANOSECONDS_PER_UNIT)

    def basis(self, prime: int, generators: Iterable[Terms]) -> GroebnerBasis:
        """The basis of the ideal that the generators span modulo the prime."""
        return GroebnerBasis(self, prime, ()).plus(generators)

    def completed(
        self,
        prime: int,
        blocks: Sequence[int],
        generators: Iterable[Terms],
        known: Polynomials = (),
    ) -> Polynomials:
        """The reduced basis in a block order, least lead first, in any number of unknowns.

        `blocks` has a number for each unknown; block 0 is compared first, and each block is graded
        reverse lexicographic. `known` is the reduced basis of a smaller ideal in the same order.
        """
        images = tuple(modulo(f, prime) for f in generators)
        return self._solved((prime, tuple(blocks), known, images, 0))

    def quotients(self, prime: int, basis: Polynomials, factor: Terms) -> Polynomials:
        """What saturation by a factor adds to a basis, with the factor as one more first unknown.

        In a homogeneous ideal, the last unknown divides an element if it divides its lead (Bayer).
        So the ideal is homogenised, and a new last unknown stands for the factor.
        """
        *known, form = (tuple(((*e, 0), c) for e, c in _homogenised(f)) for f in (*basis, factor))
        definition = (*form, (monomial(self.size + 2, self.size + 1), prime - 1))
        blocks, degree = (0,) * (self.size + 2), total_degree(factor)
        found = self._solved((prime, blocks, tuple(known), (definition,), degree))
        return tuple(tuple(((e[-1], *e[:-2]), c) for e, c in f) for f in found)

    def _solved(self, problem: _Problem) -> Polynomials:
        if (elements := self._finished.get(problem)) is not None:
            return elements
        if (kernel := self._unfinished.get(problem)) is None:
            kernel = self._unfinished[problem] = Basis(*problem, self.rng.getrandbits(64))
        with without_flint():
            kernel.complete(self.meter)
            elements = kernel.quotients() if problem[-1] else kernel.elements(self.meter)
        terms = sum(map(len, elements))
        self._terms += terms
        if self._terms > _REMEMBERED_TERMS:
            self._finished, self._terms = {}, terms
        self._finished[problem] = elements
        del self._unfinished[problem]
        self.budget.spend(_CALL_COST + _TERM_COST * terms)
        return elements


class GroebnerBasis:
    """An ideal modulo a prime, as its reduced basis in the graded reverse lexicographic order."""

    def __init__(self, f4: F4, prime: int, elements: Polynomials) -> None:
        self.f4, self.prime, self.size = f4, prime, f4.size
        self.elements = elements
        """Monic, least lead first."""

    @cached_property
    def kernel(self) -> Basis:
        """The same basis in the kernel's form."""
        return Basis(self.prime, [0] * self.size, self.elements, (), 0, self.f4.rng.getrandbits(64))

    @cached_property
    def _measure(self) -> tuple[int, list[int]] | None:
        found = self.kernel.measure(self.f4.meter)
        return found and (int(found[0]), found[1])

    @property
    def dimension(self) -> int:
        """Of the zero set; -1 if it is empty."""
        return self._measure[1].count(0) if self._measure else -1

    @property
    def degree(self) -> int:
        """The sum of the degrees of the largest components, each with its multiplicity."""
        return self._measure[0] if self._measure else 0

    @property
    def independent(self) -> tuple[int, ...]:
        """As many unknowns as the dimension, among which the ideal has no relation."""
        return tuple(k for k, e in enumerate(self._measure[1]) if not e) if self._measure else ()

    def remainders(self, polynomials: Iterable[Terms]) -> Polynomials:
        """The normal forms, of which those of the ideal's members are empty."""
        return self.kernel.remainders([modulo(f, self.prime) for f in polynomials], self.f4.meter)

    def contains(self, other: GroebnerBasis) -> bool:
        """Whether the other ideal is part of this one."""
        return not any(self.kernel.remainders(other.elements, self.f4.meter))

    def plus(self, generators: Iterable[Terms]) -> GroebnerBasis:
        """The ideal with more generators."""
        return self._of(self.f4.completed(self.prime, [0] * self.size, generators, self.elements))

    def saturated(self, factor: Terms) -> GroebnerBasis:
        """The ideal without its components inside the factor's zeros; itself if it has none."""
        [rest] = self.remainders([factor])
        if not rest:
            return self if self.dimension < 0 else self.plus([affine(1, [0] * self.size)])
        if not any(map(operator.mul, rest[0][0], self._in_leads)):
            return self
        if not (quotients := self.f4.quotients(self.prime, self.elements, rest)):
            return self
        definition = ((monomial(self.size + 1, 0), 1), *_times_first(rest, 0, -1))
        known = [*(_times_first(f, 0) for f in self.elements), modulo(definition, self.prime)]
        return self._of(self._without_first(quotients, known))

    def intersection(self, other: GroebnerBasis) -> GroebnerBasis:
        """The ideal of the union, by eliminating t from t I + (1 - t) J."""
        seconds = [_times_first(f, 0) + _times_first(f, 1, -1) for f in other.elements]
        return self._of(self._without_first(seconds, [_times_first(f, 1) for f in self.elements]))

    def over(self, kept: Sequence[int]) -> Polynomials:
        """A basis, seldom minimal, in an order that compares the other unknowns before the kept.

        The leads ascend in those other unknowns. The basis comes from the homogenised ideal, in
        which no reduction raises a degree.
        """
        blocks = [int(k in kept) for k in range(self.size)]
        found = self.f4.completed(self.prime, [*blocks, 1], map(_homogenised, self.elements))
        return tuple(tuple((e[:-1], c) for e, c in f) for f in found)

    def reduced_over(self, kept: Sequence[int]) -> Polynomials:
        """The reduced basis in the order of `over`, least lead first."""
        minimal: list[Terms] = []
        for f in sorted(self.over(kept), key=lambda f: sum(f[0][0])):
            if not any(all(map(operator.le, g[0][0], f[0][0])) for g in minimal):
                minimal.append(f)
        blocks = [int(k in kept) for k in range(self.size)]
        return self.f4.completed(self.prime, blocks, (), tuple(minimal))

    def projected(self, kept: Sequence[int]) -> GroebnerBasis:
        """The ideal that the members in the kept unknowns alone generate."""
        return self._of(only_in(kept, self.over(kept)))

    @cached_property
    def _in_leads(self) -> list[int]:
        return [any(column) for column in zip(*(f[0][0] for f in self.elements), strict=True)]

    def _of(self, elements: Polynomials) -> GroebnerBasis:
        return GroebnerBasis(self.f4, self.prime, elements)

    def _without_first(self, generators: Sequence[Terms], known: Sequence[Terms]) -> Polynomials:
        found = self.f4.completed(self.prime, [0] + [1] * self.size, generators, tuple(known))
        return tuple(tuple((e[1:], c) for e, c in f) for f in found if not f[0][0][0])


def only_in(kept: Sequence[int], basis: Polynomials) -> Polynomials:
    """The elements in the kept unknowns, of a basis whose order compares the others first."""
    return tuple(f for f in basis if sum(f[0][0]) == sum(f[0][0][k] for k in kept))


def modulo(polynomial: Terms, prime: int) -> Terms:
    """The same polynomial with coefficients from 1 to prime - 1."""
    return tuple([(e, rest) for e, c in polynomial if (rest := c % prime)])


def monomial(size: int, index: int | None = None) -> Exponent:
    """The exponent of one unknown, or of the monomial 1."""
    return (0,) * size if index is None else (0,) * index + (1,) + (0,) * (size - index - 1)


def affine(constant: int, slopes: Sequence[int]) -> Terms:
    """The polynomial of degree at most 1 with these coefficients."""
    pairs = [*enumerate(slopes), (None, constant)]
    return tuple((monomial(len(slopes), k), c) for k, c in pairs if c)


def total_degree(polynomial: Terms) -> int:
    """The greatest degree of a term; -1 for zero."""
    return max((sum(e) for e, _ in polynomial), default=-1)


def _homogenised(polynomial: Terms) -> Terms:
    """The form in one more, last unknown, for a polynomial whose first term has its degree."""
    degree = sum(polynomial[0][0])
    return tuple([((*e, degree - sum(e)), c) for e, c in polynomial])


def _times_first(polynomial: Terms, power: int, scale: int = 1) -> Terms:
    """The product with scale * t^power, where t is a new first unknown."""
    return tuple([((power, *e), scale * c) for e, c in polynomial])
