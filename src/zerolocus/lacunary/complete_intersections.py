"""A subset of the torus as a disjoint union of complete intersections (Algorithms 5.4 and 5.5).

Every step replaces a cell by a partition of it, and drops only what is proved empty. So the union
is always exact; a search that fails can only leave a piece with too many equations.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations
from typing import NamedTuple

from zerolocus.lacunary import directions, laurent
from zerolocus.lacunary.cell import Cell, distinct, periods_of, tidied
from zerolocus.lacunary.codimension import is_complete_intersection
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.finite_part import FinitePart, finite_part
from zerolocus.lacunary.laurent import Laurent
from zerolocus.lacunary.relations import Lift, Relations
from zerolocus.lacunary.strata import PulledStratum, in_plain_basis, is_onto, pulled_strata
from zerolocus.lacunary.univariate import common_roots
from zerolocus.lacunary.valuations import is_empty_by_valuations
from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Exponent
from zerolocus.toric import lattice

REACH = 128
"""The norm up to which relations among the exponents are sought."""
MAX_STEPS = 20_000_000
"""The work allowed for a whole system, in steps of very roughly a microsecond."""

# In steps: what one elimination gets, and what one gets that only tidies the answer.
_ATTEMPT = 2_000_000
_QUICK_ATTEMPT = 200_000
# The recursion stops at this depth. Each level fixes a monomial, so few are ever needed.
_DEEPEST = 24
# The degrees of the two lifts that are tried. Elimination is rarely quick above the first.
_PLAIN_DEGREE = 24
_SMALL_DEGREE = 6


class LocallyClosedSet(NamedTuple):
    """A piece of the answer: the points of the torus where the equations vanish, and no
    condition.
    """

    equations: list[Laurent]
    nonzero: list[Laurent]
    bound: int | None = None
    """None for a proved complete intersection; else the norm of the relations that were used,
    which is 0 when a limit stopped the work."""


@dataclass(frozen=True)
class Descent:
    """The recursion that partitions a cell, cutting out torsion cosets and starting again on
    them.
    """

    field: NumberField
    budget: StepBudget
    searches: bool = True
    """Whether to look for torsion cosets, which showing a cell empty can do without."""
    depth: int = 0

    def reduce(self, cell: Cell) -> list[LocallyClosedSet]:
        """The pieces of a cell, without the conditions that their equations imply."""
        return _rejoined([self._pruned(self._plainer(piece)) for piece in self._pieces(cell)])

    def _plainer(self, piece: LocallyClosedSet) -> LocallyClosedSet:
        """A piece of low degree as a triangular set in the variables themselves, if that is no
        longer.
        """
        cell = Cell(piece.equations, [], [])
        if piece.bound is None and len(cell.equations) > 1:
            lift = Lift(cell.equations, lattice.identity(len(min(cell.equations[0]))), REACH)
            if lift.degree <= _SMALL_DEGREE:
                strata = self._quick()._attempt(cell, lift) or []
                if len(strata) == 1 and _length(plain := strata[0].cell) <= _length(cell):
                    return LocallyClosedSet(plain.equations, piece.nonzero + plain.nonzero)
        return piece

    def _pruned(self, piece: LocallyClosedSet) -> LocallyClosedSet:
        """The piece without the conditions that its equations and other conditions imply."""
        kept = distinct(piece.nonzero)
        for condition in sorted(kept, key=len, reverse=True) * (piece.bound is None):
            others = [g for g in kept if g is not condition]
            if self._is_empty(Cell([*piece.equations, condition], others, [])):
                kept = others
        return piece._replace(nonzero=kept)

    def _is_empty(self, cell: Cell) -> bool:
        """Whether a quick reduction proves the cell empty."""
        return next(self._quick()._pieces(cell), None) is None

    def _is_empty_by_valuations(self, cell: Cell) -> bool:
        return self.searches and is_empty_by_valuations(cell.equations, self.budget.run)

    def _quick(self) -> Descent:
        return replace(self, budget=self.budget.part(_QUICK_ATTEMPT), searches=False)

    def _wall(self, vector: list[int], order: int) -> Laurent:
        """The polynomial that vanishes where x^vector is a primitive root of unity of this
        order.
        """
        return laurent.normalized(laurent.cyclotomic(order, vector), self.field)

    def _pieces(self, given: Cell) -> Iterator[LocallyClosedSet]:
        """A partition of a cell. Where a limit stops the work, the cell itself is its one piece."""
        cell = tidied(given, self.field, self.budget.run)
        if cell is None or (not self.depth and self._is_empty_by_valuations(cell)):
            return
        deeper = replace(self, depth=self.depth + 1)
        if cell.equations and self.depth < _DEEPEST:
            try:
                self.budget.spend(200 * sum(map(len, cell.equations)))
                line = _crowded_line(cell.equations)
                steps = deeper._along(cell, line) if line else deeper._stratified(cell)
            except (OutOfBudget, RefusalError):
                pass
            else:
                yield from steps
                return
        is_proved = is_complete_intersection(cell.equations, cell.nonzero, self.field)
        yield LocallyClosedSet(cell.equations, cell.nonzero, None if is_proved else 0)

    def _along(self, cell: Cell, line: Exponent) -> Iterator[LocallyClosedSet]:
        """The pieces, after the equations in one monomial are replaced by their common roots."""
        group = [p for p in cell.equations if directions.line_of(p) == line]
        roots = common_roots(
            [directions.along(p, line) for p in group], self.field, self.budget.run
        )
        factors = [coset.polynomial for coset in roots.torsion] + [roots.nontorsion]
        factors = [directions.across(factor, line) for factor in factors if len(factor) > 1]
        others = [p for p in cell.equations if p not in group]
        bound = roots.bound if roots.has_all_torsion else 0

        def pieces() -> Iterator[LocallyClosedSet]:
            for k, factor in enumerate(factors):
                yield from self._pieces(
                    Cell([*others, factor], cell.nonzero + factors[:k], cell.periods)
                )
            rest = tidied(
                cell._replace(nonzero=cell.nonzero + factors), self.field, self.budget.run
            )
            if bound is not None and rest and not self._is_refuted(rest):
                yield LocallyClosedSet(rest.equations, rest.nonzero, bound)

        return pieces()

    def _stratified(self, cell: Cell) -> Iterator[LocallyClosedSet]:
        """The pieces from the strata of a lift; OutOfBudget if no lift can be stratified."""
        relations = Relations(cell.equations + cell.nonzero, REACH, self.budget.run)
        plain, small = relations.lift(_PLAIN_DEGREE), relations.lift(_SMALL_DEGREE)
        # Longer relations help if they stand apart from the rest; chance ones only hinder.
        is_clear = is_onto(plain) or plain.bound == REACH
        strata = self._attempt(cell, plain) if is_clear else None
        if strata is None and not (is_clear and small is plain):
            strata = self._attempt(cell, small)
        if strata is None:
            raise OutOfBudget
        if is_complete_intersection(cell.equations, cell.nonzero, self.field) and not all(
            stratum.is_proved and _length(stratum.cell) <= _length(cell) for stratum in strata
        ):
            return iter([LocallyClosedSet(cell.equations, cell.nonzero)])
        return (piece for stratum in strata for piece in self._settled(stratum))

    def _attempt(self, cell: Cell, lift: Lift) -> list[PulledStratum] | None:
        with suppress(OutOfBudget):
            return pulled_strata(cell, in_plain_basis(lift), self.field, self.budget.part(_ATTEMPT))
        return None

    def _settled(self, stratum: PulledStratum) -> Iterator[LocallyClosedSet]:
        """The pieces of one stratum: itself if it is proved, and else whatever finer search
        gives.
        """
        cell = stratum.cell
        periods = periods_of(cell.equations, self.field, self.budget.run)
        has_news = not all(directions.is_member(vector, cell.periods) for vector in periods)
        if stratum.is_proved and not (has_news and cell.nonzero):
            yield LocallyClosedSet(cell.equations, cell.nonzero)
        elif has_news or _crowded_line(cell.equations):
            yield from self._pieces(cell)
        elif not self._is_empty_by_valuations(cell):
            finite = self._finite_part(cell)
            if finite and not finite.orbits:
                return
            exact = self._with_longer_relations(stratum)
            if exact is not None:
                yield from (
                    LocallyClosedSet(part.cell.equations, part.cell.nonzero) for part in exact
                )
            elif self.searches:
                yield from self._split(stratum, finite)
            else:
                yield LocallyClosedSet(cell.equations, cell.nonzero, 0)

    def _finite_part(self, cell: Cell) -> FinitePart | None:
        with suppress(OutOfBudget, RefusalError):
            return finite_part(cell.equations, self.field, self.budget.part(_ATTEMPT))
        return None

    def _is_refuted(self, cell: Cell) -> bool:
        finite = self._finite_part(cell)
        return finite is not None and not finite.orbits

    def _with_longer_relations(self, stratum: PulledStratum) -> list[PulledStratum] | None:
        """The strata in a lift of higher degree, if that proves them all."""
        cell = stratum.cell
        with suppress(RefusalError):
            lift = Relations(cell.equations + cell.nonzero, REACH, self.budget.run).lift(REACH)
            if lift.rank < stratum.lift.rank and lift.degree > _SMALL_DEGREE:
                strata = self._attempt(cell, lift)
                if strata is not None and all(part.is_proved for part in strata):
                    return strata
        return None

    def _split(
        self, stratum: PulledStratum, finite: FinitePart | None
    ) -> Iterator[LocallyClosedSet]:
        """The pieces, after cutting out the torsion cosets on which the stratum is too large."""
        cell, bound, tried = stratum.cell, stratum.lift.bound, []
        try:
            for vector, order in self._candidates(stratum, finite):
                if (wall := self._wall(vector, order)) in tried:
                    continue
                tried.append(wall)
                inside = list(self._pieces(cell.on(wall)))
                if any(len(piece.equations) < len(cell.equations) for piece in inside):
                    yield from inside
                    cell = cell.off(wall)
                    if self._is_empty(cell):
                        return
                elif any(piece.bound == 0 for piece in inside):
                    bound = 0
        except OutOfBudget:
            bound = 0
        yield LocallyClosedSet(cell.equations, cell.nonzero, bound)

    def _candidates(
        self, stratum: PulledStratum, finite: FinitePart | None
    ) -> Iterator[tuple[list[int], int]]:
        """For each coset found, one monomial with its order that the cell does not yet fix."""
        # NumPy is slow to load, and most systems never get here.
        from zerolocus.lacunary.coset_search import cosets_within, special_cosets

        cell, budget = stratum.cell, self.budget.part(2 * _ATTEMPT)

        def is_promising(coset: list[tuple[list[int], int]]) -> bool:
            inside = cell._replace(equations=cell.equations + [self._wall(*pair) for pair in coset])
            pieces = replace(self, budget=budget)._quick()._pieces(inside)
            return any(len(piece.equations) < len(cell.equations) for piece in pieces)

        def cosets() -> Iterator[list[tuple[list[int], int]]]:
            for orbit in finite.orbits if finite else []:
                if finite and (relations := orbit.relations()):
                    yield [(vector, 1) for vector in lattice.multiply(relations, finite.basis)]
            yield from cosets_within(cell.equations, self.field, budget)
            yield from special_cosets(stratum.lift, self.field, budget, is_promising)

        for coset in cosets():
            for vector, order in coset:
                if not directions.is_member([order * x for x in vector], cell.periods):
                    yield vector, order
                    break


def _rejoined(pieces: list[LocallyClosedSet]) -> list[LocallyClosedSet]:
    """Put together again two proved pieces that differ only in whether one polynomial vanishes."""
    proved = [piece for piece in pieces if piece.bound is None]
    for whole, part in permutations(proved, 2):
        for wall in whole.nonzero:
            rest = [g for g in whole.nonzero if g is not wall]
            if _same([*whole.equations, wall], part.equations) and _same(rest, part.nonzero):
                others = [piece for piece in pieces if piece is not whole and piece is not part]
                return _rejoined([LocallyClosedSet(whole.equations, rest), *others])
    return pieces


def _same(left: list[Laurent], right: list[Laurent]) -> bool:
    return len(left) == len(right) and all(polynomial in right for polynomial in left)


def _crowded_line(equations: list[Laurent]) -> Exponent | None:
    """A direction in which two of the equations are polynomials in one monomial."""
    lines = list(filter(None, map(directions.line_of, equations)))
    return next((line for line in lines if lines.count(line) > 1), None)


def _length(cell: Cell) -> int:
    return sum(map(len, cell.equations))
