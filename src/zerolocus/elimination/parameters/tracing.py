"""Arithmetic in the field of the parameters, recorded as a straight-line program.

An element is known by the step that computes it, and by its value at one random point of a large
finite field. That value decides whether it is zero, which is the test of Schwartz and Zippel.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from random import Random
from typing import Any, NamedTuple

from zerolocus.elimination.algebra.fields import Field, Poly, Scalar
from zerolocus.model.budget import Budget, EffortError
from zerolocus.model.builder import UNIT
from zerolocus.model.numbers import ONE, Number, rational

MAX_PROGRAM_TERMS = 2_000_000
# In units of `Budget`: recording one product.
_TERM_COST = 120

Term = tuple[Any, int, int]
"""A coefficient and two nodes, to be multiplied. The node UNIT stands for 1."""
TracedStep = tuple[Term, ...] | int
"""A sum of terms, or the reciprocal of a node. Nodes are numbered parameters first."""


class Traced(NamedTuple):
    """coefficient * node, with its value at the random point. It is never zero: None is."""

    shadow: Scalar
    coefficient: Any
    node: int

    def __neg__(self) -> Traced:
        return Traced(-self.shadow, -self.coefficient, self.node)


Dense = list[Traced | None]
"""A polynomial in one variable, constant first."""


class Tracer:
    """Records a program in `count` parameters over Q or F_p, which `field` is an image of."""

    def __init__(self, count: int, prime: int, field: Field, budget: Budget, rng: Random) -> None:
        self.field, self.budget = field, budget
        self._exact = Field(prime).constant if prime else rational
        self.one = Traced(field.one, self._exact(ONE), UNIT)
        unit = self.one.coefficient
        self.inputs = [Traced(field.random(rng), unit, node) for node in range(count)]
        self.steps: list[TracedStep] = []

    def constant(self, number: Number) -> Traced | None:
        exact = self._exact(number)
        return Traced(self.field.constant(number), exact, UNIT) if exact != 0 else None

    def _recorded(self, step: TracedStep) -> int:
        self.steps.append(step)
        return len(self.inputs) + len(self.steps) - 1

    def dot(self, pairs: Sequence[tuple[Traced, Traced]]) -> Traced | None:
        """The sum of the products."""
        self.budget.spend(_TERM_COST * (2 + len(pairs)))
        shadow = sum((a[0] * b[0] for a, b in pairs), self.field.zero)
        if shadow == 0:
            return None
        merged: dict[tuple[int, int], Any] = {}
        for (_, c, left), (_, d, right) in pairs:
            key = (left, right) if left < right else (right, left)
            merged[key] = merged[key] + c * d if key in merged else c * d
        terms = tuple((c, *nodes) for nodes, c in merged.items() if c != 0)
        if len(terms) == 1 and terms[0][1] == UNIT:
            return Traced(shadow, terms[0][0], terms[0][2])
        return Traced(shadow, self.one.coefficient, self._recorded(terms))

    def reciprocal(self, value: Traced) -> Traced:
        node = UNIT if value.node == UNIT else self._recorded(value.node)
        return Traced(1 / value.shadow, 1 / value.coefficient, node)

    def forget(self, length: int) -> None:
        """Drop the steps after so many, which nothing may refer to any more."""
        del self.steps[length:]

    def shadow(self, polynomial: Dense) -> Poly:
        return self.field.poly([c.shadow if c else self.field.zero for c in polynomial])

    def _sum(self, pairs: Iterable[tuple[Traced | None, Traced | None]]) -> Traced | None:
        return self.dot([(a, b) for a, b in pairs if a and b])

    def derivative(self, polynomial: Dense) -> Dense:
        terms = (self._sum([(self.constant(ONE * k), c)]) for k, c in enumerate(polynomial))
        return _trimmed(list(terms)[1:])

    def product(self, left: Dense, right: Dense) -> Dense:
        return [
            self._sum((a, right[k - j]) for j, a in enumerate(left) if 0 <= k - j < len(right))
            for k in range(len(left) + len(right) - 1)
        ]

    def division(self, dividend: Dense, divisor: Dense) -> tuple[Dense, Dense]:
        """The quotient and the remainder by a monic polynomial."""
        size, minus = len(divisor) - 1, [c and -c for c in divisor]
        quotient: Dense = [None] * max(len(dividend) - size, 0)

        def left_at(k: int) -> Traced | None:
            terms = [(c, minus[k - j]) for j, c in enumerate(quotient) if 0 <= k - j < size]
            return self._sum([(dividend[k], self.one), *terms])

        for k in reversed(range(len(quotient))):
            quotient[k] = left_at(k + size)
        return quotient, _trimmed([left_at(k) for k in range(min(size, len(dividend)))])

    def without_repeats(self, polynomial: Dense) -> Dense:
        """A monic polynomial divided by its gcd with its derivative."""
        a, b = polynomial, self.derivative(polynomial)
        while b:
            assert b[-1] is not None
            scale = self.reciprocal(b[-1])
            b = [*(self._sum([(c, scale)]) for c in b[:-1]), self.one]
            a, b = b, self.division(a, b)[1]
        return self.division(polynomial, a)[0]

    def program(self, polynomials: Sequence[Dense]) -> TracedProgram:
        """The steps that these coefficients need, and every reciprocal.

        Where no reciprocal fails, the recorded computation is a valid one for that member.
        """
        first, kept = len(self.inputs), list[tuple[int, TracedStep]]()
        needed = {c.node for polynomial in polynomials for c in polynomial if c}
        for node, step in reversed(list(enumerate(self.steps, first))):
            if isinstance(step, int):
                needed.add(step)
            elif node in needed:
                needed.update(k for term in step for k in term[1:])
            else:
                continue
            kept.append((node, step))
        if sum(1 if isinstance(step, int) else len(step) for _, step in kept) > MAX_PROGRAM_TERMS:
            raise EffortError(f"the program has more than {MAX_PROGRAM_TERMS} terms")
        outputs = [[((c.coefficient, UNIT, c.node),) if c else () for c in p] for p in polynomials]
        return TracedProgram(dict(reversed(kept)), outputs)


class TracedProgram(NamedTuple):
    steps: dict[int, TracedStep]
    """By their nodes, in order."""
    outputs: Sequence[Sequence[tuple[Term, ...]]]
    """Some polynomials in T, each coefficient as a sum."""


def _trimmed(polynomial: Dense) -> Dense:
    while polynomial and polynomial[-1] is None:
        polynomial.pop()
    return polynomial
