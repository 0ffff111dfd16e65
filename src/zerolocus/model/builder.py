"""Building straight-line programs, and the programs derived from others."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from zerolocus.model.errors import RefusalError
from zerolocus.model.limits import MAX_NUMBER_BITS
from zerolocus.model.numbers import ONE, ZERO, Number, height, number_power
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Linear, Power, Product, Program, Step
from zerolocus.model.rings import Ring

UNIT = -1
_COMPARISONS = 64


class Value(NamedTuple):
    """coefficient * node of a program under construction; a constant when the node is UNIT."""

    coefficient: Number
    node: int = UNIT


class Builder(Ring[Value]):
    """The ring whose arithmetic records steps. Evaluating a program in it composes programs."""

    def __init__(self) -> None:
        super().__init__(Value)
        self._steps: list[Step | None] = []
        self._nodes: dict[object, list[int]] = {}

    def new_input(self) -> Value:
        """One more input, as a value."""
        self._steps.append(None)
        return Value(ONE, len(self._steps) - 1)

    def new_inputs(self, count: int) -> list[Value]:
        """This many more inputs."""
        return [self.new_input() for _ in range(count)]

    def step(self, node: int) -> Step | None:
        """How a node is computed; None for an input."""
        return self._steps[node]

    def _record(self, step: Step) -> int:
        # Hashing a rational is slow, so a sum is filed under the integers of its ends alone.
        key: object = step
        if isinstance(step, Linear):
            ends = (step.offset, *step.coefficients[:1], *step.coefficients[-1:])
            key = (step.operands, *[(c.p, c.q) if type(c) is fmpq else c for c in ends])
        alike = self._nodes.setdefault(key, [])
        for node in alike[-_COMPARISONS:]:
            if self._steps[node] == step:
                return node
        alike.append(len(self._steps))
        self._steps.append(step)
        return alike[-1]

    def add(self, values: Iterable[Value]) -> Value:
        """The sum, as one step, with like terms collected."""
        terms: dict[int, Number] = {}
        for coefficient, node in values:
            terms[node] = terms[node] + coefficient if node in terms else coefficient
        nodes = sorted(node for node, coefficient in terms.items() if coefficient)
        if len(nodes) <= 1:
            return Value(terms[nodes[0]], nodes[0]) if nodes else Value(ZERO)
        operands = tuple(nodes[1:] if nodes[0] == UNIT else nodes)
        step = Linear(terms.get(UNIT, ZERO), tuple(terms[k] for k in operands), operands)
        return Value(ONE, self._record(step))

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Value]
    ) -> Value:
        pairs = zip(coefficients, elements, strict=True)
        return self.add([Value(offset), *(Value(c * v.coefficient, v.node) for c, v in pairs)])

    def multiply(self, left: Value, right: Value) -> Value:
        coefficient = left.coefficient * right.coefficient
        if not coefficient:
            return Value(ZERO)
        if height(coefficient) > 2 * MAX_NUMBER_BITS:
            raise RefusalError(f"a coefficient has more than {MAX_NUMBER_BITS} bits, the limit")
        low, high = (left.node, right.node) if left.node < right.node else (right.node, left.node)
        if low == UNIT:
            return Value(coefficient, high)
        return Value(coefficient, self._record(Product(low, high) if low < high else Power(low, 2)))

    def power(self, base: Value, exponent: int) -> Value:
        if exponent <= 1:
            return base if exponent else Value(ONE)
        if base.node == UNIT:
            return Value(number_power(base.coefficient, exponent))
        if base.coefficient != ONE and height(base.coefficient) * exponent > 4096:
            # A long power of the coefficient stays a step: modulo a prime it costs nothing.
            base = Value(ONE, self._node(base))
        coefficient = ONE if base.coefficient == ONE else number_power(base.coefficient, exponent)
        return Value(coefficient, self._record(Power(base.node, exponent)))

    def monomial(self, inputs: Sequence[Value], exponent: Sequence[int]) -> Value:
        """The product of the inputs to these powers, none of which may be negative."""
        value = Value(ONE)
        for base, power in zip(inputs, exponent, strict=True):
            if power < 0:
                raise ValueError("a program has no negative powers")
            if power:
                value = self.multiply(value, self.power(base, power))
        return value

    def polynomial(self, polynomial: Polynomial, inputs: Sequence[Value]) -> Value:
        """The polynomial at these values."""
        monomials = [self.monomial(inputs, exponent) for exponent in polynomial.terms]
        return self.combine(ZERO, list(polynomial.terms.values()), monomials)

    def _node(self, value: Value) -> int:
        if value.node == UNIT:
            return self._record(Linear(value.coefficient, (), ()))
        if value.coefficient == ONE:
            return value.node
        return self._record(Linear(ZERO, (value.coefficient,), (value.node,)))

    def program(self, inputs: Sequence[Value], outputs: Iterable[Value]) -> Program:
        """The steps that the outputs need, as a function of the inputs in this order."""
        results = [self._node(value) for value in outputs]
        needed = set(results)
        kept = []
        for node in range(max(results, default=-1), -1, -1):
            step = self._steps[node]
            if step is not None and node in needed:
                needed.update(step.operands)
                kept.append((node, step))
        number = {value.node: k for k, value in enumerate(inputs)}
        steps: list[Step] = []
        for node, step in reversed(kept):
            number[node] = len(number)
            if isinstance(step, Linear):
                operands = tuple([number[k] for k in step.operands])
                steps.append(Linear(step.offset, step.coefficients, operands))
            elif isinstance(step, Product):
                steps.append(Product(number[step.left], number[step.right]))
            else:
                steps.append(Power(number[step.base], step.exponent))
        return Program(len(inputs), tuple(steps), tuple(number[node] for node in results))


class Dual(NamedTuple):
    """A value with its partial derivatives, by the number of the input. Zeros are left out."""

    value: Value
    partials: dict[int, Value]


class Differentiation(Ring[Dual]):
    """Forward differentiation that keeps only the partial derivatives that are not zero."""

    def __init__(self, builder: Builder) -> None:
        super().__init__(lambda number: Dual(Value(number), {}))
        self.builder = builder

    def chain(self, value: Value, parts: Iterable[tuple[Value, Dual]]) -> Dual:
        """The value, given each of its operands with the derivative in that operand."""
        terms: dict[int, list[Value]] = {}
        for factor, operand in parts:
            for index, partial in operand.partials.items():
                terms.setdefault(index, []).append(self.builder.multiply(factor, partial))
        return Dual(value, {index: self.builder.add(row) for index, row in terms.items()})

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Dual]
    ) -> Dual:
        value = self.builder.combine(offset, coefficients, [e.value for e in elements])
        return self.chain(value, zip(map(Value, coefficients), elements, strict=True))

    def multiply(self, left: Dual, right: Dual) -> Dual:
        value = self.builder.multiply(left.value, right.value)
        return self.chain(value, [(right.value, left), (left.value, right)])

    def power(self, base: Dual, exponent: int) -> Dual:
        lower = self.builder.power(base.value, exponent - 1)
        slope = self.builder.multiply(Value(fmpq(exponent)), lower)
        return self.chain(self.builder.multiply(lower, base.value), [(slope, base)])


def with_jacobian(program: Program, columns: int | None = None) -> Program:
    """The outputs, then row by row their derivatives in the first `columns` inputs (or all)."""
    columns = program.input_count if columns is None else columns
    builder = Builder()
    inputs = builder.new_inputs(program.input_count)
    seeds = [Dual(x, {k: Value(ONE)} if k < columns else {}) for k, x in enumerate(inputs)]
    rows = program.evaluate(Differentiation(builder), seeds)
    jacobian = [row.partials.get(k, Value(ZERO)) for row in rows for k in range(columns)]
    return builder.program(inputs, [row.value for row in rows] + jacobian)


def program_of(polynomials: Iterable[Polynomial], input_count: int) -> Program:
    """A program for polynomials without negative exponents."""
    builder = Builder()
    inputs = builder.new_inputs(input_count)
    return builder.program(inputs, [builder.polynomial(p, inputs) for p in polynomials])


def select_outputs(program: Program, indices: Iterable[int]) -> Program:
    """A program for some of the outputs, without the steps that only the others need."""
    builder = Builder()
    inputs = builder.new_inputs(program.input_count)
    outputs = program.evaluate(builder, inputs)
    return builder.program(inputs, [outputs[k] for k in indices])


def with_reciprocal(equations: Program, nonzero: Program) -> Program:
    """One more unknown, the reciprocal of the conditions, makes the set closed."""
    if not len(nonzero):
        return equations
    builder = Builder()
    *inputs, reciprocal = builder.new_inputs(equations.input_count + 1)
    product = reduce(builder.multiply, nonzero.evaluate(builder, inputs), reciprocal)
    outputs = [*equations.evaluate(builder, inputs), builder.add([product, Value(-ONE)])]
    return builder.program([*inputs, reciprocal], outputs)
