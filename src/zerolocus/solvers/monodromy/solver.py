"""`solve` by monodromy: find a generic member's roots, carry them over, and weigh the evidence."""

from __future__ import annotations

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from zerolocus.homotopy.methods import MONODROMY
from zerolocus.homotopy.monodromy.exploration import Exploration, OutOfReachError, TooManyRootsError
from zerolocus.homotopy.monodromy.landing import Landing
from zerolocus.homotopy.monodromy.member_roots import MemberRoots
from zerolocus.homotopy.monodromy.search import MonodromySearch
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.result import plural
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.solvers.interruption import STOPS, stopped
from zerolocus.solvers.modular_count import CHEAP_EFFORT, DOUBT_EFFORT, ModularCount
from zerolocus.solvers.monodromy.answers import Answers
from zerolocus.solvers.monodromy.families import Parametrised, Subsystems, families_around
from zerolocus.solvers.monodromy.suitability import PATHS_PER_ROOT, has_data, has_sums_of_fractions
from zerolocus.solvers.root_bound import root_bound
from zerolocus.solvers.routes import Options
from zerolocus.solvers.solution_set import SolutionSet

# Two runs, the segment between them and the one to the user's member. They count against
# `max_paths` once there are more than a few roots.
_SEGMENTS_PER_ROOT, _FEW_ROOTS = 13, 1_000
# Roots are carried to the user's member in batches of this size, so that a time limit keeps them.
_BATCH = 256
# The modular count gets this effort, a tenth of a second or two, and a share of the loops' work.
_LEAST_EFFORT, _EFFORT_PER_WORK = 8e6, 0.05
# It gets this much more where it would spare the trace test, which takes about twice as long.
_TRACE_EFFORT = 1.5e7
# It gets more for special data, whose open paths each cost so many segments to explain.
_SPECIAL_EFFORT, _SEGMENTS_PER_OPEN_PATH = 3e7, 30
# A mixed volume is computed only if Bezout's number is within this factor of the count.
_BOUND_IN_REACH = 30
# Up to so many open paths, more precision is quicker than a longer modular count.
_FEW_OPEN_PATHS = 16
# So often the search goes on when roots are known to be missing.
_FURTHER_TRIES = 5
# Loops among the true solutions are given up at this multiple of their count: a path has strayed.
_STRAYS = 4


def solve_by_monodromy(
    system: System,
    options: Options,
    run: Run,
    paths: int | None = None,
    parametrised: Parametrised | None = None,
    *,
    trial_roots: float = math.inf,
    modular_count: ModularCount | None = None,
) -> SolutionSet | None:
    """The isolated complex solutions of a system over Q or Q(I), by monodromy.

    `paths` is what another route would track. With it, the answer is None unless monodromy is
    cheaper. Without it there is always an answer, or a RefusalError. If there is no evidence that
    the list is complete, or time runs out, the answer is `partial` and has the certified roots.
    With `trial_roots`, it is also None if the first loops find more roots than that. A caller
    that has a `modular_count` of the system shares it, so that no work is done twice.
    """
    try:
        if len(system.equations) < len(system.variables) or not system.variables:
            raise OutOfReachError("there are fewer equations than unknowns")
        choice = families_around(system, parametrised, options.symmetry, run)
        most = max(options.max_paths / _SEGMENTS_PER_ROOT, min(options.max_paths, _FEW_ROOTS))
        if paths is not None and paths <= options.max_paths:
            most = min(most, paths / PATHS_PER_ROOT)
        count = modular_count or ModularCount(system, options.verify, run)
        solver = _MonodromySolver(count, options, trial_roots)
        try:
            answer = solver.solve(choice.families, most)
        except STOPS as stop:
            return stopped(stop, solver.interrupted)
        except TooManyRootsError as error:
            if not solver.has_list or (paths is not None and paths <= options.max_paths):
                raise
            return solver.interrupted(f"to test this list, {error}; --max-paths allows more")
    except OutOfReachError as error:
        if paths is not None:
            return None
        limit = "; --max-paths allows more" if isinstance(error, TooManyRootsError) else ""
        raise RefusalError(f"monodromy cannot solve this system: {error}{limit}") from None
    return answer.remarking(*choice.remarks)


class _SettledError(Exception):
    """Ends the loops early: the answer is known."""

    def __init__(self, answer: SolutionSet) -> None:
        self.answer = answer


