"""Paths, and following them in the kernel."""

from __future__ import annotations

import mmap
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

import zerolocus._tracking as kernel
from zerolocus.homotopy.settings import REPORT_COLUMNS, Settings, Status, backend
from zerolocus.homotopy.tape import Tape
from zerolocus.model.precision import without_flint
from zerolocus.model.run import Run
from zerolocus.model.tasks import Arrays, Dispatcher, Shapes

Points = NDArray[np.complex128]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

# Fewer paths than this, in double precision, are tracked sooner than they are sent or stored.
WORTH_DISPATCHING = 256
# Paths in a batch, in double precision: about a tenth of a second. Checkpoints' keys depend on it.
_BATCH_PATHS = 1024
# From this many numbers on, NumPy would ask for huge pages.
_SPARSE_FROM = 2**17


@dataclass(frozen=True, eq=False, repr=False)
class Homotopy:
    """H(x, p(t)) = 0, followed down to t = 0.

    p(t) is target + t * slope, or target * exp(-t * slope) if `exponential`. Each path picks its
    own rows of `target` and `slope`.
    """

    tape: Tape
    target: Points
    slope: Points
    exponential: bool = False

    def until(self, time: complex) -> Homotopy:
        """The same linear homotopy, with its clock set so that this time becomes 0."""
        return Homotopy(self.tape, self.target + time * self.slope, self.slope)


@dataclass(eq=False, repr=False)
class Paths:
    """Where each path stands: its point, as a double-double, and the kernel's report on it."""

    high: Points
    low: Points
    target_row: Indices
    slope_row: Indices
    reports: NDArray[np.float64]

    @classmethod
    def starting_at(
        cls,
        points: Points,
        time: ArrayLike = 1,
        target_row: ArrayLike = 0,
        slope_row: ArrayLike = 0,
    ) -> Paths:
        """PENDING paths at these points. The other arguments are one value, or one for each."""
        count = len(points)
        reports = np.zeros((count, REPORT_COLUMNS))
        reports[:, 0], reports[:, 1] = Status.PENDING, time
        rows = (np.full(count, row, dtype=np.int64) for row in (target_row, slope_row))
        high = np.array(points, dtype=complex, order="C")
        return cls(high, np.zeros_like(high), next(rows), next(rows), reports)

    @classmethod
    def pending(cls, count: int, n: int, time: float = 1) -> Paths:
        """Paths whose points are yet to be written. Until then they take no memory."""
        reports = np.zeros((count, REPORT_COLUMNS))
        reports[:, 0], reports[:, 1] = Status.PENDING, time
        high, low = _sparse_zeros((count, n), complex), _sparse_zeros((count, n), complex)
        return cls(
            high, low, _sparse_zeros(count, np.int64), _sparse_zeros(count, np.int64), reports
        )

    def __len__(self) -> int:
        return len(self.high)

    def __getitem__(self, chosen: Indices | Flags) -> Paths:
        return Paths(*(getattr(self, column.name)[chosen] for column in fields(self)))

    def __setitem__(self, chosen: Indices | Flags, paths: Paths) -> None:
        for column in fields(self):
            getattr(self, column.name)[chosen] = getattr(paths, column.name)

    def having(self, *statuses: Status) -> Flags:
        """Which paths have one of these statuses."""
        flags: Flags = self.reports[:, 0] == statuses[0]
        for status in statuses[1:]:
            flags |= self.reports[:, 0] == status
        return flags

    @property
    def time(self) -> NDArray[np.float64]:
        """Each path's t. Writing to it moves the clock."""
        return self.reports[:, 1]

    @property
    def steps(self) -> NDArray[np.float64]:
        """The steps that were accepted in the last call of `track`."""
        return self.reports[:, 2]

    @property
    def condition(self) -> NDArray[np.float64]:
        """How much rounding errors are magnified; infinite at an end that Newton's method left
        unconfirmed.
        """
        return self.reports[:, 3]

    @property
    def growth_decades(self) -> NDArray[np.float64]:
        """For how many decades of t the largest coordinate has grown like a power of t."""
        return self.reports[:, 4]

    @property
    def valuation(self) -> NDArray[np.float64]:
        """That power of t: negative for a path that diverges."""
        return self.reports[:, 5]


def _sparse_zeros(shape: int | tuple[int, int], dtype: DTypeLike) -> NDArray[Any]:
    """Zeros that take memory only where they are written. NumPy's would take it 2 MB at a time."""
    count = int(np.prod(shape))
    if count < _SPARSE_FROM:
        return np.zeros(shape, dtype)
    pages = mmap.mmap(-1, count * np.dtype(dtype).itemsize, flags=mmap.MAP_PRIVATE)
    if hasattr(mmap, "MADV_NOHUGEPAGE"):
        with suppress(OSError):
            pages.madvise(mmap.MADV_NOHUGEPAGE)
    return np.frombuffer(pages, dtype).reshape(shape)


