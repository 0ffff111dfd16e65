"""Systems that need no search: inconsistent, with too few equations, or with no unknown left."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from zerolocus.homotopy.preparation import Problem
from zerolocus.model.builder import with_reciprocal
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.numbers import Gaussian, to_ball
from zerolocus.model.precision import working_precision
from zerolocus.model.rings import EXACT
from zerolocus.model.run import Run
from zerolocus.model.solution import DOUBLE_DIGITS, Solution, bits_for
from zerolocus.model.system import System, as_system
from zerolocus.solvers.modular_count import CHEAP_EFFORT, ModularCount
from zerolocus.solvers.solution_set import SolutionSet

FINITE_BY_PRIME = "the list is proved; whether there are other solutions was decided modulo a prime"
_FINITE_BY_SLICE = "no solution is isolated; whether there are others was judged on a random slice"
# Up to this Bezout number a slice is solved first, since a certified point on it is a proof.
_SMALL_SLICE = 300


def solve_by_inspection(
    system: System,
    problem: Problem,
    digits: int | None,
    verify: bool,
    solve: Callable[[System], SolutionSet],
    run: Run,
) -> SolutionSet:
    """The answer for a problem with a constant equation, no unknown, or too few equations.

    `solve` is used on slices, to tell an empty set from an infinite one.
    """
    has_denominators = problem.lift is not None and problem.lift.has_denominators
    point = None if problem.unknowns else _the_point(problem, digits or 0)
    if point is not None:
        return replace(no_solutions(system, True, run), solutions=(point,))
    if (problem.has_constant_equation or not problem.unknowns) and not has_denominators:
        return no_solutions(system, True, run)
    if has_denominators:
        # The problem leaves out the lines along which a substituted unknown is 0/0.
        counted = _by_prime(ModularCount(system, verify, run))
        return no_solutions(system, None, run) if counted is None else counted
    reduced = as_system(problem.equations, problem.nonzero)
    answer = _underdetermined(reduced, problem, solve, ModularCount(reduced, verify, run))
    return replace(answer, variables=system.variables)


def _the_point(problem: Problem, digits: int) -> Solution | None:
    """The one solution of a problem without unknowns; None if it fails a condition."""
    equations, conditions, values = (
        program.evaluate(EXACT, [])
        for program in (problem.equations, problem.nonzero, problem.coordinates)
    )
    if any(equations) or not all(conditions):
        return None
    half, digits = len(values) // 2, max(digits, DOUBLE_DIGITS)
    point = [x / y for x, y in zip(values[:half], values[half:], strict=True)]
    is_real = not any(isinstance(x, Gaussian) for x in point)
    with working_precision(bits_for(digits)):
        return Solution.from_balls(list(map(to_ball, point)), real=is_real, digits=digits)


def no_solutions(system: System, finite: bool | None, run: Run) -> SolutionSet:
    """The proved answer that no solution is isolated, and that there is none if `finite`."""
    return SolutionSet(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROVED,
        solutions=(),
        finite=finite,
        method="inspection",
    )


def _underdetermined(
    system: System, problem: Problem, solve: Callable[[System], SolutionSet], count: ModularCount
) -> SolutionSet:
    """The answer for fewer equations than unknowns. By Krull's theorem no solution is isolated.

    One certified point proves that there are infinitely many, and `solve` looks for one on a
    random slice. What rests on the count modulo a prime, or on an empty slice, is not proved.
    """
    run = count.run
    if (
        not problem.nonzero.outputs
        and len(problem.polynomials or ()) == len(problem.equations) <= 1
    ):
        return no_solutions(system, False, run)

    def by_slice() -> SolutionSet | None:
        section = solve(problem.sliced(run.random("slice")))
        if section.counts.certified:
            return no_solutions(system, False, run)
        if section.guarantee is Guarantee.PARTIAL or (section.finite is None and not len(section)):
            return None
        guarantee = min(section.guarantee, Guarantee.PROBABLE)
        answer = no_solutions(system, bool(section.finite) and not len(section), run)
        return replace(answer, guarantee=guarantee, reason=_FINITE_BY_SLICE)

    by_prime = partial(_by_prime, count)
    is_small = math.prod(max(d, 1) for d in problem.equations.degrees()) <= _SMALL_SLICE
    deciders: list[Callable[[], SolutionSet | None]] = [by_slice, by_prime]
    answers = []
    for decide in deciders if is_small else deciders[::-1]:
        try:
            answer = decide()
            if answer is not None and answer.finite and is_proved_empty(system, run):
                return no_solutions(system, True, run)
        except (RefusalError, TimeLimitError):
            continue
        if answer is not None:
            answers.append(answer)
            if answer.guarantee >= Guarantee.PROBABLE:
                return answer
    return answers[0] if answers else no_solutions(system, None, run)


def _by_prime(count: ModularCount) -> SolutionSet | None:
    """For a system without isolated solutions, `finite` from a brief count modulo a prime."""
    if (counts := count.count(CHEAP_EFFORT)) is None:
        return None
    answer = no_solutions(count.system, counts.dimension < 0, count.run)
    return replace(answer, guarantee=Guarantee.PROBABLE, reason=FINITE_BY_PRIME)


def is_proved_empty(system: System, run: Run) -> bool:
    """Whether a short computation over Q shows that the system has no solution at all."""
    from zerolocus.elimination.ideals.staircase import proves_at_most

    if not system.is_real:
        return False
    try:
        if proves_at_most(system, 0, run):
            return True
        closed = with_reciprocal(system.equations, system.nonzero)
        return bool(len(system.nonzero)) and proves_at_most(as_system(closed), 0, run)
    except RefusalError:
        return False
