from collections.abc import Callable
from typing import Literal

def vertices(points: list[tuple[int, ...]], poll: Callable[[], object], /) -> list[int]:
    """The indices of the vertices, in any order, of distinct points in lexicographic order."""

def mixed_cells(
    equations: list[tuple[tuple[tuple[int, ...], ...], list[int], int, list[int]]],
    keep_cells: bool,
    work: int,
    work_per_volume: float,
    most_volume: float,
    threads: int,
    poll: Callable[[int], object],
    /,
) -> tuple[int, int, bytes, list[int], bytes] | Literal["tie", "exhausted"]:
    """(mixed volume, operations spent, pairs as int32, volumes, normals as float64).

    Each equation is (points, their lifts, degree, lifts of the unit simplex): see
    `Configuration` in kernel/cells/regeneration.hpp. `poll` is told the operations spent so far.
    The three limits are those of `Allowance` in kernel/cells/search.hpp.
    """
