"""What is known about a system's isolated solutions, and the guarantee that this supports.

`Evidence.judgement` is the one place where a search by homotopy gets its guarantee. The stages in
`solvers.stages` only add to the evidence.
"""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from zerolocus.homotopy.attempt import Attempt
from zerolocus.homotopy.double_listing import Listing
from zerolocus.homotopy.listing import list_roots
from zerolocus.homotopy.methods import DECOMPOSABLE, POLYHEDRAL
from zerolocus.homotopy.root_filter import PRESUMED, WANTED, RootFilter, Verdict
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.result import plural
from zerolocus.model.solution import Solution, in_order
from zerolocus.model.system import as_system
from zerolocus.solvers.inspection import FINITE_BY_PRIME, is_proved_empty
from zerolocus.solvers.modular_count import DOUBT_EFFORT, ModularCount
from zerolocus.solvers.solution_set import SolutionSet

if TYPE_CHECKING:
    from zerolocus.elimination.modular_points import PointCounts

BY_COUNT = "the count agrees with the one modulo a random prime"
BY_COUNT_AND_ENDGAMES = (
    "the counts agree modulo a random prime; multiple solutions are not certified"
)
_BY_PATHS = "every path reached a solution or was seen to diverge; --verify checks the count"


class Judgement(NamedTuple):
    """A guarantee for the list and for `finite` together, and why it is not stronger."""

    guarantee: Guarantee
    reason: str | None
    finite: bool | None


