"""From the points that a user supplies to certified roots, and from those to listed solutions."""

from collections.abc import Sequence

import numpy as np
from flint import acb, arb

from zerolocus.homotopy.krawczyk import Box
from zerolocus.homotopy.neighbours import close_pairs
from zerolocus.homotopy.root_filter import RootFilter
from zerolocus.homotopy.roots import CertifiedRoots, certify_points
from zerolocus.homotopy.tracking import Flags, Points
from zerolocus.model.precision import working_precision
from zerolocus.model.solution import Point, Solution, bits_for

# Newton's method takes most points somewhere; one was no solution if a coordinate moves by more
# than this share of its size, or of 1 in the scaled unknowns.
_FURTHEST_MOVE = 0.05
# The precision for a point that doubles cannot certify, beyond twice that of its own digits.
_ARB_BITS = 256
# A larger coordinate goes to Arb, since its square would overflow.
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
        reach = _FURTHEST_MOVE * np.maximum(np.abs(high), 1)
        proved &= (np.abs(roots.high - high) <= reach).all(axis=1)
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
    return found if _distance(start, found[0], floor=1) < _FURTHEST_MOVE else None


def _distance(point: Box, other: Box, floor: int = 0) -> arb:
    """The largest gap in a coordinate, relative to that coordinate's size or to `floor`.

    Two balls that both hold zero have no gap.
    """
    gaps = (
        (abs(x.mid() - y.mid()) / abs(x).upper().max(abs(y).upper()).max(floor)).upper()
        for x, y in zip(point, other, strict=True)
        if not (x.contains(0) and y.contains(0))
    )
    return max(gaps, default=arb(0))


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
        reach = 1e-12 * np.abs(both)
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
    """Which of these solutions is closest to the root."""
    if len(among) == 1:
        return among[0]
    box, shifts = root_filter.search.roots.box(root), root_filter.search.system.shifts
    with working_precision(max(_bits(solutions[k].point) for k in among)):
        return min(among, key=lambda k: _distance(box, _balls(solutions[k].point, shifts)))
