"""Coordinates in which all of space, infinity included, is a few bounded boxes.

The unknowns are x = c + v / t, for a centre c. With t = 1, v ranges over a central box. With t from
0 to 1, v ranges over that box's faces, which covers everything outside it. Each expression becomes
a numerator over a denominator that are both finite at t = 0 and at the expression's poles.

Each group of unknowns has a t of its own. One group for all shows how differences behave far out,
and a group for each shows what happens when one unknown runs off and the others stay.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from itertools import zip_longest
from operator import add, sub
from typing import NamedTuple

from flint import fmpq

from zerolocus.model.budget import OutOfBudget, StepBudget
from zerolocus.model.builder import UNIT, Value
from zerolocus.model.numbers import ONE, ZERO
from zerolocus.model.program import Linear, Power, Product
from zerolocus.nonlinear.fitting.expansion import Expander
from zerolocus.nonlinear.fitting.objective import EXPANSION_STEPS, Objective
from zerolocus.nonlinear.graph import HALF, NOUGHT, UNITY, Elementary, Operation, scaled

Poles = tuple[tuple[int, int], ...]
"""Nodes in order, each with a positive exponent."""

Order = tuple[fmpq, ...]
"""An exponent for each t. Zeros at the end may be left out."""


class ChartFraction(NamedTuple):
    """numerator / (t^order * the product of the poles)."""

    numerator: Value
    order: Order = ()
    poles: Poles = ()


class InfinityChart:
    """Writes the objective's expressions in v, t and c. An unknown in no group is just c + v."""

    def __init__(self, objective: Objective, groups: Sequence[Sequence[int]]) -> None:
        self._graph = graph = objective.graph
        self.size = objective.size
        offsets, self._ts = graph.new_inputs(self.size), graph.new_inputs(len(groups))
        self.coordinates = [*offsets, *self._ts]
        centre = graph.new_inputs(self.size)
        self.inputs = [*self.coordinates, *centre, *objective.parameters]
        self._unknowns = {
            x.node: [
                ChartFraction(v, tuple(fmpq(k in group) for group in groups)),
                ChartFraction(c),
            ]
            for k, (x, v, c) in enumerate(zip(objective.unknowns, offsets, centre, strict=True))
        }
        self._expander = Expander(graph, StepBudget(EXPANSION_STEPS, objective.run))
        # For each node, its value at t = 0 and (node - that value) / t, if that has a formula.
        self._series: dict[int, tuple[Value, Value] | None] = {
            t.node: (NOUGHT, UNITY) for t in self._ts[:1]
        }

    def fractions(self, values: Sequence[Value], cancel: bool = False) -> list[ChartFraction]:
        """The values in the chart. With `cancel`, a sum that vanishes at t = 0 is divided by t.

        That keeps a difference of two distances finite at infinity, at the price of a singular
        point at v = 0. It is done only if there is one group.
        """
        known = {UNIT: ChartFraction(UNITY)}
        for node, operation in self._graph.needed_by(values):
            if operation is None:
                own = [ChartFraction(Value(ONE, node))]
                known[node] = self._sum(self._unknowns.get(node, own), False)
            elif isinstance(operation, Linear):
                terms = [ChartFraction(Value(operation.offset))]
                for c, k in zip(operation.coefficients, operation.operands, strict=True):
                    # The centre joins the constants, so that they cancel before t multiplies them.
                    pieces = self._unknowns.get(k, [known[k]])
                    terms += [f._replace(numerator=scaled(f.numerator, c)) for f in pieces]
                known[node] = self._sum(terms, cancel)
            else:
                known[node] = self._applied(operation, [known[k] for k in operation.operands])
        chosen = ((known[value.node], value.coefficient) for value in values)
        return [f._replace(numerator=scaled(f.numerator, c)) for f, c in chosen]

    def top_and_bottom(self, fraction: ChartFraction) -> tuple[Value, Value]:
        """A numerator and a denominator, neither with a negative power of t."""
        times = self._graph.multiply
        return (
            times(fraction.numerator, self._t_to(_each(max, _times(fraction.order, -ONE), ()))),
            times(self._product(fraction.poles), self._t_to(_each(max, fraction.order, ()))),
        )

    def value(self, fraction: ChartFraction) -> Value:
        """The fraction, divided out."""
        return self._graph.multiply(
            self._without_t(fraction), self._t_to(_times(fraction.order, -ONE))
        )

    def signed(self, fraction: ChartFraction) -> Value:
        """A value without a denominator that has the fraction's sign."""
        odd = tuple((node, 1) for node, exponent in fraction.poles if exponent % 2)
        return self._graph.multiply(fraction.numerator, self._product(odd))

    def _without_t(self, fraction: ChartFraction) -> Value:
        return self._graph.divide(fraction.numerator, self._product(fraction.poles))

    def _product(self, poles: Poles) -> Value:
        factors = (self._graph.power(Value(ONE, node), exponent) for node, exponent in poles)
        return reduce(self._graph.multiply, factors, UNITY)

    def _t_to(self, order: Order) -> Value:
        graph, product = self._graph, UNITY
        for t, exponent in zip(self._ts, order, strict=False):
            if exponent.q != 1:
                factor = graph.call("root", t, exponent)
            else:
                base = graph.call("reciprocal", t) if exponent < 0 else t
                factor = graph.power(base, abs(int(exponent.p)))
            product = graph.multiply(product, factor)
        return product

    def _applied(
        self, operation: Product | Power | Elementary, operands: Sequence[ChartFraction]
    ) -> ChartFraction:
        graph, first, last = self._graph, operands[0], operands[-1]
        if isinstance(operation, Product):
            poles = dict(first.poles)
            poles.update((node, poles.get(node, 0) + exponent) for node, exponent in last.poles)
            numerator = graph.multiply(first.numerator, last.numerator)
            return ChartFraction(
                numerator, _each(add, first.order, last.order), tuple(sorted(poles.items()))
            )
        if isinstance(operation, Power):
            k = operation.exponent
            powers = tuple((node, k * exponent) for node, exponent in first.poles)
            return ChartFraction(
                graph.power(first.numerator, k), _times(first.order, fmpq(k)), powers
            )
        if operation.name == "reciprocal":
            pole = graph.node(first.numerator), 1
            return ChartFraction(self._product(first.poles), _times(first.order, -ONE), (pole,))
        degree = {"root": operation.exponent, "abs": ONE, "sign": ZERO}.get(operation.name)
        if degree is None:
            return ChartFraction(graph.apply(operation, [self.value(first)]))
        return ChartFraction(
            graph.apply(operation, [self._without_t(first)]), _times(first.order, degree)
        )

    def _sum(self, terms: Sequence[ChartFraction], cancel: bool) -> ChartFraction:
        graph = self._graph
        alike: dict[tuple[Order, Poles], list[Value]] = {}
        common: dict[int, int] = {}
        for numerator, order, poles in terms:
            if numerator.coefficient:
                whole = _each(add, order, (ZERO,) * len(self._ts))
                alike.setdefault((whole, poles), []).append(numerator)
                common.update((node, max(common.get(node, 0), k)) for node, k in poles)
        top = tuple(map(max, zip(*(order for order, _ in alike), strict=True)))
        summands = []
        for (order, poles), numerators in alike.items():
            lacking = tuple((node, k - dict(poles).get(node, 0)) for node, k in common.items())
            factor = graph.multiply(self._t_to(_each(sub, top, order)), self._product(lacking))
            summands.append(graph.multiply(graph.add(numerators), factor))
        total = graph.add(summands)
        while cancel and len(top) == 1 and top[0] > 0 and (quotient := self._over_t(total)):
            total, top = quotient, (top[0] - 1,)
        return ChartFraction(total, top, tuple(sorted(common.items())))

    def _over_t(self, value: Value) -> Value | None:
        """value / t without a division by t; None unless the value is seen to vanish at t = 0."""
        for node, operation in self._graph.needed_by([value], self._series):
            self._series[node] = self._series_of(node, operation)
        series = self._series.get(value.node)
        try:
            if series is None or self._expander.terms(series[0]):
                return None
        except OutOfBudget:
            return None
        return scaled(series[1], value.coefficient)

    def _series_of(self, node: int, operation: Operation | None) -> tuple[Value, Value] | None:
        graph, itself = self._graph, Value(ONE, node)
        operands = [self._series[k] for k in operation.operands] if operation else []
        pairs = [pair for pair in operands if pair is not None]
        if len(pairs) < len(operands):
            return None
        if operation is None or all(not slope.coefficient for _, slope in pairs):
            return itself, NOUGHT
        starts, slopes = zip(*pairs, strict=True)
        start = graph.apply(operation, starts)
        if isinstance(operation, Linear):
            return start, graph.combine(ZERO, operation.coefficients, slopes)
        if isinstance(operation, Product):
            right = Value(ONE, operation.right)
            parts = graph.multiply(slopes[0], right), graph.multiply(starts[0], slopes[1])
            return start, graph.add(parts)
        if isinstance(operation, Power):
            if operation.exponent > 16:
                return None
            base, k = Value(ONE, operation.base), operation.exponent
            mixed = (
                graph.multiply(graph.power(base, j), graph.power(starts[0], k - 1 - j))
                for j in range(k)
            )
            return start, graph.multiply(slopes[0], graph.add(mixed))
        if operation.exponent == HALF and graph.is_evidently_nonnegative(starts[0]):
            return start, graph.divide(slopes[0], graph.add([itself, start]))
        return None


def _each(operation: Callable[[fmpq, fmpq], fmpq], left: Order, right: Order) -> Order:
    return tuple(operation(a, b) for a, b in zip_longest(left, right, fillvalue=ZERO))


def _times(order: Order, factor: fmpq) -> Order:
    return tuple(exponent * factor for exponent in order)
