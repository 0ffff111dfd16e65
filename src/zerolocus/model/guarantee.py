"""How far an answer can be trusted."""

from enum import StrEnum


class Guarantee(StrEnum):
    """The evidence that an answer is right and complete, strongest first."""

    PROVED = "proved"
    """By exact or interval arithmetic alone."""
    PROBABLE = "probable"
    """Unless a random choice was unlucky."""
    CONDITIONAL = "conditional"
    """If a stated, unproved bound holds."""
    NUMERICAL = "numerical"
    """Judging by floating point."""
    PARTIAL = "partial"
    """Not known to be complete; the answer's reason says why."""


def weakest(*guarantees: Guarantee) -> Guarantee:
    """The guarantee of an answer that rests on all of these."""
    return max(guarantees, key=list(Guarantee).index)