class _MonodromySolver:
    def __init__(self, modular_count: ModularCount, options: Options, trial_roots: float) -> None:
        self._trial_roots, self._has_tested = trial_roots, False
        self._system, self._run = modular_count.system, modular_count.run
        self._modular_count, self._options = modular_count, options
        self._expect = None if options.verify else options.expect
        self._counted: int | None = None
        """The modular count of a system with surplus equations, if all its solutions are simple."""
        self._answers: Answers | None = None
        self._kept: Answers | None = None
        """The longest list so far, for a time limit that stops the search in another family."""

    def solve(self, families: Iterable[SquareFamily], most: float) -> SolutionSet:
        """The answer, following at most so many roots in any run."""
        try:
            if isinstance(families, Subsystems):
                self._try_shortcuts(families, most)
            answer = self._in_first_that_serves(families, most)
        except _SettledError as settled:
            answer = settled.answer
        return self._beside_expected_count(answer)

    def _try_shortcuts(self, subsystems: Subsystems, most: float) -> None:
        """The quick ways for a system with surplus equations. One that serves ends the search.

        Those equations usually make the count cheap, and it spares the subsystem's other roots.
        """
        counts = self._modular_count.count(CHEAP_EFFORT)
        if counts is None and has_data(self._system):
            if (family := subsystems.consistent) is not None:
                self._loop_without_tests(family, min(most, _FEW_ROOTS))
                self._kept = self._answers
            with suppress(OutOfReachError):
                answer = self._in_first_that_serves([subsystems.nearby], min(most, _FEW_ROOTS))
                if answer.guarantee is not Guarantee.PARTIAL:
                    raise _SettledError(answer)
            counts = self._modular_count.count(DOUBT_EFFORT)
        if counts and not counts.isolated:
            reason = "none was found modulo a random prime"
            raise _SettledError(self._empty(Guarantee.PROBABLE, reason, counts.dimension < 0))
        if counts and set(counts.multiplicities) == {1}:
            self._counted = counts.isolated
            if (family := subsystems.consistent) is not None:
                self._loop_without_tests(family, _STRAYS * counts.isolated)
            self._loop_without_tests(subsystems.nearby, most)

    @property
    def has_list(self) -> bool:
        """Whether some loops have come to rest, so that only the evidence is missing."""
        return self._kept is not None

    def interrupted(self, reason: str) -> SolutionSet:
        """The partial answer, without further work."""
        if not (known := [answers for answers in (self._kept, self._answers) if answers]):
            return self._empty(Guarantee.PARTIAL, reason, None)
        for answers in known:
            answers.lift_deadline()
        return max(known, key=lambda answers: answers.count).listed(Guarantee.PARTIAL, reason)

    def _keep(self, answers: Answers) -> Answers:
        if self._kept is None or answers.count >= self._kept.count:
            self._kept = answers
        return answers

    def _empty(self, guarantee: Guarantee, reason: str, finite: bool | None) -> SolutionSet:
        return SolutionSet(
            variables=self._system.variables,
            seed=self._run.seed,
            guarantee=guarantee,
            reason=reason,
            solutions=(),
            finite=finite,
            method=MONODROMY,
        )

    def _in_first_that_serves(self, families: Iterable[SquareFamily], most: float) -> SolutionSet:
        """The first answer that is not partial, or else the last answer."""
        answer = None
        for family in families:
            search = MonodromySearch(family, most, self._run, self._on_round)
            try:
                search.begin(self._trial_roots)
                answer = self._with_evidence(search)
            except OutOfReachError:
                if answer is None:
                    raise
            if answer.guarantee is not Guarantee.PARTIAL:
                break
        assert answer is not None
        return answer

    def _loop_without_tests(self, family: SquareFamily, most: float) -> None:
        """Loop for a while. Reaching the modular or the expected count ends the whole search."""
        on_round = partial(self._on_round, family)
        exploration = Exploration(family, "to the count", most, self._run, on_round)
        with suppress(OutOfReachError):
            exploration.begin()
            for _ in range(_FURTHER_TRIES):
                answers = self._answers_from(family, exploration.roots)
                answers.landing.finish()
                self._stop_at_known_count(answers)
                if not (self._counted or self._expect) or not exploration.add_loops():
                    return

    def _answers_from(self, family: SquareFamily, roots: MemberRoots) -> Answers:
        if self._answers is None or self._answers.landing.generic is not roots:
            landing = Landing(family, roots, self._system.is_real, self._run)
            self._answers = Answers(self._system, landing, self._options, self._modular_count)
        return self._answers

    def _on_round(self, family: SquareFamily, roots: MemberRoots) -> None:
        goal = self._counted or self._expect or math.inf
        may_be_all = len(roots) * len(family.group) >= goal
        if may_be_all or len(roots) >= _BATCH:
            answers = self._answers_from(family, roots)
            if answers.landing.waiting >= (1 if may_be_all else _BATCH):
                answers.landing.carry()
                self._stop_at_known_count(answers)

    def _stop_at_known_count(self, answers: Answers) -> None:
        """Missing conjugates are added first, so that a count that is too low is mostly noticed."""
        if not (goal := self._counted or self._expect) or len(answers.landing.roots) < goal:
            return
        answers.landing.add_conjugates()
        if self._counted:
            if (answer := answers.by_substitution(goal)) is not None:
                raise _SettledError(answer)
        elif answers.count > goal:
            self._expect = None
        elif answers.count == goal:
            reason = f"the list is complete if the generic count is {goal}, as was stated"
            raise _SettledError(answers.unless_presumed(Guarantee.CONDITIONAL, reason))

    def _landed(self, search: MonodromySearch) -> Answers:
        answers = self._answers_from(search.family, search.roots)
        answers.landing.finish()
        if not answers.is_whole and answers.landing.open.sum() <= _FEW_OPEN_PATHS:
            answers.reaches_every_root()
        self._stop_at_known_count(answers)
        return answers

    def _with_evidence(self, search: MonodromySearch) -> SolutionSet:
        """The answer under the cheapest evidence: a root bound, the modular count, or the tests."""
        for _ in range(_FURTHER_TRIES):
            answers = self._keep(self._landed(search))
            if self._meets_root_bound(answers):
                return answers.listed(Guarantee.PROVED, None, finite=True)
            if (answer := self._by_modular_count(search, answers)) is not None:
                return answer
            evidence, self._has_tested = search.evidence(), True
            answers = self._keep(self._landed(search))
            if (answer := self._by_tests(search, answers, evidence)) is not None:
                return answer
            if not evidence or not search.look_further():
                break
        return self._without_tests(search, self._landed(search))

    def _by_tests(
        self, search: MonodromySearch, answers: Answers, evidence: str | None
    ) -> SolutionSet | None:
        """The answer once the generic roots have been tested; None if it needs more of them."""
        if not evidence and search.family.keeps_long_constants:
            # What follows may take very long, so a time limit should find these certified.
            answers.substitute_presumed()
        if (answer := self._by_modular_count(search, answers)) is not None:
            return answer
        if not evidence or self._modular_count.counts or answers.exceeds_generic_count:
            return None
        answer = answers.by_generic_count(evidence)
        if answer.guarantee is Guarantee.PARTIAL:
            counted = self._by_modular_count(search, answers, is_last_resort=True)
            return answer if counted is None else counted
        is_sure = answers.is_whole or answers.has_seen(self._second_landing(search))
        return answer if is_sure else None

    def _without_tests(self, search: MonodromySearch, answers: Answers) -> SolutionSet:
        """The answer by a longer count, or else the partial one."""
        if (answer := self._by_modular_count(search, answers, is_last_resort=True)) is not None:
            return answer
        if counts := self._modular_count.counts:
            reason = f"modulo a random prime the count is {plural(counts.isolated, 'solution')}"
        else:
            reason = "the loops of monodromy found no more, but no test confirmed the count"
        return answers.listed(Guarantee.PARTIAL, reason)

    def _by_modular_count(
        self, search: MonodromySearch, answers: Answers, is_last_resort: bool = False
    ) -> SolutionSet | None:
        """The count may take longer where the numerical evidence would be dear, or has failed."""
        family = search.family
        segments = len(search.roots) + _SEGMENTS_PER_OPEN_PATH * int(answers.landing.open.sum())
        effort = _LEAST_EFFORT + _EFFORT_PER_WORK * segments * family.segment_work
        effort += _TRACE_EFFORT * search.affords_trace_test
        if is_last_resort:
            effort += DOUBT_EFFORT if family.keeps_long_constants else DOUBT_EFFORT / 10
        elif answers.landing.open.any() and not answers.is_whole:
            effort += _SPECIAL_EFFORT
        if self._modular_count.count(effort, answers.count, answers.proved) is None:
            return None
        return answers.by_modular_count(may_use_arb=self._has_tested)

    def _second_landing(self, search: MonodromySearch) -> Landing:
        """Paths from another generic member. If a diverging path hid a root, these may reach it."""
        landing = Landing(search.family, search.other_roots, self._system.is_real, self._run)
        landing.carry()
        return landing

    def _meets_root_bound(self, answers: Answers) -> bool:
        system, count = self._system, answers.count
        if len(system.equations) > len(system.variables) or not count or self._options.verify:
            return False
        bezout = math.prod(system.equations.degrees())
        if count < bezout <= _BOUND_IN_REACH * count and not has_sums_of_fractions(system):
            return count == root_bound(system, 2 * bezout, self._run)
        return count == bezout

    def _beside_expected_count(self, answer: SolutionSet) -> SolutionSet:
        """The answer, saying plainly if it does not have the count that the user stated."""
        expect, count = self._options.expect, answer.counts.with_multiplicity or len(answer)
        if expect is None or count == expect:
            return answer
        found = f"{count} {'was' if count == 1 else 'were'} found"
        if count > expect:
            return answer.remarking(f"The expected count of {expect} is too low: {found}.")
        remark = (
            f"Of the {expect} solutions that were expected, only {found}: "
            "either that count is too high, or these data are special."
        )
        if answer.guarantee is Guarantee.NUMERICAL and answer.paths < expect:
            reason = f"{expect} solutions were expected, although {answer.reason}"
            answer = replace(answer, guarantee=Guarantee.PARTIAL, reason=reason)
        return answer.remarking(remark)
