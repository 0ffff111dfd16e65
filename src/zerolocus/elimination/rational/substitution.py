"""Checking a resolution over Q by substituting it into the equations."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, reduce
from random import Random
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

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
# The same, where nothing else can certify the points: about half a minute.
LONGEST_EXACT_WORK = 64 * EXACT_WORK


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
    """scale * numerator / q'^power, where q' stands for its primitive multiple."""

    numerator: fmpz_poly
    scale: fmpq
    power: int


def _fraction(poly: fmpq_poly, power: int) -> _Fraction:
    content = poly.numer().content() or 1
    return _Fraction(poly.numer() / content, fmpq(content, poly.denom()), power)


class _Fractions(Ring[_Fraction]):
    """Arithmetic on the coordinates w_j / q'.

    Nothing is reduced modulo q, since a remainder would be far longer than the dividend. The
    rational factors are kept apart, since FLINT would cancel contents at every step.
    """

    def __init__(self, denominator: fmpz_poly, run: Run) -> None:
        super().__init__(lambda number: self.combine(number, (), ()))
        self._power, self._run = cache(denominator.__pow__), run

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Fraction]
    ) -> _Fraction:
        pairs = zip(coefficients, elements, strict=True)
        terms = [x._replace(scale=x.scale * rational(c)) for c, x in pairs]
        terms += [_Fraction(fmpz_poly([1]), rational(offset), 0)] if offset else []
        scale = reduce(fmpq.gcd, (term.scale for term in terms), fmpq(0)) or fmpq(1)
        top = max((term.power for term in terms), default=0)
        sums: dict[int, fmpz_poly] = defaultdict(fmpz_poly)
        for term in terms:
            sums[top - term.power] += term.numerator * (term.scale / scale).p
        total = sums.pop(0, fmpz_poly())
        for lacking, part in sums.items():
            total += part * self._power(lacking)
        return _Fraction(total, scale, top)

    def multiply(self, left: _Fraction, right: _Fraction) -> _Fraction:
        self._run.check()
        product = left.numerator * right.numerator
        return _Fraction(product, left.scale * right.scale, left.power + right.power)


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
    plain = [k for k in range(len(resolution.form)) if _is_primitive(resolution, k)]
    return work_for(program, resolution.degree, bits, plain)


def work_for(program: Program, degree: int, bits: int, plain: Sequence[int] = ()) -> int:
    """`exact_work` for a resolution of this size, in which the `plain` variables are T itself."""
    size, ring = _Size(degree, bits + 16), _Sizes()
    inputs = [_Size(2, 0) if k in plain else size for k in range(program.input_count)]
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
    below = _fraction(slope, 0)
    inputs = [
        _fraction(fmpq_poly([0, 1]), 0)
        if _is_primitive(resolution, k)
        else _fraction(w / below.scale, 1)
        for k, w in enumerate(resolution.numerators)
    ]
    values = program.evaluate(_Fractions(below.numerator, run), inputs)
    # By Gauss's lemma a primitive divisor leaves an integer quotient.
    divisor = _fraction(q, 0).numerator
    return all(not value.scale or (value.numerator % divisor).is_zero() for value in values)
