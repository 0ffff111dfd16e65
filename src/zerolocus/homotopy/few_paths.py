"""The first pass for a system with few paths, without NumPy, which takes far longer to load.

It answers only if Bezout's bound is met by well-separated roots; all else is left to the search.
"""

import math
from array import array
from collections.abc import Iterable
from itertools import combinations, product
from typing import Any, Literal

import zerolocus._tracking as kernel
from zerolocus.homotopy.double_listing import Listing, doubles_suffice, trusts_zeros
from zerolocus.homotopy.methods import FEW_PATHS, FEW_UNKNOWNS
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.settings import REPORT_COLUMNS, TO_TARGET, Status, backend
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.total_degree import BLEND_SLOPE, BLEND_TARGET, Diagonal, blend_tape
from zerolocus.model.run import Run

# Far above the radii that `fit_doubles` allows, and the low parts of the centres.
_SEPARATION = 1e-10


def all_solutions(
    problem: Problem, system: SquareSystem, digits: int | None, run: Run
) -> Listing | None:
    """As many certified solutions as the Bezout number, or None."""
    n, count, shifts = len(system), math.prod(system.degrees), system.shifts[: problem.listed]
    is_small = 0 < count <= FEW_PATHS and n <= FEW_UNKNOWNS and doubles_suffice(digits, shifts)
    if not is_small or problem.surplus or problem.nonzero.outputs:
        return None
    ends = _ends(system, run)
    if ends is None:
        return None
    high, low = ends
    radius, real = _zeros("d", count, n), _zeros("?", count)
    is_real = system.program.is_real
    kernel.certify(
        system.tape, high, low, None, radius, real, is_real, backend(), 1, lambda _: run.check()
    )
    fits = kernel.fit_doubles(high, radius, real, trusts_zeros(problem, system))
    rows: list[Any] = high.tolist()
    if all(fits) and all(_are_apart(*pair) for pair in combinations(rows, 2)):
        return Listing(high, radius, real, shifts, certified=True)
    return None


def _ends(system: SquareSystem, run: Run) -> tuple[memoryview, memoryview] | None:
    """The high and low parts of the paths' ends, if all arrive."""
    start = Diagonal(system.degrees, run.random("start system"))
    points = list(product(*map(start.roots, range(len(system)))))
    count = len(points)
    high = _pairs((z for point in points for z in point), count)
    low, first_row = _zeros("d", count, 2 * len(system)), _zeros("q", count)
    reports = _zeros("d", count, REPORT_COLUMNS)
    for k in range(count):
        reports[k, 1] = 1
    kernel.track(
        blend_tape(system.program, start.write),
        high,
        low,
        _pairs(BLEND_TARGET, 1),
        first_row,
        _pairs(BLEND_SLOPE, 1),
        first_row,
        reports,
        exponential=False,
        backend=backend(),
        threads=1,
        progress=lambda _: run.check(),
        **vars(TO_TARGET),
    )
    return (high, low) if all(reports[k, 0] == Status.REACHED for k in range(count)) else None


def _are_apart(first: list[float], second: list[float]) -> bool:
    return math.dist(first, second) > _SEPARATION * (1 + math.hypot(*first, *second))


def _zeros(kind: Literal["d", "q", "?"], *shape: int) -> Any:
    return memoryview(bytearray(math.prod(shape) * (1 if kind == "?" else 8))).cast(kind, shape)


def _pairs(numbers: Iterable[complex], rows: int) -> Any:
    parts = array("d", [part for z in numbers for part in (z.real, z.imag)])
    return memoryview(parts).cast("B").cast("d", (rows, len(parts) // rows))
