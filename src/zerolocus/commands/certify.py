"""`certify`: proofs for the points that another solver found."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from zerolocus.elimination.modular_points import point_counts
from zerolocus.formats.points import points_of
from zerolocus.formats.reading import Names, Source, read
from zerolocus.homotopy.listing import list_roots
from zerolocus.homotopy.methods import TOTAL_DEGREE
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.root_filter import RootFilter, Verdict
from zerolocus.homotopy.search import PathSearch
from zerolocus.homotopy.starts.planning import Planner
from zerolocus.homotopy.supplied_points import adopt, listed_places
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import thread_safe
from zerolocus.model.result import Json, plural
from zerolocus.model.run import Run, whole_number
from zerolocus.model.solution import DOUBLE_DIGITS, in_order
from zerolocus.model.system import System
from zerolocus.solvers.solution_set import SolutionSet

# The work spent on showing that the list is complete grows with its length.
_PATHS_PER_ROOT = 400
_COUNT_EFFORT = 2e8
_COUNT_EFFORT_PER_ROOT = 1e5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Certification(SolutionSet):
    """The distinct solutions behind the points. The guarantee says whether they are all."""

    command: ClassVar[str] = "certify"

    matches: tuple[int | None, ...]
    """For each point given, its index in `solutions`; None if it failed."""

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

    `points` is an array with a row for each point, a list of dicts, an answer of `solve`, or a
    PHCpack or Bertini solution file. `verify` checks the count modulo a prime at any cost.
    """
    run = Run.start(seed, threads, timeout)
    digits = None if digits is None else whole_number("digits", digits, 1, MAX_DIGITS)
    system = read(system, variables=variables)
    system.require("certify", complex_coefficients=True)
    given = points_of(points, system)
    root_filter = _root_filter(system, run)
    places = adopt(root_filter, given)
    kept = root_filter.having(Verdict.KEPT, Verdict.PRESUMED_KEPT)
    # Fewer digits than a double's could make two solutions look alike.
    solutions = in_order(list_roots(root_filter, kept, digits and max(digits, DOUBLE_DIGITS)))
    listed = listed_places(root_filter, kept, solutions)
    guarantee, reason, finite = _completeness(system, root_filter, len(solutions), verify)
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
    problem = Problem.of(system)
    if problem.unknowns > problem.listed:
        # The points have no coordinates for steps that were made unknowns.
        problem = Problem(system.equations, None, system.nonzero, problem.listed, torus=False)
    if problem.surplus < 0:
        raise RefusalError("with fewer equations than variables, no solution is isolated")
    if problem.has_constant_equation:
        raise RefusalError("an equation is a nonzero constant, so there is no solution")
    square = problem.square(run.random("squaring"))
    bezout = math.prod(square.degrees)
    return RootFilter(
        problem, PathSearch(square, run, torus=problem.torus, method=TOTAL_DEGREE, max_paths=bezout)
    )


def _completeness(
    system: System, root_filter: RootFilter, count: int, verify: bool
) -> tuple[Guarantee, str | None, bool | None]:
    """The guarantee, its reason, and whether the solutions are finitely many."""
    effort = None if verify else _COUNT_EFFORT + _COUNT_EFFORT_PER_ROOT * count
    try:
        if count and _meets_bound(root_filter):
            return Guarantee.PROVED, None, True
        counted = point_counts(system, root_filter.search.run, effort)
    except TimeLimitError:
        return Guarantee.PARTIAL, "the time ran out before the solutions were counted", None
    except RefusalError:
        return Guarantee.PARTIAL, "no root bound is met, so there may be other solutions", None
    finite = counted.dimension <= 0
    if counted.isolated == counted.multiplicities.get(1, 0) == count:
        return Guarantee.PROBABLE, "the count agrees with the one modulo a random prime", finite
    reason = f"modulo a random prime the system has {plural(counted.isolated, 'isolated solution')}"
    if multiple := counted.isolated - counted.multiplicities.get(1, 0):
        reason += f"; {multiple} of them multiple, which intervals cannot certify"
    return Guarantee.PARTIAL, reason, finite


def _meets_bound(root_filter: RootFilter) -> bool:
    search = root_filter.search
    if root_filter.having(Verdict.PRESUMED_KEPT, Verdict.PRESUMED_DROPPED).any():
        return False
    paths = _PATHS_PER_ROOT * len(search.roots)
    search.planner = Planner(search.system, search.torus, paths, search.run)
    return search.meets_bound()
