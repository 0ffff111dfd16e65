"""Simple solutions to thousands of bits, by the kernel's digit recurrence. Nothing is certified.

It is far quicker than the chord method of `chord.py`, which takes over at the points that are
too large or too ill-conditioned for steps in double precision.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from flint import acb, arb, fmpq, fmpz

from zerolocus._digits import COEFFICIENT_DIGITS, DIGIT_BITS, LANES, Circuit, Expansion
from zerolocus.elimination.rational.chord import Core, RefinedPoint, Refiner
from zerolocus.elimination.rational.reconstruction import cleared
from zerolocus.model.numbers import ONE, Number, height, rational
from zerolocus.model.precision import cached_property
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run

# The memory that the kernel's digits may take. The chord method needs far less.
_MOST_BYTES = 2**31
# What a step of the program takes at a point, apart from its digits.
_STEP_BYTES = 1000
# The time is quadratic: past so many bits times the root of the number of unknowns, it loses.
_LONGEST = 25_000
# So many products of digits go into one call of the kernel, which cannot be interrupted.
_CALL_WORK = 10**8
# The kernel evaluates a form whose weights add up to less than this without overflow.
_LARGEST_NORM = 2**24
# In bits: the longest coefficient that a gate gets. It leaves room for a factor below _BASE.
_SHORT_BITS, _BASE = DIGIT_BITS * (COEFFICIENT_DIGITS - 2), 2**DIGIT_BITS
# Each longer one is an unknown, and the kernel inverts a dense matrix of their number.
_MOST_CONSTANTS = 200

_Nodes = tuple[int, ...]
"""The nodes of a number's real part and, at a complex point, of its imaginary part."""
_Multiples = list[tuple[int, fmpq]]
_Products = list[tuple[int, int, int]]


class _Gates(Ring[_Nodes]):
    """Evaluating a rational program here writes it as a real circuit.

    A coefficient that is too long for the kernel becomes one more unknown, after the program's.
    """

    def __init__(self, program: Program, parts: int) -> None:
        super().__init__(lambda number: self.combine(number, (), ()))
        long = dict.fromkeys(rational(c) for c in program.coefficients if height(c) > _SHORT_BITS)
        end = 1 + parts * program.input_count
        self.constants = {c: node for node, c in enumerate(long, end)}
        self._parts, self._first = parts, end + len(long)
        self._gates: list[tuple[_Multiples, _Products]] = []
        inputs = [tuple(range(k, k + parts)) for k in range(1, end, parts)]
        self._outputs = [node for nodes in program.evaluate(self, inputs) for node in nodes]
        self._outputs += map(self._definition, long)
        self.factors = {k for _, products in self._gates for _, *pair in products for k in pair}

    def _gate(self, multiples: _Multiples, products: _Products) -> int:
        self._gates.append((multiples, products))
        return self._first + len(self._gates) - 1

    def _definition(self, constant: fmpq) -> int:
        """The node of q y - p for the constant y = p/q, scaled, by Horner's rule in pieces."""
        shift, unit = -constant.q.bit_length() % _SHORT_BITS, 1 << _SHORT_BITS
        top, bottom = int(constant.p) << shift, int(constant.q) << shift
        carried: _Multiples = []
        while bottom:
            bottom, low = divmod(bottom, unit)
            top, part = divmod(top, unit) if bottom else (0, top)
            terms = [(self.constants[constant], fmpq(low, unit)), (0, fmpq(-part, unit))]
            carried = [(self._gate(terms + carried, []), fmpq(1, unit))]
        return carried[0][0]

    def _sum(self, terms: _Multiples) -> int:
        """One gate, or one for each term where their common denominator would be too long."""
        integers, common = cleared([c for _, c in terms])
        if max(c.bit_length() for c in (fmpz(common), *integers)) > _SHORT_BITS:
            terms = [(self._multiple(node, c), ONE) for node, c in terms]
        return self._gate(terms, [])

    def _multiple(self, node: int, coefficient: fmpq) -> int:
        if (constant := self.constants.get(coefficient)) is None:
            return self._gate([(node, coefficient)], [])
        return self._gate([], [(1, node, constant)]) if node else constant

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Nodes]
    ) -> _Nodes:
        terms = list(zip(elements, map(rational, coefficients), strict=True))
        constants = [[(0, rational(offset))], []]
        return tuple(
            self._sum([(nodes[k], c) for nodes, c in terms] + constants[k])
            for k in range(self._parts)
        )

    def multiply(self, left: _Nodes, right: _Nodes) -> _Nodes:
        if self._parts == 1:
            return (self._gate([], [(1, left[0], right[0])]),)
        (a, b), (c, d) = left, right
        imaginary = [(2, a, b)] if left == right else [(1, a, d), (1, b, c)]
        return self._gate([], [(1, a, c), (-1, b, d)]), self._gate([], imaginary)

    def circuit(self) -> Circuit | None:
        """The kernel's circuit, or None if the long coefficients are too many or too large."""
        if len(self.constants) > _MOST_CONSTANTS or any(abs(c) >= _BASE for c in self.constants):
            return None
        gates = []
        for own, (multiples, products) in enumerate(self._gates, self._first):
            integers, common = cleared([c for _, c in multiples])
            terms = [(node, int(c)) for (node, _), c in zip(multiples, integers, strict=True)]
            terms.append((own, -common))
            length = 1 + max(c.bit_length() for _, c in terms) // DIGIT_BITS
            gates.append(([(node, _digits(c, length)) for node, c in terms], products))
        return Circuit(gates, self._outputs)


