"""Which points of a fibre lie on one irreducible component, by the trace test.

As the slice moves by t, the sum of a polynomial of degree k over all the branches of a component
is a polynomial of degree at most k in t. The sums over part of a component are not: see Sommese,
Verschelde and Wampler, "Symmetric functions applied to decomposing solution sets of polynomial
systems". The conditions are linear in the choice of branches, so no subsets are tried.
"""

from collections.abc import Sequence
from functools import reduce
from random import Random

from zerolocus.elimination.algebra.fibre import Fibre, Vector
from zerolocus.elimination.algebra.fields import Poly, UnluckyError
from zerolocus.elimination.algebra.nullspace import kernel, rows_of
from zerolocus.elimination.algebra.series import Packed, PackedRing
from zerolocus.elimination.kronecker.lifting import Lifting
from zerolocus.elimination.varieties.patch import Patch
from zerolocus.model.budget import Budget

_FIRST_PRECISION = 6


def grouped(factors: Sequence[Patch], budget: Budget, rng: Random) -> list[list[int]]:
    """The finest partition into whole components of patches that make up whole components."""
    field, degree = factors[0].fibre.field, sum(patch.fibre.degree for patch in factors)
    direction = factors[0].random_direction(rng)
    liftings = [
        Lifting(PackedRing(patch.fibre.algebra, 1), patch.equations, patch.fibre, direction, budget)
        for patch in factors
    ]
    precision = _FIRST_PRECISION
    while precision <= _FIRST_PRECISION + 8 * degree:
        form = [field.random(rng) for _ in direction]
        tails = [_trace_tails(lifting, form, precision) for lifting in liftings]
        tests = zip(*tails, strict=True)
        rows = [row for values in tests for row in rows_of(field, values, precision)]
        sums = kernel(rows, len(factors), field.characteristic)
        members = sorted(k for relation in sums for k in relation)
        if members == list(range(len(factors))):
            groups = [list(relation) for relation in sums]
            # Where the characteristic can divide a number of branches, the test can be fooled.
            if field.characteristic > degree or all(
                _joined([factors[k] for k in group]).is_whole(budget, rng) for group in groups
            ):
                return groups
        precision *= 2
    raise UnluckyError


def _joined(patches: Sequence[Patch]) -> Patch:
    if any(patch.equations != patches[0].equations for patch in patches):
        raise UnluckyError
    return Patch(reduce(Fibre.union, (patch.fibre for patch in patches)), patches[0].equations)


def _trace_tails(lifting: Lifting[Packed], form: Vector, precision: int) -> list[Poly]:
    """The terms beyond degree k in the traces of the coordinates and of the powers of a form."""
    lifting.lift(precision)
    ring, algebra = lifting.ring, lifting.fibre.algebra
    assert isinstance(ring, PackedRing)
    traces = algebra.residues(algebra.q.derivative())
    functions = [(x, 1) for x in lifting.point]
    power = base = ring.linear(ring.field.zero, form, lifting.point)
    for k in range(2, precision // 2):
        power = ring.multiply(power, base)
        functions.append((power, k))
    tails = []
    for function, k in functions:
        terms = (column * c for column, c in zip(ring.columns(function), traces, strict=True))
        tails.append(sum(terms, ring.field.poly([])).right_shift(k + 1))
    return tails