class Evidence:
    """The certified roots with their verdicts, the modular count, and the singular solutions."""

    def __init__(self, root_filter: RootFilter, modular_count: ModularCount) -> None:
        self.root_filter = root_filter
        self.search = root_filter.search
        self.modular_count = modular_count
        self.multiple: list[Solution] = []
        """The multiple solutions, from exact lifting or from endgames."""
        self.has_component = False
        """Whether a path ended on a component of positive dimension."""

    def judgement(self) -> Judgement | None:
        """The strongest guarantee for the solutions found; None if some may be missing or false."""
        if self._meets_bound():
            return self._by_bound()
        if self.modular_count.counts is not None:
            if not self._agrees_with_count():
                return None
            if all(solution.certified for solution in self.multiple):
                return Judgement(Guarantee.PROBABLE, BY_COUNT, self.finite())
            return Judgement(Guarantee.NUMERICAL, BY_COUNT_AND_ENDGAMES, self.finite())
        if self._accounts_for_every_path():
            return Judgement(Guarantee.NUMERICAL, _BY_PATHS, self.finite())
        return None

    # Proved: a root bound.

    def _meets_bound(self) -> bool:
        """Whether the roots meet a bound, and it is proved which of them are solutions."""
        search = self.search
        if not search.meets_bound():
            return False
        presumed = self.root_filter.having(*PRESUMED)
        if presumed.any() and search.torus and search.meets_mixed_volume():
            # The torus has room for no further root.
            presumed &= search.in_torus
        return not presumed.any()

    def _by_bound(self) -> Judgement | None:
        """The list is proved. If `finite` needs a prime, the answer is only probable."""
        modular_count, is_finite = self.modular_count, self._is_proved_finite()
        if not modular_count.verify and (is_finite or self._holds_an_axis()):
            return Judgement(Guarantee.PROVED, None, is_finite)
        if self._counts_within(DOUBT_EFFORT) is None:
            return Judgement(Guarantee.PROVED, None, is_finite or None)
        if not self._agrees_with_count():
            return None
        finite = self.finite()
        is_empty = finite and not self.simple_count
        if is_finite or (is_empty and is_proved_empty(modular_count.system, modular_count.run)):
            return Judgement(Guarantee.PROVED, None, True)
        return Judgement(Guarantee.PROBABLE, FINITE_BY_PRIME, finite)

    # Probable: the count modulo a prime.

    def count(self, effort: float) -> None:
        """Count modulo a prime, if that is within this effort."""
        if self.modular_count.counts is None:
            self.search.run.progress("counting modulo a prime", 0)
        self._counts_within(effort)

    def count_square_system(self, effort: float) -> None:
        """Count its roots too, if a match with the count rests on points that are only presumed."""
        counts = self.modular_count.counts
        is_presumed = self.root_filter.having(Verdict.PRESUMED_KEPT).any()
        if counts and is_presumed and not self.missing_simple and not self.has_every_root():
            self._square_count.count(effort, len(self.search.roots))

    def _counts_within(self, effort: float) -> PointCounts | None:
        proved = int(self.root_filter.having(Verdict.KEPT).sum())
        return self.modular_count.count(effort, self.simple_count, proved)

    @property
    def simple_count(self) -> int:
        """How many simple solutions there seem to be."""
        return int(self.root_filter.having(*WANTED).sum())

    @property
    def missing_simple(self) -> int:
        """By how many they fall short of the modular count; 0 if there is none."""
        counts = self.modular_count.counts
        return 0 if counts is None else counts.multiplicities.get(1, 0) - self.simple_count

    @property
    def missing_multiple(self) -> dict[int, int]:
        """How many solutions of each multiplicity above 1 the modular count has beyond ours."""
        counts = self.modular_count.counts
        wanted = Counter({} if counts is None else counts.multiplicities)
        wanted.subtract(solution.multiplicity or 0 for solution in self.multiple)
        return {m: count for m, count in wanted.items() if m != 1 and count}

    def _agrees_with_count(self) -> bool:
        """Whether the counts agree, and could not do so with a false point in a true one's place.

        The roots that are not proved to fail include every solution, if no root is missing. Being
        as many as the solutions, they are the solutions.
        """
        if self.missing_simple or self.missing_multiple:
            return False
        return not self.root_filter.having(Verdict.PRESUMED_KEPT).any() or self.has_every_root()

    @cached_property
    def _square_count(self) -> ModularCount:
        """The count of the square system's own roots, at which the conditions hold."""
        square, conditions = self.search.system, self.root_filter.problem.nonzero
        system = as_system(square.program, square.in_scaled_unknowns(conditions))
        return ModularCount(system, self.modular_count.verify, self.modular_count.run)

    def has_every_root(self) -> bool:
        """Whether every simple root of the square system that meets the conditions is known so."""
        if (
            self.search.meets_bound()
            and not self.root_filter.having(Verdict.PRESUMED_DROPPED).any()
        ):
            return True
        counts = self._square_count.counts
        return counts is not None and counts.multiplicities.get(1, 0) == self.root_filter.allowed()

    # Numerical: the paths themselves.

    def _accounts_for_every_path(self) -> bool:
        """Whether one run explains each of its paths, and a second finds the same roots.

        The second is not needed if no path diverged. Nothing presumed is accepted.
        """
        search = self.search
        if self.root_filter.having(*PRESUMED).any():
            return False
        whole = [attempt for attempt in search.attempts if self._reaches_every_solution(attempt)]
        return any(
            attempt.careful
            and not attempt.doubts
            and (not attempt.diverged.any() or (len(whole) > 1 and self._shows_divergence(attempt)))
            for attempt in whole
        )

    def _reaches_every_solution(self, attempt: Attempt) -> bool:
        reached = np.zeros(len(self.search.roots), dtype=bool)
        reached[attempt.root[attempt.root >= 0]] = True
        return not (self.root_filter.having(*WANTED) & ~reached).any()

    def can_show_divergence(self, attempt: Attempt) -> bool:
        """Whether the attempt's start system is as close to the system's shape as any can be."""
        is_sharp = self.search.sharpest_method in (POLYHEDRAL, DECOMPOSABLE)
        return attempt.careful and (attempt.has_own_polytopes or not is_sharp)

    def _shows_divergence(self, attempt: Attempt) -> bool:
        return self.can_show_divergence(attempt) and not attempt.unconfirmed.any()

    # Whether there is anything but isolated solutions.

    def finite(self) -> bool | None:
        """Whether the solutions are finitely many, by the strongest evidence that there is."""
        counts = self.modular_count.counts
        if self._is_proved_finite():
            return True
        if counts is not None:
            return counts.dimension <= 0
        if self.has_component or self._holds_an_axis():
            return False
        conclusive = (a.start.meets_components and not a.doubts for a in self.search.attempts)
        return True if any(conclusive) and not self._may_hide_lines() else None

    def _is_proved_finite(self) -> bool:
        return self.search.proves_finiteness() and not self._may_hide_lines()

    def _holds_an_axis(self) -> bool:
        return self.root_filter.problem.holds_an_axis

    def _may_hide_lines(self) -> bool:
        """Whether a substituted unknown could be 0/0, and so free, over a root that was dropped."""
        problem = self.root_filter.problem
        if problem.lift is None or not problem.lift.has_denominators:
            return False
        # An unknown that must be nonzero is divided out of the equations, so its zeros go unseen.
        if any(node < problem.unknowns for node in problem.nonzero.outputs):
            return True
        return not (self.root_filter.having(Verdict.KEPT).all() and self.search.proves_finiteness())

    # The answer.

    def shortfall(self) -> str:
        """Why there is no judgement: the reason of a `partial` answer."""
        counts, attempts = self.modular_count.counts, self.search.attempts
        presumed = int(self.root_filter.having(*PRESUMED).sum())
        if counts is not None and (self.missing_simple or self.missing_multiple):
            total = plural(counts.isolated, "isolated solution")
            return f"modulo a random prime the count is {total}"
        if presumed:
            return (
                f"at {plural(presumed, 'point')} an equation or a condition seems to vanish, "
                "which could not be proved; --verify decides"
            )
        if doubts := min((attempt.doubts for attempt in attempts), default=0):
            return (
                f"{plural(doubts, 'path')} neither reached a solution nor could be seen to diverge"
            )
        return "paths that seemed to diverge could end at huge solutions; --verify decides"

    def answer(self, judgement: Judgement, digits: int | None) -> SolutionSet:
        """The solutions found, under this judgement."""
        simple = list_roots(self.root_filter, self.root_filter.having(*WANTED), digits)
        solutions = in_order([*simple, *self.multiple]) if self.multiple else simple
        return self.answer_with(solutions, judgement)

    def answer_with(
        self, solutions: Listing | tuple[Solution, ...], judgement: Judgement
    ) -> SolutionSet:
        """The same, for solutions that have been listed already."""
        search = self.search
        return SolutionSet(
            variables=self.modular_count.system.variables,
            seed=self.modular_count.run.seed,
            guarantee=judgement.guarantee,
            reason=judgement.reason,
            solutions=solutions,
            finite=judgement.finite,
            method=vars(search).get("method", "auto"),
            paths=search.paths,
        )
