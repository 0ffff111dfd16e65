"""Which points of a fibre lie on one irreducible component, by the trace test.

As the slice moves by t, the sum of a polynomial of degree k over all the branches of a component
is a polynomial of degree at most k in t. The sums over part of a component are not: see Sommese,
Verschelde and Wampler, "Symmetric functions applied to decomposing solution sets of polynomial
systems". The conditions are linear in the choice of branches, so no subsets are tried.
"""

import math
import operator
from collections.abc import Sequence
from functools import reduce
from random import Random

from zerolocus.elimination.algebra.fibre import Fibre, Vector, echelon
from zerolocus.elimination.algebra.fields import Poly, UnluckyError
from zerolocus.elimination.algebra.nullspace import Row, kernel, rows_of
from zerolocus.elimination.algebra.quotient import padded
from zerolocus.elimination.algebra.series import Packed, PackedRing
from zerolocus.elimination.kronecker.lifting import Lifting
from zerolocus.elimination.varieties.patch import Patch
from zerolocus.model.budget import Budget

# In terms of a series. The term in t^2 decides, and a few more separate several groups at once.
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


def constant_functions(patch: Patch, budget: Budget, rng: Random) -> list[Poly]:
    """A basis of the functions on whole components' fibre that are constant on each component.

    Here a component is irreducible over the algebraic closure of a large prime field. The traces
    are weighted by the function, whose own traces against 1, T, T^2, ... are the unknowns. The
    solutions hold the wanted algebra, and are no more once they are closed under products.
    """
    fibre, field, algebra = patch.fibre, patch.fibre.field, patch.fibre.algebra
    degree, direction = fibre.degree, patch.random_direction(rng)
    lifting = Lifting(PackedRing(algebra, 1), patch.equations, fibre, direction, budget)
    # Precision k gives about 3 k^2 / 8 conditions, and the unknowns are as many as the degree.
    precision, rows = _FIRST_PRECISION + math.isqrt(3 * degree), list[Row]()
    while precision <= _FIRST_PRECISION + 8 * degree:
        for columns in _tails(lifting, [field.random(rng) for _ in direction], precision):
            rows += rows_of(field, columns, precision)
        sums = kernel(rows, degree, field.characteristic)
        series = (field.poly([relation.get(k, 0) for k in range(degree)]) for relation in sums)
        weights = [s.mul_low(fibre.q.reverse(), degree).reverse(degree - 1) for s in series]
        functions = list(algebra.ratios(weights, fibre.q.derivative()))
        mixed = algebra.linear(field.zero, [field.random(rng) for _ in sums], functions)
        square = algebra.multiply(mixed, mixed)
        if len(echelon([padded(field, x, degree) for x in (*functions, square)])) == len(sums) > 0:
            return functions
        precision *= 2
    raise UnluckyError


def _trace_tails(lifting: Lifting[Packed], form: Vector, precision: int) -> list[Poly]:
    """The traces of the `_tails`."""
    algebra = lifting.fibre.algebra
    traces = algebra.residues(algebra.q.derivative())
    tails = _tails(lifting, form, precision)
    return [sum(map(operator.mul, columns, traces), algebra.field.poly([])) for columns in tails]


def _tails(lifting: Lifting[Packed], form: Vector, precision: int) -> list[list[Poly]]:
    """For the coordinates and the powers of a form, the terms in t beyond their own degree.

    Each function is given by its coefficients of 1, T, T^2, ...
    """
    lifting.lift(precision)
    ring = lifting.ring
    assert isinstance(ring, PackedRing)
    functions = [(x, 1) for x in lifting.point]
    power = base = ring.linear(ring.field.zero, form, lifting.point)
    for k in range(2, precision // 2):
        power = ring.multiply(power, base)
        functions.append((power, k))
    return [[c.right_shift(k + 1) for c in ring.columns(function)] for function, k in functions]
