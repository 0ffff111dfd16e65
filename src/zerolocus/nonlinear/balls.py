"""Expressions evaluated in Arb's real or complex balls, at the current precision."""

from collections.abc import Callable, Iterable, Sequence
from operator import mul
from typing import Any

from flint import acb, arb, ctx, fmpq

from zerolocus.model.builder import Value
from zerolocus.model.numbers import Number, rational, to_ball
from zerolocus.model.program import Linear, Power, Product
from zerolocus.nonlinear.graph import HALF, Elementary, Graph, Operation

Ball = Any
"""An `arb` or an `acb`. One computation uses one of the two throughout."""

_Instruction = Callable[[list[Ball]], Ball]


class BallEvaluator:
    """A function from balls for the inputs to balls for the outputs.

    An output is not finite unless it is defined on the whole of the input balls. Complex functions
    take their principal values, and are not finite across a branch cut.
    """

    def __init__(
        self,
        graph: Graph,
        inputs: Sequence[Value],
        outputs: Sequence[Value],
        is_complex: bool = False,
    ) -> None:
        nodes = [Value(fmpq(1), graph.node(value)) for value in outputs]
        self._place = {x.node: k for k, x in enumerate(inputs)}
        self._operations: list[Operation] = []
        for node, operation in graph.needed_by(nodes):
            if operation is not None:
                self._place[node] = len(inputs) + len(self._operations)
                self._operations.append(operation)
        self._outputs = [self._place[value.node] for value in nodes]
        self._is_complex = is_complex
        self._compiled: dict[int, list[_Instruction]] = {}

    def __len__(self) -> int:
        """The number of operations."""
        return len(self._operations)

    def __call__(self, point: Sequence[Ball]) -> list[Ball]:
        if ctx.prec not in self._compiled:
            self._compiled[ctx.prec] = [self._instruction(op) for op in self._operations]
        values = list(point)
        for instruction in self._compiled[ctx.prec]:
            values.append(instruction(values))
        return [values[k] for k in self._outputs]

    def _constant(self, number: Number) -> Ball:
        return to_ball(number) if self._is_complex else arb(rational(number))

    def _instruction(self, operation: Operation) -> _Instruction:
        places = [self._place[k] for k in operation.operands]
        if isinstance(operation, Linear):
            offset = self._constant(operation.offset)
            factors = [self._constant(c) for c in operation.coefficients]
            if not places:
                return lambda _: offset
            return lambda v: sum(map(mul, factors, map(v.__getitem__, places)), offset)
        first, last = places[0], places[-1]
        if isinstance(operation, Product) or (
            isinstance(operation, Power) and operation.exponent == 2
        ):
            return lambda v: v[first] * v[last]
        if isinstance(operation, Power):
            return lambda v: _whole_power(v[first], operation.exponent)
        function = (_complex_function if self._is_complex else _real_function)(operation)
        return lambda v: function(v[first])


def largest(balls: Iterable[Ball]) -> arb:
    """An upper bound on the absolute values; 0 if there are none."""
    return max((ball.abs_upper() for ball in balls), default=arb(0))


def rounded_to(x: arb, resolution: arb) -> arb:
    """The nearest multiple of a power of two that is somewhat smaller than the resolution."""
    mantissa, exponent = resolution.mid().man_exp()
    unit = arb(2) ** (exponent + mantissa.bit_length() - 4)
    return ((x.mid() / unit + 0.5).mid().floor() * unit).mid()


def _whole_power(base: Ball, exponent: int) -> Ball:
    result = base
    for bit in f"{exponent:b}"[1:]:
        result = result * result * base if bit == "1" else result * result
    return result


def _real_function(call: Elementary) -> Callable[[Ball], Ball]:
    match call.name:
        case "reciprocal":
            return lambda x: 1 / x
        case "root" if abs(call.exponent) == HALF:
            return arb.sqrt if call.exponent > 0 else arb.rsqrt
        case "root":
            return lambda x: x ** arb(call.exponent) if x >= 0 else arb.nan()
        case "abs":
            return abs
        case "sign":
            return lambda x: x.sgn() if x.is_finite() else x
        case "jump":
            return lambda x: arb.nan() if x.contains(0) else arb(0)
        case "pi":
            return lambda _: arb.pi()
    method = getattr(arb, call.name)
    # Arb bounds the sine of an undefined number by 1.
    return lambda x: method(x) if x.is_finite() else arb.nan()


def _complex_function(call: Elementary) -> Callable[[Ball], Ball]:
    undefined = acb(arb.nan(), arb.nan())
    match call.name:
        case "reciprocal":
            return lambda z: 1 / z
        case "root":
            return lambda z: (_logarithm(z) * arb(call.exponent)).exp()
        case "log":
            return _logarithm
        case "pi":
            return lambda _: acb.pi()
        case "asin":
            return lambda z: z.asin() if _is_off_cuts(z.real, z.imag) else undefined
        case "atan":
            return lambda z: z.atan() if _is_off_cuts(z.imag, z.real) else undefined
    method = getattr(acb, call.name)
    return lambda z: method(z) if z.is_finite() else undefined


def _logarithm(z: Ball) -> Ball:
    """An exactly real argument may lie on the cut: it is a constant, or a single point."""
    return z.log(analytic=not z.imag.is_zero())


def _is_off_cuts(along: arb, across: arb) -> bool:
    return bool(abs(along) < 1) or not across.contains(0)
