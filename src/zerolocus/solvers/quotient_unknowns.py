"""A rational system as polynomials of low degree, with further unknowns in place of its divisions.

Cleared equations have high degrees and false components, which can make a count a hundred times as
long. The new unknowns are functions of the old, so the solutions and multiplicities are the same.
"""

from collections.abc import Sequence

from zerolocus.model.builder import Builder, Value
from zerolocus.model.numbers import ONE, Number
from zerolocus.model.rings import Ring
from zerolocus.model.system import System, as_system
from zerolocus.model.written import Written

# Terms are counted up to the first number. Below the second, a Groebner basis takes them well.
_MOST_TERMS, _FEW_TERMS = 10**6, 4_000
# Quotients become unknowns if that divides the terms by this.
_LEAST_GAIN = 3


def without_division(written: Written) -> System:
    """The system with an unknown for the reciprocal of each denominator, after its own.

    Where quotients are multiplied on, as along a chain of joints, that expands to very many terms.
    Each quotient then gets an unknown too, if that makes the expansion far shorter.
    """
    plain = _rewritten(written, False)
    if (terms := sum(plain.equations.term_bounds(_MOST_TERMS))) <= _FEW_TERMS:
        return plain
    named = _rewritten(written, True)
    is_shorter = _LEAST_GAIN * sum(named.equations.term_bounds(_MOST_TERMS)) < terms
    return named if is_shorter and named.equations.expands_briefly() else plain


def _rewritten(written: Written, names_quotients: bool) -> System:
    ring = _NewUnknowns(written.symbol_count, names_quotients)
    values = written.evaluate(ring, ring.symbols, {"reciprocal": ring.reciprocal})
    inputs = [*ring.symbols, *values.calls, *ring.quotients.values()]
    equations = ring.builder.program(inputs, values.equations + ring.definitions)
    return as_system(equations, ring.builder.program(inputs, values.nonzero))


class _NewUnknowns(Ring[Value]):
    """Copies a program, with u g - 1 for each reciprocal u, and q - a u for each quotient q."""

    def __init__(self, symbols: int, names_quotients: bool) -> None:
        super().__init__(Value)
        self.builder = Builder()
        self.symbols = self.builder.new_inputs(symbols)
        self.definitions: list[Value] = []
        self.quotients: dict[int, Value] = {}
        """The unknown for each node that is a product with a reciprocal."""
        self._names_quotients = names_quotients
        self._reciprocals: set[int] = set()

    def reciprocal(self, value: Value) -> Value:
        inverse = self.builder.new_input()
        self._reciprocals.add(inverse.node)
        product = self.builder.multiply(inverse, value)
        self.definitions.append(self.builder.add([product, Value(-ONE)]))
        return inverse

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Value]
    ) -> Value:
        return self.builder.combine(offset, coefficients, elements)

    def power(self, base: Value, exponent: int) -> Value:
        return self.builder.power(base, exponent)

    def multiply(self, left: Value, right: Value) -> Value:
        product = self.builder.multiply(left, right)
        if not self._names_quotients or self._reciprocals.isdisjoint((left.node, right.node)):
            return product
        if product.node not in self.quotients:
            unknown = self.quotients[product.node] = self.builder.new_input()
            self.definitions.append(self.builder.add([unknown, Value(-ONE, product.node)]))
        return Value(product.coefficient, self.quotients[product.node].node)
