"""The arithmetic that a straight-line program needs, and the rings that every layer uses."""

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from flint import acb

from zerolocus.model.numbers import Number, to_ball
from zerolocus.model.polynomial import Polynomial

T = TypeVar("T")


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
    """Evaluating a program here expands it."""

    def __init__(self, variable_count: int) -> None:
        super().__init__(lambda number: Polynomial.constant(variable_count, number))
        self.variable_count = variable_count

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

    def power(self, base: Polynomial, exponent: int) -> Polynomial:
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
