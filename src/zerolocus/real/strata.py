"""Roots with zero coordinates: which variables can vanish, and what is left when they do.

The search sets one variable at a time to zero or not, and draws the conclusions that linear algebra
allows. On a circuit the monomials can vanish in only n + 4 patterns, so it visits polynomially many
cases. On binomials in general the problem is #P-hard (Cattani and Dickenstein, "Counting solutions
to binomial complete intersections"), which is why it has a budget.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

from zerolocus.model.run import Run
from zerolocus.real.counts import INFINITE, Count, UndecidedError, Unknown, product, total
from zerolocus.real.pieces import Restriction

# Cases take about a millisecond each, and each level of depth nests several Python calls.
_MAX_CASES = 20_000
_MAX_DEPTH = 100


class _Budget:
    """A limit on the patterns of vanishing variables that one search visits."""

    def __init__(self, cases: int, run: Run) -> None:
        self._spent, self._cases, self._run = 0, cases, run

    def settle(self, piece: Restriction, depth: int) -> Restriction | None:
        """`piece.settled()`, charged as one case; UndecidedError past the limit."""
        self._spent += 1
        self._run.progress("coordinate hyperplanes", self._spent)
        if self._spent > self._cases or depth > _MAX_DEPTH:
            raise UndecidedError("the variables can vanish in too many ways to count the roots")
        return piece.settled()


class StratumSearch:
    """Counts real roots with a zero coordinate.

    `at_once` may count all real roots of a piece, which spares the search through its faces.
    """

    def __init__(
        self,
        in_torus: Callable[[Restriction], Count],
        at_once: Callable[[Restriction], Count | None],
        run: Run,
        cases: int = _MAX_CASES,
    ) -> None:
        self._in_torus, self._at_once = in_torus, at_once
        self._known: dict[object, Count] = {}
        self._budget = _Budget(cases, run)

    def on_hyperplanes(self, piece: Restriction) -> Count:
        """The number of real roots that have a zero coordinate."""
        try:
            return self._on_faces(piece, 0)
        except UndecidedError as error:
            return Unknown(str(error))

    def count(self, piece: Restriction) -> Count:
        """The number of all real roots, in the torus as well."""
        try:
            return self._count(piece, 0)
        except UndecidedError as error:
            return Unknown(str(error))

    def _on_faces(self, piece: Restriction, depth: int) -> Count:
        return total(self._count(face, depth + 1) for face in piece.faces())

    def _count(self, piece: Restriction, depth: int) -> Count:
        settled = self._budget.settle(piece, depth)
        if settled is None:
            return 0
        return product(self._count_connected(part, depth) for part in settled.components())

    def _count_connected(self, piece: Restriction, depth: int) -> Count:
        if not piece.variables:
            return 1
        if not piece.equations or (piece.is_monomial and not piece.conditions):
            return INFINITE
        if (key := piece.key) not in self._known:
            count = self._at_once(piece) if piece.open else None
            if count is None:
                count = self._on_faces(piece, depth)
                if count != INFINITE:
                    count = total([count, self._in_torus(piece)])
            self._known[key] = count
        return self._known[key]


def strata(piece: Restriction, cases: int, run: Run) -> Iterator[Restriction]:
    """Pieces whose torus roots are the roots with a zero coordinate; UndecidedError if too many.

    One that `has_no_isolated_root` stands for its own faces as well.
    """
    budget = _Budget(cases, run)

    def below(piece: Restriction, depth: int) -> Iterator[Restriction]:
        for face in piece.faces():
            if (settled := budget.settle(face, depth)) is not None:
                yield settled
                if not settled.has_no_isolated_root:
                    yield from below(settled, depth + 1)

    return below(piece, 0)
