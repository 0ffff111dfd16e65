"""Identities between rational systems, tested at random points modulo a large prime."""

import math
from collections.abc import Sequence

from zerolocus.elimination.algebra.fields import Scalar, random_prime_field
from zerolocus.homotopy.monodromy.symmetry import SignedPermutation
from zerolocus.model.numbers import Number
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run
from zerolocus.model.system import System
from zerolocus.model.written import Written, WrittenValues

_Column = list[Scalar]
"""The values of one expression at the sample points."""


class Identities:
    """Tests on `system` and on families in the same unknowns."""

    def __init__(self, system: System, run: Run) -> None:
        self._rng = run.random("identities")
        self._field = random_prime_field(system, self._rng)
        self._n = len(system.variables)

    def is_symmetry(self, written: Written, permutation: SignedPermutation) -> bool:
        """Whether, for all parameters, the map sends the equations to linear combinations of
        themselves, and each condition to a multiple of a condition or their product to itself.
        """
        parameters = self._random(written.symbol_count - self._n)
        points = [self._random(self._n) for _ in range(2 * len(written.equations) + 2)]
        images = [[s * x[k] for k, s in zip(*permutation, strict=True)] for x in points]
        before, after = (self._columns(written, some, parameters) for some in (points, images))
        if self._rank(before.equations + after.equations) != self._rank(before.equations):
            return False
        if all(self._has_multiple(column, before.nonzero) for column in after.nonzero):
            return True
        return self._rank([self._product(before.nonzero), self._product(after.nonzero)]) == 1

    def is_member(self, written: Written, family: Written, values: Sequence[Number]) -> bool:
        """Whether the system is the family's member with these values, up to constant factors."""
        if family.symbol_count != self._n + len(values):
            return False
        points = [self._random(self._n) for _ in range(2)]
        try:
            own = self._columns(written, points, [])
            other = self._columns(family, points, list(map(self._field.constant, values)))
        except ZeroDivisionError:
            return False
        return (
            len(own.equations) == len(other.equations)
            and all(map(self._has_multiple, own.equations, ([c] for c in other.equations)))
            and all(self._has_multiple(column, other.nonzero) for column in own.nonzero)
            and all(self._has_multiple(column, own.nonzero) for column in other.nonzero)
        )

    def _random(self, count: int) -> list[Scalar]:
        return [self._field.random(self._rng) for _ in range(count)]

    def _columns(
        self, written: Written, points: Sequence[list[Scalar]], parameters: list[Scalar]
    ) -> WrittenValues[_Column]:
        ring, functions = Ring(self._field.constant), {"reciprocal": lambda x: 1 / x}
        rows = [written.evaluate(ring, point + parameters, functions) for point in points]
        return WrittenValues(
            equations=list(map(list, zip(*(row.equations for row in rows), strict=True))),
            nonzero=list(map(list, zip(*(row.nonzero for row in rows), strict=True))),
            inequalities=[],
            calls=[],
        )

    def _rank(self, columns: Sequence[_Column]) -> int:
        return int(self._field.matrix(columns).rank())

    def _has_multiple(self, column: _Column, others: Sequence[_Column]) -> bool:
        """Whether the column and one of the others are multiples of each other."""
        rank = self._rank([column])
        return any(self._rank([column, other]) == self._rank([other]) == rank for other in others)

    def _product(self, columns: Sequence[_Column]) -> _Column:
        return [math.prod(row, start=self._field.one) for row in zip(*columns, strict=True)]
