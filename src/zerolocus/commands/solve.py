"""`solve`: choose the engine that the system's structure allows."""

from os import PathLike

from zerolocus.formats.reading import Names, Source, read
from zerolocus.homotopy.methods import DEFAULT_MAX_PATHS, METHODS
from zerolocus.model.errors import InputError
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import thread_safe
from zerolocus.model.run import Run, whole_number
from zerolocus.solvers.routes import Options, solve_system
from zerolocus.solvers.solution_set import SolutionSet


@thread_safe
def solve(
    system: Source,
    variables: Names = None,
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
        real=real or positive,
        positive=positive,
    )
    system = read(system, variables=variables)
    if system.parameters:
        names = ", ".join(system.parameters)
        raise InputError(f"solve needs a value for {names}: use read(values=...), or a Family")
    in_field = bool(system.characteristic)
    system.require("solve", finite_field=True, algebraic=in_field, complex_coefficients=True)
    if client is not None or checkpoint is not None:
        from zerolocus.solvers.distribution import dispatching

        run = dispatching(run, system, client, checkpoint)
    return solve_system(system.in_torus() if torus or positive else system, options, run).about(
        system
    )
