"""Running batches on a dask cluster, and keeping them in a checkpoint."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

from zerolocus.formats.checkpoint import Checkpoint
from zerolocus.formats.scalars import kind_of
from zerolocus.model.errors import InputError, RefusalError
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.model.tasks import Arrays, Task

_POLL_SECONDS = 0.01


def dispatching(
    run: Run, system: System, client: Any, checkpoint: str | PathLike[str] | None
) -> Run:
    """The same run, with its batches sent to the client and kept in the folder."""
    if client is None and checkpoint is None:
        return run
    if client is not None and not hasattr(client, "submit"):
        raise InputError(f"client must be a dask.distributed.Client, not {kind_of(client)}")
    if not isinstance(checkpoint, str | PathLike | None):
        raise InputError(f"checkpoint must be the path of a folder, not {kind_of(checkpoint)}")
    store = None if checkpoint is None else Checkpoint(Path(checkpoint), system, run.seed)
    return replace(run, dispatcher=_Dispatcher(client, store))


@dataclass(frozen=True)
class _Dispatcher:
    client: Any
    store: Checkpoint | None

    def results(
        self, tasks: Sequence[Task], threads: int, poll: Callable[[], None]
    ) -> Iterator[tuple[int, Arrays]]:
        missing = {}
        for place, task in enumerate(tasks):
            poll()
            if self.store and (arrays := self.store.load(task.key)):
                yield place, arrays
            else:
                missing[place] = task
        local = ((place, task(threads, poll)) for place, task in missing.items())
        for place, arrays in local if self.client is None else self._remotely(missing, poll):
            if self.store:
                self.store.save(tasks[place].key, arrays)
            yield place, arrays

    def _remotely(
        self, tasks: dict[int, Task], poll: Callable[[], None]
    ) -> Iterator[tuple[int, Arrays]]:
        """The scheduler itself runs again what a lost worker held."""
        futures = {
            place: self.client.submit(_perform, task, pure=False) for place, task in tasks.items()
        }
        try:
            while futures:
                poll()
                time.sleep(_POLL_SECONDS)
                for place in [place for place, future in futures.items() if future.done()]:
                    yield place, _result(futures.pop(place))
        finally:
            if futures:
                self.client.cancel(list(futures.values()))


def _perform(task: Task) -> Arrays:
    return task()


def _result(future: Any) -> Arrays:
    try:
        arrays: Arrays = future.result()
    except Exception as error:
        raise RefusalError(f"the cluster failed to run a batch: {error!r}") from error
    return arrays
