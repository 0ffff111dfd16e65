"""Our own expressions as text in the input syntax, with no more brackets than it needs."""

from typing import NamedTuple

from zerolocus.formats.symbolic import Expression
from zerolocus.model.numbers import ZERO, parts

# How tightly the outermost operation of a text binds.
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
# Characters. Written out, an expression with shared parts can be exponentially long.
_LONGEST = 400


class _Printed(NamedTuple):
    text: str
    binding: int

    def within(self, binding: int) -> str:
        """The text as the operand of something that needs this binding."""
        return self.text if self.binding >= binding else f"({self.text})"


def expression_text(expression: Expression) -> str:
    """The formula. Where it is very long, `...` stands for its longest parts."""
    done: dict[int, _Printed] = {}
    for node in expression._inside_out():
        operands = [done[id(e)] for e in node._operands if isinstance(e, Expression)]
        while sum(len(operand.text) for operand in operands) > _LONGEST:
            longest = max(operands, key=lambda operand: len(operand.text))
            operands[operands.index(longest)] = _Printed("...", _ATOM)
        done[id(node)] = _printed(node, operands)
    return done[id(expression)].text


def _printed(node: Expression, operands: list[_Printed]) -> _Printed:
    operation = node._operation
    match operation, operands:
        case "variable", _:
            return _Printed(node._operands[0], _ATOM)
        case "constant", _:
            return _Printed(str(node._operands[0]), _SUM)
        case "number", _:
            return _number(node)
        case "+" | "-", [left, right]:
            text = right.text if operation == "+" else right.within(_PRODUCT)
            if text.startswith("-"):
                operation, text = "-" if operation == "+" else "+", text[1:]
            return _Printed(f"{left.text} {operation} {text}", _SUM)
        case "*", [term, _Printed("-1", _)] | [_Printed("-1", _), term]:
            return _Printed(f"-{_factor(term, _PRODUCT)}", _PRODUCT)
        case "*" | "/", [left, right]:
            text = _factor(right, _PRODUCT if operation == "*" else _POWER)
            return _Printed(f"{left.within(_PRODUCT)}{operation}{text}", _PRODUCT)
        case "^", [base, exponent]:
            return _Printed(f"{base.within(_ATOM)}^{exponent.within(_ATOM)}", _POWER)
    arguments = ", ".join(operand.text for operand in operands)
    return _Printed(f"{operation}({arguments})" if operands else operation, _ATOM)


def _factor(operand: _Printed, binding: int) -> str:
    """An operand that follows a sign, where a minus of its own needs brackets."""
    return operand.within(_ATOM if operand.text.startswith("-") else binding)


def _number(node: Expression) -> _Printed:
    """A real number that was given as a decimal keeps its digits."""
    number, *decimals = node._operands
    re, im = parts(number)
    if im:
        return _Printed(f"{re} {'-' if im < ZERO else '+'} {abs(im)}*I", _SUM)
    text = "-" * (re < ZERO) + decimals[0] if decimals else str(re)
    return _Printed(text, _PRODUCT if re < ZERO or "/" in text else _ATOM)
