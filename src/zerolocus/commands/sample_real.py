"""`sample-real`: a point on each connected component of a system's real solutions."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from zerolocus.formats.reading import Names, Source, read
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, plural
from zerolocus.model.run import Run, whole_number
from zerolocus.solvers.solution_set import SolutionSet
from zerolocus.solvers.written.sampling import sample_system

METHOD = "distance"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RealSample(SolutionSet):
    """The answer of `sample_real`: a `SolutionSet` of real points.

    Its guarantee speaks of their meeting every connected component. `finite` is None.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.sample_real("x^2 + y^2 + 1")
    <RealSample: no real point; proved>
    """

    command: ClassVar[str] = "sample-real"

    @property
    def empty(self) -> bool | None:
        """Whether there is no real point; None if undecided."""
        if self.solutions:
            return False
        return None if self.guarantee is Guarantee.PARTIAL else True

    def summary(self) -> str:
        if not self.solutions:
            return "no real point" if self.empty else "no real point found"
        reach = (
            ""
            if self.guarantee is Guarantee.PARTIAL
            else ", at least one on each connected component"
        )
        return plural(len(self), "certified real point") + reach

    def _json_fields(self) -> Json:
        return {"empty": self.empty} | super()._json_fields()


@thread_safe
def sample_real(
    system: Source,
    variables: Names = None,
    *,
    digits: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> RealSample:
    """Find at least one certified point on each connected component of the real solutions.

    The set may be singular or unbounded, and may be cut by inequalities and `nonzero` conditions.

    Parameters
    ----------
    system : str, Path, System or sequence
        Anything that `read` takes, without parameters and in characteristic 0. It may have
        irrational constants, functions of the unknowns and inequalities, as in `solve`.
    variables : sequence of str, optional
        The unknowns, in order.
    digits : int, optional
        Significant digits of each coordinate; those of a double by default.
    seed : int
        Fixes the random choices.
    threads : int, optional
        All cores by default. The answer does not depend on it.
    timeout : float, optional
        Seconds, after which what is known is returned as `partial`.

    Returns
    -------
    RealSample
        Every point is certified, whatever the guarantee. The guarantee says that no connected
        component was missed.

    Raises
    ------
    InputError
        If the system or an option is malformed.
    RefusalError
        If the system is transcendental, has parameters, or is past a stated limit.

    Examples
    --------
    >>> import zerolocus as zl
    >>> sorted({bool(x > 0) for x, y in zl.sample_real("x*y = 1").real_points})
    [False, True]
    >>> zl.sample_real("x^2 + y^2 = 1; x + y > 2").empty
    True
    """
    run = Run.start(seed, threads, timeout)
    digits = None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
    system = read(system, variables=variables)
    is_written = not system.is_polynomial
    system.require("sample-real", algebraic=True, written=True, complex_coefficients=is_written)
    solutions, rewriting = sample_system(system, digits, run)
    sample = RealSample(
        variables=system.variables,
        seed=run.seed,
        guarantee=rewriting.ledger.guarantee,
        reason=rewriting.ledger.reason,
        solutions=solutions,
        finite=None,
        method=METHOD,
        paths=rewriting.ledger.paths,
        domain=rewriting.domain,
    )
    return sample.remarking(*rewriting.remarks).about(system)
