"""What a search by homotopy can turn to when tracking its paths does not settle the system.

Each engine is imported when it is first asked, since most systems need none of them.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from zerolocus.homotopy.listing import users_point
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.root_filter import WANTED, Verdict
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.solution import in_order
from zerolocus.model.system import System
from zerolocus.solvers.evidence import BY_COUNT, Evidence, Judgement
from zerolocus.solvers.monodromy.suitability import PATHS_PER_ROOT, cleared_paths
from zerolocus.solvers.solution_set import SolutionSet

if TYPE_CHECKING:
    from zerolocus.solvers.multiple_roots import MultipleRoots

# Fewer multiple solutions than this are lifted from the prime sooner than endgames have run.
_MANY_MULTIPLE = 12
# Those endgames pay while the open paths are at most so many for each that the count asks for.
_OPEN_PER_WANTED = 4
# Monodromy that has given way is asked again only if it may follow so many times the roots.
_RETRY_FACTOR = 1.5


class OtherEngines:
    """The exact engine, the endgames, splitting and monodromy, for one search.

    `solve` solves a part of a split system. `by_monodromy` takes the arguments of
    `monodromy`; it is None if the user forced a start system, which rules out splitting too.
    A method returns a complete answer, or None.
    """

    def __init__(
        self,
        evidence: Evidence,
        digits: int | None,
        solve: Callable[[System], SolutionSet],
        by_monodromy: Callable[[int, float], SolutionSet | None] | None,
    ) -> None:
        self.evidence = evidence
        self.digits = digits
        self.is_automatic = by_monodromy is not None
        self.longest_partial: SolutionSet | None = None
        """The longest list among the answers that were not complete."""
        self._solve, self._by_monodromy = solve, by_monodromy
        self._system, self._run = evidence.modular_count.system, evidence.modular_count.run
        self._tried: set[str] = set()
        self._gave_way_at: float = 0

    def _is_first(self, engine: str) -> bool:
        """Whether the engine has not been tried yet; from now on it has."""
        is_first = engine not in self._tried
        self._tried.add(engine)
        return is_first

    def remember(self, partial: SolutionSet | None) -> None:
        """Keep a partial answer for the user's system, if it is the longest so far."""
        if partial is not None and len(partial) >= len(self.longest_partial or ()):
            self.longest_partial = partial

    def _complete(self, answer: SolutionSet | None) -> SolutionSet | None:
        if answer is None:
            return None
        if answer.guarantee is Guarantee.PARTIAL:
            self.remember(answer)
            self._run.check()
            return None
        if len(answer) < self.evidence.root_filter.having(Verdict.KEPT).sum():
            # The search has certified more, so that engine was unlucky.
            return None
        paths = self.evidence.search.paths
        if not paths:
            return answer
        # Reading `solutions` would write a long list out as text.
        return replace(answer, paths=answer.paths + paths, solutions=answer._stored)

    def split(self) -> SolutionSet | None:
        """The union of the cases into which factors or zero coordinates split the system."""
        if not self.is_automatic or not self._is_first("split"):
            return None
        from zerolocus.solvers.presolve.factors import solve_by_factors
        from zerolocus.solvers.presolve.strata import solve_by_strata

        system, problem = self._system, self.evidence.root_filter.problem
        if problem.lift is not None or problem.unknowns > problem.listed:
            problem = Problem.of(system, unroll=False)
        # With a count, lifting can still find the multiplicities that the strata leave undecided.
        is_counted = self.evidence.modular_count.counts is not None
        answer = self._complete(
            solve_by_strata(system, problem, self._solve, self._run, is_counted)
        )
        if answer is None:
            answer = self._complete(solve_by_factors(system, problem, self._solve, self._run))
        return answer

    def monodromy(self, paths: int, trial_roots: float = math.inf) -> SolutionSet | None:
        """The answer by monodromy, if that takes less work than tracking so many paths.

        A trial also gives way at so many roots. After a partial answer it is not asked again.
        """
        roots = min(paths / PATHS_PER_ROOT, trial_roots)
        if self._by_monodromy is None or roots < _RETRY_FACTOR * self._gave_way_at:
            return None
        if cleared_paths(self._system) and paths <= self.evidence.search.planner.max_paths:
            # It was tried before the search, and could now only give the same.
            return None
        answer = self._by_monodromy(paths, trial_roots)
        self._gave_way_at = roots if answer is None else math.inf
        return self._complete(answer)

    def exact(self, effort: float) -> SolutionSet | None:
        """All the solutions, lifted from those modulo the prime, if that is within the effort."""
        counts = self.evidence.modular_count.counts
        if counts is None or not 0 < self._lifting_effort(counts.isolated) <= effort:
            return None
        if not self._is_first("exact"):
            return None
        return self._complete(self._lifted(set(counts.multiplicities)))

    def substitution(self) -> SolutionSet | None:
        """The solutions certified by exact substitution, once they seem as many as the count.

        It shows that the surplus equations hold, so the square system's other roots do not matter.
        """
        evidence, root_filter = self.evidence, self.evidence.root_filter
        counts = evidence.modular_count.counts
        if counts is None or evidence.missing_simple or set(counts.multiplicities) != {1}:
            return None
        if not root_filter.having(Verdict.PRESUMED_KEPT).any() or not self._is_first("surplus"):
            return None
        from zerolocus.solvers.rebuilding import rebuilt

        roots, wanted = evidence.search.roots, np.flatnonzero(root_filter.having(*WANTED)).tolist()
        points = [(users_point(root_filter, roots.box(k)), bool(roots.real[k])) for k in wanted]
        square = Problem.of(self._system, unroll=False).mixed(self._run.random("squaring"))
        if (solutions := rebuilt(self._system, square, points, self.digits, self._run)) is None:
            return None
        judgement = Judgement(Guarantee.PROBABLE, BY_COUNT, evidence.finite())
        return evidence.answer_with(solutions, judgement)

    def lift_multiple(self, effort: float) -> None:
        """Add the multiple solutions to the evidence, by lifting only those from the prime.

        They are few, as a rule, and far shorter to write exactly than the whole set.
        """
        evidence = self.evidence
        counts, missing = evidence.modular_count.counts, evidence.missing_multiple
        if counts is None or not missing:
            return
        multiple = counts.isolated - counts.multiplicities.get(1, 0)
        share = multiple / max(evidence.search.planned_paths, 1)
        if share * self._lifting_effort(multiple) <= effort and self._is_first("multiple"):
            lifted = self._lifted(set(counts.multiplicities) - {1})
            evidence.multiple = [
                s for s in lifted or () if s.multiplicity != 1
            ] or evidence.multiple

    def _lifted(self, multiplicities: set[int]) -> SolutionSet | None:
        from zerolocus.elimination.rational.from_prime import ModularPoints
        from zerolocus.solvers.exact import P_ADIC
        from zerolocus.solvers.exact_listing import solve_exactly

        evidence, modular_count = self.evidence, self.evidence.modular_count
        assert modular_count.counts is not None
        points = {m: modular_count.points[m] for m in sorted(multiplicities)}
        known = ModularPoints(modular_count.counts.dimension, points)
        self._run.progress("lifting exact solutions", 0)
        # The numerical route would lose the same paths again.
        route = P_ADIC if evidence.missing_simple else None
        try:
            answer = solve_exactly(self._system, self.digits, self._run, route, known)
        except RefusalError:
            return None
        return replace(answer, solutions=in_order(answer.solutions))

    def _lifting_effort(self, solutions: int) -> float:
        """Solutions, times the likely bits of the exact answer, times the program's length."""
        search, problem = self.evidence.search, self.evidence.root_filter.problem
        square, paths = search.system, search.planned_paths or 1
        bits = 2 * square.height * sum(-(-paths // max(degree, 1)) for degree in square.degrees)
        bits *= max(1, *problem.coordinates.degrees())
        fields = 1 if self._system.is_real else 2
        return 2 * solutions * bits * max(square.program.length, 1) * fields

    def endgames(self) -> None:
        """Add the multiple roots and the components that the last run's open paths lead to."""
        self._multiple_roots.run_endgames()

    def rebuild_multiple(self) -> None:
        """Add many multiple solutions with certificates, from the endgames' estimates of them.

        That is far quicker than lifting them. If it fails, the evidence is left as it was.
        """
        evidence, system = self.evidence, self._system
        missing = evidence.missing_multiple
        if sum(missing.values()) < _MANY_MULTIPLE or evidence.missing_simple or evidence.multiple:
            return
        if not evidence.search.attempts or not self._is_first("rebuilt"):
            return
        from zerolocus.solvers.rebuilding import can_rebuild, rebuilt_multiple

        attempt = evidence.search.attempt
        is_worthwhile = attempt.open.sum() <= _OPEN_PER_WANTED * sum(
            map(math.prod, missing.items())
        )
        if not is_worthwhile or not can_rebuild(system, max(missing.values())):
            return
        self._multiple_roots.run_endgames(is_first_look=True)
        estimates, points = evidence.multiple, evidence.modular_count.points
        certified = None
        if not evidence.missing_multiple:
            certified = rebuilt_multiple(system, estimates, points, self.digits, self._run)
        evidence.multiple = certified or []
        if not certified:
            attempt.explained[:] = False

    @cached_property
    def _multiple_roots(self) -> MultipleRoots:
        from zerolocus.solvers.multiple_roots import MultipleRoots

        return MultipleRoots(self.evidence, self.digits)