def as_pairs(points: Points) -> NDArray[np.float64]:
    """The points as the kernel reads them, each number as two neighbouring doubles."""
    return np.ascontiguousarray(points, dtype=complex).view(float)


def track(homotopy: Homotopy, paths: Paths, settings: Settings, run: Run) -> None:
    """Move the paths on from where they stand. Those that have ended stay valid on a time-out."""
    if run.dispatcher is not None and len(paths) * settings.limbs**4 >= WORTH_DISPATCHING:
        _track_in_batches(homotopy, paths, settings, run.dispatcher, run)
        return

    def progress(done: int) -> None:
        run.progress("tracking paths", done, len(paths))

    track_here(homotopy, paths, settings, run.threads, progress)


def track_here(
    homotopy: Homotopy,
    paths: Paths,
    settings: Settings,
    threads: int,
    progress: Callable[[int], None],
) -> None:
    """`track` in this process. `progress` is told how many paths have ended, and may raise."""
    if len(paths):
        options: dict[str, Any] = vars(settings)
        with without_flint():
            kernel.track(
                homotopy.tape,
                paths.high.view(float),
                paths.low.view(float),
                as_pairs(homotopy.target),
                paths.target_row,
                as_pairs(homotopy.slope),
                paths.slope_row,
                paths.reports,
                exponential=homotopy.exponential,
                backend=backend(),
                threads=threads,
                progress=progress,
                **options,
            )


def resume(homotopy: Homotopy, paths: Paths, chosen: Flags, settings: Settings, run: Run) -> None:
    """`track` for some of the paths."""
    if chosen.any():
        some = paths[chosen]
        try:
            track(homotopy, some, settings, run)
        finally:
            paths[chosen] = some


def batch_ranges(count: int, size: int | None = None) -> list[range]:
    """The numbers below `count` in batches, by default of the size that a dispatcher takes."""
    size = size or _BATCH_PATHS
    return [range(first, min(first + size, count)) for first in range(0, count, size)]


def _track_in_batches(
    homotopy: Homotopy, paths: Paths, settings: Settings, dispatcher: Dispatcher, run: Run
) -> None:
    parts = batch_ranges(len(paths), max(_BATCH_PATHS // settings.limbs**4, 16))
    done = 0

    def batch(part: range) -> _TrackingBatch:
        own = paths[np.arange(part.start, part.stop)]
        targets, own.target_row = np.unique(own.target_row, return_inverse=True)
        slopes, own.slope_row = np.unique(own.slope_row, return_inverse=True)
        return homotopy.target[targets], homotopy.slope[slopes], own

    def poll() -> None:
        run.progress("tracking paths", done, len(paths))

    job = TrackingJob(homotopy.tape, homotopy.exponential, settings)
    for number, arrays in dispatcher.results(job, map(batch, parts), run.threads, poll):
        part = parts[number]
        for name, values in arrays.items():
            getattr(paths, name)[part.start : part.stop] = values
        done += len(part)


_TrackingBatch = tuple[Points, Points, Paths]
"""The rows of a homotopy's target and slope that some paths use, and those paths."""


@dataclass(frozen=True, eq=False, repr=False)
class TrackingJob:
    """The `model.tasks.Job` of moving given paths on."""

    tape: Tape
    exponential: bool
    settings: Settings

    is_stored_whole = True

    def record(self, batch: _TrackingBatch) -> tuple[str, Shapes]:
        import hashlib  # It loads OpenSSL, which only a checkpoint needs.

        target, slope, paths = batch
        text = f"({self.tape.recipe_text}, {self.exponential}, {astuple(self.settings)})"
        digest = hashlib.sha256(text.encode())
        for array in (target, slope, *vars(paths).values()):
            digest.update(array.tobytes())
        shapes = {"high": paths.high.shape, "low": paths.low.shape, "reports": paths.reports.shape}
        return digest.hexdigest()[:32], shapes

    def perform(
        self, batch: _TrackingBatch, stored: Arrays | None, threads: int, poll: Callable[[], None]
    ) -> Arrays:
        target, slope, origin = batch
        paths = origin[np.arange(len(origin))]
        homotopy = Homotopy(self.tape, target, slope, self.exponential)
        track_here(homotopy, paths, self.settings, threads, lambda _: poll())
        return {"high": paths.high, "low": paths.low, "reports": paths.reports}
