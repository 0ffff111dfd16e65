"""The roots of a family's generic member, and the evidence that no member has more.

An isolated root of a square system survives any small change of the parameters. So no member has
more isolated roots, counted with multiplicity, than the generic one.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from zerolocus.elimination.modular_points import PointCounts
from zerolocus.homotopy.methods import MULTIHOMOGENEOUS, POLYHEDRAL
from zerolocus.homotopy.monodromy import Monodromy, MonodromySearch
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.root_filter import RootFilter, Verdict
from zerolocus.homotopy.search import first_pass
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts.planning import Planner
from zerolocus.homotopy.tracking import Points
from zerolocus.homotopy.unrolling import unrolled
from zerolocus.model.errors import RefusalError
from zerolocus.model.guarantee import Guarantee, weakest
from zerolocus.model.numbers import ONE, Number, count_text, gaussian
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.result import plural
from zerolocus.model.run import Run
from zerolocus.model.specialisation import member, substituted
from zerolocus.model.system import System
from zerolocus.solvers.modular_count import DOUBT_EFFORT, ModularCount
from zerolocus.solvers.routes import Options, solve_complex

MONODROMY = "monodromy"

_AGREES = "the count agrees with the one modulo a random prime"
_BASE_BITS = 18
_MANY_PATHS = 500
# Below this bound, tracking all paths costs less than finding out whether monodromy would pay.
_MONODROMY_FROM = 5_000
# Monodromy tracks about so many paths for each root.
_PATHS_PER_ROOT = 40
# An unconfirmed count is kept only if checking it would take more paths than this.
_AFFORDABLE_PATHS = 10**6
_TRACED_ROOTS = 2_000
_TRACED_PER_ROOT = 30


@dataclass(frozen=True)
class GenericMember:
    values: tuple[Number, ...]
    points: Points
    """Its simple roots."""
    bound: int
    """No member has more isolated roots; proved."""
    method: str
    guarantee: Guarantee
    """Of the statement that no member has more isolated roots than `points`."""
    reason: str | None
    has_multiple_roots: bool = False


def generic_member(system: System, options: Options, run: Run) -> GenericMember:
    """For a square system over Q or Q(I)."""
    rng = run.random("generic member")
    values = tuple(_near_unit_circle(rng.random(), rng.random()) for _ in system.parameters)
    finder = _Finder(system, values, root_bound(system, options.max_paths, run), options, run)
    is_forced = options.method == MONODROMY
    is_affordable = finder.bound <= min(options.max_paths, _AFFORDABLE_PATHS)
    found = None
    if is_forced or (
        options.method is None and finder.bound > min(_MONODROMY_FROM, options.max_paths)
    ):
        paths = finder.bound if is_affordable and not is_forced else options.max_paths
        found = finder.by_monodromy(max(paths // _PATHS_PER_ROOT, min(paths, _TRACED_ROOTS // 20)))
        if found and (is_forced or not is_affordable or found.guarantee is not Guarantee.PARTIAL):
            return found
    if is_forced:
        raise RefusalError("monodromy needs independent equations, and more of --max-paths")
    solved = finder.by_plain_paths() or finder.by_full_solver()
    run.check()
    if solved.guarantee is Guarantee.PARTIAL and options.method is None and found is None:
        found = finder.by_monodromy(_TRACED_PER_ROOT * (len(solved.points) + 1))
        if found and len(found.points) >= len(solved.points):
            return found
    return solved


def _near_unit_circle(size: float, turn: float) -> Number:
    """Exact in a double."""
    z = (0.7 + 0.6 * size) * np.exp(2j * np.pi * turn) * 2**_BASE_BITS
    return gaussian(fmpq(int(z.real) | 1, 2**_BASE_BITS), fmpq(int(z.imag) | 1, 2**_BASE_BITS))


def root_bound(system: System, max_paths: int, run: Run) -> int:
    """From the supports of the whole family, so that no lucky cancellation can lower it."""
    n, m = len(system.variables), len(system.parameters)
    forms = {system.equations, unrolled(system.equations, system.nonzero)[0]}
    inverted = {node for node in system.nonzero.outputs if node < n}
    return min(_bound(form, range(n, n + m), inverted, max_paths, run) for form in forms)


def _bound(
    program: Program, parameters: range, inverted: set[int], max_paths: int, run: Run
) -> int:
    unknowns = [k for k in range(program.input_count) if k not in parameters]
    expanded, supports = program.cheap_expansion(), None
    if expanded is not None:
        terms = ({tuple(e[k] for k in unknowns): ONE for e in p.terms} for p in expanded)
        supports = [Polynomial(len(unknowns), support) for support in terms]
        if not all(p.degree > 0 for p in supports):
            return 0
    shape = substituted(
        program, [ONE if k in parameters else None for k in range(program.input_count)]
    )
    if supports is None:
        weights = [int(k not in parameters) for k in range(program.input_count)]
        return int(np.prod(np.array(program.degrees(weights), dtype=object)))
    is_torus = len(inverted) == len(unknowns)
    planner = Planner(
        SquareSystem(shape, supports, (0,) * len(unknowns), 1), is_torus, max_paths, run
    )
    volume = planner.paths(POLYHEDRAL)
    if volume is not None:
        return min(volume, planner.bezout)
    return min(planner.paths(MULTIHOMOGENEOUS) or planner.bezout, planner.bezout)


@dataclass(frozen=True)
class _Finder:
    system: System
    values: tuple[Number, ...]
    bound: int
    options: Options
    run: Run

    def by_plain_paths(self) -> GenericMember | None:
        """For many paths, if none is in doubt.

        The full solver would take the random values for rounded ones, and hunt for huge roots.
        """
        if self.bound < _MANY_PATHS or self.options.verify:
            return None
        system, options = member(self.system, self.values), self.options
        problem = Problem.of(system)
        if (search := first_pass(problem, options.max_paths, self.run, options.method)) is None:
            return None
        guarantee, evidence = Guarantee.PROBABLE, "a root bound proves that count"
        if search.attempts and not search.meets_bound():
            if not search.attempt.careful:
                search.restart()
            search.raise_precision()
            if search.attempt.doubts:
                return None
            guarantee, evidence = Guarantee.NUMERICAL, "every other path was seen to diverge"
        kept = search.roots.high[RootFilter(problem, search).having(Verdict.KEPT)]
        points = (kept * 2.0 ** np.array(search.system.shifts))[:, : problem.listed]
        if len(points) < self.bound and (counts := self._counts(system, len(points))):
            if counts.multiplicities != {1: len(points)}:
                return None
            guarantee, evidence = Guarantee.PROBABLE, _AGREES
        return self._found(points, search.method, guarantee, evidence, False)

    def _counts(self, system: System, known: int) -> PointCounts | None:
        return ModularCount(system, self.options.verify, self.run).count(DOUBT_EFFORT, known)

    def by_full_solver(self) -> GenericMember:
        solved = solve_complex(member(self.system, self.values), self.options, self.run)
        simple = [s.multiplicity == 1 and s.certified for s in solved]
        points = solved.points[np.array(simple, dtype=bool)]
        evidence = solved.reason or "a root bound proves that count"
        guarantee = weakest(solved.guarantee, Guarantee.PROBABLE)
        return self._found(points, solved.method, guarantee, evidence, not all(simple))

    def by_monodromy(self, most: int) -> GenericMember | None:
        """The count modulo a prime confirms it if that is cheap, and otherwise the trace test."""
        from zerolocus.homotopy.singular.open_paths import explain_open_paths

        system = member(self.system, self.values)
        start = Monodromy(self.system.equations, self.values, False, self.run).start(most)
        if start is None:
            return None
        search = MonodromySearch(system.equations, self.run)
        root_filter = RootFilter(
            Problem(system.equations, None, system.nonzero, len(system.variables), False), search
        )
        search.follow(start)
        search.raise_precision()
        points, counts = search.roots.high[root_filter.having(Verdict.KEPT)], None
        if len(points) < self.bound:
            counts = self._counts(system, len(points))
        is_traced = False
        if len(points) < (counts.multiplicities.get(1, 0) if counts else self.bound):
            monodromy = Monodromy(self.system.equations, self.values, True, self.run)
            if start := monodromy.start(max(_TRACED_ROOTS, _TRACED_PER_ROOT * start.count)):
                search.follow(start)
                search.raise_precision()
                points, is_traced = (
                    search.roots.high[root_filter.having(Verdict.KEPT)],
                    monodromy.is_complete,
                )
        if counts and len(points) == counts.multiplicities.get(1, 0):
            multiple = counts.isolated > len(points)
            return self._found(points, MONODROMY, Guarantee.PROBABLE, _AGREES, multiple)
        if is_traced and counts is None:
            with suppress(RefusalError):
                ends = explain_open_paths(search, 256)
                multiple = any(root_filter.judge(r.box, 256) is Verdict.KEPT for r in ends.roots)
                if not search.attempt.doubts:
                    evidence = "monodromy found them, and they pass the trace test"
                    return self._found(points, MONODROMY, Guarantee.NUMERICAL, evidence, multiple)
        evidence = f"monodromy found no more, but the root bound is {count_text(self.bound)}"
        if counts:
            evidence = f"modulo a random prime it has {counts.isolated}"
        return self._found(points, MONODROMY, Guarantee.PARTIAL, evidence, False)

    def _found(
        self, points: Points, method: str, guarantee: Guarantee, evidence: str, multiple: bool
    ) -> GenericMember:
        if len(points) == self.bound:
            return GenericMember(self.values, points, self.bound, method, Guarantee.PROVED, None)
        reason = f"a random member has {plural(len(points), 'simple solution')} ({evidence})"
        return GenericMember(self.values, points, self.bound, method, guarantee, reason, multiple)
