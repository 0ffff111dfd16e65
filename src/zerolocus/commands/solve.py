"""`solve`: check the options, read the system, and hand it to `solvers.routes`."""

from os import PathLike

from zerolocus.formats.reading import Names, Source, read
from zerolocus.homotopy.methods import DEFAULT_MAX_PATHS, EXACT, METHODS, MONODROMY
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import thread_safe
from zerolocus.model.run import Run, whole_number
from zerolocus.model.system import System
from zerolocus.solvers.routes import Options, keep_real, solve_system
from zerolocus.solvers.solution_set import SolutionSet

_FEWER_PATHS = (
    "; `find-root --near GUESS` certifies one solution at any size, and `--method monodromy` or "
    "`--expect N` may need far fewer paths"
)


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
    expect: int | None = None,
    symmetry: object = None,
    condition: bool = False,
    assumptions: bool = False,
    client: object = None,
    checkpoint: str | PathLike[str] | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> SolutionSet:
    """All isolated solutions of a system, each with a certified enclosure where one can be had.

    The solutions are complex. With roots, angles or inequalities they are real, and in
    characteristic p they are the points with coordinates in the system's field.

    Parameters
    ----------
    system : str, path, list or System
        The equations, in any form that `read` takes. There may be any number of them.
    variables : str or list, optional
        The unknowns, in the order in which their coordinates are listed.
    torus, real, positive : bool
        Keep only the solutions whose coordinates are all nonzero, real or positive.
    digits : int, optional
        At least so many significant digits of each coordinate. The default is a double's.
    method : str
        "auto", or one of "total-degree", "multihomogeneous", "polyhedral", "decomposable",
        "monodromy" and "exact" to force it.
    max_paths : int
        Refuse a system that needs more paths.
    verify : bool
        Check the count modulo a random prime, whatever that costs.
    expect : int, optional
        The number of solutions for generic coefficients, if you know it. Monodromy stops there,
        and the answer is `conditional` on it.
    symmetry : str, dict or list of those, optional
        Permutations or sign changes of the unknowns that keep the system, such as "x->y, y->x" or
        "x->-x". Monodromy then tracks one solution of each orbit.
    condition : bool
        Give each solution its `condition` number and its `reliable_digits`.
    assumptions : bool
        Apply the assumptions of SymPy's symbols, such as `positive=True`.
    client : dask.distributed.Client, optional
        Track the paths on this cluster.
    checkpoint : path, optional
        A folder that keeps the tracked paths, so that a stopped run can resume.
    seed : int
        Fixes every random choice: the same input and seed give the same answer.
    threads : int, optional
        By default, one for each core. The answer does not depend on it.
    timeout : float, optional
        After so many seconds the answer is what has been found, as `partial`.

    Returns
    -------
    SolutionSet
        The solutions, real ones first. Its `guarantee` covers both that the list is complete and
        the attribute `finite`: `proved` by a root bound, `probable` by a count modulo a prime,
        `conditional` on `expect`, `numerical` by the paths alone, or else `partial`.

    Raises
    ------
    InputError
        If the input or an option is malformed, or a parameter has no value.
    RefusalError
        If the system needs more than `max_paths` paths, or is of a kind that no method takes.
    KeyboardInterrupt
        On Ctrl-C. What was certified by then is in its attribute `partial`, if paths had started.

    Examples
    --------
    >>> import zerolocus as zl
    >>> result = zl.solve(["x^2 + y^2 = 5", "x*y = 2"])
    >>> result
    <SolutionSet: 4 solutions, 4 real, all certified; proved>
    >>> result.real_points.tolist()
    [[-2.0, -1.0], [-1.0, -2.0], [1.0, 2.0], [2.0, 1.0]]
    """
    run = Run.start(seed, threads, timeout)
    options = Options(
        digits=None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS),
        method=None if method == "auto" else method,
        max_paths=whole_number("max_paths", max_paths, 1),
        verify=verify,
        real=real or positive,
        positive=positive,
        expect=None if expect is None else whole_number("expect", expect, 1),
        symmetry=_symmetries(symmetry),
    )
    _check_method(options)
    system = read(system, variables=variables, assumptions=assumptions)
    _check_system(system, condition)
    if client is not None or checkpoint is not None:
        from zerolocus.solvers.distribution import dispatching

        run = dispatching(run, system, client, checkpoint)
    asked = system.in_torus() if torus or positive else system
    try:
        result = solve_system(asked, options, run)
    except RefusalError as refusal:
        if "--max-paths" in str(refusal) and not options.needs_monodromy:
            refusal.args = (f"{refusal}{_FEWER_PATHS}",)
        raise
    except KeyboardInterrupt as stop:
        _publish_partial(stop, system, options)
        raise
    if run.dispatcher is not None:
        result.remarking(*run.dispatcher.remarks())
    # Each of these is imported only if it has something to say, which spares a small solve.
    if system.decimals or result.finite is False:
        from zerolocus.solvers.measured.remarks import solve_remarks

        result.remarking(*solve_remarks(result, asked, run, real=real, positive=positive))
    if system.sympy_symbols and not assumptions:
        from zerolocus.formats.python_input.assumptions import assumption_remarks

        listed = None if result.finite is False else result.solutions
        result.remarking(*assumption_remarks(system, listed))
    if condition:
        from zerolocus.solvers.measured.conditioning import with_conditions

        result = with_conditions(result, system, run)
    return result.about(system)


def _publish_partial(stop: KeyboardInterrupt, system: System, options: Options) -> None:
    """Put what the search had certified in `stop.partial`, unless it is of a rewritten system."""
    from zerolocus.solvers.interruption import kept_by

    kept = kept_by(stop)
    if kept is not None and system.is_polynomial and not system.algebraic:
        kept = keep_real(kept, options.positive) if options.real else kept
        vars(stop)["partial"] = kept.about(system)


def _symmetries(symmetry: object) -> tuple[str, ...]:
    if symmetry is None:
        return ()
    from zerolocus.formats.symmetry import symmetry_texts

    return symmetry_texts(symmetry)


def _check_method(options: Options) -> None:
    method = options.method
    if method not in (None, *METHODS, MONODROMY, EXACT):
        raise InputError(
            f"method must be auto, {', '.join(METHODS)}, {MONODROMY} or {EXACT}, not {method!r}"
        )
    if options.needs_monodromy and method not in (None, MONODROMY):
        raise InputError(f"expect and symmetry work by monodromy, and not with the method {method}")


def _check_system(system: System, condition: bool) -> None:
    if system.parameters:
        names = ", ".join(system.parameters)
        raise InputError(f"solve needs a value for {names}: use read(values=...), or a Family")
    system.require(
        "solve", finite_field=True, algebraic=True, complex_coefficients=True, written=True
    )
    if condition:
        from zerolocus.solvers.measured.conditioning import require_conditions

        require_conditions(system)
