"""`parametrize` and `eliminate` over the field of the parameters: expanded, or as a program.

A short program is expanded as it stands. Over Q a longer answer is interpolated. Where neither is
affordable, the program is the answer.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from itertools import islice

from flint import fmpz_mpoly

from zerolocus.elimination.algebra.fields import UnluckyError, retried
from zerolocus.elimination.algebra.resolution import small_forms
from zerolocus.elimination.parameters.generic_solutions import (
    GenericSolutions,
    discriminant_in_t,
    distinct_factors,
    leading_coefficient,
)
from zerolocus.elimination.parameters.program_expansion import ProgramExpansion, expanded_program
from zerolocus.elimination.parameters.traced_answers import TracedResolution, TracedSystem
from zerolocus.elimination.parameters.traced_quotient import InfiniteSetError
from zerolocus.elimination.parameters.tracing import TracedProgram
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import System

# In the units of `Budget`, about 10^8 to the second: for an expansion that was not insisted on,
# and for recording a program.
EXPANSION_EFFORT, _PROGRAM_EFFORT = 1e9, 2e9
# For expanding a program, whose gcds can take far longer than they are charged. Over Q it is for
# each parameter, since interpolation slows with their number. Then for finding fewer conditions
# than the program's pivots.
_PROGRAM_EXPANSION_EFFORT, _CONDITIONS_EFFORT = 1e7, 5e7
_ATTEMPTS = 3
# So many linear forms over a small F_p are tried before none is taken to separate the solutions.
_FORMS = 60


@dataclass
class GenericAnswer:
    """What is known of the generic member. Polynomials are in the parameters, and last in T."""

    degree: int = 0
    form: tuple[int, ...] = ()
    multiplicities: dict[int, int] = field(default_factory=dict)
    polynomials: list[fmpz_mpoly] | None = None
    """q and the numerators, or the eliminant alone; None if they are not expanded."""
    conditions: list[fmpz_mpoly] | None = None
    """They specialise where none of these vanishes and the first of them stays squarefree."""
    discriminant: list[fmpz_mpoly] | None = None
    """The conditions with the factors of that polynomial's discriminant."""
    program: TracedProgram | None = None
    unexpanded: str | None = None
    """Why an expansion that was wanted is not complete."""
    untraced: str | None = None
    """Why there is no program, if one was wanted."""


def generic_answer(
    system: System, form: Program | None, expand: bool | None, run: Run
) -> GenericAnswer:
    """The eliminant of a form, or without one the resolution. An infinite set is refused."""

    def attempt(number: int) -> GenericAnswer:
        solver = _GenericSolver(system, form, expand, run.fork(f"attempt {number}"))
        return solver.modulo_a_prime() if system.characteristic else solver.over_rationals()

    return retried(attempt, _ATTEMPTS, "answers in a row failed their check")


