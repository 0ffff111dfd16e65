"""The first pass for a system with few paths, without NumPy, which takes far longer to load.

It answers only if well-separated roots meet Bezout's bound or the mixed volume; all else is left to
the search.
"""

import math
import operator
from array import array
from collections.abc import Sequence
from itertools import compress, groupby, repeat
from typing import TYPE_CHECKING, Any, NamedTuple

import zerolocus._tracking as kernel
from zerolocus.homotopy.double_listing import Listing, doubles_suffice, zeros
from zerolocus.homotopy.krawczyk import Box, box_around, exact_point
from zerolocus.homotopy.methods import FEW_PATHS, FEW_UNKNOWNS, PILOT_FROM
from zerolocus.homotopy.preparation import Problem
from zerolocus.homotopy.settings import PILOT, REPORT_COLUMNS, TO_TARGET, Settings, Status, backend
from zerolocus.homotopy.square import SquareSystem
from zerolocus.homotopy.tape import Tape
from zerolocus.homotopy.total_degree import BLEND_SLOPE, BLEND_TARGET, Diagonal, blend_tape
from zerolocus.model.errors import RefusalError
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.run import Run

if TYPE_CHECKING:
    from zerolocus.homotopy.zeros import ZeroTest

# Beyond so many paths, or so many times the program's length, tracking takes longer than NumPy
# takes to load. The search can then report progress, and keep its roots if it is stopped.
_MOST_PATHS, _MOST_WORK = 2048, 2 * 10**6
# Paths of a higher degree may need the lead that the search gives them.
_MOST_DEGREE = 8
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


def has_few_paths(problem: Problem, max_paths: int) -> bool:
    """Whether the problem is small and square, each of its roots is a solution, and its total
    degree is not known to be too high a bound.
    """
    if problem.surplus or problem.nonzero.outputs or not 0 < problem.unknowns <= FEW_UNKNOWNS:
        return False
    count = math.prod(problem.degrees)
    if count <= FEW_PATHS:
        return count > 0 and max_paths >= FEW_PATHS
    if problem.polynomials is None or count > min(_MOST_PATHS, max_paths):
        return False
    if count * problem.equations.length > _MOST_WORK or max(problem.degrees) > _MOST_DEGREE:
        return False
    if count < PILOT_FROM and _has_axis_at_infinity(problem.polynomials, problem.degrees):
        # The search would not even try these paths, before it had looked for a lower bound.
        return False
    return problem.unknowns > 1 and _is_indecomposable(problem.polynomials)


def _has_axis_at_infinity(polynomials: Sequence[Polynomial], degrees: Sequence[int]) -> bool:
    """Whether some unknown is nowhere a pure power of its equation's degree."""
    pairs = zip(polynomials, degrees, strict=True)
    return len({e.index(d) for p, d in pairs for e in p.terms if d in e}) < len(polynomials)


def _is_indecomposable(polynomials: Sequence[Polynomial]) -> bool:
    # The smallest systems do without the toric layer.
    from zerolocus.toric.decomposition import Leaf, decompose_supports
    from zerolocus.toric.polytopes import with_origin

    return isinstance(decompose_supports(with_origin([p.support for p in polynomials])), Leaf)


def track_few(system: SquareSystem, run: Run) -> PathEnds | None:
    """Track the total-degree paths, from the start system that the search would draw.

    None if they are more than a pilot, and one of the pilot's fails to arrive.
    """
    start = Diagonal(system.degrees, run.random("start system"))
    tape, count = blend_tape(system.program, start.write), math.prod(system.degrees)
    if count > FEW_PATHS:
        pilot = run.random("pilot").sample(range(count), FEW_PATHS)
        if len(_arrivals(_tracked(tape, start, pilot, PILOT, run))) < len(pilot):
            return None
    return _tracked(tape, start, range(count), TO_TARGET, run)


