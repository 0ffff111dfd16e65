"""Whether an ideal is prime over the ground field, and if it is not, polynomials that split it.

This is the reduction to dimension zero of Gianni, Trager and Zacharias. Let U be a largest set of
independent unknowns, and X the others. Once the ideal is saturated by the leading coefficients in
K[U] of a basis in X, it is that of a finite set over the field K(U). It is prime exactly if some
form in X has an irreducible minimal polynomial whose degree is the size of that set.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from copy import copy
from itertools import islice
from random import Random

from zerolocus.elimination.algebra.fields import AMPLE_ORDER
from zerolocus.elimination.ideals.f4 import (
    GroebnerBasis,
    Polynomials,
    Terms,
    affine,
    monomial,
    total_degree,
)
from zerolocus.elimination.ideals.f4_points import form_polynomial
from zerolocus.elimination.varieties.ground_ideal import GroundIdeal
from zerolocus.elimination.varieties.ground_ring import GroundRing
from zerolocus.model.budget import EffortError
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Exponent
from zerolocus.model.precision import cached_property

# Fibres whose factors are compared. If the monodromy group is the symmetric one, three or four
# usually show that it is transitive. For some groups no number of them does.
_FIBRES = 8
# Before those, minimal polynomials may cost as much as so many fibres.
_HEAD_START = 32
# Forms that are tried after the single unknowns. One fails only by a rare accident, or because
# the extension is inseparable and no form generates it.
_FORMS = 6
# Factoring takes milliseconds beyond so many points, which pays for trying so many other sets U.
_LARGE_FIBRE, _EXCHANGES = 64, 12


def is_graph(ring: GroundRing, generators: Polynomials) -> bool:
    """Whether the generators define unknowns in turn, on a space or an irreducible hypersurface."""
    rest = list(generators)
    while rest:
        counts = map(sum, zip(*(e for f in rest for e, _ in f), strict=True))
        private = {monomial(ring.size, k) for k, count in enumerate(counts) if count == 1}
        kept = [f for f in rest if private.isdisjoint(dict(f))]
        if len(kept) == len(rest):
            break
        rest = kept
    return not rest or (len(rest) == 1 and len(ring.factors(rest[0])) == 1)


def is_cohen_macaulay(basis: GroebnerBasis, rng: Random) -> bool:
    """Whether the ideal is seen to be so at infinity, which leaves it no smaller component.

    It is exactly if some linear forms cut its highest terms down to a length that is its degree.
    """
    tops = (tuple(term for term in f if sum(term[0]) == sum(f[0][0])) for f in basis.elements)
    forms = _random_section(basis, rng, through_origin=True)
    cut = forms.plus(forms.remainders(tops))
    return (cut.dimension, cut.degree) == (0, basis.degree)


def has_irreducible_sections(ideal: GroundIdeal, rng: Random) -> bool:
    """Whether random linear sections show that the largest components are one, and reduced."""
    basis = ideal.basis

    def section() -> GroebnerBasis:
        return _random_section(basis, rng).plus(ideal.generators or basis.elements)

    return _are_transitive(section, basis.degree, rng)


def _random_section(
    basis: GroebnerBasis, rng: Random, through_origin: bool = False
) -> GroebnerBasis:
    """As many random hyperplanes as the dimension."""
    p, width = basis.prime, basis.size + 1
    rows = ([rng.randrange(p) for _ in range(width)] for _ in range(basis.dimension))
    return basis.f4.basis(p, (affine(0 if through_origin else c, slopes) for c, *slopes in rows))


def best_free_unknowns(basis: GroebnerBasis, rng: Random) -> tuple[int, ...]:
    """A largest independent set, with one exchange made if that shrinks a large fibre."""
    free = basis.independent

    def points(unknowns: Sequence[int]) -> float:
        fibre = basis.plus(_at_random(basis, unknowns, rng).elements)
        return math.inf if fibre.dimension else fibre.degree

    if basis.degree <= _LARGE_FIBRE or basis.prime < AMPLE_ORDER or points(free) <= _LARGE_FIBRE:
        return free
    bound = [k for k in range(basis.size) if k not in free]
    exchanges = (tuple(sorted({*free, new} - {old})) for old in free for new in bound)
    return min((free, *islice(exchanges, _EXCHANGES)), key=points)


def _at_random(basis: GroebnerBasis, unknowns: Sequence[int], rng: Random) -> GroebnerBasis:
    """The ideal that gives the unknowns random values."""
    p, one = basis.prime, monomial(basis.size)
    values = (((monomial(basis.size, k), 1), (one, rng.randrange(p))) for k in unknowns)
    return basis.f4.basis(p, values)


def _are_transitive(fibre: Callable[[], GroebnerBasis | None], degree: int, rng: Random) -> bool:
    """Whether fibres of so many distinct points leave no degree for a proper part of their set.

    A part that is defined modulo the prime has as many points in every fibre, and they are the
    roots of some of its factors. A part over Q is such a part. The converse of neither holds, so
    False says nothing.
    """
    possible, failures = (1 << degree) - 2, 0
    for _ in range(_FIBRES):
        points = fibre()
        if points is None or points.dimension or points.degree != degree:
            continue
        slopes = [rng.randrange(points.prime) for _ in range(points.size)]
        minimal = form_polynomial(points, slopes)
        points.f4.budget.spend(_fibre_cost(degree))
        factors = minimal.factor()[1]
        if sum(factor.degree() for factor, _ in factors) < degree:
            if (failures := failures + 1) == 2:
                break
            continue
        sums = 1
        for factor, _ in factors:
            sums |= sums << factor.degree()
        if not (possible := possible & sums):
            return True
    return False


def _fibre_cost(degree: int) -> float:
    """Of factoring a fibre's polynomial, in units of `Budget`."""
    return 20_000 + 100 * degree**2


