"""The evidence that the best minimum found is global.

A list of critical points is not that evidence by itself. The infimum may be approached at infinity
or at a pole, or be reached at a kink, at a singular boundary or along a curve. So the best value is
defended by a search of boxes, unless the problem's form already rules these out.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from zerolocus.model.guarantee import Guarantee
from zerolocus.nonlinear.arrays import enclosures
from zerolocus.nonlinear.fitting.candidate import Standing
from zerolocus.nonlinear.fitting.exclusion import Excluder, Exclusion, SearchScope
from zerolocus.nonlinear.fitting.minima import Examiner
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.intervals import Floats
from zerolocus.solvers.measured import verdicts
from zerolocus.solvers.measured.findings import Findings, FitVerdict, norm_of, tolerance_of
from zerolocus.solvers.measured.local_search import LocalSearch

CONVEX = "convex"

# Interval operations for a search of boxes, about 2 * 10^7 to the second.
QUICK_SEARCH, SHORT_SEARCH, LONG_SEARCH = 4e6, 1.6e7, 1.4e8
# A search is repeated at most so often, each time with a minimum that the last one came upon.
_ROUNDS = 8
# With so many unbounded unknowns, a search that fails is repeated with each going to infinity on
# its own. That starts from 3^n boxes.
_APART_UNKNOWNS = range(2, 7)


class GlobalSearch:
    """Gives findings their verdict where it can."""

    def __init__(self, objective: Objective, examiner: Examiner, local: LocalSearch) -> None:
        self._objective, self._examiner, self._local = objective, examiner, local
        self._excluders: dict[bool, Excluder] = {}

    def settle(
        self, members: Sequence[Findings], operations: float, everywhere: bool = False
    ) -> None:
        """Search for each member without a verdict. `everywhere` ignores its critical points."""
        pending = [m for m in members if m.verdict is None and not self._is_settled_by_form(m)]
        is_apart = len(self._objective.unbounded) in _APART_UNKNOWNS
        for apart in (False, True) if is_apart else (False,):
            pending = [m for m in pending if m.verdict is None]
            self._search(pending, operations / (1 + is_apart), everywhere, apart)

    def _search(
        self, pending: Sequence[Findings], operations: float, everywhere: bool, apart: bool
    ) -> None:
        for _ in range(_ROUNDS):
            pairs = [
                (m, claim) for m in pending if (claim := self._claim(m, operations, everywhere))
            ]
            if not pairs:
                return
            if apart not in self._excluders:
                self._excluders[apart] = Excluder(self._objective, apart)
            self._excluders[apart].decide([claim for _, claim in pairs])
            for findings, claim in pairs:
                if claim.is_proved and (
                    claim.scope is SearchScope.KINKS or not self._is_running_off(findings)
                ):
                    findings.verdict = verdicts.after_search(findings, claim.scope)
            stuck = [(m, claim.obstacle[None]) for m, claim in pairs if claim.obstacle is not None]
            gains = self._local.from_starts([m for m, _ in stuck], [start for _, start in stuck])
            pending = [m for (m, _), has_gained in zip(stuck, gains, strict=True) if has_gained]

    def give_up_if_hopeless(self, findings: Findings) -> None:
        """No search can finish if the best points run off or fill a valley. Say which it seems."""
        if findings.verdict is not None:
            return
        if self._is_running_off(findings):
            findings.verdict = verdicts.running_off(findings.best_rough[0])
        elif self._is_in_valley(findings):
            findings.verdict = verdicts.valley()
        if findings.verdict is not None:
            del findings.rough[1:]

    def _is_running_off(self, findings: Findings) -> bool:
        """Whether the best point is on its way to infinity, a pole, a jump or an open boundary."""
        return any(
            findings.is_running_off
            or not self._examiner.is_continuous(c.point, tolerance_of(c), findings.values)
            for c in findings.best_rough
        )

    def _is_in_valley(self, findings: Findings) -> bool:
        unproved = findings.best_rough or [c for c in findings.best_critical if not c.proof]
        if not unproved or findings.has_all_critical_points:
            return False
        return self._local.is_in_valley(findings, unproved[0].point)

    def _is_settled_by_form(self, findings: Findings) -> bool:
        objective, best = self._objective, findings.best_critical
        if objective.is_convex and best and best[0].standing is Standing.MINIMUM:
            findings.enumeration = FitVerdict(CONVEX, Guarantee.PROVED)
        elif not (
            findings.grows_everywhere
            and findings.has_all_critical_points
            and objective.has_linear_constraints
            and best
            and not any(c.is_feasible for c in findings.best_rough)
        ):
            return False
        assert findings.enumeration is not None
        findings.rough = []
        findings.verdict = verdicts.at_critical_point(findings, findings.enumeration)
        return True

    def _claim(self, findings: Findings, operations: float, everywhere: bool) -> Exclusion | None:
        """What a search of boxes could prove about the best points so far; None if nothing."""
        best, size = findings.best_rough or findings.best_critical, self._objective.size
        points = np.array([c.point for c in best]).reshape(-1, size)
        if not np.isfinite(points).all() or not all(c.total.is_finite() for c in best):
            return None
        is_listed = findings.has_all_critical_points and not everywhere
        claim = Exclusion(
            enclosures(findings.values),
            max(map(norm_of, best), default=np.inf),
            np.zeros(size),
            1.0,
            [],
            SearchScope.NOT_CRITICAL if is_listed else SearchScope.EVERYWHERE,
            operations,
        )
        if self._is_running_off(findings):
            if is_listed and best[0].is_feasible and best[0].is_allowed:
                claim.scope = SearchScope.KINKS
            else:
                # This cannot succeed, but may come upon a minimum that the descents have missed.
                claim.scope, claim.operations = SearchScope.EVERYWHERE, QUICK_SEARCH
        elif self._is_in_valley(findings):
            return None
        elif best:
            claim.centre, claim.reach = points[0], 4 * max(float(np.abs(points).max()), 1e-3)
            claim.basins = self._basins(findings, claim)
            # Doubles cannot get round a minimum whose basin is too small for them.
            if everywhere and not all(radii.all() for _, radii in claim.basins):
                return None
        return claim

    def _basins(self, findings: Findings, claim: Exclusion) -> list[tuple[Floats, Floats]]:
        """Around the best points, and around minima that are nearly as good."""
        best = findings.best_rough or findings.best_critical
        basins = [
            (c.point, self._examiner.basin(c, claim.reach, findings.values))
            for c in findings.critical
            if c.proof and not c.total > 2 * best[0].total
        ]
        if findings.best_rough or claim.scope is SearchScope.EVERYWHERE:
            size = self._objective.size
            basins += [(c.point, np.full(size, tolerance_of(c))) for c in best if not c.proof]
        return basins
