"""Expression graphs: straight-line programs that may also call elementary functions."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from flint import fmpq

from zerolocus.model.builder import UNIT, Builder, Value
from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import ONE, ZERO, Number
from zerolocus.model.program import Linear, Power, Product

HALF = fmpq(1, 2)
NOUGHT, UNITY = Value(ZERO), Value(ONE)

# Partial derivatives held at once. Each takes about 300 bytes and 5 microseconds to build.
MAX_PARTIALS = 4_000_000

Gradient = dict[int, Value]
"""The partial derivatives that are not identically zero, by the index of the unknown."""


class Elementary(NamedTuple):
    """A call of one of the functions of one argument from which all others are made.

    They are reciprocal, root, exp, log, sin, cos, tanh, asin, atan, abs, sign, jump and pi. `root`
    raises a nonnegative number to a fractional `exponent`. `jump` is the derivative of `sign`: zero
    away from 0, and without bound at 0. `pi` ignores its argument.
    """

    name: str
    argument: int
    exponent: fmpq = ZERO

    @property
    def operands(self) -> tuple[int, ...]:
        return (self.argument,)


Operation = Linear | Product | Power | Elementary


class Graph(Builder):
    """A growing set of shared expressions. Each node's operands have smaller numbers than it."""

    def __init__(self) -> None:
        super().__init__()
        self._calls: dict[int, Elementary] = {}
        self._called: dict[Elementary, Value] = {}

    def operation(self, node: int) -> Operation | None:
        """How a node is computed; None for an input."""
        return self._calls.get(node) or self.step(node)

    def node(self, value: Value) -> int:
        """A node that equals the value, coefficient included."""
        return self._node(value)

    def call(self, name: str, argument: Value, exponent: fmpq = ZERO) -> Value:
        """An `Elementary` function of the argument."""
        if name == "reciprocal" and argument.node == UNIT and argument.coefficient:
            return Value(ONE / argument.coefficient)
        call = Elementary(name, self.node(argument), exponent)
        if call not in self._called:
            self._called[call] = value = self.new_input()
            self._calls[value.node] = call
        return self._called[call]

    def subtract(self, left: Value, right: Value) -> Value:
        return self.add([left, scaled(right, -ONE)])

    def divide(self, left: Value, right: Value) -> Value:
        return self.multiply(left, self.call("reciprocal", right))

    def needed_by(
        self, values: Iterable[Value], known: Container[int] = ()
    ) -> list[tuple[int, Operation | None]]:
        """The nodes that the values depend on, operands first, down to those that are `known`."""
        found: dict[int, Operation | None] = {}
        pending = [value.node for value in values if value.node != UNIT]
        while pending:
            node = pending.pop()
            if node not in found and node not in known:
                found[node] = operation = self.operation(node)
                if operation is not None:
                    pending += operation.operands
        return sorted(found.items())

    def calls_in(self, values: Iterable[Value]) -> dict[int, Elementary]:
        """The calls that the values depend on, by node."""
        return {node: op for node, op in self.needed_by(values) if isinstance(op, Elementary)}

    def is_evidently_nonnegative(self, value: Value) -> bool:
        """Whether the value is a sum of squares, roots and the like, with positive coefficients."""
        known = {UNIT: True}
        for node, operation in self.needed_by([value]):
            if isinstance(operation, Elementary):
                known[node] = operation.name in ("abs", "root", "exp", "pi")
            elif isinstance(operation, Power) and operation.exponent % 2 == 0:
                known[node] = True
            elif isinstance(operation, Linear):
                factors = operation.offset, *operation.coefficients
                known[node] = all(map(_is_nonnegative, factors)) and all(
                    known[k] for k in operation.operands
                )
            else:
                known[node] = operation is not None and all(known[k] for k in operation.operands)
        return known[value.node] and _is_nonnegative(value.coefficient)

    def substituted(self, values: Sequence[Value], changes: Mapping[int, Value]) -> list[Value]:
        """The values with some nodes replaced."""
        images = {UNIT: UNITY}
        for node, operation in self.needed_by(values):
            if node in changes or operation is None:
                images[node] = changes.get(node, Value(ONE, node))
            else:
                images[node] = self.apply(operation, [images[k] for k in operation.operands])
        return [scaled(images[value.node], value.coefficient) for value in values]

    def apply(self, operation: Operation, operands: Sequence[Value]) -> Value:
        """The same operation on other operands."""
        if isinstance(operation, Linear):
            return self.combine(operation.offset, operation.coefficients, operands)
        if isinstance(operation, Product):
            return self.multiply(*operands)
        if isinstance(operation, Power):
            return self.power(operands[0], operation.exponent)
        return self.call(operation.name, operands[0], operation.exponent)

    def gradients(self, values: Sequence[Value], unknowns: Sequence[Value]) -> list[Gradient]:
        """The gradient of each value, by forward differentiation that skips the zeros."""
        known: dict[int, Gradient] = {x.node: {k: UNITY} for k, x in enumerate(unknowns)}
        held = 0
        for node, operation in self.needed_by(values):
            if operation is None or not any(known.get(k) for k in operation.operands):
                continue
            terms: dict[int, list[Value]] = {}
            for slope, operand in zip(self._slopes(node), operation.operands, strict=True):
                for index, partial in known.get(operand, {}).items():
                    terms.setdefault(index, []).append(self.multiply(slope, partial))
            sums = ((k, row[0] if len(row) == 1 else self.add(row)) for k, row in terms.items())
            known[node] = {index: total for index, total in sums if total.coefficient}
            held += len(terms)
            if held > MAX_PARTIALS:
                raise RefusalError(
                    f"the Jacobian needs more than {MAX_PARTIALS} partial derivatives, the limit; "
                    "give a sum that many equations share an unknown and an equation of its own"
                )
        return [
            {k: scaled(d, value.coefficient) for k, d in known.get(value.node, {}).items()}
            for value in values
        ]

    def jacobian(self, values: Sequence[Value], unknowns: Sequence[Value]) -> list[Value]:
        """All partial derivatives, row by row."""
        rows = self.gradients(values, unknowns)
        return [row.get(k, NOUGHT) for row in rows for k in range(len(unknowns))]

    def _slopes(self, node: int) -> list[Value]:
        """The derivatives of a node by each of its operands."""
        operation = self.operation(node)
        assert operation is not None
        if isinstance(operation, Linear):
            return [Value(c) for c in operation.coefficients]
        if isinstance(operation, Product):
            return [Value(ONE, operation.right), Value(ONE, operation.left)]
        if isinstance(operation, Power):
            lower = self.power(Value(ONE, operation.base), operation.exponent - 1)
            return [scaled(lower, fmpq(operation.exponent))]
        return [self._slope_of_call(operation, Value(ONE, node))]

    def _slope_of_call(self, call: Elementary, result: Value) -> Value:
        x = Value(ONE, call.argument)
        match call.name:
            case "reciprocal":
                return scaled(self.power(result, 2), -ONE)
            case "root":
                return scaled(self.call("root", x, call.exponent - 1), call.exponent)
            case "exp" | "jump":
                return result
            case "log":
                return self.call("reciprocal", x)
            case "sin":
                return self.call("cos", x)
            case "cos":
                return scaled(self.call("sin", x), -ONE)
            case "tanh":
                return self.subtract(UNITY, self.power(result, 2))
            case "asin":
                return self.call("root", self.subtract(UNITY, self.power(x, 2)), -HALF)
            case "atan":
                return self.call("reciprocal", self.add([UNITY, self.power(x, 2)]))
            case "abs":
                return self.call("sign", x)
            case "sign":
                return self.call("jump", x)
        return NOUGHT


def scaled(value: Value, factor: Number) -> Value:
    """The value times a constant."""
    coefficient = value.coefficient * factor
    return Value(coefficient, value.node) if coefficient else NOUGHT


def _is_nonnegative(number: Number) -> bool:
    return isinstance(number, fmpq) and number >= 0
