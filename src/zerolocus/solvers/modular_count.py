"""The count modulo a random prime, against which `solve` checks what the homotopy found."""

from __future__ import annotations

import math
from contextlib import suppress
from typing import TYPE_CHECKING

from zerolocus.model.errors import RefusalError
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.elimination.algebra.divisor import Divisor
    from zerolocus.elimination.modular_points import PointCounts, PointSearch

# Efforts count operations, in the units of `Budget`, so that every machine decides alike.
SECOND = 1e8
# For a count that would only strengthen an answer, and for one without which it may be `partial`.
CHEAP_EFFORT, DOUBT_EFFORT = SECOND, 30 * SECOND


def _least_effort(points: int, unknowns: int) -> float:
    """What a Groebner basis and the powers of a multiplication matrix usually take."""
    return points**2 * (4 * unknowns + points / 50)


class ModularCount:
    """The number of isolated solutions modulo a random prime, to check the homotopy against.

    The count is kept once it is known, and until then the work towards it. With `verify` it is made
    whatever it costs.
    """

    def __init__(self, system: System, verify: bool, run: Run) -> None:
        self.system = system
        self.verify = verify
        self.run = run
        self.counts: PointCounts | None = None
        self._points: Divisor | None = None
        self._tried = 0.0

    def count(self, effort: float, known_points: int = 0, proved: int = 0) -> PointCounts | None:
        """The counts, or None if they need more than this effort.

        That there are at least `known_points` solutions can show so without a try. If all the
        solutions are among so many distinct `proved` ones, the count takes a fraction of the time.
        """
        effort = math.inf if self.verify else effort
        least = _least_effort(known_points, len(self.system.variables))
        if self.counts is None and effort > max(self._tried, least):
            self._tried = effort
            cap = None if self.verify else effort
            with suppress(RefusalError):
                self.counts, self._points = self._search.counts(cap, known_points, proved)
        return self.counts

    @property
    def points(self) -> Divisor:
        """The points behind the counts, by their multiplicity."""
        if self._points is None and self.counts is not None:
            self._points = self._search.counts(None, 0)[1]
        if self._points is None or self._counted is self.system:
            return self._points or {}
        n = len(self.system.variables)
        return {m: fibre.in_first(n) for m, fibre in self._points.items()}

    @cached_property
    def _search(self) -> PointSearch:
        # The exact engine is slow to load, and many systems meet a root bound without it.
        from zerolocus.elimination.modular_points import PointSearch

        return PointSearch(self._counted, self.run)

    @cached_property
    def _counted(self) -> System:
        """The system, with further unknowns in place of its divisions."""
        written = self.system.written
        if written is None or not written.has_only_denominators or not written.calls:
            return self.system
        from zerolocus.solvers.quotient_unknowns import without_division

        return without_division(written)
