"""`eliminate`: the equations of a projection, or the minimal polynomial of a form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, overload

from zerolocus.descriptions.eliminant import Eliminant, eliminant_of
from zerolocus.descriptions.projection import Projection, projection_of
from zerolocus.formats.reading import Names, Source, names_of, read, read_polynomial
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.precision import thread_safe
from zerolocus.model.run import Run
from zerolocus.model.system import System

if TYPE_CHECKING:
    from zerolocus.descriptions.parametric import FamilyEliminant


@overload
def eliminate(
    system: Source, variables: Names = None, *, keep: str | Iterable[object], form: None = None,
    torus: bool = False, expand: bool | None = None, seed: int = 0,
    threads: int | None = None, timeout: float | None = None,
) -> Projection: ...  # fmt: skip
@overload
def eliminate(
    system: Source, variables: Names = None, *, keep: None = None, form: Source,
    torus: bool = False, expand: bool | None = None, seed: int = 0,
    threads: int | None = None, timeout: float | None = None,
) -> Eliminant | FamilyEliminant: ...  # fmt: skip
@overload
def eliminate(
    system: Source, variables: Names = None, *, keep: Names = None, form: Source = None,
    torus: bool = False, expand: bool | None = None, seed: int = 0,
    threads: int | None = None, timeout: float | None = None,
) -> Eliminant | FamilyEliminant | Projection: ...  # fmt: skip


@thread_safe
def eliminate(
    system: Source,
    variables: Names = None,
    *,
    keep: Names = None,
    form: Source | None = None,
    torus: bool = False,
    expand: bool | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Eliminant | FamilyEliminant | Projection:
    """The equations that the solutions impose on some unknowns, or on the values of a form.

    Parameters
    ----------
    system : str, path, list or System
        Polynomial equations over Q or F_p, as `read` takes them.
    variables : str or list, optional
        The unknowns, in order.
    keep : str or list, optional
        The unknowns to keep, as names or symbols. The solution set may have any dimension. The
        system's parameters are always kept.
    form : str or expression, optional
        Instead of `keep`, a polynomial in the variables. The solution set must be finite.
    torus : bool
        Use only the solutions without a zero coordinate.
    expand : bool, optional
        With `form` and parameters, the answer is over Q(parameters), and is written out if that
        is affordable. True insists on it, and False declines it.
    seed, threads, timeout : optional
        As for `solve`.

    Returns
    -------
    Projection
        With `keep`: equations of the closure of the projection. They are `probable`.
    Eliminant or FamilyEliminant
        With `form`: the squarefree polynomial whose roots are its values. That is `proved` if it
        was checked exactly and the solutions meet a root bound, and otherwise `probable`.

    Raises
    ------
    InputError
        Unless exactly one of `keep` and `form` is given, and is in the system's own names.
    RefusalError
        If a form is given for an infinite set, or the answer is past a limit.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.eliminate(["x^3 + p*x + q", "3*x^2 + p"], keep="p, q").equations
    ('4*p^3 + 27*q^2',)
    >>> zl.eliminate(["x^2 = 2", "y^2 = 3"], form="x + y").polynomial
    x^4 + (-10)*x^2 + 1
    """
    run = Run.start(seed, threads, timeout)
    if (keep is None) == (form is None):
        raise InputError("eliminate needs either keep, the unknowns to keep, or form, a polynomial")
    names = None if keep is None else _names(keep)
    system = read(system, variables=variables, unknowns=names)
    system.require("eliminate", parameters=True, finite_field=True)
    system = system.in_torus() if torus else system
    if form is None:
        if expand is not None:
            raise InputError("expand goes with form, not with keep")
        return projection_of(system, _kept(names or [], system), run).about(system)
    try:
        program = read_polynomial(form, system)
    except InputError as error:
        raise InputError(f"form: {error}") from None
    if not program.is_real:
        raise RefusalError("eliminate does not take a form with complex coefficients")
    if system.parameters:
        from zerolocus.descriptions.parametric_builders import eliminate_family

        return eliminate_family(system, program, expand, run).about(system)
    return eliminant_of(system, program, run).about(system)


def _names(keep: Names) -> list[str]:
    try:
        names = names_of(keep)
    except InputError as error:
        raise InputError(f"keep: {error}") from None
    if not names:
        raise InputError("keep needs at least one name")
    return names


def _kept(names: list[str], system: System) -> list[str]:
    """The names that were given, and then the other parameters."""
    for name in names:
        if name not in system.symbols:
            raise InputError(
                f"keep: {name} is not among the unknowns ({', '.join(system.symbols)})"
            )
    return list(dict.fromkeys([*names, *system.parameters]))
