"""`zerolocus.variables`: unknowns whose operators record a program."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NoReturn

from zerolocus.formats.assembly import Assembly, RationalFunction
from zerolocus.formats.scalars import exact_number, kind_of
from zerolocus.formats.tokens import checked_name, normalised, split_names
from zerolocus.model.errors import InputError
from zerolocus.model.numbers import parts

_SIGNS = ("+", "-")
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

    def __rpow__(self, other: object) -> Expression:
        return self._binary("^", other, reflected=True)

    def __xor__(self, other: object) -> NoReturn:
        raise InputError("in Python a power is written **, not ^")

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


def variables(*names: str | Iterable[str]) -> tuple[Expression, ...]:
    """Unknowns to build equations from: `x, y = variables("x y")`. Nothing is expanded.

    Answers list the variables in the order in which they were made.
    """
    listed: list[str] = []
    for group in names:
        if isinstance(group, str):
            listed += split_names(group)
        elif isinstance(group, Iterable):
            listed += [normalised(checked_name(name)) for name in group]
        else:
            raise InputError(f'variables takes names, such as "x y", not {kind_of(group)}')
    if len(set(listed)) < len(listed):
        raise InputError("a name is repeated")
    return tuple(Expression("variable", name, next(_declarations)) for name in listed)


class ExpressionRecorder:
    """Replays expressions into an assembly, each shared subexpression once."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.ranks: dict[str, int] = {}
        self._done: dict[int, tuple[Expression, RationalFunction]] = {}

    def record(self, root: Expression) -> RationalFunction:
        uses = self._count_uses(root)
        stack: list[tuple[Expression, list[tuple[Expression, bool]] | None]] = [(root, None)]
        while stack:
            node, inner = stack.pop()
            if inner is not None:
                values = [self._signed(operand, negative) for operand, negative in inner]
                self._done[id(node)] = (node, self._apply(node, values))
            elif id(node) not in self._done:
                inner = self._operands(node, uses)
                stack += [(node, inner), *((operand, None) for operand, _ in reversed(inner))]
        return self._done[id(root)][1]

    def _count_uses(self, root: Expression) -> Counter[int]:
        uses: Counter[int] = Counter()
        stack = [root]
        while stack:
            node = stack.pop()
            uses[id(node)] += 1
            if uses[id(node)] == 1 and id(node) not in self._done:
                stack += [e for e in node._operands if isinstance(e, Expression)]
        return uses

    def _operands(self, node: Expression, uses: Counter[int]) -> list[tuple[Expression, bool]]:
        """Each with its sign. The partial sums that `sum` leaves behind become one long sum."""
        if node._operation not in _SIGNS:
            return [(e, False) for e in node._operands if isinstance(e, Expression)]
        terms, stack = [], [(node, False)]
        while stack:
            term, negative = stack.pop()
            is_partial = term._operation in _SIGNS and uses[id(term)] == 1
            if term is node or (is_partial and id(term) not in self._done):
                left, right = term._operands
                stack += [(right, negative ^ (term._operation == "-")), (left, negative)]
            else:
                terms.append((term, negative))
        return terms

    def _signed(self, operand: Expression, negative: bool) -> RationalFunction:
        value = self._done[id(operand)][1]
        return self.assembly.negate(value) if negative else value

    def _apply(self, node: Expression, values: list[RationalFunction]) -> RationalFunction:
        assembly = self.assembly
        match node._operation:
            case "variable":
                name, rank = node._operands
                self.ranks[name] = min(rank, self.ranks.get(name, rank))
                return assembly.foreign_symbol(name)
            case "number":
                return assembly.constant(node._operands[0])
            case "+" | "-":
                return assembly.add(values)
            case "*":
                return assembly.multiply(*values)
            case "/":
                return assembly.multiply(values[0], assembly.invert(values[1]))
        return assembly.power(*values)
