"""The first pass for a system with few paths, without NumPy, which takes far longer to load.

It answers only if Bezout's bound is met by well-separated roots; all else is left to the search.
"""

import math
from array import array
from collections.abc import Iterable
from itertools import combinations, product
from typing import Any, NamedTuple

import zerolocus._tracking as kernel
from zerolocus.homotopy.double_listing import Listing, doubles_suffice, zeros
from zerolocus.homotopy.krawczyk import Box, box_around, exact_point
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.settings import REPORT_COLUMNS, TO_TARGET, Status, backend
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.total_degree import BLEND_SLOPE, BLEND_TARGET, Diagonal, blend_tape
from zerolocus.model.program import Program
from zerolocus.model.run import Run

# Relative to a root's size. Roots so far apart differ in the digits that are listed, and their
# discs, whose radii `fit_doubles` bounds, cannot meet.
_SEPARATION = 1e-10
# In bits: a coordinate is proved to be zero here only if that needs no higher precision.
_MOST_GAP = 2000


class PathEnds(NamedTuple):
    """Where the total-degree paths stopped, as the kernel's tables, with a row for each path."""

    high: Any
    low: Any
    reports: Any


def track_few(system: SquareSystem, run: Run) -> PathEnds:
    """Track the total-degree paths, from the start system that the search would draw."""
    start = Diagonal(system.degrees, run.random("start system"))
    # The search numbers its paths with the first unknown's root changing fastest.
    points = list(product(*map(start.roots, reversed(range(len(system))))))
    count = len(points)
    high = _pairs((z for point in points for z in reversed(point)), count)
    low, first_row = zeros("d", count, 2 * len(system)), zeros("q", count)
    reports = zeros("d", count, REPORT_COLUMNS)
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
    return PathEnds(high, low, reports)


def all_solutions(
    problem: Problem, system: SquareSystem, ends: PathEnds, digits: int | None, run: Run
) -> Listing | None:
    """As many certified solutions as the Bezout number, or None."""
    n, count, shifts = len(system), len(ends.high), system.shifts[: problem.listed]
    arrived = all(ends.reports[k, 0] == Status.REACHED for k in range(count))
    if not arrived or not doubles_suffice(digits, shifts):
        return None
    high, low = _copied(ends.high), _copied(ends.low)
    radius, real = zeros("d", count, n), zeros("?", count)
    is_real = system.program.is_real
    kernel.certify(
        system.tape, high, low, None, radius, real, is_real, backend(), 1, lambda _: run.check()
    )
    rows: list[Any] = high.tolist()
    if not all(kernel.fit_doubles(high, radius, real)):
        return None
    if not all(
        _are_apart(a[: 2 * len(shifts)], b[: 2 * len(shifts)]) for a, b in combinations(rows, 2)
    ):
        return None
    for row, rest, radii in zip(rows, low.tolist(), radius.tolist(), strict=True):
        centre = _complex(row)
        columns = tuple(k for k in range(n) if abs(centre[k]) <= radii[k])
        if columns and not _are_zero(
            system, box_around(exact_point(centre, _complex(rest)), radii), columns, run
        ):
            return None
    return Listing(high, radius, real, shifts, certified=True)


def _are_zero(system: SquareSystem, box: Box, columns: tuple[int, ...], run: Run) -> bool:
    """Whether these coordinates of the root are proved to be zero, and not merely tiny."""
    from zerolocus.homotopy.zeros import ZeroTest  # Most small solves do not need it.

    test, coordinates = ZeroTest(system), Program(len(system), (), columns)
    if test.are_zero(columns):
        return True
    if (gap := max(test.gaps(coordinates))) > _MOST_GAP:
        return False
    bits = int(gap) + 128
    return all(x.is_zero() for x in test.values(coordinates, test.sharpened(box, bits, run), bits))


def _complex(parts: Any) -> list[complex]:
    return list(map(complex, parts[::2], parts[1::2]))


def _are_apart(first: list[float], second: list[float]) -> bool:
    return math.dist(first, second) > _SEPARATION * (1 + math.hypot(*first, *second))


def _copied(table: Any) -> Any:
    return memoryview(bytearray(table)).cast("d", table.shape)


def _pairs(numbers: Iterable[complex], rows: int) -> Any:
    parts = array("d", [part for z in numbers for part in (z.real, z.imag)])
    return memoryview(parts).cast("B").cast("d", (rows, len(parts) // rows))
