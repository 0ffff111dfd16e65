"""`solve`: choose the engine that the system's structure allows."""

from contextlib import suppress
from dataclasses import replace
from os import PathLike

from zerolocus.formats.reading import Names, Source, read
from zerolocus.homotopy.methods import DEFAULT_MAX_PATHS, METHODS
from zerolocus.model.errors import InputError, RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.solvers.routes import Options, solve_complex
from zerolocus.solvers.solution_set import SolutionSet

# Above this degree, the sparse methods for overdetermined systems are asked first.
_HIGH_DEGREE = 500
_LAST_RESORT_SECONDS = 3


def solve(
    system: Source,
    *,
    torus: bool = False,
    real: bool = False,
    positive: bool = False,
    digits: int | None = None,
    method: str = "auto",
    max_paths: int = DEFAULT_MAX_PATHS,
    verify: bool = False,
    client: object = None,
    checkpoint: str | PathLike[str] | None = None,
    variables: Names = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> SolutionSet:
    """All isolated complex solutions, each with a certified enclosure where one can be had.

    `torus`, `real` and `positive` keep the solutions whose coordinates are all nonzero, real or
    positive. `digits` refines them. `method` forces "total-degree", "multihomogeneous",
    "polyhedral", "decomposable" or "exact". `verify` checks the count modulo a random prime,
    whatever that costs. After `timeout` seconds the answer is what has been found, as `partial`.
    Paths are tracked on the dask `client` if there is one, and kept in the `checkpoint` folder.
    """
    run = Run.start(seed, threads, timeout)
    if method not in ("auto", "exact", *METHODS):
        raise InputError(f"method must be auto, {', '.join(METHODS)} or exact, not {method!r}")
    options = Options(
        digits=None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS),
        method=None if method == "auto" else method,
        max_paths=whole_number("max_paths", max_paths, 1),
        verify=verify,
    )
    system = read(system, variables=variables)
    if system.parameters:
        names = ", ".join(system.parameters)
        raise InputError(f"solve needs a value for {names}: use read(values=...), or a Family")
    system.require("solve", finite_field=True, complex_coefficients=True)
    if client is not None or checkpoint is not None:
        from zerolocus.solvers.distribution import dispatching

        run = dispatching(run, system, client, checkpoint)
    if torus or positive:
        system = system.in_torus()
    try:
        result = _route(system, real or positive, positive, options, run)
    except TimeLimitError as error:
        return SolutionSet(
            variables=system.variables,
            seed=run.seed,
            guarantee=Guarantee.PARTIAL,
            reason=str(error),
            solutions=(),
            finite=None,
            method=method,
            characteristic=system.characteristic,
        )
    return keep_real(result, positive) if real or positive else result


def _route(system: System, real: bool, positive: bool, options: Options, run: Run) -> SolutionSet:
    if system.characteristic:
        from zerolocus.solvers.exact_listing import solve_in_prime_field

        if real or options.digits or options.method in METHODS:
            raise RefusalError("real solutions, digits and homotopies need characteristic 0")
        return solve_in_prime_field(system, run)
    if options.method == "exact":
        from zerolocus.solvers.exact_listing import solve_exactly

        return solve_exactly(system, options.digits, run)
    if options.method is None and real:
        from zerolocus.solvers.circuit_solutions import solve_circuit

        result = solve_circuit(system, positive=positive, digits=options.digits, run=run)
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
