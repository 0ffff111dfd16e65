"""The homotopy's first pass, then more evidence until it is enough.

Work is rationed by counts of operations, never by the clock, so that every run decides alike.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from zerolocus.homotopy.methods import AFFORDABLE_PATHS
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.root_filter import RootFilter
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.settings import Status
from zerolocus.model.errors import TimeLimitError
from zerolocus.solvers.evidence import EXACT_AT_LAST, EXACT_AT_ONCE, EXACT_SOON, Evidence
from zerolocus.solvers.modular_count import CHEAP_EFFORT, DOUBT_EFFORT, ModularCount
from zerolocus.solvers.solution_set import SolutionSet

# Tracking a path takes about this much of the modular count's effort.
_EFFORT_PER_PATH = 2e4
# In ball operations, about 3 * 10^6 to the second.
_ARB_EFFORT = 5e7
# Up to this many paths, double-double is quicker than counting modulo a prime.
_FEW_HARD_PATHS = 64
_RESTARTS = 2

_Stages = Iterator[SolutionSet | None]
"""Each stage costs more than the last, and yields an answer if it settles the matter."""


def settle(
    problem: Problem, search: PathSearch, modular_count: ModularCount, digits: int | None
) -> SolutionSet:
    """The answer of the first stage that has one, or else what was found."""
    evidence = Evidence(RootFilter(problem, search), modular_count, digits)
    try:
        answers = (answer for answer in _stages(evidence) if answer is not None)
        answer = next(answers, None)
        return evidence.partial() if answer is None else answer
    except TimeLimitError as error:
        search.run = replace(search.run, deadline=math.inf)
        search.planner.structure.stop_searching()
        evidence.digits = None
        return evidence.partial(str(error))


def _stages(evidence: Evidence) -> _Stages:
    search, modular_count = evidence.search, evidence.modular_count
    search.begin()
    yield evidence.by_bound()
    if search.attempts and search.attempt.open.sum() <= _FEW_HARD_PATHS:
        search.raise_precision()
        yield evidence.by_bound()
    modular_count.count(CHEAP_EFFORT + _EFFORT_PER_PATH * search.paths, evidence.simple_count)
    yield evidence.by_modular_count_or_exact_engine()
    if not search.attempts or search.meets_bound():
        # No root is missing; what is open is which of them solve the user's system.
        modular_count.count(DOUBT_EFFORT, evidence.simple_count)
        yield (
            evidence.by_modular_count_or_exact_engine()
            if modular_count.counts
            else evidence.by_paths()
        )
    else:
        for restart in range(_RESTARTS + 1):
            if restart:
                search.restart()
            yield from _precision_stages(evidence)
            yield from _endgame_stages(evidence)
            yield evidence.by_exact_engine(EXACT_SOON)
    yield evidence.by_exact_engine(EXACT_AT_LAST)


def _precision_stages(evidence: Evidence) -> _Stages:
    search, modular_count, attempt = (
        evidence.search,
        evidence.modular_count,
        evidence.search.attempt,
    )
    singular_ends = (attempt.open & attempt.paths.having(Status.REACHED)).sum()
    surely_doubtful = evidence.has_long_coefficients or singular_ends > _FEW_HARD_PATHS
    if not surely_doubtful:
        search.raise_precision(diverged=evidence.lacks_simple_roots())
        yield evidence.by_either_count()
        stalled = attempt.open & attempt.paths.having(Status.STALLED)
        if modular_count.counts is None and 0 < attempt.doubts == stalled.sum() <= _FEW_HARD_PATHS:
            # The modular count is slow here, and these may only need to grow for longer.
            search.raise_precision(limbs=4)
            yield evidence.by_either_count()
    if surely_doubtful or attempt.doubts:
        modular_count.count(
            DOUBT_EFFORT + 10 * _EFFORT_PER_PATH * search.paths, evidence.simple_count
        )
        yield evidence.by_modular_count_or_exact_engine()
    if surely_doubtful or evidence.lacks_simple_roots():
        suspect = (
            evidence.lacks_simple_roots()
            if modular_count.counts
            else evidence.has_long_coefficients
        )
        search.raise_precision(diverged=suspect)
        yield evidence.by_either_count()
    if evidence.lacks_simple_roots():
        # More precision does little for paths that crawl in a tight bundle.
        yield evidence.by_exact_engine(EXACT_AT_LAST if attempt.crawled.any() else EXACT_AT_ONCE)
        search.raise_precision(diverged=True, limbs=4)
        yield evidence.by_either_count()


def _endgame_stages(evidence: Evidence) -> _Stages:
    from zerolocus.homotopy.ball_tracking import finish_in_arb

    search, counts, attempt = (
        evidence.search,
        evidence.modular_count.counts,
        evidence.search.attempt,
    )
    if attempt.open.any() and (counts is None or set(counts.multiplicities) != {1}):
        evidence.run_endgames()
        yield evidence.by_either_count()
    if evidence.lacks_simple_roots() or (counts is None and attempt.open.any()):
        unfinished = attempt.open | attempt.diverged if counts else attempt.open
        bits = min(evidence.root_filter.bits, 512)
        finish_in_arb(search, unfinished, bits, _ARB_EFFORT, evidence.has_all_simple_roots)
        yield evidence.by_either_count()
    if counts is None and attempt.careful and not attempt.doubts:
        if evidence.finite() is None:
            _look_for_components(evidence)
        yield evidence.by_paths()


def _look_for_components(evidence: Evidence) -> None:
    search = evidence.search
    if search.planner.bezout <= min(
        search.planner.max_paths, max(AFFORDABLE_PATHS, 4 * search.paths)
    ):
        search.restart(rotated=True)
        search.raise_precision()
        if search.attempt.open.any():
            evidence.run_endgames()
