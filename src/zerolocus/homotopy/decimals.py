"""Solutions straight from the kernel's doubles, and when those say all there is to say."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from zerolocus._tracking import decimal_rows
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.square import SquareSystem
from zerolocus.model.solution import Solution

if TYPE_CHECKING:
    from zerolocus._tracking import _Complex, _Flags, _Real

_SHORT_COEFFICIENT_BITS = 24


def doubles_suffice(digits: int | None, shifts: Sequence[int]) -> bool:
    return (digits or 0) <= 15 and max(map(abs, shifts)) < 500


def trusts_zeros(problem: Problem, system: SquareSystem) -> bool:
    """Whether a coordinate below the kernel's 1e-30 is written as 0 without a closer look."""
    return system.height <= _SHORT_COEFFICIENT_BITS and not problem.nonzero.outputs


def from_doubles(
    high: _Complex, radius: _Real, real: _Flags, shifts: Sequence[int], *, certified: bool
) -> list[Solution]:
    """In order, and in the user's units."""
    return [Solution(*row, 1, certified) for row in decimal_rows(high, radius, real, shifts)]
