"""Checking a resolution over Q by substituting it into the equations."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from flint import fmpq_poly

from zerolocus.elimination.algebra.equations import as_equations
from zerolocus.elimination.algebra.fibre import Fibre
from zerolocus.elimination.algebra.fields import UnluckyError, random_prime_field
from zerolocus.elimination.algebra.resolution import Resolution
from zerolocus.elimination.rational.gaussian import GaussianResolution
from zerolocus.model.numbers import Number, height, rational
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run
from zerolocus.model.system import System

# Exact substitution is made while the bits of all its products stay below this.
EXACT_WORK = 2**28


def image(system: System, resolution: Resolution | GaussianResolution, rng: Random) -> Fibre | None:
    """The points modulo a new random prime; None if they are not distinct there."""
    try:
        field = random_prime_field(system, rng)
        return resolution.modulo(field).fibre(field)
    except (ZeroDivisionError, UnluckyError):
        return None


def holds_modulo_a_prime(
    system: System, resolution: Resolution | GaussianResolution, rng: Random
) -> bool:
    """Whether the points solve the system modulo a new random prime.

    True proves that q is squarefree and that the `nonzero` conditions hold over Q. That the
    equations hold over Q is only probable.
    """
    fibre = image(system, resolution, rng)
    if fibre is None:
        return False
    field = fibre.field
    return (
        fibre.linear(resolution.form) == field.poly([0, 1]) % fibre.q
        and fibre.solves(as_equations(system.equations, field))
        and fibre.outside(as_equations(system.nonzero, field)).degree == fibre.degree
    )


class _Fraction(NamedTuple):
    """A polynomial in T divided by a power of q'."""

    numerator: fmpq_poly
    power: int
    """Of q', the denominator."""


class _Fractions(Ring[_Fraction]):
    """Arithmetic on the coordinates w_j / q'.

    Nothing is reduced modulo q, since a remainder would be far longer than the dividend.
    """

    def __init__(self, denominator: fmpq_poly, run: Run) -> None:
        super().__init__(lambda number: _Fraction(fmpq_poly([rational(number)]), 0))
        self._denominator, self._run = denominator, run

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Fraction]
    ) -> _Fraction:
        sums = {0: fmpq_poly([rational(offset)])}
        for c, (numerator, power) in zip(coefficients, elements, strict=True):
            sums[power] = sums.get(power, 0) + numerator * rational(c)
        total, reached = fmpq_poly(), 0
        for power in sorted(sums):
            total, reached = total * self._denominator ** (power - reached) + sums[power], power
        return _Fraction(total, reached)

    def multiply(self, left: _Fraction, right: _Fraction) -> _Fraction:
        self._run.check()
        return _Fraction(left.numerator * right.numerator, left.power + right.power)


class _Size(NamedTuple):
    length: int
    bits: int


class _Sizes(Ring[_Size]):
    """Adds up the bits that `_Fractions` would write."""

    def __init__(self) -> None:
        super().__init__(lambda _: _Size(1, 0))
        self.total = 0

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Size]
    ) -> _Size:
        length = max((element.length for element in elements), default=1)
        bits = max((element.bits for element in elements), default=0)
        bits += max(map(height, (offset, *coefficients)))
        # A product by a short number costs far less than one of two polynomials.
        self.total += length * bits * (1 + len(elements) // 16)
        return _Size(length, bits)

    def multiply(self, left: _Size, right: _Size) -> _Size:
        product = _Size(left.length + right.length - 1, left.bits + right.bits + 1)
        self.total += product.length * product.bits
        return product


def _is_primitive(resolution: Resolution, variable: int) -> bool:
    """Whether the variable is T itself, and so needs no denominator."""
    return all(c == (k == variable) for k, c in enumerate(resolution.form))


def exact_work(program: Program, resolution: Resolution) -> int:
    """The estimated cost of `holds_exactly`: the bits of all the products that it would write."""
    bits = max(p.numer().height_bits() for p in (resolution.q, *resolution.numerators))
    size, ring = _Size(resolution.degree, bits + 16), _Sizes()
    inputs = [
        _Size(2, 0) if _is_primitive(resolution, k) else size for k in range(len(resolution.form))
    ]
    if max(program.degrees(), default=0) > EXACT_WORK:
        return EXACT_WORK**2
    outputs = program.evaluate(ring, inputs)
    return ring.total + sum(4 * output.length * max(output.bits, bits) for output in outputs)


def holds_exactly(program: Program, resolution: Resolution, run: Run) -> bool:
    """Whether every output vanishes at the points over Q, and T is the form's value there."""
    q, slope = resolution.q, resolution.q.derivative()
    pairs = zip(resolution.form, resolution.numerators, strict=True)
    if sum(c * w for c, w in pairs) != slope.left_shift(1) - resolution.degree * q:
        return False
    # With integer inputs, FLINT has no contents to cancel at every product.
    scale = q.denom()
    for w in resolution.numerators:
        scale = scale.lcm(w.denom())
    inputs = [
        _Fraction(fmpq_poly([0, 1]), 0) if _is_primitive(resolution, k) else _Fraction(w * scale, 1)
        for k, w in enumerate(resolution.numerators)
    ]
    values = program.evaluate(_Fractions(slope * scale, run), inputs)
    # By Gauss's lemma a primitive divisor leaves an integer quotient.
    return all((value.numerator.numer() % q.numer()).is_zero() for value in values)
