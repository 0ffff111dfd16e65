"""Simple solutions to thousands of bits, by the kernel's digit recurrence. Nothing is certified.

It is far quicker than the chord method of `refinement.py`, which takes over at the points that are
too large or too ill-conditioned for steps in double precision.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from flint import acb, arb, fmpq, fmpz

from zerolocus._digits import COEFFICIENT_DIGITS, DIGIT_BITS, LANES, Circuit, Expansion
from zerolocus.elimination.refinement import Point, Refiner
from zerolocus.model.numbers import Number, rational
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring
from zerolocus.model.run import Run

_MOST_BYTES = 2**31
# So many products of digits go into one call of the kernel, which cannot be interrupted.
_CALL_WORK = 10**9

_Nodes = tuple[int, ...]
"""The nodes of a number's real part and, at a complex point, of its imaginary part."""
_Multiples = list[tuple[int, fmpq]]
_Products = list[tuple[int, int, int]]


class _Gates(Ring[_Nodes]):
    """Evaluating a rational program here writes it as a real circuit."""

    def __init__(self, program: Program, parts: int) -> None:
        super().__init__(lambda number: self.combine(number, (), ()))
        self._parts, self._first = parts, 1 + parts * program.input_count
        self._gates: list[tuple[_Multiples, _Products]] = []
        inputs = [tuple(range(k, k + parts)) for k in range(1, self._first, parts)]
        self._outputs = [node for nodes in program.evaluate(self, inputs) for node in nodes]
        self.products = [term for _, products in self._gates for term in products]
        self.factors = {node for _, *pair in self.products for node in pair}

    def _gate(self, multiples: _Multiples, products: _Products) -> int:
        self._gates.append((multiples, products))
        return self._first + len(self._gates) - 1

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[_Nodes]
    ) -> _Nodes:
        terms = list(zip(elements, map(rational, coefficients), strict=True))
        constants = [[(0, rational(offset))], []]
        return tuple(
            self._gate([(nodes[k], c) for nodes, c in terms] + constants[k], [])
            for k in range(self._parts)
        )

    def multiply(self, left: _Nodes, right: _Nodes) -> _Nodes:
        if self._parts == 1:
            return (self._gate([], [(1, left[0], right[0])]),)
        (a, b), (c, d) = left, right
        imaginary = [(2, a, b)] if left == right else [(1, a, d), (1, b, c)]
        return self._gate([], [(1, a, c), (-1, b, d)]), self._gate([], imaginary)

    def circuit(self) -> Circuit | None:
        """None if a coefficient is too long."""
        gates, half = [], 1 << DIGIT_BITS - 1
        for own, (multiples, products) in enumerate(self._gates, self._first):
            common = math.lcm(*(int(c.q) for _, c in multiples))
            terms = [*((node, int((c * common).p)) for node, c in multiples), (own, -common)]
            length = 1 + max(c.bit_length() for _, c in terms) // DIGIT_BITS
            if length > COEFFICIENT_DIGITS:
                return None
            gates.append(([(node, _digits(c, length, half)) for node, c in terms], products))
        return Circuit(gates, self._outputs)


def _digits(number: int, length: int, half: int) -> list[int]:
    digits = []
    for _ in range(length - 1):
        number, rest = divmod(number + half, 2 * half)
        digits.append(rest - half)
    return [number, *digits[::-1]]


class _Alike:
    """The real points, or the complex ones, for as long as the kernel can serve them."""

    def __init__(self, program: Program, points: Sequence[Point], parts: int) -> None:
        gates, self._parts = _Gates(program, parts), parts
        self._digit_bytes = 8 * len(points) * (len(gates.factors) + parts * program.input_count)
        self._products = 1 + len(gates.products)
        self._batches: list[tuple[Expansion, Sequence[Point]]] = []
        if circuit := gates.circuit():
            for k in range(0, len(points), LANES):
                batch = points[k : k + LANES]
                self._batches.append((Expansion(circuit, list(map(self._doubles, batch))), batch))

    def _doubles(self, point: Point) -> list[float]:
        return [float(x) for z in point.coordinates for x in (z.real, z.imag)[: self._parts]]

    def refined(self, bits: int, run: Run) -> Iterator[Point]:
        """Each point that has just reached the accuracy."""
        length = 3 + bits // DIGIT_BITS
        if length * self._digit_bytes > _MOST_BYTES:
            self._batches = []
        stride = 1 + _CALL_WORK // (LANES * self._products * length)
        for expansion, batch in self._batches:
            if expansion.length >= length:
                continue
            while expansion.length < length:
                run.check()
                expansion.extend(min(length, expansion.length + stride))
            for lane, point in enumerate(batch):
                if mantissas := expansion.mantissas(lane):
                    self._read(point, mantissas, DIGIT_BITS * (length - 1))
                    yield point

    def _read(self, point: Point, mantissas: Sequence[bytes], scale: int) -> None:
        numbers = [arb((fmpz(int.from_bytes(m, "little", signed=True)), -scale)) for m in mantissas]
        point.coordinates = numbers if point.is_real else [*map(acb, numbers[::2], numbers[1::2])]
        point.bits = scale - DIGIT_BITS


class Zeros:
    """Zeros of a square rational program, which will probably be wanted to `expected` bits."""

    def __init__(self, program: Program, points: Sequence[Point], expected: int, run: Run) -> None:
        self._program, self._points, self._expected, self._run = program, points, expected, run
        kinds = {1: [p for p in points if p.is_real], 2: [p for p in points if not p.is_real]}
        self._kinds = [_Alike(program, alike, parts) for parts, alike in kinds.items() if alike]

    @cached_property
    def _chord(self) -> Refiner:
        return Refiner(self._program, self._expected)

    def refine(self, bits: int) -> bool:
        """All the points, to this accuracy or more. False if that fails."""
        stage, points, run = f"refining to {bits} bits", self._points, self._run
        for done, _ in enumerate(p for kind in self._kinds for p in kind.refined(bits, run)):
            run.progress(stage, done, len(points))
        hard = [point for point in points if point.bits < bits]
        for done, point in enumerate(hard, len(points) - len(hard)):
            run.progress(stage, done, len(points))
            if not self._chord.refine(point, bits):
                return False
        return True
