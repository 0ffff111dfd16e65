"""The search for all isolated roots of a square system.

Each method that tracks paths may add certified `roots`. Which to call next, and when the roots are
enough, is decided in `solvers.stages` and `solvers.evidence`.
"""

from dataclasses import replace

import numpy as np

from zerolocus.homotopy.attempt import Attempt, rescaled_start
from zerolocus.homotopy.few_paths import PathEnds
from zerolocus.homotopy.krawczyk import Box, exact_point
from zerolocus.homotopy.methods import (
    DECOMPOSABLE,
    DEFAULT_MAX_PATHS,
    FEW_PATHS,
    MULTIHOMOGENEOUS,
    PILOT_FROM,
    POLYHEDRAL,
    TOTAL_DEGREE,
)
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.retracking import CAUTIONS
from zerolocus.homotopy.roots import CertifiedRoots, certify_points
from zerolocus.homotopy.settings import PILOT, Status
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.starts import linear_products
from zerolocus.homotopy.starts.linear_products import Start
from zerolocus.homotopy.starts.planning import Planner
from zerolocus.homotopy.tracking import Flags, Homotopy, Indices, Paths, Points, track
from zerolocus.model.errors import RefusalError, TimeLimitError
from zerolocus.model.precision import cached_property
from zerolocus.model.run import Run

# Paths are numbered by machine integers. Above this degree, a point of size 4 overflows a double.
_MOST_NUMBERED, _MOST_PILOT_DEGREE = 2**62, 500
# So many paths of the chosen start system tell the share that is wasted, to about a fifteenth.
_SAMPLE_PATHS = 48
# So many of them may fail in doubles although none is wasted.
_HARD_IN_SAMPLE = 1
# From so many paths of mixed cells, holding them all takes more memory than the rest of a solve.
_STREAMED_FROM = 10_000
# Monodromy tracks about so many paths for each root.
_SEGMENTS_PER_ROOT = 10


