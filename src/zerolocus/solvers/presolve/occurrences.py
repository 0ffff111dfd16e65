"""Which unknowns occur in a program's outputs, and how, found without expanding them."""

import operator
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from zerolocus.model.numbers import Number
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring


class Occurrences(NamedTuple):
    """Sets of unknowns, as bit masks. Each holds the next. Terms that cancel still count."""

    anywhere: int
    in_products: int
    """Those whose coefficient is not a constant."""
    nonlinearly: int
    """Those in which the degree is above 1."""


class _OccurrenceRing(Ring[Occurrences]):
    def __init__(self) -> None:
        super().__init__(lambda _: Occurrences(0, 0, 0))

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Occurrences]
    ) -> Occurrences:
        columns = zip((0, 0, 0), *elements, strict=True)
        return Occurrences(*(reduce(operator.or_, column) for column in columns))

    def multiply(self, left: Occurrences, right: Occurrences) -> Occurrences:
        both = left.anywhere | right.anywhere
        shared = left.anywhere & right.anywhere
        return Occurrences(both, both, left.nonlinearly | right.nonlinearly | shared)

    def power(self, base: Occurrences, exponent: int) -> Occurrences:
        return self.multiply(base, base)


def occurrences(program: Program) -> list[Occurrences]:
    """One entry for each output."""
    inputs = [Occurrences(1 << k, 0, 0) for k in range(program.input_count)]
    return program.evaluate(_OccurrenceRing(), inputs)


def members(mask: int) -> Iterator[int]:
    """The numbers of the bits that are set, from the highest down."""
    while mask:
        yield (k := mask.bit_length() - 1)
        mask ^= 1 << k
