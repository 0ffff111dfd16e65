"""Accounts of work and memory, settled before each expensive step.

Work is counted in operations and not in time, so that every machine decides alike.
"""

from __future__ import annotations

from dataclasses import dataclass

from zerolocus.model.errors import RefusalError
from zerolocus.model.memory import memory_left
from zerolocus.model.numbers import count_text
from zerolocus.model.run import Run

MAX_WORKING_BYTES = 8 * 2**30
MAX_DEGREE = 2**16
# Below this, work is quicker than asking the operating system what is left.
_NEGLIGIBLE_BYTES = 2**24


class EffortError(RefusalError):
    """The next step would take the work past the cap."""


@dataclass
class Budget:
    """The account of the exact engine's work in one call.

    A unit is one pass over one field element, and a second holds about 10^8 of them. Without a
    `cap` it only watches the deadline.
    """

    run: Run
    cap: float | None = None
    spent: float = 0

    def expect(self, work: float) -> None:
        """Raise EffortError unless this much more work is within the cap."""
        if self.cap is not None and self.spent + work > self.cap:
            raise EffortError(f"exact solving needs more than the {self.cap:.3g} units allowed")

    def spend(self, work: float) -> None:
        """Book work that is about to be done, unless the cap or the deadline forbids it."""
        self.expect(work)
        self.spent += work
        self.run.check()


def check_memory(subject: str, size: int, limit: int = MAX_WORKING_BYTES) -> None:
    """Refuse work of `size` bytes that is past the limit, or past the memory that is left."""
    if size <= min(limit, _NEGLIGIBLE_BYTES):
        return
    need = f"{subject} would take about {count_text(size >> 20)} MiB"
    if size > limit:
        raise RefusalError(f"{need}; the limit is {limit >> 20}")
    if size > (left := memory_left()):
        raise RefusalError(f"{need}, and only {int(left) >> 20} MiB of memory are left")


class OutOfBudget(Exception):
    """A search took more steps than its `StepBudget` had.

    It is no `RefusalError`: the search that set the budget catches it, and weakens its answer.
    """


@dataclass
class StepBudget:
    """The steps that a combinatorial search has left. They also count against the `whole`."""

    steps: int
    run: Run
    whole: StepBudget | None = None

    def part(self, steps: int) -> StepBudget:
        """A budget of at most so many of these steps, for an attempt that may be given up."""
        return StepBudget(steps, self.run, self)

    def spend(self, steps: int) -> None:
        """Book steps that are about to be taken, or raise OutOfBudget."""
        self.run.check()
        if steps > self.steps:
            raise OutOfBudget
        if self.whole is not None:
            self.whole.spend(steps)
        self.steps -= steps
