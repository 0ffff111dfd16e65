"""`solve` for a system with irrational constants, functions or inequalities."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, in_order
from zerolocus.model.system import System
from zerolocus.real.counts import UndecidedError
from zerolocus.rewriting.cases import PolynomialCase
from zerolocus.rewriting.errors import UndefinedValueError
from zerolocus.rewriting.lifting import polynomial_cases
from zerolocus.rewriting.remarks import remarks_on
from zerolocus.rewriting.survey import POSITIVE, Signs, Survey
from zerolocus.rewriting.windows import windows
from zerolocus.solvers.isolated_points import Ledger
from zerolocus.solvers.routes import Options
from zerolocus.solvers.solution_set import SolutionSet
from zerolocus.solvers.written.case_solver import CaseAnswer, solve_case
from zerolocus.solvers.written.listing import listed
from zerolocus.solvers.written.points import Placement

_INFINITE = "The real solutions are infinitely many; sample-real gives a point on each component."
_NO_COMPONENTS = "For decompose, give each irrational constant a name and a polynomial equation."
_AT_A_KINK = "A solution at which a function has no derivative, as sqrt has none at 0, counts once."
_LONE = "A real solution that lies among infinitely many complex ones counts once."


@dataclass
class Rewriting:
    """The polynomial cases of a system, and what is found out about them."""

    cases: list[PolynomialCase] = field(default_factory=list)
    domain: str = "real"
    remarks: list[str] = field(default_factory=list)
    ledger: Ledger = field(default_factory=Ledger)

    @classmethod
    def of(
        cls,
        system: System,
        run: Run,
        demanded: Sequence[tuple[int, Signs]] = (),
        *,
        real: bool = False,
        asks_signs: bool = False,
    ) -> Rewriting:
        """The options are those of `Survey`. If the rewriting fails, `ledger` is `partial`."""
        rewriting = cls()
        try:
            survey = Survey(system, demanded, real=real, asks_signs=asks_signs)
            if survey.has_complex_unknowns or not survey.is_real:
                rewriting.domain = "complex"
            ranges = windows(survey)
            rewriting.remarks += remarks_on(survey, ranges)
            rewriting.cases = polynomial_cases(survey, ranges, run)
        except UndefinedValueError as error:
            rewriting.remarks.append(f"The system holds nowhere, since {error}.")
        except (UndecidedError, TimeLimitError) as error:
            rewriting.ledger.weaken(Guarantee.PARTIAL, str(error))
        return rewriting

    def solve(self, options: Options, run: Run) -> list[CaseAnswer]:
        """The answer of each case, or of as many as the time allows."""
        answers = []
        try:
            for done, case in enumerate(self.cases):
                run.progress("solving cases", done, len(self.cases))
                answers.append(solve_case(case, options, run))
        except TimeLimitError as error:
            self.ledger.weaken(Guarantee.PARTIAL, str(error))
        return answers

    def gathered(self, answers: Sequence[CaseAnswer]) -> tuple[list[Placement], bool | None]:
        """The isolated solutions, each with its multiplicity set, and whether there is no other."""
        for answer in answers:
            self.ledger.include(answer.ledger)
        verdicts = {answer.finite for answer in answers}
        if len(answers) < len(self.cases) or (not answers and self.ledger.reason):
            verdicts.add(None)
        finite = False if False in verdicts else None if None in verdicts else True
        placements = [placement for answer in answers for placement in answer.placements]
        if finite is False and len(self.cases) > 1:
            # A point that is isolated in its own case can be the end of an arc in the next.
            placements = [p for p in placements if self._is_at_a_kink(p) is False]
        for placement in placements:
            if placement.point.multiplicity != 1 and self._is_at_a_kink(placement):
                placement.point.multiplicity = 1
                self.remarks.append(_AT_A_KINK)
        for placement in (p for answer in answers for p in answer.lone if finite is not False):
            placement.point.multiplicity = 1
            placements.append(placement)
            self.remarks.append(_LONE)
        if finite is False:
            self.remarks.append(_INFINITE if self.cases[0].is_real else _NO_COMPONENTS)
        return placements, finite

    def _is_at_a_kink(self, placement: Placement) -> bool | None:
        try:
            return placement.is_at_a_kink()
        except (UndecidedError, TimeLimitError):
            placement.point.multiplicity = None
            return None

    def solution_set(
        self,
        system: System,
        answers: Sequence[CaseAnswer],
        digits: int | None,
        run: Run,
        *,
        in_doubles: bool = False,
    ) -> SolutionSet:
        """The cases' answers as one. `in_doubles` spares refining, unless there are `digits`."""
        (placements, finite), ledger = self.gathered(answers), self.ledger
        solutions = listed(
            placements,
            digits or DOUBLE_DIGITS,
            ledger,
            apart=True,
            in_doubles=in_doubles and not digits,
        )
        methods = Counter(ledger.methods).most_common(1)
        return SolutionSet(
            variables=system.variables,
            seed=run.seed,
            guarantee=ledger.guarantee,
            reason=ledger.reason,
            solutions=in_order(solutions),
            finite=finite,
            method=methods[0][0] if methods else "distance" if self.cases else "inspection",
            paths=ledger.paths,
            domain=self.domain,
        ).remarking(*self.remarks)


def demanded_signs(system: System, options: Options) -> list[tuple[int, Signs]]:
    """What the option `positive` asks of each unknown."""
    return [(k, POSITIVE) for k in range(len(system.variables)) if options.positive]


def solve_written(system: System, options: Options, run: Run) -> SolutionSet:
    """The isolated solutions of a system without parameters, in characteristic 0.

    With functions of the unknowns or inequalities they are the real ones, and `finite` speaks of
    the real set. TranscendentalError is raised if no rewriting makes the system polynomial.
    """
    if options.symmetry or options.expect is not None:
        raise RefusalError("a symmetry or an expected count needs a system of polynomials")
    rewriting = Rewriting.of(system, run, demanded_signs(system, options), real=options.real)
    return rewriting.solution_set(system, rewriting.solve(options, run), options.digits, run)
