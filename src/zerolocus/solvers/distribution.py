"""Running batches on a dask cluster, and keeping them in a checkpoint."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from zerolocus.formats.checkpoint import Checkpoint
from zerolocus.formats.scalars import kind_of
from zerolocus.model.errors import InputError
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.model.tasks import Arrays, Batch, Job, Shapes
from zerolocus.solvers.cluster import Cluster


def dispatching(
    run: Run, system: System, client: Any, checkpoint: str | PathLike[str] | None
) -> Run:
    """The same run, with its batches sent to the client and kept in the checkpoint's folder."""
    if client is None and checkpoint is None:
        return run
    if client is not None and not hasattr(client, "submit"):
        raise InputError(f"client must be a dask.distributed.Client, not {kind_of(client)}")
    if not isinstance(checkpoint, str | PathLike | None):
        raise InputError(f"checkpoint must be the path of a folder, not {kind_of(checkpoint)}")
    store = None if checkpoint is None else Checkpoint(Path(checkpoint), system, run.seed)
    cluster = None if client is None else Cluster(client)
    return replace(run, dispatcher=_Dispatcher(cluster, store))


@dataclass(frozen=True)
class _Dispatcher:
    """The `model.tasks.Dispatcher` of a cluster, a checkpoint, or both."""

    cluster: Cluster | None
    store: Checkpoint | None

    @property
    def has_cluster(self) -> bool:
        return self.cluster is not None

    @property
    def has_checkpoint(self) -> bool:
        return self.store is not None

    def remarks(self) -> tuple[str, ...]:
        return self.store.remarks() if self.store else ()

    def results(
        self, job: Job[Batch], batches: Iterable[Batch], threads: int, poll: Callable[[], None]
    ) -> Iterator[tuple[int, Arrays]]:
        unsaved: dict[int, tuple[str, Shapes]] = {}

        def saved(number: int, arrays: Arrays) -> tuple[int, Arrays]:
            if self.store and number in unsaved:
                key, shapes = unsaved.pop(number)
                self.store.save(key, {name: arrays[name] for name in shapes})
            return number, arrays

        remote = self.cluster.running(job, poll) if self.cluster else None
        try:
            for number, batch in enumerate(batches):
                poll()
                record = job.record(batch) if self.store else None
                stored = self.store.load(*record) if self.store and record else None
                if record and stored is None:
                    unsaved[number] = record
                if stored is not None and job.is_stored_whole:
                    yield number, stored
                elif remote is None:
                    yield saved(number, job.perform(batch, stored, threads, poll))
                else:
                    remote.submit(number, batch, stored)
                    while remote.is_full:
                        yield saved(*remote.next_result())
            while remote and not remote.is_empty:
                yield saved(*remote.next_result())
        finally:
            if remote:
                remote.cancel()
