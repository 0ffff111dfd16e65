"""Expressions multiplied out as sums of monomials in atoms: inputs, and calls of functions.

Two calls are one atom if their arguments expand alike. An empty expansion therefore proves that an
expression is zero wherever it is defined.
"""

from collections.abc import Iterable, Mapping
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from zerolocus.model.budget import StepBudget
from zerolocus.model.builder import UNIT, Value
from zerolocus.model.numbers import ONE, ZERO, rational
from zerolocus.model.program import Linear, Power, Product
from zerolocus.nonlinear.graph import UNITY, Elementary, Graph, Operation

Monomial = tuple[tuple[int, int], ...]
"""Atoms by their numbers, in order, each with its exponent. Only a root's can be negative."""

Terms = dict[Monomial, fmpq]


class ExpansionAtom(NamedTuple):
    """An input or a call, which an expansion treats as one more variable."""

    name: str
    """That of an `Elementary` function, or "input"."""
    argument: Terms
    degree: int
    """Of a root; else 1."""
    value: Value


class Expander:
    """Expands values of one graph, and remembers them. Each term made is a step of the budget.

    The sine and cosine of a whole combination of `angles`, which are nodes of inputs, expand into
    those of the single angles.
    """

    def __init__(self, graph: Graph, budget: StepBudget, angles: Iterable[int] = ()) -> None:
        self._graph, self._budget, self._angles = graph, budget, set(angles)
        self.atoms: list[ExpansionAtom] = []
        self._numbers: dict[object, int] = {}
        self._known: dict[int, Terms] = {UNIT: {(): ONE}}

    def terms(self, value: Value) -> Terms:
        """The expansion; raises OutOfBudget if it is too long."""
        if value.node not in self._known:
            for node, operation in self._graph.needed_by([value], self._known):
                self._known[node] = self._expanded(node, operation)
        return combination([(rational(value.coefficient), self._known[value.node])])

    def value(self, terms: Mapping[Monomial, fmpq]) -> Value:
        """The terms as a value of the graph."""
        graph = self._graph

        def factor(number: int, exponent: int) -> Value:
            base = self.atoms[number].value
            return graph.power(
                graph.call("reciprocal", base) if exponent < 0 else base, abs(exponent)
            )

        products = [reduce(graph.multiply, (factor(*pair) for pair in m), UNITY) for m in terms]
        return graph.combine(ZERO, list(terms.values()), products)

    def product(self, left: Terms, right: Terms) -> Terms:
        """The product of two expansions."""
        self._budget.spend(len(left) * len(right))
        total: Terms = {}
        for first, a in left.items():
            for second, b in right.items():
                exponents = dict(first)
                for number, exponent in second:
                    exponents[number] = exponents.get(number, 0) + exponent
                monomial = tuple(sorted(pair for pair in exponents.items() if pair[1]))
                total[monomial] = total.get(monomial, ZERO) + a * b
        return {monomial: c for monomial, c in total.items() if c}

    def _expanded(self, node: int, operation: Operation | None) -> Terms:
        if operation is None:
            return self._atom(node, ExpansionAtom("input", {}, 1, Value(ONE, node)))
        operands = [self._known[k] for k in operation.operands]
        if isinstance(operation, Linear):
            self._budget.spend(sum(map(len, operands)))
            pairs = zip(map(rational, operation.coefficients), operands, strict=True)
            return combination([(rational(operation.offset), {(): ONE}), *pairs])
        if isinstance(operation, Product):
            return self.product(*operands)
        if isinstance(operation, Power):
            self._budget.spend(operation.exponent)
            return reduce(self.product, operands * operation.exponent)
        argument = Value(ONE, operation.argument)
        if operation.name == "abs":
            return self.product(self._call(Elementary("sign", argument.node)), operands[0])
        if operation.name in ("sin", "cos") and (pair := self._by_angles(operands[0])):
            return pair[operation.name == "sin"]
        return self._call(operation)

    def _call(self, call: Elementary) -> Terms:
        argument, degree = self._known[call.argument], int(call.exponent.q)
        unit = fmpq(1, degree) if call.exponent else ZERO
        value = self._graph.call(call.name, Value(ONE, call.argument), unit)
        key = call.name, degree, frozenset(argument.items())
        return self._atom(
            key, ExpansionAtom(call.name, argument, degree, value), int(call.exponent.p) or 1
        )

    def _atom(self, key: object, atom: ExpansionAtom, exponent: int = 1) -> Terms:
        if key not in self._numbers:
            self._numbers[key] = len(self.atoms)
            self.atoms.append(atom)
        return {((self._numbers[key], exponent),): ONE}

    def cosine_and_sine(self, angle: int) -> tuple[Terms, Terms]:
        """The two atoms of one of the angles."""
        self.terms(Value(ONE, angle))
        return self._call(Elementary("cos", angle)), self._call(Elementary("sin", angle))

    def _by_angles(self, argument: Terms) -> tuple[Terms, Terms] | None:
        """The cosine and the sine by the addition formulas; None for any other argument."""
        cosine: Terms = {(): ONE}
        sine: Terms = {}
        for monomial, multiple in argument.items():
            is_single = len(monomial) == 1 and monomial[0][1] == 1
            angle = self.atoms[monomial[0][0]].value.node if is_single else UNIT
            if angle not in self._angles or multiple.q != 1:
                return None
            c, s = self.cosine_and_sine(angle)
            s = combination([(ONE if multiple > 0 else -ONE, s)])
            for _ in range(abs(int(multiple.p))):
                cosine, sine = (
                    combination([(ONE, self.product(cosine, c)), (-ONE, self.product(sine, s))]),
                    combination([(ONE, self.product(sine, c)), (ONE, self.product(cosine, s))]),
                )
        return cosine, sine


def combination(pairs: Iterable[tuple[fmpq, Terms]]) -> Terms:
    """The sum of the expansions, each times its factor."""
    total: Terms = {}
    for factor, terms in pairs:
        for monomial, c in terms.items():
            total[monomial] = total.get(monomial, ZERO) + factor * c
    return {monomial: c for monomial, c in total.items() if c}
