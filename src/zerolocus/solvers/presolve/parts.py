"""What the ways of splitting a system share: solving the parts, and the guarantee of the whole."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from flint import acb, arb

from zerolocus.homotopy.krawczyk import Box, box_around
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution, bits_for, in_order
from zerolocus.model.system import System
from zerolocus.solvers.interruption import STOPS, kept_by, stopped
from zerolocus.solvers.solution_set import SolutionSet

Solver = Callable[[System], SolutionSet]


class Case(NamedTuple):
    """One of the systems whose solution sets make up the user's."""

    system: System
    placed: Callable[[SolutionSet], SolutionSet | None]
    """Its answer as isolated solutions of the user's system; None if that cannot be told."""


def solve_cases(
    system: System, cases: Sequence[Case], solve: Solver, run: Run
) -> SolutionSet | None:
    """The union of the cases; None if one is refused, or its solutions cannot be placed.

    It ends at the first case that is `partial`. Once the set is known to be infinite, cases with
    fewer equations than unknowns have nothing to add.
    """
    answers: list[SolutionSet] = []

    def union(reason: str | None = None) -> SolutionSet:
        finites = [answer.finite for answer in answers] + [None] * (reason is not None)
        finite = False if False in finites else None if None in finites else True
        solutions = [s for answer in answers for s in answer.solutions]
        whole = joined(system, answers, solutions, finite, run)
        return (
            whole if reason is None else replace(whole, guarantee=Guarantee.PARTIAL, reason=reason)
        )

    for done, (part, placed) in enumerate(cases):
        if len(part.equations) < len(part.variables) and any(a.finite is False for a in answers):
            continue
        try:
            run.progress("solving cases", done, len(cases))
            answer = placed(solve(part))
        except RefusalError:
            return None
        except STOPS as stop:
            if part.variables == system.variables and (kept := kept_by(stop)) is not None:
                answers += filter(None, [placed(kept)])
            return stopped(stop, union)
        if answer is None:
            return None
        answers.append(answer)
        if answer.guarantee is Guarantee.PARTIAL:
            return union(answer.reason)
    return union()


def joined(
    system: System,
    answers: Sequence[SolutionSet],
    solutions: Iterable[Solution],
    finite: bool | None,
    run: Run,
) -> SolutionSet:
    """An answer that rests on all of these: it has the guarantee of the weakest."""
    weakest = min(answers, key=lambda answer: answer.guarantee, default=None)
    longest = max(answers, key=len, default=None)
    return SolutionSet(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROVED if weakest is None else weakest.guarantee,
        reason=None if weakest is None else weakest.reason,
        solutions=in_order(solutions),
        finite=finite,
        method="inspection" if longest is None else longest.method,
        paths=sum(answer.paths for answer in answers),
    )


def enclosure(solution: Solution) -> tuple[Box, int]:
    """A box that holds a listed solution, and a precision in bits that carries its digits."""
    bits = 64 + bits_for(max(len(part) for pair in solution.point for part in pair))
    with working_precision(bits):
        centre = [acb(arb(re), arb(im)) for re, im in solution.point]
        return box_around(centre, [arb(solution.radius).upper()] * len(centre)), bits
