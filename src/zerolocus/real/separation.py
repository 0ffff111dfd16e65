"""How many digits it takes to tell real roots apart."""

from collections.abc import Sequence
from functools import cache

from flint import arb

from zerolocus.model.limits import MAX_DIGITS
from zerolocus.model.precision import working_precision
from zerolocus.model.run import Run
from zerolocus.model.solution import bits_for
from zerolocus.real.isolated import OrbitRoots

# Beyond this the texts would be too long to read, and the boxes are allowed to overlap.
_MAX_DIGITS_FOR_ONE_RADIUS = 5_000

_Box = tuple[int, list[arb]]
"""The number of an orbit, and an enclosure of one of its points."""


def separating_digits(
    found: Sequence[OrbitRoots], dimension: int, digits: int, run: Run
) -> list[int]:
    """For each orbit, `digits` or more, so that no two roots are rounded to the same point.

    A listed solution has one radius, set by its largest coordinate. Boxes of those radii come out
    disjoint too, unless the sizes of the coordinates are thousands of digits apart.
    """

    @cache
    def boxes(index: int, digits: int, one_radius: bool) -> list[_Box]:
        roots, bits = found[index], bits_for(digits)
        sizes = roots.orbit.magnitudes(bits, run)
        with working_precision(bits):
            error = arb(0, 2) * arb(10) ** (1 - digits)
            largest = max((x.upper() for x in sizes), default=arb(0))
            points = (roots.point(sizes, orthant, dimension) for orthant in roots.orbit.orthants)
            return [
                (index, [x + error * (largest if one_radius else x) for x in point])
                for point in points
            ]

    def raised(start: list[int], one_radius: bool, limit: int) -> list[int]:
        chosen, waiting = list(start), set(range(len(found)))
        while waiting:
            run.check()
            listed = [box for k in sorted(waiting) for box in boxes(k, chosen[k], one_radius)]
            with working_precision(bits_for(max(chosen))):
                waiting = crowded(listed, dimension)
            for k in sorted(waiting):
                chosen[k] *= 2
                if chosen[k] > limit:
                    chosen[k] = start[k]
                    waiting.remove(k)
        return chosen

    least = raised([digits] * len(found), False, 2 * MAX_DIGITS)
    return raised(least, True, _MAX_DIGITS_FOR_ONE_RADIUS)


def crowded(boxes: list[_Box], dimension: int) -> set[int]:
    """The numbers of the boxes that no cuts along the coordinates separate from all others."""
    groups = [boxes] if len(boxes) > 1 else []
    for k in range(dimension):
        groups = [part for group in groups for part in _runs(group, k) if len(part) > 1]
    return {index for group in groups for index, _ in group}


def _runs(boxes: list[_Box], k: int) -> list[list[_Box]]:
    """The boxes in groups whose k-th intervals overlap in a chain."""
    runs: list[list[_Box]] = []
    reach = arb(0)
    for box in sorted(boxes, key=lambda box: box[1][k].lower()):
        interval = box[1][k]
        if runs and not interval.lower() > reach:
            runs[-1].append(box)
            reach = max(reach, interval.upper())
        else:
            runs.append([box])
            reach = interval.upper()
    return runs
