"""`find-root`: one certified solution from a guess, for a system of any size."""

from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.errors import InputError
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import thread_safe
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import DOUBLE_DIGITS
from zerolocus.solvers.measured.one_root import FoundRoot, RootFinder
from zerolocus.solvers.measured.option_values import read_guess


@thread_safe
def find_root(
    system: Source,
    variables: Names = None,
    *,
    near: object = None,
    digits: int | None = None,
    condition: bool = False,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> FoundRoot:
    """Find one solution from a guess, and prove that it exists.

    The system may be large, and may use exp, log and trigonometric functions of anything. A real
    guess gives a real root, unless the coefficients are complex.

    Parameters
    ----------
    system : str, path, list or System
        As many equations as unknowns, in any form that `read` takes. The root also satisfies the
        system's inequalities and `nonzero` conditions.
    variables : str or list, optional
        The unknowns, in order.
    near : number, list, array, mapping, str, path or Solution
        The guess: one number for all unknowns, a list or an array, a mapping from unknowns to
        numbers, text such as ``"x=1, y=2"``, a `Path` of such text, or an earlier solution. The
        key ``"*"`` stands for all unknowns that are not named.
    digits : int, optional
        Significant digits of each coordinate; by default those of a double.
    condition : bool
        Whether to give the solution its `condition` and `reliable_digits`.
    seed, threads, timeout : optional
        As for `solve`.

    Returns
    -------
    FoundRoot
        With the guarantee `proved`: a simple root lies within `radius` of the listed point, and no
        other root does. Nothing is claimed about roots elsewhere, or about this one being the
        nearest. If none could be proved, the answer is `partial`, lists nothing, and has the
        `least_residual` that was reached.

    Raises
    ------
    InputError
        If the system or the guess cannot be read, or a parameter has no value.
    RefusalError
        If the equations and the unknowns differ in number, or the field is finite.

    Examples
    --------
    >>> import zerolocus as zl
    >>> result = zl.find_root("x = cos(x)", near=1)
    >>> result
    <FoundRoot: 1 certified real root; proved>
    >>> result[0]["x"]
    0.7390851332151607
    """
    run = Run.start(seed, threads, timeout)
    digits = DOUBLE_DIGITS if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
    system = read(system, variables=variables)
    if system.parameters:
        names = ", ".join(system.parameters)
        raise InputError(f"find_root needs a value for {names}: use read(values=...)")
    system.require("find-root", complex_coefficients=True, written=True)
    if near is None:
        raise InputError("find_root needs a guess, such as near=1.5 or near={'x': 1, 'y': 2}")
    result = RootFinder(system, read_guess(near, system.variables), run).answer(digits)
    if condition:
        from zerolocus.solvers.measured.conditioning import with_conditions

        result = with_conditions(result, system, run)
    return result.about(system)
