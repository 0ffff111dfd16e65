"""What is known so far about a system's isolated solutions, and which answer that supports."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from zerolocus.homotopy.listing import list_roots, multiple_solution
from zerolocus.homotopy.root_filter import RootFilter, Verdict
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import plural
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for, in_order
from zerolocus.solvers.modular_count import CHEAP_EFFORT, DOUBT_EFFORT, ModularCount
from zerolocus.solvers.solution_set import SolutionSet

# In the units of `_exact_cost`, about 5 * 10^7 to the second.
EXACT_AT_ONCE, EXACT_SOON, EXACT_AT_LAST = 1e8, 5e8, 2e10

# Longer coefficients are often rounded, which leaves huge solutions where exact ones have none.
_LONG_COEFFICIENT_BITS = 12
_WANTED = (Verdict.KEPT, Verdict.PRESUMED_KEPT)


class Evidence:
    """Each `by_` method gives the answer if that kind of evidence settles it, and else None."""

    def __init__(
        self, root_filter: RootFilter, modular_count: ModularCount, digits: int | None
    ) -> None:
        self.root_filter = root_filter
        self.search = root_filter.search
        self.modular_count = modular_count
        self.digits = digits
        self.has_long_coefficients = self.search.system.height > _LONG_COEFFICIENT_BITS
        self._multiple: list[Solution] = []
        self._has_component = False
        self._exact_tried = False

    @property
    def simple_count(self) -> int:
        return int(self.root_filter.having(*_WANTED).sum())

    def lacks_simple_roots(self) -> bool:
        counts = self.modular_count.counts
        return counts is not None and self.simple_count < counts.multiplicities.get(1, 0)

    def has_all_simple_roots(self) -> bool:
        return self.modular_count.counts is not None and not self.lacks_simple_roots()

    def run_endgames(self) -> None:
        """Find the multiple roots and the components that the last attempt's open paths lead to."""
        from zerolocus.homotopy.singular.dual_space import multiplicity
        from zerolocus.homotopy.singular.open_paths import explain_open_paths

        root_filter, problem = self.root_filter, self.root_filter.problem
        bits = max(root_filter.bits // 2, bits_for(self.digits or DOUBLE_DIGITS))
        ends = explain_open_paths(self.search, bits)
        self._has_component |= any(
            root_filter.judge(box, 128) in _WANTED for box in ends.on_components
        )
        found = []
        for root in ends.roots:
            if root_filter.judge(root.box, 2 * bits) in _WANTED:
                dimension: int | None = root.multiplicity
                if problem.surplus:
                    point = [complex(x.mid()) for x in root_filter.unscaled(root.box)]
                    dimension = multiplicity(problem.equations, point, root.multiplicity)
                found.append(multiple_solution(root_filter, root.box, dimension, self.digits))
        if len(found) >= len(self._multiple):
            self._multiple = found

    def by_bound(self) -> SolutionSet | None:
        search, modular_count = self.search, self.modular_count
        if not search.meets_bound():
            return None
        presumed = self.root_filter.having(Verdict.PRESUMED_KEPT, Verdict.PRESUMED_DROPPED)
        if search.torus and search.meets_mixed_volume():
            presumed &= search.in_torus
        if presumed.any():
            return None
        # A bound of 0 says nothing about curves.
        asks = modular_count.verify or not search.proves_finiteness()
        if asks and modular_count.count(DOUBT_EFFORT) and not self._agrees_with_modular_count():
            return None
        return self._listed(Guarantee.PROVED)

    def by_modular_count(self) -> SolutionSet | None:
        if not self._agrees_with_modular_count():
            return None
        if self._multiple:
            reason = "the counts agree modulo a random prime; multiple solutions are not certified"
            return self._listed(Guarantee.NUMERICAL, reason)
        reason = "the count agrees with the one modulo a random prime"
        return self._listed(Guarantee.PROBABLE, reason)

    def by_either_count(self) -> SolutionSet | None:
        proved = self.by_bound()
        return self.by_modular_count() if proved is None else proved

    def by_modular_count_or_exact_engine(self) -> SolutionSet | None:
        # Only exact arithmetic can certify that surplus equations vanish, so there it goes first.
        prefers_exact = self.root_filter.problem.surplus or not self._agrees_with_modular_count()
        exact = self.by_exact_engine(EXACT_AT_ONCE) if prefers_exact else None
        return self.by_modular_count() if exact is None else exact

    def by_paths(self) -> SolutionSet:
        """For when there is no modular count, and an attempt has accounted for all its paths."""
        search = self.search
        early = 0
        if self.has_long_coefficients and search.attempts and not search.meets_bound():
            early = search.attempts[0].diverged_below(2 * search.system.height)
        if early:
            return self.partial(
                f"with coefficients this long, {plural(early, 'path')} that seemed to diverge "
                "could end at huge solutions; --verify decides"
            )
        reason = "every path reached a solution or was seen to diverge; --verify checks the count"
        return self._listed(Guarantee.NUMERICAL, reason)

    def by_exact_engine(self, effort: float) -> SolutionSet | None:
        counts = self.modular_count.counts
        if (
            counts is None
            or self._exact_tried
            or not 0 < self._exact_cost(counts.isolated) <= effort
        ):
            return None
        from zerolocus.solvers.exact import P_ADIC
        from zerolocus.solvers.exact_listing import solve_exactly

        self._exact_tried = True
        # The numerical route would lose the same paths again.
        route = P_ADIC if self.lacks_simple_roots() else None
        try:
            result = solve_exactly(
                self.modular_count.system, self.digits, self.modular_count.run, route
            )
        except RefusalError:
            return None
        if len(result) < self.root_filter.having(Verdict.KEPT).sum():
            return None
        return replace(result, solutions=in_order(result.solutions), paths=self.search.paths)

    def partial(self, reason: str | None = None) -> SolutionSet:
        return self._listed(Guarantee.PARTIAL, reason or self._shortfall())

    def finite(self) -> bool | None:
        search, counts = self.search, self.modular_count.counts
        if search.proves_finiteness():
            return True
        if counts is not None:
            return counts.dimension <= 0
        if self._has_component or self.root_filter.problem.holds_an_axis:
            return False
        conclusive = (a.start.meets_components and not a.doubts for a in search.attempts)
        return True if any(conclusive) else None

    def _agrees_with_modular_count(self) -> bool:
        counts = self.modular_count.counts
        found = Counter({1: self.simple_count}) + Counter(s.multiplicity for s in self._multiple)
        return counts is not None and dict(found) == counts.multiplicities

    def _exact_cost(self, solutions: int) -> int:
        """Solutions, times the likely length of the answer's coefficients, times the program's."""
        square = self.search.system
        paths = self.search.planner.paths(self.search.method) or 1
        bits = 2 * square.height * sum(-(-paths // max(degree, 1)) for degree in square.degrees)
        return solutions * bits * square.program.length * (1 if square.program.is_real else 2)

    def _shortfall(self) -> str:
        counts = self.modular_count.counts
        if counts is not None:
            return (
                f"modulo a random prime the count is {plural(counts.isolated, 'isolated solution')}"
            )
        doubts = min(attempt.doubts for attempt in self.search.attempts)
        return f"{plural(doubts, 'path')} neither reached a solution nor could be seen to diverge"

    def _listed(self, guarantee: Guarantee, reason: str | None = None) -> SolutionSet:
        simple = list_roots(self.root_filter, self.root_filter.having(*_WANTED), self.digits)
        result = SolutionSet(
            variables=self.modular_count.system.variables,
            seed=self.modular_count.run.seed,
            guarantee=guarantee,
            reason=reason,
            solutions=in_order([*simple, *self._multiple]) if self._multiple else simple,
            finite=self.finite(),
            method=self.search.method,
            paths=self.search.paths,
        )
        if result.counts.real is None and guarantee is not Guarantee.PARTIAL:
            # With complex coefficients, intervals cannot show that a solution is real.
            self.modular_count.count(CHEAP_EFFORT, len(simple))
            exact = self.by_exact_engine(EXACT_AT_ONCE)
            return result if exact is None else exact
        return result
