"""Batches in flight on a dask.distributed cluster.

A job's shared part travels with its first batches and then stays in the workers' memory. A worker
that lacks it, such as one that has just joined, says so and is sent it. The scheduler itself runs
again what a lost worker held.
"""

from __future__ import annotations

import hashlib
import pickle
import threading
import time
from collections.abc import Callable
from queue import Empty, SimpleQueue
from typing import Any

from zerolocus.model.errors import RefusalError
from zerolocus.model.tasks import Arrays, Job

# Batches in flight for each worker thread: one runs while the next ones travel.
_BATCHES_PER_THREAD = 3
# Seconds between looks at the deadline while no result comes, and at the cluster's size.
_POLL_SECONDS, _CENSUS_SECONDS = 0.05, 2.0
# Jobs that a worker remembers. Monodromy alternates between a few.
_JOBS_KEPT = 8

_jobs: dict[str, Job[Any]] = {}
_jobs_lock = threading.Lock()


class Cluster:
    """A client, and what is known of its workers."""

    def __init__(self, client: Any) -> None:
        self.client = client
        self.copies_sent: dict[str, int] = {}
        """Of each job, by its digest."""
        self._threads, self._counted_at = 1, -_CENSUS_SECONDS

    @property
    def threads(self) -> int:
        """Of all workers together, counted again now and then since a cluster can grow."""
        if time.monotonic() > self._counted_at + _CENSUS_SECONDS:
            self._threads = max(sum(_asking(self.client.nthreads).values()), 1)
            self._counted_at = time.monotonic()
        return self._threads

    def running(self, job: Job[Any], poll: Callable[[], None]) -> RemoteJob:
        return RemoteJob(self, job, poll)


class RemoteJob:
    """The batches of one job that have been sent and have not come back."""

    def __init__(self, cluster: Cluster, job: Job[Any], poll: Callable[[], None]) -> None:
        # Dask brings cloudpickle, which can send the closures that make start points.
        import cloudpickle  # type: ignore[import-untyped]

        self._cluster, self._poll = cluster, poll
        self._pickled: bytes = cloudpickle.dumps(job)
        self._digest = hashlib.sha256(self._pickled).hexdigest()
        self._flying: dict[int, tuple[Any, Any, Arrays | None]] = {}
        self._finished: SimpleQueue[int] = SimpleQueue()

    @property
    def is_full(self) -> bool:
        return len(self._flying) >= _BATCHES_PER_THREAD * self._cluster.threads

    @property
    def is_empty(self) -> bool:
        return not self._flying

    def submit(self, number: int, batch: Any, stored: Arrays | None, missed: bool = False) -> None:
        """Send a batch; with the job too, if a worker has `missed` it or few can have it yet."""
        cluster = self._cluster
        copies = cluster.copies_sent.get(self._digest, 0)
        with_job = missed or copies < cluster.threads
        cluster.copies_sent[self._digest] = copies + with_job
        parcel = _Parcel(self._digest, self._pickled if with_job else None, batch, stored)
        future = _asking(lambda: cluster.client.submit(_perform, parcel, pure=False))
        self._flying[number] = future, batch, stored
        future.add_done_callback(lambda _: self._finished.put(number))

    def next_result(self) -> tuple[int, Arrays]:
        """The number and the result of whichever batch finishes first."""
        while True:
            self._poll()
            try:
                number = self._finished.get(timeout=_POLL_SECONDS)
            except Empty:
                if self._cluster.client.status == "closed":
                    raise RefusalError("the connection to the cluster was lost") from None
                continue
            future, batch, stored = self._flying.pop(number)
            arrays: Arrays | None = _asking(future.result)
            if arrays is not None:
                return number, arrays
            self.submit(number, batch, stored, missed=True)

    def cancel(self) -> None:
        """Withdraw the batches that are still out."""
        for future, _, _ in self._flying.values():
            future.release()
        self._flying.clear()


class _Parcel:
    """A batch on its way. Dask would search a tuple or a dataclass for futures, field by field."""

    def __init__(self, digest: str, job: bytes | None, batch: Any, stored: Arrays | None) -> None:
        self.digest, self.job, self.batch, self.stored = digest, job, batch, stored


def _perform(parcel: _Parcel) -> Arrays | None:
    """On a worker: the batch's result, or None if the worker does not know its job."""
    with _jobs_lock:
        job = _jobs.pop(parcel.digest, None)
        if job is None:
            if parcel.job is None:
                return None
            job = pickle.loads(parcel.job)
        _jobs[parcel.digest] = job
        if len(_jobs) > _JOBS_KEPT:
            del _jobs[next(iter(_jobs))]
    return job.perform(parcel.batch, parcel.stored, 1, lambda: None)


def _asking(call: Callable[[], Any]) -> Any:
    """The call's value, with any failure of the cluster as a refusal."""
    try:
        return call()
    except Exception as error:
        raise RefusalError(f"the cluster failed to run a batch: {error!r}") from error
