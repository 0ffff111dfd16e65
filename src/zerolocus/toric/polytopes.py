"""Supports and their convex hulls, exactly."""

import operator
from collections.abc import Iterable, Sequence

from flint import fmpq

from zerolocus.model.polynomial import Exponent
from zerolocus.model.run import Run

Support = Sequence[Exponent]


def subtract(point: Sequence[int], origin: Sequence[int]) -> Exponent:
    return tuple(map(operator.sub, point, origin))


def at_origin(support: Support) -> tuple[Exponent, ...]:
    """The translate whose least exponent is 0 in every variable."""
    corner = tuple(map(min, zip(*support, strict=True)))
    return tuple(subtract(point, corner) for point in support) if any(corner) else tuple(support)


def excludes_zeros(supports: Sequence[Support]) -> bool:
    """Whether square equations with these supports plainly have no root with a zero coordinate.

    An unknown cannot be zero if that leaves just one term of some equation, and no factor of that
    term can be zero.
    """
    if any(len(support) < 2 for support in supports):
        return False
    needs: list[tuple[int, set[int]]] = []
    for support in supports:
        for k, powers in enumerate(zip(*support, strict=True)):
            if powers.count(0) == 1:
                needs.append((k, {j for j, e in enumerate(support[powers.index(0)]) if e}))
    nonzero: set[int] = set()
    while new := {k for k, factors in needs if k not in nonzero and factors <= nonzero}:
        nonzero |= new
    return 0 < len(nonzero) == len(supports)


def with_origin(supports: Sequence[Support]) -> list[Support]:
    """Square supports, each with the origin as a last point unless it has it already.

    Their mixed volume bounds the isolated solutions in all of C^n (Li and Wang).
    """
    origin = (0,) * len(supports)
    return [support if origin in support else (*support, origin) for support in supports]


def vertices(support: Support, run: Run | None = None) -> list[int]:
    """The ascending indices of the vertices of the convex hull; of equal points, the first."""
    index = {point: k for k, point in reversed(list(enumerate(support)))}
    if len(index) <= 2 or all(len(set(column)) <= 2 for column in zip(*index, strict=True)):
        return sorted(index.values())  # corners of a box
    points = sorted(index)
    if len(points[0]) == 1:
        corners = [points[0], points[-1]]
    elif len(points[0]) == 2:
        corners = _polygon(points)
    else:
        from zerolocus._cells import vertices as hull_vertices

        corners = [points[k] for k in hull_vertices(points, (run or Run()).check)]
    return sorted(index[point] for point in corners)


def mixed_area(first: Support, second: Support) -> int:
    """The mixed volume in the plane: area(P + Q) - area(P) - area(Q)."""
    left, right = _edges(first), _edges(second)
    both = sorted(left + right, key=_direction)
    return (_twice_area(both) - _twice_area(left) - _twice_area(right)) // 2


def _polygon(points: list[Exponent]) -> list[Exponent]:
    """The vertices of sorted, distinct points, anticlockwise (Andrew's monotone chain)."""

    def chain(ordered: Iterable[Exponent]) -> list[Exponent]:
        kept: list[Exponent] = []
        for point in ordered:
            while (
                len(kept) > 1
                and _cross(subtract(kept[-1], kept[-2]), subtract(point, kept[-2])) <= 0
            ):
                kept.pop()
            kept.append(point)
        return kept[:-1]

    return chain(points) + chain(reversed(points))


def _edges(support: Support) -> list[Exponent]:
    """The edge vectors of a plane support's convex hull, anticlockwise."""
    corners = _polygon(sorted(set(support)))
    return list(map(subtract, corners[1:] + corners[:1], corners))


def _direction(edge: Exponent) -> tuple[int, fmpq]:
    """A key that orders edges as `_edges` does: rightwards, up, leftwards, down."""
    x, y = edge
    return (0 if x > 0 else 2, fmpq(y, x)) if x else (1 if y > 0 else 3, fmpq())


def _twice_area(edges: Iterable[Exponent]) -> int:
    """Twice the area of the polygon with these edges, by the shoelace formula."""
    total = x = y = 0
    for edge in edges:
        total += _cross((x, y), edge)
        x, y = x + edge[0], y + edge[1]
    return total


def _cross(u: Exponent, v: Exponent) -> int:
    return u[0] * v[1] - u[1] * v[0]
