"""`parametrize` and `eliminate` over the field of the parameters: expanded, or as a program.

Over Q the expansion is interpolated, and the program stands in where that costs too much. In
characteristic p the program comes first, and the expansion is made from it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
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
from zerolocus.elimination.parameters.modular_expansion import expanded_modulo
from zerolocus.elimination.parameters.traced_answers import TracedSystem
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
# Gcds over a small field take far longer than they are charged, so less is allowed there.
_MODULAR_EXPANSION_EFFORT = 1e7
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
                self._interpolate(generic)
        if answer.conditions is None:
            counts = answer.degree, answer.multiplicities
            try:
                self._trace([answer.form])
            except (EffortError, TimeLimitError) as error:
                answer.untraced = str(error)
            except InfiniteSetError:
                raise UnluckyError from None
            # The two counts come from different methods, primes and values of the parameters.
            if not answer.untraced and (
                answer.program is None or counts != (answer.degree, answer.multiplicities)
            ):
                raise UnluckyError
        return answer

    def _interpolate(self, generic: GenericSolutions) -> None:
        answer, form, known = self._answer, self._form, []
        if form is None:
            q, numerators = generic.resolution(answer.form)
            answer.polynomials = [q, *numerators]
            outside = generic.outside_resolution(answer.form, q, numerators)
        else:
            answer.polynomials = [q := generic.eliminant(form)]
            outside, known = generic.outside_eliminant(form, q), [generic.poles()]
        factors = distinct_factors([leading_coefficient(q), *known, *generic.norms()])
        self._conclude(q, generic.special_members(outside, factors))

    def modulo_a_prime(self) -> GenericAnswer:
        answer, system, prime = self._answer, self._system, self._system.characteristic
        forms = small_forms(len(system.variables), self._run.random("form"))
        try:
            self._trace(dict.fromkeys(tuple(c % prime for c in f) for f in islice(forms, _FORMS)))
        except InfiniteSetError:
            raise self._infinite("an infinite set") from None
        except EffortError as error:
            raise RefusalError(f"{error}; --set gives the parameters values") from None
        if answer.program is None:
            raise RefusalError(
                f"no linear form over F_{prime} was found to separate the generic solutions; "
                "--set gives the parameters values"
            )
        if self._expand is not False:
            with self._expanding(_MODULAR_EXPANSION_EFFORT):
                outputs = 1 + len(system.variables) * (self._form is None)
                answer.polynomials, divisors = expanded_modulo(
                    answer.program, len(system.parameters), outputs, prime, self._budget
                )
                self._conclude(answer.polynomials[0], divisors)
        return answer

    def _trace(self, forms: Iterable[tuple[int, ...]]) -> None:
        answer = self._answer
        traced = TracedSystem(self._system, Budget(self._run, _PROGRAM_EFFORT))
        if self._form is not None:
            answer.program = traced.eliminant(self._form)
        elif resolution := traced.resolution(forms):
            answer.program, answer.form, answer.multiplicities = resolution
        if answer.program:
            answer.degree = len(answer.program.outputs[0]) - 1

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
