"""All critical points of a sum of squares, by the polynomial solvers."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from flint import arb

from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.system import System
from zerolocus.nonlinear.fitting.candidate import Candidate, Standing
from zerolocus.nonlinear.fitting.critical import CriticalSystem, critical_systems
from zerolocus.nonlinear.fitting.minima import Examiner
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.solvers.measured.findings import Findings, FitVerdict
from zerolocus.solvers.routes import Options, solve_system
from zerolocus.solvers.solution_set import SolutionSet

METHOD = "critical-points"

# Critical points that 17 digits do not tell apart from their neighbours are solved to so many.
_MORE_DIGITS = 60

CriticalSolver = Callable[[System, Sequence[Findings], int], Sequence[SolutionSet]]
"""From a critical system, some members and the most paths, to each member's solutions."""


class CriticalPoints:
    """Adds the critical points to findings. A family brings its own way to solve for many rows."""

    def __init__(
        self, objective: Objective, examiner: Examiner, solver: CriticalSolver | None
    ) -> None:
        self._objective, self._examiner, self._solver = objective, examiner, solver

    @cached_property
    def systems(self) -> list[CriticalSystem] | None:
        """None if the problem is not algebraic, or its critical points cannot be finitely many."""
        if (
            len(self._objective.separated.rows) < self._objective.size
            and not self._objective.margins
        ):
            return None
        return critical_systems(self._objective, self._examiner)

    @property
    def paths(self) -> float:
        """An estimate of the paths for all strata; infinite if there are no systems."""
        return math.inf if self.systems is None else sum(system.paths for system in self.systems)

    def add_to(self, members: Sequence[Findings], max_paths: int) -> None:
        """Members whose critical points are all found get their `enumeration`."""
        answers: list[list[SolutionSet]] = [[] for _ in members]
        is_sharp = [True] * len(members)
        try:
            for system in self.systems or ():
                for k, solved in enumerate(self._solved(system, members, max_paths)):
                    is_sharp[k] &= self._take(system, solved, members[k], max_paths)
                    answers[k].append(solved)
        except RefusalError:
            return
        self._objective.run.check()
        for findings, solved_sets, is_usable in zip(members, answers, is_sharp, strict=True):
            findings.paths += sum(solved.paths for solved in solved_sets)
            if not solved_sets or not is_usable or any(s.finite is False for s in solved_sets):
                continue
            weakest = min(solved_sets, key=lambda solved: solved.guarantee)
            if weakest.guarantee is not Guarantee.PARTIAL:
                reason = weakest.reason and f"for the critical points, {weakest.reason}"
                is_finite = all(solved.finite for solved in solved_sets)
                findings.enumeration = FitVerdict(
                    METHOD, weakest.guarantee, reason, None, is_finite
                )
                findings.grows_everywhere = self._meets_bezout(solved_sets[0])

    def _solved(
        self, critical: CriticalSystem, members: Sequence[Findings], max_paths: int
    ) -> Sequence[SolutionSet]:
        if self._solver is not None:
            return self._solver(critical.system, members, max_paths)
        return [self._alone(critical, None, max_paths)]

    def _alone(self, critical: CriticalSystem, digits: int | None, max_paths: int) -> SolutionSet:
        run = self._objective.run
        return solve_system(critical.system, Options(digits=digits, max_paths=max_paths), run)

    def _meets_bezout(self, solved: SolutionSet) -> bool:
        """Whether the leading form of S has no singular point, and so, being a sum of squares,
        no real zero. S then grows in every direction.
        """
        assert self.systems is not None
        degree = self.systems[0].gradient_degree
        is_polynomial = not self._objective.calls
        return (
            is_polynomial and degree > 0 and solved.counts.certified == degree**self._objective.size
        )

    def _take(
        self, critical: CriticalSystem, solved: SolutionSet, findings: Findings, max_paths: int
    ) -> bool:
        """Keep the real solutions that may be minima. Returns whether each was known to be real."""
        candidates = self._candidates(critical, solved, findings)
        is_blurred = any(c.standing is Standing.UNDECIDED and not c.proof for c in candidates)
        if is_blurred and self._solver is None and solved.guarantee is not Guarantee.PARTIAL:
            sharper = self._alone(critical, _MORE_DIGITS, max_paths)
            if len(sharper) == len(solved) and sharper.counts.real is not None:
                solved, candidates = sharper, self._candidates(critical, sharper, findings)
        for candidate in candidates:
            findings.add(candidate, self._examiner)
        return solved.counts.real is not None

    def _candidates(
        self, critical: CriticalSystem, solved: SolutionSet, findings: Findings
    ) -> list[Candidate]:
        found = []
        for solution in filter(critical.is_on_principal_branch, (s for s in solved if s.real)):
            self._objective.run.check()
            with working_precision(
                self._examiner.bits + 4 * max(len(re) for re, _ in solution.point)
            ):
                radius = arb(0, 1) * arb(solution.radius)
                state = critical.state([arb(re) + radius for re, _ in solution.point])
            found.append(self._examiner.critical(critical.stratum, state, findings.values))
        return [c for c in found if c.standing is not Standing.NOT_A_MINIMUM]
