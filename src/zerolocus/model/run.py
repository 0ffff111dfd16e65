"""What one call shares among its engines: seed, threads, deadline and progress."""

import math
import os
import random
import time
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, TypeVar

from zerolocus.model.errors import InputError, TimeLimitError
from zerolocus.model.precision import is_within_a_call, let_others_compute

if TYPE_CHECKING:
    from zerolocus.model.tasks import Dispatcher

T = TypeVar("T")

ProgressListener = Callable[[str, int, int | None], None]
progress_listener: ContextVar[ProgressListener | None] = ContextVar("progress", default=None)
_call_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def whole_number(name: str, value: object, least: int, most: int | None = None) -> int:
    """An option's value as an int, or an error that names the option."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, Integral) and least <= int(value) <= (math.inf if most is None else most):
        return int(value)
    span = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r}")


@dataclass(frozen=True)
class Run:
    """What the engines of one call share: its seed, its threads and its deadline.

    The deadline is a value of `time.monotonic`. All randomness comes from `random`.
    """

    seed: int = 0
    threads: int = 1
    deadline: float = math.inf
    dispatcher: "Dispatcher | None" = None
    """Runs large batches, where there is a cluster or a checkpoint."""

    @classmethod
    def start(
        cls, seed: int = 0, threads: int | None = None, timeout: float | None = None
    ) -> "Run":
        """The run of a public function: it checks the common options, and starts the clock."""
        if timeout is not None and not (isinstance(timeout, Real) and timeout > 0):
            raise InputError(f"timeout must be a positive number of seconds, not {timeout!r}")
        run = cls(
            whole_number("seed", seed, 0),
            available_cores() if threads is None else whole_number("threads", threads, 1, 4096),
            math.inf if timeout is None else time.monotonic() + timeout,
        )
        if is_within_a_call():
            _call_deadline.set(run.deadline)
        return run

    def random(self, purpose: str) -> random.Random:
        """A generator fixed by the seed and the purpose, whatever else has drawn numbers."""
        return random.Random(f"{self.seed:x}/{purpose}")

    def fork(self, purpose: str) -> "Run":
        """The same run with independent random choices."""
        return replace(self, seed=self.random(purpose).getrandbits(64))

    def within(self, seconds: float) -> "Run":
        """The same run, with at most this long left."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    @property
    def timeout(self) -> float:
        """The time that is left, as the option of a command that this one calls."""
        return max(self.seconds_left, 1e-9)

    def check(self) -> None:
        """Raise TimeLimitError once the deadline has passed. Waiting threads get their turn."""
        let_others_compute()
        if time.monotonic() > self.deadline:
            if self.deadline >= _call_deadline.get():
                # Listing what was found must not be cut short by the same deadline again.
                _call_deadline.set(math.inf)
            raise TimeLimitError("the time allowed ran out")

    def progress(self, stage: str, done: int, total: int | None = None) -> None:
        """Report progress to the terminal, if one listens, and check the deadline."""
        listener = progress_listener.get()
        if listener is not None:
            listener(stage, done, total)
        self.check()


def check_deadline() -> None:
    """`Run.check` for long loops of arithmetic that have no `Run`: that of the current call."""
    if time.monotonic() > (deadline := _call_deadline.get()):
        Run(deadline=deadline).check()
    let_others_compute()


def polled(items: Iterable[T]) -> Iterator[T]:
    """The items, with `check_deadline` before each."""
    for item in items:
        check_deadline()
        yield item
