"""`certify`: proofs for the points that another solver found."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from zerolocus.formats.points import points_of
from zerolocus.formats.reading import Names, Source, read
from zerolocus.homotopy.listing import list_roots
from zerolocus.homotopy.methods import TOTAL_DEGREE
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.root_filter import WANTED, RootFilter
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.starts.planning import Planner
from zerolocus.homotopy.supplied_points import adopt, listed_places
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, plural
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import in_order
from zerolocus.model.system import System
from zerolocus.solvers.evidence import Evidence, Judgement
from zerolocus.solvers.modular_count import SECOND, ModularCount
from zerolocus.solvers.solution_set import SolutionSet

# The work spent on showing that the list is complete grows with its length. A mixed volume may take
# as long as for a search with so many paths for each root.
_PATHS_PER_ROOT = 400
_LEAST_EFFORT, _EFFORT_PER_ROOT = 2 * SECOND, SECOND / 1000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Certification(SolutionSet):
    """The answer of `certify`: a `SolutionSet` of the distinct solutions behind the points.

    The guarantee says whether they are all the solutions.

    Attributes
    ----------
    matches : tuple of int or None
        For each point given, its index in `solutions`; None if none could be certified near it.

    Examples
    --------
    >>> import zerolocus as zl
    >>> zl.certify("x^2 = 4", [[2.01], [1.99]]).matches
    (0, 0)
    """

    command: ClassVar[str] = "certify"

    matches: tuple[int | None, ...]

    def summary(self) -> str:
        failed = self.matches.count(None)
        repeated = len(self.matches) - failed - len(self)
        text = f"{super().summary()}, from {plural(len(self.matches), 'point')}"
        return text + f" ({failed} failed, {repeated} repeated)" * bool(failed or repeated)

    def _json_fields(self) -> Json:
        return super()._json_fields() | {"matches": list(self.matches)}

    @classmethod
    def _fields_from_json(cls, data: Json) -> dict[str, Any]:
        return super()._fields_from_json(data) | {"matches": tuple(data["matches"])}


@thread_safe
def certify(
    system: Source,
    points: object,
    *,
    digits: int | None = None,
    verify: bool = False,
    variables: Names = None,
    seed: int = 0,
    threads: int | None = None,
    timeout: float | None = None,
) -> Certification:
    """Prove that there is a simple solution near each point, and find whether any is missing.

    Parameters
    ----------
    system : str, path, list or System
        The equations, in any form that `read` takes; at least as many as the unknowns.
    points : array, list of dicts, SolutionSet or path
        A row for each point, an answer of `solve`, or a PHCpack or Bertini solution file. A point
        is accepted if no coordinate has to move by more than a twentieth of its size, or of 1.
    digits : int, optional
        At least so many significant digits of each coordinate.
    verify : bool
        Check the count modulo a random prime, whatever that costs.
    variables : str or list, optional
        The unknowns, in the order of the points' coordinates.
    seed, threads, timeout : optional
        As for `solve`.

    Returns
    -------
    Certification
        The distinct solutions, and which point led to which. The guarantee is `proved` if they meet
        a root bound, `probable` if they match the count modulo a prime, and otherwise `partial`.

    Raises
    ------
    InputError
        If the points do not fit the system.
    RefusalError
        If the system has parameters, a positive characteristic, or too few equations.

    Examples
    --------
    >>> import zerolocus as zl
    >>> result = zl.certify("x^2 = 2", [[1.41], [-1.414], [3]])
    >>> result.matches, result.guarantee.value
    ((1, 0, None), 'proved')
    """
    run = Run.start(seed, threads, timeout)
    digits = None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
    system = read(system, variables=variables)
    system.require("certify", complex_coefficients=True)
    given = points_of(points, system)
    root_filter = _root_filter(system, run)
    places = adopt(root_filter, given)
    guarantee, reason, finite = _completeness(
        Evidence(root_filter, ModularCount(system, verify, run))
    )
    root_filter.search.run = replace(run, deadline=math.inf)
    kept = root_filter.having(*WANTED)
    solutions = in_order(list_roots(root_filter, kept, digits))
    listed = listed_places(root_filter, kept, solutions)
    return Certification(
        variables=system.variables,
        seed=run.seed,
        guarantee=guarantee,
        reason=reason,
        solutions=solutions,
        finite=finite,
        method="certification",
        matches=tuple(listed.get(place) for place in places),
    ).about(system)


def _root_filter(system: System, run: Run) -> RootFilter:
    """An empty search, to which the points' roots are added. It tracks no path."""
    problem = Problem.of(system, unroll=False)
    if problem.surplus < 0:
        raise RefusalError("with fewer equations than variables, no solution is isolated")
    if problem.has_constant_equation:
        raise RefusalError("an equation is a nonzero constant, so there is no solution")
    search = PathSearch(problem.square(run.random("squaring")), run, torus=problem.torus)
    search.method = TOTAL_DEGREE
    return RootFilter(problem, search)


def _completeness(evidence: Evidence) -> Judgement:
    """The judgement that `solve` would pass on these roots, or why they fall short."""
    search, root_filter = evidence.search, evidence.root_filter
    paths = _PATHS_PER_ROOT * len(search.roots)
    search.planner = Planner(search.system, search.torus, paths, search.run)
    effort = _LEAST_EFFORT + _EFFORT_PER_ROOT * len(search.roots)
    try:
        if root_filter.proof_effort <= effort:
            root_filter.decide(effort)
        if len(search.roots) and (judgement := evidence.judgement()):
            return judgement
        evidence.count(effort)
        if judgement := evidence.judgement():
            return judgement
    except TimeLimitError:
        reason = "the time ran out before the solutions were counted"
        return Judgement(Guarantee.PARTIAL, reason, None)
    if (counts := evidence.modular_count.counts) is None:
        reason = "no root bound is met, so there may be other solutions"
        return Judgement(Guarantee.PARTIAL, reason, None)
    reason = f"modulo a random prime the system has {plural(counts.isolated, 'isolated solution')}"
    if multiple := sum(evidence.missing_multiple.values()):
        reason += f"; {multiple} of them multiple, which intervals cannot certify"
    elif not evidence.missing_simple:
        reason = evidence.shortfall()
    return Judgement(Guarantee.PARTIAL, reason, counts.dimension <= 0)
