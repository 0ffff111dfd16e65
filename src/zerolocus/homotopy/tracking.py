"""Paths, and following them in the kernel."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import astuple, dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import zerolocus._tracking as kernel
from zerolocus.homotopy.settings import REPORT_COLUMNS, Settings, Status, backend
from zerolocus.homotopy.tape import Tape
from zerolocus.model.precision import without_flint
from zerolocus.model.run import Run
from zerolocus.model.tasks import Arrays, Dispatcher

Points = NDArray[np.complex128]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

_WORTH_DISPATCHING = 256


@dataclass(frozen=True)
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


@dataclass
class Paths:
    """Where each path stands: its point, as a double-double, and the kernel's report on it."""

    high: Points
    low: Points
    target_row: Indices
    slope_row: Indices
    reports: NDArray[np.float64] = field(repr=False)

    @classmethod
    def starting_at(
        cls,
        points: Points,
        time: ArrayLike = 1,
        target_row: ArrayLike = 0,
        slope_row: ArrayLike = 0,
    ) -> Paths:
        count = len(points)
        reports = np.zeros((count, REPORT_COLUMNS))
        reports[:, 0], reports[:, 1] = Status.PENDING, time
        rows = (np.full(count, row, dtype=np.int64) for row in (target_row, slope_row))
        high = np.array(points, dtype=complex, order="C")
        return cls(high, np.zeros_like(high), next(rows), next(rows), reports)

    def __len__(self) -> int:
        return len(self.high)

    def __getitem__(self, chosen: Indices | Flags) -> Paths:
        return Paths(*(getattr(self, column.name)[chosen] for column in fields(self)))

    def __setitem__(self, chosen: Indices | Flags, paths: Paths) -> None:
        for column in fields(self):
            getattr(self, column.name)[chosen] = getattr(paths, column.name)

    def having(self, *statuses: Status) -> Flags:
        flags: Flags = self.reports[:, 0] == statuses[0]
        for status in statuses[1:]:
            flags |= self.reports[:, 0] == status
        return flags

    @property
    def time(self) -> NDArray[np.float64]:
        return self.reports[:, 1]

    @property
    def steps(self) -> NDArray[np.float64]:
        return self.reports[:, 2]

    @property
    def condition(self) -> NDArray[np.float64]:
        return self.reports[:, 3]

    @property
    def growth_decades(self) -> NDArray[np.float64]:
        """For how many decades of t the largest coordinate has grown like a power of t."""
        return self.reports[:, 4]

    @property
    def valuation(self) -> NDArray[np.float64]:
        return self.reports[:, 5]


def as_pairs(points: Points) -> NDArray[np.float64]:
    """In the form that the kernel reads."""
    return np.ascontiguousarray(points, dtype=complex).view(float)


def track(homotopy: Homotopy, paths: Paths, settings: Settings, run: Run) -> None:
    """Move the paths on from where they stand. Those that have ended stay valid on a time-out."""
    if run.dispatcher is not None and len(paths) * settings.limbs**4 >= _WORTH_DISPATCHING:
        track_in_batches(homotopy, paths, settings, run.dispatcher, run)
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


# In double precision; a few tenths of a second of work.
_BATCH_PATHS = 1024


def track_in_batches(
    homotopy: Homotopy, paths: Paths, settings: Settings, dispatcher: Dispatcher, run: Run
) -> None:
    size = max(_BATCH_PATHS // settings.limbs**4, 16)
    parts = [np.arange(k, min(k + size, len(paths))) for k in range(0, len(paths), size)]
    batches = [_Batch.of(homotopy, paths[part], settings) for part in parts]
    done = 0

    def poll() -> None:
        run.progress("tracking paths", done, len(paths))

    for place, arrays in dispatcher.results(batches, run.threads, poll):
        for name, values in arrays.items():
            getattr(paths, name)[parts[place]] = values
        done += len(parts[place])


@dataclass(frozen=True)
class _Batch:
    """Some paths with only their own rows of the homotopy: a `model.tasks.Task`."""

    homotopy: Homotopy
    paths: Paths
    settings: Settings

    @classmethod
    def of(cls, homotopy: Homotopy, paths: Paths, settings: Settings) -> _Batch:
        targets, paths.target_row = np.unique(paths.target_row, return_inverse=True)
        slopes, paths.slope_row = np.unique(paths.slope_row, return_inverse=True)
        own = replace(homotopy, target=homotopy.target[targets], slope=homotopy.slope[slopes])
        return cls(own, paths, settings)

    @cached_property
    def key(self) -> str:
        homotopy = self.homotopy
        text = repr((homotopy.tape.recipe, homotopy.exponential, astuple(self.settings)))
        digest = hashlib.sha256(text.encode())
        for array in (homotopy.target, homotopy.slope, *vars(self.paths).values()):
            digest.update(array.tobytes())
        return digest.hexdigest()[:32]

    def __call__(self, threads: int = 1, poll: Callable[[], None] = lambda: None) -> Arrays:
        paths = self.paths[np.arange(len(self.paths))]
        track_here(self.homotopy, paths, self.settings, threads, lambda _: poll())
        return {"high": paths.high, "low": paths.low, "reports": paths.reports}
