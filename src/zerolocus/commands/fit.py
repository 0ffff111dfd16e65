"""`fit`: the least-squares solutions of equations that measured data satisfy only nearly."""

from flint import arb, fmpq

from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.errors import InputError
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.numbers import ONE
from zerolocus.model.precision import thread_safe
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import DOUBLE_DIGITS
from zerolocus.model.system import System
from zerolocus.solvers.measured.best_fits import BestFits
from zerolocus.solvers.measured.least_squares import Fitter
from zerolocus.solvers.measured.option_values import read_weights


@thread_safe
def fit(
    system: Source,
    variables: Names = None,
    *,
    weights: object = None,
    digits: int | None = None,
    condition: bool = False,
    max_paths: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> BestFits:
    """Find the real points that minimise the sum of squared residuals, the global minimum first.

    A residual is left side minus right side, as written. Multiplying an equation by 10 therefore
    gives it 100 times the weight, and squaring both sides changes the fit. No guess is needed.

    Parameters
    ----------
    system : str, path, list or System
        Any number of equations, with any functions and inequalities, in any form that `read` takes.
    variables : str or list, optional
        The unknowns, in order.
    weights : list, array, str or path, optional
        A nonnegative factor for each equation's squared residual, such as 1 / variance: a list, an
        array, text or a `Path`.
    digits : int, optional
        Significant digits of each coordinate; by default those of a double.
    condition : bool
        Whether to give each minimum its `condition` and `reliable_digits`.
    max_paths : int, optional
        List all critical points, and so all local minima, if that seems to take at most so many
        paths. By default they are listed if it is quick, or needed to prove the global minimum.
    seed, threads, timeout : optional
        As for `solve`. When the time runs out, the answer is the best minima so far, as `partial`.

    Returns
    -------
    BestFits
        Local minima, the best first, each with its `residual`. Unless the answer is `partial`, no
        point fits better than the first, or else `attained` is false. `isolated` says whether other
        points nearby fit as well, and `complete` whether all worse minima are listed too.

    Raises
    ------
    InputError
        If the system or the weights cannot be read, or a parameter has no value.
    RefusalError
        If the field is finite, or there are more than 200 unknowns.

    See Also
    --------
    Family.fit : the same for many rows of data.

    Examples
    --------
    >>> import zerolocus as zl
    >>> best = zl.fit(["x*y = 6.1", "x + y = 5", "x - y = 0.9"])[0]
    >>> round(best["x"], 4), round(best["y"], 4), round(best.residual, 4)
    (2.9572, 2.0604, 0.0192)
    >>> zl.fit(["x = 1", "x = 2"], weights=[3, 1])[0]["x"]
    1.25
    """
    run = Run.start(seed, threads, timeout)
    digits = DOUBLE_DIGITS if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
    system = read(system, variables=variables)
    if system.parameters:
        names = ", ".join(system.parameters)
        raise InputError(f"fit needs a value for {names}: use read(values=...), or Family.fit")
    factors = checked_weights(system, weights)
    max_paths = None if max_paths is None else whole_number("max_paths", max_paths, 1)
    [result] = Fitter(system, factors, digits, run, max_paths).fit([()])
    if condition:
        from zerolocus.solvers.measured.conditioning import with_conditions

        result = with_conditions(result, system, run, factors)
    vars(result)["_weights"] = tuple(float(arb(factor)) for factor in factors)
    return result.about(system)


def checked_weights(system: System, weights: object) -> list[fmpq]:
    """A weight for each equation of a system that can be fitted."""
    system.require("fit", parameters=True, complex_coefficients=True, written=True)
    count = len(system.as_written().equations)
    if not count:
        raise InputError("fit needs at least one equation")
    factors = []
    for k, weight in enumerate(
        [ONE] * count if weights is None else read_weights(weights, count), 1
    ):
        if not isinstance(weight, fmpq) or weight < 0:
            raise InputError(f"the weights: number {k} is not a nonnegative real number")
        factors.append(weight)
    if not any(factors):
        raise InputError("the weights: they are all zero")
    return factors