class _GenericSolver:
    def __init__(self, system: System, form: Program | None, expand: bool | None, run: Run) -> None:
        self._system, self._form, self._expand, self._run = system, form, expand, run
        self._budget, self._answer = Budget(run), GenericAnswer()

    def _infinite(self, what: str) -> RefusalError:
        command = "parametrize" if self._form is None else "eliminate"
        hint = "" if self._system.characteristic else "; `formulas` describes it"
        return RefusalError(
            f"{command} needs finitely many solutions, and for generic values of the parameters "
            f"they form {what}{hint}"
        )

    def over_rationals(self) -> GenericAnswer:
        answer, form = self._answer, self._form
        generic = GenericSolutions(self._system, self._budget)
        if (dimension := generic.isolated.dimension) > 0:
            raise self._infinite(f"a set of dimension {dimension}")
        answer.degree = generic.isolated.degree if form is None else generic.value_count(form)
        if form is None:
            answer.form = generic.separating_form()
            points = generic.isolated.points
            answer.multiplicities = {m: points[m].degree for m in sorted(points)}
        if self._expand is not False:
            with self._expanding(EXPANSION_EFFORT):
                self._expand_over_rationals(generic)
        if answer.conditions is None and answer.program is None:
            try:
                answer.program = self._confirming_program(Budget(self._run, _PROGRAM_EFFORT))
            except (EffortError, TimeLimitError) as error:
                answer.untraced = str(error)
        return answer

    def _expand_over_rationals(self, generic: GenericSolutions) -> None:
        """From the program if that is quick, and otherwise by interpolation."""
        answer, expansion = self._answer, None
        budget = Budget(self._run, _PROGRAM_EXPANSION_EFFORT * len(self._system.parameters))
        with suppress(EffortError):
            answer.program = self._confirming_program(budget)
            expansion = self._expansion(answer.program, budget)
        if expansion:
            answer.polynomials = expansion.polynomials
        elif self._form is None:
            q, numerators = generic.resolution(answer.form)
            answer.polynomials = [q, *numerators]
        else:
            answer.polynomials = [generic.eliminant(self._form)]
        if expansion and not self._expand:
            self._budget.cap = self._budget.spent + _CONDITIONS_EFFORT
        try:
            conditions = self._fewest_conditions(generic, *answer.polynomials)
        except EffortError:
            if not expansion:
                raise
            conditions = expansion.divisors
        self._conclude(answer.polynomials[0], conditions)
        answer.program = None

    def _fewest_conditions(
        self, generic: GenericSolutions, q: fmpz_mpoly, *numerators: fmpz_mpoly
    ) -> list[fmpz_mpoly]:
        """Where a solution leaves or appears. The pivots of a program vanish in more places."""
        if self._form is None:
            outside, known = generic.outside_resolution(self._answer.form, q, numerators), []
        else:
            outside, known = generic.outside_eliminant(self._form, q), [generic.poles()]
        factors = distinct_factors([leading_coefficient(q), *known, *generic.norms()])
        return generic.special_members(outside, factors)

    def _confirming_program(self, budget: Budget) -> TracedProgram:
        """The program over Q. It must agree with the counts, which another method gave."""
        answer = self._answer
        with suppress(InfiniteSetError):
            traced = self._traced([answer.form], budget)
            is_same = traced and traced.multiplicities == answer.multiplicities
            if traced and is_same and len(traced.program.outputs[0]) == answer.degree + 1:
                return traced.program
        raise UnluckyError

    def _expansion(self, program: TracedProgram, budget: Budget) -> ProgramExpansion:
        system = self._system
        outputs = 1 + len(system.variables) * (self._form is None)
        return expanded_program(
            program, len(system.parameters), outputs, system.characteristic, budget
        )

    def modulo_a_prime(self) -> GenericAnswer:
        answer, system, prime = self._answer, self._system, self._system.characteristic
        forms = islice(small_forms(len(system.variables), self._run.random("form")), _FORMS)
        residues = dict.fromkeys(tuple(c % prime for c in form) for form in forms)
        try:
            traced = self._traced(residues, Budget(self._run, _PROGRAM_EFFORT))
        except InfiniteSetError:
            raise self._infinite("an infinite set") from None
        except EffortError as error:
            raise RefusalError(f"{error}; --set gives the parameters values") from None
        if traced is None:
            raise RefusalError(
                f"no linear form over F_{prime} was found to separate the generic solutions; "
                "--set gives the parameters values"
            )
        answer.program, answer.form, answer.multiplicities = traced
        answer.degree = len(traced.program.outputs[0]) - 1
        if self._expand is not False:
            with self._expanding(_PROGRAM_EXPANSION_EFFORT):
                answer.polynomials, divisors = self._expansion(traced.program, self._budget)
                self._conclude(answer.polynomials[0], divisors)
        return answer

    def _traced(self, forms: Iterable[tuple[int, ...]], budget: Budget) -> TracedResolution | None:
        """The program of the resolution, or of the eliminant with no form and no multiplicities."""
        traced = TracedSystem(self._system, budget)
        if self._form is None:
            return traced.resolution(forms)
        return TracedResolution(traced.eliminant(self._form), (), {})

    @contextmanager
    def _expanding(self, effort: float) -> Iterator[None]:
        """Note the cause if the block runs out of effort or time."""
        self._budget.cap = None if self._expand else self._budget.spent + effort
        try:
            yield
        except (EffortError, TimeLimitError) as error:
            is_capped = isinstance(error, EffortError) and not self._expand
            cause = "that costs too much without --expand" if is_capped else str(error)
            self._answer.unexpanded = cause

    def _conclude(self, q: fmpz_mpoly, conditions: Sequence[fmpz_mpoly]) -> None:
        answer, prime = self._answer, self._system.characteristic
        answer.conditions = distinct_factors(conditions, prime)
        if (own := discriminant_in_t(q)) is not None:
            answer.discriminant = distinct_factors([*answer.conditions, own], prime)
