"""The first pass over a start system in bounded memory: start, track and certify block by block.

Only the certified roots and a report on each path stay. With a cluster, its workers do all three
steps, and the caller only gathers the roots and compares them.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zerolocus.homotopy.root_store import RootStore
from zerolocus.homotopy.roots import CertifiedRoots, CertifyingJob
from zerolocus.homotopy.settings import Settings, Status
from zerolocus.homotopy.tape import Tape
from zerolocus.homotopy.tracking import (
    WORTH_DISPATCHING,
    Homotopy,
    Indices,
    Paths,
    Points,
    TrackingJob,
    batch_ranges,
    track_here,
)
from zerolocus.model.errors import TimeLimitError
from zerolocus.model.run import Run
from zerolocus.model.tasks import Arrays, Shapes

# Paths in a block of a plain run: enough that the threads' last paths do not matter, in 20 MB.
_BLOCK_PATHS = 2**13
# From this many paths on, the low parts of the roots are floats, which saves a fifth of the memory.
PACKED_FROM = 2**16


class SweptPaths(NamedTuple):
    """What became of each path of a start system."""

    roots: CertifiedRoots
    """No two the same, in the order of the paths that first reached them."""
    root: Indices
    """For each path the number of its root, or -1."""
    paths: Paths
    """Every path's report, but the point only of those that have no root."""
    interruption: BaseException | None
    """The time limit or the Ctrl-C that left paths PENDING. The caller is to raise it."""


def sweep(
    homotopy: Homotopy,
    start_points: Callable[[Indices], Points],
    count: int,
    settings: Settings,
    target: Tape,
    is_real: bool,
    run: Run,
    start_time: float = 1,
) -> SweptPaths:
    """Track the paths numbered below `count`, and certify their ends as roots of `target`."""
    n, dispatcher = target.unknowns, run.dispatcher if count >= WORTH_DISPATCHING else None
    certifying = CertifyingJob(target, is_real, short_low=count >= PACKED_FROM)
    keeps_ends = dispatcher is not None and dispatcher.has_checkpoint
    job = _SweepJob(homotopy, start_points, start_time, settings, certifying, keeps_ends)
    paths = Paths.pending(count, n, start_time)
    store, proved = RootStore(count, n, certifying.short_low), np.zeros(count, dtype=bool)
    blocks = batch_ranges(count, None if dispatcher else _BLOCK_PATHS)
    done, interruption = 0, None

    def poll(more: int = 0) -> None:
        run.progress("tracking paths", done + more, count)

    try:
        results = (
            dispatcher.results(job, blocks, run.threads, poll)
            if dispatcher
            else job.results_here(blocks, run.threads, poll)
        )
        for number, arrays in results:
            block, has_root = blocks[number], arrays["proved"]
            rows = np.arange(block.start, block.stop)
            paths.reports[rows] = arrays["reports"]
            paths.high[rows[~has_root]] = arrays["open"]
            store.put(rows[has_root], CertifiedRoots.from_arrays(arrays))
            proved[rows] = has_root
            done += len(block)
    except (TimeLimitError, KeyboardInterrupt) as error:
        interruption = error
    root = np.full(count, -1)
    roots, root[proved] = store.distinct(proved)
    return SweptPaths(roots, root, paths, interruption)


@dataclass(frozen=True, eq=False, repr=False)
class _SweepJob:
    """The `model.tasks.Job` of a sweep, whose batches are ranges of path numbers.

    A checkpoint keeps the ends as they were before certification, so it is never trusted for that.
    """

    homotopy: Homotopy
    start_points: Callable[[Indices], Points]
    start_time: float
    settings: Settings
    certifying: CertifyingJob
    keeps_ends: bool

    is_stored_whole = False

    def _origin(self, block: range) -> Paths:
        points = self.start_points(np.arange(block.start, block.stop))
        return Paths.starting_at(points, self.start_time)

    def record(self, batch: range) -> tuple[str, Shapes]:
        tracking = TrackingJob(self.homotopy.tape, self.homotopy.exponential, self.settings)
        return tracking.record((self.homotopy.target, self.homotopy.slope, self._origin(batch)))

    def perform(
        self, batch: range, stored: Arrays | None, threads: int, poll: Callable[[], None]
    ) -> Arrays:
        paths = self._origin(batch)
        if stored is None:
            track_here(self.homotopy, paths, self.settings, threads, lambda _: poll())
        else:
            paths.high, paths.low, paths.reports = stored["high"], stored["low"], stored["reports"]
        return self._certified(paths, threads)

    def results_here(
        self, blocks: list[range], threads: int, progress: Callable[[int], None]
    ) -> Iterator[tuple[int, Arrays]]:
        """As a dispatcher gives them; but an interrupted block still yields the roots it has."""
        for number, block in enumerate(blocks):
            progress(0)
            paths = self._origin(block)
            try:
                track_here(self.homotopy, paths, self.settings, threads, progress)
            except (TimeLimitError, KeyboardInterrupt):
                yield number, self._certified(paths, threads)
                raise
            yield number, self._certified(paths, threads)

    def _certified(self, paths: Paths, threads: int) -> Arrays:
        """The roots that are proved, which paths these are, and the points of the others."""
        proved = paths.having(Status.REACHED)
        ends = paths.high[proved], paths.low[proved], None
        roots = self.certifying.perform(ends, None, threads, lambda: None)
        is_root = np.isfinite(roots["radius"][:, 0])
        proved[proved] = is_root
        if not is_root.all():
            roots = {name: column[is_root] for name, column in roots.items()}
        arrays = roots | {"proved": proved, "open": paths.high[~proved], "reports": paths.reports}
        return arrays | {"high": paths.high, "low": paths.low} if self.keeps_ends else arrays
