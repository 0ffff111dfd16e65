"""The count modulo a random prime, against which `solve` checks what the homotopy found."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from zerolocus.model.errors import RefusalError
from zerolocus.model.run import Run
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.elimination.modular_points import PointCounts

# Efforts are in the units of `counts`, about 10^8 to the second.
CHEAP_EFFORT = 1e8
DOUBT_EFFORT = 3e9


def _least_effort(points: int, unknowns: int) -> float:
    """What a Groebner basis and the powers of a multiplication matrix usually take."""
    return points**2 * (4 * unknowns + points / 50)


class ModularCount:
    """Counts once, as soon as the effort allowed covers it; with `verify`, whatever it costs."""

    def __init__(self, system: System, verify: bool, run: Run) -> None:
        self.system = system
        self.verify = verify
        self.run = run
        self.counts: PointCounts | None = None
        self._tried = 0.0

    def count(self, effort: float, known_points: int = 0) -> PointCounts | None:
        effort = math.inf if self.verify else effort
        least = _least_effort(known_points, len(self.system.variables))
        if self.counts is None and effort > max(self._tried, least):
            from zerolocus.elimination.modular_points import point_counts

            self._tried = effort
            try:
                cap = None if self.verify else effort
                self.counts = point_counts(self.system, self.run, cap, known_points)
            except RefusalError:
                return None
        return self.counts
