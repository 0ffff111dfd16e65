"""A case over Q(I), as the engines need it: each atom is adjoined, or has a rational stand-in.

Adjoined atoms are polynomials in one more unknown, the generator of their field. A stand-in is a
random rational number close to its atom, so it satisfies no relation but those that it is made
to: a cosine and its sine stay on the unit circle, and an inverse stays an inverse.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

from flint import acb, arb, fmpq

from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ZERO, power_of_two
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.program import Program
from zerolocus.model.run import Run
from zerolocus.model.system import System, as_system
from zerolocus.rewriting.cases import PolynomialCase
from zerolocus.rewriting.constants import ClosedForm, Irrational, sharp_ball
from zerolocus.rewriting.number_field import RealNumberField

# A stand-in has this many random bits after its true ones. By Schwartz and Zippel, it lies on a
# given hypersurface of degree d with a probability of at most d / 2^24.
_RANDOM_BITS = 24


class Realisation:
    """The atoms of `field` are adjoined. The others get stand-ins that are right in `bits`."""

    def __init__(
        self, case: PolynomialCase, field: RealNumberField, bits: int, run: Run, side: int = 1
    ) -> None:
        self._side = side
        self.case, self.field, self.bits, self._run = case, field, bits, run
        self.size = case.size + (field.degree > 1)
        """The number of unknowns, of which the last may be the field's generator."""
        self.stand_ins = {a: self._stand_in(a) for a in case.atoms if a not in field.values}
        self._parameters: Sequence[fmpq] | None = None
        self._programs: dict[int, tuple[Program, Program]] = {}
        self._balls: dict[int, list[arb]] = {}

    def at(self, parameters: Sequence[fmpq]) -> Realisation:
        """The member of a family that has these values."""
        member = copy(self)
        vars(member).pop("system", None)
        member._parameters, member._programs = parameters, {}
        return member

    def mirrored(self) -> Realisation:
        """The same, with each stand-in as far from its atom on the other side."""
        return Realisation(self.case, self.field, self.bits, self._run, -self._side)

    def _stand_in(self, atom: Irrational) -> fmpq:
        if atom.function in ("cos", "sin"):
            half = (atom.arguments[0].scaled(fmpq(1, 2)),)
            sine, cosine = (ClosedForm.of(Irrational(name, half)) for name in ("sin", "cos"))
            t = self._near(sine * cosine.inverse())
            return (1 - t * t if atom.function == "cos" else 2 * t) / (1 + t * t)
        if atom.function == "inverse" and not self.field.values.keys() & atom.arguments[0].atoms:
            total = ZERO
            for monomial, term in atom.arguments[0].terms.items():
                assert isinstance(term, fmpq)
                for inner, power in monomial:
                    term *= self._stand_in(inner) ** power
                total += term
            if total:
                return 1 / total
        return self._near(ClosedForm.of(atom))

    def _near(self, constant: ClosedForm) -> fmpq:
        true = sharp_ball(constant, self.bits + 2 * _RANDOM_BITS).real.mid()
        mantissa, exponent = true.man_exp()
        unit = power_of_two(int(exponent) + mantissa.bit_length() - self.bits - _RANDOM_BITS)
        noise = self._run.random(f"stand-in {constant}").randrange(2**8, 2**_RANDOM_BITS)
        return ((true.fmpq() / unit).floor() + self._side * noise) * unit

    def program(self, program: Program) -> Program:
        """One of the case's programs, in the `size` unknowns and any parameters without values."""
        if not self.case.atoms and self._parameters is None:
            return program
        if id(program) not in self._programs:
            builder = Builder()
            inputs = builder.new_inputs(self.size)
            atoms = [self._value(atom, builder, inputs[-1]) for atom in self.case.atoms]
            unknowns = inputs[: self.case.size]
            if self._parameters is None:
                parameters = builder.new_inputs(self.case.parameter_count)
                inputs += parameters
            else:
                parameters = list(map(Value, self._parameters))
            outputs = program.evaluate(builder, [*unknowns, *parameters, *atoms])
            # The program is kept too, so that its id stays its own.
            self._programs[id(program)] = program, builder.program(inputs, outputs)
        return self._programs[id(program)][1]

    def _value(self, atom: Irrational, builder: Builder, generator: Value) -> Value:
        if atom in self.stand_ins:
            return Value(self.stand_ins[atom])
        return _univariate(builder, self.field.values[atom].coeffs(), generator)

    @cached_property
    def system(self) -> System:
        """The equations and the `nonzero` conditions. It also has the conjugate solutions."""
        equations = self.program(self.case.equations)
        if self.field.degree > 1:
            builder = Builder()
            inputs = builder.new_inputs(self.size)
            modulus = _univariate(builder, self.field.modulus.coeffs(), inputs[-1])
            equations = builder.program(inputs, [modulus, *equations.evaluate(builder, inputs)])
        return as_system(equations, self.program(self.case.nonzero))

    def constant_balls(self, bits: int) -> list[arb]:
        """The parameters and the true values of the atoms, to this relative accuracy."""
        if bits not in self._balls:
            self._balls[bits] = [sharp_ball(ClosedForm.of(a), bits).real for a in self.case.atoms]
        with working_precision(bits + 16):
            return [*map(arb, self._parameters or ()), *self._balls[bits]]

    @cached_property
    def _isolating_radius(self) -> arb:
        return self.field.isolating_radius()

    def is_true_branch(self, box: Sequence[acb], bits: int) -> bool | None:
        """Whether a solution of `system` has the generator's true value; None if it is too wide."""
        if self.field.degree == 1:
            return True
        with working_precision(bits):
            distance = abs(box[self.case.size] - sharp_ball(self.field.generator, bits))
            return True if distance < self._isolating_radius else False if distance > 0 else None


def _univariate(builder: Builder, coefficients: Sequence[fmpq], x: Value) -> Value:
    return builder.combine(
        ZERO, coefficients, [builder.power(x, k) for k in range(len(coefficients))]
    )
