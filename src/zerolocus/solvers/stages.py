"""The stages of a search by homotopy, in the order of their cost.

Each stage looks at the evidence, does nothing if it cannot help, and otherwise adds to it or hands
the system to another engine. After each, `Evidence.judgement` says whether that is enough. Work is
rationed by counts of operations, never by the clock, so that every run decides alike.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from zerolocus.homotopy.attempt import LONG_COEFFICIENT_BITS
from zerolocus.homotopy.few_paths import PathEnds
from zerolocus.homotopy.methods import AFFORDABLE_PATHS
from zerolocus.homotopy.root_filter import PRESUMED, Verdict
from zerolocus.homotopy.settings import Status
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import plural
from zerolocus.model.run import progress_listener
from zerolocus.solvers.evidence import Evidence, Judgement
from zerolocus.solvers.interruption import STOPS, kept_by, stopped
from zerolocus.solvers.modular_count import CHEAP_EFFORT, DOUBT_EFFORT, SECOND
from zerolocus.solvers.monodromy.suitability import PATHS_PER_ROOT, has_data
from zerolocus.solvers.monodromy.wasted_paths import without_wasted_paths
from zerolocus.solvers.other_engines import OtherEngines
from zerolocus.solvers.solution_set import SolutionSet

# Tracking one path in doubles takes about this effort.
_PATH_EFFORT = 2e4
# Without a count, a diverging path costs about so many: it goes on in double-double, in two runs.
_DIVERGING_PATH_COST = 40
# Up to this many paths, more precision is quicker than counting modulo a prime.
_FEW_HARD_PATHS = 64
# With so many wasted paths for each root, a model's own data may well explain them.
_LEAST_WASTE = 0.25
# Monodromy then takes about as long as a count of this effort.
_EFFORT_BEFORE_MONODROMY = SECOND / 2
# A path takes about 15 ms in quad-double; so many may get it to show that they diverge.
_MOST_QUAD_PATHS = 1000
# In ball operations, about 15 seconds: what the last paths may take in Arb.
_ARB_EFFORT = 5e7
# So many start systems are tried before the last resorts.
_RUNS = 3

Stage = Callable[[], SolutionSet | None]
"""Returns the answer of another engine, or None if it has only added to the evidence."""


class Stages:
    """One search, from the choice of a start system to the answer."""

    def __init__(self, engines: OtherEngines, tracked: PathEnds | None = None) -> None:
        self.engines = engines
        self.evidence: Evidence = engines.evidence
        self.search = self.evidence.search
        self.root_filter = self.evidence.root_filter
        self.modular_count = self.evidence.modular_count
        self._tracked = tracked

    def in_order(self) -> Iterator[Stage]:
        """The route through a search."""
        engines = self.engines
        yield self._first_pass
        yield self._finish_few_hard_paths
        yield self._prove_zeros
        yield self._count_briefly
        yield engines.substitution
        yield engines.rebuild_multiple
        yield lambda: engines.exact(2 * SECOND)
        yield engines.split
        yield self._monodromy_before_long_work
        yield lambda: engines.lift_multiple(4 * SECOND)
        for run in range(_RUNS):
            if run:
                yield self._restart
            yield self._double_double_before_counting
            yield self._count_at_length
            yield lambda: engines.lift_multiple(4 * SECOND)
            yield self._double_double
            yield engines.substitution
            yield self._count_square_system
            yield self._decide_presumed
            yield self._exact_for_lost_roots
            yield self._quad_double
            yield self._endgames
            yield self._finish_in_arb
            yield self._confirm_divergence
            yield lambda: engines.exact(10 * SECOND)
        yield lambda: engines.lift_multiple(400 * SECOND)
        yield lambda: engines.monodromy(self.search.paths)
        yield lambda: engines.exact(400 * SECOND)

    def settle(self) -> SolutionSet:
        """The answer after the first stage that settles the system; else what was found."""
        try:
            with self._reporting_roots():
                answer = without_wasted_paths(self.engines)
                for stage in self.in_order() if answer is None else ():
                    answer = stage()
                    if answer is None and (judgement := self.evidence.judgement()):
                        answer = self._finished(judgement)
                    if answer is not None:
                        break
                return self._partial(self.evidence.shortfall()) if answer is None else answer
        except STOPS as stop:
            self.engines.remember(kept_by(stop))
            self.search.run = replace(self.search.run, deadline=math.inf)
            self.search.planner.structure.stop_searching()
            self.engines.digits = None
            return stopped(stop, self._partial)

    def _partial(self, reason: str) -> SolutionSet:
        """The longest list that any engine has found."""
        finite = self.evidence.finite() if self.search.attempts else None
        own = self.evidence.answer(
            Judgement(Guarantee.PARTIAL, reason, finite), self.engines.digits
        )
        other = self.engines.longest_partial
        return own if other is None or len(other) <= len(own) else replace(other, reason=reason)

    def _finished(self, judgement: Judgement) -> SolutionSet:
        """The answer, after a last try at what it would leave undecided or uncertified."""
        evidence, engines = self.evidence, self.engines
        if judgement.guarantee is Guarantee.NUMERICAL and judgement.finite is None:
            self._look_for_components()
            if (again := evidence.judgement()) is None:
                return self._partial(evidence.shortfall())
            judgement = again
        if self.root_filter.having(Verdict.PRESUMED_KEPT).any():
            self.modular_count.count(CHEAP_EFFORT, evidence.simple_count)
            if (exact := engines.substitution() or engines.exact(10 * SECOND)) is not None:
                return exact
            self._prove_zeros(10 * SECOND)
            judgement = evidence.judgement() or judgement
        answer = evidence.answer(judgement, engines.digits)
        if answer.counts.real is None:
            # With complex coefficients, intervals cannot show that a solution is real.
            self.modular_count.count(CHEAP_EFFORT, len(answer))
            if (exact := engines.exact(2 * SECOND)) is not None:
                return exact
        return answer

    @contextmanager
    def _reporting_roots(self) -> Iterator[None]:
        """Add the number of roots found to each report of progress."""
        outer = progress_listener.get()

        def listener(stage: str, done: int, total: int | None) -> None:
            found = len(self.search.roots)
            if outer is not None:
                is_news = found and not stage.endswith("found")
                outer(f"{stage}, {plural(found, 'root')} found" if is_news else stage, done, total)

        token = progress_listener.set(outer and listener)
        try:
            yield
        finally:
            progress_listener.reset(token)

    # The first pass, and evidence that costs little more.

    def _first_pass(self) -> None:
        self.search.begin(self._tracked)

    def _finish_few_hard_paths(self) -> None:
        if self._may_lack_roots and self.search.attempt.open.sum() <= _FEW_HARD_PATHS:
            self.search.raise_precision()

    def _prove_zeros(self, effort: float = SECOND / 4) -> None:
        if self.root_filter.proof_effort <= effort:
            self.root_filter.decide(effort)

    def _count_briefly(self) -> None:
        if self._suits_monodromy:
            self.evidence.count(_EFFORT_BEFORE_MONODROMY)
        else:
            self.evidence.count(self._brief_effort)

    @property
    def _brief_effort(self) -> float:
        return CHEAP_EFFORT + _PATH_EFFORT * self.search.paths

    @property
    def _suits_monodromy(self) -> bool:
        """Whether a model has wasted many paths, which nothing has explained so far."""
        roots, count = len(self.search.roots), self.modular_count
        is_wasteful = self.search.planned_paths - roots > _FEW_HARD_PATHS + _LEAST_WASTE * roots
        is_open = count.counts is None and self._may_lack_roots
        return is_wasteful and is_open and self.engines.is_automatic and has_data(count.system)

    def _monodromy_before_long_work(self) -> SolutionSet | None:
        """It serves if the generic roots are far fewer than the paths, or about those found."""
        if not self._suits_monodromy:
            return None
        paths = PATHS_PER_ROOT * len(self.search.roots) * (1 + _LEAST_WASTE / 2)
        if (answer := self.engines.monodromy(max(self.search.paths, int(paths)))) is None:
            self.evidence.count(self._brief_effort)
        return answer

    # Each run, until the evidence suffices.

    @property
    def _may_lack_roots(self) -> bool:
        """Whether following paths further could add a simple solution."""
        if not self.search.attempts or self.search.meets_bound():
            return False
        if self.modular_count.counts is None or self.evidence.missing_simple > 0:
            return True
        presumed = self.root_filter.having(Verdict.PRESUMED_KEPT).any()
        return bool(presumed) and not self.evidence.has_every_root()

    @property
    def _is_doubtful(self) -> bool:
        """Whether the paths alone are unlikely to settle the system at a moderate cost."""
        if not self.search.attempts or self.search.system.height > LONG_COEFFICIENT_BITS:
            return True
        attempt = self.search.attempt
        return int((attempt.open & attempt.paths.having(Status.REACHED)).sum()) > _FEW_HARD_PATHS

    def _restart(self) -> None:
        if self._may_lack_roots or (self.search.attempts and self.evidence.missing_multiple):
            self.search.restart()

    def _double_double_before_counting(self) -> None:
        """It may meet a bound, or leave so little doubt that a long count is not worth while."""
        if self._may_lack_roots and self.modular_count.counts is None and not self._is_doubtful:
            self.search.raise_precision()
            attempt = self.search.attempt
            stalled = attempt.open & attempt.paths.having(Status.STALLED)
            if 0 < attempt.doubts == stalled.sum() <= _FEW_HARD_PATHS:
                self.search.raise_precision(limbs=4)

    def _count_at_length(self) -> None:
        effort = CHEAP_EFFORT + _PATH_EFFORT * _DIVERGING_PATH_COST * self.search.planned_paths
        is_presumed = self.root_filter.having(*PRESUMED).any()
        if is_presumed or self._is_doubtful or self.search.attempt.doubts:
            effort += DOUBT_EFFORT
        self.evidence.count(effort)

    def _count_square_system(self) -> None:
        self.evidence.count_square_system(CHEAP_EFFORT + DOUBT_EFFORT)

    def _double_double(self) -> None:
        if self._may_lack_roots:
            self.search.raise_precision(diverged=self.modular_count.counts is not None)

    def _decide_presumed(self) -> None:
        if self.evidence.missing_simple:
            # A value that is tiny and not zero usually shows long before the gap is reached.
            self.root_filter.decide(SECOND)
        self._prove_zeros(DOUBT_EFFORT)

    def _exact_for_lost_roots(self) -> SolutionSet | None:
        if self.evidence.missing_simple <= 0 or not self.search.attempts:
            return None
        # More precision does little for paths that crawl in a tight bundle.
        return self.engines.exact((400 if self.search.attempt.crawled.any() else 2) * SECOND)

    def _quad_double(self) -> None:
        if self._may_lack_roots and self.modular_count.counts is not None:
            self.search.raise_precision(diverged=True, limbs=4)

    def _endgames(self) -> None:
        may_lack = self.modular_count.counts is None or self.evidence.missing_multiple
        if may_lack and self.search.attempts and self.search.attempt.open.any():
            self.engines.endgames()

    def _finish_in_arb(self) -> None:
        if not self._may_lack_roots:
            return
        from zerolocus.homotopy.ball_tracking import finish_in_arb

        attempt, is_counted = self.search.attempt, self.modular_count.counts is not None
        chosen = attempt.open | attempt.diverged if is_counted else attempt.open
        if chosen.any():
            bits = min(self.root_filter.bits, 512)
            finish_in_arb(self.search, chosen, bits, _ARB_EFFORT, lambda: not self._may_lack_roots)

    def _confirm_divergence(self) -> None:
        """Without a count, growing paths go on for as long as double-double can follow them."""
        if self.modular_count.counts is not None or not self._may_lack_roots:
            return
        attempt = self.search.attempt
        if self.evidence.can_show_divergence(attempt) and not attempt.doubts:
            self.search.follow_further(attempt.unconfirmed, 2, patient=True)
            if (left := attempt.unconfirmed | attempt.open).sum() <= _MOST_QUAD_PATHS:
                self.search.follow_further(left, 4, patient=True)

    def _look_for_components(self) -> None:
        """A rotated start system decides `finite`, if its paths are affordable."""
        search, planner = self.search, self.search.planner
        if planner.bezout <= min(planner.max_paths, max(AFFORDABLE_PATHS, 2 * search.paths)):
            search.restart(rotated=True)
            search.raise_precision()
            if search.attempt.open.any():
                self.engines.endgames()
