"""Systems for the critical points of a distance on a variety, and for its singular points."""

import math
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from random import Random

from flint import fmpq

from zerolocus.model.builder import Builder, Value, with_jacobian
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.model.program import Program
from zerolocus.model.system import System, as_system

# Each minor is one more equation for the exact engine, which takes minutes with this many.
_MOST_MINORS = 2_000


class Polar:
    """Builds the critical and the singular system of a variety of known `codimension`.

    That many random combinations of the equations supply the normals. Wherever those are
    independent, the combinations alone must define the variety.
    """

    def __init__(self, equations: Program, codimension: int, rng: Random) -> None:
        self._builder = builder = Builder()
        self._size = size = equations.input_count
        self.codimension = codimension
        self._inputs = builder.new_inputs(size)
        values = with_jacobian(equations).evaluate(builder, self._inputs)
        self._equations, entries = values[: len(equations)], values[len(equations) :]
        rows = [entries[k * size : (k + 1) * size] for k in range(len(equations))]
        spare = rows[codimension:]
        self._normals: list[list[Value]] = []
        for row in rows[:codimension]:
            weights = [ONE, *(fmpq(rng.choice((-1, 1)) * rng.randint(1, 200)) for _ in spare)]
            columns = zip(row, *spare, strict=True)
            self._normals.append([builder.combine(ZERO, weights, column) for column in columns])

    def critical(self, centre: Sequence[fmpq]) -> System:
        """Lagrange's equations for the distance to the centre. The multipliers come last."""
        builder = self._builder
        multipliers = builder.new_inputs(len(self._normals))
        stationary = [
            builder.add(
                [x, Value(-a), *map(builder.multiply, multipliers, (n[k] for n in self._normals))]
            )
            for k, (x, a) in enumerate(zip(self._inputs, centre, strict=True))
        ]
        return self._system([*self._inputs, *multipliers], stationary)

    def singular(self) -> System:
        """The points at which the normals are dependent."""
        builder, count = self._builder, len(self._normals)
        if math.comb(self._size, min(count, self._size // 2)) > _MOST_MINORS:
            raise RefusalError(f"the singular points need more than {_MOST_MINORS} minors")

        @cache
        def minor(columns: tuple[int, ...]) -> Value:
            if not columns:
                return Value(ONE)
            row = self._normals[len(columns) - 1]
            terms = [
                builder.multiply(row[k], minor(columns[:j] + columns[j + 1 :]))
                for j, k in enumerate(columns)
            ]
            return builder.combine(ZERO, [fmpq((-1) ** j) for j in range(len(terms))], terms)

        minors = map(minor, combinations(range(self._size), count))
        return self._system(self._inputs, [value for value in minors if value.coefficient])

    def _system(self, inputs: Sequence[Value], more: Sequence[Value]) -> System:
        return as_system(self._builder.program(inputs, [*self._equations, *more]))
