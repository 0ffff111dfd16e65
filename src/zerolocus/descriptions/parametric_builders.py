"""The results of `parametrize` and `eliminate` with parameters, from the solver's polynomials."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from flint import fmpz_mpoly

from zerolocus.descriptions.expression import spelled
from zerolocus.descriptions.parameter_program import ParameterProgram
from zerolocus.descriptions.parametric import FamilyEliminant, FamilyParametrization, Texts
from zerolocus.elimination.parameters.generic_solutions import coefficients_in_t
from zerolocus.formats.writers import write_system
from zerolocus.model.builder import program_of
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.solvers.generic_answers import GenericAnswer, generic_answer


def parametrize_family(system: System, expand: bool | None, run: Run) -> FamilyParametrization:
    """The resolution of the generic member. `expand` insists on an expansion, or declines it."""
    answer = generic_answer(system, None, expand, run)
    labels = ["q", *(f"w{k + 1}" for k in range(len(system.variables))), "with_multiplicity"]
    texts = [_coefficients(p, system) for p in answer.polynomials or ()]
    return FamilyParametrization(
        linear_form=answer.form,
        multiplicities=answer.multiplicities,
        q=texts[0] if texts else None,
        numerators=tuple(texts[1:]) if texts else None,
        **_common_fields(system, answer, labels, expand, run),
    )


def eliminate_family(
    system: System, form: Program, expand: bool | None, run: Run
) -> FamilyEliminant:
    """The minimal polynomial of a form on the generic member."""
    answer = generic_answer(system, form, expand, run)
    alone = replace(system, equations=form, nonzero=program_of((), form.input_count), written=None)
    return FamilyEliminant(
        polynomial=_coefficients(answer.polynomials[0], system) if answer.polynomials else None,
        form=write_system(alone, "zerolocus").text,
        **_common_fields(system, answer, ["polynomial"], expand, run),
    )


def _common_fields(
    system: System, answer: GenericAnswer, labels: list[str], expand: bool | None, run: Run
) -> dict[str, Any]:
    names, prime, remarks = system.parameters, system.characteristic, []
    guarantee, reason = Guarantee.PROBABLE, "it was found and checked at random values"
    reason = "it was found at random values" if prime else f"{reason}, modulo random primes"
    causes = " and ".join(dict.fromkeys(filter(None, [answer.unexpanded, answer.untraced])))
    if answer.untraced or (answer.unexpanded and expand):
        missing = "neither all expanded nor a program" if answer.untraced else "not all expanded"
        guarantee = Guarantee.PARTIAL
        reason = f"the answer is {missing} ({causes}); `at` and --set still evaluate it"
    elif answer.unexpanded:
        hint = "" if prime else " `formulas` gives each branch alone, which is often far shorter."
        remarks.append(f"The answer is a program, and is not all expanded: {causes}.{hint}")
    conditions = discriminant = None
    if answer.conditions is not None:
        conditions = tuple(_text(f, system) for f in answer.conditions)
    if (factors := answer.discriminant) is not None:
        texts = (
            f"({_text(f, system)})" if len(f) > 1 < len(factors) else _text(f, system)
            for f in factors
        )
        discriminant = "*".join(texts) or "1"
    return {
        "variables": system.variables,
        "parameters": names,
        "characteristic": prime,
        "seed": run.seed,
        "guarantee": guarantee,
        "reason": reason,
        "remarks": tuple(remarks),
        "degree": answer.degree,
        "system": write_system(system, "zerolocus").text,
        "conditions": conditions,
        "discriminant": discriminant,
        "program": answer.program and ParameterProgram._of(answer.program, labels, system),
    }


def _coefficients(polynomial: fmpz_mpoly, system: System) -> Texts:
    return tuple(_text(c, system) for c in coefficients_in_t(polynomial))


def _text(polynomial: fmpz_mpoly, system: System) -> str:
    return Polynomial.from_flint(polynomial).text([*map(spelled, system.parameters), ""])
