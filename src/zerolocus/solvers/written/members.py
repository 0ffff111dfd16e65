"""Many members of a written family: it is rewritten once, and each case is a polynomial family."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from zerolocus.formats.table import Row
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Gaussian, rational
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.model.written import Call
from zerolocus.rewriting.forms import in_evaluation_order
from zerolocus.rewriting.number_field import RealNumberField
from zerolocus.rewriting.realisation import Realisation
from zerolocus.solvers.families.members import METHOD, MemberSolver
from zerolocus.solvers.routes import Options
from zerolocus.solvers.solution_set import SolutionSet
from zerolocus.solvers.written.case_solver import ROUGH_BITS, CaseAttempt
from zerolocus.solvers.written.solver import Rewriting, demanded_signs

# The generic members cost about as much as this many members that are solved on their own.
_FEW_MEMBERS = 4
# Members at a time, so that a time limit loses little and the polynomial answers stay few.
_BLOCK = 1_024


def written_members(
    system: System, options: Options, rows: Sequence[Row], digits: int | None, run: Run
) -> Iterator[tuple[int, SolutionSet]]:
    """The answers, by row number, that a parameter homotopy settles. The caller solves the rest."""
    numbers = [k for k, row in enumerate(rows) if not any(isinstance(x, Gaussian) for x in row)]
    if len(numbers) < _FEW_MEMBERS or (family := _family(system, options, run)) is None:
        return
    rewriting, parts = family
    options = replace(options, digits=digits)
    for first in range(0, len(numbers), _BLOCK):
        block = numbers[first : first + _BLOCK]
        values = [rows[k] for k in block]
        try:
            by_case = [solver.solve(values, digits, True, run) for _, solver in parts]
        except KeyboardInterrupt as stop:
            vars(stop).pop("members", None)  # They are in the polynomial unknowns.
            raise
        for k, row, *solved in zip(block, values, *by_case, strict=True):
            run.progress("checking members", k, len(rows))
            if any(member.method != METHOD for member in solved):
                continue
            answers = [
                CaseAttempt(realisation.at(list(map(rational, row))), options, run, member).answer()
                for (realisation, _), member in zip(parts, solved, strict=True)
            ]
            if not any(answer.is_partial for answer in answers):
                own = Rewriting(rewriting.cases, rewriting.domain, list(rewriting.remarks))
                yield k, own.solution_set(system, answers, digits, run, in_doubles=True)


def _family(
    system: System, options: Options, run: Run
) -> tuple[Rewriting, list[tuple[Realisation, MemberSolver]]] | None:
    """The cases with their generic members; None unless all are square and have one."""
    if options.method == "exact" or _has_a_function_of_parameters(system):
        return None
    try:
        rewriting = Rewriting.of(system, run, demanded_signs(system, options), real=options.real)
        if not rewriting.cases or any(len(c.equations) != c.size for c in rewriting.cases):
            return None
        plain, parts = replace(options, real=False, positive=False), []
        for case in rewriting.cases:
            realisation = Realisation(case, RealNumberField.holding(()), ROUGH_BITS, run)
            names = realisation.system.variables
            family = realisation.system.in_symbols(names[: case.size], names[case.size :])
            parts.append((realisation, MemberSolver.of(family, plain, run)))
    except RefusalError:
        # As when an angle is compared with a parameter, which is a constant in each member.
        return None
    return (rewriting, parts) if all(solver.generic for _, solver in parts) else None


def _has_a_function_of_parameters(system: System) -> bool:
    """Such as sqrt(p): in each member it is a constant, which may be irrational or complex."""
    written, count = system.as_written(), len(system.variables)
    unknowns, parameters = set(range(count)), set(range(count, count + len(system.parameters)))
    for node, step in in_evaluation_order(written):
        inputs = step.arguments if isinstance(step, Call) else step.operands
        if not unknowns.isdisjoint(inputs):
            unknowns.add(node)
        elif not parameters.isdisjoint(inputs):
            if isinstance(step, Call) and step.function != "reciprocal":
                return True
            parameters.add(node)
    return False
