"""`solve` by monodromy: find a generic member's roots, carry them over, and weigh the evidence."""

from __future__ import annotations

import math
from dataclasses import replace

from zerolocus.homotopy.methods import MONODROMY
from zerolocus.homotopy.monodromy.exploration import OutOfReachError, TooManyRootsError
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
from zerolocus.solvers.modular_count import DOUBT_EFFORT, ModularCount
from zerolocus.solvers.monodromy.answers import Answers
from zerolocus.solvers.monodromy.families import Parametrised, families_around
from zerolocus.solvers.root_bound import root_bound
from zerolocus.solvers.routes import Options
from zerolocus.solvers.solution_set import SolutionSet

# Two runs, the segment between them and the one to the user's member. They count against
# `max_paths` once there are more than a few roots.
_SEGMENTS_PER_ROOT, _FEW_ROOTS = 13, 1_000
# A wasted path costs about six segments, with its explanation. So monodromy gives way when the
# generic roots are more than this share of the other route's paths.
_SHARE_OF_PATHS = 0.5
# Roots are carried to the user's member in batches of this size, so that a time limit keeps them.
_BATCH = 256
# The modular count gets this effort, a tenth of a second or two, and a share of the loops' work.
_LEAST_EFFORT, _EFFORT_PER_WORK = 8e6, 0.05
# A mixed volume is computed only if Bezout's number is within this factor of the count.
_BOUND_IN_REACH = 30
# So often the search goes on when roots are known to be missing.
_FURTHER_TRIES = 5


def solve_by_monodromy(
    system: System,
    options: Options,
    run: Run,
    paths: int | None = None,
    parametrised: Parametrised | None = None,
) -> SolutionSet | None:
    """The isolated complex solutions of a system over Q or Q(I), by monodromy.

    `paths` is what another route would track. With it, the answer is None unless monodromy is
    cheaper and has evidence that its list is complete. Without it there is always an answer, or a
    RefusalError. When time runs out, the answer is `partial` and has the certified roots.
    """
    try:
        if len(system.equations) < len(system.variables) or not system.variables:
            raise OutOfReachError("there are fewer equations than unknowns")
        choice = families_around(system, parametrised, options.symmetry, run)
        most = max(options.max_paths / _SEGMENTS_PER_ROOT, min(options.max_paths, _FEW_ROOTS))
        if paths is not None and paths <= options.max_paths:
            most = min(most, paths * _SHARE_OF_PATHS)
        solver = _Solver(system, options, run)
        try:
            answer = solver.solve(choice.families, most)
        except STOPS as stop:
            return stopped(stop, solver.interrupted)
    except OutOfReachError as error:
        if paths is not None:
            return None
        limit = "; --max-paths allows more" if isinstance(error, TooManyRootsError) else ""
        raise RefusalError(f"monodromy cannot solve this system: {error}{limit}") from None
    if paths is not None and answer.guarantee is Guarantee.PARTIAL and paths <= options.max_paths:
        return None
    return answer.remarking(*choice.remarks)


class _ExpectedCountError(Exception):
    """Ends the loops: the user's member has as many certified roots as the user expects."""


