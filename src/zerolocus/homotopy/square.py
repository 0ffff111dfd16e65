"""A square system, scaled and made ready for the kernel."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from flint import arb

from zerolocus.homotopy import scaling
from zerolocus.homotopy.krawczyk import BallSystem, Box
from zerolocus.homotopy.tape import Tape, tape_of
from zerolocus.model.builder import Builder, Value, program_of
from zerolocus.model.numbers import height, power_of_two
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.program import Program

# In bits. With a coefficient beyond this, a step could overflow where the expansion would not.
_LARGEST_STEP_BITS = 100


@dataclass(frozen=True, eq=False, repr=False)
class SquareSystem:
    """n nonzero equations in y, where the caller's unknowns are x = 2^shifts y."""

    program: Program
    polynomials: Sequence[Polynomial] | None
    """The same equations expanded, unless that is too much work."""
    shifts: tuple[int, ...]
    height: int
    """The bit length of the longest coefficient before scaling."""

    @classmethod
    def scaled(cls, program: Program, polynomials: Sequence[Polynomial] | None) -> SquareSystem:
        """Scale the equations and the variables, and keep the shorter form."""
        n = program.input_count
        longest = max(map(height, program.coefficients), default=1)
        if polynomials is None:
            return cls(program, None, (0,) * n, longest)
        if 4 * program.length < sum(map(len, polynomials)) and not _is_extreme(program):
            # The coefficients of a long expansion say little about the program's own values.
            return cls(program, polynomials, (0,) * n, longest)
        shifts = scaling.variable_shifts(polynomials)
        own_shifts = [scaling.equation_shift(p, shifts) for p in polynomials]
        expanded = [
            scaling.rescaled(p, shifts, s) for p, s in zip(polynomials, own_shifts, strict=True)
        ]
        builder = Builder()
        inputs = builder.new_inputs(n)
        outputs = program.evaluate(builder, _doubled(inputs, shifts))
        program = builder.program(inputs, _doubled(outputs, own_shifts))
        if _is_extreme(program) or program.length > 3 * sum(map(len, expanded)) + n * n:
            program = program_of(expanded, n)
        return cls(program, expanded, tuple(shifts), longest)

    def __len__(self) -> int:
        return len(self.program)

    def unscaled(self, box: Box) -> Box:
        """A box about y as a box about x, without rounding."""
        if not any(self.shifts):
            return box
        with working_precision(max(y.bits() for y in box) + 64):
            return [y * arb(2) ** shift for y, shift in zip(box, self.shifts, strict=True)]

    def in_scaled_unknowns(self, program: Program) -> Program:
        """A program in x as one in y, with the same values."""
        builder = Builder()
        inputs = builder.new_inputs(len(self))
        return builder.program(inputs, program.evaluate(builder, _doubled(inputs, self.shifts)))

    @cached_property
    def degrees(self) -> list[int]:
        """Of the equations; upper bounds if they are not expanded."""
        if self.polynomials is None:
            return self.program.degrees()
        return [p.degree for p in self.polynomials]

    @cached_property
    def tape(self) -> Tape:
        """The equations as the kernel runs them."""
        return tape_of(self.program)

    @cached_property
    def balls(self) -> BallSystem:
        """The equations as Arb runs them."""
        return BallSystem(self.program)


def _is_extreme(program: Program) -> bool:
    return any(abs(scaling.log_size(c)) > _LARGEST_STEP_BITS for c in program.coefficients)


def _doubled(values: Sequence[Value], shifts: Sequence[int]) -> list[Value]:
    return [
        Value(value.coefficient * power_of_two(shift), value.node)
        for value, shift in zip(values, shifts, strict=True)
    ]
