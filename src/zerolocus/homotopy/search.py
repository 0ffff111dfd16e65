"""The search for all isolated roots of a square system, in stages of rising cost.

Each stage may add certified `roots`. The caller stops as soon as it has the evidence it needs.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from zerolocus.homotopy.attempt import Attempt
from zerolocus.homotopy.krawczyk import Box, exact_point
from zerolocus.homotopy.methods import DECOMPOSABLE, DEFAULT_MAX_PATHS, POLYHEDRAL, TOTAL_DEGREE
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.retracking import CAUTIONS
from zerolocus.homotopy.roots import CertifiedRoots, certify_points
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts import linear_products
from zerolocus.homotopy.starts.linear_products import Start
from zerolocus.homotopy.starts.planning import Planner
from zerolocus.homotopy.tracking import Flags, Indices, Paths, Points, track
from zerolocus.model.errors import TimeLimitError
from zerolocus.model.run import Run

_PILOT_FROM, _PILOT_PATHS = 500, 16


class PathSearch:
    """With `torus`, only roots without a zero coordinate are sought, though others may turn up."""

    def __init__(
        self,
        system: SquareSystem,
        run: Run,
        *,
        torus: bool = False,
        method: str | None = None,
        max_paths: int = DEFAULT_MAX_PATHS,
    ) -> None:
        self.system = system
        self.torus = torus
        self.run = run
        self.planner = Planner(system, torus, max_paths, run)
        self.method = self.planner.choose(method, lambda: self._pilot_arrives is True)
        self.roots = CertifiedRoots.none(len(system))
        self.paths = 0
        self.attempts: list[Attempt] = []

    @property
    def attempt(self) -> Attempt:
        return self.attempts[-1]

    @property
    def in_torus(self) -> Flags:
        """The roots that are proved to have no zero coordinate."""
        roots = self.roots
        flags = roots.avoids_zero(range(len(self.system)))
        for k in np.flatnonzero(~flags):
            flags[k] = bool(roots.boxes[k]) and not any(x.contains(0) for x in roots.boxes[k])
        return flags

    def meets_bound(self) -> bool:
        """Whether the certified roots are as many as a root bound, so that no other is isolated."""
        return self._meets_bezout_number() or self.meets_mixed_volume()

    def proves_finiteness(self) -> bool:
        """Whether a positive bound is met. A nearby generic system has a root close to each of
        ours, and would have one too many close to any curve.
        """
        if self._meets_bezout_number():
            return len(self.roots) > 0
        return self.meets_mixed_volume() and self.planner.paths(POLYHEDRAL) != 0

    def _meets_bezout_number(self) -> bool:
        is_affine = self.method not in (POLYHEDRAL, DECOMPOSABLE)
        return is_affine and len(self.roots) == self.planner.paths(self.method)

    def meets_mixed_volume(self) -> bool:
        count = int(self.in_torus.sum()) if self.torus else len(self.roots)
        return count == self.planner.paths(POLYHEDRAL)

    def begin(self) -> None:
        """The first pass, in double precision."""
        count = self.planner.paths(self.method)
        if not count:
            return
        if (
            self.method == DECOMPOSABLE
            and (points := self.planner.structure.direct_roots()) is not None
        ):
            self.paths += count
            self._certify(points, np.zeros_like(points))
            if self.meets_bound():
                return
        is_total_degree = self.method == TOTAL_DEGREE
        if (
            is_total_degree
            and self._pilot_arrives is False
            and self.planner.paths(POLYHEDRAL) in (count, None)
        ):
            # No bound will be met, so take the start system that also tells about finiteness.
            self.restart(rotated=True)
        else:
            start = self.planner.start(self.method, self.run)
            self.pursue(Attempt(self.system, start, not is_total_degree, self.run))

    @cached_property
    def _pilot_arrives(self) -> bool | None:
        """Whether a sample of the total-degree paths all arrive, so that no start has far fewer."""
        if self.planner.bezout < _PILOT_FROM:
            return None
        start = self.planner.start(TOTAL_DEGREE, self.run)
        numbers = self.run.random("pilot").sample(range(start.count), _PILOT_PATHS)
        homotopy = start.homotopy_to(self.system.program)
        for batch in (numbers[:4], numbers[4:]):
            paths = Paths.starting_at(start.points(np.array(batch)))
            track(homotopy, paths, Settings(divergence_size=1e4, least_time=1e-12), self.run)
            if not paths.having(Status.REACHED).all():
                return False
        return True

    def restart(self, *, rotated: bool = False) -> None:
        """Another pass, from a new start system."""
        run = self.run.fork(f"attempt {len(self.attempts)}")
        if rotated:
            start: Start = linear_products.total_degree(
                self.system.degrees, run.random("start"), rotated=True
            )
        else:
            start = self.planner.start(self.method, run)
        self.pursue(Attempt(self.system, start, True, run))

    def pursue(self, attempt: Attempt) -> None:
        self.attempts.append(attempt)
        self.paths += attempt.start.count
        try:
            attempt.follow()
        except TimeLimitError:
            self.run = replace(self.run, deadline=self.run.deadline + 1)
            self._collect(attempt.open)
            raise
        self._collect(attempt.open)
        for caution in CAUTIONS:
            again = attempt.crossed
            if not again.any() or self.meets_bound():
                return
            attempt.retrack(again, caution=caution, max_steps=4_000)
            self._collect(again)

    def raise_precision(self, *, diverged: bool = False, limbs: int = 2) -> None:
        """Double-double or quad-double for the open paths, and if asked for the diverging ones."""
        attempt = self.attempt
        if (crossed := attempt.crossed).any():
            attempt.retrack(crossed, limbs=2, caution=CAUTIONS[0])
            self._collect(crossed)
        chosen = attempt.open | attempt.diverged if diverged else attempt.open
        if limbs > 2:
            chosen &= ~attempt.crawled
        attempt.continue_with(limbs, chosen, patient=diverged)
        self._collect(chosen)
        for k in np.flatnonzero(attempt.open & chosen & attempt.paths.having(Status.REACHED)):
            point = exact_point(attempt.paths.high[k].tolist(), attempt.paths.low[k].tolist())
            self.certify_in_arb(int(k), point, 160 * limbs)

    def certify_in_arb(self, path: int, point: Box, bits: int) -> bool:
        self.run.check()
        found = self.system.balls.certify(point, bits)
        if found is not None:
            self.roots, places = self.roots.merged(CertifiedRoots.from_boxes([found]))
            self.attempt.root[path] = places[0]
        return found is not None

    def _collect(self, chosen: Flags) -> None:
        attempt = self.attempt
        arrived = chosen & attempt.paths.having(Status.REACHED)
        attempt.root[arrived] = self._certify(
            attempt.paths.high[arrived], attempt.paths.low[arrived]
        )

    def _certify(self, high: Points, low: Points) -> Indices:
        """The root that each point approximates, or -1."""
        system = self.system
        candidates, proved = certify_points(
            system.tape, high, low, system.program.is_real, self.run
        )
        places = np.full(len(high), -1)
        if proved.any():
            self.roots, places[proved] = self.roots.merged(candidates[proved])
        return places


def first_pass(
    problem: Problem, max_paths: int, run: Run, method: str | None = None
) -> PathSearch | None:
    """A search that has begun; None unless the problem is square and has no constant equation."""
    if problem.surplus or problem.has_constant_equation:
        return None
    square = problem.square(run.random("squaring"))
    search = PathSearch(square, run, torus=problem.torus, method=method, max_paths=max_paths)
    search.begin()
    return search
