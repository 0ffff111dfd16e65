"""Bounds on searches, counted in steps so that the answer does not depend on the machine."""

from dataclasses import dataclass

from zerolocus.model.run import Run


class OutOfBudget(Exception):
    """A search took more steps than it was given."""


@dataclass
class Budget:
    steps: int
    run: Run

    def spend(self, steps: int) -> None:
        self.run.check()
        self.steps -= steps
        if self.steps < 0:
            raise OutOfBudget
