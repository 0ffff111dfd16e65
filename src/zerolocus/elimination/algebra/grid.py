"""The solutions over a small finite field, by trying every point, many at a time in NumPy."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from zerolocus.elimination.algebra.equations import EquationBuilder, Equations
from zerolocus.elimination.algebra.fields import Field, Scalar
from zerolocus.elimination.algebra.quotient import Algebra
from zerolocus.model.run import Run

# So many points are tried at once, which keeps the arrays in the processor's cache.
_BLOCK = 2**14

_Elements = NDArray[np.int64]
"""Many elements of a field: one row for each power of its generator, one column for each."""


class _Arrays(Algebra[_Elements]):
    """The field's arithmetic on arrays of elements."""

    def linear(
        self, offset: Scalar, weights: Sequence[Scalar], elements: Sequence[_Elements]
    ) -> _Elements:
        total = self._column(offset)
        for weight, element in zip(weights, elements, strict=True):
            total = total + (
                element if weight == 1 else self.multiply(self._column(weight), element)
            )
        return total % self.field.characteristic

    def multiply(self, left: _Elements, right: _Elements) -> _Elements:
        p, modulus, degree = self.field.characteristic, self.field.modulus, self.field.degree
        if not modulus:
            return left * right % p
        product = np.zeros((2 * degree - 1, max(left.shape[1], right.shape[1])), dtype=np.int64)
        for k, row in enumerate(left):
            product[k : k + degree] += row * right
        lower_terms = np.array(modulus[:-1])[:, None]
        for k in range(2 * degree - 2, degree - 1, -1):
            product[k - degree : k] -= product[k] % p * lower_terms
        return product[:degree] % p

    def power(self, base: _Elements, exponent: int) -> _Elements:
        return super().power(base, (exponent - 1) % (self.field.order - 1) + 1)

    def _column(self, scalar: Scalar) -> _Elements:
        return np.array(self.field.digits(scalar), dtype=np.int64)[:, None]


def grid_points(
    equations: Equations, conditions: Equations, field: Field, run: Run
) -> Iterator[tuple[int, ...]]:
    """The points at which every equation vanishes and no condition does, in order.

    Each coordinate is a `Field.number`. The field must have fewer than 2^29 elements, so that
    sums of products fit 64 bits.
    """
    size, ring = equations.program.input_count - 1, _Arrays(field)
    maker = EquationBuilder(field, size)
    # One test at a time, since each leaves few points for the next.
    tests = [
        (maker.equations([value]), is_condition)
        for group, is_condition in ((equations, False), (conditions, True))
        for value in maker.load(group.program)
    ]
    places = np.array([field.order**k for k in reversed(range(size))])[:, None]
    powers = np.array([field.characteristic**k for k in range(field.degree)])[:, None]
    total = field.order**size
    for start in range(0, total, _BLOCK):
        run.progress("trying points", start, total)
        numbers = np.arange(start, min(start + _BLOCK, total)) // places % field.order
        for test, is_condition in tests:
            if numbers.shape[1]:
                [value] = test.values(ring, list(numbers[:, None] // powers % field.characteristic))
                passes = value.any(axis=0) == is_condition
                numbers = numbers[:, np.broadcast_to(passes, numbers.shape[1])]
        yield from map(tuple, numbers.T.tolist())
