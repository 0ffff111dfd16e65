"""Our own expressions as values of an assembly, and their derivatives."""

import operator
from collections import Counter
from collections.abc import Sequence
from functools import partial, reduce

from zerolocus.formats.assembly import Assembly
from zerolocus.formats.quotients import RationalFunction
from zerolocus.formats.symbolic import Expression
from zerolocus.model.numbers import Number
from zerolocus.model.rings import Ring

_SIGNS = ("+", "-")


class ExpressionRecorder:
    """Replays expressions into an assembly, each shared subexpression once."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.ranks: dict[str, int] = {}
        """When each variable was made, by its name."""
        self._done: dict[int, tuple[Expression, RationalFunction]] = {}

    def record(self, root: Expression) -> RationalFunction:
        """The expression's value. The walk keeps its own stack, so any depth will do."""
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
                number, *decimals = node._operands
                for text in decimals:
                    assembly.note_decimal(text)
                return assembly.constant(number)
            case "constant":
                from zerolocus.formats.python_input.equations import Recorder

                return Recorder(assembly).constant(node._operands[0])
            case "+" | "-":
                return assembly.add(values)
            case "*":
                return assembly.multiply(*values)
            case "/":
                return assembly.multiply(values[0], assembly.invert(values[1]))
            case "^":
                return assembly.power(*values)
        from zerolocus.formats.functions import apply  # Polynomials do not need it.

        return apply(assembly, node._operation, values)


def derivative(expression: Expression, name: str) -> Expression:
    """The derivative in the variable of this name, with shared subexpressions kept shared."""
    from zerolocus.formats.functions import derivative_of, function_table

    assembly = Assembly()
    recorder = ExpressionRecorder(assembly)
    written = derivative_of(assembly, recorder.record(expression), name)
    inputs = [Expression("variable", x, recorder.ranks[x]) for x in assembly.inputs]
    ring = _ExpressionRing(partial(Expression, "number"))
    table = function_table(lambda function, arguments: Expression(function, *arguments), ring)
    return written.evaluate(ring, inputs, table).equations[0]


class _ExpressionRing(Ring[Expression]):
    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Expression]
    ) -> Expression:
        pairs = zip(coefficients, elements, strict=True)
        terms = [e if c == 1 else self.constant(c) * e for c, e in pairs]
        return reduce(operator.add, terms + [self.constant(offset)] * bool(offset or not terms))

    def power(self, base: Expression, exponent: int) -> Expression:
        return base**exponent
