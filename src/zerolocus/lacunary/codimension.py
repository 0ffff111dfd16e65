"""Proofs that k equations of any degree cut out a set of codimension k, or nothing."""

import math
from collections.abc import Sequence
from itertools import product

from zerolocus.lacunary import directions, laurent
from zerolocus.lacunary.field import NumberField
from zerolocus.lacunary.laurent import Laurent, dot
from zerolocus.model.polynomial import Exponent
from zerolocus.toric import lattice
from zerolocus.toric.lattice import Vectors

# The most choices of edges, and terms of one equation, for which the test stays quick.
_MOST_CHOICES = 20_000
_MOST_TERMS = 200


def is_complete_intersection(
    equations: list[Laurent],
    nonzero: list[Laurent],
    field: NumberField,
    triangular: Sequence[Laurent] | None = None,
) -> bool:
    """Whether k equations are proved to cut out a set of codimension k, or nothing.

    False means only that no proof was found. `triangular` is a triangular set of which the
    equations are the pull-back.
    """
    if len(equations) <= 1:
        return True
    rank = directions.support_rank(equations)
    if rank < len(equations):
        return False
    if triangular is not None and directions.support_rank(triangular) == rank:
        # A map of tori that is onto keeps codimensions.
        return True
    for k, equation in enumerate(equations):
        others = equations[:k] + equations[k + 1 :]
        if _cuts_every_fibre(equation, directions.spanning_vectors(others), nonzero, field):
            rest = triangular and [*triangular[:k], *triangular[k + 1 :]]
            return is_complete_intersection(others, nonzero, field, rest)
    return _by_newton_polytopes(equations, field)


def _cuts_every_fibre(
    equation: Laurent, fixed: Vectors, nonzero: list[Laurent], field: NumberField
) -> bool:
    """Whether the equation never vanishes identically when some monomials are given values."""
    parts = _parts_along(equation, fixed)
    return any(len(p) == 1 or laurent.normalized(p, field) in nonzero for p in parts)


def _parts_along(equation: Laurent, vectors: Vectors) -> list[Laurent]:
    """The terms, grouped by the translates of the space that the vectors span."""
    normals = lattice.kernel(vectors)
    parts: dict[Exponent, Laurent] = {}
    for exponent, c in equation.items():
        parts.setdefault(tuple(dot(exponent, normal) for normal in normals), {})[exponent] = c
    return list(parts.values())


def _by_newton_polytopes(equations: list[Laurent], field: NumberField) -> bool:
    """Whether the edges of the Newton polytopes leave no room for a component that is too large.

    Each cone of a component's tropical variety is normal to an edge of every Newton polytope. So
    such a component makes one choice of edges dependent (Bieri and Groves).
    """
    if max(map(len, equations)) > _MOST_TERMS:
        return False
    choices = [directions.all_directions(equation) for equation in equations]
    if len(equations) == 2:
        # The polytope of a common factor is a segment or a parallelogram, or has edges in three
        # directions. Every multiple of a parallelogram has two edges in each of its directions.
        shared = choices[0] & choices[1]
        if len(shared) > 2 or sum(_may_have_two_edges(equations, line) for line in shared) == 2:
            return False
        return all(
            any(_cuts_every_fibre(equation, [line], [], field) for equation in equations)
            for line in shared
        )
    return math.prod(map(len, choices)) <= _MOST_CHOICES and all(
        lattice.rank(choice) == len(equations) for choice in product(*choices)
    )


def _may_have_two_edges(equations: list[Laurent], line: Exponent) -> bool:
    return all(sum(len(p) > 1 for p in _parts_along(f, [line])) > 1 for f in equations)
