"""Newton's iteration from a fibre to the branches of a curve, as power series.

It is the compression of Lemma 1 in Giusti, Heintz, Morais, Morgenstern and Pardo, "Straight-line
programs in geometric elimination theory": a fibre determines its whole variety.
"""

from collections.abc import Sequence
from typing import Generic, TypeVar

from zerolocus.elimination.algebra.equations import Equations
from zerolocus.elimination.algebra.fibre import Fibre, Vector
from zerolocus.elimination.algebra.series import SeriesAlgebra
from zerolocus.model.budget import Budget, check_memory

T = TypeVar("T")

# One factored Jacobian matrix serves until the precision is this many times its own.
_REUSE = 5
# Factors are computed anew when ones this many times longer are called for.
_STALE = 1.8
# What an operation costs in the interpreter, in units of work.
_OVERHEAD = 600


class Factored(Generic[T]):
    """Crout's factors of a matrix of series whose leading minors are units."""

    def __init__(self, ring: SeriesAlgebra[T], rows: Sequence[Sequence[T]]) -> None:
        self.ring = ring
        self._lower: list[list[T]] = []
        self._upper: list[list[T]] = []
        self._inverses: list[T] = []
        columns: list[list[T]] = [[] for _ in rows]
        for k, row in enumerate(rows):
            lower: list[T] = []
            for j in range(k):
                lower.append(ring.minus_dot(row[j], lower, columns[j]))
            inverse = ring.inverse(ring.minus_dot(row[k], lower, columns[k]))
            for j in range(k + 1, len(rows)):
                entry = ring.multiply(inverse, ring.minus_dot(row[j], lower, columns[j]))
                columns[j].append(ring.settled(entry))
            self._lower.append(lower)
            self._upper.append([column[k] for column in columns[k + 1 :]])
            self._inverses.append(inverse)

    def solve(self, values: Sequence[T]) -> list[T]:
        """The solution of the linear system with this right side."""
        ring = self.ring
        middle: list[T] = []
        for value, lower, inverse in zip(values, self._lower, self._inverses, strict=True):
            middle.append(ring.multiply(inverse, ring.minus_dot(value, lower, middle)))
        solution: list[T] = []
        for value, upper in zip(middle[::-1], self._upper[::-1], strict=True):
            solution.insert(0, ring.minus_dot(value, upper, solution))
        return solution


class Lifting(Generic[T]):
    """The curve on which the equations hold while the fibre's slice moves by t * direction.

    There is one equation for each direction of the slice, and they must be regular on the fibre.
    `point` holds the coordinates, right to the precision of `ring`.
    """

    weight = 1.0
    """The cost of this ring's arithmetic, in units of work."""
    stage = "lifting a curve"

    def __init__(
        self,
        ring: SeriesAlgebra[T],
        equations: Equations,
        fibre: Fibre,
        direction: Vector,
        budget: Budget,
    ) -> None:
        self.ring = ring
        self.equations = equations
        self.fibre = fibre
        self.budget = budget
        self.point = [ring.embed(x) for x in fibre.coordinates]
        self._direction = direction
        self._factored: Factored[T] | None = None

    def work(self, precision: int, operations: int) -> float:
        """The cost in units of `Budget` of so many operations on series of this precision."""
        return operations * (self.weight * self.fibre.degree * precision + _OVERHEAD)

    def check_size(self, precision: int) -> None:
        """Refuse a precision that the memory or the budget would not reach."""
        count, size = len(self.point), len(self.equations)
        live = 6 * (3 * count + size * size // _REUSE + 8)
        check_memory(
            f"a curve of degree {self.fibre.degree} in {count} variables",
            8 * live * self.fibre.degree * precision * self.fibre.field.degree,
        )
        self.budget.expect(self.work(precision, self.equations.program.length + size * size))

    def lift(self, precision: int, horizon: float | None = None) -> None:
        """Reach at least this precision, knowing that no more than the horizon will be asked."""
        reach = int(min(horizon or precision, 2 * precision))
        if precision <= self.ring.precision:
            return
        self.check_size(precision)
        if not len(self.equations):
            self._move(self.ring.at(precision))
        while (known := self.ring.precision) < precision:
            self.budget.run.progress(f"{self.stage} ({self.fibre.degree} points)", known, precision)
            block = -(-reach // _REUSE)
            while block > known:
                block = -(-block // _REUSE)
            if self._factored is None or _STALE * self._factored.ring.precision < block:
                self._factored = None
                self._factored = self._factor(block)
            self._step(self._factored, min(known + self._factored.ring.precision, reach))

    def _factor(self, precision: int) -> Factored[T]:
        """The factors of the Jacobian matrix at the current point, to this precision."""
        size, ring = len(self.equations), self.ring.at(precision)
        operations = self.equations.derivatives.program.length + 8 * size**2 + size**3 // 3
        self.budget.spend(self.work(precision, operations))
        point = [ring.shifted(x) for x in self.point]
        rows = self.equations.jacobian(ring, point, self.fibre.slice_directions)
        return Factored(ring, rows)

    def _move(self, ring: SeriesAlgebra[T]) -> None:
        """Pass to a higher precision, without yet correcting the new terms."""
        field, first = ring.field, self.ring.precision == 1
        self.ring, self.point = ring, [ring.shifted(x) for x in self.point]
        if first:
            t = ring.shifted(ring.linear(field.one, (), ()), 1)
            pairs = zip(self._direction, self.point, strict=True)
            self.point = [ring.linear(field.zero, [field.one, c], [x, t]) for c, x in pairs]

    def _step(self, factored: Factored[T], precision: int) -> None:
        """Take one step of Newton's iteration, which makes the point right to this precision."""
        known, short = self.ring.precision, factored.ring
        operations = self.equations.program.length + 8 * len(self.point)
        self.budget.spend(self.work(precision, operations))
        self._move(self.ring.at(precision))
        values = self.equations.values(self.ring, self.point)
        steps = factored.solve([short.shifted(value, -known) for value in values])
        axes = zip(*self.fibre.slice_directions, strict=True)
        changes = [short.linear(short.field.zero, axis, steps) for axis in axes]
        self._correct(short, known, changes, steps[0])

    def _correct(self, short: SeriesAlgebra[T], known: int, changes: Sequence[T], drift: T) -> None:
        """Subtract t^known * changes, which lowers the primitive element by t^known * drift."""
        ring, one = self.ring, self.ring.field.one
        self.point = [
            ring.linear(ring.field.zero, [one, -one], [x, ring.shifted(change, known)])
            for x, change in zip(self.point, changes, strict=True)
        ]
