"""Equations over a finite field, as programs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import TypeVar

from flint import fmpq

from zerolocus.elimination.algebra.fields import Field, Scalar
from zerolocus.elimination.algebra.quotient import Algebra
from zerolocus.model.builder import Builder, Value, with_jacobian
from zerolocus.model.numbers import ZERO
from zerolocus.model.precision import cached_property
from zerolocus.model.program import Linear, Program

T = TypeVar("T")


@dataclass(frozen=True)
class Equations:
    """A program whose inputs are the coordinates, and last the generator of the field."""

    program: Program

    def __len__(self) -> int:
        return len(self.program)

    @cached_property
    def degrees(self) -> list[int]:
        """Upper bounds on the total degrees in the coordinates."""
        return self.program.degrees([1] * (self.program.input_count - 1) + [0])

    @cached_property
    def derivatives(self) -> Equations:
        """The entries of the Jacobian matrix, row by row."""
        both = with_jacobian(self.program, self.program.input_count - 1)
        return Equations(Program(both.input_count, both.steps, both.outputs[len(self) :]))

    def values(self, ring: Algebra[T], point: Sequence[T]) -> list[T]:
        """The equations' values at a point with coordinates in the ring."""
        return self.program.evaluate(ring, [*point, ring.linear(ring.field.generator, (), ())])

    def jacobian(
        self, ring: Algebra[T], point: Sequence[T], directions: Sequence[Sequence[Scalar]]
    ) -> list[list[T]]:
        """One row for each equation, with its derivative along each direction."""
        entries, width = self.derivatives.values(ring, point), len(point)
        rows = []
        for start in range(0, len(entries), width):
            used = [k for k in range(width) if start + k not in self._zero_derivatives]
            gradient = [ring.settled(entries[start + k]) for k in used]
            weights = ([direction[k] for k in used] for direction in directions)
            rows.append([ring.linear(ring.field.zero, w, gradient) for w in weights])
        return rows

    @cached_property
    def _zero_derivatives(self) -> set[int]:
        program, zero = self.derivatives.program, Linear(ZERO, (), ())
        nodes = {k for k, step in enumerate(program.steps, program.input_count) if step == zero}
        return {k for k, node in enumerate(program.outputs) if node in nodes}


class EquationBuilder:
    """Makes `Equations` from the outputs of programs and from their random combinations."""

    def __init__(self, field: Field, variable_count: int) -> None:
        self.field = field
        self.builder = Builder()
        self.variables = self.builder.new_inputs(variable_count)
        self.generator = self.builder.new_input()

    def load(self, program: Program) -> list[Value]:
        """The outputs of a system's program, or of the program of some `Equations`."""
        inputs = [*self.variables, self.generator]
        return program.evaluate(self.builder, inputs[: program.input_count])

    def equations(self, values: Sequence[Value]) -> Equations:
        """The `Equations` that have these values as their outputs."""
        return Equations(self.builder.program([*self.variables, self.generator], values))

    def constant(self, scalar: Scalar) -> Value:
        """An element of the field, as a polynomial in its generator."""
        digits = [fmpq(digit) for digit in self.field.digits(scalar)]
        powers = [self.builder.power(self.generator, k) for k in range(len(digits))]
        return self.builder.combine(ZERO, digits, powers)

    def combination(self, values: Sequence[Value], rng: Random) -> Value:
        """A linear combination of the values with random weights from the field."""
        weights = (self.constant(self.field.random(rng)) for _ in values)
        return self.builder.add(map(self.builder.multiply, weights, values))


def as_equations(program: Program, field: Field) -> Equations:
    """A system's program as `Equations` over the field."""
    maker = EquationBuilder(field, program.input_count)
    return maker.equations(maker.load(program))