def _digits(number: int, length: int) -> list[int]:
    """The number as so many signed digits, the highest first."""
    digits, half = [], 1 << DIGIT_BITS - 1
    for _ in range(length - 1):
        number, rest = divmod(number + half, 2 * half)
        digits.append(rest - half)
    return [number, *digits[::-1]]


def from_bytes(data: bytes) -> fmpz:
    return fmpz(int.from_bytes(data, "little", signed=True))


def to_bytes(number: fmpz) -> bytes:
    return int(number).to_bytes(1 + number.bit_length() // 8, "little", signed=True)


class ExpandedPoint:
    """A solution whose digits the kernel computes, or else the chord method.

    A complex one stands for its conjugate too.
    """

    def __init__(self, box: Sequence[acb], is_real: bool) -> None:
        self.is_real, self.parts = is_real, 1 if is_real else 2
        self.rough = RefinedPoint(box, is_real)
        """The chord method's point, which is refined only once there is no `place`."""
        self.place: tuple[Expansion, int] | None = None
        """Its batch in the kernel, and its lane."""

    @property
    def bits(self) -> int:
        """The absolute error is thought to be near 2^-bits."""
        return DIGIT_BITS * (self.place[0].length - 2) if self.place else self.rough.bits

    def doubles(self) -> list[float]:
        """The coordinates as doubles, with the two parts of a complex one side by side."""
        return [float(x) for z in self.rough.coordinates for x in (z.real, z.imag)[: self.parts]]

    def value(self, form: Sequence[int]) -> Any:
        """The value of a linear form in the first coordinates: an arb, or an acb if complex."""
        if self.place is None:
            return sum(c * x for c, x in zip(form, self.rough.coordinates, strict=False) if c)
        if sum(map(abs, form)) >= _LARGEST_NORM:
            return sum(c * self.value([0] * k + [1]) for k, c in enumerate(form) if c)
        if self.is_real:
            return self._part(form)
        weights = [w for c in form for w in (c, 0)]
        return acb(self._part(weights), self._part([0, *weights[:-1]]))

    def _part(self, weights: Sequence[int]) -> arb:
        assert self.place
        expansion, lane = self.place
        mantissa = from_bytes(expansion.mantissa(weights, lane))
        return arb((mantissa, DIGIT_BITS * (1 - expansion.length)))


class Zeros:
    """Refines many zeros of a square rational program together, in the kernel's lanes.

    They will probably be wanted to `expected` bits, which decides whether the kernel pays.
    The chord method takes the program's `core` if there is one, since it factors dense matrices.
    """

    def __init__(
        self,
        program: Program,
        zeros: Sequence[ExpandedPoint],
        expected: int,
        run: Run,
        core: Core | None = None,
    ) -> None:
        self._core = core
        self._program, self._zeros, self._expected, self._run = program, zeros, expected, run
        self._digit_bytes = 0
        is_long = expected > _LONGEST * math.sqrt(len(program))
        if is_long or _STEP_BYTES * len(program.steps) * len(zeros) > _MOST_BYTES:
            return
        for parts in {zero.parts for zero in zeros}:
            gates, alike = _Gates(program, parts), [z for z in zeros if z.parts == parts]
            self._digit_bytes += 8 * len(alike) * (len(gates.factors) + parts * len(program))
            if (circuit := gates.circuit()) is None:
                continue
            constants = [int(c.p) / int(c.q) for c in gates.constants]
            for batch in (alike[k : k + LANES] for k in range(0, len(alike), LANES)):
                expansion = Expansion(circuit, [zero.doubles() + constants for zero in batch])
                for lane, zero in enumerate(batch):
                    zero.place = expansion, lane

    @cached_property
    def _chord(self) -> Refiner:
        if self._core is None:
            return Refiner(self._program, self._expected)
        return Refiner(self._core.equations, self._expected, self._core.others)

    def refine(self, bits: int) -> bool:
        """Improve every zero to this absolute accuracy or more, and return whether that worked."""
        length = 3 + bits // DIGIT_BITS
        fits = length * self._digit_bytes <= _MOST_BYTES
        for done, zero in enumerate(self._zeros):
            self._run.progress(f"refining to {bits} bits", done, len(self._zeros))
            if not (zero.place and fits and self._extended(*zero.place, length)):
                zero.place = None
                if not self._chord.refine(zero.rough, bits):
                    return False
        return True

    def _extended(self, expansion: Expansion, lane: int, length: int) -> bool:
        """Extend a batch to so many digits, and return whether this lane's digits are sound."""
        stride = 1 + _CALL_WORK // (length * (1 + self._program.length))
        while expansion.is_sound(lane) and expansion.length < length:
            self._run.check()
            expansion.extend(min(length, expansion.length + stride))
        return expansion.is_sound(lane)
