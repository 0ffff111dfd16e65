"""Bounds on searches, counted in steps so that the answer does not depend on the machine."""

from __future__ import annotations

from dataclasses import dataclass

from zerolocus.model.run import Run


class OutOfBudget(Exception):
    """A search took more steps than it was given."""


@dataclass
class Budget:
    steps: int
    run: Run
    whole: Budget | None = None

    def part(self, steps: int) -> Budget:
        """At most so many of these steps, for an attempt that may be given up."""
        return Budget(steps, self.run, self)

    def spend(self, steps: int) -> None:
        self.run.check()
        if steps > self.steps:
            raise OutOfBudget
        if self.whole is not None:
            self.whole.spend(steps)
        self.steps -= steps
