"""Work in batches, which may run on a cluster or be read back from a checkpoint."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

if TYPE_CHECKING:
    from numpy.typing import NDArray

Arrays = dict[str, "NDArray[Any]"]
Shapes = dict[str, tuple[int, ...]]
Batch = TypeVar("Batch", contravariant=True)


class Job(Protocol[Batch]):
    """What all batches of one computation share. It pickles, and goes to each worker once.

    A batch gives the same arrays wherever it runs.
    """

    @property
    def is_stored_whole(self) -> bool:
        """Whether the arrays that a checkpoint keeps are a batch's whole result."""

    def record(self, batch: Batch) -> tuple[str, Shapes] | None:
        """What a checkpoint keeps of a batch: a hexadecimal digest of all that the arrays depend
        on, and their shapes by name. None if it keeps nothing.
        """

    def perform(
        self, batch: Batch, stored: Arrays | None, threads: int, poll: Callable[[], None]
    ) -> Arrays:
        """The batch's result. `stored` is the part of it that a checkpoint has, if any."""


class Dispatcher(Protocol):
    """Runs a job's batches."""

    @property
    def has_cluster(self) -> bool: ...

    @property
    def has_checkpoint(self) -> bool: ...

    def results(
        self, job: Job[Batch], batches: Iterable[Batch], threads: int, poll: Callable[[], None]
    ) -> Iterator[tuple[int, Arrays]]:
        """Each batch's number and result, in any order. `poll` is called often, and may raise.

        Batches are drawn only as they are needed, so few exist at a time.
        """

    def remarks(self) -> tuple[str, ...]:
        """Sentences on what the run has used of an earlier checkpoint."""