class GenericFibre:
    """An ideal over the field of rational functions in a largest set of independent unknowns."""

    def __init__(self, ideal: GroundIdeal, free: Sequence[int]) -> None:
        self._ideal, self._ring, self.free = ideal, ideal.ring, tuple(free)
        self._is_free = [int(k in free) for k in range(ideal.ring.size)]
        self._is_bound = [1 - flag for flag in self._is_free]
        self._elements = self._minimal(ideal.basis)

    def _bound_part(self, exponent: Exponent) -> Exponent:
        return tuple(map(operator.mul, exponent, self._is_bound))

    def _minimal(self, basis: GroebnerBasis) -> dict[Exponent, Terms]:
        """A minimal basis over that field, by its leads in the other unknowns."""
        found: dict[Exponent, Terms] = {}
        for element in basis.over(self.free):
            lead = self._bound_part(element[0][0])
            if not any(all(map(operator.le, other, lead)) for other in found):
                found[lead] = element
        return found

    def _coefficients(self, elements: dict[Exponent, Terms]) -> Polynomials:
        """Their leading coefficients, which are polynomials in the free unknowns."""
        return tuple(
            tuple(
                (tuple(map(operator.mul, e, self._is_free)), c)
                for e, c in element
                if self._bound_part(e) == lead
            )
            for lead, element in elements.items()
        )

    def denominators(self) -> list[Terms]:
        """The irreducible factors of the leading coefficients, simplest first."""
        ring = self._ring

        def recipe(prime: int) -> Polynomials:
            is_own = prime == ring.prime
            found = self._elements if is_own else self._minimal(self._ideal.image(prime))
            return self._coefficients(found)

        factors = {f for coefficient in ring.lifted(recipe) for f in ring.factors(coefficient)}
        return sorted(factors, key=lambda f: (total_degree(f), len(f), f))

    @cached_property
    def degree(self) -> int:
        """The number of points, with multiplicity."""
        if all(sum(lead) == 1 for lead in self._elements):
            return 1
        leads = tuple(((lead, 1),) for lead in self._elements)
        return GroebnerBasis(self._ring.f4, self._ring.prime, leads).degree

    def _is_seen_irreducible(self, rng: Random) -> bool:
        """Whether its points at random values of the free unknowns show it to be one point."""
        elements, coefficients = self._elements.values(), self._coefficients(self._elements)

        def specialised() -> GroebnerBasis | None:
            point = _at_random(self._ideal.basis, self.free, rng)
            if not all(point.remainders(coefficients)):
                return None
            return point.plus(point.remainders(elements))

        return _are_transitive(specialised, self.degree, rng)

    def splitting(self, saturated: GroundIdeal, rng: Random) -> Sequence[Terms]:
        """Polynomials outside the ideal whose product vanishes on it; none if it is prime.

        `saturated` is the ideal saturated by the `denominators`. Minimal polynomials decide, but
        can be far dearer than fibres; so at first they get only a short turn.
        """
        if self.degree == 1:
            return ()
        budget, cap = self._ring.budget, self._ring.budget.cap
        budget.cap = min(cap or math.inf, budget.spent + _HEAD_START * _fibre_cost(self.degree))
        try:
            return self._by_eliminants(saturated, copy(rng))
        except EffortError:
            pass
        finally:
            budget.cap = cap
        is_prime = self._is_seen_irreducible(copy(rng))
        return () if is_prime else self._by_eliminants(saturated, rng)

    def _by_eliminants(self, saturated: GroundIdeal, rng: Random) -> Sequence[Terms]:
        ring = self._ring
        for k in range(ring.size):
            if self._is_bound[k] and monomial(ring.size, k) not in self._elements:
                [eliminant] = saturated.projected((*self.free, k)).lifted()
                if len(factors := ring.factors(eliminant)) > 1:
                    return factors
                if max(e[k] for e, _ in eliminant) == self.degree:
                    return ()
        for form in self._forms(rng):
            eliminant = self._eliminant(saturated, form)
            if len(factors := ring.factors(eliminant)) > 1:
                value = ring.to_flint(form)
                point = [*value.context().gens(), value]
                return [ring.from_flint(ring.to_flint(f).compose(*point)) for f in factors]
            if max(e[-1] for e, _ in eliminant) == self.degree:
                return ()
        raise RefusalError("no form was found that generates the function field of a component")

    def _forms(self, rng: Random) -> Iterator[Terms]:
        """Linear in the bound unknowns. A small field needs powers of a free one as weights."""
        ring, p = self._ring, self._ring.characteristic
        bound = [k for k in range(ring.size) if self._is_bound[k]]
        needed = [k for k in bound if monomial(ring.size, k) not in self._elements]
        for attempt in range(_FORMS):
            terms = []
            for k in needed:
                exponent = list(monomial(ring.size, k))
                if 0 < p < self.degree**2 and attempt:
                    exponent[rng.choice(self.free)] = rng.randrange(attempt + 1)
                weight = rng.randint(1, 4 ** (attempt + 1))
                terms.append((tuple(exponent), weight % (p - 1) + 1 if p else weight))
            yield tuple(terms)

    def _eliminant(self, saturated: GroundIdeal, form: Terms) -> Terms:
        """The relation between the free unknowns and the form, which is one more unknown."""
        ring = self._ring
        definition = (*_widened(form), (monomial(ring.size + 1, ring.size), -1))

        def recipe(prime: int) -> Polynomials:
            known = tuple(map(_widened, saturated.image(prime).elements))
            graph = GroebnerBasis(ring.wider, prime, known).plus([definition])
            return graph.projected((*self.free, ring.size)).elements

        [eliminant] = ring.lifted(recipe)
        return eliminant


def _widened(polynomial: Terms) -> Terms:
    return tuple(((*e, 0), c) for e, c in polynomial)
