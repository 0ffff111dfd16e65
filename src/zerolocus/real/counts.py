"""Numbers of roots that may be infinite or unknown."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Final, Literal, Protocol

INFINITE: Final = "infinite"


@dataclass(frozen=True)
class Unknown:
    """A count that could not be found, and why."""

    reason: str


Count = int | Literal["infinite"] | Unknown


class UndecidedError(Exception):
    """A question that this method cannot settle; the message becomes the answer's reason."""


class RootCounter(Protocol):
    """The numbers of distinct real roots of one system. Bit k of an orthant is set if x_k < 0."""

    @property
    def real(self) -> Count: ...

    @property
    def in_torus(self) -> Count: ...

    def in_orthant(self, orthant: int) -> Count: ...

    def by_orthant(self, limit: int) -> dict[int, Count] | None: ...


def total(counts: Iterable[Count]) -> Count:
    """The sum. It reads no further than an infinite term, which also hides an unknown one."""
    known, unknown = 0, None
    for count in counts:
        if isinstance(count, int):
            known += count
        elif isinstance(count, Unknown):
            unknown = unknown or count
        else:
            return INFINITE
    return unknown or known


def product(counts: Iterable[Count]) -> Count:
    """The product. It reads no further than a zero, which also hides an unknown factor."""
    known, unknown, infinite = 1, None, False
    for count in counts:
        if count == 0:
            return 0
        if isinstance(count, int):
            known *= count
        elif isinstance(count, Unknown):
            unknown = unknown or count
        else:
            infinite = True
    return unknown or (INFINITE if infinite else known)
