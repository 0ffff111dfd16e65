"""All isolated complex solutions: by inspection, by a few paths, or by the whole search."""

from dataclasses import dataclass

from zerolocus.homotopy.few_paths import all_solutions
from zerolocus.homotopy.methods import AFFORDABLE_PATHS, FEW_PATHS, TOTAL_DEGREE
from zerolocus.homotopy.preparation import Problem
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.solvers.modular_count import CHEAP_EFFORT, Referee
from zerolocus.solvers.solution_set import SolutionSet


@dataclass(frozen=True)
class Options:
    digits: int | None
    method: str | None
    max_paths: int
    verify: bool


def solve_complex(system: System, options: Options, run: Run) -> SolutionSet:
    problem = Problem.of(system)
    referee = Referee(system, options.verify, run)
    if problem.has_constant_equation:
        return _no_solutions(system, True, run)
    if problem.surplus < 0:
        # Krull: fewer equations than unknowns leave no isolated solution.
        return _no_solutions(system, _is_finite_below_square(problem, referee, options, run), run)
    square = problem.square(run.random("squaring"))
    is_plain = options.method is None and not options.verify and options.max_paths >= FEW_PATHS
    if is_plain and (solutions := all_solutions(problem, square, options.digits, run)):
        return SolutionSet(
            variables=system.variables,
            seed=run.seed,
            guarantee=Guarantee.PROVED,
            solutions=solutions,
            finite=True,
            method=TOTAL_DEGREE,
            paths=len(solutions),
        )
    from zerolocus.homotopy.search import Search
    from zerolocus.solvers.stages import settle

    search = Search(
        square, run, torus=problem.torus, method=options.method, max_paths=options.max_paths
    )
    return settle(problem, search, referee, options.digits)


def _no_solutions(system: System, finite: bool | None, run: Run) -> SolutionSet:
    return SolutionSet(
        variables=system.variables,
        seed=run.seed,
        guarantee=Guarantee.PROVED,
        solutions=(),
        finite=finite,
        method="inspection",
    )


def _is_finite_below_square(
    problem: Problem, referee: Referee, options: Options, run: Run
) -> bool | None:
    if (
        not problem.nonzero.outputs
        and len(problem.polynomials or ()) == len(problem.equations) <= 1
    ):
        return False
    try:
        if census := referee.count(CHEAP_EFFORT):
            return census.dimension < 0
        few = Options(None, None, min(options.max_paths, AFFORDABLE_PATHS), False)
        section = solve_complex(problem.sliced(run.random("slice")), few, run)
    except (RefusalError, TimeLimitError):
        return None
    if section.solutions or section.finite is False:
        return False
    return None if section.guarantee is Guarantee.PARTIAL else section.finite
