"""The route through `fit`: the quick kinds of evidence first, and the costly ones if need be."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.nonlinear.equations import EquationGraph
from zerolocus.nonlinear.fitting.minima import Examiner
from zerolocus.nonlinear.fitting.objective import Objective
from zerolocus.solvers.measured import floor, verdicts
from zerolocus.solvers.measured.best_fits import BestFits
from zerolocus.solvers.measured.critical_points import CriticalPoints, CriticalSolver
from zerolocus.solvers.measured.findings import Findings, Reporter
from zerolocus.solvers.measured.global_search import (
    LONG_SEARCH,
    QUICK_SEARCH,
    SHORT_SEARCH,
    GlobalSearch,
)
from zerolocus.solvers.measured.local_search import LocalSearch

# Certificates hold dense matrices of balls, whose cost grows with the cube of this.
MAX_UNKNOWNS = 200
# Paths that are spent on all critical points at once, in about half a second, and paths that are
# spent if the global minimum cannot be proved without them.
_CHEAP_PATHS, _COSTLY_PATHS = 2_500, 20_000
# The same where roots and quotients have unknowns of their own, which makes paths dearer. A family
# carries them to every member, so it gives way to the search of boxes sooner.
_CHEAP_LIFTED_PATHS, _COSTLY_LIFTED_PATHS, _CARRIED_LIFTED_PATHS = 2_000, 6_000, 400
# Up to so many unknowns, a search of all space usually takes a few hundredths of a second.
_FEW_UNKNOWNS = 3


class Fitter:
    """Fits a system, or the members of a family, for which `solver` finds the critical points.

    With `max_paths`, all critical points are listed exactly if that seems to take no more paths.
    """

    def __init__(
        self,
        system: System,
        weights: Sequence[fmpq],
        digits: int,
        run: Run,
        max_paths: int | None = None,
        solver: CriticalSolver | None = None,
    ) -> None:
        equations = EquationGraph.in_real_parts(system)
        if len(equations.unknowns) > MAX_UNKNOWNS:
            raise RefusalError(
                f"fit takes up to {MAX_UNKNOWNS} real unknowns, and the system has "
                f"{len(equations.unknowns)}; find-root takes square systems of any size"
            )
        self._system = system
        self._objective = objective = Objective(equations, weights, run)
        self._examiner = examiner = Examiner(objective, digits)
        self._local = LocalSearch(objective, examiner)
        self._global = GlobalSearch(objective, examiner, self._local)
        self._critical = CriticalPoints(objective, examiner, solver)
        self._reporter = Reporter(objective, system.variables, digits, examiner.bits)
        self._digits, self._max_paths = digits, max_paths or _COSTLY_PATHS
        cheap, costly = _CHEAP_PATHS, _COSTLY_PATHS
        if objective.calls:
            cheap = _CHEAP_LIFTED_PATHS if solver is None else _CARRIED_LIFTED_PATHS
            costly = _COSTLY_LIFTED_PATHS
        self._cheap_paths, self._costly_paths = max_paths or cheap, max_paths or costly

    def fit(self, rows: Sequence[Sequence[fmpq]]) -> list[BestFits]:
        """An answer for each row of the parameters' values. Members get only a short search."""
        members, interruption = [Findings(row) for row in rows], None
        try:
            if self._objective.parameters:
                self._settle_members(members)
            else:
                self._settle_quickly(members[0])
                self._settle_at_length(members[0])
        except TimeLimitError as error:
            interruption = str(error)
        for findings in members:
            if findings.verdict is None:
                findings.verdict = verdicts.unsettled(interruption or verdicts.too_costly(findings))
        return [self._reporter.answer(findings) for findings in members]

    def _lists_cheaply(self) -> bool:
        return not self._objective.is_convex and self._critical.paths <= self._cheap_paths

    def _settle_members(self, members: Sequence[Findings]) -> None:
        self._objective.run.check()
        if self._lists_cheaply():
            self._critical.add_to(members, self._max_paths)
        self._local.from_random_starts([m for m in members if m.enumeration is None])
        self._global.settle(members, SHORT_SEARCH)

    def _settle_quickly(self, findings: Findings) -> None:
        # A descent is quick, and leaves something to report if the time runs out.
        self._local.from_random_starts([findings])
        floor.by_continuum(self._objective, self._examiner, findings, self._digits)
        if findings.verdict is None and self._lists_cheaply():
            self._critical.add_to([findings], self._max_paths)
        is_probable = findings.enumeration and findings.enumeration.guarantee < Guarantee.PROVED
        is_certified = all(c.proof for c in findings.best_rough or findings.best_critical)
        if is_probable and is_certified and self._objective.size <= _FEW_UNKNOWNS:
            self._global.settle([findings], QUICK_SEARCH, everywhere=True)
        self._global.settle([findings], SHORT_SEARCH)

    def _settle_at_length(self, findings: Findings) -> None:
        objective = self._objective
        if findings.verdict is None or findings.verdict.guarantee is Guarantee.NUMERICAL:
            floor.by_solving(
                objective, self._examiner, findings, self._system, self._digits, self._max_paths
            )
        self._global.give_up_if_hopeless(findings)
        if findings.verdict is not None:
            return
        can_list = not self._lists_cheaply() and self._critical.paths <= self._costly_paths
        # Boxes are the better bet with few unknowns or many roots, and paths otherwise.
        if not can_list or objective.size <= _FEW_UNKNOWNS + 1 or objective.calls:
            self._global.settle([findings], LONG_SEARCH)
        if can_list and findings.verdict is None:
            self._critical.add_to([findings], self._max_paths)
            self._global.settle([findings], LONG_SEARCH)
        self._global.give_up_if_hopeless(findings)
