"""Tracking in batches, for a cluster or a checkpoint."""

from __future__ import annotations

import hashlib
from collections.abc import Callable
from dataclasses import astuple, dataclass, replace
from functools import cached_property

import numpy as np

from zerolocus.homotopy.settings import Settings
from zerolocus.homotopy.tracking import Homotopy, Paths, track_here
from zerolocus.model.run import Run
from zerolocus.model.tasks import Arrays, Dispatcher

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