class PathSearch:
    """The certified simple roots found so far, and the attempts that found them.

    With `torus`, only roots without a zero coordinate are sought, though others may turn up.
    """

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
        self._forced = method
        self.roots = CertifiedRoots.none(len(system))
        self.paths = 0
        self._sampled: dict[str, int] = {}
        self.attempts: list[Attempt] = []

    @cached_property
    def method(self) -> str:
        """The start system of the first pass; RefusalError if each needs too many paths."""
        return self.planner.choose(self._forced, lambda: self._pilot_arrives is True)

    @property
    def planned_paths(self) -> int:
        """How many paths the first pass has."""
        return self.planner.paths(self.method) or 0

    @property
    def attempt(self) -> Attempt:
        """The latest."""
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
        """Whether a positive bound is met, which leaves no room for a curve of roots.

        A nearby generic system has a root close to each of ours, and would have one too many
        close to the curve.
        """
        if self._meets_bezout_number():
            return len(self.roots) > 0
        return self.meets_mixed_volume() and self.planner.paths(POLYHEDRAL) != 0

    def _meets_bezout_number(self) -> bool:
        is_affine = self.method not in (POLYHEDRAL, DECOMPOSABLE)
        return is_affine and len(self.roots) == self.planner.paths(self.method)

    def meets_mixed_volume(self) -> bool:
        """Whether the roots meet the bound of Bernstein, or outside the torus of Li and Wang."""
        count = int(self.in_torus.sum()) if self.torus else len(self.roots)
        return count == self.planner.paths(POLYHEDRAL)

    def begin(self, tracked: PathEnds | None = None) -> None:
        """The first pass, in double precision. Paths already `tracked` are not repeated."""
        count = self.planned_paths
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
        elif is_total_degree:
            start, homotopy = self._total_degree
            self.pursue(Attempt(self.system, start, False, self.run, homotopy), tracked)
        elif self._suits_streaming():
            attempt = Attempt(
                self.system, self.planner.structure.start_on_demand(self.run), False, self.run
            )
            attempt.has_own_polytopes = True
            self.pursue(attempt)
        else:
            self.pursue(self._attempt_by(self.method, self.run))

    def _suits_streaming(self) -> bool:
        """Whether the mixed cells' paths are many, and likely to meet their bound.

        A checkpoint names a batch by its start points, which would then be found twice.
        """
        if self.method != POLYHEDRAL or self.planned_paths < _STREAMED_FROM:
            return False
        dispatcher = self.run.dispatcher
        return not (dispatcher and dispatcher.has_checkpoint) and self.useful_share() == 1

    @cached_property
    def _total_degree(self) -> tuple[Start, Homotopy]:
        """Shared by the pilot and the first pass."""
        start = self.planner.start(TOTAL_DEGREE, self.run)
        return start, start.homotopy_to(self.system.program)

    @cached_property
    def _pilot_arrives(self) -> bool | None:
        """Whether a sample of the total-degree paths all arrive; None if there are few in all."""
        if self.planner.bezout < PILOT_FROM:
            return None
        start, homotopy = self._total_degree
        numbers = self.run.random("pilot").sample(range(start.count), FEW_PATHS)
        for batch in (numbers[:4], numbers[4:]):
            paths = Paths.starting_at(start.points(np.array(batch)))
            track(homotopy, paths, PILOT, self.run)
            if not paths.having(Status.REACHED).all():
                return False
        return True

    @property
    def has_moderate_degree(self) -> bool:
        """Whether paths from random points can be followed without overflow."""
        return max(self.system.degrees) <= _MOST_PILOT_DEGREE

    def may_have_far_fewer_roots(self) -> bool:
        """For a system with too many paths: False if its roots are surely too many as well."""
        if not self.has_moderate_degree:
            return False
        if self.planner.bezout >= _MOST_NUMBERED:
            return True
        roots = self.planner.bezout * self._arrivals(TOTAL_DEGREE) / _SAMPLE_PATHS
        return roots * _SEGMENTS_PER_ROOT <= self.planner.max_paths

    def useful_share(self) -> float:
        """An estimate of the share of the first pass's paths that end at simple roots."""
        if self.method == TOTAL_DEGREE and self._pilot_arrives:
            return 1
        if self.method == DECOMPOSABLE and self.planner.structure.own_tree:
            # The first pass solves the system's own leaves, which costs no more than a sample.
            return 1
        return self._arrivals(self.method) / _SAMPLE_PATHS

    def partition_suffices(self) -> bool:
        """Whether a sample of the multihomogeneous paths arrive, so that no bound is far lower."""
        paths = self.planner.paths(MULTIHOMOGENEOUS)
        is_allowed = paths is not None and _SAMPLE_PATHS <= paths <= self.planner.max_paths
        return is_allowed and self._arrivals(MULTIHOMOGENEOUS) >= _SAMPLE_PATHS - _HARD_IN_SAMPLE

    def _arrivals(self, method: str) -> int:
        """How many of a sample of this start system's paths end at a certified root."""
        if method not in self._sampled:
            run = replace(self.run, dispatcher=None)
            start = self.planner.sample(method, _SAMPLE_PATHS, run)
            attempt = Attempt(self.system, start, False, run)
            attempt.follow()
            ends = attempt.paths[attempt.paths.having(Status.REACHED)]
            _, proved = certify_points(self.system.tape, ends.high, ends.low, False, run)
            self._sampled[method] = int(proved.sum())
        return self._sampled[method]

    @cached_property
    def sharpest_method(self) -> str:
        """A start system with the system's own Newton polytopes, if one can be had."""
        if self.method in (POLYHEDRAL, DECOMPOSABLE):
            return self.method
        volume = self.planner.paths(POLYHEDRAL)
        return POLYHEDRAL if volume and volume <= self.planner.max_paths else self.method

    def restart(self, *, rotated: bool = False) -> None:
        """Another, careful pass from a new start system: the sharpest, on a new scale.

        A `rotated` one is of total degree, and sends a path to every component.
        """
        run = self.run.fork(f"attempt {len(self.attempts)}")
        if rotated:
            degrees, rng = self.system.degrees, run.random("start")
            start = linear_products.total_degree(degrees, rng, rotated=True)
            self.pursue(Attempt(self.system, start, True, run))
            return
        try:
            attempt = self._attempt_by(self.sharpest_method, run, rescaled=True)
        except RefusalError:
            # The volume was known from a decomposition, and the mixed cells are out of reach.
            self.sharpest_method = self.method
            attempt = self._attempt_by(self.method, run, rescaled=True)
        self.pursue(attempt)

    def _attempt_by(self, method: str, run: Run, rescaled: bool = False) -> Attempt:
        start = self.planner.start(method, run)
        if rescaled:
            start = rescaled_start(start, self.system, run.random("scale"))
        attempt = Attempt(self.system, start, True, run)
        attempt.has_own_polytopes = method in (POLYHEDRAL, DECOMPOSABLE)
        return attempt

    def pursue(self, attempt: Attempt, tracked: PathEnds | None = None) -> None:
        """Follow an attempt's paths, certify their ends, and track crossed ones again.

        If it is stopped, the paths that had arrived are still certified.
        """
        self.attempts.append(attempt)
        self.paths += attempt.start.count
        if tracked is None and attempt.can_sweep and not len(self.roots):
            swept = attempt.sweep()
            self.roots = swept.roots
            if swept.interruption is not None:
                raise swept.interruption
        else:
            self._follow(attempt, tracked)
        for caution in CAUTIONS:
            again = attempt.crossed
            # A mixed volume, if it is not known yet, costs more than tracking a few paths again.
            if not again.any() or (attempt.careful and self.meets_bound()):
                return
            attempt.retrack(again, caution=caution, max_steps=4_000)
            self._collect(again)

    def _follow(self, attempt: Attempt, tracked: PathEnds | None) -> None:
        try:
            if tracked is None:
                attempt.follow()
            else:
                paths = attempt.paths
                paths.high[:], paths.low[:] = (np.array(x).view(complex) for x in tracked[:2])
                paths.reports[:] = tracked.reports
        except (TimeLimitError, KeyboardInterrupt):
            self.run = replace(self.run, deadline=self.run.deadline + 1)
            self._collect(attempt.open)
            raise
        self._collect(attempt.open)

    def raise_precision(self, *, diverged: bool = False, limbs: int = 2) -> None:
        """Double-double or quad-double for the open paths, and if asked for the diverging ones."""
        attempt = self.attempt
        if (crossed := attempt.crossed).any():
            attempt.retrack(crossed, limbs=2, caution=CAUTIONS[0])
            self._collect(crossed)
        chosen = attempt.open | attempt.diverged if diverged else attempt.open
        if limbs > 2:
            chosen &= ~attempt.crawled
        self.follow_further(chosen, limbs, patient=diverged)

    def follow_further(self, chosen: Flags, limbs: int, patient: bool) -> None:
        """Continue these paths of the last run at a higher precision, and certify their ends."""
        attempt = self.attempt
        attempt.continue_with(limbs, chosen, patient)
        self._collect(chosen)
        for k in np.flatnonzero(attempt.open & chosen & attempt.paths.having(Status.REACHED)):
            point = exact_point(attempt.paths.high[k].tolist(), attempt.paths.low[k].tolist())
            self.certify_in_arb(int(k), point, 160 * limbs)

    def certify_in_arb(self, path: int, point: Box, bits: int) -> bool:
        """Whether a root near the point could be certified; it then counts as the path's end."""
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
