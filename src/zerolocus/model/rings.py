"""The arithmetic that a straight-line program needs, and the rings that every layer uses."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, Generic, NamedTuple, TypeVar

from flint import acb

from zerolocus.model.numbers import Number, to_ball
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.run import check_deadline

T = TypeVar("T")
_FEW_TERMS = 16
# From this many products of terms on, a multiplication heeds the time limit.
_SLOW_PRODUCT = 1000
_LONG_PRODUCT = 10**7


class Ring(Generic[T]):
    """Arithmetic by the elements' own operators; override what a ring does otherwise or faster.

    `constant` maps an exact coefficient into the ring.
    """

    def __init__(self, constant: Callable[[Number], T]) -> None:
        self.constant = constant

    def combine(self, offset: Number, coefficients: Sequence[Number], elements: Sequence[T]) -> T:
        """offset + sum of coefficient * element."""
        constant: Callable[[Number], Any] = self.constant
        total = constant(offset)
        for coefficient, element in zip(coefficients, elements, strict=True):
            total = total + (element if coefficient == 1 else constant(coefficient) * element)
        return total  # type: ignore[no-any-return]

    def multiply(self, left: T, right: T) -> T:
        """left * right."""
        return left * right  # type: ignore[operator, no-any-return]

    def power(self, base: T, exponent: int) -> T:
        """base^exponent, for an exponent of at least 1."""
        result = base
        for bit in f"{exponent:b}"[1:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, base)
        return result


EXACT: Ring[Number] = Ring(lambda number: number)
COMPLEX_BALLS: Ring[acb] = Ring(to_ball)


class PolynomialRing(Ring[Polynomial]):
    """Evaluating a program here expands it. `before_long_product` may refuse to go on."""

    def __init__(self, variable_count: int, before_long_product: Callable[[], None]) -> None:
        super().__init__(lambda number: Polynomial.constant(variable_count, number))
        self.variable_count = variable_count
        self._before_long_product = before_long_product

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Polynomial]
    ) -> Polynomial:
        terms = [
            (exponent, coefficient * c)
            for coefficient, element in zip(coefficients, elements, strict=True)
            for exponent, c in element.terms.items()
        ]
        terms.append(((0,) * self.variable_count, offset))
        return Polynomial.collect(self.variable_count, terms)

    def multiply(self, left: Polynomial, right: Polynomial) -> Polynomial:
        if len(left) * len(right) > _SLOW_PRODUCT:
            check_deadline()
        if len(left) * len(right) > _LONG_PRODUCT:
            self._before_long_product()
        return left * right

    def power(self, base: Polynomial, exponent: int) -> Polynomial:
        if len(base) ** 2 > _LONG_PRODUCT:
            self._before_long_product()
        return base**exponent


class DegreeRing(Ring[int]):
    """Evaluating a program here bounds its degrees without expanding it."""

    def __init__(self) -> None:
        super().__init__(lambda _: 0)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[int]
    ) -> int:
        return max(elements, default=0)

    def multiply(self, left: int, right: int) -> int:
        return left + right

    def power(self, base: int, exponent: int) -> int:
        return base * exponent


class Size(NamedTuple):
    """Upper bounds for a polynomial."""

    terms: int
    degree: int
    variables: int
    """Bit k is set if variable k may occur."""


class SizeRing(Ring[Size]):
    """Evaluating a program here bounds its numbers of terms, which stop growing at `cap`."""

    def __init__(self, cap: int) -> None:
        super().__init__(lambda _: Size(1, 0, 0))
        self._cap = cap

    def _bounded(self, terms: int, degree: int, variables: int) -> Size:
        if terms > _FEW_TERMS and degree < self._cap:
            terms = min(terms, math.comb(degree + variables.bit_count(), degree))
        return Size(min(terms, self._cap), min(degree, self._cap), variables)

    def combine(
        self, offset: Number, coefficients: Sequence[Number], elements: Sequence[Size]
    ) -> Size:
        terms, degrees, variables = zip(Size(bool(offset), 0, 0), *elements, strict=True)
        return self._bounded(sum(terms), max(degrees), reduce(operator.or_, variables))

    def multiply(self, left: Size, right: Size) -> Size:
        return self._bounded(
            left.terms * right.terms, left.degree + right.degree, left.variables | right.variables
        )

    def power(self, base: Size, exponent: int) -> Size:
        exponent, terms = min(exponent, self._cap), base.terms
        if terms > 1:
            is_countable = min(terms, exponent) <= 64
            terms = math.comb(exponent + terms - 1, exponent) if is_countable else self._cap
        return self._bounded(terms, base.degree * exponent, base.variables)
