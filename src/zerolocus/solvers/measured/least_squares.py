"""`fit`: gather the minima, and then the evidence that the best of them is global.

A list of critical points is not that evidence by itself. The infimum may be approached at infinity
or at a pole, or be reached at a kink, at a singular boundary or along a curve. So the best value is
also defended by a search of boxes, unless the problem's form already rules these out.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from flint import fmpq

from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.nonlinear.equations import EquationGraph
from zerolocus.nonlinear.fitting.exclusion import Excluder, Exclusion, Scope
from zerolocus.nonlinear.fitting.minima import Candidate, Examiner, Standing
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.nonlinear.intervals import Floats
from zerolocus.nonlinear.sweep import enclosures
from zerolocus.solvers.measured import floor, verdicts
from zerolocus.solvers.measured.best_fits import BestFits
from zerolocus.solvers.measured.critical_points import CriticalPoints, MemberSolver
from zerolocus.solvers.measured.findings import Findings, Reporter, Verdict, norm_of
from zerolocus.solvers.measured.local_search import LocalSearch

# Certificates hold dense matrices of balls, whose cost grows with the cube of this.
MAX_UNKNOWNS = 200
# Critical points are enumerated at once up to so many paths: about half a second. Paths to a system
# with unknowns for roots and quotients take longer, since many end at infinity.
_CHEAP_PATHS, _CHEAP_LIFTED_PATHS = 2_500, 120
# Interval operations for a search of boxes, about 2 * 10^7 to the second.
_QUICK_SEARCH, _SHORT_SEARCH, _LONG_SEARCH = 2e6, 1e7, 1.2e8
# Up to so many unknowns, a search of all space usually takes a few hundredths of a second.
_FEW_UNKNOWNS = 3
# A search is repeated at most so often, each time with a minimum that the last one came upon.
_ROUNDS = 8
# A minimum without a certificate is located to this share of its size.
_TOLERANCE = 1e-3


class Fitter:
    """Fits a system, or the members of a family, for which `solver` finds the critical points."""

    def __init__(
        self,
        system: System,
        weights: Sequence[fmpq],
        digits: int,
        max_paths: int,
        run: Run,
        solver: MemberSolver | None = None,
    ) -> None:
        equations = EquationGraph.in_real_parts(system)
        if len(equations.unknowns) > MAX_UNKNOWNS:
            raise RefusalError(
                f"fit takes up to {MAX_UNKNOWNS} real unknowns, and the system has "
                f"{len(equations.unknowns)}; find-root takes square systems of any size"
            )
        self.objective = objective = Objective(equations, weights, run)
        self._examiner = examiner = Examiner(objective, digits)
        self._local = LocalSearch(objective, examiner)
        self._critical = CriticalPoints(objective, examiner, solver)
        self._reporter = Reporter(objective, system.variables, digits, examiner.bits)
        self._digits, self._max_paths = digits, max_paths

    @cached_property
    def _excluder(self) -> Excluder:
        return Excluder(self.objective)

    def fit(self, rows: Sequence[Sequence[fmpq]]) -> list[BestFits]:
        """An answer for each row of the parameters' values. Members get only a short search."""
        members = [Findings(row) for row in rows]
        try:
            self._settle_cheaply(members)
            if not self.objective.parameters:
                self._settle_at_length(members[0])
        except TimeLimitError as error:
            for findings in _open(members):
                findings.verdict = verdicts.unsettled(str(error))
        for findings in _open(members):
            findings.verdict = verdicts.unsettled(verdicts.too_costly(findings))
        for candidate in (c for findings in members for c in findings.rough):
            candidate.tolerance = _tolerance(candidate)
        return [self._reporter.answer(findings) for findings in members]

    def _settle_cheaply(self, members: Sequence[Findings]) -> None:
        objective = self.objective
        # A descent is quick, and leaves something to report if the time runs out.
        if not objective.parameters:
            self._local.from_random_starts(members)
            floor.by_continuum(objective, self._examiner, members[0], self._digits)
        cheap = _CHEAP_LIFTED_PATHS if objective.calls else _CHEAP_PATHS
        is_open = _open(members) and not objective.is_convex
        if is_open and self._critical.paths <= min(cheap, self._max_paths):
            self._critical.add_to(members, self._max_paths)
        self._local.from_random_starts(
            [m for m in _open(members) if not (m.enumeration or m.has_descended)]
        )
        if objective.size <= _FEW_UNKNOWNS and not objective.parameters:
            self._confirm(members[0])
        self._search(members, _SHORT_SEARCH)

    def _confirm(self, findings: Findings) -> None:
        """Search all of space where that is quick, and is better evidence than the list's own."""
        listing, best = findings.enumeration, findings.best_critical
        if findings.verdict or not listing or listing.guarantee is Guarantee.PROVED:
            return
        if best and all(c.proof for c in best):
            findings.enumeration = listing._replace(isolated=False)
            self._search([findings], _QUICK_SEARCH)
            findings.enumeration = listing

    def _settle_at_length(self, findings: Findings) -> None:
        if findings.verdict is None or findings.verdict.guarantee is Guarantee.NUMERICAL:
            floor.by_solving(
                self.objective, self._examiner, findings, self._digits, self._max_paths
            )
        if findings.verdict is None and self._looks_hopeless(findings):
            return
        if not findings.enumeration and not findings.paths:
            # The search of boxes is the better bet in few unknowns, and with many roots.
            if self.objective.size <= 4 or self.objective.calls:
                self._search([findings], _LONG_SEARCH)
                if findings.verdict is None and self._critical.paths <= self._max_paths / 10:
                    self._critical.add_to([findings], self._max_paths)
                    self._search([findings] * findings.has_all_critical_points, _LONG_SEARCH)
                return
            if findings.verdict is None and self._critical.paths <= self._max_paths:
                self._critical.add_to([findings], self._max_paths)
        self._search([findings], _LONG_SEARCH)

    def _looks_hopeless(self, findings: Findings) -> bool:
        """Whether the best points seem to run off or to fill a valley, which is the verdict."""
        best = findings.best_rough or [c for c in findings.best_critical if not c.proof]
        if findings.best_rough and not self._is_locatable(findings, best):
            findings.verdict = verdicts.running_off(best[0])
        elif (
            best
            and not findings.has_all_critical_points
            and self._local.is_in_valley(findings, best[0].point)
        ):
            findings.verdict, findings.rough = verdicts.valley(), findings.rough[:1]
        return findings.verdict is not None

    def _is_locatable(self, findings: Findings, rough: Sequence[Candidate]) -> bool:
        return not findings.is_running_off and all(
            self._examiner.is_continuous(c.point, _tolerance(c), findings.values) for c in rough
        )

    def _search(self, members: Sequence[Findings], operations: float) -> None:
        """Try to give each open member its verdict, by its form or by a search of boxes."""
        pending = [m for m in _open(members) if not self._is_settled_by_form(m)]
        for _ in range(_ROUNDS):
            pairs = [(m, claim) for m in pending if (claim := self._claim(m, operations))]
            if not pairs:
                return
            self._excluder.decide([claim for _, claim in pairs])
            for findings, claim in pairs:
                if claim.is_proved:
                    findings.verdict = verdicts.after_search(findings, claim.scope)
            stuck = [(m, c.obstacle) for m, c in pairs if c.obstacle is not None]
            gains = self._local.from_starts(
                [m for m, _ in stuck], [point[None] for _, point in stuck]
            )
            pending = [m for (m, _), has_gained in zip(stuck, gains, strict=True) if has_gained]

    def _is_settled_by_form(self, findings: Findings) -> bool:
        objective, best = self.objective, findings.best_critical
        if objective.is_convex and best and best[0].standing is Standing.MINIMUM:
            findings.enumeration, findings.rough = Verdict("convex", Guarantee.PROVED), []
            findings.verdict = verdicts.at_critical_point(findings, findings.enumeration)
        elif (
            findings.has_bezout_count
            and findings.has_all_critical_points
            and objective.has_linear_constraints
            and best
            and not any(c.is_feasible for c in findings.best_rough)
        ):
            assert findings.enumeration is not None
            findings.rough = []
            findings.verdict = verdicts.at_critical_point(findings, findings.enumeration)
        return findings.verdict is not None

    def _claim(self, findings: Findings, operations: float) -> Exclusion | None:
        """What a search of boxes could prove about the best points so far; None if nothing."""
        rough = findings.best_rough
        best = rough or findings.best_critical
        scope = Scope.NOT_CRITICAL if findings.has_all_critical_points else Scope.EVERYWHERE
        points = np.array([c.point for c in (*best, *findings.critical)]).reshape(
            -1, self.objective.size
        )
        if not np.isfinite(points).all() or not all(c.total.is_finite() for c in best):
            return None
        centre = points[0] if best else np.zeros(self.objective.size)
        reach = 4 * max(np.abs(points[: len(best)]).max(initial=0), 1e-3 if best else 1)
        basins: list[tuple[Floats, Floats]] = []
        if rough and not self._is_locatable(findings, rough):
            if scope is Scope.EVERYWHERE or not (rough[0].is_feasible and rough[0].is_allowed):
                return None
            scope, centre, reach = Scope.KINKS, 0 * centre, 1.0
        else:
            close = [] if rough else [c for c in findings.critical if c.total < 2 * best[0].total]
            for candidate in {id(c): c for c in (*best, *close)}.values():
                if candidate.proof:
                    radii = self._examiner.basin(candidate, reach, findings.values)
                    basins.append((candidate.point, radii))
                elif rough or (scope is Scope.EVERYWHERE and any(candidate is c for c in best)):
                    if (
                        self._local.is_in_valley(findings, candidate.point)
                        and not findings.has_all_critical_points
                    ):
                        return None
                    basins.append((candidate.point, np.full(len(centre), _tolerance(candidate))))
        bound = max(map(norm_of, best), default=np.inf)
        return Exclusion(
            enclosures(findings.values), bound, centre, float(reach), basins, scope, operations
        )


def _open(members: Sequence[Findings]) -> list[Findings]:
    return [findings for findings in members if findings.verdict is None]


def _tolerance(candidate: Candidate) -> float:
    return _TOLERANCE * max(float(np.abs(candidate.point).max()), 1)
