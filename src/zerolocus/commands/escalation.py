"""All isolated complex solutions: the homotopy first, then more evidence until it is enough.

Work is rationed by counts of operations, never by the clock, so that every run decides alike.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from zerolocus.commands.referee import CHEAP_EFFORT, DOUBT_EFFORT, Referee
from zerolocus.commands.solution_set import SolutionSet
from zerolocus.homotopy.listing import in_order, list_roots, multiple_solution
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.screening import Screen, Verdict
from zerolocus.homotopy.solver import Search
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import plural
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for
from zerolocus.model.system import System

# Tracking a path takes about this much of the referee's effort.
_EFFORT_PER_PATH = 2e4

# Longer coefficients are often rounded, which leaves huge solutions where exact ones have none.
_DELICATE_BITS = 12
# In the units of `_exact_cost`, about 5 * 10^7 to the second.
_EXACT_FIRST, _EXACT_SOON, _EXACT_LAST = 1e8, 5e8, 2e10
# In ball operations, about 3 * 10^6 to the second.
_ARB_EFFORT = 5e7
# Up to this many paths, double-double is quicker than asking the referee.
_FEW_HARD_PATHS = 64
_RESTARTS = 2
_FEW_PATHS = 20_000


@dataclass(frozen=True)
class Options:
    digits: int | None
    method: str | None
    max_paths: int
    verify: bool


def solve_complex(system: System, options: Options, run: Run) -> SolutionSet:
    problem = Problem.of(system)
    referee = Referee(system, options.verify, run)
    if problem.has_constant_equation:
        return _no_solutions(system, True, run)
    if problem.surplus < 0:
        # Krull: fewer equations than unknowns leave no isolated solution.
        return _no_solutions(system, _is_finite_below_square(problem, referee, options, run), run)
    return _Escalation(system, problem, referee, options, run).answer()


def _no_solutions(system: System, finite: bool | None, run: Run) -> SolutionSet:
    return SolutionSet(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROVED,
        solutions=(),
        finite=finite,
        method="inspection",
    )


def _is_finite_below_square(
    problem: Problem, referee: Referee, options: Options, run: Run
) -> bool | None:
    if (
        not problem.nonzero.outputs
        and len(problem.polynomials or ()) == len(problem.equations) <= 1
    ):
        return False
    try:
        if census := referee.count(CHEAP_EFFORT):
            return census.dimension < 0
        few = Options(None, None, min(options.max_paths, _FEW_PATHS), False)
        section = solve_complex(problem.sliced(run.random("slice")), few, run)
    except (RefusalError, TimeLimitError):
        return None
    if section.solutions or section.finite is False:
        return False
    return None if section.guarantee is Guarantee.PARTIAL else section.finite


class _Escalation:
    def __init__(
        self, system: System, problem: Problem, referee: Referee, options: Options, run: Run
    ) -> None:
        self.system = system
        self.problem = problem
        self.referee = referee
        self.options = options
        self.run = run
        square = problem.square(run.random("squaring"))
        self.search = Search(
            square, run, torus=problem.torus, method=options.method, max_paths=options.max_paths
        )
        self.screen = Screen(problem, self.search)
        self.multiple: list[Solution] = []
        self.has_component = False
        self._exact_tried = False

    def answer(self) -> SolutionSet:
        try:
            for result in self._stages():
                if result is not None:
                    return result
            return self._listed(Guarantee.PARTIAL, self._shortfall())
        except TimeLimitError:
            self.search.run = replace(self.run, deadline=math.inf)
            self.options = replace(self.options, digits=None)
            return self._listed(Guarantee.PARTIAL, "the time allowed ran out")

    def _stages(self) -> Iterator[SolutionSet | None]:
        """Each stage costs more than the last, and yields an answer if it settles the matter."""
        search, referee = self.search, self.referee
        search.begin()
        yield self._by_bound()
        if search.attempts and search.attempt.open.sum() <= _FEW_HARD_PATHS:
            search.raise_precision()
            yield self._by_bound()
        referee.count(CHEAP_EFFORT + _EFFORT_PER_PATH * search.paths, self._simple_count)
        yield self._by_census_or_exactly()
        if not search.attempts or search.meets_bound():
            referee.count(DOUBT_EFFORT)
            yield self._by_census_or_exactly() or self._by_paths()
            yield self._exactly(_EXACT_LAST)
            return
        for restart in range(_RESTARTS + 1):
            if restart:
                search.restart()
            yield from self._finish_attempt()
            yield self._exactly(_EXACT_SOON)
        yield self._exactly(_EXACT_LAST)

    def _finish_attempt(self) -> Iterator[SolutionSet | None]:
        from zerolocus.homotopy.ball_tracking import finish_in_arb

        search, referee, attempt = self.search, self.referee, self.search.attempt
        is_delicate = search.system.height > _DELICATE_BITS
        if not is_delicate:
            search.raise_precision(diverged=self._lacks_simple_roots())
            yield self._by_bound() or self._by_census()
        if is_delicate or attempt.doubts or self.problem.surplus:
            referee.count(DOUBT_EFFORT + 10 * _EFFORT_PER_PATH * search.paths, self._simple_count)
            yield self._by_census_or_exactly()
        if is_delicate or self._lacks_simple_roots():
            search.raise_precision(diverged=referee.census is None or self._lacks_simple_roots())
            yield self._by_bound() or self._by_census()
        if self._lacks_simple_roots():
            # More precision does little for paths that crawl in a tight bundle.
            yield self._exactly(_EXACT_LAST if attempt.crawled.any() else _EXACT_FIRST)
            search.raise_precision(diverged=True, limbs=4)
            yield self._by_bound() or self._by_census()
        if attempt.open.any() and (
            referee.census is None or set(referee.census.multiplicities) != {1}
        ):
            self._run_endgames()
            yield self._by_bound() or self._by_census()
        if self._lacks_simple_roots() or (referee.census is None and attempt.open.any()):
            unfinished = attempt.open | attempt.diverged if referee.census else attempt.open
            bits = min(self.screen.bits, 512)
            finish_in_arb(search, unfinished, bits, _ARB_EFFORT, self._has_all_simple_roots)
            yield self._by_bound() or self._by_census()
        if referee.census is None and not attempt.doubts and attempt.careful:
            yield self._by_paths()

    def _run_endgames(self) -> None:
        from zerolocus.homotopy.dual_space import multiplicity
        from zerolocus.homotopy.singular import explain_open_paths

        screen, problem = self.screen, self.problem
        bits = max(screen.bits // 2, bits_for(self.options.digits or DOUBLE_DIGITS))
        ends = explain_open_paths(self.search, bits)
        wanted = (Verdict.KEPT, Verdict.PRESUMED_KEPT)
        self.has_component |= any(screen.judge(box, 128) in wanted for box in ends.on_components)
        found = []
        for root in ends.roots:
            if screen.judge(root.box, 2 * bits) in wanted:
                dimension: int | None = root.multiplicity
                if problem.surplus:
                    point = [complex(x.mid()) for x in screen.unscaled(root.box)]
                    dimension = multiplicity(problem.equations, point, root.multiplicity)
                found.append(multiple_solution(screen, root.box, dimension, self.options.digits))
        if len(found) >= len(self.multiple):
            self.multiple = found

    @property
    def _simple_count(self) -> int:
        return int(self.screen.having(Verdict.KEPT, Verdict.PRESUMED_KEPT).sum())

    def _lacks_simple_roots(self) -> bool:
        census = self.referee.census
        return census is not None and self._simple_count < census.multiplicities.get(1, 0)

    def _has_all_simple_roots(self) -> bool:
        return self.referee.census is not None and not self._lacks_simple_roots()

    def _by_census_or_exactly(self) -> SolutionSet | None:
        if self.problem.surplus:
            # Only exact arithmetic can certify that the surplus equations vanish.
            return self._exactly(_EXACT_FIRST) or self._by_census()
        return self._by_census() or self._exactly(_EXACT_FIRST)

    def _by_bound(self) -> SolutionSet | None:
        search = self.search
        if not search.meets_bound():
            return None
        presumed = self.screen.having(Verdict.PRESUMED_KEPT, Verdict.PRESUMED_DROPPED)
        if search.torus and search.meets_mixed_volume():
            presumed &= search.in_torus
        if presumed.any():
            return None
        if self.options.verify or not search.proves_finiteness():
            # A bound of 0 says nothing about curves.
            self.referee.count(DOUBT_EFFORT)
            if self.referee.census is not None and self._by_census() is None:
                return None
        return self._listed(Guarantee.PROVED)

    def _by_census(self) -> SolutionSet | None:
        census = self.referee.census
        found = Counter({1: self._simple_count}) + Counter(s.multiplicity for s in self.multiple)
        if census is None or dict(found) != census.multiplicities:
            return None
        if self.multiple:
            reason = "the counts agree modulo a random prime; multiple solutions are not certified"
            return self._listed(Guarantee.NUMERICAL, reason)
        return self._listed(
            Guarantee.PROBABLE, "the count agrees with the one modulo a random prime"
        )

    def _by_paths(self) -> SolutionSet | None:
        if self.referee.census is not None:
            return None
        if self._finite() is None and self.search.attempts:
            self._look_for_components()
        height, attempts = self.search.system.height, self.search.attempts
        early = attempts[0].diverged_below(2 * height) if attempts else 0
        if early and height > _DELICATE_BITS:
            reason = (
                f"with coefficients this long, {plural(early, 'path')} that seemed to diverge "
                "could end at huge solutions; --verify decides"
            )
            return self._listed(Guarantee.PARTIAL, reason)
        reason = "every path reached a solution or was seen to diverge; --verify checks the count"
        return self._listed(Guarantee.NUMERICAL, reason)

    def _look_for_components(self) -> None:
        search = self.search
        if search.planner.bezout <= min(self.options.max_paths, max(_FEW_PATHS, 4 * search.paths)):
            search.restart(rotated=True)
            search.raise_precision()
            if search.attempt.open.any():
                self._run_endgames()

    def _exact_cost(self, solutions: int) -> int:
        """Solutions, times the likely length of the answer's coefficients, times the program's."""
        square = self.search.system
        bits = len(square) * (self.search.planner.paths(self.search.method) or 1) * square.height
        return solutions * bits * square.program.length * (1 if self.system.is_real else 4)

    def _exactly(self, effort: float) -> SolutionSet | None:
        census = self.referee.census
        if (
            census is None
            or self._exact_tried
            or not 0 < self._exact_cost(census.isolated) <= effort
        ):
            return None
        from zerolocus.commands.exact_solutions import solve_exactly

        self._exact_tried = True
        try:
            result = solve_exactly(self.system, self.options.digits, self.run)
        except RefusalError:
            return None
        return replace(result, solutions=in_order(result.solutions), paths=self.search.paths)

    def _finite(self) -> bool | None:
        search, census = self.search, self.referee.census
        if search.proves_finiteness():
            return True
        if census is not None:
            return census.dimension <= 0
        if self.has_component:
            return False
        conclusive = (a.start.meets_components and not a.doubts for a in search.attempts)
        return True if any(conclusive) else None

    def _shortfall(self) -> str:
        census = self.referee.census
        if census is not None:
            return f"modulo a random prime there are {plural(census.isolated, 'isolated solution')}"
        doubts = min(attempt.doubts for attempt in self.search.attempts)
        return f"{plural(doubts, 'path')} neither reached a solution nor were seen to diverge"

    def _listed(self, guarantee: Guarantee, reason: str | None = None) -> SolutionSet:
        chosen = self.screen.having(Verdict.KEPT, Verdict.PRESUMED_KEPT)
        solutions = list_roots(self.screen, chosen, self.options.digits) + self.multiple
        result = SolutionSet(
            variables=self.system.variables,
            seed=self.run.seed,
            guarantee=guarantee,
            reason=reason,
            solutions=in_order(solutions) if self.multiple else tuple(solutions),
            finite=self._finite(),
            method=self.search.method,
            paths=self.search.paths,
        )
        if result.counts.real is None and guarantee is not Guarantee.PARTIAL:
            # With complex coefficients, intervals cannot show that a solution is real.
            self.referee.count(CHEAP_EFFORT)
            return self._exactly(_EXACT_FIRST) or result
        return result