def _tracked(
    tape: Tape, start: Diagonal, numbers: Sequence[int], settings: Settings, run: Run
) -> PathEnds:
    """Paths are numbered as in the search, with the first unknown's root changing fastest."""
    count, width, stride = len(numbers), 2 * len(start.degrees), 1
    high, low = zeros("d", count, width), zeros("d", count, width)
    for i, degree in enumerate(start.degrees):
        roots = start.roots(i)
        column = [roots[number // stride % degree] for number in numbers]
        _flat(high)[2 * i :: width] = array("d", [z.real for z in column])
        _flat(high)[2 * i + 1 :: width] = array("d", [z.imag for z in column])
        stride *= degree
    reports, first_row = zeros("d", count, REPORT_COLUMNS), zeros("q", count)
    _flat(reports)[1::REPORT_COLUMNS] = array("d", [1]) * count
    kernel.track(
        tape,
        high,
        low,
        _row(BLEND_TARGET),
        first_row,
        _row(BLEND_SLOPE),
        first_row,
        reports,
        exponential=False,
        backend=backend(),
        threads=run.threads if count > FEW_PATHS else 1,
        progress=lambda _: run.check(),
        **vars(settings),
    )
    return PathEnds(high, low, reports)


def _arrivals(ends: PathEnds) -> list[int]:
    statuses = _flat(ends.reports)[::REPORT_COLUMNS].tolist()
    return [k for k, status in enumerate(statuses) if status == Status.REACHED]


def _is_bound(count: int, paths: int, system: SquareSystem, run: Run) -> bool:
    """Whether so many roots are all there are: as many as the paths, or Li and Wang's bound."""
    if count == paths:
        return True
    if paths <= FEW_PATHS or not count or system.polynomials is None:
        return False
    from zerolocus.toric.mixed_cells import STEPS_PER_PATH, mixed_volume
    from zerolocus.toric.polytopes import with_origin

    supports = with_origin([p.support for p in system.polynomials])
    try:
        return count == mixed_volume(supports, run, STEPS_PER_PATH * paths)
    except RefusalError:
        return False


def all_solutions(
    problem: Problem, system: SquareSystem, ends: PathEnds, digits: int | None, run: Run
) -> Listing | None:
    """As many certified solutions as a root bound allows, or None."""
    arrived = _arrivals(ends)
    n, count, shifts = len(system), len(arrived), system.shifts[: problem.listed]
    if not doubles_suffice(digits, shifts) or not _is_bound(count, len(ends.high), system, run):
        return None
    high, low = _copied(ends.high, arrived), _copied(ends.low, arrived)
    radius, real = zeros("d", count, n), zeros("?", count)
    options = system.program.is_real, backend(), run.threads if count > FEW_PATHS else 1
    kernel.certify(system.tape, high, low, None, radius, real, *options, lambda _: run.check())
    if not all(kernel.fit_doubles(high, radius, real)):
        return None
    rows, parts, radii = high.tolist(), _flat(high), _flat(radius)
    if not _are_apart(rows if len(shifts) == n else [row[: 2 * len(shifts)] for row in rows]):
        return None
    holds_zero = map(operator.le, map(math.hypot, parts[::2], parts[1::2]), radii)
    if places := list(compress(range(count * n), holds_zero)):
        from zerolocus.homotopy.zeros import ZeroTest  # Most small solves do not need it.

        test, rests = ZeroTest(system), low.tolist()
        for k, own in groupby(places, lambda place: place // n):
            centre = exact_point(_complex(rows[k]), _complex(rests[k]))
            box = box_around(centre, radii[k * n : (k + 1) * n].tolist())
            if not _are_zero(system, test, box, tuple(place % n for place in own), run):
                return None
    return Listing(high, radius, real, shifts, certified=True)


def _are_zero(
    system: SquareSystem, test: "ZeroTest", box: Box, columns: tuple[int, ...], run: Run
) -> bool:
    """Whether these coordinates of the root are proved to be zero, and not merely tiny."""
    if test.are_zero(columns) or test.is_short_fraction(box):
        return True
    coordinates = Program(len(system), (), columns)
    if (gap := max(test.gaps(coordinates))) > _MOST_GAP:
        return False
    bits = int(gap) + 128
    return all(x.is_zero() for x in test.values(coordinates, test.sharpened(box, bits, run), bits))


def _complex(parts: Any) -> list[complex]:
    return list(map(complex, parts[::2], parts[1::2]))


def _are_apart(points: list[list[float]]) -> bool:
    """Only points at nearly the same distance from an arbitrary one need to be compared."""
    anchor = [math.sin(k * k + 1) for k in range(len(points[0]))]
    ordered = sorted(zip(map(math.dist, points, repeat(anchor)), points, strict=True))
    for k, (distance, point) in enumerate(ordered):
        reach = 2 * _SEPARATION * (distance + len(anchor))
        while (k := k - 1) >= 0 and distance - ordered[k][0] <= 2 * reach:
            other = ordered[k][1]
            if not math.dist(point, other) > _SEPARATION * (1 + math.hypot(*point, *other)):
                return False
    return True


def _flat(table: Any) -> Any:
    return table.cast("B").cast("d")


def _copied(table: Any, rows: Sequence[int]) -> Any:
    data, width = table.cast("B"), table.strides[0]
    chosen = bytearray().join(data[k * width : (k + 1) * width] for k in rows)
    return memoryview(chosen).cast("d", (len(rows), table.shape[1]))


def _row(numbers: Sequence[complex]) -> Any:
    parts = array("d", [part for z in numbers for part in (z.real, z.imag)])
    return memoryview(parts).cast("B").cast("d", (1, len(parts)))
