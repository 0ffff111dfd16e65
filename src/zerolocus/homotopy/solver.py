"""The search for all isolated roots of a square system, in stages of rising cost.

Each stage may add certified `roots`. The caller stops as soon as it has the evidence it needs.
"""

from dataclasses import replace

import numpy as np

from zerolocus.homotopy import starts
from zerolocus.homotopy.attempt import Attempt
from zerolocus.homotopy.balls import Box, exact_point
from zerolocus.homotopy.generic import CAUTIONS
from zerolocus.homotopy.planning import DECOMPOSABLE, POLYHEDRAL, TOTAL_DEGREE, Planner
from zerolocus.homotopy.roots import Roots, certify_points
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts import Start
from zerolocus.homotopy.tracking import Flags, Indices, Points, Status
from zerolocus.model.errors import TimeLimitError
from zerolocus.model.run import Run

DEFAULT_MAX_PATHS = 10_000_000

_PILOT_FROM = 500


class Search:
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
        self.method = self.planner.choose(method)
        self.roots = Roots.none(len(system))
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
        if self.method == DECOMPOSABLE and (points := self.planner.direct_roots()) is not None:
            self.paths += count
            self._certify(points, np.zeros_like(points))
            if self.meets_bound():
                return
        start = self.planner.start(self.method, self.run)
        attempt = Attempt(self.system, start, self.method != TOTAL_DEGREE, self.run)
        no_better_bound = count >= _PILOT_FROM and self.planner.paths(POLYHEDRAL) in (count, None)
        if self.method == TOTAL_DEGREE and no_better_bound and not attempt.all_of_a_sample_arrive():
            # No bound will be met, so take the start system that also tells about finiteness.
            self.restart(rotated=True)
        else:
            self._pursue(attempt)

    def restart(self, *, rotated: bool = False) -> None:
        """Another pass, from a new start system."""
        run = self.run.fork(f"attempt {len(self.attempts)}")
        if rotated:
            start: Start = starts.total_degree(
                self.system.degrees, run.random("start"), rotated=True
            )
        else:
            start = self.planner.start(self.method, run)
        self._pursue(Attempt(self.system, start, True, run))

    def _pursue(self, attempt: Attempt) -> None:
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
            attempt.retrack(again, caution)
            self._collect(again)

    def raise_precision(self, *, diverged: bool = False) -> None:
        """Double-double for the open paths, and if asked for those that seemed to diverge."""
        attempt = self.attempt
        if (crossed := attempt.crossed).any():
            attempt.retrack_in_double_double(crossed)
            self._collect(crossed)
        chosen = attempt.open | attempt.diverged if diverged else attempt.open
        attempt.continue_in_double_double(chosen, patient=diverged)
        self._collect(chosen)
        for k in np.flatnonzero(attempt.open & chosen & attempt.paths.having(Status.REACHED)):
            point = exact_point(attempt.paths.high[k].tolist(), attempt.paths.low[k].tolist())
            self.certify_in_arb(int(k), point, 256)

    def certify_in_arb(self, path: int, point: Box, bits: int) -> bool:
        self.run.check()
        found = self.system.balls.certify(point, bits)
        if found is not None:
            self.roots, places = self.roots.merged(Roots.from_boxes([found]))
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
