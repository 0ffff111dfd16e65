"""`parametrize` and `eliminate` over Q(parameters)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from flint import fmpz_mpoly

from zerolocus.descriptions.parametric import FamilyEliminant, FamilyParametrization, Texts
from zerolocus.elimination.algebra.fields import retried
from zerolocus.elimination.parameters.generic_solutions import (
    GenericSolutions,
    coefficients_in_t,
    discriminant_in_t,
    distinct_factors,
    leading_coefficient,
)
from zerolocus.formats.writers import write_system
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.builder import program_of
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import System

T = TypeVar("T")

# In the units of `Budget`, about 10^8 to the second.
_EXPANSION_EFFORT = 1e9
_ATTEMPTS = 3


def parametrize_family(system: System, expand: bool | None, run: Run) -> FamilyParametrization:
    def answer(work: _Work) -> FamilyParametrization:
        generic = work.generic
        form = generic.separating_form()
        texts: dict[str, Any] = {"q": None, "numerators": None}
        if expand is not False:
            with work.expanding():
                q, numerators = generic.resolution(form)
                texts = {"q": work.texts(q), "numerators": tuple(map(work.texts, numerators))}
                work.find_discriminant(q, [], generic.outside_resolution(form, q, numerators))
        return FamilyParametrization(
            degree=generic.isolated.degree,
            linear_form=form,
            multiplicities={m: f.degree for m, f in sorted(generic.isolated.points.items())},
            **texts,
            **work.fields,
        )

    return _retried(answer, "parametrize", system, expand, run)


def eliminate_family(
    system: System, form: Program, expand: bool | None, run: Run
) -> FamilyEliminant:
    def answer(work: _Work) -> FamilyEliminant:
        generic, texts = work.generic, None
        degree = generic.value_count(form)
        if expand is not False:
            with work.expanding():
                minimal = generic.eliminant(form)
                texts = work.texts(minimal)
                outside = generic.outside_eliminant(form, minimal)
                work.find_discriminant(minimal, [generic.poles()], outside)
        nothing = program_of((), len(system.symbols))
        written = write_system(replace(system, equations=form, nonzero=nothing), "zerolocus").text
        return FamilyEliminant(degree=degree, polynomial=texts, form=written, **work.fields)

    return _retried(answer, "eliminate", system, expand, run)


def _retried(
    answer: Callable[[_Work], T], command: str, system: System, expand: bool | None, run: Run
) -> T:
    if system.characteristic:
        raise RefusalError(
            f"{command} with parameters needs characteristic 0; --set gives them values"
        )
    return retried(
        lambda attempt: answer(_Work(command, system, expand, run, attempt)),
        _ATTEMPTS,
        "answers in a row failed their check",
    )


class _Work:
    """The generic solutions, and the fields that both answers have."""

    def __init__(
        self, command: str, system: System, expand: bool | None, run: Run, attempt: int
    ) -> None:
        self._names = (*system.parameters, "")
        self._budget = Budget(run.fork(f"attempt {attempt}"))
        self.generic = GenericSolutions(system, self._budget)
        if (dimension := self.generic.isolated.dimension) > 0:
            raise RefusalError(
                f"{command} needs finitely many solutions, and for generic values of the "
                f"parameters they form a set of dimension {dimension}"
            )
        self._cap = None if expand else _EXPANSION_EFFORT
        self.fields: dict[str, Any] = {
            "variables": system.variables,
            "parameters": system.parameters,
            "seed": run.seed,
            "guarantee": Guarantee.PROBABLE,
            "reason": "it was found and checked at random values, modulo random primes",
            "system": write_system(system, "zerolocus").text,
            "conditions": None,
            "discriminant": None,
        }

    @contextmanager
    def expanding(self) -> Iterator[None]:
        """What is not expanded within the effort or the time can still be evaluated."""
        self._budget.cap = self._cap and self._budget.spent + self._cap
        try:
            yield
        except (EffortError, TimeLimitError) as error:
            is_capped = isinstance(error, EffortError) and self._cap is not None
            cause = "that costs too much without --expand" if is_capped else str(error)
            reason = f"the answer is not all expanded ({cause}); `at` and --set still evaluate it"
            self.fields |= {"guarantee": Guarantee.PARTIAL, "reason": reason}

    def texts(self, polynomial: fmpz_mpoly) -> Texts:
        return tuple(map(self._text, coefficients_in_t(polynomial)))

    def _text(self, polynomial: fmpz_mpoly) -> str:
        return Polynomial.from_flint(polynomial).text(self._names)

    def find_discriminant(
        self, q: fmpz_mpoly, known: Sequence[fmpz_mpoly], outside: Program
    ) -> None:
        factors = distinct_factors([leading_coefficient(q), *known, *self.generic.norms()])
        factors = distinct_factors(self.generic.special_members(outside, factors))
        self.fields["conditions"] = tuple(map(self._text, factors))
        if (own := discriminant_in_t(q)) is not None:
            factors = distinct_factors([*factors, own])
            texts = (
                f"({self._text(f)})" if len(f) > 1 < len(factors) else self._text(f)
                for f in factors
            )
            self.fields["discriminant"] = "*".join(texts) or "1"
