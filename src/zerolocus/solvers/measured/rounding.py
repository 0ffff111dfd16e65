"""The data of a system, and how uncertain their last digits leave them.

The data are the constant terms, and the coefficients other than 1 and -1, of the equations as they
were written.
"""

from collections.abc import Sequence
from dataclasses import replace

from flint import fmpq

from zerolocus.model.builder import Value
from zerolocus.model.numbers import ONE, Number, parse_rational, parts
from zerolocus.model.program import Linear
from zerolocus.nonlinear.equations import Constraint, EquationGraph
from zerolocus.nonlinear.graph import NOUGHT, UNITY, scaled
from zerolocus.solvers.measured.remarks import DecimalShape

# A fraction of up to so many bits that is no decimal of the input, such as 1/3, is taken as exact.
_SHORT_BITS = 8


class Rounding:
    """The last places of the input's decimals. Those of fewer than `digits` digits are exact."""

    def __init__(self, decimals: Sequence[str], digits: int) -> None:
        shapes = {text: DecimalShape.of(text) for text in decimals}
        digits = min(digits, max((shape.digits for shape in shapes.values()), default=0))
        self._exact: set[fmpq] = set()
        self._units: dict[fmpq, fmpq] = {}
        self._by_fraction: dict[fmpq, fmpq] = {}
        relative = []
        for text, shape in shapes.items():
            value, unit = abs(parse_rational(text)), fmpq(10) ** shape.exponent
            if shape.digits < digits or not value:
                self._exact.add(value)
                continue
            relative.append(float(unit / value))
            # The reader has squared constants, and added whole numbers to them.
            for number, step in ((value * value, 2 * value * unit), (value, unit)):
                self._units[number] = step
                self._by_fraction.update({_fraction(number): step, _fraction(-number): step})
        self.typical = sorted(relative)[len(relative) // 2] if relative else 0.0
        """The median last place, relative to its decimal; 0 if there are none."""

    def relative_unit(self, datum: Number) -> float:
        """By what share of itself a datum changes with the last digits behind it."""
        size = max(map(abs, parts(datum)))
        if size in self._units:
            return float(self._units[size] / size)
        if size in self._exact or size.q == 1:
            return 0.0
        if (unit := self._by_fraction.get(_fraction(size))) is not None:
            return float(unit / size)
        return 0.0 if size.height_bits() <= _SHORT_BITS else self.typical


def _fraction(number: fmpq) -> fmpq:
    return number - number.floor()


def with_uncertain_data(equations: EquationGraph) -> tuple[EquationGraph, list[Number]]:
    """The equations with each datum c as c (1 + d), for a parameter d of its own; and the data."""
    graph, data, changes = equations.graph, list[Number](), list[Value]()

    def uncertain(datum: Number) -> Value:
        data.append(datum)
        changes.append(graph.new_input())
        return scaled(graph.add([UNITY, changes[-1]]), datum)

    constraints = [*equations.inequalities, *equations.domain]
    values = [*equations.residuals, *(c.value for c in constraints)]
    nodes = [Value(ONE, graph.node(value)) for value in values]
    images: dict[int, Value] = {}
    for node, operation in graph.needed_by(nodes):
        operands = [images[k] for k in operation.operands] if operation else []
        if isinstance(operation, Linear):
            factors = (
                Value(c) if c in (ONE, -ONE) else uncertain(c) for c in operation.coefficients
            )
            terms = list(map(graph.multiply, factors, operands))
            images[node] = graph.add(
                [*terms, uncertain(operation.offset) if operation.offset else NOUGHT]
            )
        else:
            images[node] = graph.apply(operation, operands) if operation else Value(ONE, node)
    results = [images[value.node] for value in nodes]
    count, stated = len(equations.residuals), len(equations.inequalities)
    changed = [
        Constraint(v, c.is_strict) for v, c in zip(results[count:], constraints, strict=True)
    ]
    return replace(
        equations,
        parameters=changes,
        residuals=results[:count],
        inequalities=changed[:stated],
        domain=changed[stated:],
    ), data
