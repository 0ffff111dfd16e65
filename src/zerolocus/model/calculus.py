"""Derivatives of a system as written, by the chain rule through its calls."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from flint import fmpq

from zerolocus.model.builder import Differentiation, Dual, Value
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.model.written import FUNCTION_NAMES, Written, WrittenBuilder

_REAL_LINEAR = ("conj", "re", "im")
_HALF = fmpq(1, 2)


def gradients(
    written: Written, builder: WrittenBuilder, columns: int | Collection[int] | None = None
) -> tuple[list[Value], list[Dual]]:
    """New inputs of the builder, and each equation with those derivatives that are not zero.

    They are taken in the first `columns` symbols, in those at the listed places, or in all.
    """
    inputs = builder.new_inputs(written.symbol_count)
    columns = len(inputs) if columns is None else columns
    wanted = range(columns) if isinstance(columns, int) else columns
    seeds = [Dual(x, {k: Value(ONE)} if k in wanted else {}) for k, x in enumerate(inputs)]
    is_complex = not written.program.is_real or not written.functions.isdisjoint(_REAL_LINEAR)
    rules = ChainRule(builder, is_complex)
    return inputs, written.evaluate(rules, seeds, rules.functions).equations


class ChainRule(Differentiation):
    """Forward differentiation of calls. Unless `is_complex`, the argument of abs is real."""

    builder: WrittenBuilder

    def __init__(self, builder: WrittenBuilder, is_complex: bool) -> None:
        super().__init__(builder)
        self._is_complex = is_complex
        self._record = builder.functions

    @property
    def functions(self) -> dict[str, Callable[..., Dual]]:
        """The table for `Written.evaluate`."""
        return {name: partial(self._call, name) for name in FUNCTION_NAMES}

    def _call(self, name: str, *given: Dual | int) -> Dual:
        arguments = [a for a in given if isinstance(a, Dual)]
        degrees = [a for a in given if isinstance(a, int)]
        values = [argument.value for argument in arguments]
        value = self._record[name](*values, *degrees)
        if not any(argument.partials for argument in arguments):
            return Dual(value, {})
        if name in _REAL_LINEAR:
            return self._each_partial(name, value, arguments[0])
        if name == "abs" and self._is_complex:
            direction = self.builder.call("conj", self.builder.call("sign", values[0]))
            return self._each_partial("re", value, self.chain(value, [(direction, arguments[0])]))
        # Only the slopes that count are recorded: that of x^a in a would need x > 0.
        return self.chain(
            value,
            [
                (self._slope(name, k, value, values, degrees), argument)
                for k, argument in enumerate(arguments)
                if argument.partials
            ],
        )

    def _each_partial(self, name: str, value: Value, of: Dual) -> Dual:
        return Dual(value, {k: self.builder.call(name, d) for k, d in of.partials.items()})

    def _slope(
        self, name: str, place: int, value: Value, arguments: list[Value], degrees: Sequence[int]
    ) -> Value:
        """The derivative of the call, whose value is given, in its argument at this place."""
        b, u = self.builder, arguments[0]
        inverse = partial(b.call, "reciprocal")

        def quadratic(offset: int, sign: int, x: Value) -> Value:
            return b.combine(fmpq(offset), [fmpq(sign)], [b.power(x, 2)])

        def scaled(factor: fmpq, x: Value) -> Value:
            return b.multiply(Value(factor), x)

        def sqrt(x: Value) -> Value:
            return b.call("root", x, degree=2)

        match name:
            case "reciprocal":
                return scaled(-ONE, b.power(value, 2))
            case "root" | "real_root":
                return scaled(fmpq(1, degrees[0]), inverse(b.power(value, degrees[0] - 1)))
            case "power" if place:
                return b.multiply(value, b.call("log", u))
            case "power":
                lower = b.add([arguments[1], Value(-ONE)])
                return b.multiply(arguments[1], b.call("power", u, lower))
            case "exp":
                return value
            case "log":
                return inverse(u)
            case "abs":
                return b.call("sign", u)
            case "sign":
                return Value(ZERO)
            case "min" | "max":
                lead = b.combine(ZERO, [ONE, -ONE], [arguments[place], arguments[1 - place]])
                return b.combine(
                    _HALF, [_HALF if name == "max" else -_HALF], [b.call("sign", lead)]
                )
            case "sin" | "sinh" | "cosh":
                return b.call({"sin": "cos", "sinh": "cosh", "cosh": "sinh"}[name], u)
            case "cos":
                return scaled(-ONE, b.call("sin", u))
            case "tan" | "tanh":
                return quadratic(1, 1 if name == "tan" else -1, value)
            case "asin" | "acos":
                return scaled(ONE if name == "asin" else -ONE, inverse(sqrt(quadratic(1, -1, u))))
            case "atan" | "atanh":
                return inverse(quadratic(1, 1 if name == "atan" else -1, u))
            case "asinh":
                return inverse(sqrt(quadratic(1, 1, u)))
            case "acosh":
                below, above = (sqrt(b.add([u, Value(shift)])) for shift in (-ONE, ONE))
                return inverse(b.multiply(below, above))
        assert name == "atan2"
        norm = b.add([b.power(x, 2) for x in arguments])
        return b.multiply(scaled(-ONE, u) if place else arguments[1], inverse(norm))
