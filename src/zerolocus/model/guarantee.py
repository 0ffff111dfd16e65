"""How far an answer can be trusted."""

from enum import StrEnum


class Guarantee(StrEnum):
    """The evidence that an answer is right and complete.

    Guarantees are strings, and are ordered by their strength, with `PROVED` the greatest.

    Examples
    --------
    >>> from zerolocus import Guarantee
    >>> Guarantee.PROBABLE >= Guarantee.NUMERICAL > Guarantee.PARTIAL
    True
    """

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

    def __lt__(self, other: str) -> bool:
        return _strength(self) < _strength(other)

    def __le__(self, other: str) -> bool:
        return _strength(self) <= _strength(other)

    def __gt__(self, other: str) -> bool:
        return _strength(self) > _strength(other)

    def __ge__(self, other: str) -> bool:
        return _strength(self) >= _strength(other)


def _strength(guarantee: str) -> int:
    """A number that grows with the evidence. A guarantee's name counts as that guarantee."""
    if guarantee not in list(Guarantee):
        raise TypeError(f"a guarantee cannot be ordered against {guarantee!r}")
    return -list(Guarantee).index(Guarantee(guarantee))


def weakest(*guarantees: Guarantee) -> Guarantee:
    """The guarantee of an answer that rests on all of these."""
    return min(guarantees)
