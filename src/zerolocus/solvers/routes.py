"""The routes of `solve`: which engine gets a system, by its field, its degree and its shape.

`solve_system` picks the kind of solver. Polynomials over Q or Q(I) go on to `solve_complex`, which
makes the system smaller and starts the search of `solvers.stages`. Each engine is imported where it
is chosen, so that a small solve loads none that it does not use.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from zerolocus.homotopy.few_paths import PathEnds, all_solutions, has_few_paths, track_few
from zerolocus.homotopy.methods import (
    AFFORDABLE_PATHS,
    DEFAULT_MAX_PATHS,
    EXACT,
    FEW_PATHS,
    METHODS,
    MONODROMY,
    TOTAL_DEGREE,
)
from zerolocus.homotopy.preparation import Problem
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.guarantee import Guarantee
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run
from zerolocus.model.solution import Solution
from zerolocus.model.system import System
from zerolocus.solvers.solution_set import SolutionSet

if TYPE_CHECKING:
    from zerolocus.solvers.modular_count import ModularCount

# Above this degree, the sparse methods for overdetermined systems are asked first.
_HIGH_DEGREE = 500
# How long the sparse methods may try a square system that is about to be refused.
_LAST_RESORT_SECONDS = 3


@dataclass(frozen=True)
class Options:
    """What the caller of `solve` asked for, checked. A `method` of None lets the solver choose."""

    digits: int | None = None
    method: str | None = None
    max_paths: int = DEFAULT_MAX_PATHS
    verify: bool = False
    real: bool = False
    positive: bool = False
    expect: int | None = None
    symmetry: tuple[str, ...] = ()

    @property
    def needs_monodromy(self) -> bool:
        """Whether an option was given that only monodromy can use."""
        return self.method == MONODROMY or self.expect is not None or bool(self.symmetry)


def solve_system(system: System, options: Options, run: Run) -> SolutionSet:
    """The isolated solutions of a system without parameters, by the route that suits it.

    When the time runs out, the answer is `partial`. With `options.positive`, the system must
    already require its variables to be nonzero.
    """
    if not system.characteristic and (system.algebraic or not system.is_polynomial):
        from zerolocus.solvers.written.solver import solve_written

        return solve_written(system, options, run)
    try:
        result = _route(system, options, run)
    except TimeLimitError as error:
        return SolutionSet(
            variables=system.variables,
            seed=run.seed,
            guarantee=Guarantee.PARTIAL,
            reason=str(error),
            solutions=(),
            finite=None,
            method=options.method or "auto",
            characteristic=system.characteristic,
        )
    return keep_real(result, options.positive) if options.real else result


def _route(system: System, options: Options, run: Run) -> SolutionSet:
    if system.characteristic:
        from zerolocus.solvers.field_points import solve_in_finite_field

        if options.real or options.digits or options.method in METHODS or options.needs_monodromy:
            raise RefusalError("real solutions, digits and homotopies need characteristic 0")
        return solve_in_finite_field(system, run)
    if options.needs_monodromy:
        return solve_complex(system, options, run)
    if options.method == EXACT:
        from zerolocus.solvers.exact_listing import solve_exactly

        return solve_exactly(system, options.digits, run)
    if options.method is None and options.real:
        from zerolocus.solvers.circuit_solutions import solve_circuit

        result = solve_circuit(system, positive=options.positive, digits=options.digits, run=run)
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


def solve_complex(system: System, options: Options, run: Run) -> SolutionSet:
    """The isolated complex solutions of polynomials over Q or Q(I), by homotopy.

    RefusalError if that needs more than `options.max_paths` paths.
    """
    route = _ComplexRoute(system, options, run)
    if options.needs_monodromy and (forced := route.by_monodromy()) is not None:
        return forced
    kept = route.with_denominators_kept()
    if kept is None:
        return route.cleared(None)
    if kept.guarantee is not Guarantee.PARTIAL:
        return kept
    try:
        run.check()
        return route.cleared(kept)
    except (RefusalError, TimeLimitError):
        return kept


class _ComplexRoute:
    """The steps of `solve_complex`, which share one count modulo a prime."""

    def __init__(self, system: System, options: Options, run: Run) -> None:
        self._system, self._options, self._run = system, options, run
        self._is_automatic = options.method is None
        self._solve_part = partial(solve_complex, options=options, run=run)

    @cached_property
    def _modular_count(self) -> "ModularCount":
        from zerolocus.solvers.modular_count import ModularCount

        return ModularCount(self._system, self._options.verify, self._run)

    def by_monodromy(
        self, paths: int | None = None, trial_roots: float = math.inf
    ) -> SolutionSet | None:
        """None if monodromy is no cheaper than so many paths. Without `paths` it always answers."""
        from zerolocus.solvers.monodromy.solver import solve_by_monodromy

        count = self._modular_count
        return solve_by_monodromy(
            self._system,
            self._options,
            self._run,
            paths,
            trial_roots=trial_roots,
            modular_count=count,
        )

    def with_denominators_kept(self) -> SolutionSet | None:
        """Monodromy's answer for sums of fractions, before the cleared equations are expanded."""
        if self._system.written is None or not self._is_automatic:
            return None
        from zerolocus.solvers.monodromy.suitability import cleared_paths

        if (paths := cleared_paths(self._system)) is None:
            return None
        if (whole := self._by_blocks()) is not None:
            return whole
        return self.by_monodromy(min(paths, self._options.max_paths))

    def cleared(self, known: SolutionSet | None) -> SolutionSet:
        """The answer from the cleared equations. `known` is a partial one that is at hand."""
        system, options, run = self._system, self._options, self._run
        problem, tracked = Problem.of(system), None
        # Beyond a handful of paths, a cluster or a checkpoint is meant to be used.
        most = min(options.max_paths, FEW_PATHS) if run.dispatcher else options.max_paths
        if self._is_automatic and has_few_paths(problem, most):
            square = problem.square(run.random("squaring"))
            tracked = track_few(square, run)
            listing = tracked and all_solutions(problem, square, tracked, options.digits, run)
            if listing is not None and not options.verify:
                return SolutionSet(
                    variables=system.variables,
                    seed=run.seed,
                    guarantee=Guarantee.PROVED,
                    solutions=listing,
                    finite=True,
                    method=TOTAL_DEGREE,
                    paths=math.prod(square.degrees),
                )
        if self._is_automatic and (whole := self._by_blocks()) is not None:
            return whole
        from zerolocus.solvers.presolve.substitution import substituted

        if smaller := substituted(system, run):
            problem, tracked = replace(Problem.of(smaller[0]), lift=smaller[1]), None
        if problem.has_constant_equation or problem.surplus < 0 or not problem.unknowns:
            from zerolocus.solvers.inspection import solve_by_inspection

            few = Options(max_paths=min(options.max_paths, AFFORDABLE_PATHS))
            solve = partial(solve_complex, options=few, run=run)
            return solve_by_inspection(system, problem, options.digits, options.verify, solve, run)
        return self._search(problem, tracked, known)

    def _by_blocks(self) -> SolutionSet | None:
        """None unless the system falls into blocks that share no unknown."""
        from zerolocus.solvers.presolve.blocks import solve_by_blocks

        return solve_by_blocks(self._system, self._solve_part, self._options.max_paths, self._run)

    def _search(
        self, problem: Problem, tracked: PathEnds | None, known: SolutionSet | None
    ) -> SolutionSet:
        """Put together a search by homotopy, and run its stages."""
        from zerolocus.homotopy.root_filter import RootFilter
        from zerolocus.homotopy.search import PathSearch
        from zerolocus.solvers.evidence import Evidence
        from zerolocus.solvers.other_engines import OtherEngines
        from zerolocus.solvers.stages import Stages

        options, run = self._options, self._run
        square = problem.square(run.random("squaring"))
        search = PathSearch(
            square, run, torus=problem.torus, method=options.method, max_paths=options.max_paths
        )
        evidence = Evidence(RootFilter(problem, search), self._modular_count)
        monodromy = self.by_monodromy if self._is_automatic else None
        engines = OtherEngines(evidence, options.digits, self._solve_part, monodromy)
        engines.remember(known)
        return Stages(engines, tracked).settle()


def keep_real(result: SolutionSet, positive: bool) -> SolutionSet:
    """The real or positive solutions. One that may be is kept, and makes the answer partial."""
    verdicts = [(s, _is_positive(s) if positive else s.real) for s in result.solutions]
    undecided = sum(verdict is None for _, verdict in verdicts)
    if undecided and result.guarantee is not Guarantee.PARTIAL:
        kind = "positive" if positive else "real"
        reason = f"whether {undecided} of the listed solutions are {kind} is undecided"
        result = replace(result, guarantee=Guarantee.PARTIAL, reason=reason)
    return replace(result, solutions=tuple(s for s, verdict in verdicts if verdict is not False))


def _is_positive(solution: Solution) -> bool | None:
    """None if undecided: a part is written 0 when its sign is not known."""
    if solution.real is False or any(re.startswith("-") for re, _ in solution.point):
        return False
    return None if any(re == "0" for re, _ in solution.point) else solution.real
