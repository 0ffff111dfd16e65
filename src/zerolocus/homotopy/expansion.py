"""Expanding a program only when that is known beforehand to be quick."""

import math
from collections.abc import Sequence

from zerolocus.model.errors import RefusalError
from zerolocus.model.numbers import Number
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.program import Program
from zerolocus.model.rings import Ring

_CHEAP_TERMS = 20_000


class _TermCounts(Ring[tuple[int, int]]):
    """Upper bounds on the degree and on the number of terms, which stop growing at `cap`."""

    def __init__(self, n: int, cap: int) -> None:
        super().__init__(lambda _: (0, 1))
        self.n = n
        self.cap = cap

    def _bounded(self, degree: int, terms: int) -> tuple[int, int]:
        if terms > 100 and degree < self.cap:
            terms = min(terms, math.comb(degree + self.n, self.n))
        return min(degree, self.cap), min(terms, self.cap)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[tuple[int, int]]
    ) -> tuple[int, int]:
        degree = max((degree for degree, _ in elements), default=0)
        return self._bounded(degree, bool(offset) + sum(terms for _, terms in elements))

    def multiply(self, left: tuple[int, int], right: tuple[int, int]) -> tuple[int, int]:
        return self._bounded(left[0] + right[0], left[1] * right[1])

    def power(self, base: tuple[int, int], exponent: int) -> tuple[int, int]:
        exponent = min(exponent, self.cap)
        terms = math.comb(exponent + base[1] - 1, exponent) if base[1] <= 1000 else self.cap
        return self._bounded(base[0] * exponent, min(terms, base[1] ** min(exponent, 64)))


def cheap_expansion(program: Program) -> list[Polynomial] | None:
    cap = _CHEAP_TERMS + 4 * program.length
    sizes = program.evaluate(_TermCounts(program.input_count, cap), [(1, 1)] * program.input_count)
    if any(terms >= cap for _, terms in sizes):
        return None
    try:
        return program.expand()
    except RefusalError:
        return None
