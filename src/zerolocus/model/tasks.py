"""Batches of work that may run elsewhere, or be remembered from an earlier run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    from numpy.typing import NDArray

Arrays = dict[str, "NDArray[Any]"]


class Task(Protocol):
    """Pickles, and gives the same arrays wherever it runs."""

    @property
    def key(self) -> str:
        """A hexadecimal digest of everything that the result depends on."""

    def __call__(self, threads: int = 1, poll: Callable[[], None] = ...) -> Arrays: ...


class Dispatcher(Protocol):
    def results(
        self, tasks: Sequence[Task], threads: int, poll: Callable[[], None]
    ) -> Iterator[tuple[int, Arrays]]:
        """Each task's place and result, in any order. `poll` is called often, and may raise."""
