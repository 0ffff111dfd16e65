"""Proofs that a polynomial is exactly zero at a certified simple root.

An interval can show that a value is not zero, but no width is small enough to show by itself that
it is. Two arguments close the gap.

* Coordinates. If k coordinates may be zero in the root's box, and k equations vanish wherever those
  coordinates do, then those equations read M x = 0 at the root, for a matrix M of mean derivatives.
  Krawczyk's test has shown that every such matrix is regular, so the coordinates are zero.
* Any polynomial g. Its value at the root is an algebraic number, whose degree and height are
  bounded by the arithmetic Bezout theorem. By Liouville's inequality it is zero, or else at least
  2^-gap in size.

This module does not load NumPy, since a small solve may need it.
"""

import math
from collections.abc import Sequence

from flint import acb, arb, fmpq

from zerolocus.homotopy.krawczyk import Box
from zerolocus.homotopy.scaling import log_size
from zerolocus.homotopy.square import SquareSystem
from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ZERO, Number, parts
from zerolocus.model.precision import cached_property, working_precision
from zerolocus.model.program import Program
from zerolocus.model.rings import COMPLEX_BALLS, EXACT, Ring
from zerolocus.model.run import Run

# In bits. No precision beyond this is affordable, so longer denominators are not worked out.
MOST_BITS = 2**22
# A root is sharpened by this factor of precision at a time, so that only the last steps are dear.
_LADDER = 4
# Up to this degree, an exact value at fractions of integers below `_SHORT` is quick to work out.
_MOST_EXACT_DEGREE, _SHORT = 64, 2**20


