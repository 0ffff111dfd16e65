"""Resolutions over Q(I), and the resolutions over Q that hold their conjugates too.

The latter have one more coordinate, whose value is I at the points and -I at their conjugates.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from flint import fmpq_poly, fmpz, fmpz_poly

from zerolocus.elimination.algebra.fields import Field
from zerolocus.elimination.algebra.resolution import Resolution, reduced
from zerolocus.elimination.rational.lehmer_lll import Row, reduced_basis
from zerolocus.elimination.rational.reconstruction import Reconstructor
from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import IMAGINARY_UNIT, ONE, Number, parts
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.system import System

Pair = tuple[fmpz_poly, fmpz_poly]
"""A real and an imaginary part."""


class _WithUnit(Ring[Value]):
    """Evaluating a program here rewrites it with an input in the place of I."""

    def __init__(self, builder: Builder, unit: Value) -> None:
        super().__init__(Value)
        self._builder, self._unit = builder, unit

    def multiply(self, left: Value, right: Value) -> Value:
        return self._builder.multiply(left, right)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Value]
    ) -> Value:
        builder, halves = self._builder, zip(*map(parts, (offset, *coefficients)), strict=True)
        re, im = (builder.combine(first, rest, elements) for first, *rest in halves)
        return builder.add([re, builder.multiply(im, self._unit)])


def with_unit(program: Program, place: int, *, defined: bool = True) -> Program:
    """The program over Q that has a new input for I, at index `place`.

    If `defined`, the equation I^2 + 1 becomes its first output.
    """
    builder = Builder()
    inputs = builder.new_inputs(program.input_count + 1)
    unit, others = inputs[place], [*inputs[:place], *inputs[place + 1 :]]
    definition = [builder.add([builder.multiply(unit, unit), Value(ONE)])] if defined else []
    outputs = program.evaluate(_WithUnit(builder, unit), others)
    return builder.program(inputs, [*definition, *outputs])


def over_rationals(system: System) -> System:
    """The system over Q that has a last unknown for I. It has the conjugate solutions too."""
    place = len(system.variables)
    return System(
        (*system.variables, "I"),
        with_unit(system.equations, place),
        with_unit(system.nonzero, place, defined=False),
    )


class GaussianResidues(Reconstructor):
    """A `Reconstructor` for Gaussian integers, in which I has the residue `unit`."""

    def __init__(self, modulus: fmpz, unit: fmpz) -> None:
        super().__init__(modulus, at_once=3)
        self._unit = unit
        self._generator = reduced_basis([[modulus, fmpz(0)], [-unit, fmpz(1)]])[0]

    def smallest(self, residue: fmpz) -> Row:
        (a, b), norm, residue = self._generator, self.modulus, residue % self.modulus
        s, t = ((2 * residue * part + norm) // (2 * norm) for part in (a, -b))
        return [residue - s * a + t * b, -s * b - t * a]

    def _multiples(self, vector: Sequence[Row]) -> list[Row]:
        return [[x for z in vector for x in z], [x for re, im in vector for x in (-im, re)]]

    def _quotient(self, multiple: Row, divisor: Row) -> fmpz:
        (a, b), (c, d) = multiple, divisor
        return (a * c + b * d + (b * c - a * d) * self._unit) // (c * c + d * d)

    def polynomial(self, residues: Iterable[fmpz]) -> Pair:
        """The polynomial whose coefficients are the smallest Gaussian integers with these
        residues.
        """
        numbers = list(map(self.smallest, residues))
        return fmpz_poly([re for re, _ in numbers]), fmpz_poly([im for _, im in numbers])


@dataclass(frozen=True)
class GaussianResolution:
    """A `Resolution` over Q(I), times a common denominator, which is q's leading coefficient."""

    form: tuple[int, ...]
    q: Pair
    numerators: tuple[Pair, ...]

    def modulo(self, field: Field) -> Resolution:
        """The image in a prime field; ZeroDivisionError if the denominator vanishes there."""
        unit = field.constant(IMAGINARY_UNIT)
        q, *numerators = (
            reduced(fmpq_poly(re), field) + reduced(fmpq_poly(im), field) * unit
            for re, im in (self.q, *self.numerators)
        )
        scale = 1 / q[max(part.degree() for part in self.q)]
        return Resolution(self.form, q * scale, tuple(w * scale for w in numerators))

    def with_conjugates(self, weight: int) -> Resolution:
        """The resolution over Q of these points and their conjugates, with I as a last coordinate.

        I gets this `weight` in the form. For a few weights the form fails to separate a point from
        a conjugate, and q is then not squarefree.
        """
        q, *numerators = (_translated(pair, weight) for pair in (self.q, *self.numerators))
        numerators.append((-q[1].derivative(), q[0].derivative()))
        norm = q[0] * q[0] + q[1] * q[1]
        lead = norm[norm.degree()]
        sums = (fmpq_poly(2 * (re * q[0] + im * q[1]), lead) for re, im in numerators)
        return Resolution((*self.form, weight), fmpq_poly(norm, lead), tuple(sums))


def _translated(pair: Pair, weight: int) -> Pair:
    """The polynomial composed with T - weight * I."""
    if not weight:
        return pair
    re, im = fmpz_poly(), fmpz_poly()
    for k in range(max(part.degree() for part in pair), -1, -1):
        re, im = (
            re.left_shift(1) + im * weight + pair[0][k],
            im.left_shift(1) - re * weight + pair[1][k],
        )
    return re, im
