"""`zerolocus.variables`: unknowns whose operators record a program."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from zerolocus.formats.assembly import Assembly, Quotient
from zerolocus.formats.scalars import exact_number
from zerolocus.formats.tokens import is_name
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import parts

_declarations = itertools.count()


class Expression:
    """A polynomial or a quotient, kept as the operations that built it."""

    __slots__ = ("_operands", "_operation")

    def __init__(self, operation: str, *operands: Any) -> None:
        self._operation = operation
        self._operands = operands

    def _binary(self, operation: str, other: object, reflected: bool = False) -> Expression:
        if not isinstance(other, Expression):
            number = exact_number(other)
            if number is None:
                return NotImplemented  # type: ignore[no-any-return]
            other = Expression("number", number)
        return Expression(operation, *((other, self) if reflected else (self, other)))

    def __add__(self, other: object) -> Expression:
        return self._binary("+", other)

    def __radd__(self, other: object) -> Expression:
        return self._binary("+", other, reflected=True)

    def __sub__(self, other: object) -> Expression:
        return self._binary("-", other)

    def __rsub__(self, other: object) -> Expression:
        return self._binary("-", other, reflected=True)

    def __mul__(self, other: object) -> Expression:
        return self._binary("*", other)

    def __rmul__(self, other: object) -> Expression:
        return self._binary("*", other, reflected=True)

    def __truediv__(self, other: object) -> Expression:
        return self._binary("/", other)

    def __rtruediv__(self, other: object) -> Expression:
        return self._binary("/", other, reflected=True)

    def __pow__(self, other: object) -> Expression:
        return self._binary("^", other)

    def __neg__(self) -> Expression:
        return self * -1

    def __pos__(self) -> Expression:
        return self

    def __eq__(self, other: object) -> Equation:  # type: ignore[override]
        difference = self._binary("-", other)
        if difference is NotImplemented:
            return NotImplemented
        return Equation(difference, self is other)

    __hash__ = object.__hash__

    def __repr__(self) -> str:
        return self._text(6)

    def _text(self, depth: int) -> str:
        if self._operation == "variable":
            return str(self._operands[0])
        if self._operation == "number":
            re, im = parts(self._operands[0])
            return f"({re} + {im}*I)" if im else str(re)
        if depth == 0:
            return "..."
        left, right = (operand._text(depth - 1) for operand in self._operands)
        return f"({left} {self._operation} {right})"


@dataclass(frozen=True, eq=False)
class Equation:
    """What `left == right` gives. As a truth value it says whether both are one object."""

    difference: Expression
    identical: bool

    def __bool__(self) -> bool:
        return self.identical


def variables(names: str | Iterable[str]) -> tuple[Expression, ...]:
    """Unknowns to build equations from: `x, y = variables("x y")`. Nothing is expanded.

    Answers list the variables in the order in which they were made.
    """
    listed = names.replace(",", " ").split() if isinstance(names, str) else list(names)
    for name in listed:
        if not isinstance(name, str) or not is_name(name):
            raise InputError(f"{name!r} is not a name: use a letter, then letters, digits or _")
    if len(set(listed)) < len(listed):
        raise InputError("a name is repeated")
    return tuple(Expression("variable", name, next(_declarations)) for name in listed)


class ExpressionRecorder:
    """Replays expressions into an assembly, each shared subexpression once."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.ranks: dict[str, int] = {}
        self._done: dict[int, tuple[Expression, Quotient]] = {}

    def record(self, root: Expression) -> Quotient:
        stack = [root]
        while stack:
            node = stack[-1]
            inner = [e for e in node._operands if isinstance(e, Expression)]
            waiting = [e for e in inner if id(e) not in self._done]
            if waiting:
                stack += waiting
            else:
                values = [self._done[id(e)][1] for e in inner]
                self._done[id(stack.pop())] = (node, self._apply(node, values))
        return self._done[id(root)][1]

    def _apply(self, node: Expression, values: list[Quotient]) -> Quotient:
        assembly = self.assembly
        match node._operation:
            case "variable":
                name, rank = node._operands
                self.ranks[name] = min(rank, self.ranks.get(name, rank))
                return assembly.symbol(name)
            case "number":
                return assembly.constant(node._operands[0])
            case "+":
                return assembly.add(values)
            case "-":
                return assembly.subtract(*values)
            case "*":
                return assembly.multiply(*values)
            case "/":
                return assembly.multiply(values[0], assembly.invert(values[1]))
        return assembly.power(*values)