class ZeroTest:
    """Values of polynomials at the simple roots of one square system.

    A box is a certificate's, in the system's scaled unknowns. A program takes the unscaled
    unknowns, or only the first of them.
    """

    def __init__(self, system: SquareSystem) -> None:
        self._system = system
        self._subspaces: dict[tuple[int, ...], bool] = {}
        self._gaps: dict[int, tuple[Program, list[float]]] = {}

    def are_zero(self, columns: tuple[int, ...]) -> bool:
        """Whether these coordinates are zero at every root whose box allows them to be."""
        if columns not in self._subspaces:
            self._subspaces[columns] = self._vanishing_on(columns) >= len(columns)
        return self._subspaces[columns]

    def _vanishing_on(self, columns: tuple[int, ...]) -> int:
        """How many equations vanish wherever these coordinates do."""
        system = self._system
        if system.polynomials is not None:
            return sum(
                all(any(exponent[k] for k in columns) for exponent in p.terms)
                for p in system.polynomials
            )
        builder = Builder()
        point = [Value(ZERO) if k in columns else builder.new_input() for k in range(len(system))]
        return sum(not value.coefficient for value in system.program.evaluate(builder, point))

    def is_short_fraction(self, box: Box) -> bool:
        """Whether the root is proved to be made of small fractions, 0 where the box allows."""
        from fractions import Fraction  # Few systems come here, and it is slow to load.

        if max(self._system.degrees) > _MOST_EXACT_DEGREE:
            return False
        point = []
        for x in box:
            if x.contains(0):
                point.append(fmpq(0))
                continue
            if not x.imag.contains(0) or not abs(x) < _SHORT:
                return False
            guess = Fraction(float(x.real)).limit_denominator(_SHORT)
            point.append(fmpq(guess.numerator, guess.denominator))
            with working_precision(256):
                if not x.real.contains(arb(point[-1])):
                    return False
        return not any(self._system.program.evaluate(EXACT, point))

    def values(self, program: Program, box: Box, bits: int) -> list[acb]:
        """Enclosures of the outputs at the root. One that is proved to be zero is exactly 0."""
        columns = tuple(k for k, x in enumerate(box) if x.contains(0))
        if columns and self.are_zero(columns):
            box = [acb(0) if k in columns else x for k, x in enumerate(box)]
        point = self._system.unscaled(box)[: program.input_count]
        with working_precision(bits):
            values = program.evaluate(COMPLEX_BALLS, point)
            for k, value in enumerate(values):
                if value.contains(0) and (gap := self.gaps(program)[k]) < MOST_BITS:
                    values[k] = acb(0) if abs(value) < arb(2) ** -math.ceil(gap) else value
        return values

    def gaps(self, program: Program) -> list[float]:
        """For each output g, bits such that at a root g = 0 or |g| >= 2^-bits; may be infinite."""
        if id(program) not in self._gaps:
            degree, height = self._roots_degree_and_height
            fields = 1 if program.is_real and self._system.program.is_real else 2
            gaps = [
                fields * (degree * norm + min(max(power, 1), MOST_BITS) * height) + 1
                for norm, power in zip(_integer_norms(program), program.degrees(), strict=True)
            ]
            self._gaps[id(program)] = program, gaps
        return self._gaps[id(program)][1]

    @cached_property
    def _roots_degree_and_height(self) -> tuple[float, float]:
        """Bounds on the number of isolated roots, and on the sum of their heights in bits."""
        system = self._system
        bezout = math.prod(max(d, 1) for d in system.degrees)
        if bezout > MOST_BITS:
            return math.inf, math.inf
        pairs = zip(_integer_norms(system.program), system.degrees, strict=True)
        scaling = max(0, *system.shifts) - min(0, *system.shifts)
        return bezout, bezout * (sum(norm / max(d, 1) for norm, d in pairs) + scaling)

    def sharpened(self, box: Box, bits: int, run: Run) -> Box:
        """A box of the same root with about this many bits, or with as many as could be had."""
        rungs = [bits]
        while rungs[-1] > _LADDER * max(256, *(x.bits() for x in box)):
            rungs.append(rungs[-1] // _LADDER)
        for rung in reversed(rungs):
            run.check()
            if sharper := self._system.balls.sharpen(box, rung):
                box = sharper[0]
        return box

    def effort(self, bits: float) -> float:
        """Of `sharpened`, in the units of `Budget`: five Newton steps of complex products."""
        products = 3 * self._system.program.length + len(self._system) ** 3
        return float(500 * products * (1 + 2 * (bits / 2500) ** 1.5))

    def bits_within(self, effort: float) -> int:
        """The highest precision, a power of two, at which sharpening a root takes this effort."""
        bits = 64
        while bits < MOST_BITS and self.effort(2 * bits) <= effort:
            bits *= 2
        return bits


_Norm = tuple[int, float]
"""A common denominator of a polynomial's coefficients, and log2 of the sum of their moduli."""


class _Norms(Ring[_Norm]):
    """Evaluating a program here bounds both parts of a `_Norm` without expanding it."""

    def __init__(self) -> None:
        super().__init__(lambda number: self.combine(number, (), ()))

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Norm]
    ) -> _Norm:
        terms = [(c, e) for c, e in zip(coefficients, elements, strict=True) if c]
        terms += [(offset, (1, 0.0))] if offset else []
        below = math.lcm(*(int(part.q) * d for c, (d, _) in terms for part in parts(c)))
        # `log_size` of a complex number is that of its larger part: half a bit short at most.
        sizes = [log_size(c) + 0.5 * bool(parts(c)[1]) + size for c, (_, size) in terms] or [0.0]
        top = max(sizes)
        return below, top + math.log2(sum(2 ** (size - top) for size in sizes))

    def multiply(self, left: _Norm, right: _Norm) -> _Norm:
        size = left[1] + right[1]
        if max(left[0].bit_length() + right[0].bit_length(), abs(size)) > MOST_BITS:
            raise OverflowError
        return left[0] * right[0], size


def _integer_norms(program: Program) -> list[float]:
    """Bounds on log2 of each output's common denominator, and of its 1-norm once that is cleared.

    The denominator counts because a gap for the cleared polynomial shrinks by it.
    """
    try:
        norms = program.evaluate(_Norms(), [(1, 0.0)] * program.input_count)
    except OverflowError:
        return [math.inf] * len(program)
    # The last term covers the rounding of these logarithms.
    return [math.log2(below) + max(size, 0) + 2**-10 for below, size in norms]
