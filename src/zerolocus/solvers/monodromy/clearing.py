"""A family's member as polynomials, for the exact and ball arithmetic that cannot divide."""

from collections.abc import Sequence

from zerolocus.formats.quotients import Quotients, RationalFunction
from zerolocus.homotopy.monodromy.square_family import SquareFamily
from zerolocus.model.numbers import Number
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring


class _RationalFunctions(Ring[RationalFunction]):
    def __init__(self, quotients: Quotients) -> None:
        super().__init__(quotients.constant)
        self._quotients = quotients

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[RationalFunction]
    ) -> RationalFunction:
        terms = map(self.multiply, map(self.constant, coefficients), elements)
        return self._quotients.add([self.constant(offset), *terms])

    def multiply(self, left: RationalFunction, right: RationalFunction) -> RationalFunction:
        return self._quotients.multiply(left, right)


def cleared_member(family: SquareFamily) -> Program:
    """The numerators of the equations of the member that the user wants."""
    quotients = Quotients()
    unknowns = quotients.builder.new_inputs(family.unknowns)
    symbols = [*map(RationalFunction, unknowns), *map(quotients.constant, family.values)]
    ring, functions = _RationalFunctions(quotients), {"reciprocal": quotients.invert}
    equations = family.written.evaluate(ring, symbols, functions).equations
    return quotients.builder.program(unknowns, [f.numerator for f in equations])
