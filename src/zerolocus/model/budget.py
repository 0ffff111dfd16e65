"""Deterministic accounts of work and memory, settled before each expensive step."""

from dataclasses import dataclass

from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import count_text
from zerolocus.model.run import Run

MAX_WORKING_BYTES = 8 * 2**30
MAX_DEGREE = 2**16


class EffortError(RefusalError):
    """The next step would take the work past the cap."""


@dataclass
class Budget:
    """A unit of work is one pass over one field element; a second holds about 10^8."""

    run: Run
    cap: float | None = None
    spent: float = 0

    def expect(self, work: float) -> None:
        """Raise EffortError unless this much more work is within the cap."""
        if self.cap is not None and self.spent + work > self.cap:
            raise EffortError(f"exact solving needs more than the {self.cap:.3g} units allowed")

    def spend(self, work: float) -> None:
        self.expect(work)
        self.spent += work
        self.run.check()


def check_memory(subject: str, size: int, limit: int = MAX_WORKING_BYTES) -> None:
    if size > limit:
        raise RefusalError(
            f"{subject} would take about {count_text(size >> 20)} MiB; the limit is {limit >> 20}"
        )
