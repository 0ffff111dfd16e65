"""Steps of a program as unknowns of their own: the same solutions, often with far fewer paths."""

import math
from collections.abc import Sequence

from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ONE, ZERO, Number
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring, Size, SizeRing

# Beyond so many unknowns, the linear algebra of each step costs more than the paths saved.
_MAX_UNROLLED_UNKNOWNS = 100


class _Unrolling(Ring[tuple[Value, int]]):
    """Copies a program with its degrees, making each nonlinear sum that is a factor an unknown."""

    def __init__(self, count: int) -> None:
        super().__init__(lambda number: (Value(number), 0))
        self.builder = Builder()
        self.inputs = self.builder.new_inputs(count)
        self.definitions: list[tuple[Value, int]] = []
        self._sums: dict[int, Value | None] = {}

    def _current(self, element: tuple[Value, int]) -> tuple[Value, int]:
        value = element[0]
        unknown = self._sums.get(value.node)
        return element if unknown is None else (Value(value.coefficient, unknown.node), 1)

    def _factor(self, element: tuple[Value, int]) -> tuple[Value, int]:
        value, degree = element
        if value.node in self._sums and self._sums[value.node] is None:
            unknown = self._sums[value.node] = self.builder.new_input()
            self.inputs.append(unknown)
            self.definitions.append((self.builder.add([unknown, Value(-ONE, value.node)]), degree))
        return self._current(element)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[tuple[Value, int]]
    ) -> tuple[Value, int]:
        current = [self._current(element) for element in elements]
        value = self.builder.combine(offset, coefficients, [value for value, _ in current])
        degree = max((degree for _, degree in current), default=0)
        if degree > 1 and len(elements) + bool(offset) > 1:
            self._sums.setdefault(value.node, None)
        return value, degree

    def multiply(self, left: tuple[Value, int], right: tuple[Value, int]) -> tuple[Value, int]:
        (a, d), (b, e) = self._factor(left), self._factor(right)
        return self.builder.multiply(a, b), d + e

    def power(self, base: tuple[Value, int], exponent: int) -> tuple[Value, int]:
        value, degree = self._factor(base)
        return self.builder.power(value, exponent), degree * exponent


def with_sums_as_unknowns(equations: Program) -> Program:
    """The equations with an input u for each nonlinear sum s that is a factor, then each u - s."""
    ring = _Unrolling(equations.input_count)
    outputs = equations.evaluate(ring, [(x, 1) for x in ring.inputs])
    outputs = [ring.combine(ZERO, [ONE], [output]) for output in outputs] + ring.definitions
    return ring.builder.program(ring.inputs, [value for value, _ in outputs])


def step_values(definitions: Program) -> Program:
    """The steps as functions of the other inputs, from the outputs u - s that define them."""
    size, builder = definitions.input_count, Builder()
    n = size - len(definitions)
    sizes = definitions.evaluate(SizeRing(1), [Size(1, 1, 1 << k) for k in range(size)])
    inputs = builder.new_inputs(n)
    steps, known = [Value(ZERO)] * len(definitions), (1 << n) - 1
    # Each pass settles one more level of them.
    while ready := [k for k, s in enumerate(sizes) if s.variables & ~known == 1 << n + k]:
        values = definitions.evaluate(builder, inputs + steps)
        for k in ready:
            steps[k], known = builder.multiply(Value(-ONE), values[k]), known | 1 << n + k
    return builder.program(inputs, steps)


def unrolled(equations: Program, nonzero: Program) -> tuple[Program, Program]:
    """The same programs with steps as further unknowns, if that halves the Bezout number.

    It does for an iterated map. Otherwise the programs are returned as they are.
    """
    degrees = equations.degrees()
    if max(degrees, default=0) <= 3:
        return equations, nonzero
    longer = with_sums_as_unknowns(equations)
    before, after = (math.prod(max(d, 1) for d in ds) for ds in (degrees, longer.degrees()))
    if longer.input_count > _MAX_UNROLLED_UNKNOWNS or 2 * after > before:
        return equations, nonzero
    return longer, with_more_inputs(nonzero, longer.input_count)


def with_more_inputs(program: Program, count: int) -> Program:
    """The same outputs in so many inputs, of which the further ones are not used."""
    builder = Builder()
    inputs = builder.new_inputs(count)
    return builder.program(inputs, program.evaluate(builder, inputs[: program.input_count]))
