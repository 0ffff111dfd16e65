"""Writing programs in the form that the kernel runs."""

import math
from collections.abc import Iterable, Sequence
from itertools import starmap, zip_longest
from typing import Any

from flint import fmpq

import zerolocus._tracking as kernel
from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ONE, ZERO, Gaussian, Number, gaussian
from zerolocus.model.polynomial import Exponent
from zerolocus.model.precision import cached_property
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring

_ONE_NODE, _FIRST_UNKNOWN = 1, 2
# The operations of a tape. Pickles hold these values, and the keys of checkpoints their spelling.
_LINEAR, _PRODUCTS, _RECIPROCAL = False, True, 2


class Tape(kernel.Tape):
    """A square system as the kernel's steps, with its Jacobian.

    It keeps its `recipe`, the arguments of `kernel.Tape`, so that it can be pickled.
    """

    def __init__(self, *recipe: Any) -> None:
        super().__init__(*recipe)
        self.recipe = recipe

    def __reduce__(self) -> tuple[Any, ...]:
        return Tape, self.recipe

    @cached_property
    def recipe_text(self) -> str:
        """The recipe as text, for the keys of a checkpoint."""
        return repr(self.recipe)


class TapeWriter(Ring[int]):
    """The ring of a tape's nodes: evaluating a program in it writes the program down."""

    def __init__(self, unknowns: int, parameters: int = 0) -> None:
        super().__init__(lambda number: self.combine(number, (), ()))
        self.one = _ONE_NODE
        self.unknowns = list(range(_FIRST_UNKNOWN, _FIRST_UNKNOWN + unknowns))
        self._count = _FIRST_UNKNOWN + unknowns + parameters
        self.parameters = list(range(_FIRST_UNKNOWN + unknowns, self._count))
        self._code: list[int] = []
        self._coefficients: list[Sequence[complex]] = []
        self._products: dict[tuple[int, int], int] = {}
        self._reciprocals: dict[int, int] = {}

    def _step(self, operation: int, terms: Iterable[tuple[int, int]]) -> int:
        flat = [index for term in terms for index in term]
        self._code += (operation, len(flat) // 2, *flat)
        self._count += 1
        return self._count - 1

    def linear(self, coefficients: Sequence[complex], nodes: Sequence[int]) -> int:
        """The node of a linear combination whose coefficients are doubles."""
        return self._sum([(c,) for c in coefficients], nodes)

    def _sum(self, coefficients: list[Sequence[complex]], nodes: Sequence[int]) -> int:
        first = len(self._coefficients)
        self._coefficients += coefficients
        return self._step(_LINEAR, enumerate(nodes, first))

    def sum_of_products(self, pairs: Iterable[tuple[int, int]]) -> int:
        """The node of a sum of products of nodes. It is cheaper than multiplying, then adding."""
        return self._step(_PRODUCTS, pairs)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[int]
    ) -> int:
        if offset:
            coefficients, elements = (offset, *coefficients), (self.one, *elements)
        return self._sum(list(map(limbs, coefficients)), elements)

    def multiply(self, left: int, right: int) -> int:
        pair = (left, right) if left < right else (right, left)
        if pair[0] == self.one:
            return pair[1]
        if pair not in self._products:
            self._products[pair] = self.sum_of_products([pair])
        return self._products[pair]

    def reciprocal(self, element: int) -> int:
        """The node of 1 / element. Certificates show it to be finite, even if nothing reads it."""
        if element not in self._reciprocals:
            self._reciprocals[element] = self._step(_RECIPROCAL, [(self.one, element)])
        return self._reciprocals[element]

    def monomial(self, exponent: Exponent) -> int:
        """The node of a monomial in the unknowns."""
        node = self.one
        for unknown, power in zip(self.unknowns, exponent, strict=True):
            if power:
                node = self.multiply(node, self.power(unknown, power))
        return node

    def tape(self, outputs: Sequence[int]) -> Tape:
        """What has been written, with these nodes as its equations: one for each unknown."""
        sizes = len(self.unknowns), len(self.parameters)
        return Tape(*sizes, self._code, self._coefficients, outputs)

    def program(self, outputs: Sequence[int]) -> Program:
        """What has been written, as an exact program in the unknowns. It must not divide."""
        assert not self._reciprocals
        builder = Builder()
        inputs = builder.new_inputs(len(self.unknowns))
        nodes = [Value(ZERO), Value(ONE), *inputs]
        code = iter(self._code)
        for is_product in code:
            terms = [(next(code), nodes[next(code)]) for _ in range(next(code))]
            factors = [
                nodes[k] if is_product else Value(exact_double(self._coefficients[k][0]))
                for k, _ in terms
            ]
            nodes.append(builder.add(map(builder.multiply, factors, [node for _, node in terms])))
        return builder.program(inputs, [nodes[k] for k in outputs])


def exact_double(value: complex) -> Number:
    """The exact value of a complex double."""
    return gaussian(*(fmpq(*part.as_integer_ratio()) for part in (value.real, value.imag)))


def tape_of(program: Program, nonzero: Program | None = None) -> Tape:
    """The tape of a square program, whose inputs beyond its number of outputs are parameters.

    A certificate on the tape also shows that no output of `nonzero` vanishes at the root.
    """
    writer = TapeWriter(len(program), program.input_count - len(program))
    inputs = writer.unknowns + writer.parameters
    outputs = program.evaluate(writer, inputs)
    for condition in () if nonzero is None else nonzero.evaluate(writer, inputs):
        writer.reciprocal(condition)
    return writer.tape(outputs)


def double_double(number: Number) -> tuple[complex, complex]:
    """The nearest complex double, and the nearest to what that leaves."""
    parts = limbs(number, 2)
    return parts[0], parts[1] if len(parts) > 1 else 0.0


def limbs(number: Number, most: int = 4) -> Sequence[complex]:
    """A few doubles, each the nearest to what the others leave; infinite past their range."""
    if isinstance(number, Gaussian):
        pairs = zip_longest(_split(number.re, most), _split(number.im, most), fillvalue=0)
        return list(starmap(complex, pairs))
    return _split(number, most)


def _split(value: fmpq, most: int) -> list[float]:
    numerator, denominator = int(value.p), int(value.q)
    if denominator == 1 and abs(numerator) <= 2**53:
        return [float(numerator)]
    try:
        parts = [numerator / denominator]
    except OverflowError:
        return [math.inf]
    while len(parts) < most:
        top, bottom = parts[-1].as_integer_ratio()
        numerator, denominator = numerator * bottom - top * denominator, denominator * bottom
        if not numerator:
            break
        parts.append(numerator / denominator)
    return parts
