"""The identity multiplier * target = sum of cofactor * equation, and an ideal that finds it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from zerolocus.model.numbers import IMAGINARY_UNIT, ONE, ZERO, number_power, parts
from zerolocus.model.polynomial import Polynomial
from zerolocus.model.system import System


@dataclass(frozen=True)
class Identity:
    """An expanded identity multiplier * target = sum of cofactor * equation."""

    multiplier: Polynomial
    cofactors: list[Polynomial]
    degree: int
    """The highest among the products of cofactor and equation."""


class PlainIdeal:
    """A system's ideal, rewritten with generators over Q or F_p, none of them zero.

    An unknown i with i^2 = -1 stands for I, and an unknown t with t h = 1 for the conditions h.
    """

    def __init__(self, system: System, target: Polynomial) -> None:
        self._system, self._target = system, target
        self._size = size = len(system.variables)
        self._one = Polynomial.constant(size, ONE)
        self._condition = self._reduced(
            reduce(Polynomial.__mul__, system.nonzero_polynomials, self._one)
        )
        self.is_complex = not all(p.is_real for p in (*system.polynomials, self._condition, target))
        self.has_conditions = self._condition.degree != 0
        self._used = [k for k, p in enumerate(system.polynomials) if p.terms]
        self.generators = [self._plain(system.polynomials[k]) for k in self._used]
        self.target = self._plain(target)
        one, width = self._plain(self._one), self.target.variable_count
        if self.is_complex:
            self.generators.append(Polynomial.variable(width, size) ** 2 + one)
        if self.has_conditions:
            inverse = Polynomial.variable(width, width - 1)
            self.generators.append(inverse * self._plain(self._condition) - one)

    def _plain(self, polynomial: Polynomial) -> Polynomial:
        if not (self.is_complex or self.has_conditions):
            return polynomial
        terms = (
            (e + (k,) * self.is_complex + (0,) * self.has_conditions, part)
            for e, c in polynomial.terms.items()
            for k, part in enumerate(parts(c))
        )
        return Polynomial.collect(self._size + self.is_complex + self.has_conditions, terms)

    def _reduced(self, polynomial: Polynomial) -> Polynomial:
        prime = self._system.characteristic
        return polynomial.modulo(prime) if prime else polynomial

    def identity(self, plain: Sequence[Polynomial]) -> Identity | None:
        """The system's own identity, from cofactors of the generators; None unless it holds
        exactly.

        It puts I for i and 1/h for t.
        """
        own = plain[: len(self._used)]
        top = max((e[-1] for p in own for e in p.terms), default=0) if self.has_conditions else 0
        # A condition that is zero makes the multiplier zero, whatever the cofactors are.
        top = top if self._condition.terms else max(top, 1)
        cofactors = [self._one.scaled(ZERO)] * len(self._system.polynomials)
        for k, p in zip(self._used, own, strict=False):
            cofactors[k] = self._restored(p, top)
        multiplier = self._reduced(self._condition**top)
        products = list(map(Polynomial.__mul__, cofactors, self._system.polynomials))
        terms = (term for p in (*products, -multiplier * self._target) for term in p.terms.items())
        if self._reduced(Polynomial.collect(self._size, terms)).terms:
            return None
        return Identity(multiplier, cofactors, max([0, *(p.degree for p in products)]))

    def _restored(self, polynomial: Polynomial, top: int) -> Polynomial:
        if not (self.is_complex or self.has_conditions):
            return polynomial
        size, total = self._size, self._one.scaled(ZERO)
        for power in range(top + 1):
            terms = (
                (e[:size], c * number_power(IMAGINARY_UNIT, e[size] * self.is_complex))
                for e, c in polynomial.terms.items()
                if e[-1] * self.has_conditions == power
            )
            total = self._reduced(total * self._condition + Polynomial.collect(size, terms))
        return total
