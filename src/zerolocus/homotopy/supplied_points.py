"""From the points that a user supplies to certified roots, and from those to listed solutions."""

from collections.abc import Sequence

import numpy as np
from flint import acb, arb
from numpy.typing import NDArray

from zerolocus.homotopy.krawczyk import Box
from zerolocus.homotopy.neighbours import close_pairs
from zerolocus.homotopy.root_filter import RootFilter
from zerolocus.homotopy.roots import CertifiedRoots, certify_points
from zerolocus.homotopy.tracking import Flags, Points
from zerolocus.model.precision import working_precision
from zerolocus.model.solution import Point, Solution, bits_for

# Newton's method takes most points somewhere; one that moves further than this was no solution.
_FURTHEST_MOVE = 0.05
_ARB_BITS = 256
# Its square must not overflow.
_LARGEST_DOUBLE = 1e140


def adopt(root_filter: RootFilter, points: Sequence[Point]) -> list[int]:
    """Add the points' roots to the search. Each point's place among them, or -1."""
    search = root_filter.search
    system, places = search.system, np.full(len(points), -1)
    start = _doubles(points, system.shifts)
    usable = np.flatnonzero(np.isfinite(start).all(axis=1))
    high = start[usable]
    roots, proved = certify_points(
        system.tape, high, np.zeros_like(high), system.program.is_real, search.run
    )
    with np.errstate(all="ignore"):
        proved &= _size(roots.high - high) <= _FURTHEST_MOVE * np.maximum(_size(high), 1)
    if proved.any():
        search.roots, places[usable[proved]] = search.roots.merged(roots[proved])
    others, found = np.flatnonzero(places < 0).tolist(), {}
    for done, k in enumerate(others):
        search.run.progress("certifying at higher precision", done, len(others))
        if (certificate := _certify_in_arb(root_filter, points[k])) is not None:
            found[k] = certificate
    if found:
        search.roots, places[list(found)] = search.roots.merged(
            CertifiedRoots.from_boxes(list(found.values()))
        )
    return list(map(int, places))


def _size(points: Points) -> NDArray[np.float64]:
    return np.asarray(np.abs(points).max(axis=1))


def _doubles(points: Sequence[Point], shifts: Sequence[int]) -> Points:
    """In the scaled variables; not finite where doubles cannot tell."""
    parts = np.array([[(float(re), float(im)) for re, im in point] for point in points])
    parts = parts.reshape(len(points), len(shifts), 2)
    if max(map(abs, shifts)) > 500:
        parts[:] = np.nan
    else:
        parts[np.abs(parts) > _LARGEST_DOUBLE] = np.nan
        parts *= np.ldexp(1.0, -np.array(shifts))[:, np.newaxis]
    return np.asarray(parts[..., 0] + 1j * parts[..., 1])


def _balls(point: Point, shifts: Sequence[int]) -> Box:
    """In the scaled variables, at the current precision."""
    pairs = zip(point, shifts, strict=True)
    return [acb(arb(re), arb(im)) * arb(2) ** -shift for (re, im), shift in pairs]


def _bits(point: Point) -> int:
    return _ARB_BITS + 2 * bits_for(max(len(part) for pair in point for part in pair))


def _certify_in_arb(root_filter: RootFilter, point: Point) -> tuple[Box, bool | None] | None:
    """With every digit that the point has, which can part roots that doubles cannot."""
    system, bits = root_filter.search.system, _bits(point)
    if any(part.lstrip("+-")[:1].isalpha() for pair in point for part in pair):
        return None
    with working_precision(bits):
        start = [x.mid() for x in _balls(point, system.shifts)]
    found = system.balls.certify(start, bits)
    if found is None:
        return None
    reach = _FURTHEST_MOVE * max(arb(1), *(abs(x).upper() for x in start))
    return found if _distance(start, found[0]) < reach else None


def _distance(first: Box, second: Box) -> arb:
    return max(abs(x.mid() - y.mid()).upper() for x, y in zip(first, second, strict=True))


def listed_places(
    root_filter: RootFilter, kept: Flags, solutions: Sequence[Solution]
) -> dict[int, int]:
    """For each root that was kept, the index of the solution that it is listed as."""
    roots, shifts = root_filter.search.roots, root_filter.search.system.shifts
    numbers = np.flatnonzero(kept).tolist()
    count = len(numbers)
    both = np.concatenate([roots.high[kept], _doubles([s.point for s in solutions], shifts)])
    near: dict[int, list[int]] = {}
    if count and np.isfinite(both).all():
        reach = np.repeat(1e-12 * _size(both)[:, np.newaxis], len(shifts), axis=1)
        reach[:count] += 4 * roots.radius[kept]
        for root, other in zip(*(side.tolist() for side in close_pairs(both, reach)), strict=True):
            if root < count <= other:
                near.setdefault(root, []).append(other - count)
    return {
        number: _nearest(root_filter, number, solutions, near.get(k, range(count)))
        for k, number in enumerate(numbers)
    }


def _nearest(
    root_filter: RootFilter, root: int, solutions: Sequence[Solution], among: Sequence[int]
) -> int:
    if len(among) == 1:
        return among[0]
    box, shifts = root_filter.search.roots.box(root), root_filter.search.system.shifts
    with working_precision(max(_bits(solutions[k].point) for k in among)):
        return min(among, key=lambda k: _distance(box, _balls(solutions[k].point, shifts)))
