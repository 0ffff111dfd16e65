"""`parametrize`: a finite solution set, exactly."""

from __future__ import annotations

from typing import TYPE_CHECKING

from zerolocus.descriptions.parametrization import Parametrization, parametrization_of
from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.precision import thread_safe
from zerolocus.model.run import Run
from zerolocus.solvers.exact import solve_isolated

if TYPE_CHECKING:
    from zerolocus.descriptions.parametric import FamilyParametrization


@thread_safe
def parametrize(
    system: Source,
    variables: Names = None,
    *,
    torus: bool = False,
    expand: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Parametrization | FamilyParametrization:
    """The solutions of a system over Q or F_p, as rational functions of the roots of a polynomial.

    Parameters
    ----------
    system : str, path, System, or SymPy expressions
        Polynomial equations with finitely many solutions, for generic parameters if there are any.
    variables : str or sequence, optional
        The unknowns, in the order of the coordinates.
    torus : bool
        Keep only the solutions without a zero coordinate.
    expand : bool, optional
        With parameters: True writes the coefficients out whatever that costs, and False keeps them
        as a program. By default they are written out if that is affordable.
    seed : int
        Fixes the random choices.
    threads : int, optional
        All cores by default. The answer does not depend on it.
    timeout : float, optional
        In seconds.

    Returns
    -------
    Parametrization, or FamilyParametrization if there are parameters
        It is `proved` if it was substituted exactly and meets a root bound, and otherwise
        `probable`. With parameters it is `partial` if neither an expansion nor a program was found.

    Raises
    ------
    InputError
        If the system cannot be read.
    RefusalError
        For an infinite set, complex coefficients, functions, or an answer past the limits.
    TimeLimitError
        If the time runs out before the solutions are counted.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.parametrize("x^2 + y^2 = 5; x*y = 2").q
    x^4 + (-5)*x^2 + 4
    """
    run = Run.start(seed, threads, timeout)
    system = read(system, variables=variables)
    system.require("parametrize", parameters=True, finite_field=True)
    system = system.in_torus() if torus else system
    if system.parameters:
        from zerolocus.descriptions.parametric_builders import parametrize_family

        return parametrize_family(system, expand, run).about(system)
    return parametrization_of(
        system, solve_isolated(system, run, finite_for="parametrize"), run
    ).about(system)
