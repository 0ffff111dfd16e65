"""Solutions straight from the kernel's doubles, and when those say all there is to say."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from zerolocus._tracking import decimal_rows, ordered_points
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.square import SquareSystem
from zerolocus.model.solution import Solution

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from zerolocus._tracking import _Complex, _Flags, _Real

_SHORT_COEFFICIENT_BITS = 24


def doubles_suffice(digits: int | None, shifts: Sequence[int]) -> bool:
    return (digits or 0) <= 15 and max(map(abs, shifts)) < 500


def trusts_zeros(problem: Problem, system: SquareSystem) -> bool:
    """Whether a coordinate below the kernel's 1e-30 is written as 0 without a closer look."""
    return system.height <= _SHORT_COEFFICIENT_BITS and not problem.nonzero.outputs


class Listing:
    """Simple roots of known reality, in order and in the user's units.

    Their text costs more than a structured solve, so it is written only when it is asked for.
    """

    def __init__(
        self, high: _Complex, radius: _Real, real: _Flags, shifts: Sequence[int], certified: bool
    ) -> None:
        self._table = high, radius, real, shifts
        self.certified = certified
        self.real_count = bytes(real).count(True)

    def __len__(self) -> int:
        return len(self._table[2])

    def __iter__(self) -> Iterator[Solution]:
        return iter(self.solutions)

    @cached_property
    def solutions(self) -> tuple[Solution, ...]:
        return tuple([Solution(*row, 1, self.certified) for row in decimal_rows(*self._table)])

    def points(self) -> NDArray[np.complex128]:
        import numpy as np

        points = np.empty((len(self), len(self._table[3])), dtype=complex)
        ordered_points(*self._table, points.view(float))
        return points
