"""The paths that reach no simple root of a special member, as a `PathSearch` that can go on."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from zerolocus.homotopy.attempt import Attempt
from zerolocus.homotopy.methods import TOTAL_DEGREE
from zerolocus.homotopy.monodromy.landing import Landing
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts.linear_products import Start
from zerolocus.homotopy.tracking import Flags, Homotopy, Paths
from zerolocus.model.program import Program


class LandingSearch(PathSearch):
    """A search that has no start system of its own. `equations` are the member's, cleared."""

    def __init__(self, equations: Program, landing: Landing) -> None:
        system, paths = SquareSystem.scaled(equations, None), math.prod(equations.degrees())
        super().__init__(system, landing.run, method=TOTAL_DEGREE, max_paths=paths)
        self._landing, self._adopted = landing, 0

    def adopt_roots(self) -> None:
        """Add the roots that the landing has certified since the last call."""
        roots = self._landing.roots
        if len(roots) > self._adopted:
            self.roots = self.roots.merged(roots[np.arange(self._adopted, len(roots))])[0]
            self._adopted = len(roots)

    def follow_open_paths(self) -> None:
        """Make an attempt of the landing's open paths."""
        starts = self._landing.starts[self._landing.open]
        start = _GenericStart(
            lambda _: [], len(starts), starts.high.__getitem__, homotopy=self._landing.homotopy
        )
        self.pursue(_LandingAttempt(self.system, start, starts, self))


@dataclass(frozen=True, kw_only=True)
class _GenericStart(Start):
    homotopy: Homotopy

    def homotopy_to(self, target: Program) -> Homotopy:
        return self.homotopy


class _LandingAttempt(Attempt):
    def __init__(
        self, system: SquareSystem, start: Start, starts: Paths, search: PathSearch
    ) -> None:
        self._starts = starts
        super().__init__(system, start, True, search.run)

    def _origin(self, chosen: Flags) -> Paths:
        return self._starts[chosen]