class _Solver:
    def __init__(self, system: System, options: Options, run: Run) -> None:
        self._system, self._options, self._run = system, options, run
        self._modular_count = ModularCount(system, options.verify, run)
        self._expect = None if options.verify else options.expect
        self._answers: Answers | None = None

    def solve(self, families: list[SquareFamily], most: float) -> SolutionSet:
        try:
            answer = self._in_first_that_serves(families, most)
        except _ExpectedCountError:
            assert self._answers is not None
            reason = f"the list is complete if the generic count is {self._expect}, as was stated"
            return self._answers.listed(Guarantee.CONDITIONAL, reason)
        return self._beside_expected_count(answer)

    def interrupted(self, reason: str) -> SolutionSet:
        """The partial answer, without further work."""
        if self._answers is not None:
            return self._answers.at_once(reason)
        return SolutionSet(
            variables=self._system.variables,
            seed=self._run.seed,
            guarantee=Guarantee.PARTIAL,
            reason=reason,
            solutions=(),
            finite=None,
            method=MONODROMY,
        )

    def _in_first_that_serves(self, families: list[SquareFamily], most: float) -> SolutionSet:
        """The first answer that is not partial, or else the last answer."""
        answer = None
        for family in families:
            search = MonodromySearch(family, most, self._run, self._on_round)
            try:
                search.begin()
                answer = self._with_evidence(search)
            except OutOfReachError:
                if answer is None:
                    raise
            if answer.guarantee is not Guarantee.PARTIAL:
                break
        assert answer is not None
        return answer

    def _answers_from(self, family: SquareFamily, roots: MemberRoots) -> Answers:
        if self._answers is None or self._answers.landing.generic is not roots:
            landing = Landing(family, roots, self._system.is_real, self._run)
            self._answers = Answers(self._system, landing, self._options, self._modular_count)
        return self._answers

    def _on_round(self, family: SquareFamily, roots: MemberRoots) -> None:
        may_be_all = self._expect is not None and len(roots) * len(family.group) >= self._expect
        if may_be_all or len(roots) >= _BATCH:
            answers = self._answers_from(family, roots)
            if may_be_all or answers.landing.waiting >= _BATCH:
                answers.landing.carry()
            if may_be_all:
                self._stop_if_expected(answers)

    def _stop_if_expected(self, answers: Answers) -> None:
        """Missing conjugates are added first, so that a count that is too low is mostly noticed."""
        if self._expect is not None and answers.count >= self._expect:
            answers.landing.add_conjugates()
            if answers.count == self._expect:
                raise _ExpectedCountError
            self._expect = None

    def _landed(self, search: MonodromySearch) -> Answers:
        answers = self._answers_from(search.family, search.roots)
        answers.landing.finish()
        self._stop_if_expected(answers)
        return answers

    def _with_evidence(self, search: MonodromySearch) -> SolutionSet:
        """The answer under the cheapest evidence: a root bound, the modular count, or the tests."""
        for _ in range(_FURTHER_TRIES):
            answers = self._landed(search)
            if self._meets_root_bound(answers):
                return answers.listed(Guarantee.PROVED, None, finite=True)
            work = len(search.roots) * search.family.segment_work
            effort = _LEAST_EFFORT + _EFFORT_PER_WORK * work
            if search.family.keeps_long_constants:
                effort = DOUBT_EFFORT
            counts = self._modular_count.count(effort, answers.count)
            if counts and (answer := answers.by_modular_count()) is not None:
                return answer
            evidence = search.evidence()
            answers = self._landed(search)
            if counts and (answer := answers.by_modular_count()) is not None:
                return answer
            if evidence and not counts and not answers.exceeds_generic_count:
                answer = answers.by_generic_count(evidence)
                if answer is not None:
                    return answer
            if not evidence or not search.look_further():
                break
        if counts := self._modular_count.counts:
            reason = f"modulo a random prime the count is {plural(counts.isolated, 'solution')}"
        else:
            reason = "the loops of monodromy found no more, but no test confirmed the count"
        return self._landed(search).listed(Guarantee.PARTIAL, reason)

    def _meets_root_bound(self, answers: Answers) -> bool:
        system, count = self._system, answers.count
        if len(system.equations) > len(system.variables) or not count or self._options.verify:
            return False
        bezout = math.prod(system.equations.degrees())
        if count < bezout <= _BOUND_IN_REACH * count:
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
        assert self._answers is not None
        if answer.guarantee is Guarantee.NUMERICAL and len(self._answers.landing.starts) < expect:
            reason = f"{expect} solutions were expected, although {answer.reason}"
            answer = replace(answer, guarantee=Guarantee.PARTIAL, reason=reason)
        return answer.remarking(remark)
