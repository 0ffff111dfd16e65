"""The routes of `solve`: which engine gets a system, by its field, its degree and its shape."""

from contextlib import suppress
from dataclasses import dataclass, replace

from zerolocus.homotopy.few_paths import all_solutions
from zerolocus.homotopy.methods import (
    AFFORDABLE_PATHS,
    DEFAULT_MAX_PATHS,
    FEW_PATHS,
    METHODS,
    TOTAL_DEGREE,
)
from zerolocus.homotopy.preparation import Problem
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.solvers.modular_count import CHEAP_EFFORT, ModularCount
from zerolocus.solvers.solution_set import SolutionSet

# Above this degree, the sparse methods for overdetermined systems are asked first.
_HIGH_DEGREE = 500
_LAST_RESORT_SECONDS = 3


@dataclass(frozen=True)
class Options:
    """What the caller of `solve` asked for, checked. A `method` of None lets the solver choose."""

    digits: int | None = None
    method: str | None = None
    max_paths: int = DEFAULT_MAX_PATHS
    verify: bool = False
    real: bool = False
    positive: bool = False
    expect: int | None = None
    symmetry: tuple[str, ...] = ()


def solve_system(system: System, options: Options, run: Run) -> SolutionSet:
    """The isolated solutions of a system without parameters, by the route that suits it.

    When the time runs out, the answer is `partial`. With `options.positive`, the system must
    already require its variables to be nonzero.
    """
    try:
        result = _route(system, options, run)
    except TimeLimitError as error:
        return SolutionSet(
            variables=system.variables,
            seed=run.seed,
            guarantee=Guarantee.PARTIAL,
            reason=str(error),
            solutions=(),
            finite=None,
            method=options.method or "auto",
            characteristic=system.characteristic,
        )
    return keep_real(result, options.positive) if options.real else result


def _route(system: System, options: Options, run: Run) -> SolutionSet:
    if system.characteristic:
        from zerolocus.solvers.field_points import solve_in_finite_field

        if options.real or options.digits or options.method in METHODS:
            raise RefusalError("real solutions, digits and homotopies need characteristic 0")
        return solve_in_finite_field(system, run)
    if options.method == "exact":
        from zerolocus.solvers.exact_listing import solve_exactly

        return solve_exactly(system, options.digits, run)
    if options.method is None and options.real:
        from zerolocus.solvers.circuit_solutions import solve_circuit

        result = solve_circuit(system, positive=options.positive, digits=options.digits, run=run)
        if result is not None:
            return result
    if options.method is None and max(system.equations.degrees(), default=0) > _HIGH_DEGREE:
        return _solve_high_degree(system, options, run)
    return solve_complex(system, options, run)


def _solve_high_degree(system: System, options: Options, run: Run) -> SolutionSet:
    """The sparse methods come first with a surplus of equations, and otherwise as a last resort."""
    from zerolocus.solvers.sparse_solutions import solve_sparse

    if len(system.equations) > len(system.variables):
        result = solve_sparse(system, options.digits, run)
        return solve_complex(system, options, run) if result is None else result
    try:
        return solve_complex(system, options, run)
    except RefusalError:
        with suppress(RefusalError, TimeLimitError):
            result = solve_sparse(system, options.digits, run.within(_LAST_RESORT_SECONDS))
            if result is not None and result.guarantee is not Guarantee.PARTIAL:
                return result
        raise


def solve_complex(system: System, options: Options, run: Run) -> SolutionSet:
    problem = Problem.of(system)
    modular_count = ModularCount(system, options.verify, run)
    if problem.has_constant_equation:
        return _no_solutions(system, True, run)
    if problem.surplus < 0:
        # Krull: fewer equations than unknowns leave no isolated solution.
        return _no_solutions(
            system, _is_finite_below_square(problem, modular_count, options, run), run
        )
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
    from zerolocus.homotopy.search import PathSearch
    from zerolocus.solvers.stages import settle

    search = PathSearch(
        square, run, torus=problem.torus, method=options.method, max_paths=options.max_paths
    )
    return settle(problem, search, modular_count, options.digits)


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
    problem: Problem, modular_count: ModularCount, options: Options, run: Run
) -> bool | None:
    if (
        not problem.nonzero.outputs
        and len(problem.polynomials or ()) == len(problem.equations) <= 1
    ):
        return False
    try:
        if counts := modular_count.count(CHEAP_EFFORT):
            return counts.dimension < 0
        few = Options(None, None, min(options.max_paths, AFFORDABLE_PATHS), False)
        section = solve_complex(problem.sliced(run.random("slice")), few, run)
    except (RefusalError, TimeLimitError):
        return None
    if section.solutions or section.finite is False:
        return False
    return None if section.guarantee is Guarantee.PARTIAL else section.finite


def keep_real(result: SolutionSet, positive: bool) -> SolutionSet:
    """The real or positive solutions, with any that may be."""
    verdicts = [(s, _is_positive(s) if positive else s.real) for s in result.solutions]
    undecided = sum(verdict is None for _, verdict in verdicts)
    if undecided and result.guarantee is not Guarantee.PARTIAL:
        kind = "positive" if positive else "real"
        reason = f"whether {undecided} of the listed solutions are {kind} is undecided"
        result = replace(result, guarantee=Guarantee.PARTIAL, reason=reason)
    return replace(result, solutions=tuple(s for s, verdict in verdicts if verdict is not False))


def _is_positive(solution: Solution) -> bool | None:
    """A part is written 0 when its sign is not known."""
    if solution.real is False or any(re.startswith("-") for re, _ in solution.point):
        return False
    return None if any(re == "0" for re, _ in solution.point) else solution.real
